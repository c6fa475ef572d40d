"""A recording, whatever its format: what is in it, and its samples on demand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..wording import listing
from .header import Annotation, Header, Span
from .labels import normalise, shafts_of

if TYPE_CHECKING:
    from mne.io import BaseRaw


class Source(Protocol):
    """A format's access to its stored samples."""

    def read(self, channels: Sequence[int], first: int, count: int) -> NDArray[np.float64]:
        """Calibrated samples, channels × `count`, of channels that share a rate.

        `first` counts stored samples, so it ignores gaps.
        """


def sample_index(seconds: float, sfreq: float) -> int:
    """The first sample at or after a time, forgiving the rounding of that time."""
    return math.ceil(seconds * sfreq - 1e-4)


@dataclass(frozen=True)
class Recording:
    """An open recording. Samples stay on disk until they are asked for."""

    name: str
    header: Header = field(repr=False)
    annotations: tuple[Annotation, ...] = field(repr=False)
    source: Source = field(repr=False)

    @property
    def labels(self) -> list[str]:
        return self.header.labels

    @property
    def rates_hz(self) -> list[float]:
        return [channel.sfreq for channel in self.header.channels]

    @property
    def duration_s(self) -> float:
        """Seconds of data."""
        return self.header.duration_s

    @property
    def span_s(self) -> float:
        """Seconds from the first sample to the end, gaps included."""
        return self.header.span_s

    @property
    def start(self) -> datetime | None:
        return self.header.start

    @property
    def gaps(self) -> tuple[Span, ...]:
        return self.header.gaps

    def samples(self, channel: int | str, start: float, stop: float) -> NDArray[np.float64]:
        """One channel, by index or label, from `start` up to `stop` seconds, in microvolts.

        Time that was not recorded, in a gap or beyond either end, is NaN.
        """
        if isinstance(channel, str):
            channel = self._index_of(channel)
        if not 0 <= channel < len(self.header.channels):
            raise InputError(
                f"{self.name} has no channel {channel}. "
                f"Give an index from 0 to {len(self.header.channels) - 1}."
            )
        if not (math.isfinite(start) and math.isfinite(stop) and start <= stop):
            raise InputError(
                f"{self.name} cannot be read from {start} s to {stop} s. "
                "Give two finite times, the earlier first."
            )
        row: NDArray[np.float64] = self.block([channel], start, stop)[0]
        return row

    def _index_of(self, label: str) -> int:
        """As the file spells it, or else as it is commonly spelt: "fp1" finds "EEG Fp1-REF"."""
        found = [n for n, own in enumerate(self.labels) if own == label]
        shafts = shafts_of(self.labels)
        key = normalise(label, shafts)
        found = found or [n for n, own in enumerate(self.labels) if normalise(own, shafts) == key]
        if not found:
            raise InputError(
                f"{self.name} has no channel {label!r}. It has {listing(self.labels, most=40)}."
            )
        if len(found) > 1:
            raise InputError(
                f"{self.name} has {len(found)} channels called {label!r}. "
                f"Give the index of one: {listing(map(str, found), joiner='or')}."
            )
        return found[0]

    def to_mne(self, channels: Sequence[int] | None = None) -> "BaseRaw":
        """An `mne.io.Raw` in volts that reads its samples on demand.

        Gaps are zeros under a BAD_ACQ_SKIP annotation. A Raw has one rate, so of a recording
        with several, choose `channels` that share one.
        """
        from .mne_export import to_raw

        picks = range(len(self.header.channels)) if channels is None else channels
        return to_raw(self.name, self.header, self.annotations, self.block_at, picks)

    def block(self, channels: Sequence[int], start: float, stop: float) -> NDArray[np.float64]:
        """Like `samples`, for several channels that share a rate."""
        sfreq = self.header.channels[channels[0]].sfreq
        first = sample_index(start, sfreq)
        return self.block_at(channels, first, sample_index(stop, sfreq) - first)

    def block_at(self, channels: Sequence[int], first: int, count: int) -> NDArray[np.float64]:
        """Like `block`, in samples since the first one, gaps included."""
        sfreq = self.header.channels[channels[0]].sfreq
        pieces = []
        stored = 0
        for segment in self.header.segments:
            begin, length = round(segment.onset * sfreq), round(segment.duration * sfreq)
            low, high = max(first, begin), min(first + count, begin + length)
            if low < high:
                pieces.append((low, self.source.read(channels, stored + low - begin, high - low)))
            stored += length
        if len(pieces) == 1 and pieces[0][1].shape[1] == count:
            return pieces[0][1]
        out = np.full((len(channels), count), np.nan)
        for low, piece in pieces:
            out[:, low - first : low - first + piece.shape[1]] = piece
        return out
