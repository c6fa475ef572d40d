"""Copies of the catalog, and its restoring from them."""

import sqlite3
import time
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from ..errors import InputError

KEPT_DAYS = 7
SHARE_OF_TIME = 0.05  # that copying may take, so that a large import is not slowed


def is_damage(error: sqlite3.Error) -> bool:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def fault_of(catalog: Path) -> str:
    """Whether it is missing, empty or damaged, as that word."""
    if not catalog.exists():
        return "missing"
    try:
        with closing(sqlite3.connect(catalog, timeout=30)) as db:
            if not db.execute("PRAGMA user_version").fetchone()[0]:
                return "empty"
            return "" if db.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok" else "damaged"
    except sqlite3.DatabaseError as error:
        return "damaged" if is_damage(error) else ""  # any other cause comes up again, by name


class Backups:
    """One for each day of work, which follows that day's changes, and one for each migration."""

    def __init__(self, catalog: Path) -> None:
        self.catalog = catalog
        self.folder = catalog.with_name("backups")
        self._notice = self.folder / "notice.txt"
        self._not_before = 0.0

    def newest_first(self) -> list[Path]:
        days = sorted(self.folder.glob("catalog-*.sqlite"), reverse=True)
        return days + sorted(self.folder.glob("before-format-*.sqlite"), reverse=True)

    def save(self, name: str) -> None:
        self.folder.mkdir(exist_ok=True)
        draft = self.folder / f"{time.monotonic_ns()}.part"
        try:
            with closing(sqlite3.connect(self.catalog, timeout=30)) as db:
                if not db.execute("PRAGMA user_version").fetchone()[0]:
                    return
                # Unlike a copy of the bytes, this fails on damage, and so spares the last backup.
                db.execute("VACUUM INTO ?", (str(draft),))
            draft.replace(self.folder / f"{name}.sqlite")
        finally:
            draft.unlink(missing_ok=True)

    def after_change(self) -> None:
        if time.monotonic() >= self._not_before:
            self._save_today()

    def catch_up(self) -> None:
        """With changes that came too soon after the last copy."""
        with suppress(OSError):
            saved = max((path.stat().st_mtime_ns for path in self.newest_first()), default=0)
            if self.catalog.stat().st_mtime_ns >= saved:
                self._save_today()

    def _save_today(self) -> None:
        start = time.monotonic()
        with suppress(OSError, sqlite3.DatabaseError):  # the change itself is safe
            self.save(f"catalog-{datetime.now():%Y-%m-%d}")
            for old in sorted(self.folder.glob("catalog-*.sqlite"))[:-KEPT_DAYS]:
                old.unlink()
        self._not_before = start + (time.monotonic() - start) / SHARE_OF_TIME

    def restore(self, fault: str) -> str:
        """Put the newest sound backup in the catalog's place, and say what happened."""
        backup = next((path for path in self.newest_first() if not fault_of(path)), None)
        was = f"The catalog {self.catalog} was {fault}"
        uploads = self.catalog.with_name("recordings")
        if not backup and fault == "damaged":
            raise InputError(
                f"{was}, and there is no backup of it. It was left untouched. Put back a copy of "
                f"your own, or rename it to start anew: uploaded files stay in {uploads}."
            )
        self.folder.mkdir(exist_ok=True)
        for path in (self.catalog, self.catalog.with_name(f"{self.catalog.name}-journal")):
            if path.exists() and path.stat().st_size:
                aside = self.folder / f"{fault}-{datetime.now():%Y-%m-%d-%H%M%S}-{path.name}"
                aside.write_bytes(path.read_bytes())
                path.write_bytes(b"")  # Windows moves no file that another thread has open
        if backup:
            with (
                closing(sqlite3.connect(backup)) as old,
                closing(sqlite3.connect(self.catalog)) as new,
            ):
                old.backup(new)
            moment = datetime.fromtimestamp(backup.stat().st_mtime)
            notice = (
                f"{was}, so it was restored from its backup of {moment:%Y-%m-%d %H:%M:%S}. "
                "Check your latest marks and recordings."
            )
        else:
            notice = (
                f"{was}, and there is no backup of it, so the library starts empty. Uploaded files "
                f"are still in {uploads}: add that folder. Marks need a copy of your own."
            )
        self._notice.write_text(notice, "utf-8")
        return notice

    @property
    def notice(self) -> str:
        """Of the last restoring, until it is dismissed."""
        return self._notice.read_text("utf-8", "replace") if self._notice.exists() else ""

    def dismiss_notice(self) -> None:
        self._notice.unlink(missing_ok=True)
