"""Traces that the figures of several studies are made of."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..colours import GUIDE, faded
from ..graphs import Spec

Floats = NDArray[np.float64]

MOST_POINTS = 4000  # in one figure: SVG grows slow beyond


def guide(name: str = "", **more: Any) -> Spec:
    """A dashed line to judge by. With a name it is in the legend."""
    line = {"color": GUIDE, "width": 1, "dash": "dash"}
    named = {"name": name} if name else {"showlegend": False}
    return {"mode": "lines", "line": line, "hoverinfo": "skip", **named, **more}


def joined(pieces: Iterable[ArrayLike], digits: int = 4) -> Floats:
    """Lines as one trace, with a break after each: far quicker to draw than many."""
    return np.concatenate([[], *(np.append(piece, np.nan) for piece in pieces)]).round(digits)


def joined_texts(pieces: Iterable[Sequence[str]]) -> list[str]:
    """The links or labels of `joined` lines."""
    return [text for piece in pieces for text in (*piece, "")]


def spread_over(values: Floats, most: int) -> NDArray[np.intp]:
    """Rows spread evenly over the sorted values, so that the extremes are always among them."""
    order = np.argsort(values)[: np.count_nonzero(np.isfinite(values))]
    picked = np.linspace(0, len(order) - 1, min(most, len(order))).round().astype(int)
    return np.sort(order[picked])


def scattered(x: float, n: int, width: float) -> Floats:
    """Places for points in order, side by side around `x`."""
    return np.round(x + np.linspace(-width / 2, width / 2, n + 2)[1:-1], 4)


def violin(x: float, values: Floats, colour: str, *, width: float = 0.8) -> list[Spec]:
    """The outline and the median. It is drawn here so that the values need not be sent."""
    values = values[np.isfinite(values)]
    if not len(values):
        return []
    counts, edges = np.histogram(values, 48)
    y = np.linspace(edges[0], edges[-1], 48) if np.ptp(values) else values[:1].repeat(48)
    bandwidth = max(1.06 * values.std() * len(values) ** -0.2, edges[1] - edges[0])
    density = np.exp(-(((y[:, None] - y) / bandwidth) ** 2) / 2) @ counts
    half = width / 2 * density / density.max()
    outline = {
        "x": np.concatenate([x - half, (x + half)[::-1], x - half[:1]]).round(3),
        "y": np.concatenate([y, y[::-1], y[:1]]).round(4),
        "fill": "toself",
        "fillcolor": faded(colour, 0.22),
        "line": {"color": colour, "width": 1},
    }
    median = {
        "x": [x - width / 4, x + width / 4],
        "y": [np.median(values)] * 2,
        "line": {"color": colour, "width": 3},
    }
    return [{"mode": "lines", "hoverinfo": "skip", **part} for part in (outline, median)]


def boxes(x: Floats, values: Floats, colour: str) -> Spec:
    """A box for each column of `values`. Whiskers reach the last value within 1.5 box lengths."""
    q1, median, q3 = np.quantile(values, [0.25, 0.5, 0.75], axis=0)
    reach = 1.5 * (q3 - q1)
    return {
        "type": "box",
        "x": x,
        "q1": q1,
        "median": median,
        "q3": q3,
        "lowerfence": np.where(values >= q1 - reach, values, np.inf).min(axis=0),
        "upperfence": np.where(values <= q3 + reach, values, -np.inf).max(axis=0),
        "width": 0.34,
        "whiskerwidth": 0,
        "line": {"color": colour, "width": 1.3},
        "fillcolor": faded(colour, 0.25),
        "hoverinfo": "y",
        "yhoverformat": ".3f",
    }


def categories(names: Sequence[str], title: str = "") -> Spec:
    """An axis with a name at each whole number."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(names)}
    return {"title": title, "range": [-0.55, len(names) - 0.45], "showgrid": False, **ticks}
