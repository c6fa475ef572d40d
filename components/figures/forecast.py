"""The figures of the Forecast page."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import expit

from ...engine.features.methods.forecasting import POWER_BANDS_HZ
from ...engine.stats import spans
from ...engine.studies.forecast import chance
from ...engine.studies.forecast.clock import LONG_GAP_S, Clock
from ...engine.studies.forecast.cumulants import LEVEL, Contrast
from ...engine.studies.forecast.minutes import STEP_S
from ...engine.studies.forecast.result import ForecastResult
from ...engine.studies.forecast.scores import HOUR_S
from ...engine.studies.forecast.sets import SETS
from ...engine.studies.forecast.trials import SubjectForecast
from ...engine.wording import duration
from ..colours import GUIDE, category_colour, faded, state_colour
from ..graphs import Panels, Spec, plain, single
from ..links import viewer_hrefs
from .traces import MOST_POINTS, Floats, boxes, categories, guide

RIGHT, FALSE, OUTPUT = "#009E73", "#CC79A7", "#8E5FD0"
UPPER_LANE, LOWER_LANE = 1.2, -0.2
PERCENT: Spec = {"range": [-3, 103], "tickvals": [0, 25, 50, 75, 100]}
MINUTES: Spec = {"title": "Warning lasts (min)"}


def _links(clock: Clock, times: Floats, carried: Mapping[str, Any]) -> Spec:
    return {"meta": {"links": viewer_hrefs(*clock.places(times), carried)}}


def timelines(parts: Sequence[SubjectForecast], name: str, carried: Mapping[str, Any]) -> Spec:
    ticks = {"tickvals": [LOWER_LANE, 0, 0.5, 1, UPPER_LANE]}
    y = {"title": "", "range": [-0.35, 1.6], "fixedrange": True, "showgrid": False, **ticks}
    panels = Panels(
        [part.subject.title for part in parts],
        {"title": "Hours from the first sample", "matches": None, "showgrid": False},
        y | {"ticktext": ["Training", "0", "Preictal 0.5", "1", "Warnings"]},
        height=190,
        columns=1,
    )
    for index, part in enumerate(parts):
        for trace in _timeline(part, name, carried, max(300, MOST_POINTS // 2 // len(parts))):
            panels.add(index, trace)
        panels.axis(index, "x")["range"] = [0, part.output.clock.end / HOUR_S]
    panels.layout |= {
        "barmode": "overlay",
        "margin": {"l": 80, "t": 76},
        "height": panels.layout["height"] + 20,
    }
    return panels.figure()


def _timeline(
    part: SubjectForecast, name: str, carried: Mapping[str, Any], most: int
) -> list[Spec]:
    output, clock, trial = part.output, part.output.clock, part.at(name)

    def bars(label: str, rows: Floats, y: float, colour: str, width: float = 0.17) -> Spec:
        return {
            "type": "bar",
            "orientation": "h",
            "name": label,
            "base": (rows[:, 0] / HOUR_S).round(4),
            "x": (np.diff(rows)[:, 0] / HOUR_S).round(4),
            "y": np.full(len(rows), y),
            "width": width,
            "marker": {"color": colour, "line": {"width": 0}},
            "hovertext": [f"{label}: {duration(high - low)}" for low, high in rows],
            "hoverinfo": "text",
            **_links(clock, rows[:, 0], carried),
        }

    def seizures(label: str, onsets: Floats, symbol: str) -> Spec:
        return {
            "mode": "markers",
            "name": label,
            "x": (onsets / HOUR_S).round(4),
            "y": np.full(len(onsets), 1.45),
            "marker": {"color": state_colour("ictal"), "symbol": symbol, "size": 10},
            "hovertemplate": f"{label} at %{{x:.2f}} h<extra></extra>",
            **_links(clock, onsets, carried),
        }

    gaps = spans.outside(clock.unbroken)[1:-1]
    traces = [bars("Not recorded", gaps, 0.6, faded(GUIDE, 0.2), 2) | {"hoverinfo": "skip"}]
    if output.splits and not part.rules.retrospective:
        training = np.array([[0, output.splits[0].test[0, 0]]])
        shade = faded(state_colour("interictal"), 0.08)
        traces.append(bars("Training span", training, 0.6, shade, 2) | {"hoverinfo": "skip"})
    for state in ("interictal", "preictal"):
        epochs = spans.union([row for split in output.splits for row in getattr(split, state)])
        traces.append(bars(state.capitalize(), epochs, LOWER_LANE, state_colour(state)))
    forecast = missed = np.zeros(0)
    if trial:
        score, onsets = trial.score, part.watches[name].onsets
        forecast, missed = onsets[~np.isnan(score.lead_times)], onsets[np.isnan(score.lead_times)]
        traces += [
            guide(x=[0, clock.end / HOUR_S], y=[0.5, 0.5]),
            _output(clock, output.stamps, output.outputs[name], carried, most),
            bars("True warning", score.warnings[score.scored & ~score.false], UPPER_LANE, RIGHT),
            bars("False warning", score.warnings[score.false], UPPER_LANE, FALSE),
            bars("Not scored", score.warnings[~score.scored], UPPER_LANE, GUIDE),
        ]
    others = np.setdiff1d(clock.seizures[:, 0], [*forecast, *missed])
    traces += [
        seizures("Seizure forecast", forecast, "triangle-down"),
        seizures("Seizure missed", missed, "x"),
        seizures("Seizure not tested", others, "triangle-down-open"),
    ]
    return [trace for trace in traces if len(trace["x"])]


def _output(clock: Clock, stamps: Floats, x: Floats, carried: Mapping[str, Any], most: int) -> Spec:
    """As a probability of preictal time, averaged down to about `most` points."""
    step, sound = STEP_S * max(1, math.ceil(len(stamps) / most)), np.isfinite(x)
    _, bins, n = np.unique(stamps[sound] // step, return_inverse=True, return_counts=True)
    times, y = (np.bincount(bins, each) / n for each in (stamps[sound], expit(x[sound])))
    breaks = np.flatnonzero(np.diff(times) > 2 * step + LONG_GAP_S) + 1
    times, y = np.insert(times, breaks, times[breaks]), np.insert(y, breaks, np.nan)
    return {
        "mode": "lines",
        "name": "Probability of preictal",
        "x": (times / HOUR_S).round(4),
        "y": y.round(3),
        "line": {"color": OUTPUT, "width": 1},
        "hovertemplate": "%{x:.2f} h: %{y:.2f}<extra></extra>",
        **_links(clock, times.round(), carried),
    }


def against_chance(result: ForecastResult, parts: Sequence[SubjectForecast]) -> Spec:
    rules = result.rules
    x = PERCENT | {"title": "Time in warning (%)"}
    titles = [SETS[name].title for name in rules.sets]
    panels = Panels(titles, x, PERCENT | {"title": "Sensitivity (%)"}, height=170, columns=5)
    shares = np.linspace(0, 1, 41)
    blind = chance.chance_sensitivity(shares, rules.persistence, rules.horizon)
    for index, name in enumerate(rules.sets):
        panels.add(index, guide("Chance", x=100 * shares, y=100 * blind))
        for place, part in enumerate(parts):
            if name not in part.watches:
                continue
            trials = [part.trials[name, persistence] for persistence in rules.persistences]
            marker = {
                "color": category_colour(place),
                "size": [10 if t.persistence == rules.persistence else 5 for t in trials],
                "symbol": ["circle" if part.passes(t) else "circle-open" for t in trials],
                "opacity": 1,
            }
            trace = {
                "mode": "lines+markers",
                "x": np.round([100 * t.score.time_in_warning for t in trials], 1),
                "y": np.round([100 * t.score.sensitivity for t in trials], 1),
                "line": {"color": category_colour(place), "width": 1},
                "marker": marker,
                "hovertext": [
                    f"{plain(part.subject.title)}, {duration(t.persistence)}" for t in trials
                ],
                "hoverinfo": "x+y+text",
            }
            panels.add(
                index, trace | ({"name": plain(part.subject.title)} if len(parts) < 9 else {})
            )
    return panels.figure()


def counts_above_chance(result: ForecastResult, n_subjects: int) -> Spec:
    names, persistences = result.rules.sets, result.rules.persistences
    trace = {
        "type": "heatmap",
        "x": [f"{persistence / 60:.3g}" for persistence in persistences],
        "y": [SETS[name].title for name in names],
        "z": [[len(result.above_chance(name, [p])) for p in persistences] for name in names],
        "zmin": 0,
        "zmax": n_subjects,
        "colorscale": [[0, "#eef1f5"], [1, RIGHT]],
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "texttemplate": "%{z}",
        "hovertemplate": "%{y} at %{x} min: %{z}<extra></extra>",
    }
    bare = {"type": "category", "showgrid": False, "showline": False, "ticks": ""}
    y = bare | {"title": "", "autorange": "reversed", "automargin": True}
    return single([trace], MINUTES | bare, y, height=max(150, 80 + 26 * len(names)))


def rates(parts: Sequence[SubjectForecast], name: str) -> Spec:
    shown = {
        "sensitivity": ("Sensitivity", "%", 100),
        "time_in_warning": ("Time in warning", "%", 100),
        "warnings_per_hour": ("Warnings", "An hour", 1),
        "false_per_hour": ("False warnings", "An hour", 1),
        "lead_time": ("Lead time", "min", 1 / 60),
    }
    titles, units, factors = zip(*shown.values(), strict=True)
    panels = Panels(titles, MINUTES, {"title": ""}, height=160, columns=5, y_titles=units)
    for index, (rate, factor) in enumerate(zip(shown, factors, strict=True)):
        highest = 100.0 * (factor == 100)
        for place, part in enumerate(parts):
            if name in part.watches:
                persistences = np.array(part.rules.persistences)
                y = [factor * getattr(part.trials[name, p].score, rate) for p in persistences]
                trace = {
                    "mode": "lines+markers",
                    "x": persistences / 60,
                    "y": np.round(y, 3),
                    "marker": {"color": category_colour(place), "size": 4},
                    "line": {"width": 1.3},
                    "hovertext": plain(part.subject.title),
                    "hoverinfo": "x+y+text",
                }
                panels.add(index, trace)
                highest = np.nanmax([highest, *y])
        panels.axis(index, "y")["range"] = [0, 1.05 * highest or 1]
    panels.layout["margin"] = {"t": 32}
    return panels.figure()


def contrast_boxes(found: Contrast) -> Spec:
    """The paper's Figure 4: for each cumulant its channels, and band power on the best of them."""
    titles = [
        title
        for name, best in zip(("c1", "c2"), found.best, strict=True)
        for title in (
            f"{name} by channel",
            f"Band power in {found.channels[best]}, the best for {name}",
        )
    ]
    units = ["c1", "log₁₀ µV²", "c2", "log₁₀ µV²"]
    panels = Panels(
        titles, {"title": "", "matches": None}, {"title": ""}, height=190, columns=2, y_titles=units
    )
    bands = [f"{low:g}–{high:g} Hz" for low, high in POWER_BANDS_HZ]
    for n, power in enumerate(found.power):
        cumulant = found.channels, found.cumulants.curves[..., n], found.cumulants.p[:, n]
        for index, (labels, curves, p) in enumerate(
            [cumulant, (bands, power.curves, power.p)], 2 * n
        ):
            kept = np.flatnonzero(np.isfinite(p)).tolist()
            names = [plain(labels[i]) + (" *" if p[i] < LEVEL else "") for i in kept]
            panels.axis(index, "x").update(categories(names), automargin=True)
            for side, state in enumerate(("interictal", "preictal") if len(kept) else ()):
                x = np.arange(len(kept), dtype=np.float64) + 0.38 * (side - 0.5)
                box = boxes(x, curves[side][:, kept], state_colour(state))
                panels.add(index, box | {"name": state.capitalize()})
    return panels.figure()
