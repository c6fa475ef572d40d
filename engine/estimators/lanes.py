"""A batch of signals, checked, standardised and laid side by side for compiled kernels.

Each lane of a vector holds a signal of its own. A kernel then reads like a loop over one signal,
however short its boxes, and gives a signal the same bits whatever its neighbours are.
"""

from collections.abc import Iterator, Mapping
from math import prod
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..wording import count
from .signals import FLAT, NOT_FINITE, Floats, as_signals, first_trouble
from .vectors import LANES, Vector, evens, if_above, in_order, load, odds, splat, sqrt, store

_CHUNK_SAMPLES = 2**15  # small enough for a chunk and its by-products to stay in the cache
_ROUNDING = 1e-14  # some fifty roundings of a double


def require_length(n_times: int, least: int, purpose: str, way_out: str = "") -> None:
    if n_times < least:
        raise InputError(
            f"A window of {count(n_times, 'sample')} is too short: {purpose} takes at least "
            f"{count(least, 'sample')}. Use a longer window{way_out}."
        )


class Batch:
    """The signals of (..., time), numbered in C order.

    `unit` and `noise` are known for a signal once `chunks` has yielded it.
    """

    def __init__(self, x: ArrayLike) -> None:
        self._signals = as_signals(x)
        self.shape = self._signals.shape[:-1]
        self.size = prod(self.shape)
        self.n_times: int = self._signals.shape[-1]
        self._unit, self._noise = np.empty((2, -(-self.size // LANES) * LANES))

    @property
    def unit(self) -> Floats:
        """What each signal was divided by: its standard deviation, or NaN if it is unusable."""
        return self._unit[: self.size]

    @property
    def noise(self) -> Floats:
        """In that unit, the amplitude below which a fluctuation is only rounding error."""
        return self._noise[: self.size]

    def chunks(
        self, *, centre: bool = True, gain: float = 1.0
    ) -> Iterator[tuple[slice, Floats, Floats]]:
        """Some signals' numbers, their z-scores times `gain`, and their `noise`.

        The z-scores are (groups, time, LANES), and the next chunk overwrites them. They are NaN
        throughout a signal that is flat or not finite. Spare lanes repeat the last signal.
        """
        n_groups = max(1, min(_CHUNK_SAMPLES // self.n_times, len(self._unit)) // LANES)
        scratch = np.empty((n_groups, self.n_times, LANES))
        for first in range(0, self.size, n_groups * LANES):
            rows = slice(first, min(first + n_groups * LANES, self.size))
            lanes = scratch[: -(-(rows.stop - first) // LANES)]
            unit, noise = self._unit[first:], self._noise[first:]
            interleave(self._block(rows), lanes)
            _standardise(lanes, centre, gain, unit, noise)
            yield rows, lanes, noise

    def _block(self, rows: slice) -> Floats:
        if len(self.shape) > 1:
            block = self._signals[np.unravel_index(np.arange(rows.start, rows.stop), self.shape)]
        else:
            block = np.atleast_2d(self._signals)[rows]
        # One type of array for every input, so that the kernel compiles once.
        block = np.require(block, np.float64, ["C", "A", "E"]).view()
        block.flags.writeable = False
        return block

    def shaped(self, values: NDArray[Any]) -> NDArray[Any]:
        """`values`, which has a row for each signal, with the batch's own axes."""
        return values.reshape(self.shape + values.shape[1:])

    def reason(self, troubles: Mapping[str, NDArray[np.bool_]]) -> NDArray[np.str_]:
        """For each signal the first trouble that it has, after those of its samples."""
        every = {NOT_FINITE: np.isnan(self.noise), FLAT: np.isnan(self.unit), **troubles}
        return self.shaped(first_trouble(every))


def to_rows(lanes: Floats, rows: Floats) -> None:
    """Copy (groups, ..., LANES) to the contiguous (signals, ...), without the spare lanes."""
    _separate(lanes.reshape(len(lanes), -1, LANES), rows.reshape(len(rows), -1))


@njit(nogil=True, cache=True)
def _unzip(a: Vector, b: Vector) -> tuple[Vector, Vector]:
    return in_order(evens(a, b)), in_order(odds(a, b))


@njit(nogil=True, cache=True)
def _transpose(a: Vector, b: Vector, c: Vector, d: Vector) -> tuple[Vector, ...]:
    (even_ab, odd_ab), (even_cd, odd_cd) = _unzip(a, b), _unzip(c, d)
    (first, third), (second, fourth) = _unzip(even_ab, even_cd), _unzip(odd_ab, odd_cd)
    return first, second, third, fourth


@njit(nogil=True, cache=True)
def interleave(block: Floats, lanes: Floats) -> None:
    last, n_times = len(block) - 1, block.shape[1]
    n_tiled = n_times - n_times % LANES
    for group in range(len(lanes)):
        x, row = lanes[group], group * LANES
        a, b = block[row], block[min(row + 1, last)]
        c, d = block[min(row + 2, last)], block[min(row + 3, last)]
        for t in range(0, n_tiled, LANES):
            tile = _transpose(load(a, t), load(b, t), load(c, t), load(d, t))
            for k in range(LANES):
                store(x, (t + k) * LANES, tile[k])
        for t in range(n_tiled, n_times):
            x[t, 0], x[t, 1], x[t, 2], x[t, 3] = a[t], b[t], c[t], d[t]


@njit(nogil=True, cache=True)
def _separate(lanes: Floats, rows: Floats) -> None:
    for row in range(len(rows)):
        for k in range(rows.shape[1]):
            rows[row, k] = lanes[row // LANES, k, row % LANES]


@njit(nogil=True, cache=True)
def _standardise(lanes: Floats, centre: bool, gain: float, unit: Floats, noise: Floats) -> None:
    n_times = lanes.shape[1]
    zero, one, tiny = splat(0.0), splat(1.0), splat(1e-300)
    for group in range(len(lanes)):
        x = lanes[group]
        origin = load(x, 0)
        total, reach = zero, tiny
        for t in range(n_times):
            step = load(x, t * LANES) - origin
            total = total + step
            size = if_above(step, zero, step, zero - step)
            reach = if_above(size, reach, size, reach)
        mean = origin + total / splat(n_times)

        # Squares are taken on the scale of the signal's range, where they cannot overflow.
        shrink, squares = one / reach, zero
        for t in range(n_times):
            deviation = (load(x, t * LANES) - mean) * shrink
            squares = squares + deviation * deviation
        sd = reach * sqrt(squares / splat(n_times - 1))
        rounding = splat(_ROUNDING) * (if_above(mean, zero, mean, zero - mean) + reach)
        store(noise, group * LANES, rounding / (sd + tiny))
        sd = if_above(reach, rounding + tiny, sd, splat(np.nan))
        store(unit, group * LANES, sd)

        factor, shift = splat(gain) / sd, mean if centre else zero
        for t in range(n_times):
            store(x, t * LANES, (load(x, t * LANES) - shift) * factor)
