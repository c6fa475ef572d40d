"""The things that the catalog holds."""

import json
import re
from dataclasses import asdict, dataclass, replace
from datetime import datetime, time
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from ..annotations.artefacts import names_an_artefact
from ..annotations.seizures import OVERSHOOT_S
from ..recordings.header import Channel, Header, Kind, Span

# Raise it when files come to be read differently: the Library then offers to read them again.
READING = 1

# Types of mark. Any other word is a type of the user's own.
SEIZURE, SPIKE, ARTEFACT, NOTE = "seizure", "spike", "artefact", "note"
# Someone has read that stretch, or has looked at that candidate and found no seizure.
REVIEWED, REJECTED = "reviewed", "rejected"
TYPES = (SEIZURE, SPIKE, ARTEFACT, NOTE, REVIEWED, REJECTED)
# By these labels a decision keeps its type in an exported file.
DECISION_TEXTS = {REVIEWED: "Reviewed stretch", REJECTED: "Rejected candidate"}

JobState = Literal["running", "done", "cancelled", "failed"]


@dataclass(frozen=True)
class Subject:
    id: int
    name: str
    group: str
    n_recordings: int
    n_seizures: int
    duration_s: float
    simulated: bool  # if any of its recordings is

    @property
    def title(self) -> str:
        """The name to show. Simulated data says so whatever the subject is called."""
        said = "simulated" in self.name.lower()
        return f"{self.name} (simulated)" if self.simulated and not said else self.name


@dataclass(frozen=True)
class Mark:
    onset: float
    duration: float
    text: str
    seizure: bool
    source: str = "user"  # or "recording" for the file's own annotations, or "import"
    id: int = 0
    channels: tuple[str, ...] = ()  # labels; none means all
    kind: str = ""  # the type that the user chose, if any

    @property
    def end(self) -> float:
        return self.onset + self.duration

    @property
    def type(self) -> str:
        """As it was chosen, or else as the words say. Only `seizure` makes a seizure."""
        if self.seizure:
            return SEIZURE
        if self.kind not in ("", SEIZURE):
            return self.kind
        for kind, text in DECISION_TEXTS.items():
            if self.text == text:
                return kind
        if names_an_artefact(self.text):
            return ARTEFACT
        return SPIKE if re.search(r"(?i)spike|sharp wave|\b(spsw|ied)s?\b", self.text) else NOTE


@dataclass(frozen=True)
class StoredFile:
    """Where a recording's bytes are, and how to tell that they are still the same."""

    path: Path
    size: int
    modified_ns: int
    sha256: str  # size, date and checksum cover all parts of a format of several files
    answers: tuple[tuple[str, str], ...] = ()  # what the user said of it, such as its rate


class DataSet(NamedTuple):
    folder: str  # where it lay when it was added
    title: str


@dataclass(frozen=True)
class Corrections:
    """What the user or a data set's side files know better than a recording's own header."""

    kinds: tuple[tuple[int, Kind], ...] = ()  # by channel index
    bad: tuple[int, ...] = ()  # channel indices
    good: tuple[int, ...] = ()  # likewise, whatever the file or the cleaning says of them
    start: str | None = None  # ISO date and time
    placed_s: float | None = None  # its start on a clock of the subject's that has no dates
    reviewed: bool = False  # its seizures are all marked, even if there are none
    # Listed for recordings that the library lacks: onset from this one's start, and duration.
    unrecorded_seizures: tuple[tuple[float, float], ...] = ()
    data_set: DataSet | None = None  # the BIDS data set that it came from
    reading: int = 0  # the `READING` under which it was added

    def applied_to(self, header: Header) -> Header:
        channels = list(header.channels)
        for index, kind in self.kinds:
            channels[index] = replace(channels[index], kind=kind)
        for index in (*self.bad, *self.good):
            channels[index] = replace(channels[index], bad=index in self.bad)
        header = replace(header, channels=tuple(channels))
        if self.start:
            start = datetime.fromisoformat(self.start)
            header = replace(header, start=start, start_clock=start.time())
        return header

    @classmethod
    def from_json(cls, text: str) -> "Corrections":
        stored = json.loads(text)
        pairs = {name: tuple(map(tuple, stored[name])) for name in ("kinds", "unrecorded_seizures")}
        indices = {name: tuple(stored.get(name, ())) for name in ("bad", "good")}
        data_set = stored.get("data_set") and DataSet(*stored["data_set"])
        return cls(**(stored | pairs | indices | {"data_set": data_set}))


@dataclass(frozen=True)
class Entry:
    """A recording in the library."""

    name: str
    file: StoredFile
    header: Header  # with the corrections applied
    marks: tuple[Mark, ...] = ()
    label: str = ""  # a state for the whole recording
    simulated: bool = False
    id: int = 0
    subject_id: int = 0
    corrections: Corrections = Corrections()

    @property
    def marked_seizures(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.seizure]

    @property
    def seizures(self) -> list[Mark]:
        """Those that a study may use."""
        return [mark for mark in self.marked_seizures if not self.is_outlasted_by(mark)]

    @property
    def unsettled_seizures(self) -> list[Mark]:
        """They start in the recording and end after it, which is most often a slip."""
        return [mark for mark in self.marked_seizures if self.is_outlasted_by(mark)]

    def is_outlasted_by(self, mark: Mark) -> bool:
        return mark.onset < self.header.span_s < mark.end - OVERSHOOT_S

    @property
    def seizures_known(self) -> bool:
        """A recording without labels is not the same as one without a seizure."""
        return bool(self.marked_seizures) or self.corrections.reviewed


@dataclass(frozen=True)
class JobRecord:
    id: int
    subject_id: int
    recording_id: int | None  # None for all of the subject's recordings
    method: str
    settings: str  # JSON
    state: JobState
    error: str


def header_to_json(header: Header) -> str:
    return json.dumps(asdict(header), default=lambda moment: moment.isoformat())


@lru_cache(maxsize=1024)  # a page asks for every recording several times
def header_from_json(text: str) -> Header:
    stored = json.loads(text)
    return Header(
        format=stored["format"],
        channels=tuple(Channel(**channel) for channel in stored["channels"]),
        segments=tuple(Span(*segment) for segment in stored["segments"]),
        start=stored["start"] and datetime.fromisoformat(stored["start"]),
        start_clock=stored["start_clock"] and time.fromisoformat(stored["start_clock"]),
        messages=tuple(stored["messages"]),
    )
