"""Files of labels against the library: how each row was read, and what importing would add."""

import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ..annotations.model import Companion, LabelFile, Row
from ..annotations.readers import read_labels
from ..annotations.tuh import BY_CHANNEL
from ..errors import InputError
from ..library.catalog import correct, insert_marks
from ..library.library import Library
from ..library.records import Entry, Mark
from ..library.timeline import DAY_S, make_timeline, place_by_clock
from ..recordings.header import Header, Span
from ..wording import count, elapsed, listing
from .waiting import Waiting

SAME_TIME_S = 1e-3
# Its files all carry one invented date, so only the list tells their order.
_WITHOUT_DATES = "Siena list"

_UNREAD = Header("", (), (Span(0, DAY_S),))

Fate = Literal["new", "there already", "no such recording", "not read", "no mark needed"]


@dataclass(frozen=True)
class Line:
    row: Row
    fate: Fate
    remark: str
    settles: int = 0  # the seizure whose missing or unsettled end it gives


@dataclass(frozen=True)
class Preview:
    file: Waiting
    labels: LabelFile | None = None
    lines: tuple[Line, ...] = ()
    error: InputError | None = None  # a `Question` can be answered

    def summary(self) -> str:
        def n(fate: Fate, seizure: bool | None = None) -> int:
            return sum(x.fate == fate and seizure in (None, x.row.seizure) for x in self.lines)

        facts = [count(n("new", True), "new seizure")]
        facts += [count(n("new", False), "other new mark")] if n("new", False) else []
        facts += [f"{n('there already')} there already"] if n("there already") else []
        facts += [f"{count(n('not read'), 'row')} not read"] if n("not read") else []
        if self.labels and self.labels.reviewed:
            facts.append(f"{count(len(self.labels.reviewed), 'recording')} reviewed")
        landed = (x.row.recording for x in self.lines if x.fate == "new")
        where = listing(dict.fromkeys(landed), most=2)
        return ", ".join(facts) + (f" ({where})" if where else "")

    def remarks(self) -> list[str]:
        """All that was doubtful or is left out."""
        remarks = list(self.labels.messages) if self.labels else []
        if absent := [line.row for line in self.lines if line.fate == "no such recording"]:
            names = listing(dict.fromkeys(row.recording or "a recording" for row in absent), most=3)
            remarks.append(
                f"Left out {count(len(absent), 'row')} for {names}, which the library does not "
                "have. Add that EEG, then this file again."
            )
        return remarks + [
            f"{line.row.where}: {line.remark}"
            for line in self.lines
            if line.remark != line.row.remark
        ]

    @property
    def useless(self) -> bool:
        """True if it was refused, or none of what it says has a recording here."""
        if self.labels is None:
            return True
        lands = any(line.fate in ("new", "there already") for line in self.lines)
        return not (lands or self.labels.reviewed)


def _mark(row: Row) -> Mark:
    assert row.onset is not None
    text = row.text or ("Seizure" if row.seizure else "")
    return Mark(row.onset, row.duration or 0.0, text, row.seizure, "import", channels=row.channels)


class _Marks:
    """Each recording's marks, with those that earlier rows would add."""

    def __init__(self, entries: Mapping[int, Entry]) -> None:
        self._entries = entries
        self._seizures: dict[int, list[Mark]] = {}
        self._others: dict[int, set[object]] = {}

    @staticmethod
    def _key(mark: Mark) -> object:
        return round(mark.onset, 3), round(mark.duration, 3), mark.text, mark.channels

    def judge(self, row: Row, *, by_channel: bool) -> Line:
        if row.onset is None and (row.remark or row.recording_id):
            return Line(row, "not read", row.remark)
        if row.recording_id is None:
            return Line(row, "no such recording", row.remark)
        if row.text == "bckg" and not row.seizure:  # SzCORE's word for "reviewed, no seizure"
            return Line(row, "no mark needed", row.remark)
        mark, entry = _mark(row), self._entries[row.recording_id]
        if entry.id not in self._others:
            self._seizures[entry.id] = entry.marked_seizures
            self._others[entry.id] = {self._key(m) for m in entry.marks if not m.seizure}
        if not mark.seizure:
            known = self._key(mark) in self._others[entry.id]
            self._others[entry.id].add(self._key(mark))
            return Line(row, "there already" if known else "new", row.remark)
        seizures = self._seizures[entry.id]
        if any(
            max(abs(s.onset - mark.onset), abs(s.end - mark.end)) < SAME_TIME_S for s in seizures
        ):
            return Line(row, "there already", row.remark)
        if by_channel and any(
            s.onset - 1 <= mark.onset and mark.end <= s.end + 1 for s in seizures
        ):
            return Line(row, "there already", row.remark)
        for same in (s for s in seizures if abs(s.onset - mark.onset) < SAME_TIME_S):
            if not mark.duration or entry.is_outlasted_by(mark):
                return Line(row, "there already", "")
            if same.id and (not same.duration or entry.is_outlasted_by(same)):
                seizures[seizures.index(same)] = mark
                remark = f"{row.remark} It gives its end to the seizure at {elapsed(same.onset)}."
                return Line(row, "new", remark.strip(), same.id)
        other = next((s for s in seizures if s.onset <= mark.end and mark.onset <= s.end), None)
        seizures.append(mark)
        clash = (
            f" It overlaps the seizure at {elapsed(other.onset)}; both are kept." if other else ""
        )
        return Line(row, "new", (row.remark + clash).strip())


def preview(library: Library, files: Sequence[Waiting]) -> list[Preview]:
    if not files:
        return []
    entries = {entry.id: entry for entry in library.catalog.all_entries()}
    subjects = {subject.name: subject.id for subject in library.catalog.subjects()}
    names = {id_: name for name, id_ in subjects.items()}
    marks = _Marks(entries)
    previews = []
    # TUH's list for the whole head goes before the one that repeats it by channel.
    for file in sorted(files, key=lambda file: file.path.suffix != ".csv_bi"):
        near = [entries[id_] for id_ in file.companions if id_ in entries]
        owners = {entry.subject_id for entry in near} or {subjects.get(file.subject, 0)}
        anyone = not file.scope and not file.subject
        wide = [entry for entry in entries.values() if anyone or entry.subject_id in owners]
        try:
            labels = _read(file, near if near or file.refused else wide, names)
            # A list that names recordings may name some that were added earlier.
            if near and (labels.clocks or any(row.recording_id is None for row in labels.rows)):
                labels = _read(file, wide, names)
        except InputError as error:
            previews.append(Preview(file, error=error))
        else:
            lines = (marks.judge(r, by_channel=labels.format == BY_CHANNEL) for r in labels.rows)
            previews.append(Preview(file, labels, tuple(lines)))
    return previews


def _read(file: Waiting, entries: Sequence[Entry], subjects: Mapping[int, str]) -> LabelFile:
    companions = [
        Companion(e.id, e.file.path.name, e.header, subjects[e.subject_id]) for e in entries
    ]
    titles = {companion.id: companion.title for companion in companions}
    # Refused recordings stay candidates, or their labels would fall to the ones that are left.
    companions += [Companion(-n, name, _UNREAD) for n, name in enumerate(file.refused, start=1)]
    labels = read_labels(file.path, companions, answers=file.answers)
    rows = [
        replace(row, recording=titles[row.recording_id])
        if row.recording_id in titles
        else replace(row, recording_id=None)
        for row in labels.rows
    ]
    return replace(
        labels, rows=tuple(rows), reviewed=tuple(i for i in labels.reviewed if i in titles)
    )


def import_labels(library: Library, files: Sequence[Waiting]) -> list[Preview]:
    """Add what the preview calls new, all or nothing. Returns that preview."""
    with library.lock:  # so that two imports at once cannot both find a row new
        previews = preview(library, files)
        entries = {entry.id: entry for entry in library.catalog.all_entries()}
        with library.catalog.database.writing() as db:
            for shown in previews:
                for line in shown.lines:
                    if line.fate == "new" and line.row.recording_id:
                        db.execute("DELETE FROM marks WHERE id = ?", (line.settles,))
                        insert_marks(db, line.row.recording_id, [_mark(line.row)])
                if shown.labels:
                    for recording_id in shown.labels.reviewed:
                        correct(db, recording_id, reviewed=True)
                    _place(db, shown.labels, [entries[id_] for id_ in shown.labels.reviewed])
    return previews


def _place(db: sqlite3.Connection, labels: LabelFile, entries: Sequence[Entry]) -> None:
    """Put recordings on one clock by their list, unless their own dates do that.

    Each also learns of the listed seizures whose recordings are not here, since time close to
    those is not interictal either.
    """
    if len(labels.clocks) < 2 or len({entry.subject_id for entry in entries}) != 1:
        return
    placed_before = any(entry.corrections.placed_s is not None for entry in entries)
    dated = len(make_timeline(entries).tracks) == 1 and all(entry.header.start for entry in entries)
    by_dates = dated and not placed_before and labels.format != _WITHOUT_DATES
    here = {entry.file.path.name: entry for entry in entries}
    spans = [(clock, here[n].header.span_s if n in here else 0.0) for n, clock in labels.clocks]
    starts = dict(zip((name for name, _ in labels.clocks), place_by_clock(spans), strict=True))
    absent = [
        (starts[row.recording] + row.onset, row.duration or 0.0)
        for row in labels.rows
        if row.seizure
        and row.recording_id is None
        and row.onset is not None
        and row.recording in starts
    ]
    for name in here.keys() & starts.keys():
        unrecorded = tuple((onset - starts[name], length) for onset, length in absent)
        placed_s = None if by_dates else starts[name]
        correct(db, here[name].id, placed_s=placed_s, unrecorded_seizures=unrecorded)
