"""Logarithms of wavelet spectra and of their eigenvalues; NaN where only rounding error is left."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..signals import Floats, rounding_noise
from .eigenvalues import eigenvalues
from .kernel import SpectrumKernel
from .plan import Plan

# Eigenvalues are known to about 1e-16 of the largest, so one at this share still has four digits.
_SINGULAR = 1e-12

# Windows are taken together until their spectra hold this many values (a megabyte), which
# spreads the cost of each NumPy call without letting memory grow with the batch.
_CHUNK_VALUES = 2**17


@dataclass(frozen=True, eq=False)
class LogSpectra:
    """Base-2 logarithms for some windows. The axes are window, octave and channel or rank."""

    cross: Floats
    plain: Floats
    corrected: Floats
    finite: NDArray[np.bool_]
    """For each window, whether all its samples are numbers."""


def log_spectra(signals: NDArray[Any], plan: Plan) -> Iterator[LogSpectra]:
    """The spectra of (..., channels, time), a few windows at a time in the batch's order."""
    kernel = SpectrumKernel(plan)
    matrix = (plan.n_channels, plan.n_channels)
    n_blocks = [plan.blocks(j)[0] for j in range(1, plan.last + 1)]
    per_chunk = max(1, _CHUNK_VALUES // ((plan.last + sum(n_blocks)) * plan.n_channels**2))
    windows = (signals[index] for index in np.ndindex(signals.shape[:-2]))
    while chunk := list(islice(windows, per_chunk)):
        whole = np.empty((len(chunk), plan.last, *matrix))
        blocks = [np.empty((len(chunk), n, *matrix)) for n in n_blocks]
        for w, window in enumerate(chunk):
            kernel.fill(window, whole[w], [octave[w] for octave in blocks])
        noise = np.array([rounding_noise(window) for window in chunk])
        yield _logarithms(whole, blocks, noise, plan)


def _logarithms(whole: Floats, blocks: list[Floats], noise: Floats, plan: Plan) -> LogSpectra:
    floor = power_floor(noise, plan)
    power = np.diagonal(whole, axis1=-2, axis2=-1)
    # A bad sample reaches the power, unless it is an odd last one; then it reaches the floor.
    finite = np.isfinite(np.maximum(power, floor).max(axis=1))
    usable = finite[:, None] & (power > floor)
    cross = log2_above(np.abs(whole), 0.0)
    cross[~(usable[..., :, None] & usable[..., None, :])] = np.nan

    highest_floor = floor.max(axis=-1)
    plain = log2_eigenvalues(whole, highest_floor)
    corrected = plain.copy()
    for j in range(plan.reference - 1):
        corrected[:, j] = log2_eigenvalues(blocks[j], highest_floor[:, j, None]).mean(axis=1)
    corrected[np.isnan(plain)] = np.nan
    return LogSpectra(cross, plain, corrected, finite=finite.all(axis=-1))


def power_floor(noise: Floats, plan: Plan) -> Floats:
    """The power that rounding noise of shape (..., M) reaches, as (..., octaves, M).

    The transform doubles the power of a constant at each octave, and its rounding error with it.
    """
    growth = 2.0 ** np.arange(1, plan.last + 1)
    with np.errstate(over="ignore", under="ignore"):
        floor: Floats = np.square(noise)[..., None, :] * growth[:, None]
    return floor


def log2_above(values: Floats, floor: Floats | float) -> Floats:
    """log2 of the finite values that exceed `floor`, and NaN for the others."""
    return np.log2(np.where((values > floor) & (values < np.inf), values, np.nan))


def log2_eigenvalues(spectra: Floats, floor: Floats | float) -> Floats:
    """log2 of each matrix's ascending eigenvalues; all NaN if it is singular or not finite."""
    values = eigenvalues(spectra)
    regular = values[..., 0] > np.maximum(_SINGULAR * values[..., -1], floor)
    return np.log2(np.where(regular[..., None], values, np.nan))
