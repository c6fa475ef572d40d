"""The log-log diagrams of one window, and the exponents that they give."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from plotly.colors import sample_colorscale

from ..engine.estimators.regression import LineFit
from ..engine.features.octaves import centre_hz
from ..engine.studies.scaling import WindowScaling
from ..engine.wording import count
from .colours import GUIDE, MUTED, estimate_colour, faded
from .graphs import Spec, plain

Floats = NDArray[np.float64]


def verdict(scaling: WindowScaling) -> str:
    result, bootstrap = scaling.result, scaling.result.bootstrap
    first, last = result.eigen_octaves
    hz = f"{centre_hz(last, scaling.sfreq):.3g}–{centre_hz(first, scaling.sfreq):.3g} Hz"
    where = f"Over octaves {first}–{last} ({hz})"
    h = result.h_eigen
    if len(h) == 1 or bootstrap is None:
        return f"{where} the exponent is {h[0]:.2f}."
    p = float(bootstrap.p_equal)
    test = "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
    n_groups = int(bootstrap.groups.max())
    grouping = (
        f"they fall into {count(n_groups, 'group')}"
        if n_groups > 1
        else "no gap between neighbours is wide enough to split them into groups"
    )
    equality = f"They are not all equal ({test}); {grouping}."
    if np.isnan(p):
        equality = "Whether they differ could not be tested."
    elif p > 0.05:
        equality = f"There is no evidence that they differ ({test})."
    spread = f"run from {h.min():.2f} to {h.max():.2f}".replace("-", "−")
    return f"{where} the {len(h)} eigenvalue exponents {spread}. {equality}"


def eigenvalue_diagram(scaling: WindowScaling) -> Spec:
    names = [f"rank {rank + 1}" for rank in range(len(scaling.labels))]
    colours = sample_colorscale([[0, "#c4a7e7"], [1, "#6a32b8"]], np.linspace(0, 1, len(names)))
    result = scaling.result
    lines = _lines(
        scaling.wide.log2_eigenvalues, result.fit_eigen, result.eigen_octaves, names, colours
    )
    return {"data": lines, "layout": _axes(scaling, result.eigen_octaves, "log₂ eigenvalue (µV²)")}


def variance_diagram(scaling: WindowScaling) -> Spec:
    names, result = scaling.labels, scaling.result
    colours = sample_colorscale([[0, "#6fd1b3"], [1, "#007a58"]], np.linspace(0, 1, len(names)))
    lines = _lines(
        scaling.wide.log2_diagonal, result.fit_univariate, result.octaves, names, colours
    )
    return {"data": lines, "layout": _axes(scaling, result.octaves, "log₂ wavelet variance (µV²)")}


def _lines(
    values: Floats, fit: LineFit, fitted: tuple[int, int], names: Sequence[str], colours: list[str]
) -> list[Spec]:
    octaves = np.arange(1, len(values) + 1)
    lines: list[Spec] = [
        {
            "x": octaves,
            "y": values[:, m],
            "name": plain(name),
            "mode": "lines+markers",
            "showlegend": False,
            "line": {"color": colours[m], "width": 1.3},
            "marker": {"size": 4},
            "hovertemplate": f"{plain(name)}: %{{y:.2f}}<extra></extra>",
        }
        for m, name in enumerate(names)
    ]
    ends = np.array([*fitted, np.nan])
    fits = {
        "x": np.tile(ends, len(names)),
        "y": (np.outer(fit.slope, ends) + fit.intercept[:, None]).ravel(),
        "name": "fits",
        "mode": "lines",
        "line": {"color": GUIDE, "width": 1, "dash": "dot"},
        "hoverinfo": "skip",
    }
    return [*lines, fits]


def _axes(scaling: WindowScaling, fitted: tuple[int, int], title: str) -> Spec:
    wide = scaling.wide
    octaves = list(range(1, len(wide.counts) + 1))
    both = np.hstack([wide.log2_eigenvalues, wide.log2_diagonal])
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    label = {"text": "fitted range", "textposition": "top left", "font": {"color": MUTED}}
    return {
        "height": 430,
        "margin": {"t": 28, "b": 64},
        "showlegend": True,
        "xaxis": {
            "title": {"text": "octave, and its centre frequency"},
            "tickvals": octaves,
            "ticktext": [f"{j}<br>{centre_hz(j, scaling.sfreq):.3g} Hz" for j in octaves],
            "range": [0.7, len(octaves) + 0.3],
        },
        "yaxis": {"title": {"text": title}, "range": [np.nanmin(both) - 1, np.nanmax(both) + 1]},
        "shapes": [
            band
            | {"x0": fitted[0] - 0.15, "x1": fitted[1] + 0.15, "label": label}
            | {"fillcolor": faded("#0072B2", 0.06), "line": {"width": 0}}
        ],
    }


def exponent_figures(scaling: WindowScaling) -> tuple[Spec, Spec]:
    """The eigenvalue and the univariate exponents with their intervals, on one scale."""
    result, bootstrap = scaling.result, scaling.result.bootstrap
    assert bootstrap is not None
    intervals = np.vstack([bootstrap.interval_eigen, bootstrap.interval_univariate])
    shown = np.concatenate([intervals.ravel(), result.h_eigen, result.h_univariate])
    limits = [np.nanmin(shown) - 0.05, np.nanmax(shown) + 0.08]

    def figure(key: str, h: Floats, interval: Floats, names: Sequence[str], title: str) -> Spec:
        trace = {
            "x": np.arange(len(h)),
            "y": h,
            "mode": "markers",
            "marker": {"color": estimate_colour(key), "size": 7},
            "error_y": {"array": interval[:, 1] - h, "arrayminus": h - interval[:, 0], "width": 3},
            "text": [
                f"{plain(name)}: {value:.3f} ({low:.3f} to {high:.3f})"
                for name, value, (low, high) in zip(names, h, interval, strict=True)
            ],
            "hoverinfo": "text",
        }
        every = -(-len(h) // 32)
        ticks = {
            "tickvals": np.arange(len(h))[::every],
            "ticktext": list(map(plain, names))[::every],
        }
        layout = {
            "height": 280,
            "margin": {"t": 16, "b": 76},
            "xaxis": {
                "title": {"text": title},
                "showgrid": False,
                "tickangle": -45 * (key != "eigen"),
                **ticks,
            },
            "yaxis": {"title": {"text": "H"}, "range": limits},
        }
        return {"data": [trace], "layout": layout}

    ranks = [str(rank + 1) for rank in range(len(scaling.labels))]
    eigen = figure(
        "eigen", result.h_eigen, bootstrap.interval_eigen, ranks, "eigenvalue rank, smallest first"
    )
    if bootstrap.groups.max() > 1:
        groups = bootstrap.groups[np.argsort(np.argsort(result.h_eigen))]
        eigen["layout"]["annotations"] = [
            {"x": x, "y": top, "text": f"g{group}", "yanchor": "bottom", "showarrow": False}
            | {"font": {"size": 10, "color": MUTED}}
            for x, (group, top) in enumerate(
                zip(groups, bootstrap.interval_eigen[:, 1], strict=True)
            )
        ]
    univariate = figure(
        "univariate", result.h_univariate, bootstrap.interval_univariate, scaling.labels, "channel"
    )
    return eigen, univariate
