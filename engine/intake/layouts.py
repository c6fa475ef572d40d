"""Whose a file is, by its name and place in the public data sets."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from ..library.library import Library
from ..library.records import DataSet, Entry
from . import bids

# CHB-MIT, Siena, BIDS, EEGMAT, Sleep-EDF, TUH and SWEC put the subject first in a file's name.
_SUBJECT_PREFIX = re.compile(
    r"(chb\d+|PN\d+|sub-[A-Za-z0-9+]+|Subject\d+)(?=[a-z]?[-_.])|(SC4\d\d|ST7\d\d)(?=\d\w\w-)"
    r"|([a-z]{8}|\d{8})(?=_s\d{3}_t\d{3})|ID\d+(?=_\d+h\.)"
)
_BONN_NAME = re.compile(r"[ZONFS]\d{3}\.txt", re.IGNORECASE)
_BONN_SETS = dict(zip("ZONFS", "ABCDE", strict=True))
BONN_SETS = (
    "In the Bonn data, E (the files S…) is seizures, C and D (N…, F…) are patients between "
    "seizures, and A and B (Z…, O…) are healthy people with eyes open and closed."
)
_BONN_SAMPLES, _BONN_RATE = 4097, "173.61"


@dataclass(frozen=True)
class Placing:
    subject: str
    label: str = ""
    group: str = ""
    answers: Mapping[str, str] = field(default_factory=dict)


def place(path: Path, folder: str = "") -> Placing:
    """From the file's name, else its `folder`; never its header, which may name the patient."""
    if _is_bonn(path):
        # The set has no patient ids, so its five parts are labels of one subject.
        return Placing("Bonn", _BONN_SETS[path.name[0].upper()], answers={"rate": _BONN_RATE})
    if subject := bids.subject_of(path):
        return Placing(subject, group=bids.group_of(path))
    prefix = _SUBJECT_PREFIX.match(path.name)
    return Placing(prefix[0] if prefix else folder or path.stem)


def _is_bonn(path: Path) -> bool:
    try:
        small = _BONN_NAME.fullmatch(path.name) and path.stat().st_size < 10 * _BONN_SAMPLES
        return bool(small) and len(path.read_bytes().split()) == _BONN_SAMPLES
    except OSError:
        return False


def data_set_of(path: Path) -> DataSet | None:
    root = bids.root_of(path)
    return DataSet(str(root), bids.title_of(root)) if root else None


class Namesakes:
    """BIDS numbers the subjects of each data set anew, so two that share a name are two people."""

    def __init__(self, library: Library, entries: Iterable[Entry]) -> None:
        self._library = library
        names = {subject.id: subject.name for subject in library.catalog.subjects()}
        self._sets: dict[str, DataSet] = {}
        for entry in entries:
            if found := entry.corrections.data_set or data_set_of(entry.file.path):
                self._sets.setdefault(names[entry.subject_id], found)

    def name_for(self, subject: str, path: Path) -> str:
        """The subject's own name, unless someone of another data set has it."""
        if (own := data_set_of(path)) is None:
            return subject
        name, folder = subject, Path(own.folder).name[:80]
        for number in count(1):
            if self._same(self._sets.setdefault(name, own), own):
                break
            name = f"{subject} ({folder})" if number == 1 else f"{subject} ({folder} {number})"
        return name

    def _same(self, earlier: DataSet, new: DataSet) -> bool:
        """A set that was moved, or is uploaded again, is known by its title and folder's name."""
        one, other = Path(earlier.folder), Path(new.folder)
        if one == other:
            return True
        uploaded = [folder.is_relative_to(self._library.incoming) for folder in (one, other)]
        side_by_side = one.exists() and uploaded[0] == uploaded[1]
        return not side_by_side and (one.name, earlier.title) == (other.name, new.title)
