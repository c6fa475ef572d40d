"""What each estimator sees in one window: its log-log diagrams, its spectrum and its doubts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...estimators.eigenwavelet import masked
from ...estimators.masked import with_fewer_octaves
from ...estimators.regression import LineFit, fit_line
from ...estimators.stationplot import station_points
from ...simulate.processes import phase_randomised
from ...wording import count, p_value
from .parts import Diagram, Hull, Looking, Reading, Spectrum

Floats = NDArray[np.float64]

EXTRA_OCTAVES = 3  # shown beyond the fit, so that the eye can judge where the straight part ends
WAVELET_CENTRE = 0.75
SHOWN_Q = (-4, -2, 0, 2, 4)
TOO_LITTLE_LEFT = "Cleaning leaves too little of the window for the slower octaves."


def _exists(values: Any, reason: NDArray[np.str_]) -> None:
    if not np.isfinite(values).all():
        raise InputError(f"This window has no estimate. {reason.item()} Choose another time.")


def _poor_fit(diagram: Diagram) -> list[str]:
    if not (n := diagram.n_poor()):
        return []
    which = "the line" if len(diagram.names) == 1 else f"{n} of the {len(diagram.names)} lines"
    bends = "bends" if n == 1 else "bend"
    return [f"Poor fit: {which} {bends} within this range, so a slope is only a rough summary."]


def _against_surrogates(name: str, values: Floats, sign: int = 1) -> str:
    own, others = values[0], values[1:][np.isfinite(values[1:])]
    if not len(others):
        return "Its surrogates have no estimate, so multifractality cannot be judged."
    p = (1 + np.sum(sign * others >= sign * own)) / (1 + len(others))
    theirs = (
        f"{count(len(others), 'surrogate')} with its power spectrum have a {name} of "
        f"{others.min():z.2f} to {others.max():z.2f} (p = {p:.3f})"
    )
    if p <= 0.05:
        return f"The window is more multifractal than chance: {theirs}."
    return f"There is no evidence of multifractality: {theirs}."


def _with_surrogates(x: Floats, looking: Looking) -> Floats:
    if not np.isfinite(x).all():
        return x
    return np.vstack([x, phase_randomised(x[0], n=looking.surrogates, seed=0)])


def _eigen_diagrams(
    labels: Sequence[str], eigen: masked.Lines, own: masked.Lines
) -> tuple[Diagram, Diagram]:
    octaves = np.arange(1.0, len(own.logs) + 1)
    ranks = [f"rank {rank + 1}" for rank in range(len(labels))]
    logs = np.pad(eigen.logs, [(0, len(octaves) - len(eigen.logs)), (0, 0)], constant_values=np.nan)
    return (
        Diagram(
            "eigenvalues",
            "Eigenvalues",
            "log₂ eigenvalue (µV²)",
            octaves,
            ranks,
            logs,
            eigen.octaves,
            eigen.fit,
        ),
        Diagram(
            "variances",
            "Power in each channel",
            "log₂ wavelet variance (µV²)",
            octaves,
            labels,
            own.logs,
            own.octaves,
            own.fit,
        ),
    )


def _eigen_range(h: Floats) -> str:
    if len(h) == 1:
        return f"the exponent is {h[0]:z.2f}."
    if f"{h.min():z.2f}" == f"{h.max():z.2f}":
        return f"each of the {len(h)} eigenvalue exponents is {h[0]:z.2f}."
    return f"the {len(h)} eigenvalue exponents run from {h.min():z.2f} to {h.max():z.2f}."


def _masked_eigenwavelet(method: Any, x: Floats, sfreq: float, labels: Sequence[str]) -> Reading:
    options = {"wavelet": method.wavelet, "weights": method.weights}
    octaves = method.estimate(x, sfreq).octaves  # as far as the feature tables fit
    eigen = masked.eigen_lines(x, octaves=octaves, **options)
    own = masked.univariate_lines(x, octaves=octaves, beyond=EXTRA_OCTAVES, **options)
    h = {"eigen": (eigen.fit.slope - 1) / 2, "univariate": (own.fit.slope - 1) / 2}
    if np.isnan(h["univariate"]).all():
        raise InputError(TOO_LITTLE_LEFT)
    verdict = _eigen_range(h["eigen"])
    if np.isnan(h["eigen"]).any():
        verdict = (
            "there are no eigenvalue exponents, since too little time is free of artefacts in all "
            "channels at once. Try another time."
        )
    diagrams = _eigen_diagrams(labels, eigen, own)
    return Reading(verdict, diagrams, _poor_fit(diagrams[0]), WAVELET_CENTRE, exponents=h)


def _eigenwavelet(
    method: Any, x: Floats, sfreq: float, labels: Sequence[str], looking: Looking
) -> Reading:
    result = method.estimate(x, sfreq, resamples=looking.draws)
    _exists(result.h_eigen, result.reason)
    further = (result.octaves[0], result.octaves[1] + EXTRA_OCTAVES)
    wide = method.estimate(x, sfreq, octaves=further, reference_octave=result.eigen_octaves[1])
    diagrams = _eigen_diagrams(
        labels,
        masked.Lines(wide.log2_eigenvalues, result.fit_eigen, result.eigen_octaves),
        masked.Lines(wide.log2_diagonal, result.fit_univariate, result.octaves),
    )
    h, p = result.h_eigen, float(result.bootstrap.p_equal)
    test = p_value(p)
    verdict = f"{_eigen_range(h)} "
    if len(h) == 1:
        verdict = _eigen_range(h)
    elif math.isnan(p):
        verdict += "Whether they differ could not be tested."
    elif p > 0.05:
        verdict += f"There is no evidence that they differ ({test})."
    else:
        groups = count(int(result.bootstrap.groups.max()), "group")
        verdict += f"They are not all equal ({test}), and fall into {groups}."
    warnings = [*_poor_fit(diagrams[0]), *filter(None, [result.reason.item()])]
    exponents = {"eigen": h, "univariate": result.h_univariate}
    return Reading(verdict, diagrams, warnings, WAVELET_CENTRE, exponents=exponents, eigen=result)


def _cumulants(
    method: Any, x: Floats, sfreq: float, labels: Sequence[str], result: Any, *, skip_nan: bool
) -> Reading:
    """Of the first signal in `result`."""
    further = (result.octaves[0], result.octaves[1] + EXTRA_OCTAVES)
    wide = method.estimate(
        x[0], sfreq, octaves=further, all_octaves=True, resamples=0, skip_nan=skip_nan
    )
    octaves = np.arange(1.0, wide.cumulants.shape[-1] + 1)
    diagrams = [
        Diagram(
            f"cumulant-{m + 1}",
            f"{name} of the log leaders: the slope is c{m + 1}",
            f"C{m + 1} / ln 2",
            octaves,
            [labels[0]],
            wide.cumulants[m, :, None] / math.log(2),
            result.octaves,
            LineFit(
                *(v[0, m : m + 1] / math.log(2) for v in (result.fit.slope, result.fit.intercept))
            ),
        )
        for m, name in enumerate(("Mean", "Variance"))
    ]
    warnings = [*_poor_fit(diagrams[0]), *filter(None, [result.reason[0].item()])]
    if (h_min := float(result.h_min[0])) <= 0:
        warnings.append(
            f"The trace is too rough for this method (h_min = {h_min:.2f}), so c1 and c2 are "
            f"biased. Set gamma={math.floor(2 * (method.gamma - h_min)) / 2 + 0.5:g} or more."
        )
    numbers = f"c1 = {result.c1[0]:z.2f} and c2 = {result.c2[0]:z.3f}."
    return Reading(numbers, diagrams, warnings, WAVELET_CENTRE)


def _leaders(
    method: Any, x: Floats, sfreq: float, labels: Sequence[str], looking: Looking
) -> Reading:
    result = method.estimate(
        _with_surrogates(x, looking), sfreq, q=np.arange(-5.0, 6.0), resamples=0
    )
    _exists(result.c1[0], result.reason[0])
    reading = _cumulants(method, x, sfreq, labels, result, skip_nan=False)
    return replace(
        reading,
        verdict=f"{reading.verdict} {_against_surrogates('c2', result.c2, -1)}",
        spectrum=Spectrum(("h", "D(h)"), result.h, result.D),
    )


def _masked_leaders(method: Any, x: Floats, sfreq: float, labels: Sequence[str]) -> Reading:
    if method.resamples:
        raise InputError("The bootstrap needs an unbroken epoch. Set resamples to 0.")

    def reached(rows: Floats, octaves: tuple[int, int]) -> Floats:
        c1 = method.estimate(rows, sfreq, octaves=octaves, skip_nan=True).c1
        return np.where(np.isnan(c1), np.nan, octaves[1])

    first, last = method.estimate(x, sfreq).octaves
    (last,) = with_fewer_octaves(reached, x, (first, last))
    if np.isnan(last):
        raise InputError(TOO_LITTLE_LEFT)
    result = method.estimate(x, sfreq, octaves=(first, int(last)), skip_nan=True)
    reading = _cumulants(method, x, sfreq, labels, result, skip_nan=True)
    verdict = f"{reading.verdict} Multifractality is tested only in windows without artefacts."
    return replace(reading, verdict=verdict)


def _boxes(
    title: str,
    axis: str,
    names: Sequence[str],
    own: tuple[Any, Floats],
    wide: tuple[Any, Floats],
) -> Diagram:
    """From the sizes and natural logarithms (sizes × lines) of the fit, and of a wider range."""
    octaves = np.log2(np.asarray(own[0], float))
    fit = fit_line(octaves, own[1] / math.log(2), axis=0)
    every, first = np.unique(
        np.log2(np.concatenate([own[0], wide[0]]).astype(float)), return_index=True
    )
    values = np.vstack([own[1], wide[1]])[first] / math.log(2)
    return Diagram("boxes", title, axis, every, names, values, (octaves.min(), octaves.max()), fit)


def _shown(q: Floats) -> tuple[list[int], list[str]]:
    columns = [n for n, order in enumerate(q) if order in SHOWN_Q]
    return columns, [f"q = {q[n]:g}" for n in columns]


def _chhabra_jensen(
    method: Any, x: Floats, sfreq: float, labels: Sequence[str], looking: Looking
) -> Reading:
    result = method.estimate(_with_surrogates(x, looking), sfreq)
    _exists(result.width[0], result.reason[0])
    wide = replace(method, scales=(1, int(math.log2(x.shape[-1])))).estimate(x[0], sfreq)
    columns, names = _shown(result.q)
    diagram = _boxes(
        "Weighted log box masses: a slope is α(q)",
        "Σ μ log₂ P",
        names,
        (result.sizes, result.sums_alpha[0][:, columns]),
        (wide.sizes, wide.sums_alpha[:, columns]),
    )
    kept, n = int(result.n_kept[0]), len(result.q)
    warnings = [f"Poor fit: only {kept} of the {n} orders q fit a line."] if 2 * kept < n else []
    verdict = (
        f"the width is {result.width[0]:.2f} and the height {result.height[0]:.2f}, from {kept} of "
        f"{n} orders q. {_against_surrogates('width', result.width)}"
    )
    alpha, f = (np.where(result.kept, values, np.nan) for values in (result.alpha, result.f))
    return Reading(verdict, [diagram], warnings, spectrum=Spectrum(("α", "f(α)"), alpha, f))


def _fluctuations(
    method: Any, x: Floats, sfreq: float, labels: Sequence[str], looking: Looking
) -> Reading:
    result = method.estimate(_with_surrogates(x, looking), sfreq)
    _exists(result.width[0], result.reason[0])
    wide = replace(method, sizes=(4, x.shape[-1] // 2)).estimate(x[0], sfreq)
    columns, names = _shown(result.q)
    diagram = _boxes(
        "Fluctuations: a slope is h(q)",
        "log₂ F(q) (µV)",
        names,
        (result.sizes, result.log_fluctuations[0][:, columns]),
        (wide.sizes, wide.log_fluctuations[:, columns]),
    )
    verdict = (
        f"the DFA exponent h(2) is {result.h[0, result.q == 2][0]:.2f} and the width is "
        f"{result.width[0]:.2f}. {_against_surrogates('width', result.width)}"
    )
    spectrum = Spectrum(("α", "f(α)"), result.alpha, result.f)
    return Reading(verdict, [diagram], _poor_fit(diagram), spectrum=spectrum)


def _dfa(method: Any, x: Floats, sfreq: float, labels: Sequence[str], looking: Looking) -> Reading:
    result = method.estimate(x[0], sfreq)
    _exists(result.alpha, result.reason)
    wide = replace(method, sizes=(4, x.shape[-1] // 2)).estimate(x[0], sfreq)
    points = [(each.sizes, each.log_fluctuations[:, None]) for each in (result, wide)]
    diagram = _boxes("Fluctuation: the slope is α", "log₂ F (µV)", labels, *points)
    return Reading(f"the DFA exponent α is {result.alpha:.2f}.", [diagram], _poor_fit(diagram))


def _higuchi(
    method: Any, x: Floats, sfreq: float, labels: Sequence[str], looking: Looking
) -> Reading:
    result = method.estimate(x[0], sfreq)
    _exists(result.dimension, result.reason)
    wide = replace(method, kmax=max(method.kmax, min(64, x.shape[-1] // 4))).estimate(x[0], sfreq)
    points = [(each.steps, each.log_lengths[:, None]) for each in (result, wide)]
    diagram = _boxes("Curve length: the slope is −D", "log₂ L (µV)", labels, *points)
    return Reading(
        f"the Higuchi dimension is {result.dimension:.2f}.", [diagram], _poor_fit(diagram)
    )


def _stationplot(
    method: Any, x: Floats, sfreq: float, labels: Sequence[str], looking: Looking
) -> Reading:
    from scipy.spatial import ConvexHull

    flat, solid = (replace(method, dimensions=n).estimate(x[0], sfreq) for n in (2, 3))
    _exists(flat.area, flat.reason)
    verdict = (
        f"the StationPlot of order {method.order} has an area of {flat.area:,.0f} µV², a "
        f"perimeter of {flat.perimeter:,.0f} µV, circularity {flat.circularity:.2f} and aspect "
        f"ratio {flat.aspect_ratio:.1f}."
    )
    points = station_points(x[0], method.order, 2)
    hulls = [Hull(points, ConvexHull(points).vertices)]
    if np.isfinite(solid.area):
        verdict += (
            f" In 3-D its volume is {solid.area:,.0f} µV³, its sphericity {solid.circularity:.2f}."
        )
        points = station_points(x[0], method.order, 3)
        hulls.append(Hull(points, ConvexHull(points).simplices))
    return Reading(verdict, hulls=hulls)


class Reader(NamedTuple):
    read: Callable[[Any, Floats, float, Sequence[str], Looking], Reading]
    # The method's settings that fit these octaves, in a window of so many samples.
    settings_for: Callable[[tuple[int, int], int], dict[str, Any]]
    # For a window with NaN where it is masked. None if the estimator needs an unbroken epoch.
    read_masked: Callable[[Any, Floats, float, Sequence[str]], Reading] | None = None


def _as_octaves(fit: tuple[int, int], n_times: int) -> dict[str, Any]:
    return {"octaves": fit}


def _as_sizes(fit: tuple[int, int], n_times: int) -> dict[str, Any]:
    return {"sizes": (2 ** fit[0], 2 ** fit[1])}


def _as_scales(fit: tuple[int, int], n_times: int) -> dict[str, Any]:
    return {"scales": tuple(int(math.log2(n_times)) - octave for octave in reversed(fit))}


READERS = {
    "eigenwavelet": Reader(_eigenwavelet, _as_octaves, _masked_eigenwavelet),
    "wavelet_leaders": Reader(_leaders, _as_octaves, _masked_leaders),
    "chhabra_jensen": Reader(_chhabra_jensen, _as_scales),
    "mfdfa": Reader(_fluctuations, _as_sizes),
    "mfdma": Reader(_fluctuations, _as_sizes),
    "dfa": Reader(_dfa, _as_sizes),
    "higuchi": Reader(_higuchi, lambda fit, n_times: {"kmax": 2 ** fit[1]}),
    "stationplot": Reader(_stationplot, lambda fit, n_times: {}),
}
