"""A library: a folder with the catalog, the uploaded recordings and the cache."""

import os
import re
import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import platformdirs
from filelock import FileLock

from ..errors import InputError
from .cache import FeatureCache
from .catalog import Catalog, checked_name
from .files import describe
from .records import Entry


class Added(NamedTuple):
    entry: Entry
    subject: str
    new: bool  # else the subject had it already


def library_folder(folder: str | os.PathLike[str] | None = None) -> Path:
    chosen = folder or os.environ.get("FRACTALEEG_LIBRARY")
    chosen = chosen or platformdirs.user_data_dir("FractalEEG", appauthor=False)
    return Path(chosen).expanduser().resolve()


class Library:
    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.root = library_folder(folder)
        self.uploads = self.root / "recordings"
        self.incoming = self.root / "incoming"
        try:
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.catalog = Catalog(self.root)
            self.uploads.mkdir(exist_ok=True)
            self.incoming.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{self.root} cannot hold the library ({error.strerror}). "
                "Choose a folder that you can write to, with --library."
            ) from error
        self.cache = FeatureCache(self.root / "cache")
        # Held while files and catalog change together, also against other processes.
        self._lock = FileLock(self.root / "library.lock")

    def close(self) -> None:
        self.cache.close()

    def add(self, path: Path, subject: str, *, label: str = "", group: str = "") -> Added:
        """Add a file where it lies. It is never copied, changed or deleted."""
        entry = replace(describe(path), label=label.strip())
        with self._lock:
            return self._register(entry, checked_name(subject, "subject"), group)

    def adopt(self, path: Path, name: str, subject: str, *, simulated: bool = False) -> Added:
        """Move a finished file from `incoming` into the library."""
        subject = checked_name(subject, "subject")
        entry = replace(describe(path, name=name), simulated=simulated)
        # Named by its content: the user's text never becomes a path.
        suffix = Path(name).suffix.lower()
        suffix = suffix if re.fullmatch(r"\.[a-z0-9]{1,8}", suffix) else ""
        home = self.uploads / entry.file.sha256 / f"recording{suffix}"
        with self._lock:
            if not home.exists():
                home.parent.mkdir(exist_ok=True)
                path.replace(home)
            file = replace(entry.file, path=home, modified_ns=home.stat().st_mtime_ns)
            try:
                return self._register(replace(entry, file=file), subject, "")
            finally:
                path.unlink(missing_ok=True)
                self._delete_if_unused(home)

    def _register(self, entry: Entry, subject: str, group: str) -> Added:
        candidates = self.catalog.entries_at(entry.file.path)
        candidates += self.catalog.entries_with_content(entry.file.sha256)
        ids = {known.name: known.id for known in self.catalog.subjects()}
        known = next((e for e in candidates if e.subject_id == ids.get(subject)), None)
        if known is None:
            stored = self.catalog.insert(entry, subject)
        else:
            stale = known.file.path == entry.file.path or not known.file.path.exists()
            stored = self.catalog.replace_file(known.id, entry) if stale else known
            if entry.label:
                self.catalog.edit_recording(
                    stored.id, name=stored.name, subject=subject, label=entry.label
                )
        if group:
            self.catalog.edit_subject(stored.subject_id, name=subject, group=group)
        return Added(stored, subject, known is None or known.file.sha256 != entry.file.sha256)

    def remove(self, entries: Sequence[Entry]) -> None:
        """Forget recordings and their marks. Only uploaded copies are deleted."""
        with self._lock:
            self.catalog.remove(entry.id for entry in entries)
            for entry in entries:
                self._delete_if_unused(entry.file.path)

    def owns(self, path: Path) -> bool:
        return path.parent.parent == self.uploads and len(path.parent.name) == 64

    def _delete_if_unused(self, path: Path) -> None:
        if self.owns(path) and not self.catalog.entries_at(path):
            path.unlink(missing_ok=True)
            if not any(path.parent.glob("*")):
                shutil.rmtree(path.parent, ignore_errors=True)
