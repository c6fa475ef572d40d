"""The figures of one window, or of two laid over each other."""

import math
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import html
from dash.development.base_component import Component

from ...engine.explore.scaling.parts import Diagram
from ...engine.explore.scaling.window import Fit, WindowScaling
from ...engine.wording import elapsed
from ..colours import GUIDE, MUTED, WINDOWS, faded
from ..graphs import Spec, plain

Windows = Sequence[WindowScaling]

MOST_POINTS = 3000
MOST_NAMED = 5  # lines of a diagram
CLEANED, UNCLEANED = "#009E73", "#CC79A7"  # the fit that is not the main one
# Seen from this side, as in a drawing of a box. Plotly's own 3-D plots need WebGL.
TURN, TILT = math.radians(35), math.radians(22)


def window_name(scaling: WindowScaling) -> str:
    return f"{scaling.entry.name}, {elapsed(scaling.start)} – {elapsed(scaling.end)}"


def _hz(scaling: WindowScaling, octave: float) -> str:
    return f"{min(scaling.reading.centre / 2**octave, 0.5) * scaling.sfreq:.3g} Hz"


def _tick(scaling: WindowScaling, octave: int, between: str) -> str:
    """A single sample is no frequency that the recording holds."""
    return f"{octave}{between}{_hz(scaling, octave) if octave else '1 sample'}"


def _band(scaling: WindowScaling, diagram: Diagram) -> str:
    first, last = diagram.fitted
    hz = f"{_hz(scaling, last).removesuffix(' Hz')}–{_hz(scaling, first)}"
    return f"{hz} (octaves {first:.2g}–{last:.2g})"


def verdict(scaling: WindowScaling) -> str:
    reading, channel = scaling.reading, scaling.channel
    if not reading.diagrams:
        text = f"In {channel} {reading.verdict}"
    elif not reading.exponents:
        text = f"In {channel}, over {_band(scaling, reading.diagrams[0])}, {reading.verdict}"
    else:
        h = reading.exponents["univariate"]
        h, (eigen, own) = h[np.isfinite(h)], (_band(scaling, d) for d in reading.diagrams)
        text = f"H is {h.mean():z.2f} over {own}"
        if len(h) > 1:
            where = "" if eigen == own else f"over {eigen} "
            more = f"{where}{reading.verdict}"
            text += f", as the mean of {len(h)} channels. {more[0].upper()}{more[1:]}"
        else:
            text += "."
    return text.replace(" -", " −")


def _layout(x: str | Spec, y: str | Spec, height: int = 380) -> Spec:
    axes = [{"title": {"text": axis}} if isinstance(axis, str) else axis for axis in (x, y)]
    margin = {"t": 28, "b": 60}
    return {
        "height": height,
        "margin": margin,
        "showlegend": True,
        "xaxis": axes[0],
        "yaxis": axes[1],
    }


def _whole_octaves(diagram: Diagram) -> range:
    return range(
        math.ceil(diagram.octaves.min() - 1e-9), math.floor(diagram.octaves.max() + 1e-9) + 1
    )


def fit_name(fit: Fit) -> str:
    return "With cleaning" if fit.cleaned else "Without cleaning"


def _fits(diagram: Diagram, shift: float, name: str, line: Spec) -> Spec:
    ends = np.array([*diagram.fitted, np.nan])
    return {
        "x": np.tile(ends, len(diagram.names)) + shift,
        "y": (np.outer(diagram.fit.slope, ends) + diagram.fit.intercept[:, None]).ravel(),
        "name": name,
        "mode": "lines",
        "line": line,
        "hoverinfo": "skip",
    }


def _other_fit(fit: Fit, diagram: Diagram, shift: float) -> list[Spec]:
    """Its lines, and its points where those are few."""
    name, few = fit_name(fit).lower(), len(diagram.names) <= MOST_NAMED
    colour = CLEANED if fit.cleaned else UNCLEANED
    lines = _fits(diagram, shift, f"fits {name}", {"color": colour, "width": 1.6 if few else 0.8})
    points = {
        "x": np.repeat(diagram.octaves, len(diagram.names)) + shift,
        "y": diagram.values.ravel(),
        "mode": "markers",
        "showlegend": False,
        "marker": {"size": 6, "color": colour, "symbol": "circle-open"},
        "hovertemplate": f"{name}: %{{y:.2f}}<extra></extra>",
    }
    return [lines, points] if few else [lines]


def log_log(windows: Windows, number: int) -> Spec:
    data: list[Spec] = []
    for scaling, colour in zip(windows, WINDOWS, strict=False):
        diagram = scaling.reading.diagrams[number]
        n = len(diagram.names)
        shift = math.log2(windows[0].sfreq / scaling.sfreq)  # onto the first window's frequencies
        data += [
            {
                "x": diagram.octaves + shift,
                "y": diagram.values[:, line],
                "name": plain(name),
                "mode": "lines+markers",
                "showlegend": 1 < n <= MOST_NAMED and scaling is windows[0],
                "line": {"color": faded(colour, 0.35 + 0.65 * (line + 1) / n), "width": 1.3},
                "marker": {"size": 4},
                "hovertemplate": f"{plain(name)}: %{{y:.2f}}<extra></extra>",
            }
            for line, name in enumerate(diagram.names)
        ]
        name = f"fits {fit_name(scaling.shown).lower()}" if scaling.other else "fits"
        dotted = {"color": GUIDE, "width": 1.2, "dash": "dot"}
        data.append(_fits(diagram, shift, name, dotted) | {"showlegend": scaling is windows[0]})
        if scaling.other and scaling.other.reading:
            data += _other_fit(scaling.other, scaling.other.reading.diagrams[number], shift)
    diagram = windows[0].reading.diagrams[number]
    ticks = list(_whole_octaves(diagram))
    x = {
        "title": {"text": "octave, and its frequency"},
        "tickvals": ticks,
        "ticktext": [_tick(windows[0], j, "<br>") for j in ticks],
        "tickangle": 0,
    }
    band = {
        "type": "rect",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "below",
        "line": {"width": 0},
    }
    band |= {
        "x0": diagram.fitted[0] - 0.1,
        "x1": diagram.fitted[1] + 0.1,
        "fillcolor": faded(GUIDE, 0.1),
    }
    band["label"] = {"text": "fitted range", "textposition": "top center", "font": {"color": MUTED}}
    return {"data": data, "layout": _layout(x, diagram.axis, 340) | {"shapes": [band]}}


def range_slider(scaling: WindowScaling, number: int) -> Component:
    diagram = scaling.reading.diagrams[number]
    octaves = _whole_octaves(diagram)
    value = [min(max(round(end), octaves[0]), octaves[-1]) for end in diagram.fitted]
    slider: Any = dmc.RangeSlider(
        id={"param": "fit", "was": f"{value[0]},{value[1]}", "clears": ""},
        value=value,
        min=octaves[0],
        max=octaves[-1],
        minRange=1,
        step=1,
        size="sm",
        marks=[{"value": j, "label": _tick(scaling, j, "\n")} for j in octaves],
        thumbFromLabel="First octave of the fit",
        thumbToLabel="Last octave of the fit",
    )
    return html.Div(slider, className="range")


def kmax_slider(scaling: WindowScaling, kmax: int) -> Component:
    """Higuchi's fit always starts at a step of one sample, so only its end can move."""
    most = round(2 ** scaling.reading.diagrams[0].octaves.max())
    steps = [k for k in (2, 8, 16, 32, 64) if k <= most]
    slider: Any = dmc.Slider(
        id={"param": "kmax", "was": str(kmax), "clears": ""},
        value=kmax,
        min=2,
        max=most,
        size="sm",
        marks=[{"value": k, "label": f"k = {k}\n{_hz(scaling, math.log2(k))}"} for k in steps],
        thumbLabel="Longest step of the fit",
    )
    return html.Div(slider, className="range")


def power_spectra(windows: Windows) -> Spec:
    data: list[Spec] = []
    for scaling, colour in zip(windows, WINDOWS, strict=False):
        power = scaling.power
        line = {"mode": "lines", "line": {"color": colour, "width": 1.2}, "showlegend": False}
        hover = {"hovertemplate": "%{x:.3g} Hz: %{y:.3g}<extra></extra>"}
        data.append({"x": power.hz, "y": power.density, **line, **hover})
        if len(power.fitted):
            fit = {"name": f"1/f fit: β = {power.beta:z.2f}", "mode": "lines", "hoverinfo": "skip"}
            fit_line = {"color": colour, "width": 2.5, "dash": "dash"}
            data.append({"x": power.fitted_hz, "y": power.fitted, "line": fit_line, **fit})
    return {"data": data, "layout": _power_layout()}


def aperiodic_fits(windows: Windows) -> Spec:
    data: list[Spec] = []
    for scaling, colour in zip(windows, WINDOWS, strict=False):
        if not (curves := scaling.aperiodic.curves):
            continue
        lines = {
            "spectrum": (curves.density, {"color": faded(colour, 0.45), "width": 1.2}),
            "fit with peaks": (curves.model, {"color": colour, "width": 2}),
            f"exponent {curves.exponent:z.2f}": (
                curves.power_law,
                {"color": colour, "width": 2, "dash": "dash"},
            ),
        }
        hover = {"hovertemplate": "%{x:.3g} Hz: %{y:.3g}<extra></extra>"}
        data += [
            {"x": curves.hz, "y": y, "name": name, "mode": "lines", "line": line, **hover}
            for name, (y, line) in lines.items()
        ]
        peaks = {
            "x": curves.peaks_hz,
            "y": np.interp(curves.peaks_hz, curves.hz, curves.model),
            "name": "peaks",
            "mode": "markers+text",
            "text": [f"{hz:.1f} Hz" for hz in curves.peaks_hz],
            "textposition": "top center",
            "marker": {"color": colour, "size": 8},
            "cliponaxis": False,
            "showlegend": False,
        }
        data.append(peaks | hover)
    return {"data": data, "layout": _power_layout()}


def _power_layout() -> Spec:
    ticks = [step * 10.0**power for power in range(-2, 5) for step in (1, 2, 5)]
    x = {"title": {"text": "frequency (Hz)"}, "type": "log", "tickvals": ticks}
    y = {"title": {"text": "power (µV²/Hz)"}, "type": "log", "dtick": 1, "exponentformat": "power"}
    return _layout(x, y)


def multifractal_spectra(windows: Windows) -> Spec:
    data: list[Spec] = []
    for scaling, colour in zip(windows, WINDOWS, strict=False):
        if not (spectrum := scaling.reading.spectrum):
            continue
        x, y = (
            np.pad(v, [(0, 0), (0, 1)], constant_values=np.nan)
            for v in (spectrum.exponents, spectrum.dimensions)
        )
        thin = {"color": faded(colour if len(windows) > 1 else GUIDE, 0.22), "width": 1}
        data += [
            {"x": x[1:].ravel(), "y": y[1:].ravel(), "name": "surrogates", "line": thin}
            | {"mode": "lines", "hoverinfo": "skip"},
            {"x": x[0], "y": y[0], "name": elapsed(scaling.start), "line": {"color": colour}}
            | {"mode": "lines+markers", "hovertemplate": "%{x:.3f}, %{y:.3f}<extra></extra>"},
        ]
        axes = spectrum.axes
    return {"data": data, "layout": _layout(*axes)}


def exponents(windows: Windows, kind: str) -> Spec:
    """The eigen-wavelet's "eigen" or "univariate" exponents, with their intervals."""
    labels: list[Spec] = []
    data: list[Spec] = []
    for place, (scaling, colour) in enumerate(zip(windows, WINDOWS, strict=False)):
        h = scaling.reading.exponents[kind]
        names = [str(rank + 1) for rank in range(len(h))] if kind == "eigen" else scaling.labels
        trace = {
            "x": list(map(plain, names)),
            "y": h,
            "mode": "markers",
            "marker": {"color": colour, "size": 7 - 2 * place},
            "hovertemplate": "%{x}: %{y:.3f}<extra></extra>",
            "showlegend": False,
        }
        data.append(trace)
        if not (bootstrap := scaling.reading.eigen and scaling.reading.eigen.bootstrap):
            continue
        interval = getattr(bootstrap, f"interval_{kind}")
        above, below = interval[:, 1] - h, h - interval[:, 0]
        trace["error_y"] = {"array": above, "arrayminus": below, "width": 3}
        groups = bootstrap.groups[np.argsort(np.argsort(h))]
        if kind == "eigen" and groups.max() > 1 and len(windows) == 1:
            labels = [
                {"x": x, "y": top, "text": f"g{group}", "yanchor": "bottom", "showarrow": False}
                for x, (group, top) in enumerate(zip(groups, interval[:, 1], strict=True))
            ]
    title = "eigenvalue rank, smallest first" if kind == "eigen" else "channel"
    x = {"title": {"text": title}, "type": "category", "showgrid": False}
    x["tickangle"] = 0 if kind == "eigen" else -45
    return {
        "data": data,
        "layout": _layout(x, "H", 300) | {"margin": {"t": 16, "b": 80}, "annotations": labels},
    }


def _difference(order: int) -> str:
    return "x" if order == 0 else "Δx" if order == 1 else f"Δ<sup>{order}</sup>x"


def station_plot(windows: Windows, order: int, dimensions: int) -> Spec:
    hulls = [
        (s.reading.hulls[dimensions - 2], c)
        for s, c in zip(windows, WINDOWS, strict=False)
        if len(s.reading.hulls) > dimensions - 2
    ]
    every = np.vstack([hull.points for hull, _ in hulls])
    names = [f"{_difference(order + n)} (µV)" for n in range(dimensions)]
    layout = _layout(names[0], names[1], 440)
    data: list[Spec] = []
    view, centre = np.eye(2), np.zeros(2)
    if dimensions == 3:
        across = [math.cos(TURN), math.sin(TURN), 0]
        up = [-math.sin(TURN) * math.sin(TILT), math.cos(TURN) * math.sin(TILT), math.cos(TILT)]
        low, high = every.min(axis=0), every.max(axis=0)
        view, centre = np.array([across, up]).T / (high - low)[:, None], low
        ends = np.diag(high - low) @ view
        for name, a, b, end, dash in zip(
            names, low, high, ends, ("solid", "dash", "dot"), strict=True
        ):
            axis = {
                "x": [0, end[0]],
                "y": [0, end[1]],
                "line": {"color": GUIDE, "width": 1.5, "dash": dash},
            }
            data.append(
                axis | {"mode": "lines", "name": f"{name}: {a:.0f} to {b:.0f}", "showlegend": True}
            )
        layout |= {"xaxis": {"visible": False}, "yaxis": {"visible": False}}
    for hull, colour in hulls:
        seen = (hull.points - centre) @ view
        some = seen[:: math.ceil(len(seen) / MOST_POINTS)]
        loops = np.atleast_2d(hull.facets)
        edges = seen[np.hstack([loops, loops[:, :1]])]
        edges = np.pad(edges, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 2)
        marker = {"size": 2.5, "color": faded(colour, 0.35)}
        line = {"color": faded(colour, 1 if dimensions == 2 else 0.3), "width": 1.2}
        data += [
            {
                "x": some[:, 0].round(4),
                "y": some[:, 1].round(4),
                "mode": "markers",
                "marker": marker,
            },
            {"x": edges[:, 0], "y": edges[:, 1], "mode": "lines", "line": line, "name": "hull"},
        ]
    return {
        "data": [{"showlegend": False, "hoverinfo": "skip"} | trace for trace in data],
        "layout": layout,
    }
