"""The grid of windows, and its computation in chunks."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..recordings.header import Header
from ..recordings.recording import Recording
from .cleaning.cells import Kind
from .cleaning.cleaning import Cleaning
from .derivations import MEAN, Pairs, derived
from .method import Method
from .quality import Flag, flag_windows

# Part of the cache key: raise it with any change to the grid or the flags.
VERSION = 1
CHUNK_SAMPLES = 2**22
# A window that is larger than a chunk goes through its method a few channels at a time.
PIECE_SAMPLES = 2**23
MOST_SAMPLES = 2**27  # of what cannot be taken apart: 1 GiB
MOST_MASKED = 0.5  # of a channel's window that still gets a value

_FAULTS = {
    Kind.NONE: Flag.NONE,
    Kind.CLIPPED: Flag.CLIPPED,
    Kind.FLAT: Flag.FLAT,
    Kind.MISSING: Flag.NAN,
    Kind.BAD_CHANNEL: Flag.BAD_CHANNEL,
}
_FLAG_OF_KIND = np.array([_FAULTS.get(kind, Flag.ARTEFACT) for kind in Kind], np.uint8)

Floats = NDArray[np.float64]


class Run(NamedTuple):
    """Windows, by their place on the grid."""

    first: int
    size: int
    offsets: tuple[int, ...] = ()  # from the first; none where they are neighbours

    @classmethod
    def of(cls, places: NDArray[np.intp]) -> "Run":
        offsets = places - places[0]
        scattered = offsets[-1] >= len(offsets)
        return cls(int(places[0]), len(offsets), tuple(offsets.tolist()) if scattered else ())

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
        yield Run.of(places[start : start + size])


def _is_read_in_pieces(method: Method, pairs: Pairs) -> bool:
    return not (method.needs_independent_channels or method.masks or pairs)


def check_size(method: Method, sfreq: float, n_channels: int, pairs: Pairs) -> None:
    # A method takes several times the memory of the one channel that it works on.
    most = MOST_SAMPLES // max(4, 1 if _is_read_in_pieces(method, pairs) else n_channels)
    most //= 2 if method.masks or pairs else 1  # either of which copies the window
    if (n_times := method.n_times(sfreq)) > most:
        shorter = f"epoch={most}" if method.epoch else f"window={most // sfreq:g}"
        raise InputError(
            f"A window of {method.length} holds {n_times * n_channels:,} samples of {n_channels} "
            f"channels, which is too many to keep in memory. Set {shorter} or less."
        )


def _pieces(method: Method, n_channels: int, n_times: int) -> Iterator[tuple[slice, list[int]]]:
    """A few channels each, and where their columns stand among all."""
    step = n_channels if method.needs_independent_channels else max(1, PIECE_SAMPLES // n_times)
    labels = [f"#{n}" for n in range(n_channels)]
    places = {column: n for n, column in enumerate(method.columns(labels))}
    for first in range(0, n_channels, step):
        rows = slice(first, first + step)
        yield rows, [places[column] for column in method.columns(labels[rows])]


def _compute_large(
    recording: Recording, channels: Sequence[int], method: Method, run: Run
) -> tuple[NDArray[Any], ...]:
    """One window, which is never in memory whole."""
    values, flags = np.empty((1, len(method.columns([""] * len(channels))))), np.zeros(1, np.uint8)
    n_times = method.n_times(recording.header.channels[channels[0]].sfreq)
    for rows, columns in _pieces(method, len(channels), n_times):
        values[:, columns], own = compute_run(recording, channels[rows], method, run)
        flags = np.maximum(flags, own)
    return np.where(flags[:, None], np.nan, values), flags


def compute_run(
    recording: Recording,
    channels: Sequence[int],
    method: Method,
    run: Run,
    pairs: Pairs = (),
    cleaning: Cleaning | None = None,
) -> tuple[NDArray[Any], ...]:
    """The fields of a `FeatureTable` from `values` on. A flagged window has no values."""
    sfreq = recording.header.channels[channels[0]].sfreq
    n_times = method.n_times(sfreq)
    is_large = len(channels) > 1 and len(channels) * n_times > PIECE_SAMPLES
    if is_large and _is_read_in_pieces(method, pairs):
        return _compute_large(recording, channels, method, run)
    if run.offsets:
        starts = (run.places * n_times).tolist()
        block = np.hstack([recording.block_at(channels, start, n_times) for start in starts])
    else:
        block = recording.block_at(channels, run.first * n_times, run.size * n_times)
    block = block.reshape(len(channels), run.size, n_times)
    if cleaning:
        return _compute_cleaned(
            *cleaned(block, run.places * n_times, sfreq, cleaning, pairs), method, sfreq
        )
    flags = flag_windows(block, sfreq).max(axis=0)
    return _values(derived(block, pairs), flags == Flag.NONE, method, sfreq), flags


def cleaned(
    block: Floats, firsts: NDArray[np.int64], sfreq: float, cleaning: Cleaning, pairs: Pairs
) -> tuple[Floats, NDArray[np.uint8]]:
    """Channels × windows × time with NaN where it is masked, and the flag of each one's mask."""
    block = np.array(block)
    flags = _FLAG_OF_KIND[cleaning.apply(block, firsts, sfreq)]
    if pairs:
        plus, minus = np.transpose(pairs)
        others = np.where(minus[:, None] == MEAN, flags.max(axis=0), flags[minus])
        block, flags = derived(block, pairs), np.where(flags[plus], flags[plus], others)
    return block, flags


def _compute_cleaned(
    block: Floats, flags: NDArray[np.uint8], method: Method, sfreq: float
) -> tuple[NDArray[Any], ...]:
    masked = np.zeros(flags.shape)
    masked[flags != Flag.NONE] = np.isnan(block[flags != Flag.NONE]).mean(axis=-1)
    flags = flags * (masked > 0)
    block[masked > MOST_MASKED], masked[masked > MOST_MASKED] = np.nan, 1.0
    values = _values(block, masked.min(axis=0) < 1, method, sfreq)
    # A column belongs to one channel, to a pair, or else to all.
    names = {f"#{n}": n for n in range(len(block))}
    sources = [
        [names[x] for x in c.channel.split("|") if x in names] for c in method.columns(list(names))
    ]
    gravest = flags.max(axis=0)
    lost = np.transpose([flags[own].max(axis=0) if own else gravest for own in sources])
    return (
        values,
        gravest * np.isnan(values).all(axis=1),
        lost * np.isnan(values),
        masked.mean(axis=0),
    )


def _values(block: Floats, sound: NDArray[np.bool_], method: Method, sfreq: float) -> Floats:
    windows = block.swapaxes(0, 1)
    values = np.full((len(windows), len(method.columns([""] * len(block)))), np.nan)
    if sound.any() and block.size > PIECE_SAMPLES:  # and so it is one window
        for rows, columns in _pieces(method, len(block), block.shape[-1]):
            values[:, columns] = method.compute(windows[:, rows], sfreq)
    elif sound.any():
        values[sound] = method.compute(windows if sound.all() else windows[sound], sfreq)
    return values
