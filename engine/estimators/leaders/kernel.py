"""The compiled loops that turn windows into the logarithms of their leaders.

The loops divide each window by its level, the size of its largest sample, and leave out the factor
2**(j (gamma - 1/2)) of octave j. No power then overflows, whatever the unit. Both factors only
shift an octave's logarithms, so `log_units` can restore them afterwards.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..signals import Floats, rounding_noise
from ..vectors import LANES, Vector, evens, if_above, in_order, load, odds, splat, store
from .plan import Plan

_CHUNK_VALUES = 2**16  # windows are taken together up to this size, which stays in the cache


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some windows of a batch, one to a row. Arrays over octaves start at octave 1."""

    rows: slice
    levels: Floats
    """(rows,): NaN for a window that is not finite."""
    peaks: Floats
    """(rows, J): the size of the largest coefficient."""
    powers: Floats
    """(rows, J): the mean p-th power of the coefficients. Unset for ordinary leaders."""
    cumulants: Floats
    """(rows, 3, J) of `logs`: NaN where they are not kept, or where one is only rounding error."""
    logs: Floats
    """(rows, leaders): one octave after another. The next chunk overwrites them."""
    edges: NDArray[np.int64]
    """(J + 1,): where each octave starts in `logs`, and where the last one ends."""

    def octaves(self, first: int) -> Iterator[Floats]:
        """The logarithms at each octave from `first` on."""
        return (self.logs[:, start:stop] for start, stop in pairwise(self.edges[first - 1 :]))


def log_units(levels: Floats, plan: Plan) -> Floats:
    """What the logarithms of a chunk lack, as (rows, J)."""
    units: Floats = np.log(levels)[:, None] + plan.octaves * (plan.gamma - 0.5) * math.log(2)
    return units


def log_leaders(signals: NDArray[Any], plan: Plan) -> Iterator[Chunk]:
    """The leaders of (..., time), a few windows at a time in the batch's order."""
    n_times = signals.shape[-1]
    per_chunk = max(1, _CHUNK_VALUES // n_times)
    kept = [n if j >= plan.finest else 0 for j, n in enumerate(plan.counts, 1)]
    edges = np.cumsum([0, *kept], dtype=np.int64)
    coefficients = np.array(plan.coefficients, dtype=np.int64)
    leaders = np.empty((per_chunk, edges[-1]))
    scratch = tuple(np.empty(n) for n in (n_times, n_times // 2, n_times // 2, n_times // 2))
    power = plan.p if plan.p < math.inf else 1.0
    carry = 2.0 ** ((0.5 - plan.gamma) * power)
    floors = _log_floors(plan, carry)
    for rows, windows in _windows(signals, per_chunk):
        n = len(windows)
        logs, levels, (peaks, powers) = leaders[:n], np.empty(n), np.empty((2, n, plan.last))
        taps = plan.filters.low, plan.filters.high
        outputs = logs, levels, peaks, powers
        _leaders(windows, *taps, coefficients, edges, plan.p, carry, scratch, *outputs)
        np.log(logs, out=logs)
        if power != 1:
            logs /= power
        cumulants = np.empty((n, 3, plan.last))
        _cumulants(logs, edges, floors, cumulants)
        yield Chunk(rows, levels, peaks, powers, cumulants, logs, edges)


def _windows(signals: NDArray[Any], per_chunk: int) -> Iterator[tuple[slice, Floats]]:
    """Rows of doubles, read-only so that every input reaches the compiler as the same type."""
    if signals.ndim == 1 or signals.flags.c_contiguous:
        signals = signals.reshape(-1, signals.shape[-1])
    batch = signals.shape[:-1]
    for start in range(0, math.prod(batch), per_chunk):
        rows = slice(start, min(start + per_chunk, math.prod(batch)))
        index = rows if len(batch) == 1 else np.unravel_index(range(start, rows.stop), batch)
        windows = np.require(signals[index], np.float64, ["C", "A"]).view()
        windows.flags.writeable = False
        yield rows, windows


def _log_floors(plan: Plan, carry: float) -> Floats:
    """At each octave, the leader that coefficients of mere rounding error would have."""
    noise: Floats = rounding_noise(np.ones(1)) * 2 ** (plan.octaves / 2)
    if plan.p == math.inf:
        return np.log(noise)
    sums = noise**plan.p
    for j in range(1, plan.last):
        sums[j] += carry * sums[j - 1]
    return np.log(3 * sums) / plan.p


@njit(nogil=True, cache=True, error_model="numpy")
def _leaders(
    windows: Floats,
    low: tuple[float, ...],
    high: tuple[float, ...],
    coefficients: NDArray[np.int64],
    edges: NDArray[np.int64],
    p: float,
    carry: float,
    scratch: tuple[Floats, ...],
    leaders: Floats,
    levels: Floats,
    peaks: Floats,
    powers: Floats,
) -> None:
    """Each window's leaders, or the p-th powers of its p-leaders. `carry` converts an octave's
    values to the unit of the next.
    """
    shift = len(low) // 2 - 1  # of the children that lie under the middle of a coefficient
    for w in range(len(windows)):
        source, smooth, sizes, children = scratch
        levels[w] = _copy_and_measure(windows[w], source, sizes)
        gain = 1 / levels[w]
        for j in range(len(coefficients)):
            n = coefficients[j]
            peaks[w, j] = _filter(source, low, high, gain, n, smooth, sizes)
            out = leaders[w, edges[j] : edges[j + 1]]
            if p == math.inf:
                if j:
                    _inherit_largest(sizes, n, children, shift, carry)
                for k in range(len(out)):
                    out[k] = max(sizes[k], sizes[k + 1], sizes[k + 2])
            else:
                powers[w, j] = _raise(sizes, n, p)
                for k in range(n if j else 0):
                    sizes[k] += carry / 2 * (children[2 * k + shift] + children[2 * k + shift + 1])
                for k in range(len(out)):
                    out[k] = sizes[k] + sizes[k + 1] + sizes[k + 2]
            source, smooth, sizes, children, gain = smooth, source, children, sizes, 1.0


# The vector loops below move their last step back to end on the last value. That repeats a few
# values, which harms neither a copy nor a maximum.


@njit(nogil=True, cache=True)
def _larger(a: Vector, b: Vector) -> Vector:
    return if_above(a, b, a, b)


@njit(nogil=True, cache=True)
def _largest_lane(vector: Vector, spare: Floats) -> float:
    """Borrows the first values of `spare`, and puts them back."""
    borrowed = load(spare, 0)
    store(spare, 0, vector)
    largest: float = spare[0]
    for lane in range(1, LANES):
        largest = max(largest, spare[lane])
    store(spare, 0, borrowed)
    return largest


@njit(nogil=True, cache=True)
def _copy_and_measure(window: Floats, copy: Floats, spare: Floats) -> float:
    """The size of the largest sample, or NaN if one is not finite."""
    zero = top = bad = splat(0.0)
    for step in range(0, len(window), LANES):
        k = min(step, len(window) - LANES)
        samples = load(window, k)
        store(copy, k, samples)
        size = _larger(samples, zero - samples)
        top = _larger(size, top)
        bad = if_above(splat(math.inf), size, bad, splat(1.0))
    return math.nan if _largest_lane(bad, spare) else _largest_lane(top, spare)


@njit(nogil=True, cache=True)
def _filter(
    source: Floats,
    low: tuple[float, ...],
    high: tuple[float, ...],
    gain: float,
    n: int,
    approximation: Floats,
    sizes: Floats,
) -> float:
    """One octave's approximation and the sizes of its details. Returns the largest of those."""
    zero = top = splat(0.0)
    for step in range(0, n, LANES):
        k = min(step, n - LANES)
        smooth = rough = zero
        for pair in range(len(low) // 2):
            m = 2 * pair
            a, b = load(source, 2 * k + m), load(source, 2 * k + m + LANES)
            even, odd = evens(a, b), odds(a, b)
            smooth = smooth + splat(low[m]) * even + splat(low[m + 1]) * odd
            rough = rough + splat(high[m]) * even + splat(high[m + 1]) * odd
        size = splat(gain) * _larger(rough, zero - rough)
        store(approximation, k, in_order(splat(gain) * smooth))
        store(sizes, k, in_order(size))
        top = _larger(size, top)
    largest: float = _largest_lane(top, sizes)
    return largest


@njit(nogil=True, cache=True)
def _inherit_largest(sizes: Floats, n: int, children: Floats, shift: int, carry: float) -> None:
    for step in range(0, n, LANES):
        k = min(step, n - LANES)
        a, b = load(children, 2 * k + shift), load(children, 2 * k + shift + LANES)
        inherited = splat(carry) * in_order(_larger(evens(a, b), odds(a, b)))
        store(sizes, k, _larger(load(sizes, k), inherited))


@njit(nogil=True, cache=True, error_model="numpy")
def _raise(sizes: Floats, n: int, p: float) -> float:
    """Raise the first `n` sizes to the power `p`, and return their mean."""
    total = 0.0
    for k in range(n):
        size = sizes[k]
        sizes[k] = size * size if p == 2 else size if p == 1 else size**p
        total += sizes[k]
    return total / n


@njit(nogil=True, cache=True, error_model="numpy")
def _cumulants(logs: Floats, edges: NDArray[np.int64], floors: Floats, cumulants: Floats) -> None:
    for w in range(len(logs)):
        for j in range(len(floors)):
            values = logs[w, edges[j] : edges[j + 1]]
            total, n_flat = 0.0, 0
            for k in range(len(values)):
                total += values[k]
                n_flat += not values[k] > floors[j]
            mean = total / len(values) if n_flat == 0 else math.nan
            squares = cubes = 0.0
            for k in range(len(values)):
                deviation = values[k] - mean
                squares += deviation * deviation
                cubes += deviation * deviation * deviation
            cumulants[w, 0, j] = mean
            cumulants[w, 1, j] = squares / len(values)
            cumulants[w, 2, j] = cubes / len(values)
