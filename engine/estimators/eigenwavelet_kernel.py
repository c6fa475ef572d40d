"""The compiled loops that turn a window into wavelet spectra.

Details are never stored whole. A tile of them is filtered and multiplied out while it is still in
the processor's cache. Taps come as tuples, so the filter loop unrolls and each wavelet length
compiles once.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .eigenwavelet_plan import Plan
from .signals import Floats

_TILE = 512  # coefficients of each channel in a tile
_LANES = 8  # doubles in a cache line, and in the widest vector register
_GROUP = 4  # channels multiplied at a time: their 16 sums fit in registers


class SpectrumKernel:
    """Computes the spectra of one window after another in the same scratch memory."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        rows = -(-plan.n_channels // _GROUP) * _GROUP
        # The extra line keeps the rows from competing for the same sets of the cache.
        self._tile = _aligned_zeros(rows, _TILE + _LANES)
        self._sums = np.zeros((rows, rows))
        # Each octave reads one of the two and writes the other.
        self._approximations = [np.empty((plan.n_channels, n)) for n in plan.counts[:2]]
        self._sources = [_as_one_row(a) for a in self._approximations]

    def fill(self, window: NDArray[Any], whole: Floats, blocks: list[Floats]) -> None:
        """Write each octave's D D' / n to `whole`, and that of its blocks to `blocks`.

        `whole` is (octaves, M, M), and `blocks` holds a (blocks, M, M) array for each octave.
        """
        plan = self._plan
        samples, row_step = _as_one_row(window)
        for j, count in enumerate(plan.counts):
            _octave_spectra(
                samples,
                row_step,
                plan.filters.low,
                plan.filters.high,
                count,
                plan.blocks(j + 1)[1],
                self._tile,
                self._sums,
                self._approximations[j % 2],
                whole[j],
                blocks[j],
            )
            samples, row_step = self._sources[j % 2]


def _aligned_zeros(rows: int, columns: int) -> Floats:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    memory = np.zeros(rows * columns + _LANES)
    start = -memory.ctypes.data // memory.itemsize % _LANES
    return memory[start : start + rows * columns].reshape(rows, columns)


def _as_one_row(window: NDArray[Any]) -> tuple[Floats, int]:
    """The memory from a window's first sample to its last, and the step between its channels.

    A window cut from a longer recording is thus read in place, and every input reaches the
    compiler as the same type.
    """
    row_bytes, sample_bytes = window.strides
    native = window.dtype == np.float64 and window.flags.aligned
    if not (native and sample_bytes == window.itemsize and row_bytes > 0):
        window = np.array(window, dtype=np.float64, order="C")
    row_step = window.strides[0] // window.itemsize
    span = row_step * (window.shape[0] - 1) + window.shape[1]
    row = np.lib.stride_tricks.as_strided(window, (span,), (window.itemsize,), writeable=False)
    return row, row_step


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
    for a in range(n_channels):
        for b in range(n_channels):
            whole[a, b] = 0.0
    for block, block_start in enumerate(range(0, count, block_length)):
        block_stop = min(block_start + block_length, count)
        for start in range(block_start, block_stop, _TILE):
            width = min(_TILE, block_stop - start)
            # Zeros fill the last vector, which spares the products a slow scalar tail.
            padded = -(-width // _LANES) * _LANES
            for m in range(n_channels):
                source = samples[m * row_step + 2 * start :]
                _filter(source, low, high, width, approximation[m, start:], tile[m])
                for k in range(width, padded):
                    tile[m, k] = 0.0
            _add_products(tile, padded, sums)
        for a in range(n_channels):
            for b in range(a + 1):
                whole[a, b] += sums[a, b] / count
                whole[b, a] = whole[a, b]
                if block < len(blocks):
                    blocks[block, a, b] = blocks[block, b, a] = sums[a, b] / block_length
                sums[a, b] = 0.0


@njit(nogil=True, cache=True, fastmath={"contract"})
def _filter(
    source: Floats,
    low: tuple[float, ...],
    high: tuple[float, ...],
    width: int,
    approximation: Floats,
    detail: Floats,
) -> None:
    for k in range(width):
        smooth = rough = 0.0
        for m in range(len(low)):
            smooth += low[m] * source[2 * k + m]
            rough += high[m] * source[2 * k + m]
        approximation[k] = smooth
        detail[k] = rough


# These two flags let sums be vectorised; unlike full fastmath, they let NaN and infinity through.
@njit(nogil=True, cache=True, fastmath={"contract", "reassoc"})
def _add_products(tile: Floats, width: int, sums: Floats) -> None:
    """Add the products of the tile's rows to the lower triangle of `sums`."""
    for a in range(0, len(tile), _GROUP):
        for b in range(0, a + 1, _GROUP):
            s00 = s01 = s02 = s03 = s10 = s11 = s12 = s13 = 0.0
            s20 = s21 = s22 = s23 = s30 = s31 = s32 = s33 = 0.0
            for k in range(width):
                x0, x1, x2, x3 = tile[a, k], tile[a + 1, k], tile[a + 2, k], tile[a + 3, k]
                y0, y1, y2, y3 = tile[b, k], tile[b + 1, k], tile[b + 2, k], tile[b + 3, k]
                s00, s01, s02, s03 = s00 + x0 * y0, s01 + x0 * y1, s02 + x0 * y2, s03 + x0 * y3
                s10, s11, s12, s13 = s10 + x1 * y0, s11 + x1 * y1, s12 + x1 * y2, s13 + x1 * y3
                s20, s21, s22, s23 = s20 + x2 * y0, s21 + x2 * y1, s22 + x2 * y2, s23 + x2 * y3
                s30, s31, s32, s33 = s30 + x3 * y0, s31 + x3 * y1, s32 + x3 * y2, s33 + x3 * y3
            group = (s00, s01, s02, s03, s10, s11, s12, s13, s20, s21, s22, s23, s30, s31, s32, s33)
            for i in range(_GROUP * _GROUP):
                sums[a + i // _GROUP, b + i % _GROUP] += group[i]
