"""The recordings under a path, and the subject that each belongs to."""

import re
from pathlib import Path, PurePath

from ..errors import InputError
from ..recordings.readers import SUFFIXES
from ..wording import listing
from .catalog import natural_order

# CHB-MIT, Siena, BIDS and EEGMAT put the subject first in a file's name.
_SUBJECT_PREFIX = re.compile(r"(chb\d+|PN\d+|sub-[A-Za-z0-9]+|Subject\d+)(?=[a-z]?[-_.])")


def guess_subject(name: str, folder: str | None = None) -> str:
    """From the file's name or its folder; never from the header, which may name the patient."""
    prefix = _SUBJECT_PREFIX.match(name)
    return prefix[1] if prefix else folder or PurePath(name).stem


def find_recordings(path: Path) -> list[tuple[Path, str]]:
    """Each recording at or under `path`, with its likely subject."""
    if not path.is_dir():
        return [(path, guess_subject(path.name))]
    files = [
        file
        for file in path.resolve().rglob("*")
        if file.suffix.lower() in SUFFIXES and not file.name.startswith(".") and file.is_file()
    ]
    if not files:
        raise InputError(
            f"{path} holds no {listing(sorted(SUFFIXES), joiner='or')} file. "
            "Give the folder with the recordings, or the files themselves."
        )
    files.sort(key=lambda file: natural_order(str(file)))
    return [(file, guess_subject(file.name, file.parent.name)) for file in files]
