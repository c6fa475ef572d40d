"""Days against a baseline. Every figure is drawn from counts, whatever the recordings' length."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...engine.features.registry import in_words
from ...engine.studies.longterm.result import CONTROL, LongTermResult, Phase, SubjectLongTerm
from ..colours import GUIDE, WINDOWS, category_colour, faded, sequential
from ..graphs import Panels, Spec, plain, single
from ..links import viewer_hrefs
from .traces import categories, guide, joined, scattered, violin

Carried = Mapping[str, Any]

SHADES = 8
_CORNERS_X = np.array([0, 1, 1, 0, -1, -1, 0]) / 2
_CORNERS_Y = np.array([2, 1, -1, -2, -1, 1, 2]) / 3


def _colour(phase: int) -> str:
    return WINDOWS[phase] if phase < len(WINDOWS) else category_colour(phase)


def _channel(part: SubjectLongTerm, channel: str) -> int:
    return part.channels.index(channel) if channel in part.channels else 0


def _title(part: SubjectLongTerm) -> str:
    return " · ".join(filter(None, [part.subject.title, part.subject.group]))


def _widest(part: SubjectLongTerm, phase: Phase, channel: str, carried: Carried) -> list[str]:
    recording, start = (each[:, _channel(part, channel)] for each in phase.widest)
    return viewer_hrefs(recording, start, carried)


def hexagonal_bins(part: SubjectLongTerm, channel: str, carried: Carried) -> Spec:
    """The thesis's Figure 7.1, for one subject. Shades are of the share, so labels compare."""
    place = _channel(part, channel)
    panels = Panels(
        [f"{phase.label} · {part.channels[place]}" for phase in part.phases],
        {"title": in_words(part.feature)},
        {"title": in_words(part.beside)},
        height=300,
        columns=3,
    )
    every = [phase.bins[place] for phase in part.phases]
    across, up = every[0].steps
    heights = np.concatenate([[0], *(bins.y for bins in every)])
    shares = [bins.counts / max(1, bins.counts.sum()) for bins in every]
    low, high = (find(np.log10(np.concatenate(shares))) for find in (np.min, np.max))
    limits = np.linspace(low, high + 1e-9, SHADES + 1)
    for index, (bins, share) in enumerate(zip(every, shares, strict=True)):
        shade = np.digitize(np.log10(share), limits[1:])
        for level in np.unique(shade):
            own = shade == level
            cells = {
                "x": joined(bins.x[own, None] + across * _CORNERS_X),
                "y": joined(bins.y[own, None] + up * _CORNERS_Y),
                "fill": "toself",
                "fillcolor": sequential((level + 0.5) / SHADES),
            }
            panels.add(index, cells | {"mode": "none", "hoverinfo": "skip"})
        ticks = np.arange(np.ceil(low), high)
        bar = {"thickness": 10, "tickvals": ticks, "ticktext": [f"{100 * 10**t:g}%" for t in ticks]}
        scale = [
            [(n + end) / SHADES, sequential((n + 0.5) / SHADES)]
            for n in range(SHADES)
            for end in (0, 1)
        ]
        marker = {"size": 8, "opacity": 0, "color": np.log10(share).round(2), "colorscale": scale}
        marker |= {"cmin": low, "cmax": high, "showscale": not index}
        centres = {
            "x": bins.x.round(4),
            "y": bins.y.round(4),
            "mode": "markers",
            "marker": marker | {"colorbar": bar | {"title": {"text": "epochs", "side": "right"}}},
            "customdata": bins.counts,
            "hovertemplate": "%{customdata:,} near %{x:.3g}, %{y:.3g}<extra></extra>",
            "meta": {"links": viewer_hrefs(bins.recording, bins.start, carried)},
        }
        panels.add(index, centres)
        span = [heights.min() - up, heights.max() + up]
        solid = {"color": GUIDE, "width": 1}
        panels.add(index, guide("Baseline mean", x=[part.mean[place]] * 2, y=span, line=solid))
        panels.add(index, guide("Threshold", x=[part.threshold[place]] * 2, y=span))
    return panels.figure()


def by_day(parts: Sequence[SubjectLongTerm], channel: str, carried: Carried) -> Spec:
    """The thesis's Figure 7.4."""
    last = max(int(phase.days[-1]) for part in parts for phase in part.phases)
    x = {"title": "day", "dtick": 1 + last // 12, "range": [0.5, last + 0.5]}
    panels = Panels([*map(_title, parts)], x, {"title": "extreme epochs (%)"}, height=150)
    for index, part in enumerate(parts):
        days = [phase.days for phase in part.phases]
        control = joined(part.daily(phase, CONTROL, channel) for phase in part.phases)
        panels.add(index, guide("Line length (control)", x=joined(days), y=control))
        for place, phase in enumerate(part.phases):
            trace = {
                "x": phase.days,
                "y": part.daily(phase, channel=channel).round(3),
                "name": plain(phase.label),
                "mode": "lines+markers",
                "line": {"color": _colour(place), "width": 1.6},
                "hovertemplate": "day %{x}: %{y:.2f}%<extra></extra>",
                "meta": {"links": _widest(part, phase, channel, carried)},
            }
            panels.add(index, trace)
    return panels.figure()


def violins(result: LongTermResult, channel: str, carried: Carried, *, daily: bool) -> Spec:
    """The thesis's Figures 7.3 and 7.5: a point for each subject, or for each of its days."""
    groups = {name: each for name, each in result.groups.items() if each}
    groups = groups or {"all subjects": list(result.parts)}
    traces: list[Spec] = []
    for place, members in enumerate(groups.values()):
        for later, colour in enumerate(WINDOWS):
            points = []
            for part in members:
                phases = part.phases[1:] if later else part.phases[:1]
                shares = np.concatenate([part.daily(phase, channel=channel) for phase in phases])
                links = [link for p in phases for link in _widest(part, p, channel, carried)]
                if not daily:
                    links = [links[np.nan_to_num(shares).argmax()]]
                    shares = np.array([part.share(phases, channel=channel)])
                points += [
                    (s, link, part.subject.title) for s, link in zip(shares, links, strict=True)
                ]
            y, links, names = map(list, zip(*points, strict=True))
            x = place - 0.22 + 0.44 * later
            trace = {
                "x": scattered(x, len(y), 0.14),
                "y": np.round(y, 3),
                "mode": "markers",
                "marker": {"size": 6, "color": faded(colour, 0.8)},
                "text": [*map(plain, names)],
                "hovertemplate": "%{text}: %{y:.2f}%<extra></extra>",
                "meta": {"links": links},
                **({} if place else {"name": "later" if later else "baseline"}),
            }
            traces += [*violin(x, np.array(y), colour, width=0.4), trace]
    y_axis = {"title": "extreme epochs (%)", "rangemode": "tozero"}
    return single(traces, categories([*map(plain, groups)]), y_axis, height=320)
