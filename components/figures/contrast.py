"""The figures of `contrast`. Each point leads to the window that is most like it."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ...engine.features.method import Column
from ...engine.recordings.labels import normalise
from ...engine.stats.differences import Difference
from ...engine.stats.roc import FALSE_ALARM_GRID
from ...engine.stats.samples import mean_over
from ...engine.studies.contrast.changes import Change, passes
from ...engine.studies.contrast.detection import SETS, Detection
from ...engine.studies.contrast.result import ContrastResult
from ...engine.studies.contrast.units import Unit, taken
from ...engine.wording import p_value, signed
from ..colours import GUIDE, estimate_colour, faded, state_colours
from ..graphs import Spec, plain, single
from ..links import changed, viewer_href
from .scalp import Spot
from .traces import boxes, categories, guide, joined, scattered

Floats = NDArray[np.float64]

MOST_BOXED = 40  # units of one subject
_COLOURS = {"scale_free": "eigen", "band_power": "band_power", "both": "univariate"}


def axis_title(change: Change) -> str:
    return f"{change.title} (log₁₀ µV²)" if change.is_control else change.title


def _windows(unit: Unit, side: int, feature: str, channel: str = "") -> Floats:
    """The values of one channel, given by its key, or the mean of all."""
    table = unit.part.table
    values = table.values[unit.rows(side)]
    if channel:
        return taken(values, unit.part, [Column(feature, channel)])[:, 0]
    return mean_over(values[:, table.where([feature])], axis=1)


def _link(result: ContrastResult, unit: Unit, side: int, feature: str, channel: str = "") -> str:
    """To the unit's most typical window, with the feature under the traces."""
    values = _windows(unit, side, feature, channel)
    if not np.isfinite(values).any():
        return ""
    row = unit.rows(side)[np.nanargmin(np.abs(values - np.nanmedian(values)))]
    method = result.method_of(feature)
    carried = {**changed(method), **method.grid, "trend": feature, "map": 1 if channel else None}
    return viewer_href(unit.part.table.recording[row], unit.part.table.start[row], carried)


def values_by_side(result: ContrastResult, change: Change, *, height: int) -> Spec:
    """A line for each pair, or a dot for each member of a group."""
    assert result.units
    members, names = result.units.members, result.names
    traces: list[Spec] = []
    size = 9 if len(members) <= 20 else 7
    if result.units.paired:
        lines = {"x": joined([[0, 1]] * len(members)), "y": joined(change.values)}
        look = {"color": faded(GUIDE, 0.55), "width": 1}
        traces.append({"mode": "lines", "line": look, "hoverinfo": "skip", **lines})
    for side, colour in enumerate(state_colours(names).values()):
        rows = np.flatnonzero(np.isfinite(change.values[:, side]))
        values, own = change.values[rows, side], [members[n] for n in rows]
        width = 0 if result.units.paired else 0.45
        mean = {"x": [side - 0.28, side + 0.28], "y": [values.mean()] * 2}
        traces += [
            {"mode": "lines", "line": {"color": colour, "width": 3}, "hoverinfo": "skip", **mean},
            {
                "mode": "markers",
                "x": scattered(side, len(rows), width),
                "y": values,
                "marker": {"color": colour, "size": size, "opacity": 0.85},
                "text": [plain(unit.name) for unit in own],
                "hovertemplate": "%{text}<br>%{y:.3f}<extra></extra>",
                "meta": {"links": [_link(result, u, side, change.feature) for u in own]},
            },
        ]
    x = categories([plain(name) for name in names])
    figure = single(traces, x, {"title": axis_title(change)}, height=height)
    figure["layout"]["margin"] |= {"t": 6, "b": 28}
    return figure


def _figures(found: Difference) -> str:
    tested = "" if np.isnan(found.p) else f", corrected {p_value(found.p_corrected)}"
    return f"{signed(found.difference)}{plain(tested)}"


def spots(result: ContrastResult, change: Change) -> list[Spot]:
    """Each channel leads to the unit that is most typical of it."""
    assert result.units
    members = [unit for unit in result.units.members if unit.episodes[1]]
    keys = [Column(change.feature, change.keys[label]) for label in change.channels]
    values = np.array([unit.at(keys) for unit in members])
    own = values[:, 1] - values[:, 0] if result.units.paired else values[:, 1]
    typical = np.nanargmin(np.abs(own - mean_over(own, axis=0)), axis=0) if keys else []
    return [
        Spot(
            # The key of a shaft's T3 keeps it off the scalp.
            label if normalise(label) == change.keys[label] else change.keys[label],
            one.difference,
            passes(one),
            _figures(one),
            _link(result, members[n], 1, change.feature, change.keys[label]),
        )
        for (label, one), n in zip(change.channels.items(), typical, strict=True)
    ]


def forest(changes: Sequence[Change], links: Mapping[str, str], *, paired: bool) -> Spec:
    """In units of the SD, so that all features share one axis."""
    traces = [guide(x=[0, 0], y=[-1, len(changes)])]
    for name, control in (("scale_free", False), ("band_power", True)):
        rows = [n for n, change in enumerate(changes) if change.is_control == control]
        found, colour = [changes[n].overall for n in rows], estimate_colour(_COLOURS[name])
        reach = [abs((d.high - d.difference) * d.effect_size / (d.difference or 1)) for d in found]
        traces.append(
            {
                "name": SETS[name],
                "mode": "markers",
                "x": [one.effect_size for one in found],
                "y": rows,
                "error_x": {"array": reach, "color": colour, "thickness": 1.5, "width": 0},
                "marker": {
                    "color": colour,
                    "size": 9,
                    "symbol": ["circle" if passes(one) else "circle-open" for one in found],
                    "line": {"width": 1.5, "color": colour},
                },
                "hovertext": [_figures(one) for one in found],
                "hoverinfo": "text",
                "meta": {"links": [links[changes[n].feature] for n in rows]},
            }
        )
    y = categories([change.title for change in changes])
    y |= {"automargin": True, "range": y["range"][::-1]}
    x = {"title": f"Effect size (Cohen's {'dz' if paired else 'd'})"}
    return single(traces, x, y, height=340)


def boxed_units(result: ContrastResult) -> Sequence[Unit]:
    assert result.units
    return result.units.members if len(result.units.members) <= MOST_BOXED else result.wholes


def side_by_side(result: ContrastResult, change: Change) -> Spec:
    """A box of the windows' values for each unit and side."""
    units, traces = sorted(boxed_units(result), key=lambda unit: not unit.episodes[0]), []
    beside = 0.19 if any(all(unit.episodes) for unit in units) else 0.0
    for side, (name, colour) in enumerate(state_colours(result.names).items()):
        values = {n: _windows(unit, side, change.feature) for n, unit in enumerate(units)}
        values = {n: v[np.isfinite(v)] for n, v in values.items() if np.isfinite(v).any()}
        shift = beside if side else -beside
        each = [boxes(np.array([n + shift]), v[:, None], colour) for n, v in values.items()]
        keys = ("x", "q1", "median", "q3", "lowerfence", "upperfence")
        trace = each[0] | {key: [float(box[key][0]) for box in each] for key in keys}
        links = [_link(result, units[n], side, change.feature) for n in values]
        traces.append(trace | {"name": plain(name), "meta": {"links": links}})
    x = categories([plain(unit.name) for unit in units]) | {"automargin": True}
    return single(traces, x, {"title": axis_title(change)}, height=320)


def roc_curves(detection: Detection) -> Spec:
    traces = [guide(x=[0, 1], y=[0, 1])]
    for name, score in detection.scores.items():
        traces.append(
            {
                "name": f"{SETS[name]}: {score.auc:.2f}",
                "mode": "lines",
                "x": np.append(0, FALSE_ALARM_GRID),
                "y": np.append(0, score.curve).round(3),
                "line": {"color": estimate_colour(_COLOURS[name]), "width": 2},
                "hovertemplate": "%{y:.0%} found, at %{x:.0%} false alarms<extra></extra>",
            }
        )
    share = {"range": [-0.01, 1.01], "tickformat": ".0%"}
    x, y = share | {"title": "False alarms"}, share | {"title": "Detected"}
    figure = single(traces, x, y, height=340)
    corner = {"x": 1, "xanchor": "right", "yref": "paper", "y": 0.03, "yanchor": "bottom"}
    figure["layout"] |= {"legend": {"orientation": "v", **corner}, "margin": {"t": 8}}
    return figure
