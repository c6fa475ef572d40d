"""Subjects, recordings and marks: the user's own work, which never lives in the cache."""

import json
import math
import sqlite3
from collections.abc import Container, Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..wording import elapsed, listing, natural_order
from .database import Database
from .records import Corrections, Entry, Mark, StoredFile, Subject, header_from_json, header_to_json

LONGEST_NAME = 200

_SUBJECTS = """
    SELECT s.id, s.name, s.group_name, COUNT(r.id),
        TOTAL((SELECT COUNT(*) FROM marks WHERE recording_id = r.id AND seizure)),
        TOTAL(r.duration_s), TOTAL(r.simulated)
    FROM subjects s LEFT JOIN recordings r ON r.subject_id = s.id GROUP BY s.id
"""


def checked_name(name: str, what: str) -> str:
    name = name.strip()
    if not name or len(name) > LONGEST_NAME or not name.isprintable():
        raise InputError(
            f"{name[:40]!r} cannot name a {what}. Give 1 to {LONGEST_NAME} printable characters."
        )
    return name


class Catalog:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.database = Database(root / "catalog.sqlite")

    def subjects(self) -> list[Subject]:
        with self.database.reading() as db:
            rows = db.execute(_SUBJECTS).fetchall()
        subjects = [Subject(r[0], r[1], r[2], r[3], int(r[4]), r[5], r[6] > 0) for r in rows]
        return sorted(subjects, key=lambda subject: natural_order(subject.name))

    def subject(self, key: str | int) -> Subject:
        """A subject by its name or its id."""
        return self.subjects_by([key])[0]

    def subjects_by(self, keys: Sequence[str | int]) -> list[Subject]:
        subjects = self.subjects()
        known = {key: subject for subject in subjects for key in (subject.name, subject.id)}
        if lacking := [key for key in keys if key not in known]:
            way_out = (
                f"It has {listing(subject.name for subject in subjects)}."
                if subjects
                else "It is empty: add a recording first."
            )
            raise InputError(f"The library has no subject {lacking[0]!r}. {way_out}")
        return [known[key] for key in keys]

    def entries(self, subject_id: int) -> list[Entry]:
        return self._entries("subject_id = ?", subject_id)

    def entry(self, recording_id: int, *, marks: bool = True) -> Entry:
        found = self._entries("id = ?", recording_id, marks) if 0 < recording_id < 2**63 else []
        if not found:
            raise InputError(
                f"Recording {recording_id} is not in the library any more. "
                "Choose another on the Library page."
            )
        return found[0]

    def all_entries(self) -> list[Entry]:
        return self._entries("id > ?", 0)

    def latest_recordings(self) -> dict[int, int]:
        """By subject, the highest id of its recordings. Ids rise, and are never used again."""
        with self.database.reading() as db:
            rows = db.execute("SELECT subject_id, max(id) FROM recordings GROUP BY subject_id")
            return dict(map(tuple, rows))

    def paths(self) -> dict[int, str]:
        """Each recording's file, by id, without the cost of reading the headers."""
        with self.database.reading() as db:
            return dict(map(tuple, db.execute("SELECT id, path FROM recordings")))

    def entries_named(self, name: str) -> list[Entry]:
        return self._entries("name = ?", name)

    def entries_at(self, path: Path) -> list[Entry]:
        return self._entries("path = ?", self.stored_path(path))

    def entries_with_content(self, sha256: str) -> list[Entry]:
        return self._entries("sha256 = ?", sha256)

    def _entries(self, condition: str, value: object, marks: bool = True) -> list[Entry]:
        with self.database.reading() as db:
            rows = db.execute(f"SELECT * FROM recordings WHERE {condition}", (value,)).fetchall()
            entries = [self._entry(db, row, marks) for row in rows]
        return sorted(entries, key=lambda entry: natural_order(entry.name))

    def _entry(self, db: sqlite3.Connection, row: sqlite3.Row, marks: bool) -> Entry:
        answers = tuple(json.loads(row["answers"]).items())
        corrections = Corrections.from_json(row["corrections"])
        return Entry(
            name=row["name"],
            file=StoredFile(
                self.root / row["path"], row["size"], row["modified_ns"], row["sha256"], answers
            ),
            header=corrections.applied_to(header_from_json(row["header"])),
            corrections=corrections,
            marks=read_marks(db, row["id"]) if marks else (),
            label=row["label"],
            simulated=bool(row["simulated"]),
            id=row["id"],
            subject_id=row["subject_id"],
        )

    def stored_path(self, path: Path) -> str:
        """Relative inside the library, so that the library can be moved."""
        inside = path.is_relative_to(self.root)
        return path.relative_to(self.root).as_posix() if inside else str(path)

    def _file_columns(self, entry: Entry) -> dict[str, object]:
        return {
            "path": self.stored_path(entry.file.path),
            "size": entry.file.size,
            "modified_ns": entry.file.modified_ns,
            "sha256": entry.file.sha256,
            "answers": json.dumps(dict(entry.file.answers)),
            "header": header_to_json(entry.header),
            "duration_s": entry.header.duration_s,
        }

    def insert(self, entry: Entry, subject: str) -> Entry:
        """Add a recording with its marks, and its subject if that is new."""
        with self.database.writing() as db:
            subject_id = _subject_id(db, subject)
            names = db.execute("SELECT name FROM recordings WHERE subject_id = ?", (subject_id,))
            columns = self._file_columns(entry) | {
                "subject_id": subject_id,
                "name": free_name(entry.name, {row[0] for row in names}),
                "corrections": json.dumps(asdict(entry.corrections)),
                "label": entry.label,
                "simulated": entry.simulated,
            }
            (recording_id,) = db.execute(
                f"INSERT INTO recordings ({', '.join(columns)}) "
                f"VALUES ({', '.join('?' * len(columns))}) RETURNING id",
                list(columns.values()),
            ).fetchone()
            insert_marks(db, recording_id, entry.marks)
        return self.entry(recording_id)

    def replace_file(self, recording_id: int, entry: Entry) -> Entry:
        """Point a recording at other bytes. Marks that did not come from the file stay."""
        columns = self._file_columns(entry)
        with self.database.writing() as db:
            before, header = db.execute(
                "SELECT sha256, header FROM recordings WHERE id = ?", (recording_id,)
            ).fetchone()
            labels = [
                [c.label for c in h.channels] for h in (header_from_json(header), entry.header)
            ]
            if labels[0] != labels[1]:
                correct(db, recording_id, kinds=(), bad=(), good=())
            db.execute(
                f"UPDATE recordings SET {', '.join(f'{c} = ?' for c in columns)} WHERE id = ?",
                [*columns.values(), recording_id],
            )
            if before != entry.file.sha256:
                correct(
                    db,
                    recording_id,
                    reviewed=False,
                    start=None,
                    placed_s=None,
                    unrecorded_seizures=(),
                )
                db.execute(
                    "DELETE FROM marks WHERE recording_id = ? AND source = 'recording'",
                    (recording_id,),
                )
                insert_marks(db, recording_id, entry.marks)
        return self.entry(recording_id)

    def correct(self, recording_id: int, **changes: Any) -> None:
        with self.database.writing() as db:
            correct(db, recording_id, **changes)

    def mark_bad(self, recording_id: int, channel: int, *, bad: bool) -> None:
        with self.database.writing() as db:
            for row in db.execute(
                "SELECT corrections FROM recordings WHERE id = ?", (recording_id,)
            ):
                before = Corrections.from_json(row[0])
                judged = {"bad": set(before.bad) - {channel}, "good": set(before.good) - {channel}}
                judged["bad" if bad else "good"].add(channel)
                correct(db, recording_id, **{k: tuple(sorted(v)) for k, v in judged.items()})

    def montages(self) -> dict[str, tuple[str, ...]]:
        """The user's own, by name: their derivations."""
        with self.database.reading() as db:
            rows = db.execute("SELECT name, derivations FROM montages ORDER BY name").fetchall()
        return {name: tuple(json.loads(derivations)) for name, derivations in rows}

    def save_montage(self, name: str, derivations: Sequence[str]) -> None:
        """Without derivations, it is deleted."""
        name = checked_name(name, "montage")
        with self.database.writing() as db:
            db.execute("DELETE FROM montages WHERE name = ?", (name,))
            if derivations:
                db.execute("INSERT INTO montages VALUES (?, ?)", (name, json.dumps(derivations)))

    def edit_subject(self, subject_id: int, *, name: str, group: str) -> None:
        name = checked_name(name, "subject")
        with self.database.writing() as db:
            taken = "SELECT 1 FROM subjects WHERE name = ? AND id != ?"
            if db.execute(taken, (name, subject_id)).fetchone():
                raise InputError(
                    f"There is a subject {name} already. "
                    "Choose another name, or move the recordings there."
                )
            db.execute(
                "UPDATE subjects SET name = ?, group_name = ? WHERE id = ?",
                (name, group.strip(), subject_id),
            )

    def fill_in(self, entry: Entry, *, label: str, group: str) -> None:
        """Give a recording a label, and its subject a group, where they have none."""
        with self.database.writing() as db:
            db.execute(
                "UPDATE recordings SET label = ? WHERE id = ? AND label = ''", (label, entry.id)
            )
            db.execute(
                "UPDATE subjects SET group_name = ? WHERE id = ? AND group_name = ''",
                (group, entry.subject_id),
            )

    def remove(self, recording_ids: Iterable[int]) -> None:
        with self.database.writing() as db:
            db.executemany("DELETE FROM recordings WHERE id = ?", [(i,) for i in recording_ids])
            remove_empty_subjects(db)

    def add_seizure(self, recording_id: int, onset: float, end: float) -> None:
        entry = self.entry(recording_id)
        span = entry.header.span_s
        if not (math.isfinite(end) and 0 <= onset < end <= span):
            raise InputError(
                f"A seizure from {onset:g} s to {end:g} s does not fit {entry.name}. It must end "
                f"after it starts, between 0 and {span:g} s ({elapsed(span)})."
            )
        for seizure in entry.marked_seizures:
            if seizure.onset < end and onset < seizure.end:
                raise InputError(
                    f"{entry.name} has a seizure from {seizure.onset:g} s to {seizure.end:g} s "
                    "already. Remove that one first, or give times outside it."
                )
        with self.database.writing() as db:
            insert_marks(db, recording_id, [Mark(onset, end - onset, "Seizure", seizure=True)])

    def mark(self, mark_id: int) -> tuple[Entry, Mark]:
        with self.database.reading() as db:
            row = db.execute("SELECT recording_id FROM marks WHERE id = ?", (mark_id,)).fetchone()
        entry = self.entry(row[0]) if row else None
        if entry is None:
            raise InputError("That mark was removed meanwhile. Reload the page.")
        return entry, next(mark for mark in entry.marks if mark.id == mark_id)

    def remove_mark(self, mark_id: int) -> None:
        with self.database.writing() as db:
            db.execute("DELETE FROM marks WHERE id = ?", (mark_id,))


def _subject_id(db: sqlite3.Connection, name: str) -> int:
    name = checked_name(name, "subject")
    row = db.execute("SELECT id FROM subjects WHERE name = ?", (name,)).fetchone()
    row = (
        row or db.execute("INSERT INTO subjects (name) VALUES (?) RETURNING id", (name,)).fetchone()
    )
    return int(row[0])


def free_name(name: str, taken: Container[str]) -> str:
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def read_marks(db: sqlite3.Connection, recording_id: int) -> tuple[Mark, ...]:
    rows = db.execute(
        "SELECT onset, duration, text, seizure, source, id, channels, kind FROM marks "
        "WHERE recording_id = ? ORDER BY onset, id",
        (recording_id,),
    )
    return tuple(
        Mark(m[0], m[1], m[2], bool(m[3]), m[4], m[5], tuple(json.loads(m[6])), m[7]) for m in rows
    )


def insert_marks(db: sqlite3.Connection, recording_id: int, marks: Iterable[Mark]) -> None:
    db.executemany(
        "INSERT INTO marks (recording_id, onset, duration, text, seizure, source, channels, kind) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        [(recording_id, *mark_columns(mark)) for mark in marks],
    )


def mark_columns(m: Mark) -> tuple[object, ...]:
    return m.onset, m.duration, m.text, m.seizure, m.source, json.dumps(m.channels), m.kind


def correct(db: sqlite3.Connection, recording_id: int, **changes: Any) -> None:
    """Change some of a recording's `Corrections`, inside the caller's transaction."""
    for (text,) in db.execute("SELECT corrections FROM recordings WHERE id = ?", (recording_id,)):
        changed = json.dumps(asdict(replace(Corrections.from_json(text), **changes)))
        db.execute("UPDATE recordings SET corrections = ? WHERE id = ?", (changed, recording_id))


def remove_empty_subjects(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM subjects WHERE id NOT IN (SELECT subject_id FROM recordings)")
