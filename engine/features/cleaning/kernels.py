"""The compiled loops that measure each cell of a signal, and that blank the masked ones."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .cells import Kind, Kinds

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

PIECE = 16  # cells in which a highest and a lowest value are sought


@njit(nogil=True, cache=True)
def faults(rows: Floats, edges: Integers, flat_run: int, clipped: int, kinds: Kinds) -> None:
    """Missing, flat and clipped cells, by the rules of `quality.flag_windows`."""
    n_cells = len(edges) - 1
    for row in range(len(rows)):
        x, found = rows[row], kinds[row]
        start = 0  # of the run of equal values
        for cell in range(n_cells):
            missing = False
            for i in range(edges[cell], edges[cell + 1]):
                missing |= not abs(x[i]) < np.inf
                start = start if x[i] == x[start] else i
                if i - start + 1 >= flat_run and (i - start + 1 == flat_run or i == edges[cell]):
                    back = cell
                    while back >= 0 and edges[back + 1] > start and found[back] != Kind.FLAT.value:
                        found[back] = Kind.FLAT.value
                        back -= 1
            if missing:
                found[cell] = Kind.MISSING.value
        for first in range(0, n_cells, PIECE):
            _clipping(x, edges[first : first + PIECE + 1], clipped, found[first : first + PIECE])


@njit(nogil=True, cache=True)
def _clipping(x: Floats, edges: Integers, least: int, found: Kinds) -> None:
    low, high = np.inf, -np.inf
    for i in range(edges[0], edges[-1]):
        low, high = (x[i] if x[i] < low else low), (x[i] if x[i] > high else high)
    repeats = np.zeros(len(found), np.int64)
    for cell in range(len(found)):
        for i in range(max(edges[cell], 1), edges[cell + 1]):
            repeats[cell] += (x[i] == x[i - 1]) & ((x[i] == low) | (x[i] == high))
    if repeats.sum() >= least:
        for cell in range(len(found)):
            found[cell] = max(found[cell], Kind.CLIPPED.value if repeats[cell] else 0)


@njit(nogil=True, cache=True, fastmath={"contract"})
def measure(rows: Floats, edges: Integers, filters: Floats, lag: int, out: Floats) -> None:
    """For each row and cell: the power through two filters, and the largest step over `lag`.

    `filters` is 2 × 2 second-order sections, and `out` is 3 × rows × cells. A sample that is no
    number counts as the one before it.
    """
    (a, b), (c, d) = (filters[0, 0], filters[0, 1]), (filters[1, 0], filters[1, 1])
    for row in range(len(rows)):
        x = rows[row]
        sa = sb = sc = sd = (0.0, 0.0)
        last, level = np.nan, 0.0
        for cell in range(len(edges) - 1):
            first = second = step = 0.0
            for i in range(edges[cell], edges[cell + 1]):
                if abs(x[i]) < np.inf:
                    # From the first sample on, so that an offset does not set the filters ringing.
                    level += x[i] - last if last == last else 0.0
                    last = x[i]
                u, sa = _section(level, a, sa)
                u, sb = _section(u, b, sb)
                v, sc = _section(level, c, sc)
                v, sd = _section(v, d, sd)
                first, second = first + u * u, second + v * v
                change = abs(x[i] - x[max(i - lag, 0)])
                step = change if change > step else step
            n = max(1, edges[cell + 1] - edges[cell])
            out[0, row, cell], out[1, row, cell], out[2, row, cell] = first / n, second / n, step


@njit(nogil=True, cache=True, inline="always", fastmath={"contract"})
def _section(x: float, k: Floats, state: tuple[float, float]) -> tuple[float, tuple[float, float]]:
    y = k[0] * x + state[0]
    return y, (k[1] * x - k[4] * y + state[1], k[2] * x - k[5] * y)


@njit(nogil=True, cache=True)
def blank(block: Floats, kinds: Kinds, edges: Integers) -> None:
    """NaN into channels × windows × time. `edges` are those of each window's cells, within it."""
    for channel in range(kinds.shape[0]):
        for window in range(kinds.shape[1]):
            for cell in range(kinds.shape[2]):
                if kinds[channel, window, cell]:
                    block[channel, window, edges[window, cell] : edges[window, cell + 1]] = np.nan
