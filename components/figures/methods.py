"""The figures of the three studies of the methods themselves."""

from collections.abc import Sequence

import numpy as np

from ...engine.features.registry import FEATURES
from ...engine.studies.redundancy.result import PLAIN, SCALE_FREE, RedundancyResult
from ...engine.studies.stability.result import StabilityResult
from ...engine.studies.stability.study import SIGMOIDS
from ...engine.studies.sweep.result import SubjectSweep
from ..colours import GUIDE, faded
from ..graphs import Panels, Spec, plain
from ..links import href

COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")


def _sigmoid_name(v: float | None) -> str:
    return "as it is" if v is None else f"sigmoid, v = {v:g}"


def against_truth(result: StabilityResult, quantities: Sequence[str], axis: str) -> Spec:
    """A panel for each process: each estimator's mean and SD, as it is and through each sigmoid."""
    rows = [row for row in result.rows if row.quantity in quantities]
    processes = list(dict.fromkeys(row.process for row in rows))
    names = list(dict.fromkeys((row.estimator, row.quantity) for row in rows))
    x = {"title": "", "tickvals": list(range(len(names))), "showgrid": False, "tickangle": 0}
    x |= {
        "ticktext": [
            f"{name.split('-')[0] if len(name) > 8 else name}<br>{what}" for name, what in names
        ]
    }
    x["range"] = [-0.5, len(names) - 0.5]
    panels = Panels(
        [f"{p} (simulated)" for p in processes], x, {"title": axis}, height=200, columns=3
    )
    for index, process in enumerate(processes):
        for n, v in enumerate(SIGMOIDS):
            chosen = [row for row in rows if (row.process, row.sigmoid) == (process, v)]
            at = np.array([names.index((row.estimator, row.quantity)) for row in chosen])
            colour = (
                COLOURS[0]
                if v is None
                else faded(COLOURS[1], 0.25 + 0.75 * n / (len(SIGMOIDS) - 1))
            )
            trace = {
                "x": at + 0.14 * (n - 2),
                "y": [row.mean for row in chosen],
                "error_y": {"array": [row.sd for row in chosen], "width": 0, "thickness": 1.2},
                "name": _sigmoid_name(v),
                "mode": "markers",
                "marker": {"color": colour, "size": 6},
                "hovertemplate": "%{y:.3f}<extra></extra>",
            }
            panels.add(index, trace)
        truth = {
            names.index((r.estimator, r.quantity)): r.truth for r in rows if r.process == process
        }
        line = {
            "x": [end for at in truth for end in (at - 0.42, at + 0.42, None)],
            "y": np.repeat(list(truth.values()), 3),
            "line": {"color": GUIDE, "width": 2},
        }
        panels.add(index, line | {"name": "truth", "mode": "lines", "hoverinfo": "skip"})
    return panels.figure()


def overlap_map(result: RedundancyResult, measure: str) -> Spec:
    signed = measure == "pearson"
    scale = (
        [[0, "#3b82c4"], [0.5, "#f4f4f4"], [1, "#e0702a"]]
        if signed
        else [[0, "#f4f4f4"], [1, "#e0702a"]]
    )
    trace = {
        "type": "heatmap",
        "z": result.median(measure).round(3),
        "x": [FEATURES[name].removeprefix("Log ").removesuffix(" power") for name in PLAIN],
        "y": [FEATURES[name] for name in SCALE_FREE],
        "zmin": -1 if signed else 0,
        "zmax": 1,
        "colorscale": scale,
        "showscale": False,
        "texttemplate": "%{z:.2f}",
        "textfont": {"color": "#1b2430"},
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": "%{y} and %{x}: %{z}<extra></extra>",
    }
    bare = {"showgrid": False, "showline": False, "ticks": "", "automargin": True}
    layout = {"height": 420, "margin": {"t": 12, "b": 40}, "xaxis": bare}
    return {"data": [trace], "layout": layout | {"yaxis": bare | {"autorange": "reversed"}}}


def sweep_figure(sweeps: Sequence[SubjectSweep]) -> Spec:
    """The thesis's Figures 5.2 to 5.4. A point is a channel, and opens that channel's scaling."""
    ticks = sorted({round(cell.duration_s, 1) for sweep in sweeps for cell in sweep.cells})[::2]
    x = {
        "title": "epoch duration (s)",
        "tickvals": np.log2(ticks),
        "ticktext": [f"{t:g}" for t in ticks],
    }
    panels = Panels(
        [sweep.subject.title for sweep in sweeps], x, {"title": "effect size D"}, height=220
    )
    for index, sweep in enumerate(sweeps):
        rates = sorted({cell.rate_hz for cell in sweep.cells}, reverse=True)
        for n, rate in enumerate(rates):
            points = [
                (c, *pair)
                for c in sweep.cells
                if c.rate_hz == rate
                for pair in zip(c.channels, c.d, strict=True)
            ]
            recording, t = sweep.first_seizure
            links = [
                href(
                    "/scaling",
                    {"recording": recording, "t": t, "method": "chhabra_jensen", "channel": channel}
                    | {"epoch": round(cell.duration_s * rates[0])},
                )
                for cell, channel, _ in points
            ]
            trace = {
                "x": [np.log2(cell.duration_s) + 0.14 * (n - 1) for cell, _, _ in points],
                "y": [d for _, _, d in points],
                "name": f"{rate:g} Hz",
                "mode": "markers",
                "marker": {"color": faded(COLOURS[n], 0.6), "size": 4},
                "text": [f"{plain(channel)}, {cell.size} samples" for cell, channel, _ in points],
                "hovertemplate": "%{text}: %{y:.2f}<extra></extra>",
                "meta": {"links": links},
            }
            panels.add(index, trace)
        curve = {
            "x": np.log2(sweep.curve[0]),
            "y": sweep.curve[1],
            "line": {"color": GUIDE, "width": 2.5},
        }
        panels.add(index, curve | {"name": "LOESS", "mode": "lines", "hoverinfo": "skip"})
    return panels.figure()
