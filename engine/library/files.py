"""From a file on disk to an entry of the library, and back to an open recording."""

import hashlib
from functools import lru_cache
from pathlib import Path

from ..errors import InputError
from ..recordings.readers import read
from ..recordings.recording import Recording
from ..recordings.seizures import find_seizures
from .records import Entry, Mark, StoredFile


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def describe(path: Path, *, name: str | None = None) -> Entry:
    """Read a file's header and annotations, and take its checksum."""
    recording = read(path, name=name)
    status = path.stat()
    seizures, others = find_seizures(recording.annotations)
    marks = [
        Mark(item.onset, item.duration, item.text, is_seizure, "recording")
        for is_seizure, items in ((True, seizures), (False, others))
        for item in items
    ]
    return Entry(
        name=recording.name,
        file=StoredFile(path.resolve(), status.st_size, status.st_mtime_ns, _sha256(path)),
        header=recording.header,
        marks=tuple(sorted(marks, key=lambda mark: mark.onset)),
    )


def open_file(file: StoredFile, name: str) -> Recording:
    """The recording, provided that the file still holds the bytes that were added."""
    try:
        status = file.path.stat()
    except OSError as error:
        raise InputError(
            f"{name} is no longer at {file.path}. Put it back, or add it again from its new "
            "place: its marks and features are kept."
        ) from error
    return _open_checked(file, name, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=64)
def _open_checked(file: StoredFile, name: str, size: int, modified_ns: int) -> Recording:
    # Copying or restoring a file changes its date alone, so the checksum has the last word.
    if size != file.size or (modified_ns != file.modified_ns and _sha256(file.path) != file.sha256):
        raise InputError(
            f"{name} has changed on disk since it was added. "
            f"Add {file.path} again to use the new content: your own marks are kept."
        )
    return read(file.path, name=name)
