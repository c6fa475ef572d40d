"""Features by state: under the hypnogram, as violins, and in the plane of t-SNE."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.stats.samples import evenly
from ...engine.studies.states.result import StatesResult, SubjectStates, title_of
from ...engine.wording import elapsed
from ..colours import GUIDE, faded, state_colours
from ..graphs import Panels, Spec, plain, single
from ..links import viewer_hrefs
from .traces import MOST_POINTS, categories, scattered, spread_over, violin

Carried = Mapping[str, Any]

Shown = Mapping[int, Carried]  # up to three features by their place, with what their links carry

_AXES = {"width": "width Δα", "height": "height Δf", "delta_power": "δ (log₁₀ µV²)"}


def _axis(feature: str) -> str:
    return _AXES.get(feature, title_of(feature))


def _epochs(part: SubjectStates, rows: NDArray[np.intp], carried: Carried) -> Spec:
    """What points need to lead back to their epochs."""
    places = zip(part.recording[rows].tolist(), part.start[rows].tolist(), strict=True)
    names = {id_: plain(name) for id_, name in part.recording_names.items()}
    return {
        "mode": "markers",
        "text": [f"{names[id_]} at {elapsed(start)}" for id_, start in places],
        "hoverinfo": "text",
        "meta": {"links": viewer_hrefs(part.recording[rows], part.start[rows], carried)},
    }


def trend(part: SubjectStates, names: Sequence[str], channel: str, features: Shown) -> Spec:
    """The thesis's Figure 4.1 A to D."""
    unit, seconds = ("h", 3600) if part.clock.max() > 3 * 3600 else ("min", 60)
    order = np.argsort(part.clock, kind="stable")
    x, values, colours = (
        (part.clock / seconds).round(4),
        part.of_channel(channel),
        state_colours(names),
    )
    changes = np.diff(part.states[order], prepend=-1, append=-1) != 0
    corners = order[changes[:-1] | changes[1:]]
    hypnogram = {
        "x": x[corners],
        "y": part.states[corners],
        "mode": "lines",
        "line": {"color": GUIDE, "shape": "hv", "width": 1.5},
        "hoverinfo": "none",
        "showlegend": False,
        "meta": _epochs(part, corners, next(iter(features.values())))["meta"],
    }
    data: list[Spec] = [hypnogram]
    stages = categories([*map(plain, part.names)]) | {"range": [len(part.names) - 0.5, -0.5]}
    layout: Spec = {
        "height": 520,
        "xaxis": {"title": {"text": f"time ({unit})"}, "anchor": f"y{len(features) + 1}"},
        "yaxis": stages | {"domain": [0.8, 1], "title": {}, "showgrid": True, "automargin": True},
    }
    shown = order[evenly(len(order), MOST_POINTS // len(features))]
    step = 0.795 / len(features)
    for row, (feature, carried) in enumerate(features.items()):
        top, title = 0.77 - step * row, {"text": _axis(part.features[feature])}
        layout[f"yaxis{row + 2}"] = {"domain": [max(0, top - step + 0.025), top], "title": title}
        for state, name in enumerate(part.names):
            rows = shown[part.states[shown] == state]
            trace = {
                "x": x[rows],
                "y": values[rows, feature].round(3),
                "yaxis": f"y{row + 2}",
                "marker": {"size": 3.5, "color": colours[name]},
                "name": plain(name),
                "legendgroup": plain(name),
                "showlegend": not row,
            }
            data.append(trace | _epochs(part, rows, carried))
    return {"data": data, "layout": layout}


def violins(result: StatesResult, channel: str, features: Shown) -> Spec:
    """A row for each subject, on the same scales."""
    names, parts = result.names, result.parts
    panels = Panels(
        [
            f"{part.subject.title} · {title_of(part.features[feature])}"
            for part in parts
            for feature in features
        ],
        categories([*map(plain, names)]),
        {"title": ""},
        height=190,
        columns=len(features),
        y_titles=[_axis(result.features[feature]) for feature in features] * len(parts),
    )
    colours, most = state_colours(names), max(5, MOST_POINTS // (6 * len(parts) * len(names)))
    for row, part in enumerate(parts):
        every = part.of_channel(channel)
        for column, (feature, carried) in enumerate(features.items()):
            index, values = len(features) * row + column, every[:, feature]
            if row:
                panels.share_y(index, column)
            for state, name in enumerate(part.names):
                own, place = np.flatnonzero(part.states == state), names.index(name)
                rows = own[spread_over(values[own], min(most, 60))]
                points = {
                    "x": scattered(place, len(rows), 0.25),
                    "y": values[rows].round(3),
                    "marker": {"size": 3, "color": faded(colours[name], 0.6)},
                }
                for trace in violin(place, values[own], colours[name]):
                    panels.add(index, trace)
                panels.add(index, points | _epochs(part, rows, carried))
    return panels.figure()


def embedding(result: StatesResult, carried: Carried) -> Spec:
    assert result.embedding
    traces: list[Spec] = []
    for name, colour in state_colours(result.names).items():
        for part, rows, places in zip(
            result.parts, result.embedding.rows, result.embedding.places, strict=True
        ):
            own = np.array(part.names)[part.states[rows]] == name
            trace = {
                "x": places[own, 0].round(2),
                "y": places[own, 1].round(2),
                "marker": {"size": 5, "color": faded(colour, 0.7)},
                "name": plain(name),
                "legendgroup": plain(name),
                "showlegend": all(other["name"] != plain(name) for other in traces),
            }
            traces += [trace | _epochs(part, rows[own], carried)] if own.any() else []
    bare = {"showticklabels": False, "ticks": "", "showgrid": False}
    return single(traces, {"title": "t-SNE 1", **bare}, {"title": "t-SNE 2", **bare}, height=420)
