"""What is compared with what: as the settings say, or else as the data offer."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from ...annotations.artefacts import names_an_artefact, takes_back
from ...annotations.stages import in_order, stage_of, stages_among
from ...errors import InputError
from ...library.records import Entry, Subject
from ...wording import duration, listing
from ..episodes import SEIZURE_STATES, StateRules
from ..study import Cohort
from .episodes import BEFORE_ONSET, has_time

Names = tuple[str, str]

SHORTEST_MARK_S = 4.0
_REFERENCE = re.compile(
    r"\b(base ?line|rest(ing)?|controls?|healthy|sham|placebo|interictal|closed|ec|before|pre)\b"
)


@dataclass(frozen=True)
class Sides:
    """The reference comes first, and a difference is the second minus the first."""

    names: Names
    of_groups: bool = False  # else the names are states
    between_subjects: bool = False  # each subject is on one side only
    state: str | None = None  # within which groups are compared
    notes: tuple[str, ...] = ()

    def states_of(self, subject: Subject) -> tuple[str | None, str | None]:
        """The time that a subject gives to each side: a state, "" for all, or None for none."""
        if not self.of_groups:
            return self.names
        first, second = (
            (self.state or "") if _same(subject.group, name) else None for name in self.names
        )
        return first, second


def _same(one: str, other: str) -> bool:
    return one.strip().casefold() == other.strip().casefold()


def ordered(names: Iterable[str]) -> list[str]:
    """Once each in any letter case, with those first that read like a reference."""
    distinct = {name.strip().casefold(): name.strip() for name in sorted(names) if name.strip()}
    return sorted(in_order(distinct.values()), key=lambda name: not _is_reference(name))


def _is_reference(name: str) -> bool:
    return bool(_REFERENCE.search(name.casefold().replace("_", " ")))


def _labelled(entries: Sequence[Entry]) -> Counter[str]:
    """Seconds under each recording label."""
    seconds: Counter[str] = Counter()
    for entry in entries:
        seconds[entry.label] += round(entry.header.duration_s)
    return seconds


def _marked(entries: Sequence[Entry]) -> Counter[str]:
    """Seconds under each text of a lasting mark, or under the sleep stage that it names."""
    marks = [m for e in entries for m in e.marks if m.duration >= SHORTEST_MARK_S and not m.seizure]
    marks = [mark for mark in marks if not (names_an_artefact(mark.text) or takes_back(mark.text))]
    stages = stages_among({mark.text for mark in marks})
    seconds: Counter[str] = Counter()
    for mark in marks:
        seconds[stages.get(mark.text, mark.text)] += round(mark.duration)
    return seconds


def states_offered(cohort: Cohort) -> list[str]:
    entries = [entry for each in cohort.values() for entry in each]
    around = ["interictal", BEFORE_ONSET, "ictal"] if any(e.seizures for e in entries) else []
    return ordered([*around, *_labelled(entries), *_marked(entries)])


def groups_offered(cohort: Cohort) -> list[str]:
    return ordered(subject.group for subject in cohort)


def are_stages(sides: Sides, cohort: Cohort) -> bool:
    states = [sides.state or ""] if sides.of_groups else sides.names
    hypnogram = stages_among(states_offered(cohort))
    return bool(hypnogram) and all(map(stage_of, states))


def choose_sides(
    cohort: Cohort,
    rules: StateRules,
    states: Names | None,
    groups: Names | None,
    state: str | None,
) -> Sides:
    """Raises `InputError` if there is nothing to compare."""
    if groups or state:
        return _groups(cohort, groups, state)
    if states:
        return _states(cohort, rules, states)
    offers = [
        _best_pair([_labelled(entries) for entries in cohort.values()]),
        _seizures(cohort, rules),
        _best_pair([_marked(entries) for entries in cohort.values()]),
    ]
    n_grouped = sum(bool(s.group) for s in cohort) if len(groups_offered(cohort)) > 1 else 0
    most = [offer for offer in offers if 2 * offer[0] > len(cohort)]
    n_subjects, names = most[0] if most else max(offers, key=lambda offer: offer[0])
    if not most and n_grouped > n_subjects:
        return _groups(cohort, None, None)
    if n_subjects:
        return _states(cohort, rules, names)
    if len(labels := ordered(e.label for each in cohort.values() for e in each)) > 1:
        return _states(cohort, rules, (labels[0], labels[1]))
    if any(entry.seizures for entries in cohort.values() for entry in entries):
        raise InputError(
            "These recordings hold seizures, but no time before one or far from one to compare "
            "them with. Add a recording without a seizure, or one that starts before the onset."
        )
    raise InputError(
        "There is nothing to compare yet. In the Library, give the recordings two labels (such as "
        "rest and task) or the subjects two groups, or mark seizures in the Viewer."
    )


def _best_pair(seconds: Sequence[Counter[str]]) -> tuple[int, Names]:
    """The two names that the most subjects have both of, and how many those are."""
    held = [{name.strip().casefold() for name in each} for each in seconds]
    total: Counter[str] = Counter()
    for name, length in (item for each in seconds for item in each.items()):
        total[name.strip().casefold()] += length

    def merit(pair: Names) -> tuple[int, bool, int]:
        keys = {name.casefold() for name in pair}
        n_subjects = sum(keys <= own for own in held)
        return n_subjects, _is_reference(pair[0]), min(total[key] for key in keys)

    common = {key for key, _ in total.most_common(24)}
    names = [n for n in ordered(n for each in seconds for n in each) if n.casefold() in common]
    best = max(combinations(names, 2), key=merit, default=None)
    return (merit(best)[0], best) if best else (0, ("", ""))


def _seizures(cohort: Cohort, rules: StateRules) -> tuple[int, Names]:
    patients = [entries for entries in cohort.values() if any(e.seizures for e in entries)]
    n_subjects = sum(
        has_time("interictal", entries, rules) or has_time(BEFORE_ONSET, entries, rules)
        for entries in patients
    )
    return n_subjects, ("interictal", "ictal")


def _states(cohort: Cohort, rules: StateRules, names: Names) -> Sides:
    def having(*states: str) -> int:
        return sum(all(has_time(s, entries, rules) for s in states) for entries in cohort.values())

    notes = []
    if _same(names[0], "interictal") and _same(names[1], "ictal"):
        n_far, n_before = having(*names), having(BEFORE_ONSET, "ictal")
        if 2 * n_far <= n_before > 0:
            names = (BEFORE_ONSET, names[1])
            notes.append(
                f"{'Few subjects have' if n_far else 'These recordings hold no'} time "
                f"{duration(rules.interictal_gap)} away from a seizure, so the reference is the "
                "time before each onset."
            )
    if lacking := [name for name in names if not having(name)]:
        offered = states_offered(cohort)
        known = lacking[0].casefold() in (*SEIZURE_STATES, BEFORE_ONSET)
        choice = (
            f"Choose from {listing(offered, most=12, joiner='or')}, or give" if offered else "Give"
        )
        raise InputError(
            f"No recording holds {lacking[0]} time. Mark seizures or add recordings, or compare "
            "two other states."
            if known
            else f"No recording has the state {lacking[0]!r}. {choice} recordings that label."
        )
    return Sides(names, between_subjects=not having(*names), notes=tuple(notes))


def _groups(cohort: Cohort, names: Names | None, state: str | None) -> Sides:
    offered = groups_offered(cohort)
    sizes = {name: sum(_same(s.group, name) for s in cohort) for name in offered}
    if not names and len(offered) > 1:
        first, second = ordered(
            sorted(offered, key=lambda g: (not _is_reference(g), -sizes[g]))[:2]
        )
        names = first, second
    lacking = [n for n in names or () if not any(_same(n, group) for group in offered)]
    if not names or lacking:
        fact = f"No subject is in the group {lacking[0]!r}" if lacking else "Two groups are needed"
        known = f"These subjects are in {listing(offered)}. " if offered else ""
        raise InputError(f"{fact}. {known}Say who is in which group in the Library.")
    return Sides(names, of_groups=True, between_subjects=True, state=state)
