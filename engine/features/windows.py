"""The grid of windows, and its computation in chunks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..recordings.recording import Header, Recording
from .method import Method
from .quality import Flag, flag_windows

# Part of the cache key: raise it with any change to the grid or the flags.
VERSION = 1
CHUNK_SAMPLES = 2**22


class Run(NamedTuple):
    """Neighbouring windows, by their place on the grid."""

    first: int
    size: int


def grid(header: Header, sfreq: float, n_times: int) -> Iterator[Run]:
    """The windows that fit. They lie on one grid from the first sample, never across a gap."""
    for segment in header.segments:
        begin = round(segment.onset * sfreq)
        first = -(-begin // n_times)
        stop = (begin + round(segment.duration * sfreq)) // n_times
        if stop > first:
            yield Run(first, stop - first)


def chunks(header: Header, sfreq: float, n_times: int, n_channels: int) -> Iterator[Run]:
    """The grid, in pieces of bounded memory."""
    size = max(1, CHUNK_SAMPLES // (n_times * n_channels))
    for run in grid(header, sfreq, n_times):
        for offset in range(0, run.size, size):
            yield Run(run.first + offset, min(size, run.size - offset))


def compute_run(
    recording: Recording, channels: Sequence[int], method: Method, run: Run
) -> tuple[NDArray[np.float64], NDArray[np.uint8]]:
    """The values (windows × columns) and the flags of a run. A flagged window has no values."""
    sfreq = recording.header.channels[channels[0]].sfreq
    n_times = method.n_times(sfreq)
    block = recording.block_at(channels, run.first * n_times, run.size * n_times)
    block = block.reshape(len(channels), run.size, n_times)
    windows, flags = block.swapaxes(0, 1), flag_windows(block, sfreq).max(axis=0)
    sound = flags == Flag.NONE
    values = np.full((run.size, len(method.columns([""] * len(channels)))), np.nan)
    if sound.any():
        values[sound] = method.compute(windows if sound.all() else windows[sound], sfreq)
    return values, flags
