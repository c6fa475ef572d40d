"""Each channel's own exponent, without the cost and the limits of the matrix of all channels."""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..signals import Floats, rounding_noise
from .plan import make_plan
from .spectra import log2_above, power_floor


def h_univariate(
    signals: NDArray[Any], *, octaves: tuple[int, int], wavelet: str, weights: str
) -> Floats:
    """From (..., time): what `eigenwavelet` gives for each signal alone."""
    plan = make_plan(1, signals.shape[-1], octaves=octaves, wavelet=wavelet, weights=weights)
    rows = np.ascontiguousarray(signals, np.float64).reshape(-1, signals.shape[-1])
    power = np.empty((len(rows), plan.last))
    _mean_squares(rows, plan.filters.low, plan.filters.high, np.array(plan.counts), power)
    floor = power_floor(rounding_noise(rows)[:, None], plan)[..., 0]
    slope = plan.fit(log2_above(power, floor), plan.last).slope
    return plan.exponent(slope).reshape(signals.shape[:-1])


@njit(nogil=True, cache=True)
def _mean_squares(
    rows: Floats,
    low: tuple[float, ...],
    high: tuple[float, ...],
    counts: NDArray[np.int64],
    power: Floats,
) -> None:
    source, smooth, rough = np.empty((3, rows.shape[1]))
    for row in range(len(rows)):
        source[:] = rows[row]
        for j, n in enumerate(counts):
            for k in range(n):
                approximation = detail = 0.0
                for m in range(len(low)):
                    approximation += low[m] * source[2 * k + m]
                    detail += high[m] * source[2 * k + m]
                smooth[k], rough[k] = approximation, detail
            power[row, j] = np.sum(rough[:n] ** 2) / n
            source, smooth = smooth, source
