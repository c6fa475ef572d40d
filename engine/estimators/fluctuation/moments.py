"""Sums of the powers of box values: the partition function of a multifractal analysis.

Where the orders q are multiples of one step, each power is the one before times a ratio, and no
exponential is taken. Ratios are to the box that dominates the sum, so they cannot overflow.
"""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from ...errors import SettingError
from ..signals import Floats
from ..vectors import LANES, Vector, if_above, load, splat, store

Integers = NDArray[np.int64]

_LARGEST_ORDER = 1000
_RUNGS_PER_ORDER = 8  # beyond this many products for each order, an exponential is quicker


def as_orders(q: ArrayLike | None) -> Floats:
    """The option `q` as a new array: by default -15 to 15, as in França et al. (2018)."""
    if q is None:
        return np.arange(-15.0, 16.0)
    try:
        orders = np.array(q, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        orders = np.empty(0)
    if orders.ndim != 1 or not orders.size or not (np.abs(orders) <= _LARGEST_ORDER).all():
        raise SettingError(
            f"q is {q!r}. Use a list of numbers from -{_LARGEST_ORDER} to {_LARGEST_ORDER}."
        )
    # A grid from arange misses 0 and 1 by a rounding, and those orders have formulas of their own.
    whole = np.round(orders)
    return np.where(np.abs(orders - whole) < 1e-9, whole + 0.0, orders)


class Moments:
    """Moments of the orders `q`, at scales that have `counts` boxes each."""

    def __init__(self, q: Floats, counts: Integers) -> None:
        self._q = q
        self._bounds = np.concatenate([[0], np.cumsum(counts)])
        self._ladders = _ladders(q)

    def __call__(self, values: Floats) -> tuple[Floats, Floats]:
        """ln sum(v**q), and the mean of ln v weighted by v**q, as (groups, scales, Q, LANES).

        `values` is (groups, boxes, LANES), with the boxes of one scale after those of another.
        A value of zero leaves only the first result finite, and only for q > 0.
        """
        n_groups, n_scales = len(values), len(self._bounds) - 1
        ratios = np.empty((n_groups, 2, *values.shape[1:]))
        peaks = np.empty((n_groups, 2, n_scales, LANES))
        _ratios(values, self._bounds, ratios, peaks)
        sums, shifts, means = np.empty((3, n_groups, n_scales, len(self._q), LANES))
        with np.errstate(all="ignore"):
            logs, log_peaks = np.log(values), np.log(peaks)
            for step, columns, rungs in self._ladders:
                factors = ratios if step == 1 else ratios**step
                climbed = np.zeros((n_groups, n_scales, 2, np.abs(rungs).max() + 1, 2, LANES))
                _climb(factors, logs, self._bounds, climbed)
                _collect(climbed, log_peaks, self._q, columns, rungs, sums, shifts, means)
            np.log(sums, out=sums)
            sums += shifts
        return sums, means


def _ladders(q: Floats) -> list[tuple[float, Integers, Integers]]:
    """Steps that cover `q`, each with the positions that it serves and their multiples of it."""
    sizes = np.unique(np.abs(np.append(q, 0)))
    gap = np.diff(sizes).min(initial=sizes[-1]) or 1.0
    if sizes[-1] <= gap * _RUNGS_PER_ORDER * len(q):
        step = sizes[-1] / round(sizes[-1] / gap) if sizes[-1] else 1.0
        rungs = np.round(q / step)
        if np.abs(rungs * step - q).max() < 1e-12:
            return [(step, np.arange(len(q)), rungs.astype(np.int64))]
    groups = ((size, np.flatnonzero(np.abs(q) == size)) for size in np.unique(np.abs(q)))
    return [(size, columns, np.sign(q[columns]).astype(np.int64)) for size, columns in groups]


@njit(nogil=True, cache=True)
def _ratios(values: Floats, bounds: Integers, ratios: Floats, peaks: Floats) -> None:
    """At each scale v / max(v) for the positive orders, and min(v) / v for the negative."""
    for group in range(len(values)):
        boxes, up, down = values[group], ratios[group, 0], ratios[group, 1]
        for scale in range(len(bounds) - 1):
            high = low = load(boxes, bounds[scale] * LANES)
            for box in range(bounds[scale], bounds[scale + 1]):
                v = load(boxes, box * LANES)
                high, low = if_above(v, high, v, high), if_above(low, v, v, low)
            store(peaks[group, 0], scale * LANES, high)
            store(peaks[group, 1], scale * LANES, low)
            shrink = splat(1.0) / high
            for box in range(bounds[scale], bounds[scale + 1]):
                v = load(boxes, box * LANES)
                store(up, box * LANES, v * shrink)
                store(down, box * LANES, low / v)


@njit(nogil=True, cache=True)
def _four(boxes: Floats, box: int, stop: int) -> tuple[Vector, Vector, Vector, Vector]:
    """Four boxes from `box` on, with zeros from `stop` on."""
    at, zero = box * LANES, splat(0.0)
    return (
        load(boxes, at),
        load(boxes, at + LANES) if box + 1 < stop else zero,
        load(boxes, at + 2 * LANES) if box + 2 < stop else zero,
        load(boxes, at + 3 * LANES) if box + 3 < stop else zero,
    )


@njit(nogil=True, cache=True)
def _climb(factors: Floats, logs: Floats, bounds: Integers, climbed: Floats) -> None:
    """Add up factor**rung, and factor**rung * log, for every rung from 0.

    Four boxes climb together, so that no product waits for the one before it.
    """
    n_groups, n_scales, n_sides, n_rungs = climbed.shape[:4]
    for group in range(n_groups):
        log = logs[group]
        for side in range(n_sides):
            factor = factors[group, side]
            for scale in range(n_scales):
                sums, start, stop = climbed[group, scale, side], bounds[scale], bounds[scale + 1]
                log_sum = splat(0.0)
                for box in range(start, stop, 4):
                    f0, f1, f2, f3 = _four(factor, box, stop)
                    l0, l1, l2, l3 = _four(log, box, stop)
                    log_sum = log_sum + ((l0 + l1) + (l2 + l3))
                    p0, p1, p2, p3 = f0, f1, f2, f3
                    for rung in range(1, n_rungs):
                        at = 2 * rung * LANES
                        store(sums, at, load(sums, at) + ((p0 + p1) + (p2 + p3)))
                        weighted = load(sums, at + LANES) + p0 * l0 + p1 * l1 + p2 * l2 + p3 * l3
                        store(sums, at + LANES, weighted)
                        p0, p1, p2, p3 = p0 * f0, p1 * f1, p2 * f2, p3 * f3
                store(sums, 0, splat(stop - start))
                store(sums, LANES, log_sum)


@njit(nogil=True, cache=True)
def _collect(
    climbed: Floats,
    log_peaks: Floats,
    q: Floats,
    columns: Integers,
    rungs: Integers,
    sums: Floats,
    shifts: Floats,
    means: Floats,
) -> None:
    """Pick the rungs that were asked for, with the logarithm of the factor that each sum lacks."""
    for group in range(len(sums)):
        for scale in range(sums.shape[1]):
            for k in range(len(columns)):
                side, column = int(rungs[k] < 0), columns[k]
                ladder, at = climbed[group, scale, side], 2 * abs(rungs[k]) * LANES
                total, weighted = load(ladder, at), load(ladder, at + LANES)
                log_peak = load(log_peaks[group, side], scale * LANES)
                store(sums[group, scale], column * LANES, total)
                store(shifts[group, scale], column * LANES, splat(q[column]) * log_peak)
                store(means[group, scale], column * LANES, weighted / total)
