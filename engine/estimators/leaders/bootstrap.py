"""Intervals for the log-cumulants, by resampling circular blocks of leaders (Wendt et al. 2007)."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..signals import Floats
from .kernel import Chunk
from .plan import Plan

_CHUNK_DRAWS = 2**16
# The replicates miss what octaves and distant leaders share. On fractional Brownian motion,
# limits that hold 95 % of the estimates lie up to this much further out than theirs.
_WIDENING = 1.6


@dataclass(frozen=True, eq=False)
class LeaderBootstrap:
    """R replicates of the log-cumulants. Leading axes are the batch.

    Octaves are resampled independently and in short blocks, as in the authors' toolbox. That
    understates the spread: by about a quarter for c1 on 4,000 samples of fBm with H = 0.7.
    The replicates stay as they are, and `interval` is widened to make up for it.
    """

    c1: Floats
    """(..., R)"""
    c2: Floats
    """(..., R)"""
    c3: Floats
    """(..., R)"""
    interval: Floats
    """(..., 3, 2): 95 % limits for the sampling error of c1, c2 and c3.

    They do not allow for the estimator's bias. On fBm they hold the true c1 and c2 in 92-99 %
    of windows for H of 0.7 or more from octave 3, but can miss nearly always for a lower H or from
    octave 1. `docs/estimators.md` gives the measured levels.
    """


def summarise(estimates: Floats, replicates: Floats) -> LeaderBootstrap:
    """From (..., 3) and (..., 3, R). Resampling biases c2 and c3, so only its spread counts."""
    limits = np.moveaxis(np.quantile(replicates, [0.025, 0.975], axis=-1), 0, -1)
    interval = estimates[..., None] + _WIDENING * (limits - replicates.mean(axis=-1)[..., None])
    c1, c2, c3 = np.moveaxis(replicates, -2, 0)
    return LeaderBootstrap(c1, c2, c3, interval)


def resample(chunk: Chunk, plan: Plan, resamples: int, seed: int) -> Floats:
    """Replicates of the exponents of the chunk's cumulants, as (rows, 3, R)."""
    # Every window gets the same draws, so that its place in a batch does not matter.
    rng = np.random.default_rng(seed)
    n_rows = len(chunk.logs)
    cumulants = np.empty((plan.last - plan.first + 1, n_rows, 3, resamples))
    for j, logs in enumerate(chunk.octaves(plan.first), plan.first - 1):
        n = logs.shape[1]
        length = plan.filters.length
        while n < 2 * length:
            length //= 2
        n_blocks = -(-n // length)
        means = chunk.cumulants[:, 0, j].copy()
        moments = np.empty((n_rows, n, 3))
        _block_moments(logs - means[:, None], length, moments)
        at_once = max(1, _CHUNK_DRAWS // n_blocks)
        for done in range(0, resamples, at_once):
            size = min(at_once, resamples - done), n_blocks
            starts = rng.integers(n, size=size, dtype=np.uint32)
            _replicate(moments, means, starts, done, cumulants[j - plan.first + 1])
    return plan.exponent(np.moveaxis(cumulants, 0, -1))


@njit(nogil=True, cache=True, error_model="numpy")
def _block_moments(deviations: Floats, length: int, moments: Floats) -> None:
    """The mean first, second and third power in the block that starts at each leader.

    A replicate then adds three numbers for each block that it draws, and reads no leader.
    """
    n = deviations.shape[1]
    for w in range(len(deviations)):
        for start in range(n):
            first = second = third = 0.0
            for k in range(start, start + length):
                value = deviations[w, k if k < n else k - n]
                first += value
                second += value * value
                third += value * value * value
            moments[w, start, 0] = first / length
            moments[w, start, 1] = second / length
            moments[w, start, 2] = third / length


@njit(nogil=True, cache=True, error_model="numpy")
def _replicate(
    moments: Floats, means: Floats, starts: NDArray[np.uint32], done: int, cumulants: Floats
) -> None:
    """The cumulants of the replicates from number `done` on, one for each row of `starts`."""
    n_blocks = starts.shape[1]
    for w in range(len(moments)):
        for r in range(len(starts)):
            first = second = third = 0.0
            for block in range(n_blocks):
                start = starts[r, block]
                first += moments[w, start, 0]
                second += moments[w, start, 1]
                third += moments[w, start, 2]
            first, second, third = first / n_blocks, second / n_blocks, third / n_blocks
            cumulants[w, 0, done + r] = means[w] + first
            cumulants[w, 1, done + r] = second - first * first
            cumulants[w, 2, done + r] = third - first * (3 * second - 2 * first * first)
