"""A value for each channel: on a map of the head, or as bars where channels have no position."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engine.recordings.labels import plain_label
from ...engine.recordings.positions import position
from ..colours import DIVERGING, GUIDE, INK
from ..graphs import Spec, plain

HEAD = 1.22  # radius, where the ring of Fpz, T7 and Oz has 1
MOST_NAMED = 80  # beyond that only the marked channels have room for a name
LARGEST_PX = 30


class Spot(NamedTuple):
    label: str
    value: float
    marked: bool  # as significant
    hover: str
    link: str


def _marker(spots: Sequence[Spot], reach: float) -> Spec:
    return {
        "color": [spot.value for spot in spots],
        "colorscale": DIVERGING,
        "cmin": -reach,
        "cmax": reach,
        "line": {
            "color": [INK if spot.marked else GUIDE for spot in spots],
            "width": [3 if spot.marked else 0.6 for spot in spots],
        },
    }


def _pointing(spots: Sequence[Spot]) -> Spec:
    hovers = [f"<b>{plain(plain_label(spot.label))}</b><br>{spot.hover}" for spot in spots]
    return {"hovertext": hovers, "hoverinfo": "text", "meta": {"links": [s.link for s in spots]}}


def _reach(spots: Sequence[Spot]) -> float:
    return max(abs(spot.value) for spot in spots) or 1.0


def scalp_map(spots: Sequence[Spot], quantity: str, *, height: int) -> Spec:
    """Of spots that all have a position. The colours are centred on zero."""
    places = _apart(np.array([position(spot.label) for spot in spots], float))
    span = max(HEAD, np.abs(places).max() + 0.12)
    gaps = np.linalg.norm(places[:, None] - places, axis=-1) + np.diag(np.full(len(places), np.inf))
    room = np.quantile(gaps.min(axis=1).clip(max=1), 0.25) * height / (2 * span + 0.2)
    names, reach = [plain_label(spot.label) for spot in spots], _reach(spots)
    inside = max(map(len, names)) <= 4 and len(spots) <= MOST_NAMED
    size = float(np.clip(room * (0.92 if inside else 0.5), 7, LARGEST_PX if inside else 20))
    texts = [
        f"<b>{plain(name)}</b>" if spot.marked else plain(name) if len(spots) <= MOST_NAMED else ""
        for name, spot in zip(names, spots, strict=True)
    ]
    inks = ["#fff" if abs(spot.value) > 0.65 * reach else INK for spot in spots]
    bar = {
        "title": {"text": quantity, "side": "right", "font": {"size": 11, "color": GUIDE}},
        "thickness": 10,
        "len": 0.85,
        "outlinewidth": 0,
        "tickfont": {"size": 11},
    }
    trace = {
        "type": "scatter",
        "mode": "markers+text",
        "x": places[:, 0].round(3),
        "y": places[:, 1].round(3),
        "text": texts,
        "textposition": "middle center" if inside else "bottom center",
        "textfont": {
            "size": 10 if size >= 24 or not inside else 8,
            "color": inks if inside else GUIDE,
        },
        "marker": _marker(spots, reach) | {"size": size, "colorbar": bar},
        "cliponaxis": False,
        **_pointing(spots),
    }
    bare = {"visible": False, "fixedrange": True, "constrain": "domain"}
    layout = {
        "height": height,
        "showlegend": False,
        "margin": {"l": 4, "r": 4, "t": 2, "b": 2},
        "xaxis": bare | {"range": [-span - 0.14, span + 0.14]},
        "yaxis": bare | {"range": [-span - 0.03, span + 0.17], "scaleanchor": "x"},
        "shapes": _head(),
        "annotations": [
            {"text": text, "x": x, "y": 0.9 * HEAD, "showarrow": False, "font": {"size": 11}}
            for text, x in (("Left", -0.95 * HEAD), ("Right", 0.95 * HEAD))
        ],
    }
    return {"data": [trace], "layout": layout}


def _apart(places: np.ndarray) -> np.ndarray:
    """Derivations can share a midpoint, as T7-P7 and P7-T7 do."""
    for n in range(len(places)):
        while np.any(np.linalg.norm(places[:n] - places[n], axis=1) < 0.05):
            places[n, 0] += 0.22 if places[n, 0] >= 0 else -0.22
    return places


def _head() -> list[Spec]:
    look = {"layer": "below", "line": {"color": GUIDE, "width": 1.2}}
    nose = f"M -0.13 {HEAD - 0.007} L 0 {HEAD + 0.15} L 0.13 {HEAD - 0.007}"
    ears = [
        f"M {s * (HEAD - 0.015)} 0.19 C {s * (HEAD + 0.15)} 0.3 {s * (HEAD + 0.15)} -0.3 "
        f"{s * (HEAD - 0.015)} -0.19"
        for s in (-1, 1)
    ]
    circle = {"type": "circle", "x0": -HEAD, "x1": HEAD, "y0": -HEAD, "y1": HEAD}
    return [circle | look, *({"type": "path", "path": path} | look for path in (nose, *ears))]


def channel_bars(spots: Sequence[Spot], quantity: str, *, height: int) -> Spec:
    """In the channels' own order, which follows each depth electrode from contact to contact."""
    trace = {
        "type": "bar",
        "x": list(range(len(spots))),
        "y": [spot.value for spot in spots],
        "width": 0.7,
        "marker": _marker(spots, _reach(spots)),
        **_pointing(spots),
    }
    names = [plain(plain_label(spot.label)) for spot in spots]
    spare = max(0.6, (5 - len(spots)) / 2)
    x = {
        "tickvals": trace["x"],
        "ticktext": [f"<b>{n}</b>" if s.marked else n for n, s in zip(names, spots, strict=True)],
        "tickfont": {"size": 11 if len(spots) <= 36 else 8},
        "range": [-spare, len(spots) - 1 + spare],
        "showgrid": False,
        "automargin": True,
    }
    y = {"title": {"text": quantity}, "zeroline": True, "zerolinecolor": GUIDE}
    layout = {"height": height, "showlegend": False, "margin": {"t": 8}, "xaxis": x, "yaxis": y}
    return {"data": [trace], "layout": layout}
