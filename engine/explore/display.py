"""A page of samples as a screen shows it: montaged, filtered and thinned to its pixels."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..recordings.filters import LANES, Filters, filter_rows
from ..recordings.montages import Derivation
from ..recordings.recording import Recording, sample_index

RAW_PER_PIXEL = 3  # up to this many samples to a pixel are sent as they are
PIECE_VALUES = 2**23  # a long page is worked in pieces of about this size

_helpers = ThreadPoolExecutor(2, "traces")  # the kernels let go of Python's lock


class Trace(NamedTuple):
    first_s: float  # from the page's start
    step_s: float
    values: NDArray[np.float64]


def main_channels(row: Derivation) -> list[int]:
    """Those that it is named after: not the many that make up an average."""
    strongest = max(map(abs, row.weights.values()))
    return [index for index, weight in row.weights.items() if abs(weight) > strongest / 2]


def page_traces(
    recording: Recording,
    rows: Sequence[Derivation],
    start: float,
    stop: float,
    *,
    pixels: int,
    filters: Filters,
) -> list[Trace]:
    groups: dict[tuple[float, bool, int], list[int]] = {}
    for number, row in enumerate(rows):
        channel = recording.header.channels[next(iter(row.weights))]
        # A filter would turn a trigger's steps or a slow level into something else.
        filtered = channel.kind not in ("trigger", "other") or len(row.weights) > 1
        # A few rows at a time stay in the processor's cache, unless each needs all channels.
        batch = number // LANES if len(row.weights) <= 2 else -1
        groups.setdefault((channel.sfreq, filtered, batch), []).append(number)
    traces = {}

    def fill(group: tuple[float, bool, int]) -> None:
        (sfreq, filtered, _), numbers = group, groups[group]
        first = sample_index(start, sfreq)
        count = max(1, sample_index(stop, sfreq) - first)
        applied = filters if filtered else Filters(highpass=0, lowpass=0)
        block = _thinned(recording, [rows[n] for n in numbers], first, count, pixels, applied)
        for number, values in zip(numbers, block, strict=True):
            traces[number] = Trace(first / sfreq - start, count / sfreq / len(values), values)

    list(_helpers.map(fill, groups) if len(rows) > LANES else map(fill, groups))
    return [traces[number] for number in range(len(rows))]


def _thinned(
    recording: Recording,
    rows: Sequence[Derivation],
    first: int,
    count: int,
    pixels: int,
    filters: Filters,
) -> NDArray[np.float64]:
    """The samples, or each pixel's lowest and highest, so that no spike is lost."""
    sources = sorted({index for row in rows for index in row.weights})
    sfreq = recording.header.channels[sources[0]].sfreq
    margin = filters.margin(sfreq)
    # A break of unknown length leaves no NaN at which the filter would stop by itself.
    breaks = [round(g.onset * sfreq) for g in recording.header.gaps if g.duration * sfreq < 1]

    def read(low: int, high: int) -> NDArray[np.float64]:
        """With the margin on either side."""
        block = recording.block_at(sources, first + low - margin, high - low + 2 * margin)
        block = _derive(block, sources, rows)
        cuts = [
            at - (first + low - margin)
            for at in breaks
            if low - margin < at - first < high + margin
        ]
        for stretch in np.split(block, cuts, axis=1):
            stretch[:] = filter_rows(np.ascontiguousarray(stretch), filters.sections(sfreq))
        return block

    if count <= RAW_PER_PIXEL * pixels:
        return read(0, count)[:, margin : margin + count]
    edges = np.arange(pixels + 1) * count // pixels
    step = max(1, max(PIECE_VALUES // len(sources), 2 * margin) * pixels // count)
    out = np.empty((len(rows), pixels, 2))
    for left, right in pairwise([*range(0, pixels, step), pixels]):
        block = read(edges[left], edges[right])
        _extremes(block, margin + edges[left : right + 1] - edges[left], out, left)
    return out.reshape(len(rows), -1)


@njit(nogil=True, cache=True)
def _extremes(
    block: NDArray[np.float64], edges: NDArray[np.intp], out: NDArray[np.float64], first: int
) -> None:
    """Between each two edges, into the pixels from `first` on. NaN only where all samples are."""
    for row in range(len(block)):
        for pixel in range(len(edges) - 1):
            low, high = np.inf, -np.inf
            for x in block[row, edges[pixel] : edges[pixel + 1]]:
                low, high = x if x < low else low, x if x > high else high
            out[row, first + pixel, 0] = low if low <= high else np.nan
            out[row, first + pixel, 1] = high if low <= high else np.nan


def _derive(
    block: NDArray[np.float64], sources: list[int], rows: Sequence[Derivation]
) -> NDArray[np.float64]:
    if [row.weights for row in rows] == [{index: 1.0} for index in sources]:
        return np.require(block, requirements=["C", "W"])
    matrix = np.array([[row.weights.get(index, 0.0) for index in sources] for row in rows])
    dense = np.count_nonzero(matrix) > matrix.size / 4 and np.isfinite(block.sum())
    # A sparse product keeps NaN out of the rows that do not use its channel.
    return np.ascontiguousarray((matrix if dense else csr_array(matrix)) @ block)
