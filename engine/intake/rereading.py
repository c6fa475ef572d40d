"""What today's readers make of the recordings that an earlier version added."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..annotations.readers import looks_like_labels
from ..annotations.seizures import Written, read_marks
from ..annotations.words import names_a_seizure, words_of
from ..errors import InputError
from ..library.catalog import correct
from ..library.entries import entry_of
from ..library.files import open_file
from ..library.history import History
from ..library.library import Library
from ..library.records import READING, Entry, Mark, header_to_json
from ..library.who import Edit
from ..recordings.header import Header
from ..wording import elapsed, listing
from . import bids
from .layouts import Namesakes, place


@dataclass
class Rereading:
    entry: Entry
    title: str
    header: Header | None = None  # None if its file cannot be read now
    marks: list[Mark] = field(default_factory=list)  # those that change, as they would be
    corrections: dict[str, Any] = field(default_factory=dict)
    edit: Edit | None = None
    changes: list[str] = field(default_factory=list)  # in words


def outdated(library: Library) -> int:
    """How many recordings an earlier version read."""
    with library.catalog.database.reading() as db:
        (n,) = db.execute(
            "SELECT COUNT(*) FROM recordings "
            "WHERE NOT simulated AND IFNULL(json_extract(corrections, '$.reading'), 0) < ?",
            (READING,),
        ).fetchone()
    return int(n)


def reread(library: Library) -> list[Rereading]:
    entries = library.catalog.all_entries()
    subjects = {subject.id: subject for subject in library.catalog.subjects()}
    namesakes = Namesakes(library, sorted(entries, key=lambda entry: entry.id))
    found = []
    for entry in entries:
        if entry.corrections.reading >= READING or entry.simulated:
            continue
        subject = subjects[entry.subject_id]
        one = Rereading(entry, f"{subject.name} / {entry.name}")
        _marks(one)
        try:
            _file(one)
            _owner(one, subject.name, subject.group, namesakes)
        except InputError as error:
            one.changes.append(f"Not read again: {error}")
        found.append(one)
    return found


def settle(library: Library, *, apply: bool) -> list[Rereading]:
    """Take the new reading, or keep the old one. Either way the offer ends."""
    with library.lock:
        found = reread(library)
        with library.catalog.database.writing() as db:
            for one in found:
                if one.header or not apply:  # one whose file is away is offered again
                    correct(db, one.entry.id, reading=READING, **(one.corrections if apply else {}))
                if apply and one.header:
                    db.execute(
                        "UPDATE recordings SET header = ?, duration_s = ? WHERE id = ?",
                        (header_to_json(one.header), one.header.duration_s, one.entry.id),
                    )
                db.executemany(
                    "UPDATE marks SET duration = ?, seizure = ? WHERE id = ?",
                    [(mark.duration, mark.seizure, mark.id) for mark in one.marks if apply],
                )
        if apply:
            History(library).apply([one.edit for one in found if one.edit])
    return found


def _marks(one: Rereading) -> None:
    """From the stored words, so a list need not be at hand. The user's own marks stay."""
    entry = one.entry
    for source in ("recording", "import"):
        marks = [mark for mark in entry.marks if mark.source == source]
        readings = read_marks(_as_written(marks), entry.name, lengths_are_meant=source == "import")
        for mark, (seizure, length, _) in zip(marks, readings, strict=True):
            if mark.seizure or (seizure and not _is_marked_by_user(mark, entry)):
                new = replace(mark, seizure=seizure, duration=length or 0.0)
                if new.seizure != mark.seizure or abs(new.duration - mark.duration) > 1e-6:
                    one.marks.append(new)
    if one.marks:
        changed = {mark.id: mark for mark in one.marks}
        after = [changed.get(mark.id, mark) for mark in entry.marks]
        one.changes.append(f"Seizures: {_spans(entry.marks)}; would be {_spans(after)}.")


def _as_written(marks: Sequence[Mark]) -> list[Written]:
    """A seizure that stops at a mark such as "Seizure end" was joined to it."""
    ends = {round(mark.onset, 6) for mark in marks if words_of(mark.text).role == "end"}
    return [
        Written(
            mark.onset,
            0.0 if mark.seizure and round(mark.end, 6) in ends else mark.duration,
            mark.text,
            mark.seizure or (mark.duration <= 1 and names_a_seizure(mark.text)),
        )
        for mark in marks
    ]


def _is_marked_by_user(mark: Mark, entry: Entry) -> bool:
    own = (other for other in entry.marks if other.seizure and other.source == "user")
    return any(other.onset - 30 <= mark.onset <= other.end for other in own)


def _spans(marks: Sequence[Mark]) -> str:
    spans = (
        f"{elapsed(m.onset)} to {elapsed(m.end)}" if m.duration else f"{elapsed(m.onset)} (no end)"
        for m in marks
        if m.seizure
    )
    return listing(spans) or "none"


def _file(one: Rereading) -> None:
    entry, before = one.entry, one.entry.header
    header = entry_of(open_file(entry.file, entry.name), entry.file).header
    if looks_like_labels(entry.file.path, entry.file.path.name):
        raise InputError("It holds labels, not EEG. Remove it, and add it with its recording.")
    if len(header.channels) != len(before.channels):
        raise InputError("It has other channels than were stored. Remove it, and add it again.")
    one.header, own = header, entry.corrections
    side = bids.corrections(entry.file.path, header)
    kinds = dict(side.get("kinds", ())) | dict(own.kinds)
    if bids.subject_of(entry.file.path):  # channels.tsv used to overrule even a plain label
        kinds = {n: k for n, k in kinds.items() if k != "eeg" or (n, k) in side.get("kinds", ())}
    one.corrections = {
        "kinds": tuple(sorted(kinds.items())),
        "bad": tuple(sorted({*own.bad, *side.get("bad", ())} - {*own.good})),
        "start": side.get("start", own.start),
    }
    after = replace(own, **one.corrections).applied_to(header)
    pairs = list(zip(before.channels, after.channels, strict=True))
    for what, labels in {
        "No longer EEG": [a.label for a, b in pairs if a.kind == "eeg" != b.kind],
        "Now EEG": [a.label for a, b in pairs if a.kind != "eeg" == b.kind],
        "Now bad": [a.label for a, b in pairs if b.bad and not a.bad],
    }.items():
        if labels:
            one.changes.append(f"{what}: {listing(labels)}.")
    if (old := before.channels[0].sfreq) != (new := after.channels[0].sfreq):
        one.changes.append(f"Rate: {old:g} Hz; would be {new:g} Hz.")
    if before.start != after.start:
        one.changes.append(f"Start: {before.start or 'unknown'}; would be {after.start}.")


def _owner(one: Rereading, subject: str, group: str, namesakes: Namesakes) -> None:
    """Only where the subject's name was our guess, from one of the file's folders."""
    path = one.entry.file.path
    placing = place(path, subject)
    if subject not in path.parent.parts:
        return
    name = namesakes.name_for(placing.subject, path)
    if name != subject:
        one.edit = Edit(one.entry.id, subject=name, group=placing.group or None)
        one.changes.append(f"Subject: would be {name}.")
    elif placing.group and not group:
        one.edit = Edit(one.entry.id, group=placing.group)
        one.changes.append(f"Group: would be {placing.group}.")
