"""A recording's exponents over time, for the strip under the traces."""

from collections.abc import Sequence

import numpy as np

from ..engine.features.method import Estimate
from ..engine.features.table import FeatureTable
from ..engine.library.records import Entry
from ..engine.wording import elapsed
from .colours import estimate_colour, faded, state_colour
from .graphs import Spec

# `viewer.css` lays the position marker over the plot by these margins.
MARGIN = {"l": 96, "r": 12, "t": 26, "b": 22, "autoexpand": False}
TICK_STEPS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200, 86400)


def trend_figure(entry: Entry, table: FeatureTable | None, estimates: Sequence[Estimate]) -> Spec:
    span = entry.header.span_s
    step = next((s for s in TICK_STEPS if span / s <= 12), span / 8)
    ticks = np.arange(0, span * 0.98, step).tolist()
    bands = [(faded(state_colour("ictal"), 0.16), m.onset, m.end) for m in entry.seizures]
    bands += [("#e3e6eb", gap.onset, gap.end) for gap in entry.header.gaps[:500]]
    layout = {
        "height": 124,
        "margin": MARGIN,
        "showlegend": True,
        "legend": {
            "x": 1,
            "xanchor": "right",
            "y": 1.03,
            "font": {"size": 11},
            "bgcolor": "rgba(0,0,0,0)",
        },
        "xaxis": {
            "range": [0, span],
            "fixedrange": True,
            "tickvals": ticks,
            "ticktext": [elapsed(t) for t in ticks],
        },
        "yaxis": {"fixedrange": True, "nticks": 4, "title": {"text": "H"}},
        "shapes": [
            {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": start, "x1": end}
            | {"fillcolor": colour, "line": {"width": 0}, "layer": "below"}
            for colour, start, end in bands
        ],
    }
    data = [_line(table, estimate) for estimate in estimates] if table else []
    return {"data": data, "layout": layout}


def _line(table: FeatureTable, estimate: Estimate) -> Spec:
    """A level over each window; a flagged or missing window leaves a hole."""
    mean = table.values[:, table.where(estimate.features)].mean(axis=1)
    x = np.stack([table.start, table.end, table.end], axis=1)
    broken = np.append(table.start[1:] > table.end[:-1] + 1e-6, True)[: len(mean)]
    y = np.stack([mean, mean, np.where(broken, np.nan, mean)], axis=1)
    return {
        "x": x.ravel(),
        "y": y.ravel().round(4),
        "mode": "lines",
        "name": f"{estimate.title}, mean",
        "line": {"color": estimate_colour(estimate.key), "width": 1.6, "simplify": False},
        "hoverinfo": "skip",
    }
