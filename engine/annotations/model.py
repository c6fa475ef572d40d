"""A file of labels as it was read, row by row, so that it can be previewed before it is used."""

from dataclasses import dataclass

from ..recordings.header import Header


@dataclass(frozen=True)
class Companion:
    """A recording that a file of labels may belong to."""

    id: int
    name: str  # its file's name
    header: Header
    subject: str = ""

    @property
    def title(self) -> str:
        return f"{self.subject} / {self.name}" if self.subject else self.name


@dataclass(frozen=True)
class Row:
    where: str  # such as "line 4" or "Sheet1, row 4"
    written: str  # the cells that were used, as the file has them; never other columns
    recording: str  # the file name that it belongs to, or "" if that is unknown
    recording_id: int | None  # None if that recording is not among the companions
    onset: float | None  # seconds from the first sample; None if the row could not be read
    duration: float | None  # None if the file gives none
    text: str  # "" if the format has none
    seizure: bool
    remark: str = ""  # why it could not be read, or what was assumed or looks wrong
    channels: tuple[str, ...] = ()  # empty if it concerns them all


@dataclass(frozen=True)
class LabelFile:
    format: str
    rows: tuple[Row, ...]
    # The companions whose seizures the file lists in full, even if it lists none.
    reviewed: tuple[int, ...] = ()
    # From a list of a subject's recordings, in order of time: each one's file name and the time
    # of day at which it starts, in seconds.
    clocks: tuple[tuple[str, float], ...] = ()
    messages: tuple[str, ...] = ()  # each doubt or repair, the rows' included
    start: str | None = None  # ISO date and time, where the file has a header with them
    start_clock: str | None = None
