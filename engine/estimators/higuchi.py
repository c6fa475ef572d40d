"""The fractal dimension of a curve from its length at different steps.

Higuchi (1988), "Approach to an irregular time series on the basis of the fractal theory",
Physica D 31.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from .lanes import Batch, require_length, to_rows
from .regression import fit_line
from .signals import Floats, whole_number
from .vectors import LANES, if_above, load, splat, store

__all__ = ["HiguchiResult", "higuchi"]

PERIODIC = "The signal repeats exactly at one of the steps, so its curve has no length there."


@dataclass(frozen=True, eq=False)
class HiguchiResult:
    """Curve lengths at K steps, and their exponent. Leading axes are the batch."""

    dimension: Floats
    """(...): minus the slope of `log_lengths` against the logarithm of `steps`."""
    steps: NDArray[np.int64]
    """(K,): 1 to `kmax`, in samples."""
    log_lengths: Floats
    """(..., K): ln L(k), in the signal's unit."""
    reason: NDArray[np.str_]
    """(...): why a window's dimension is NaN, and "" where it is not."""


def higuchi(x: ArrayLike, *, kmax: int = 10) -> HiguchiResult:
    """Fractal dimension from how a curve's length shrinks with the step (Higuchi 1988).

    A smooth curve gives 1, white noise 2, and fractional Brownian motion 2 - H.

    Parameters
    ----------
    x
        Samples of shape (..., time), in any unit.
    kmax
        The longest step, in samples. Every step from 1 is fitted.

    Raises
    ------
    InputError
        If `x` is not an array of real numbers, or is shorter than twice `kmax`.
    SettingError
        If `kmax` is below 2.

    Examples
    --------
    >>> import fractaleeg as fe
    >>> path = fe.simulate.fbm(0.7, n_times=2**14, seed=1)
    >>> print(f"{fe.higuchi(path).dimension:.1f}")
    1.3
    """
    batch = Batch(x)
    kmax = whole_number("kmax", kmax, least=2)
    require_length(
        batch.n_times, 2 * kmax, f"Higuchi's dimension with kmax {kmax}", " or a lower kmax"
    )
    steps = np.arange(1, kmax + 1, dtype=np.int64)
    strides = np.empty((batch.size, kmax))
    for rows, lanes, _ in batch.chunks():
        chunk = np.empty((len(lanes), kmax, LANES))
        _mean_strides(lanes, chunk)
        to_rows(chunk, strides[rows])
    strides[strides <= batch.noise[:, None]] = np.nan
    log_lengths = np.log(strides * ((batch.n_times - 1) / steps**2))
    dimension = -fit_line(np.log(steps), log_lengths).slope
    log_lengths += np.log(batch.unit)[:, None]
    return HiguchiResult(
        dimension=batch.shaped(dimension),
        steps=steps,
        log_lengths=batch.shaped(log_lengths),
        reason=batch.reason({PERIODIC: np.isnan(dimension)}),
    )


@njit(nogil=True, cache=True)
def _mean_strides(lanes: Floats, strides: Floats) -> None:
    """For each step k, mean(abs(diff(x[m::k]))) averaged over the k starts m."""
    n_times, zero = lanes.shape[1], splat(0.0)
    for group in range(len(lanes)):
        x = lanes[group]
        for step in range(1, strides.shape[1] + 1):
            means = zero
            for start in range(step):
                n_strides = (n_times - 1 - start) // step
                total, before = zero, load(x, start * LANES)
                for k in range(1, n_strides + 1):
                    here = load(x, (start + k * step) * LANES)
                    rise, fall = here - before, before - here
                    total, before = total + if_above(rise, fall, rise, fall), here
                means = means + total / splat(n_strides)
            store(strides[group], (step - 1) * LANES, means / splat(step))
