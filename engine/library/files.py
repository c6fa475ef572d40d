"""From a file on disk to an entry of the library, and back to an open recording."""

import hashlib
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from ..errors import InputError
from ..recordings.readers import open_recording, parts
from ..recordings.recording import Recording
from .entries import entry_of
from .in_memory import Held
from .records import Entry, StoredFile

LARGE_BYTES = 2**28  # from here on, a file that is only passing through is not read for a checksum
_SETTLED_NS = 3 * 10**9  # the coarsest clock of a file system ticks every 2 s

_last_stamps: dict[StoredFile, str] = {}  # how each file looked when it was last found unchanged


def measure(path: Path) -> tuple[int, int]:
    """The size and the latest change of all of a recording's files."""
    found = [part.stat() for part in parts(path)]
    return sum(status.st_size for status in found), max(status.st_mtime_ns for status in found)


def checksum(path: Path) -> str:
    """A file's SHA-256; for a format of several files, that of their checksums."""
    digests = []
    for part in parts(path):
        with part.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return (
        digests[0] if len(digests) == 1 else hashlib.sha256("".join(digests).encode()).hexdigest()
    )


def describe(
    path: Path,
    answers: Mapping[str, str] | None = None,
    identify: Callable[[Path], str] = checksum,
) -> Entry:
    """Read a file's header and annotations, and take its checksum."""
    path = parts(path)[0]
    recording = open_recording(path, answers or {})
    # The file's own name is kept where it is a link, as in DataLad: its parts go by that name.
    place = path.parent.resolve() / path.name
    answered = tuple(sorted((answers or {}).items()))
    return entry_of(recording, StoredFile(place, *measure(place), identify(place), answered))


def quick_checksum(entries_at: Callable[[Path], Sequence[Entry]], path: Path) -> str:
    """For a file that is analysed without being added, so that a large one is read only once.

    Unless the library holds it, such a file is known by its place and stamp, not by its bytes.
    """
    size, modified_ns = measure(path)
    if size < LARGE_BYTES or time.time_ns() < modified_ns + _SETTLED_NS or entries_at(path):
        return checksum(path)
    return hashlib.sha256(f"{path!r} {_stamp_at(path)}".encode()).hexdigest()


def stamp_of(file: StoredFile) -> str:
    """It changes with any change to the files, even one that keeps their dates. "" if away."""
    return "" if isinstance(file, Held) else _stamp_at(file.path)


def _stamp_at(path: Path) -> str:
    try:
        found = [part.stat() for part in parts(path)]
    except OSError:
        return ""
    return " ".join(f"{s.st_size}:{s.st_mtime_ns}:{s.st_ctime_ns}:{s.st_ino}" for s in found)


def check_unchanged(file: StoredFile, name: str, last_stamp: str = "") -> str:
    """Its stamp, provided that the file still holds the bytes that were added."""
    if last_stamp:
        _last_stamps.setdefault(file, last_stamp)
    stamp, seen = stamp_of(file), {_last_stamps.get(file, ""), last_stamp} - {""}
    try:
        if stamp not in seen:
            size, modified_ns = measure(file.path)
            # Copying or restoring a file changes its stamp alone, so the checksum decides.
            doubtful = seen or modified_ns != file.modified_ns
            if size != file.size or (doubtful and _checksum_at(file.path, stamp) != file.sha256):
                raise InputError(
                    f"{name} has changed on disk since it was added, or lost one of its files. "
                    f"Add {file.path} again to use what is there now: your own marks are kept."
                )
    except OSError as error:
        raise InputError(
            f"{name} is no longer at {file.path}. Put it back, relink it on the Library page, or "
            "add it again from its new place: its marks and features are kept."
        ) from error
    _last_stamps[file] = stamp
    return stamp


@lru_cache(maxsize=1024)
def _checksum_at(path: Path, stamp: str) -> str:
    return checksum(path)


def open_file(file: StoredFile, name: str) -> Recording:
    if isinstance(file, Held):
        return file.recording
    return _opened(file, name, check_unchanged(file, name))


def open_entry(entry: Entry) -> Recording:
    """Like `open_file`, with the user's corrections to the header."""
    recording = open_file(entry.file, entry.name)
    if len(recording.header.channels) != len(entry.header.channels):
        raise InputError(
            f"{entry.name} now reads with other channels than when it was added, since the "
            "reading of its format was corrected. Add the file again: your marks are kept."
        )
    return replace(recording, header=entry.header)


@lru_cache(maxsize=16)
def _opened(file: StoredFile, name: str, stamp: str) -> Recording:
    return open_recording(file.path, dict(file.answers), name)
