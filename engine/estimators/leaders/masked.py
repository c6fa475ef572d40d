"""The cumulants of the leaders that lie clear of masked samples.

A leader rests on seven times its own length of signal, which in a short window nearly always
reaches a mask. So the mask is bridged by a straight line, which has no coefficients of its own, and
a leader is skipped if one of the three dyadic intervals that define it touches the mask.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..signals import Floats
from .plan import FEWEST_LEADERS, Plan


@njit(nogil=True, cache=True)
def bridged(rows: Floats) -> Floats:
    """A row that is all NaN stays so."""
    out = rows.copy()
    for x in out:
        last = -1  # that is a number
        for i in range(len(x)):
            if x[i] == x[i]:
                for k in range(last + 1, i):
                    x[k] = (
                        x[i] if last < 0 else x[last] + (x[i] - x[last]) * (k - last) / (i - last)
                    )
                last = i
        x[last + 1 :] = x[last]
    return out


def masked_cumulants(rows: Floats, logs: Floats, edges: NDArray[np.int64], plan: Plan) -> Floats:
    """As `Chunk.cumulants`, from the `logs` of the `rows` once they were bridged."""
    low, high = (
        np.square(taps) @ np.arange(len(taps)) for taps in (plan.filters.low, plan.filters.high)
    )
    # Where the energy of each octave's first coefficient is centred, in samples.
    scales = 2.0 ** (plan.octaves - 1)
    cumulants = np.full((len(rows), 3, plan.last), np.nan)
    _cumulants(rows, logs, edges, low * (scales - 1) + high * scales, cumulants)
    return cumulants


@njit(nogil=True, cache=True, error_model="numpy")
def _cumulants(
    rows: Floats, logs: Floats, edges: NDArray[np.int64], centres: Floats, out: Floats
) -> None:
    n_times = rows.shape[1]
    n_masked, kept = np.zeros(n_times + 1, np.int64), np.empty(n_times)
    for row in range(len(rows)):
        for i in range(n_times):
            n_masked[i + 1] = n_masked[i] + (rows[row, i] != rows[row, i])
        for j in range(len(centres)):
            values, step, n = logs[row, edges[j] : edges[j + 1]], 2 << j, 0
            for k in range(len(values)):
                start = int(centres[j] + (k - 0.5) * step)
                if n_masked[min(start + 3 * step, n_times)] == n_masked[max(start, 0)]:
                    kept[n] = values[k]
                    n += 1
            if n >= FEWEST_LEADERS:
                mean = kept[:n].mean()
                deviations = kept[:n] - mean
                # A variance is the lower the fewer its terms, so that is made up for.
                fewer = (1 - 1 / len(values)) / (1 - 1 / n)
                out[row, 0, j] = mean
                out[row, 1, j] = np.mean(deviations**2) * fewer
                out[row, 2, j] = np.mean(deviations**3)
