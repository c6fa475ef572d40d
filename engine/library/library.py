"""A library: a folder with the catalog and the uploaded recordings."""

import os
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import platformdirs

from ..errors import InputError
from ..recordings.readers import parts
from .catalog import Catalog, checked_name
from .disks import WriteLock, read_only_advice
from .files import checksum, describe, measure
from .records import Entry, StoredFile


class Added(NamedTuple):
    entry: Entry
    subject: str
    new: bool  # else the subject had it already
    replaced: bool = False  # it took the place of other content at the same path


def library_folder(folder: str | os.PathLike[str] | None = None) -> Path:
    chosen = folder or os.environ.get("FRACTALEEG_LIBRARY")
    chosen = chosen or platformdirs.user_data_dir("FractalEEG", appauthor=False)
    return Path(chosen).expanduser().resolve()


class Library:
    def __init__(
        self, folder: str | os.PathLike[str] | None = None, allowed: Sequence[Path] | None = None
    ) -> None:
        """With `allowed`, files come in from those folders alone, or as uploads and downloads."""
        self.allowed = allowed
        self.root = library_folder(folder)
        self.uploads = self.root / "recordings"
        self.incoming = self.root / "incoming"
        self.downloads = self.root / "downloads"
        try:
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.catalog = Catalog(self.root)
            self.read_only = self.catalog.database.read_only
            for own in () if self.read_only else (self.uploads, self.incoming):
                own.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{self.root} cannot hold the library ({error.strerror}). "
                "Choose a folder that you can write to, with --library."
            ) from error
        # Held while files and catalog change together, also against other processes.
        self.lock = WriteLock(self.root / "library.lock")

    def close(self) -> None:
        """Nothing here stays open between calls. A subclass may hold more."""
        self.catalog.database.backups.catch_up()

    def check_writable(self) -> None:
        if self.read_only:
            raise InputError(f"Nothing was changed. {read_only_advice(self.root)}")

    def admits(self, path: Path) -> bool:
        """Links count as what they point to."""
        if self.allowed is None:
            return True
        real = Path(os.path.realpath(path))
        own = (self.incoming, self.downloads, self.uploads)
        return any(
            real.is_relative_to(os.path.realpath(folder)) for folder in (*self.allowed, *own)
        )

    def add(
        self,
        path: Path,
        subject: str,
        *,
        label: str = "",
        group: str = "",
        answers: Mapping[str, str] | None = None,
        simulated: bool = False,
        named: bool = True,
    ) -> Added:
        """Add a recording where it lies. It is never copied, changed or deleted.

        Only one that lies in `incoming` is moved, into the library's own store. Unless the
        user `named` the subject, a recording that any subject has already stays with that one.
        A label or a group that is there already stays too.
        """
        subject = checked_name(subject, "subject")
        entry = replace(describe(path, answers), label=label.strip(), simulated=simulated)
        with self.lock:
            if not entry.file.path.is_relative_to(self.incoming):
                return self._register(entry, subject, group, named)
            # One that was there stays, even if a restored catalog does not list it.
            was_there = (self.uploads / entry.file.sha256 / entry.file.path.name).exists()
            home = self._take_in(entry)
            try:
                return self._register(replace(entry, file=home), subject, group, named)
            finally:
                if not was_there:
                    self._delete_if_unused(home.path)

    def _take_in(self, entry: Entry) -> StoredFile:
        folder = self.uploads / entry.file.sha256
        folder.mkdir(exist_ok=True)
        for part in parts(entry.file.path):
            if not (folder / part.name).exists():
                part.replace(folder / part.name)
        home = folder / entry.file.path.name
        return replace(entry.file, path=home, modified_ns=measure(home)[1])

    def reread(self, entry: Entry, answers: Mapping[str, str]) -> None:
        """Read a recording again with other answers, such as another unit."""
        with self.lock:
            self.catalog.replace_file(entry.id, describe(entry.file.path, answers))

    def relink(self, entries: Sequence[Entry], place: Path) -> list[Entry]:
        """Look for moved recordings at a file or under a folder. Returns those that were found.

        Only the very same bytes will do, since marks and features belong to them.
        """
        files = [file for file in place.rglob("*") if file.is_file()] if place.is_dir() else [place]
        sizes = {entry.file.size for entry in entries}
        suffixes = {entry.file.path.suffix.lower() for entry in entries}
        likely = [f for f in files if f.suffix.lower() in suffixes or f == place]
        likely = [f for f in likely if self.admits(f) and all(map(self.admits, parts(f)))]
        by_content = {checksum(f): f for f in likely if f.is_file() and measure(f)[0] in sizes}
        found = [entry for entry in entries if entry.file.sha256 in by_content]
        with self.lock:
            for entry in found:
                path = by_content[entry.file.sha256]
                self.catalog.replace_file(entry.id, describe(path, dict(entry.file.answers)))
        return found

    def _register(self, entry: Entry, subject: str, group: str, named: bool) -> Added:
        candidates = self.catalog.entries_at(entry.file.path)
        candidates += self.catalog.entries_with_content(entry.file.sha256)
        ids = {known.name: known.id for known in self.catalog.subjects()}
        known = next((e for e in candidates if e.subject_id == ids.get(subject)), None)
        if known is None and candidates and not named:
            known = candidates[0]
            subject = next(name for name, id_ in ids.items() if id_ == known.subject_id)
        if known is None:
            stored = self.catalog.insert(entry, subject)
        else:
            stale = known.file.path == entry.file.path or not known.file.path.exists()
            if stale and (answers := dict(known.file.answers + entry.file.answers)) != dict(
                entry.file.answers
            ):
                entry = replace(describe(entry.file.path, answers), label=entry.label)
            stored = self.catalog.replace_file(known.id, entry) if stale else known
        if group or entry.label != stored.label:
            self.catalog.fill_in(stored, label=entry.label, group=group.strip())
        replaced = known is not None and known.file.sha256 != entry.file.sha256
        return Added(stored, subject, known is None or replaced, replaced)

    def remove(self, entries: Sequence[Entry]) -> None:
        """Forget recordings and their marks. Only uploaded copies are deleted."""
        with self.lock:
            self.catalog.remove(entry.id for entry in entries)
            for entry in entries:
                self._delete_if_unused(entry.file.path)

    def owns(self, path: Path) -> bool:
        return path.parent.parent == self.uploads and len(path.parent.name) == 64

    def _delete_if_unused(self, path: Path) -> None:
        if self.owns(path) and not self.catalog.entries_at(path):
            for part in parts(path):
                part.unlink(missing_ok=True)
            if not any(path.parent.glob("*")):
                shutil.rmtree(path.parent, ignore_errors=True)
