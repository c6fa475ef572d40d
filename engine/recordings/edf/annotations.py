"""The annotation signals of EDF+: each record's time stamp, and the marks.

A signal holds lists of the form onset [0x15 duration] 0x14 (text 0x14)... 0x00. The first list
of a record's first signal has an empty text, and its onset is the time of that record.
"""

import re
from dataclasses import dataclass, field
from io import FileIO

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import count
from .header import Layout, western
from .records import read_columns, records_per_piece

MAX_ANNOTATIONS = 1_000_000
MAX_ANNOTATION_BYTES = 64 * 2**20  # of all texts together, and of one signal in one record
MAX_STAMPED_RECORDS = 20_000_000

_END = 0x14
_STAMP_BYTES = 32  # longer stamps take the slow way
_SECONDS = rb"(?:\d{1,12}(?:[.,]\d*+)?|[.,]\d++)(?:[eE][+-]?\d{1,2})?"
_TIMING = rb"([+-]?%b)(?:\x15\+?(%b)?)?" % (_SECONDS, _SECONDS)
_LIST = re.compile(rb"(?<![^\0]) *+%b\x14([^\0]*+)" % _TIMING)
_SIGNED_TIMING = re.compile(rb"(?=[+-])" + _TIMING)
_WRITTEN = re.compile(rb"[^\0 ]")


@dataclass
class Notes:
    """All that the annotation signals hold. Times are seconds from the header's start time."""

    stamps: NDArray[np.float64]  # of each record, NaN where it has none; empty without a signal
    garbled: NDArray[np.bool_]  # records with something else where the stamp belongs
    marks: list[tuple[float, float, str]] = field(default_factory=list)  # onset, duration, text


def read_notes(file: FileIO, layout: Layout, name: str, messages: list[str]) -> Notes:
    """Read every annotation signal. Faults are added to `messages`."""
    size = layout.sample_bytes
    slots = [
        (signal.position * size, (signal.position + signal.n_samples) * size)
        for signal in layout.signals
        if signal.holds_annotations and signal.n_samples
    ]
    n_records = layout.n_records if slots else 0
    if n_records > MAX_STAMPED_RECORDS:
        raise InputError(
            f"{name} has {count(n_records, 'record')}, and at most {MAX_STAMPED_RECORDS:,} can be "
            "read. Export it in shorter parts."
        )
    if any(high - low > MAX_ANNOTATION_BYTES for low, high in slots):
        raise _too_many(name)

    parser = _Parser(name, Notes(np.full(n_records, np.nan), np.zeros(n_records, bool)))
    for number, (low, high) in enumerate(slots):
        step = records_per_piece(layout, high - low)
        for first in range(0, n_records, step):
            records = range(first, min(first + step, n_records))
            rows = read_columns(file, layout, records, low, high)
            parser.take_rows(rows, first, keeps_time=number == 0)

    if parser.n_damaged:
        messages.append(
            f"Unreadable annotations in {count(parser.n_damaged, 'record')} were left out. "
            "Check that no mark you need is missing."
        )
    if parser.guessed_encoding:
        messages.append(
            "Some annotations are not encoded in UTF-8 and were read as Western European text, "
            "so letters may be wrong."
        )
    return parser.notes


@dataclass
class _Parser:
    name: str
    notes: Notes
    n_damaged: int = 0
    n_entries: int = 0
    n_bytes: int = 0
    guessed_encoding: bool = False

    def take_rows(self, rows: NDArray[np.uint8], first: int, *, keeps_time: bool) -> None:
        n_written = np.count_nonzero(rows, axis=1)
        stamps = _bare_stamps(rows, n_written)
        if keeps_time:
            self.notes.stamps[first : first + len(rows)] = stamps
        for row in np.flatnonzero(np.isnan(stamps) & (n_written > 0)).tolist():
            self._take_record(rows[row].tobytes(), first + row, keeps_time=keeps_time)

    def _take_record(self, raw: bytes, record: int, *, keeps_time: bool) -> None:
        raw = raw.rstrip(b"\0 ")
        damaged = False
        end = 0
        for entry in _LIST.finditer(raw):
            damaged = damaged or _WRITTEN.search(raw, end, entry.start()) is not None
            end = entry.end()
            is_stamp = entry.start() == 0 and entry[3][:1] in (b"", b"\x14")
            if is_stamp and keeps_time:
                self.notes.stamps[record] = _seconds(entry[1])
            self._take_list(entry, is_stamp=is_stamp)
        self.n_damaged += damaged or end < len(raw)
        if keeps_time and raw and not _LIST.match(raw):
            self.notes.garbled[record] = True

    def _take_list(self, entry: re.Match[bytes], *, is_stamp: bool) -> None:
        body = entry[3][is_stamp:].removesuffix(b"\x14")
        if is_stamp and not body:
            return
        self.n_entries += body.count(_END) + 1
        self.n_bytes += len(body)
        if self.n_entries > MAX_ANNOTATIONS or self.n_bytes > MAX_ANNOTATION_BYTES:
            raise _too_many(self.name)

        onset, duration = _seconds(entry[1]), _seconds(entry[2])
        texts = body.split(b"\x14")
        for number, text in enumerate(texts, start=1):
            # Nihon Kohden leaves out the NUL after the stamp, so the next onset looks like a text.
            timing = _SIGNED_TIMING.fullmatch(text) if number < len(texts) else None
            if timing and (is_stamp or timing[2]):
                onset, duration = _seconds(timing[1]), _seconds(timing[2])
            elif text or duration:
                self.notes.marks.append((onset, duration, self._decode(text)))

    def _decode(self, text: bytes) -> str:
        try:
            return text.decode()
        except UnicodeDecodeError:
            self.guessed_encoding = True
            return western(text)


def _bare_stamps(rows: NDArray[np.uint8], n_written: NDArray[np.intp]) -> NDArray[np.float64]:
    """The time in each row that holds a well-formed stamp and nothing else; NaN in the others.

    Nearly all rows are of that kind, so they are parsed together.
    """
    head = rows[:, :_STAMP_BYTES].copy()
    length = n_written[:, None] - 2  # of the number, if two end marks are all that follows it
    column = np.arange(head.shape[1])
    in_number = column < length
    is_digit = (head >= ord("0")) & (head <= ord("9")) & in_number
    n_digits = is_digit.sum(axis=1)
    n_points = ((head == ord(".")) & in_number).sum(axis=1)
    n_ends = ((head == _END) & ~in_number & (column < length + 2)).sum(axis=1)
    bare = (
        (head[:, 0] == ord("+"))
        & (n_digits >= 1)
        & (n_points <= 1)
        & (1 + n_digits + n_points == length[:, 0])
        & (n_ends == 2)
    )
    head *= in_number
    stamps = np.full(len(rows), np.nan)
    stamps[bare] = head[bare].view(f"S{head.shape[1]}")[:, 0].astype(np.float64)
    return stamps


def _seconds(number: bytes | None) -> float:
    return float(number.replace(b",", b".")) if number else 0.0


def _too_many(name: str) -> InputError:
    return InputError(
        f"{name} holds more annotations than the {MAX_ANNOTATIONS:,}, or "
        f"{MAX_ANNOTATION_BYTES // 2**20} MiB, that can be read. Export it with fewer of them."
    )
