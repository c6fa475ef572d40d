"""Subjects side by side on shared axes: boxes, p-values and ROC curves."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.features.method import Column, Estimate
from ...engine.stats.roc import FALSE_ALARM_GRID
from ...engine.studies.compare.result import CONTROL, Comparison
from ...engine.wording import elapsed
from ..colours import INK, MUTED, estimate_colour, faded, state_colour
from ..graphs import Panels, Spec, plain
from ..links import viewer_href
from .traces import MOST_POINTS, boxes, categories, guide, scattered, spread_over

Floats = NDArray[np.float64]
Carried = Mapping[str, Any]  # the settings that a link to the EEG takes along


def _link(part: Comparison, state: int, row: int, carried: Carried) -> str:
    windows = part.windows[state]
    return viewer_href(windows.recording[row], windows.start[row], carried)


def _typical_links(part: Comparison, state: int, values: Floats, carried: Carried) -> list[str]:
    """For each component, the window nearest to its median."""
    rows = np.abs(values - np.median(values, axis=0)).argmin(axis=0)
    return [_link(part, state, row, carried) for row in rows]


def _boxes(part: Comparison, state: int, x: Floats, values: Floats, carried: Carried) -> Spec:
    return boxes(x, values, state_colour(part.states[state], state)) | {
        "name": plain(part.states[state]),
        "meta": {"links": _typical_links(part, state, values, carried)},
    }


def state_boxes(
    parts: Sequence[Comparison], estimates: Sequence[Estimate], carried: Carried
) -> Spec:
    """A panel for each estimate, with the subjects side by side and a point for each window."""
    columns = 4 if len(parts) <= 2 else 2 if len(parts) <= 8 else 1
    letters = max(5, 150 // (columns * len(parts)))
    names = ["<br>".join(map(plain, textwrap.wrap(p.subject.title, letters))) for p in parts]
    panels = Panels(
        [e.title + (" (control)" if e.key == CONTROL else "") for e in estimates],
        categories(names) | {"tickangle": 0},
        {"title": ""},
        height=220,
        columns=columns,
        y_titles=[estimate.axis for estimate in estimates],
    )
    most = max(10, MOST_POINTS // (2 * len(parts) * len(estimates)))
    for index, estimate in enumerate(estimates):
        for place, part in enumerate(parts):
            for state, values in enumerate(part.estimates[estimate.key].values):
                mean, x = values.mean(axis=1), place - 0.2 + 0.4 * state
                panels.add(index, _boxes(part, state, np.array([x]), mean[:, None], carried))
                panels.add(index, _points(part, state, x, mean, most, carried))
    return panels.figure()


def _points(
    part: Comparison, state: int, x: float, mean: Floats, most: int, carried: Carried
) -> Spec:
    rows = spread_over(mean, most)
    windows = part.windows[state]
    places = zip(windows.recording[rows].tolist(), windows.start[rows].tolist(), strict=True)
    return {
        "x": scattered(x, len(rows), 0.26),
        "y": mean[rows].round(4),
        "mode": "markers",
        "legendgroup": plain(part.states[state]),
        "marker": {"size": 4, "color": faded(state_colour(part.states[state], state), 0.55)},
        "text": [f"{plain(part.recording_names[id_])} at {elapsed(t)}" for id_, t in places],
        "hovertemplate": "%{y:.3f}<br>%{text}<extra></extra>",
        "meta": {"links": [_link(part, state, row, carried) for row in rows]},
    }


def _component(column: Column) -> str:
    if column.feature == "h_eigen":
        return f"rank {column.channel}"
    band = f" {column.feature.removesuffix('_power')}" if column.feature.endswith("_power") else ""
    return plain(column.channel + band)


def component_boxes(parts: Sequence[Comparison], estimate: Estimate, carried: Carried) -> Spec:
    """The paper's Figure 3: a panel for each subject, a pair of boxes for each component."""
    panels = Panels(
        [part.subject.title for part in parts],
        {"title": estimate.component, "showgrid": False},
        {"title": estimate.axis},
        height=210,
        columns=2,
    )
    named = {part.estimates[estimate.key].columns for part in parts}
    if len(named) == 1 and len(columns := named.pop()) <= 24:
        ticks = [plain(column.channel) for column in columns]
        panels.every_x(tickvals=list(range(1, len(ticks) + 1)), ticktext=ticks)
    for index, part in enumerate(parts):
        for state, values in enumerate(part.estimates[estimate.key].values):
            x = np.arange(1.0, values.shape[1] + 1) - 0.2 + 0.4 * state
            panels.add(index, _boxes(part, state, x, values, carried))
    return panels.figure()


def p_values(parts: Sequence[Comparison], carried: Carried) -> Spec:
    """The paper's Figure 4. Ranks are shares, so that one line serves every estimate."""
    panels = Panels(
        [part.subject.title for part in parts],
        {"title": "rank of p, as a share of the tests", "range": [0, 1.03], "dtick": 0.25},
        {"title": "log₁₀ p, if independent"},
        height=210,
    )
    for index, part in enumerate(parts):
        for key, result in reversed(part.estimates.items()):
            n, most = len(result.tests.p), max(24, MOST_POINTS // (8 * len(parts)))
            # Where there are too many to draw, the smallest p-values stay.
            ranks = np.unique(np.geomspace(1, n, most).round()) if n > most else np.arange(n) + 1
            order = np.argsort(result.tests.p)[ranks.astype(int) - 1]
            trace = {
                "x": ranks / n,
                "y": np.log10(np.maximum(result.tests.p[order], 1e-300)).round(3),
                "name": result.estimate.title,
                "legendrank": list(part.estimates).index(key),
                "mode": "lines+markers",
                "line": {"color": estimate_colour(key), "width": 1},
                "marker": {"size": 5 if n < 40 else 3},
                "text": [
                    f"{_component(result.columns[i])}: p = {result.tests.p[i]:.2g}" for i in order
                ],
                "hoverinfo": "text",
                "meta": {"links": _typical_links(part, 1, result.values[1][:, order], carried)},
            }
            panels.add(index, trace)
        shares = np.geomspace(1 / max(2, *(len(r.columns) for r in part.estimates.values())), 1, 40)
        line = guide(f"Benjamini-Hochberg line at {part.alpha:g}")
        panels.add(index, line | {"x": shares, "y": np.log10(part.alpha * shares)})
    return panels.figure()


def roc_curves(parts: Sequence[Comparison], *, held_out: bool) -> Spec:
    """The paper's Figure 5, by its protocol or with the null held out."""
    share = {"range": [-0.01, 1.01], "dtick": 0.25}
    panels = Panels(
        [part.subject.title for part in parts],
        {"title": "false alarms (share of windows)", **share},
        {"title": "detections (share of windows)", **share},
        height=250,
    )
    for index, part in enumerate(parts):
        areas = []
        for order, (key, result) in enumerate(part.estimates.items()):
            colour, title = estimate_colour(key), result.estimate.title
            curve, area = result.paper.mean, result.paper.auc
            if held_out:
                if result.held_out is None:
                    continue
                curve, area = result.held_out.curve, result.held_out.auc
            elif order == 0:
                outline = {
                    "x": np.append(FALSE_ALARM_GRID, FALSE_ALARM_GRID[::-1]),
                    "y": np.append(result.paper.low, result.paper.high[::-1]).round(3),
                }
                band = {"fill": "toself", "fillcolor": faded(colour, 0.12), "mode": "none"}
                panels.add(index, outline | band | {"legendgroup": title, "hoverinfo": "skip"})
            trace = {
                "x": np.append(0, FALSE_ALARM_GRID),
                "y": np.append(0, curve).round(3),
                "name": title,
                "mode": "lines",
                "line": {"color": colour, "width": 2.4 if order == 0 else 1.5},
                "hovertemplate": "%{y:.0%} detected at %{x:.0%} false alarms<extra></extra>",
            }
            panels.add(index, trace)
            areas.append(f"<span style='color:{colour}'>●</span> {area:.2f}")
        panels.add(index, guide("Chance") | {"x": [0, 1], "y": [0, 1]})
        panels.note(
            index,
            "<br>".join(["AUC", *areas]) if areas else "one block: nothing to hold out",
            x=0.98,
            y=0.03,
            xanchor="right",
            yanchor="bottom",
            align="right",
            font={"color": INK if areas else MUTED},
            bgcolor="rgba(255,255,255,.8)",
        )
    return panels.figure()
