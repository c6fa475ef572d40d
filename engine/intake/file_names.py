"""What file names such as S001R02.edf say of subject, group and label. It is only ever offered."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..annotations.names import without_extension
from ..library.who import FIELDS, Edit, Everyone
from ..wording import listing, natural_order

MOST_PARTS = 6
MOST_STATES = 12  # more values than this are no states or groups
_MOST_NUMBERED_STATES = 4  # more are the hours or the runs of one state
_PART = re.compile(r"(?:sub|ses|task|run|acq)-[^\W_]+|[^\W\d_]+\d*|\d+")
_OCCASION = re.compile(r"(ses|session|task|run|acq|trial|block|day|visit|night)-?\d*(-.*)?", re.I)
# Such a code names the subject even where all files share it. Another may name the study.
_SUBJECT = re.compile(r"(sub-|subj(ect)?|s|p|pn|pat(ient)?|chb)(\d|\b)", re.I)
_PRESENT = "present"


@dataclass(frozen=True)
class Piece:
    """Something that each name has, and that could be its subject, group or label."""

    key: str
    values: Mapping[int, str]  # by recording id
    parts: range = range(0)

    @cached_property
    def distinct(self) -> list[str]:
        return sorted(set(self.values.values()), key=natural_order)

    @property
    def title(self) -> str:
        examples = listing(self.distinct, most=2 if len(self.distinct) > 3 else 3)
        return f"its present subject: {examples}" if self.key == _PRESENT else examples

    @property
    def is_words(self) -> bool:
        return not any(re.search(r"\d", value) for value in self.distinct)


def _stem(name: str) -> str:
    return re.sub(r"_i?eeg$", "", without_extension(re.sub(r" \(\d+\)$", "", name)))


def _is_code(part: str) -> bool:
    return part[-1].isdigit() or part.startswith("sub-")


def _build(name: str) -> tuple[bool, str]:
    """Names are built alike if they begin alike: with a number or without, then one separator."""
    stem = _stem(name)
    first, second, *_ = [*_PART.finditer(stem), None, None]
    numbered = bool(first and _is_code(first[0]))
    return numbered, stem[first.end() : second.start()] if first and second else "alone"


def families(everyone: Everyone) -> list[Everyone]:
    """The recordings whose names are built alike, the most numerous first."""
    found: dict[tuple[bool, str], Everyone] = defaultdict(dict)
    for id_, who in everyone.items():
        if _PART.search(_stem(who.name)):
            found[_build(who.name)][id_] = who
    return sorted(found.values(), key=len, reverse=True)


def plain_name(value: str) -> str:
    """What a group or a label is called until the user says otherwise."""
    return value.removeprefix("task-").replace("_", " ")


class NameReading:
    """The ways to read one family of names."""

    def __init__(self, family: Everyone) -> None:
        self.family = family
        stems = {id_: _stem(who.name) for id_, who in family.items()}
        parts = {id_: list(_PART.finditer(stem)) for id_, stem in stems.items()}
        self.n_parts = n = min(MOST_PARTS, *map(len, parts.values()))

        def piece(first: int, last: int) -> Piece:
            # The last part takes the rest, so that "rest" and "eyes open" stand in one place.
            values = {
                id_: stems[id_][p[first].start() : p[last].end() if last < n - 1 else None]
                for id_, p in parts.items()
            }
            return Piece(f"{first + 1}-{last + 1}", values, range(first, last + 1))

        runs = [piece(first, first + more) for more in range(n) for first in range(n - more)]
        letters = {id_: p[0][0].rstrip("0123456789-") for id_, p in parts.items()}
        others = [
            Piece("letters", letters),
            Piece(_PRESENT, {id_: who.subject for id_, who in family.items()}),
        ]
        self.pieces = {each.key: each for each in runs}
        for other in others:
            if all(other.values.values()) and all(other.values != r.values for r in runs):
                self.pieces[other.key] = other

    def guess(self) -> dict[str, str]:
        """The key of a piece for each field, or "" to leave it as it is."""
        present = {id_: who.subject for id_, who in self.family.items()}
        subject = self._subject(present)
        subjects = subject.values if subject else present
        free = [
            each
            for each in self.pieces.values()
            if 1 < len(each.distinct) <= MOST_STATES and each.values != subjects
        ]
        free.sort(key=lambda each: not each.is_words)
        n_subjects = len(set(subjects.values()))
        groups = [
            each
            for each in free
            if each.is_words
            and _n_pairs(each, subjects) == n_subjects
            and 2 * len(each.distinct) <= n_subjects
        ]
        taken = set(subject.parts if subject else ())
        labels = [e for e in free if not taken & set(e.parts) and _names_states(e, subjects)]
        labels += [e for e in self.pieces.values() if re.fullmatch(r"task-[^_]+", e.distinct[0])]
        chosen = {"subject": [subject] if subject else [], "group": groups, "label": labels}
        if any(who.group for who in self.family.values()):
            chosen["group"] = []
        return {field: found[0].key if found else "" for field, found in chosen.items()}

    def _subject(self, present: Mapping[int, str]) -> Piece | None:
        """None where the subjects seem right as they are."""
        singles = [self.pieces[f"{n}-{n}"] for n in range(1, self.n_parts + 1)]
        singles = [each for each in singles if not _OCCASION.fullmatch(each.distinct[0])]
        alone = all(who.subject == without_extension(who.name) for who in self.family.values())
        stated = [each for each in self.pieces.values() if each.parts and each.values == present]
        if stated and not alone:
            return stated[0]
        if self.n_parts == 1 and all(who.label for who in self.family.values()):
            return None  # they are numbered samples of a state, as in the Bonn sets
        numbered = [each for each in singles if all(map(_is_code, each.distinct))]
        numbered.sort(
            key=lambda each: len(each.distinct) == 1 and not _SUBJECT.match(each.distinct[0])
        )
        if numbered and numbered[0].distinct[0].isdigit():
            best = self.pieces[f"1-{numbered[0].parts.stop}"]  # as in control_03
        elif numbered:
            best = numbered[0]
        elif alone and singles:
            best = max(singles, key=lambda each: len(each.distinct))
        else:
            return None
        return best if alone or len(best.distinct) > len(set(present.values())) else None

    def edits(
        self, choice: Mapping[str, str], called: Mapping[str, Mapping[str, str]]
    ) -> list[Edit]:
        """`called` gives, for the group and the label, the user's own words for some values."""
        chosen = {field: self.pieces[choice[field]] for field in FIELDS if choice.get(field)}

        def value(field: str, id_: int) -> str:
            written = chosen[field].values[id_]
            if field == "subject":
                return written
            return called.get(field, {}).get(written, "").strip() or plain_name(written)

        return [Edit(id_, **{f: value(f, id_) for f in chosen}) for id_ in self.family]

    def is_worth_offering(self) -> bool:
        """Whether nobody has labelled these recordings, and their names would give states."""
        if any(who.label for who in self.family.values()):
            return False
        guess = self.guess()
        label = self.pieces.get(guess["label"])
        return bool(guess["group"] or (label and len(label.distinct) > 1))


def _n_pairs(piece: Piece, subjects: Mapping[int, str]) -> int:
    return len({(subjects[id_], value) for id_, value in piece.values.items()})


def _names_states(piece: Piece, subjects: Mapping[int, str]) -> bool:
    """States differ within a subject. Numbers count as states only if subjects share them."""
    n_pairs, n_values = _n_pairs(piece, subjects), len(piece.distinct)
    if n_pairs == len(set(subjects.values())):
        return False
    if piece.is_words:
        return True
    return n_values <= _MOST_NUMBERED_STATES and n_pairs >= 1.5 * n_values


def readings(everyone: Everyone, among: Sequence[int] = ()) -> list[NameReading]:
    """One for each family. Without `among`, recordings that lack a label are read first."""
    if among:
        chosen = {id_: everyone[id_] for id_ in among if id_ in everyone}
    else:
        chosen = {id_: who for id_, who in everyone.items() if not who.label} or everyone
    return [NameReading(family) for family in families(chosen)]
