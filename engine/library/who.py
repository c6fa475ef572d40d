"""Who is who: each recording's subject, group and label, changed for many at once."""

import json
import re
import sqlite3
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..wording import listing
from .catalog import LONGEST_NAME, checked_name, correct, free_name, remove_empty_subjects

FIELDS = ("subject", "group", "label")


class Who(NamedTuple):
    """All of a recording that an edit can change."""

    name: str
    subject: str
    group: str
    label: str
    placed_s: float | None


Everyone = dict[int, Who]  # by recording id


@dataclass(frozen=True)
class Edit:
    """None leaves a value as it is. The group is that of the subject, after any move."""

    recording_id: int
    subject: str | None = None
    group: str | None = None
    label: str | None = None
    name: str | None = None


def checked_text(text: str, what: str) -> str:
    """A group or a label, on one line. It may be empty."""
    text = re.sub(r"[^\S ]+", " ", text).strip()
    visible = re.sub("[\u200c\u200d]", "", text)  # Persian and emoji need these joiners
    if len(text) > LONGEST_NAME or not visible.isprintable():
        raise InputError(
            f"{text[:40]!r} cannot be a {what}. Give at most {LONGEST_NAME} printable characters."
        )
    return text


def read_everyone(db: sqlite3.Connection) -> Everyone:
    rows = db.execute(
        "SELECT r.id, r.name, s.name, s.group_name, r.label, r.corrections "
        "FROM recordings r JOIN subjects s ON s.id = r.subject_id ORDER BY r.id"
    )
    return {r[0]: Who(r[1], r[2], r[3], r[4], json.loads(r[5])["placed_s"]) for r in rows}


def write_everyone(db: sqlite3.Connection, now: Everyone, wanted: Everyone) -> None:
    """Rows are changed in place, so marks and corrections stay with their recordings."""
    changed = {id_: who for id_, who in wanted.items() if who != now[id_]}
    # Out of the way first, since two recordings may swap places. No name holds a line break.
    db.executemany("UPDATE recordings SET name = ? WHERE id = ?", [(f"\n{i}", i) for i in changed])
    for id_, who in changed.items():
        (subject_id,) = db.execute(
            "INSERT INTO subjects (name, group_name) VALUES (?, ?) "
            "ON CONFLICT (name) DO UPDATE SET group_name = excluded.group_name RETURNING id",
            (who.subject, who.group),
        ).fetchone()
        db.execute(
            "UPDATE recordings SET name = ?, subject_id = ?, label = ? WHERE id = ?",
            (who.name, subject_id, who.label, id_),
        )
        if who.placed_s != now[id_].placed_s:
            correct(db, id_, placed_s=who.placed_s)
    remove_empty_subjects(db)


def edited(now: Everyone, edits: Sequence[Edit]) -> tuple[Everyone, list[str]]:
    """Everyone as the edits would leave them, and a sentence for each side effect."""
    wanted = dict(now)
    for edit in edits:
        if edit.recording_id not in now:
            raise InputError(
                f"Recording {edit.recording_id} is not in the library any more, so nothing was "
                "changed. Reload the page."
            )
        wanted[edit.recording_id] = _with_edit(wanted[edit.recording_id], edit)
    groups = _groups(now, wanted, edits)
    wanted = {id_: who._replace(group=groups[who.subject]) for id_, who in wanted.items()}
    notes = []
    if adrift := off_the_clock(now, wanted):
        wanted |= {id_: wanted[id_]._replace(placed_s=None) for id_ in adrift}
        notes.append(
            f"{listing((now[id_].name for id_ in adrift), most=3)}: the place in time came from "
            "another subject's seizure list, and does not hold here. Undo brings it back."
        )
    apart = with_free_names(now, wanted)
    renamed = [id_ for id_ in wanted if apart[id_] != wanted[id_]]
    for edit in edits:
        if edit.name is not None and edit.recording_id in renamed:
            who = wanted[edit.recording_id]
            raise InputError(
                f"{who.subject} has a recording {who.name} already. Choose another name."
            )
    if renamed:
        names = listing((f"{apart[id_].name} of {apart[id_].subject}" for id_ in renamed), most=3)
        notes.append(f"Numbered, since the subject had a recording of that name: {names}.")
    return apart, notes


def _with_edit(who: Who, edit: Edit) -> Who:
    if edit.subject is not None:
        if not (subject := checked_text(edit.subject, "subject")):
            raise InputError(f"{who.name} needs a subject. Give a name or a code.")
        who = who._replace(subject=checked_name(subject, "subject"))
    if edit.label is not None:
        who = who._replace(label=checked_text(edit.label, "label"))
    if edit.name is not None:
        who = who._replace(name=checked_name(edit.name, "recording"))
    return who


def _groups(now: Everyone, wanted: Everyone, edits: Sequence[Edit]) -> dict[str, str]:
    """By subject. A new one takes the group that all its recordings had."""
    brought: dict[str, set[str]] = defaultdict(set)
    for id_, who in wanted.items():
        brought[who.subject].add(now[id_].group)
    groups = {subject: had.pop() if len(had) == 1 else "" for subject, had in brought.items()}
    groups |= {who.subject: who.group for who in now.values()}
    given: dict[str, set[str]] = defaultdict(set)
    for edit in edits:
        if edit.group is not None:
            given[wanted[edit.recording_id].subject].add(checked_text(edit.group, "group"))
    for subject, values in given.items():
        filled = sorted(values - {""})  # a sheet often says it on the subject's first row alone
        if len(filled) > 1:
            raise InputError(
                f"{subject} would be in the groups {listing(filled)}, so nothing was changed. A "
                "subject has one group: give the same in all its rows, or use labels."
            )
        groups[subject] = filled[0] if filled else ""
    return groups


def _staying_first(now: Everyone, wanted: Everyone) -> list[int]:
    def has_changed(id_: int) -> bool:
        return (now[id_].subject, now[id_].name) != (wanted[id_].subject, wanted[id_].name)

    return sorted(wanted, key=has_changed)


def off_the_clock(now: Everyone, wanted: Everyone) -> list[int]:
    """The recordings that a seizure list placed on one subject's clock, and that join another's."""
    clock_of: dict[str, str] = {}
    placed = [id_ for id_ in _staying_first(now, wanted) if wanted[id_].placed_s is not None]
    for id_ in placed:
        clock_of.setdefault(wanted[id_].subject, now[id_].subject)
    return [id_ for id_ in placed if clock_of[wanted[id_].subject] != now[id_].subject]


def with_free_names(now: Everyone, wanted: Everyone) -> Everyone:
    taken: dict[str, set[str]] = defaultdict(set)
    apart = dict(wanted)
    for id_ in _staying_first(now, wanted):
        who = wanted[id_]
        apart[id_] = who._replace(name=free_name(who.name, taken[who.subject]))
        taken[who.subject].add(apart[id_].name)
    return apart


def differences(before: Mapping[int, Who], after: Mapping[int, Who]) -> dict[str, int]:
    """How many values of each kind have changed. A group counts once for its subject."""
    pairs = [(before[id_], after[id_]) for id_ in after]
    return {
        "name": sum(old.name != new.name for old, new in pairs),
        "subject": sum(old.subject != new.subject for old, new in pairs),
        "group": len({new.subject for old, new in pairs if old.group != new.group}),
        "label": sum(old.label != new.label for old, new in pairs),
    }
