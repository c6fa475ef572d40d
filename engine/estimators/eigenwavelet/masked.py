"""The exponents from the coefficients that touch no masked sample.

A masked sample is NaN, and the filters carry that to exactly the coefficients that it touches. The
octaves keep the weights of the whole window.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy  # which loads its slow parts on first use
from numba import njit
from numpy.typing import NDArray

from ..masked import with_fewer_octaves
from ..regression import LineFit
from ..signals import Floats, rounding_noise
from .plan import Plan, make_plan
from .spectra import log2_above, log2_eigenvalues, power_floor

FEWEST_COEFFICIENTS = 2
SPARE_MOMENTS = 2  # in a block, beyond one for each channel


def h_univariate(
    signals: NDArray[Any], *, octaves: tuple[int, int], wavelet: str, weights: str
) -> Floats:
    """From (..., time). Without a mask, it is what `eigenwavelet` gives for each signal alone."""

    def estimate(rows: Floats, fitted: tuple[int, int]) -> Floats:
        plan = make_plan(1, rows.shape[1], octaves=fitted, wavelet=wavelet, weights=weights)
        return plan.exponent(plan.fit(_log2_variances(rows, plan), plan.last).slope)

    rows = np.ascontiguousarray(signals, np.float64).reshape(-1, signals.shape[-1])
    return with_fewer_octaves(estimate, rows, octaves).reshape(signals.shape[:-1])


def h_cross_and_eigen(
    windows: Floats, *, octaves: tuple[int, int], wavelet: str, weights: str
) -> tuple[Floats, Floats]:
    """From windows × channels × time. The eigenvalues skip a moment that is masked anywhere."""
    m, n_times = windows.shape[1:]
    whole = make_plan(m, n_times, octaves=octaves, wavelet=wavelet, weights=weights)

    def eigen(some: Floats, fitted: tuple[int, int]) -> Floats:
        plan = make_plan(m, n_times, octaves=fitted, wavelet=wavelet, weights=weights)
        logs = np.array([_log2_eigenvalues(window, plan) for window in some])
        return plan.exponent(plan.fit(logs, plan.reference).slope)

    cross = np.array([_log2_cross(window, whole) for window in windows])
    h_cross = whole.exponent(whole.fit(cross, whole.last).slope)
    return h_cross, with_fewer_octaves(eigen, windows, (whole.first, whole.reference))


class Lines(NamedTuple):
    """What one window's exponents are fitted to, for a diagram."""

    logs: Floats  # octaves from the first × lines
    fit: LineFit
    octaves: tuple[int, int]  # that were fitted; a channel's own line may end earlier


def univariate_lines(
    window: Floats, *, octaves: tuple[int, int], beyond: int, wavelet: str, weights: str
) -> Lines:
    """Those of `h_univariate`, from channels × time, with so many octaves `beyond` the fit."""
    planned = partial(make_plan, 1, window.shape[1], wavelet=wavelet, weights=weights)

    def lines(rows: Floats, fitted: tuple[int, int]) -> Floats:
        plan = planned(octaves=fitted)
        fit = plan.fit(_log2_variances(rows, plan), plan.last)
        return np.column_stack([fit.slope, fit.intercept])

    rows, whole = np.ascontiguousarray(window, np.float64), planned(octaves=octaves)
    fit = LineFit(*with_fewer_octaves(lines, rows, (whole.first, whole.last)).T)
    logs = _log2_variances(rows, planned(octaves=(whole.first, whole.last + beyond)))
    return Lines(logs.T, fit, (whole.first, whole.last))


def eigen_lines(window: Floats, *, octaves: tuple[int, int], wavelet: str, weights: str) -> Lines:
    """Those of the eigenvalue exponents. No octave beyond the fit fills a block."""
    m, n_times = window.shape
    planned = partial(make_plan, m, n_times, wavelet=wavelet, weights=weights)

    def reached(windows: Floats, fitted: tuple[int, int]) -> Floats:
        logs = _log2_eigenvalues(windows[0], planned(octaves=fitted))
        return np.array([fitted[1] if np.isfinite(logs[fitted[0] - 1 :, 0]).all() else np.nan])

    whole = planned(octaves=octaves)
    (last,) = with_fewer_octaves(reached, window[None], (whole.first, whole.reference))
    plan = whole if np.isnan(last) else planned(octaves=(whole.first, int(last)))
    logs = _log2_eigenvalues(window, planned(octaves=(1, plan.reference)))
    fit = plan.fit(logs[None], plan.reference)
    return Lines(logs, LineFit(fit.slope[0], fit.intercept[0]), (plan.first, plan.reference))


def _log2_variances(rows: Floats, plan: Plan) -> Floats:
    sums, kept = np.empty((2, len(rows), plan.last))
    _sum_squares(rows, plan.filters.low, plan.filters.high, np.array(plan.counts), sums, kept)
    kept[kept < FEWEST_COEFFICIENTS] = np.nan
    logs = log2_above(sums / kept, _floor(rows[:, None], plan)[..., 0])
    # The logarithm of a mean is the lower the fewer its terms, so that is made up for.
    logs += _log2_bias(np.array(plan.counts, float)) - _log2_bias(kept)
    return logs


def _log2_bias(n: Floats) -> Floats:
    """Of the mean of so many squares of Gaussian coefficients."""
    return np.asarray(scipy.special.digamma(n / 2) / np.log(2) - np.log2(n / 2))


def _floor(windows: Floats, plan: Plan) -> Floats:
    return power_floor(np.nan_to_num(rounding_noise(windows)), plan)


def _octaves(window: Floats, plan: Plan) -> list[Floats]:
    """Channels × coefficients at each."""
    details = np.empty((len(window), sum(plan.counts)))
    taps = plan.filters.low, plan.filters.high
    _details(np.ascontiguousarray(window), *taps, np.array(plan.counts), details)
    return np.split(details, np.cumsum(plan.counts)[:-1], axis=1)


def _log2_cross(window: Floats, plan: Plan) -> Floats:
    logs = np.full((plan.last, len(window), len(window)), np.nan)
    for j, details in list(enumerate(_octaves(window, plan)))[plan.first - 1 :]:
        known = np.isfinite(details)
        filled, pairs = np.where(known, details, 0.0), known @ known.T.astype(float)
        logs[j] = log2_above(
            np.abs(filled @ filled.T) / np.where(pairs < FEWEST_COEFFICIENTS, np.nan, pairs), 0.0
        )
    return logs


def _log2_eigenvalues(window: Floats, plan: Plan) -> Floats:
    """Every octave is cut into blocks as long as what is left of the reference octave."""
    m, floor = len(window), _floor(window, plan).max(axis=-1)
    logs = np.full((plan.reference, m), np.nan)
    kept = [d[:, np.isfinite(d).all(axis=0)] for d in _octaves(window, plan)[: plan.reference]]
    if (length := kept[-1].shape[1]) >= m + SPARE_MOMENTS:
        for j in range(plan.first - 1, plan.reference):
            blocks = kept[j][:, : kept[j].shape[1] // length * length].reshape(m, -1, length)
            spectra = blocks.swapaxes(0, 1) @ blocks.transpose(1, 2, 0) / length
            logs[j] = log2_eigenvalues(spectra, floor[j]).mean(axis=0)
    return logs


@njit(nogil=True, cache=True)
def _details(
    rows: Floats,
    low: tuple[float, ...],
    high: tuple[float, ...],
    counts: NDArray[np.int64],
    out: Floats,
) -> None:
    """Each row's coefficients, one octave after another."""
    source, smooth = np.empty(rows.shape[1]), np.empty(rows.shape[1])
    for row in range(len(rows)):
        source[:] = rows[row]
        done = 0
        for n in counts:
            rough = out[row, done : done + n]
            for k in range(n):
                approximation = detail = 0.0
                for m in range(len(low)):
                    approximation += low[m] * source[2 * k + m]
                    detail += high[m] * source[2 * k + m]
                smooth[k], rough[k] = approximation, detail
            source, smooth, done = smooth, source, done + n


@njit(nogil=True, cache=True)
def _sum_squares(
    rows: Floats,
    low: tuple[float, ...],
    high: tuple[float, ...],
    counts: NDArray[np.int64],
    sums: Floats,
    kept: Floats,
) -> None:
    details = np.empty((1, counts.sum()))
    for row in range(len(rows)):
        _details(rows[row : row + 1], low, high, counts, details)
        done = 0
        for j, n in enumerate(counts):
            total, n_known = 0.0, 0
            for value in details[0, done : done + n]:
                total += value * value if value == value else 0.0
                n_known += value == value
            sums[row, j], kept[row, j], done = total, n_known, done + n
