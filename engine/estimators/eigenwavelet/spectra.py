"""Logarithms of wavelet spectra and of their eigenvalues; NaN where only rounding error is left."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..signals import Floats, rounding_noise
from .eigenvalues import eigenvalues
from .kernel import SpectrumKernel, is_read_in_place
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
    n_matrices = plan.last - plan.finest + 1 + kernel.first_blocks[-1]
    copied = 0 if is_read_in_place(signals) else plan.n_channels * signals.shape[-1]
    per_chunk = _CHUNK_VALUES // max(n_matrices * plan.n_channels**2, copied)
    per_chunk, stacks = max(1, per_chunk), signals[None] if signals.ndim == 2 else signals
    for index in np.ndindex(stacks.shape[:-3]):
        for first in range(0, stacks.shape[-3], per_chunk):
            chunk = stacks[index][first : first + per_chunk]
            whole, blocks = kernel.spectra(chunk)
            yield _logarithms(whole, blocks, kernel.first_blocks, rounding_noise(chunk), plan)


def _logarithms(
    whole: Floats, blocks: Floats, first_blocks: NDArray[np.intp], noise: Floats, plan: Plan
) -> LogSpectra:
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
    floors = np.repeat(highest_floor, np.diff(first_blocks), axis=1)
    by_block = log2_eigenvalues(blocks, floors)
    for j in range(plan.reference - plan.finest):
        corrected[:, j] = by_block[:, first_blocks[j] : first_blocks[j + 1]].mean(axis=1)
    corrected[np.isnan(plain)] = np.nan
    return LogSpectra(cross, plain, corrected, finite=finite.all(axis=-1))


def power_floor(noise: Floats, plan: Plan) -> Floats:
    """The power that rounding noise of shape (..., M) reaches, as (..., octaves, M).

    The transform doubles the power of a constant at each octave, and its rounding error with it.
    """
    growth = 2.0 ** np.arange(plan.finest, plan.last + 1)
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
