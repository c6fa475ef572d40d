"""The grid of windows, and its computation in chunks."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..recordings.header import Header
from ..recordings.recording import Recording
from .method import Method
from .quality import Flag, flag_windows

# Part of the cache key: raise it with any change to the grid or the flags.
VERSION = 1
CHUNK_SAMPLES = 2**22


class Run(NamedTuple):
    """Windows, by their place on the grid."""

    first: int
    size: int
    offsets: tuple[int, ...] = ()  # from the first; none where they are neighbours

    @property
    def places(self) -> NDArray[np.intp]:
        return self.first + (np.array(self.offsets) if self.offsets else np.arange(self.size))


def grid(header: Header, sfreq: float, n_times: int) -> Iterator[Run]:
    """The windows that fit. They lie on one grid from the first sample, never across a gap."""
    for segment in header.segments:
        begin = round(segment.onset * sfreq)
        first = -(-begin // n_times)
        stop = (begin + round(segment.duration * sfreq)) // n_times
        if stop > first:
            yield Run(first, stop - first)


def chunks(
    header: Header,
    sfreq: float,
    n_times: int,
    n_channels: int,
    spans: Sequence[tuple[float, float]] = ((0, math.inf),),
) -> Iterator[Run]:
    """The grid, in pieces of bounded memory. Only windows wholly inside one of the `spans`."""
    size = max(1, CHUNK_SAMPLES // (n_times * n_channels))
    per_second = sfreq / n_times
    for run in grid(header, sfreq, n_times):
        for low, high in spans:
            first = max(run.first, math.ceil(low * per_second - 1e-6))
            stop = math.floor(min(run.first + run.size, high * per_second + 1e-6))
            while first < stop:
                # Cut where the whole run is cut, so that a longer span finds its pieces cached.
                end = min(stop, first + size - (first - run.first) % size)
                yield Run(first, end - first)
                first = end


def picked(places: NDArray[np.intp], n_times: int, n_channels: int) -> Iterator[Run]:
    """Like `chunks`, for chosen windows in rising order."""
    size = max(1, CHUNK_SAMPLES // (n_times * n_channels))
    for start in range(0, len(places), size):
        offsets = places[start : start + size] - places[start]
        scattered = offsets[-1] >= len(offsets)
        yield Run(int(places[start]), len(offsets), tuple(offsets.tolist()) if scattered else ())


def compute_run(
    recording: Recording,
    channels: Sequence[int],
    method: Method,
    run: Run,
    pairs: Sequence[tuple[int, int]] = (),
) -> tuple[NDArray[np.float64], NDArray[np.uint8]]:
    """The values (windows × columns) and the flags of a run. A flagged window has no values."""
    sfreq = recording.header.channels[channels[0]].sfreq
    n_times = method.n_times(sfreq)
    if run.offsets:
        block = np.hstack(
            [recording.block_at(channels, n * n_times, n_times) for n in run.places.tolist()]
        )
    else:
        block = recording.block_at(channels, run.first * n_times, run.size * n_times)
    block = block.reshape(len(channels), run.size, n_times)
    flags = flag_windows(block, sfreq).max(axis=0)
    if pairs:
        plus, minus = np.transpose(pairs)
        block = block[plus] - block[minus]
    windows, sound = block.swapaxes(0, 1), flags == Flag.NONE
    values = np.full((run.size, len(method.columns([""] * len(block)))), np.nan)
    if sound.any():
        values[sound] = method.compute(windows if sound.all() else windows[sound], sfreq)
    return values, flags
