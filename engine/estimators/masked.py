"""What the estimators share that skip masked samples, which reach them as NaN."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .signals import Floats

FEWEST_OCTAVES = 3


def with_fewer_octaves(
    estimate: Callable[[Floats, tuple[int, int]], Floats], signals: Floats, octaves: tuple[int, int]
) -> Floats:
    """Where a mask leaves the coarsest octave too little, the fit ends one earlier.

    That is what too short a window does too. `estimate` gives a row for each of the signals, which
    starts with NaN if it has failed.
    """
    found = estimate(signals, octaves)
    for last in range(octaves[1] - 1, octaves[0] + FEWEST_OCTAVES - 2, -1):
        failed = np.flatnonzero(np.isnan(found.reshape(len(found), -1)[:, 0]))
        if len(failed := failed[partly_masked(signals[failed])]):
            found[failed] = estimate(signals[failed], (octaves[0], last))
    return found


def partly_masked(signals: Floats) -> NDArray[np.bool_]:
    """For each along the first axis."""
    missing = np.isnan(signals).reshape(len(signals), int(np.prod(signals.shape[1:])))
    return np.asarray(missing.any(axis=1) & ~missing.all(axis=1))
