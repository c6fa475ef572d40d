"""The classifier's figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...engine.estimators.stationplot import hull_outline, station_points
from ...engine.features.methods.segments import Segments
from ...engine.stats.roc import FALSE_ALARM_GRID
from ...engine.studies.classify.machines import KERNELS
from ...engine.studies.classify.result import ClassifyResult, Trials
from ...engine.wording import elapsed
from ..colours import WINDOWS, estimate_colour, faded
from ..graphs import Panels, Spec, plain, single
from ..links import viewer_href
from .traces import MOST_POINTS, boxes, categories, guide, scattered, spread_over

SETS = {"stationplot": "StationPlot", "baseline": "Control", "combined": "Combined"}
KERNEL_TITLES = {kernel: "RBF" if kernel == "rbf" else kernel.capitalize() for kernel in KERNELS}
_COLOURS = {"stationplot": "height", "baseline": "band_power", "combined": "width"}
_DIFFERENCES = ("x", "Δx", "Δ²x", "Δ³x")


def _carried(result: ClassifyResult) -> Mapping[str, Any]:
    return {"trend": "area", **result.feature_methods[0].grid}


def segment_link(result: ClassifyResult, row: int) -> str:
    assert result.trials
    return viewer_href(result.trials.recording[row], result.trials.start[row], _carried(result))


def segment_title(result: ClassifyResult, row: int) -> str:
    assert result.trials
    subject, recording = result.place(row)
    at = f" at {elapsed(result.trials.start[row])}" if result.trials.start[row] else ""
    return f"{subject.title}, {recording}{at}"


def station_plots(result: ClassifyResult) -> Spec:
    """The paper's Figure 2 at each order, with the two classes on the same axes."""
    headers = (entry.header for part in result.parts for entry in part.entries.values())
    known = all(c.in_microvolts for header in headers for c in header.channels if c.kind == "eeg")
    unit = "µV" if known else "as stored"
    panels = Panels(
        [f"Order {order}" for order in range(3)],
        {"title": "", "matches": None},
        {"title": ""},
        height=280,
        columns=3,
        y_titles=[f"{name} ({unit})" for name in _DIFFERENCES[1:]],
    )
    examples = sorted(enumerate(result.examples), key=lambda each: -each[1].samples.std())
    for order in range(3):
        panels.axis(order, "x")["title"] = {"text": f"{_DIFFERENCES[order]} ({unit})"}
        for side, (row, channel, samples) in examples:
            points = station_points(samples - samples.mean(), order, 2).round(2)
            some, outline = points[:: 1 + len(points) // 500], hull_outline(points)
            name = plain(f"{result.classes[side]}: {segment_title(result, row)}, {channel}")
            marker = {"size": 3, "color": faded(WINDOWS[side], 0.5)}
            cloud = {"x": some[:, 0], "y": some[:, 1], "mode": "markers", "marker": marker}
            cloud |= {"hoverinfo": "x+y", "meta": {"link": segment_link(result, row)}}
            hull = {"x": outline[:, 0], "y": outline[:, 1], "mode": "lines", "name": name}
            panels.add(order, cloud | {"legendgroup": name})
            panels.add(order, hull | {"line": {"color": WINDOWS[side]}, "hoverinfo": "skip"})
    return panels.figure()


def feature_boxes(result: ClassifyResult, features: list[str]) -> Spec:
    trials = result.trials
    assert trials
    panels = Panels(
        [Segments.features[feature] for feature in features],
        categories([plain(name[:24]) for name in result.classes]),
        {"title": ""},
        height=150,
        y_titles=[""] * len(features),
    )
    for index, feature in enumerate(features):
        column = trials.values[:, trials.features.index(feature)]
        for side, colour in enumerate(WINDOWS):
            own = np.flatnonzero((trials.positive == side) & np.isfinite(column))
            if not len(own):
                continue
            rows = own[spread_over(column[own], MOST_POINTS // (4 * len(features)))]
            typical = own[np.argsort(column[own])[len(own) // 2]]
            box = boxes(np.array([side]), column[own, None], colour)
            panels.add(index, box | {"width": 0.6, "meta": {"link": segment_link(result, typical)}})
            points = {
                "x": scattered(side, len(rows), 0.45),
                "y": column[rows].round(3),
                "mode": "markers",
                "marker": {"size": 3, "color": faded(colour, 0.5)},
                "text": [plain(segment_title(result, row)) for row in rows],
                "hoverinfo": "text",
                "meta": {"links": [segment_link(result, row) for row in rows]},
            }
            panels.add(index, points)
    return panels.figure()


def roc_curves(trials: Trials, kernel: str) -> Spec:
    traces = []
    for name in trials.sets:
        curve, area = trials.roc(name, kernel)
        traces.append(
            {
                "x": np.append(0, FALSE_ALARM_GRID),
                "y": np.append(0, curve).round(3),
                "name": f"{SETS[name]}: AUC {area:.3f}",
                "mode": "lines",
                "line": {"color": estimate_colour(_COLOURS[name])},
                "hovertemplate": "%{y:.1%} detected at %{x:.0%} false alarms<extra></extra>",
            }
        )
    share = {"range": [-0.01, 1.01], "dtick": 0.25}
    return single(
        [*traces, guide("Chance", x=[0, 1], y=[0, 1])],
        {"title": "1 − specificity", **share},
        {"title": "sensitivity", **share},
        height=460,
    )
