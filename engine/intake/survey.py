"""Sorts the files under some paths into recordings, labels and the rest."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

from ..annotations.readers import SUFFIXES as LABEL_SUFFIXES
from ..annotations.readers import looks_like_labels, looks_like_roster
from ..errors import InputError
from ..recordings.readers import (
    NUMBER_SUFFIXES,
    SUFFIXES,
    foreign_format,
    looks_like_numbers,
    parts,
)
from ..wording import natural_order
from . import bids
from .zips import is_zip

MOST_FILES = 200_000
_FOR_LABELS = re.compile("label|annot|event|seiz|scor|hypno|summar|list|meta|info", re.IGNORECASE)
# In a BIDS data set these hold copies of the same recordings.
_BIDS_COPIES = {"derivatives", "sourcedata", "code", "stimuli"}
# Some formats have parts with these endings, and so do many other files.
_COMMON_ENDINGS = (".log", ".dat", ".head")


@dataclass
class Survey:
    admits: Callable[[Path], bool] | None = None
    progress: Callable[[int, int], None] = lambda done, total: None
    recordings: dict[Path, Path | None] = field(
        default_factory=dict
    )  # each with its folder, if it came in one
    labels: list[Path] = field(default_factory=list)  # rosters too
    zips: list[Path] = field(default_factory=list)
    passed_over: list[Path] = field(default_factory=list)
    other_signals: list[Path] = field(default_factory=list)
    # By the cause: the refusal of the first file in a format that is not read.
    foreign: dict[str, str] = field(default_factory=dict)
    forbidden: list[Path] = field(default_factory=list)
    _named: set[Path] = field(default_factory=set)

    def look_at(self, path: Path) -> None:
        """A file given by name is always tried, so that its refusal says what is wrong with it."""
        if not path.is_dir():
            self._sort(path.parent.resolve() / path.name, named=True)
            return
        files = list(islice(_files_under(path), MOST_FILES + 1))
        if len(files) > MOST_FILES:
            raise InputError(
                f"{path} holds more than {MOST_FILES:,} files. Give the folders with the EEG."
            )
        for done, file in enumerate(sorted(files, key=lambda file: natural_order(str(file)))):
            self.progress(done, len(files))
            self._sort(file, named=False)

    def naming_folders(self) -> dict[Path, str]:
        """The folder to name each recording's subject after.

        Folders of one name, such as P1/eeg and P2/eeg, give way to the parents that differ.
        """
        folders = {folder: folder for folder in self.recordings.values() if folder}
        while True:
            uses = Counter(folder.name for folder in set(folders.values()))
            shared = {k: f.parent for k, f in folders.items() if uses[f.name] > 1 and f.parent.name}
            if not shared:
                return {path: folders[f].name if f else "" for path, f in self.recordings.items()}
            folders |= shared

    def scope_of(self, labels: Path) -> tuple[Path | None, list[Path]]:
        """The folder that a file of labels speaks for, and its recordings. None if there are none.

        Only a folder with a name such as "annotations" speaks for its neighbours: one called P2
        must not lend its seizures to P1.
        """
        folder = labels.parent
        if labels.name.endswith("events.tsv") and (heirs := self._heirs.get(labels)):
            return folder, heirs
        if beside := [path for path in self.recordings if path.parent == folder]:
            return folder, beside
        if below := [path for path in self.recordings if path.is_relative_to(folder)]:
            return folder, below
        if self.recordings and (labels in self._named or _FOR_LABELS.search(folder.name)):
            for parent in folder.parents:
                if near := [path for path in self.recordings if path.is_relative_to(parent)]:
                    return parent, near
        return (folder if self.recordings else None), []

    @cached_property
    def _heirs(self) -> dict[Path | None, list[Path]]:
        """For each BIDS file of events, the recordings that have none nearer to them."""
        heirs = defaultdict(list)
        for path in filter(bids.subject_of, self.recordings):
            heirs[bids.side_file(path, "events")].append(path)
        return heirs

    def _sort(self, path: Path, *, named: bool) -> None:
        name = path.name.lower()
        if named:
            self._named.add(path)
        if self.admits and not (self.admits(path) and all(map(self.admits, parts(path)))):
            self.forbidden.append(path)
        elif not path.is_file():
            self.recordings[path] = None
        elif not named and bids.holds_other_signals(path):
            self.other_signals += [] if path.suffix == ".json" else [path]
        elif looks_like_labels(path, path.name) or looks_like_roster(path):
            self.labels.append(path)
        elif is_zip(path):
            self.zips.append(path)
        elif is_recording(path):
            self.recordings.setdefault(parts(path)[0], None if named else path.parent)
        elif not named:
            self.passed_over.append(path)
            if refusal := foreign_format(path):
                self.foreign.setdefault(refusal.removeprefix(path.name), refusal)
        elif name.endswith(LABEL_SUFFIXES) and not name.endswith((".edf", ".txt")):
            self.labels.append(path)
        else:
            self.recordings.setdefault(parts(path)[0], None)


def is_recording(path: Path) -> bool:
    name = path.name.lower()
    if name.endswith(NUMBER_SUFFIXES):
        return looks_like_numbers(path)
    stray = name.endswith(_COMMON_ENDINGS) and len(parts(path)) == 1
    return name.endswith(SUFFIXES) and not stray


def _files_under(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder.resolve()):
        if "catalog.sqlite" in names and "incoming" in folders:  # a library's own store
            folders.clear()
            continue
        copies = _BIDS_COPIES if "dataset_description.json" in names else set()
        folders[:] = [f for f in folders if not f.startswith((".", "__")) and f not in copies]
        yield from (Path(parent, name) for name in names if not name.startswith("."))
