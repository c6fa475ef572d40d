"""The compiled loops that turn a window into wavelet spectra.

Details are never stored whole. A tile of them is filtered and multiplied out while it is still in
the processor's cache. Taps come as tuples, so the filter loop unrolls and each wavelet length
compiles once.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..signals import Floats
from ..vectors import LANES, Vector, evens, in_order, load, odds, prefetch, splat, store
from .plan import Plan

_TILE = 640  # coefficients of each channel in a tile
_LINE = 8  # doubles in a cache line
_PITCH = _TILE + _LINE  # the extra line keeps rows from competing for the same sets of the cache
_GROUP = 4  # channels multiplied at a time, so that few loads feed many sums

_Four = tuple[Vector, Vector, Vector, Vector]


class SpectrumKernel:
    """Computes the spectra of one window after another in the same scratch memory."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        rows = _round_up(plan.n_channels, _GROUP)
        self._tile = _aligned_zeros(rows, _PITCH)
        self._sums = np.zeros((rows, rows, LANES))
        # Each octave overwrites the one before, which it reads twice as fast as it writes.
        self._approximation = _aligned_zeros(plan.n_channels, _round_up(plan.counts[0], _LINE))
        cuts = [plan.blocks(octave) for octave in range(1, plan.last + 1)]
        self._octaves = np.array([(n, cut[1]) for n, cut in zip(plan.counts, cuts, strict=True)])
        # From the reference on, an octave is its own only block.
        kept = [n if j < plan.reference else 0 for j, (n, _) in enumerate(cuts, 1)]
        self.first_blocks = np.cumsum([0, *kept[plan.finest - 1 :]])

    def spectra(self, windows: NDArray[Any]) -> tuple[Floats, Floats]:
        """Each octave's D D' / n as (windows, octaves, M, M), and as (windows, blocks, M, M) that
        of its blocks, which begin at `first_blocks`."""
        plan, matrix = self._plan, (self._plan.n_channels,) * 2
        whole = np.empty((len(windows), plan.last - plan.finest + 1, *matrix))
        blocks = np.empty((len(windows), self.first_blocks[-1], *matrix))
        _all_spectra(
            *_as_one_row(windows),
            _as_one_row(self._approximation[None])[0],
            plan.filters.low,
            plan.filters.high,
            self._octaves,
            self.first_blocks,
            self._tile,
            self._sums,
            self._approximation,
            whole,
            blocks,
        )
        return whole, blocks


def _round_up(n: int, multiple: int) -> int:
    return -(-n // multiple) * multiple


def _aligned_zeros(rows: int, columns: int) -> Floats:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    memory = np.zeros(rows * columns + _LINE)
    start = -memory.ctypes.data // memory.itemsize % _LINE
    return memory[start : start + rows * columns].reshape(rows, columns)


def is_read_in_place(windows: NDArray[Any]) -> bool:
    native = windows.dtype == np.float64 and windows.flags.aligned
    return bool(native and windows.strides[-1] == windows.itemsize and min(windows.strides) >= 0)


def _as_one_row(windows: NDArray[Any]) -> tuple[Floats, int, int]:
    """The memory from the first sample to the last, and the steps between windows and channels.

    Windows cut from a longer recording are thus read in place, and every input reaches the
    compiler as the same type.
    """
    if not is_read_in_place(windows):
        windows = np.array(windows, dtype=np.float64, order="C")
    window_step, row_step = (stride // windows.itemsize for stride in windows.strides[:2])
    n_windows, n_channels, n_times = windows.shape
    span = window_step * (n_windows - 1) + row_step * (n_channels - 1) + n_times
    row = np.lib.stride_tricks.as_strided(windows, (span,), (windows.itemsize,), writeable=False)
    return row, window_step, row_step


@njit(nogil=True, cache=True)
def _all_spectra(
    samples: Floats,
    window_step: int,
    row_step: int,
    smoothed: Floats,  # the approximation, as one row
    low: tuple[float, ...],
    high: tuple[float, ...],
    octaves: NDArray[np.intp],  # each one's count, and the length of its blocks
    first_blocks: NDArray[np.intp],
    tile: Floats,
    sums: Floats,
    approximation: Floats,
    whole: Floats,
    blocks: Floats,
) -> None:
    n_skipped = len(octaves) - whole.shape[1]
    for w in range(len(whole)):
        source, step = samples[w * window_step :], row_step
        for j in range(len(octaves)):
            count, length, k = octaves[j, 0], octaves[j, 1], j - n_skipped
            if k < 0:
                for m in range(len(approximation)):
                    for start in range(0, count, _TILE):
                        width = min(_TILE, count - start)
                        _filter(source, step, low, high, m, start, width, approximation, tile)
            else:
                own = blocks[w, first_blocks[k] : first_blocks[k + 1]]
                _octave_spectra(
                    source,
                    step,
                    low,
                    high,
                    count,
                    length,
                    tile,
                    sums,
                    approximation,
                    whole[w, k],
                    own,
                )
            source, step = smoothed, approximation.shape[1]


@njit(nogil=True, cache=True, error_model="numpy")
def _octave_spectra(
    samples: Floats,
    row_step: int,
    low: tuple[float, ...],
    high: tuple[float, ...],
    count: int,
    block_length: int,
    tile: Floats,
    sums: Floats,
    approximation: Floats,
    whole: Floats,
    blocks: Floats,
) -> None:
    """One octave: its approximation, its spectrum, and the spectra of its complete blocks."""
    n_channels = len(whole)
    for block in range(-(-count // block_length)):
        start = block * block_length
        stop = min(start + block_length, count)
        while start < stop:
            width = min(_TILE, stop - start)
            for m in range(n_channels):
                _filter(samples, row_step, low, high, m, start, width, approximation, tile)
            _add_products(tile, width, sums, samples[2 * (start + width) :], row_step)
            start += width
        _collect(sums, block, 1 / block_length, 1 / count, whole, blocks)


@njit(nogil=True, cache=True)
def _filter(
    samples: Floats,
    row_step: int,
    low: tuple[float, ...],
    high: tuple[float, ...],
    channel: int,
    start: int,
    width: int,
    approximation: Floats,
    tile: Floats,
) -> None:
    """A channel's next `width` coefficients. Zeros fill up the last vector of details."""
    source = channel * row_step + 2 * start
    target = channel * approximation.shape[1] + start
    n_vectors = width // LANES
    for vector in range(n_vectors):
        k = vector * LANES
        smooth = rough = splat(0.0)
        for pair in range(len(low) // 2):
            m = 2 * pair
            a, b = load(samples, source + 2 * k + m), load(samples, source + 2 * k + m + LANES)
            even, odd = evens(a, b), odds(a, b)
            smooth = smooth + splat(low[m]) * even + splat(low[m + 1]) * odd
            rough = rough + splat(high[m]) * even + splat(high[m + 1]) * odd
        store(approximation, target + k, in_order(smooth))
        # Details are only multiplied and summed, so their order is of no account.
        store(tile, channel * _PITCH + k, rough)
        # The processor can guess neither the next channel nor this channel's next tile.
        prefetch(samples, source + row_step + 2 * k)
    store(tile, channel * _PITCH + n_vectors * LANES, splat(0.0))
    for k in range(n_vectors * LANES, width):
        total = 0.0
        for m in range(len(low)):
            total += low[m] * samples[source + 2 * k + m]
            tile[channel, k] += high[m] * samples[source + 2 * k + m]
        approximation[channel, start + k] = total


@njit(nogil=True, cache=True)
def _add_products(tile: Floats, width: int, sums: Floats, coming: Floats, row_step: int) -> None:
    """Add the products of the tile's rows to the lower triangle of `sums`, four rows by four.

    Memory would be idle meanwhile, so each round fetches a channel of the `coming` samples.
    """
    zero, ahead = splat(0.0), 0
    zeros = (zero, zero, zero, zero)
    for a in range(0, len(tile), _GROUP):
        for b in range(0, a, _GROUP):
            # Two rows at a time, since AVX2 has only sixteen registers.
            s0, s1 = _two_rows(tile, a, b, width, coming, ahead)
            s2, s3 = _two_rows(tile, a + 2, b, width, coming, ahead + width)
            _deposit(sums, a, b, (s0, s1, s2, s3))
            ahead = min(ahead + row_step, (len(tile) - _GROUP) * row_step)
        # On the diagonal, the compiler drops the products that the triangle does not use.
        s0 = s1 = s2 = s3 = zeros
        for k in range(0, width, LANES):
            x = _group(tile, a, k)
            s0, s1 = _add_scaled(s0, x[0], x), _add_scaled(s1, x[1], x)
            s2, s3 = _add_scaled(s2, x[2], x), _add_scaled(s3, x[3], x)
        s0, s1 = (s0[0], zero, zero, zero), (s1[0], s1[1], zero, zero)
        s2 = s2[0], s2[1], s2[2], zero
        _deposit(sums, a, a, (s0, s1, s2, s3))


@njit(nogil=True, cache=True)
def _two_rows(
    tile: Floats, a: int, b: int, width: int, coming: Floats, ahead: int
) -> tuple[_Four, _Four]:
    """The sums of the products of rows a and a + 1 with the four from b on."""
    zero = splat(0.0)
    first = second = (zero, zero, zero, zero)
    for k in range(0, width, LANES):
        y = _group(tile, b, k)
        first = _add_scaled(first, load(tile, a * _PITCH + k), y)
        second = _add_scaled(second, load(tile, (a + 1) * _PITCH + k), y)
        prefetch(coming, ahead + k)
    return first, second


@njit(nogil=True, cache=True)
def _group(tile: Floats, row: int, k: int) -> _Four:
    i = row * _PITCH + k
    return (
        load(tile, i),
        load(tile, i + _PITCH),
        load(tile, i + 2 * _PITCH),
        load(tile, i + 3 * _PITCH),
    )


@njit(nogil=True, cache=True)
def _add_scaled(s: _Four, x: Vector, y: _Four) -> _Four:
    return s[0] + x * y[0], s[1] + x * y[1], s[2] + x * y[2], s[3] + x * y[3]


@njit(nogil=True, cache=True)
def _deposit(sums: Floats, a: int, b: int, products: tuple[_Four, ...]) -> None:
    for row in range(_GROUP):
        for column in range(_GROUP):
            i = ((a + row) * len(sums) + b + column) * LANES
            store(sums, i, load(sums, i) + products[row][column])


@njit(nogil=True, cache=True)
def _collect(
    sums: Floats, block: int, block_share: float, whole_share: float, whole: Floats, blocks: Floats
) -> None:
    """Empty a block's sums into its spectrum and the octave's. The last may be a mere remainder."""
    for a in range(len(whole)):
        for b in range(a + 1):
            total = 0.0
            for lane in range(LANES):
                total += sums[a, b, lane]
                sums[a, b, lane] = 0.0
            whole[a, b] = whole[b, a] = whole_share * total + (whole[a, b] if block else 0.0)
            if block < len(blocks):
                blocks[block, a, b] = blocks[block, b, a] = block_share * total
