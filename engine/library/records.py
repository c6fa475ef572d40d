"""The things that the catalog holds."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime, time
from pathlib import Path
from typing import Literal

from ..recordings.recording import Channel, Header, Span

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
    source: str = "user"  # or "recording", for the file's own annotations
    id: int = 0

    @property
    def end(self) -> float:
        return self.onset + self.duration


@dataclass(frozen=True)
class StoredFile:
    """Where a recording's bytes are, and how to tell that they are still the same."""

    path: Path
    size: int
    modified_ns: int
    sha256: str


@dataclass(frozen=True)
class Entry:
    """A recording in the library."""

    name: str
    file: StoredFile
    header: Header
    marks: tuple[Mark, ...] = ()
    label: str = ""  # a state for the whole recording
    simulated: bool = False
    id: int = 0
    subject_id: int = 0

    @property
    def seizures(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.seizure]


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
