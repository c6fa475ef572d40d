"""A roster against the library: whom each row means, and the edits that follow."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..annotations import names
from ..annotations.sheets.roster import RosterRow
from ..errors import InputError
from ..library.catalog import checked_name
from ..library.history import Done, History
from ..library.library import Library
from ..library.who import FIELDS, Edit, Everyone, checked_text
from ..wording import count, listing

MOST_NAMED = 50


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _loose(name: str) -> str:
    """Without letter case, separators or leading zeros: "sub-01" is "Sub 1"."""
    words = re.findall(r"\d+|[^\W\d_]+|[^\w\s.-]", _folded(name))
    return " ".join(word.lstrip("0") or "0" for word in words)


def _number(name: str) -> str:
    """That of "sub-01" or "S001", which a sheet may give alone."""
    numbers = [word for word in _loose(name).split() if word.isdigit()]
    return numbers[0] if len(numbers) == 1 else ""


def _index(pairs: Iterable[tuple[str, int]]) -> dict[str, set[int]]:
    index = defaultdict(set)
    for key, id_ in pairs:
        if key:
            index[key].add(id_)
    return dict(index)


class Directory:
    """Finds recordings and subjects by name, trying the closest spelling first."""

    def __init__(self, everyone: Everyone, paths: Mapping[int, str]) -> None:
        self.everyone, self.paths = everyone, paths
        known = [(who.name, id_) for id_, who in everyone.items()]
        known += [(names.base(path), id_) for id_, path in paths.items()]
        spellings: list[Callable[[str], str]] = [
            str,
            _folded,
            lambda name: _folded(names.stem(name)),
            lambda name: _loose(names.stem(name)),
        ]
        self._indexes = [(s, _index((s(name), id_) for name, id_ in known)) for s in spellings]

    def recordings(self, written: str) -> set[int]:
        """Folders before the name count where they tell recordings apart."""
        *folders, name = re.split(r"[/\\]", written)
        if found := self._indexes[0][1].get(written):
            return found
        found = next((x[s(name)] for s, x in self._indexes if s(name) in x), set())
        if not folders:
            return found
        homes = {id_: self.homes(id_) for id_ in found}
        for folder in reversed(folders):
            found = {id_ for id_ in found if _loose(folder) in homes[id_]} or found
        return found

    def homes(self, id_: int) -> set[str]:
        folders = re.split(r"[/\\]", self.paths[id_])[:-1]
        return {_loose(name) for name in (self.everyone[id_].subject, *folders)}


class _Subjects:
    def __init__(self, subjects: Iterable[str]) -> None:
        self._by: dict[tuple[str, str], set[str]] = defaultdict(set)
        for name in subjects:
            self.add(name)

    def add(self, name: str) -> None:
        for key in (*self._keys(name), ("number", _number(name))):
            self._by[key].add(name)

    @staticmethod
    def _keys(name: str) -> list[tuple[str, str]]:
        return [("exact", name), ("folded", _folded(name)), ("loose", _loose(name))]

    def named(self, written: str, *, or_numbered: bool = False) -> list[str]:
        keys = self._keys(written)
        if or_numbered and written.isdigit():
            keys.append(("number", _number(written)))
        return sorted(next((self._by[key] for key in keys if key[1] and key in self._by), ()))


@dataclass(frozen=True)
class Applied(Done):
    n_used: int  # rows that said something of someone here


class _Reading:
    """Collects what the rows claim, and why some cannot be used."""

    def __init__(self, directory: Directory, near: Collection[int]) -> None:
        self.directory, self.everyone, self.near = directory, directory.everyone, set(near)
        self.subjects = _Subjects(who.subject for who in self.everyone.values())
        # By field, then by recording id or subject: each value, and where it stands.
        self.claims: dict[str, dict[int | str, dict[str, list[str]]]] = {
            field: defaultdict(lambda: defaultdict(list)) for field in FIELDS
        }
        self.unknown: list[str] = []
        self.guessed: list[str] = []
        self.remarks: list[str] = []
        self.used: set[str] = set()

    def edits(self, rows: Sequence[RosterRow]) -> list[Edit]:
        rows = [row for row in rows if self._is_sound(row)]
        of_recordings = [(row, self._recording(row)) for row in rows if row.recording]
        found = [(row, id_) for row, id_ in of_recordings if id_ is not None]
        for row, id_ in found:
            self._claim("subject", id_, self._destination(row, id_), row)
        moves = self._agreed("subject")
        # Groups and labels speak of the subjects as the moves leave them.
        members: dict[str, list[int]] = defaultdict(list)
        for id_, who in self.everyone.items():
            members[moves.get(id_, who.subject)].append(id_)
        for row, id_ in found:
            self._claim("label", id_, row.label, row)
            if id_ in moves or not row.subject:
                self._claim("group", moves.get(id_, self.everyone[id_].subject), row.group, row)
        self.subjects = _Subjects(members)
        for row in rows:
            if not row.recording and (subject := self._subject(row)):
                self._claim("group", subject, row.group, row)
                for id_ in members[subject]:
                    self._claim("label", id_, row.label, row)
        groups, labels = self._agreed("group"), self._agreed("label")
        return [
            Edit(id_, moves.get(id_), groups.get(subject), labels.get(id_))
            for subject, ids in members.items()
            for id_ in ids
        ]

    def _is_sound(self, row: RosterRow) -> bool:
        try:
            for field in FIELDS:
                checked_text(getattr(row, field), field)
            if row.subject:
                checked_name(row.subject, "subject")
        except InputError as error:
            self.remarks.append(f"Left out {row.where}: {error}")
            return False
        if not (row.recording or row.subject) and (row.group or row.label):
            self.remarks.append(f"Left out {row.where}, which names no subject and no recording.")
        return bool(row.recording or row.subject)

    def _recording(self, row: RosterRow) -> int | None:
        found = self.directory.recordings(row.recording)
        if len(found) > 1 and row.subject:
            theirs = self.subjects.named(row.subject, or_numbered=True)
            found = (
                {id_ for id_ in found if self.everyone[id_].subject in theirs}
                or {id_ for id_ in found if _loose(row.subject) in self.directory.homes(id_)}
                or found
            )
        found = found & self.near or found
        titles = [f"{self.everyone[i].name} of {self.everyone[i].subject}" for i in sorted(found)]
        if not self._is_one(row, row.recording, titles, "Put its subject in a column beside it."):
            return None
        (id_,) = found
        spelled = (self.everyone[id_].name, self.directory.paths[id_])
        same = _folded(names.stem(row.recording)) in {_folded(names.stem(s)) for s in spelled}
        folder = re.split(r"[/\\]", row.recording)[-2:-1]
        if not same or not self.directory.homes(id_) >= set(map(_loose, folder)):
            self.guessed.append(f"{row.recording} as {titles[0]}")
        return id_

    def _subject(self, row: RosterRow) -> str:
        found = self.subjects.named(row.subject, or_numbered=True)
        if not self._is_one(row, row.subject, found, "Write the name as the library does."):
            return ""
        if _folded(found[0]) != _folded(row.subject):
            self.guessed.append(f"{row.subject} as {found[0]}")
        return found[0]

    def _destination(self, row: RosterRow, id_: int) -> str:
        """A bare number may stand for the recording's own subject, but never for another."""
        if not row.subject:
            return ""
        own = self.everyone[id_].subject
        if own in self.subjects.named(row.subject, or_numbered=True):
            if _folded(own) != _folded(row.subject):
                self.guessed.append(f"{row.subject} as {own}")
            return own
        if not self.subjects.named(row.subject):
            self.subjects.add(row.subject)
        return self._subject(row)

    def _is_one(self, row: RosterRow, written: str, found: Sequence[str], way_out: str) -> bool:
        if not found:
            self.unknown.append(f"{written[:60]} ({row.where})")
        elif len(found) > 1:
            fits = listing(found, most=3)
            self.remarks.append(f"Left out {row.where}: {written} fits {fits}. {way_out}")
        return len(found) == 1

    def _claim(self, field: str, owner: int | str, value: str, row: RosterRow) -> None:
        if value:
            self.claims[field][owner][value].append(row.where)

    def _agreed(self, field: str) -> dict[int | str, str]:
        agreed = {}
        for owner, values in self.claims[field].items():
            if len(values) == 1:
                ((agreed[owner], places),) = values.items()
                self.used.update(places)
                continue
            name = owner if isinstance(owner, str) else self.everyone[owner].name
            said = listing(f"{value} ({listing(at, most=3)})" for value, at in values.items())
            self.remarks.append(
                f"The rows contradict each other on the {field} of {name}: {said}. "
                "It was left as it is: keep one of them."
            )
        return agreed

    def notes(self) -> list[str]:
        notes = []
        if self.unknown:
            notes.append(
                f"The library has nothing for {count(len(self.unknown), 'row')}: "
                f"{listing(self.unknown, most=MOST_NAMED)}. Correct the names, or add that EEG, "
                "and give the sheet again."
            )
        notes += self.remarks[:MOST_NAMED]
        if len(self.remarks) > MOST_NAMED:
            notes.append(f"{len(self.remarks) - MOST_NAMED:,} more were left out likewise.")
        if self.guessed:
            notes.append(f"Read {listing(dict.fromkeys(self.guessed), most=4)}.")
        return notes


def directory_of(library: Library) -> Directory:
    with library.lock:
        return Directory(History(library).everyone(), library.catalog.paths())


def apply_roster(
    library: Library, rows: Sequence[RosterRow], near: Collection[int] = ()
) -> Applied:
    """As one step that can be undone. A name that fits several means the one that is `near`."""
    with library.lock:
        reading = _Reading(directory_of(library), near)
        done = History(library).apply(reading.edits(rows))
    n_used = len(reading.used)
    sentence = f"Used {n_used:,} of {count(len(rows), 'row')}."
    sentence += f" {done.sentence}" if n_used else ""
    return Applied(sentence, [*reading.notes(), *done.notes], n_used)
