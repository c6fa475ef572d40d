"""The catalog's SQLite file: its schema, its version and its transactions."""

import logging
import shutil
import sqlite3
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from ..errors import InputError
from .backups import Backups, fault_of, is_damage
from .disks import WriteLock, cause_and_way_out, is_read_only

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


log = logging.getLogger(__name__)


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.backups = Backups(path)
        self.read_only = is_read_only(path.parent, path)
        self._file = path  # or an upgraded copy, of a library that cannot be changed
        with self._explained("opened"):
            if fault_of(path) or self._stored_version() < len(MIGRATIONS):
                self._make_ready()

    def _stored_version(self) -> int:
        with closing(sqlite3.connect(self._file, timeout=30)) as db:
            version: int = db.execute("PRAGMA user_version").fetchone()[0]
        if version > len(MIGRATIONS):
            raise InputError(
                f"The library in {self.path.parent} has format {version}, and this FractalEEG "
                f"knows up to {len(MIGRATIONS)}. It was left untouched: upgrade FractalEEG."
            )
        return version

    def _make_ready(self) -> None:
        """Create, restore or upgrade it."""
        if self.read_only and not fault_of(self.path):
            folder = tempfile.mkdtemp()
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            self._file = Path(shutil.copyfile(self.path, Path(folder, self.path.name)))
            self._migrate()
            return
        with WriteLock(self.path.with_name("catalog.lock")):
            fault = fault_of(self.path)
            used = self.backups.folder.exists() or self.path.with_name("recordings").exists()
            if fault == "damaged" or (fault and used):
                log.warning("%s", self.backups.restore(fault))
            if 0 < self._stored_version() < len(MIGRATIONS):
                self.backups.save(f"before-format-{len(MIGRATIONS)}")
            self._migrate()

    def _migrate(self) -> None:
        scripts = MIGRATIONS[self._stored_version() :]
        with closing(sqlite3.connect(self._file, timeout=30, isolation_level=None)) as db:
            version = f"PRAGMA user_version = {len(MIGRATIONS)}"
            db.executescript(";".join(["BEGIN IMMEDIATE", *scripts, version, "COMMIT"]))

    @contextmanager
    def _explained(self, deed: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.DatabaseError, OSError) as error:
            if isinstance(error, OSError) and deed != "opened":
                raise  # the caller's own
            if isinstance(error, sqlite3.DatabaseError) and is_damage(error) and deed != "opened":
                with self._explained("opened"):
                    self._make_ready()
                raise InputError(f"{self.backups.notice} Then try again.") from error
            why = cause_and_way_out(self.path.parent, error)
            raise InputError(f"The catalog could not be {deed}. {why}") from error

    @contextmanager
    def _transaction(self, begin: str, deed: str) -> Iterator[sqlite3.Connection]:
        # A connection of its own each time, since callers are on many threads and processes.
        with (
            self._explained(deed),
            closing(sqlite3.connect(self._file, timeout=30, isolation_level=None)) as db,
        ):
            if db.execute("PRAGMA user_version").fetchone()[0] < len(MIGRATIONS):
                with self._explained("opened"):  # it was emptied or replaced under us
                    self._make_ready()
            db.row_factory = sqlite3.Row
            db.execute("PRAGMA foreign_keys = ON")
            db.execute(f"PRAGMA query_only = {self.read_only}")
            db.execute(begin)
            yield db
            db.execute("COMMIT")
            changed = db.total_changes
        if changed:
            self.backups.after_change()

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        return self._transaction("BEGIN", "read")

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        return self._transaction("BEGIN IMMEDIATE", "changed")
