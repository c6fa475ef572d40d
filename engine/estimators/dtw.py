"""Dynamic time warping: the least summed cost of any alignment of two series.

A step costs |a − b| to the `power`, and a diagonal step `diagonal` times that. The thesis's
equation 6.4 has a diagonal of 1. The default of R's dtw package, which it lists, has 2. Series
of several channels are time × channels, and a step costs the sum over those.
"""

from collections.abc import Sequence

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]

STEP_PATTERNS = {"symmetric1": 1.0, "symmetric2": 2.0}  # the weight of the diagonal


def distances(
    series: Sequence[Floats], *, diagonal: float = 1.0, power: int = 1, window: int | None = None
) -> Floats:
    """Between all pairs of series. A `window` keeps the alignment that near to the diagonal."""
    edges = np.cumsum([0, *map(len, series)])
    totals: Floats = _all_pairs(
        np.concatenate(series).reshape(edges[-1], -1),
        edges,
        diagonal,
        power == 2,
        window or int(edges[-1]),
    )
    return totals ** (1 / power)


def distances_of_draws(draws: Floats, edges: NDArray[np.int64], *, diagonal: float) -> Floats:
    """Draws × series × series, for many sets of series that have the same lengths.

    A row of `draws` holds one set end to end, cut at the `edges`. Power is 1.
    """
    lanes = np.ascontiguousarray(np.moveaxis(np.atleast_3d(draws), 0, -1), np.float32)
    return np.asarray(_all_pairs_in_lanes(lanes, edges, np.float32(diagonal)), np.float64).T


def warped_onto(target: Floats, series: Floats, *, diagonal: float = 1.0) -> Floats:
    """For each point of `target`, the mean of the points of `series` that are aligned with it."""
    warped: Floats = _warp(target, series, diagonal)
    return warped


@njit(nogil=True, cache=True)
def _all_pairs(
    values: Floats, edges: NDArray[np.int64], diagonal: float, squared: bool, window: int
) -> Floats:
    n = len(edges) - 1
    totals = np.zeros((n, n))
    row = np.empty(np.diff(edges).max() + 1)
    for first in range(n):
        a = values[edges[first] : edges[first + 1]]
        for second in range(first):
            b = values[edges[second] : edges[second + 1]]
            row[:] = np.inf  # row[j + 1] is the total at column j
            for i in range(len(a)):
                low = max(0, i - max(0, len(a) - len(b)) - window + 1)
                high = min(len(b), i + max(0, len(b) - len(a)) + window)
                corner, left = row[low], np.inf
                row[low] = np.inf
                if i == 0:  # the first cell counts once, whatever the diagonal weighs
                    left = 0.0
                inside, totals_inside = b[low:high], row[low + 1 : high + 1]
                for j in range(len(inside)):
                    cost = 0.0
                    for channel in range(values.shape[1]):
                        step = abs(a[i, channel] - inside[j, channel])
                        cost += step * step if squared else step
                    above = totals_inside[j]
                    left = min(min(corner + diagonal * cost, above + cost), left + cost)
                    totals_inside[j], corner = left, above
            totals[first, second] = totals[second, first] = row[len(b)]
    return totals


@njit(nogil=True, cache=True, fastmath=True)
def _all_pairs_in_lanes(
    values: NDArray[np.float32], edges: NDArray[np.int64], diagonal: np.float32
) -> NDArray[np.float32]:
    """One alignment is a chain of dependent steps, but the draws can take theirs together."""
    n, n_lanes = len(edges) - 1, values.shape[2]
    costs = np.zeros(n_lanes, np.float32)  # of all channels but the first
    totals = np.zeros((n, n, n_lanes), np.float32)
    before = np.empty((np.diff(edges).max() + 1, n_lanes), np.float32)
    now, never = before.copy(), np.float32(1e30)
    for first in range(n):
        for second in range(first):
            length = edges[second + 1] - edges[second]
            before[: length + 1] = never
            for i in range(edges[first], edges[first + 1]):
                now[0] = 0 if i == edges[first] else never
                for j in range(length):
                    k = edges[second] + j
                    for channel in range(1, values.shape[1]):
                        for lane in range(n_lanes):
                            step = abs(values[i, channel, lane] - values[k, channel, lane])
                            costs[lane] = step + (costs[lane] if channel > 1 else 0)
                    for lane in range(n_lanes):
                        cost = abs(values[i, 0, lane] - values[k, 0, lane]) + costs[lane]
                        straight = min(before[j + 1, lane], now[j, lane]) + cost
                        now[j + 1, lane] = min(before[j, lane] + diagonal * cost, straight)
                now[0] = never
                before, now = now, before
            totals[first, second] = totals[second, first] = before[length]
    return totals


@njit(nogil=True, cache=True)
def _warp(a: Floats, b: Floats, diagonal: float) -> Floats:
    totals = np.full((len(a) + 1, len(b) + 1), np.inf)
    totals[1, 0] = 0.0
    for i in range(len(a)):
        for j in range(len(b)):
            cost = abs(a[i] - b[j])
            corner = np.inf if j == 0 else totals[i, j]
            straight = min(totals[i, j + 1], totals[i + 1, j]) + cost
            totals[i + 1, j + 1] = min(corner + diagonal * cost, straight)
    sums, counts = np.zeros(len(a)), np.zeros(len(a))
    i, j = len(a) - 1, len(b) - 1
    while True:
        sums[i] += b[j]
        counts[i] += 1
        if i == 0 and j == 0:
            return sums / counts
        extra = (diagonal - 1) * abs(a[i] - b[j])
        if i and j and totals[i, j] + extra <= min(totals[i, j + 1], totals[i + 1, j]):
            i, j = i - 1, j - 1
        elif j == 0 or totals[i, j + 1] <= totals[i + 1, j]:
            i -= 1
        else:
            j -= 1
