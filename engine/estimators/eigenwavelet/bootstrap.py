"""Intervals and tests for eigen-wavelet exponents, by resampling runs of wavelet coefficients."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...patience import stop_if_unwanted
from ..signals import Floats, rounding_noise
from ..wavelets import details
from .equality import equality_tests
from .plan import Plan
from .spectra import log2_above, log2_eigenvalues, power_floor

_FEWEST_RUNS = 4
_CHUNK_VALUES = 2**16  # short octaves are resampled several times at once, up to this size
# Short runs, and octaves drawn apart, miss some dependence. On fractional Brownian motion, limits
# that hold 95 % of the estimates lie up to this much further out than the replicates' own.
_WIDENING = 1.25


@dataclass(frozen=True, eq=False)
class EigenWaveletBootstrap:
    """R replicates of M exponents, and what follows from them. Leading axes are the batch.

    A resample of very few coefficients can be singular. Its replicate is NaN and is left out of
    the intervals and tests, which are NaN themselves once that befalls half of the replicates.
    """

    h_eigen: Floats
    """(..., R, M)"""
    h_univariate: Floats
    """(..., R, M)"""
    interval_eigen: Floats
    """(..., M, 2): 95 % limits for the sampling error, from the replicates' spread, widened.

    They do not allow for the estimator's bias. On fBm they hold the true H in 65-99 % of windows
    from octave 3, and seldom from octave 1. `docs/estimators.md` gives the measured levels.
    """
    interval_univariate: Floats
    """(..., M, 2), likewise."""
    p_equal: Floats
    """(...): chi-square test that all of `h_eigen` are equal. It needs R > M."""
    p_neighbours: Floats
    """(..., M - 1): tests of the gaps between the sorted `h_eigen`."""
    p_pairs: Floats
    """(..., M (M - 1) / 2): tests of the ranks a < b, in the order of `numpy.triu_indices`."""
    groups: NDArray[np.int64]
    """(..., M): labels from 1 for the sorted `h_eigen`, at a false discovery rate of 5 %.

    They are 0 where there is no test.
    """


def block_bootstrap(
    signals: NDArray[Any],
    plan: Plan,
    *,
    h_eigen: Floats,
    h_univariate: Floats,
    resamples: int,
    seed: int,
) -> EigenWaveletBootstrap:
    """Resample each window of (..., channels, time), whose estimates are given."""
    batch, m = signals.shape[:-2], plan.n_channels
    result = EigenWaveletBootstrap(
        h_eigen=np.full((*batch, resamples, m), np.nan),
        h_univariate=np.full((*batch, resamples, m), np.nan),
        interval_eigen=np.full((*batch, m, 2), np.nan),
        interval_univariate=np.full((*batch, m, 2), np.nan),
        p_equal=np.full(batch, np.nan),
        p_neighbours=np.full((*batch, m - 1), np.nan),
        p_pairs=np.full((*batch, m * (m - 1) // 2), np.nan),
        groups=np.zeros((*batch, m), dtype=np.int64),
    )
    for w in np.ndindex(batch):
        # Silenced, a channel without an estimate gives NaN replicates and disturbs no other.
        window = np.where(np.isnan(h_univariate[w])[:, None], 0, signals[w])
        # Each window starts from the seed, so that its place in a batch does not matter.
        univariate, eigen = _replicates(window, plan, resamples, np.random.default_rng(seed))
        result.h_univariate[w] = univariate
        result.interval_univariate[w] = _intervals(h_univariate[w], univariate)
        if np.isnan(h_eigen[w]).any():
            continue
        result.h_eigen[w] = eigen
        result.interval_eigen[w] = _intervals(h_eigen[w], eigen)
        if (usable := _usable(eigen)) is not None:
            tests = equality_tests(h_eigen[w], usable)
            result.p_equal[w] = tests.p_equal
            result.p_neighbours[w] = tests.p_neighbours
            result.p_pairs[w] = tests.p_pairs
            result.groups[w] = tests.groups
    return result


def _replicates(
    window: NDArray[Any], plan: Plan, resamples: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Replicates of the univariate and of the bias-corrected exponents."""
    floors = power_floor(rounding_noise(window), plan)
    log2_power, log2_eigen = np.full((2, resamples, plan.last, plan.n_channels), np.nan)
    for j, detail in enumerate(details(window, plan.filters, plan.last)):
        if j + 1 < plan.first:
            continue
        # With time first, drawing a coefficient copies all its channels in one piece.
        coefficients = np.ascontiguousarray(detail.T)
        n_blocks, length = plan.blocks(j + 1)
        step = max(1, _CHUNK_VALUES // detail.size)
        for start in range(0, resamples, step):
            stop_if_unwanted()
            rows = slice(start, min(start + step, resamples))
            draws = _draw(plan.counts[j], plan.filters.length, rows.stop - start, rng)
            drawn = coefficients.take(draws, axis=0)
            blocks = drawn[:, : n_blocks * length].reshape(len(drawn), n_blocks, length, -1)
            products = blocks.mT @ blocks
            rest = np.square(drawn[:, n_blocks * length :]).sum(axis=1)
            energy = np.diagonal(products, axis1=-2, axis2=-1).sum(axis=1) + rest
            log2_power[rows, j] = log2_above(energy / draws.shape[1], floors[j])
            if j < plan.reference:
                by_block = log2_eigenvalues(products / length, floors[j].max())
                log2_eigen[rows, j] = by_block.mean(axis=1)
    return (
        plan.exponent(plan.fit(log2_power, plan.last).slope),
        plan.exponent(plan.fit(log2_eigen, plan.reference).slope),
    )


def _draw(count: int, run: int, resamples: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """For each resample, at least `count` positions, in runs that keep neighbours together."""
    if 2 * run > count:
        run = (count + 2) // 4
    n_runs = max(_FEWEST_RUNS, -(-count // run))
    starts = rng.integers(count - run, size=(resamples, n_runs, 1), endpoint=True)
    return (starts + np.arange(run)).reshape(resamples, -1)


def _usable(replicates: Floats) -> Floats | None:
    """The replicates without NaN, if they are the majority."""
    complete: Floats = replicates[~np.isnan(replicates).any(axis=1)]
    return complete if 2 * len(complete) > len(replicates) else None


def _intervals(h: Floats, replicates: Floats) -> Floats:
    """Limits around `h`. Repeated coefficients bias the replicates, so only their spread counts."""
    limits = np.full((len(h), 2), np.nan)
    for m in range(len(h)):
        if (usable := _usable(replicates[:, [m]])) is not None:
            limits[m] = h[m] + _WIDENING * np.quantile(usable - usable.mean(), [0.025, 0.975])
    return limits
