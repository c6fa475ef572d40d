"""The catalog's SQLite file: its schema, its version and its transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from ..errors import InputError

# One script for each format version. A released script never changes: append another.
MIGRATIONS = (
    """
    CREATE TABLE subjects (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL UNIQUE,
        group_name TEXT NOT NULL DEFAULT ''
    );
    CREATE TABLE recordings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        subject_id INTEGER NOT NULL REFERENCES subjects ON DELETE CASCADE,
        name TEXT NOT NULL,
        path TEXT NOT NULL,
        size INTEGER NOT NULL,
        modified_ns INTEGER NOT NULL,
        sha256 TEXT NOT NULL,
        answers TEXT NOT NULL,
        header TEXT NOT NULL,
        corrections TEXT NOT NULL,
        duration_s REAL NOT NULL,
        label TEXT NOT NULL,
        simulated INTEGER NOT NULL,
        UNIQUE (subject_id, name)
    );
    CREATE TABLE marks (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
        onset REAL NOT NULL,
        duration REAL NOT NULL,
        text TEXT NOT NULL,
        seizure INTEGER NOT NULL,
        source TEXT NOT NULL,
        channels TEXT NOT NULL
    );
    CREATE INDEX marks_by_recording ON marks (recording_id, onset);
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        subject_id INTEGER NOT NULL REFERENCES subjects ON DELETE CASCADE,
        recording_id INTEGER REFERENCES recordings ON DELETE CASCADE,
        method TEXT NOT NULL,
        settings TEXT NOT NULL,
        state TEXT NOT NULL,
        error TEXT NOT NULL DEFAULT ''
    );
    CREATE TABLE montages (
        name TEXT PRIMARY KEY,
        derivations TEXT NOT NULL
    );
    CREATE TABLE waiting (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        batch TEXT NOT NULL,
        file TEXT NOT NULL
    )
    """,
    "ALTER TABLE marks ADD COLUMN kind TEXT NOT NULL DEFAULT ''",
)


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self.reading() as db:
            current = self._version(db) == len(MIGRATIONS)
        if not current:
            with self.writing() as db:
                for script in MIGRATIONS[self._version(db) :]:
                    for statement in script.split(";"):
                        db.execute(statement)
                db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    def _version(self, db: sqlite3.Connection) -> int:
        version: int = db.execute("PRAGMA user_version").fetchone()[0]
        if version > len(MIGRATIONS):
            raise InputError(
                f"The library in {self.path.parent} has format {version}, and this FractalEEG "
                f"knows up to {len(MIGRATIONS)}. It was left untouched: upgrade FractalEEG."
            )
        return version

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        # A connection of its own each time, since callers are on many threads and processes.
        try:
            with closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as db:
                db.row_factory = sqlite3.Row
                db.execute("PRAGMA foreign_keys = ON")
                db.execute(begin)
                yield db
                db.execute("COMMIT")
        except sqlite3.DatabaseError as error:
            raise InputError(
                f"The catalog {self.path} could not be used ({error}). Check that its disk has "
                "room and can be written to, or restore the file from a backup."
            ) from error

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        return self._transaction("BEGIN")

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        return self._transaction("BEGIN IMMEDIATE")
