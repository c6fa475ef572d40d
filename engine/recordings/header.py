"""What is known of a recording without its samples."""

from dataclasses import dataclass
from datetime import datetime, time
from itertools import pairwise
from typing import Literal, NamedTuple

Kind = Literal["eeg", "ecg", "eog", "emg", "trigger", "other"]


class Span(NamedTuple):
    """A stretch of time, in seconds from the first sample."""

    onset: float
    duration: float

    @property
    def end(self) -> float:
        return self.onset + self.duration


@dataclass(frozen=True)
class Annotation:
    """A mark, in seconds from the first sample. A moment has the duration 0."""

    onset: float
    duration: float
    text: str
    channels: tuple[str, ...] = ()  # labels; none means all


@dataclass(frozen=True)
class Channel:
    label: str
    unit: str  # as the file spells it
    sfreq: float
    kind: Kind
    in_microvolts: bool = True  # else samples come in the file's own unit
    usable: bool = True  # else it cannot be calibrated, and its samples are NaN
    step: float = 0.0  # between two digital values, in the samples' unit; 0 if unknown
    lowpass: float | None = None  # Hz, where the file states one
    bad: bool = False  # marked so by the user or the file, which keeps it out of the features


@dataclass(frozen=True)
class Header:
    """What is known of a recording without its samples. It never holds the patient's identity."""

    format: str
    channels: tuple[Channel, ...]
    segments: tuple[Span, ...]  # the unbroken stretches, in order; the first starts at 0
    start: datetime | None = None
    start_clock: time | None = None  # may be known where the date is not
    messages: tuple[str, ...] = ()  # each repair that was needed to read the file

    @property
    def labels(self) -> list[str]:
        return [channel.label for channel in self.channels]

    @property
    def duration_s(self) -> float:
        return sum(segment.duration for segment in self.segments)

    @property
    def span_s(self) -> float:
        return self.segments[-1].end if self.segments else 0.0

    @property
    def gaps(self) -> tuple[Span, ...]:
        return tuple(Span(a.end, b.onset - a.end) for a, b in pairwise(self.segments))
