"""Which windows lie in which state. A window has a state only if it lies wholly inside it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..annotations.stages import stages_among
from ..features.table import FeatureTable
from ..library.records import REJECTED, REVIEWED, Entry, Subject
from ..library.timeline import Timeline, make_timeline
from ..settings import Settings, setting
from ..stats.spans import SLACK_S
from ..wording import duration, elapsed

SEIZURE_STATES = ("interictal", "preictal", "ictal")
NOWHERE = -1


@dataclass(frozen=True, kw_only=True)
class StateRules(Settings):
    preictal: float = setting(600.0, "Time before an onset that is preictal", unit="s")
    postictal: float = setting(1800.0, "Time after a seizure that is never preictal", unit="s")
    interictal_gap: float = setting(
        3600.0, "Least distance of interictal time from any seizure", unit="s"
    )

    @property
    def interictal_rule(self) -> str:
        return f"Interictal time lies {duration(self.interictal_gap)} or more from every seizure."


def states_on_offer(entries: Sequence[Entry]) -> list[str]:
    """The seizure states, then every recording label and the text of every lasting annotation."""
    texts = {entry.label for entry in entries}
    marks = (m for entry in entries for m in entry.marks if m.kind not in (REVIEWED, REJECTED))
    texts |= {mark.text for mark in marks if mark.duration > 0}
    others = {text.strip().casefold(): text.strip() for text in sorted(texts) if text.strip()}
    return [*SEIZURE_STATES, *(others[key] for key in others if key not in SEIZURE_STATES)]


def has_state(state: str, entries: Sequence[Entry]) -> bool:
    """Whether the labels leave room for such time. Any recording may be interictal."""
    key = state.casefold()
    return key == "interictal" or any(
        entry.label.casefold() == key
        or (key in SEIZURE_STATES and entry.seizures)
        or any(mark.text.strip().casefold() == key for mark in entry.marks)
        for entry in entries
    )


def episodes(
    state: str, table: FeatureTable, timeline: Timeline, rules: StateRules
) -> NDArray[np.int64]:
    """For each window, a number for the episode of `state` that holds it, or `NOWHERE`.

    An episode is one seizure, the time before one, one annotated stretch or one recording.
    """
    state = state.casefold()
    found = np.full(len(table.start), NOWHERE)
    number = 0
    for track in timeline.tracks:
        shift = np.full(len(found), np.nan)
        for entry, offset in track:
            shift[table.recording == entry.id] = offset
        rows = np.flatnonzero(np.isfinite(shift))
        start = table.start[rows] + shift[rows] + SLACK_S
        end = table.end[rows] + shift[rows] - SLACK_S
        for inside in _episodes_of_track(state, track, start, end, rules):
            found[rows[inside & (found[rows] == NOWHERE)]] = number
            number += 1
    return found


def states_of(table: FeatureTable, entries: Sequence[Entry]) -> NDArray[np.object_]:
    """Each window's most telling state, or nothing where it lies in none."""
    timeline, rules = make_timeline(entries), StateRules()
    labels = {entry.label: entry.label for entry in entries if entry.label}
    stages = stages_among(states_on_offer(entries))
    rising = [
        ("interictal",) * 2,
        ("preictal",) * 2,
        *labels.items(),
        *stages.items(),
        ("ictal",) * 2,
    ]
    states = np.full(len(table.start), "", object)
    for text, name in rising:
        states[episodes(text, table, timeline, rules) != NOWHERE] = name
    return states


def _episodes_of_track(
    state: str,
    track: Sequence[tuple[Entry, float]],
    start: NDArray[np.float64],
    end: NDArray[np.float64],
    rules: StateRules,
) -> Iterator[NDArray[np.bool_]]:
    def within(low: float, high: float) -> NDArray[np.bool_]:
        return (low <= start) & (end <= high)

    def clear_of(spans: Sequence[tuple[float, float]]) -> NDArray[np.bool_]:
        clear = np.ones(len(start), bool)
        for low, high in spans:
            clear &= (end <= low) | (high <= start)
        return clear

    seizures, avoided = seizures_of(track), seizure_time(track)
    if state == "ictal":
        yield from (within(*seizure) for seizure in seizures)
    elif state == "preictal":
        # A seizure's own aftermath starts at its onset, so it never touches the time before it.
        clear = clear_of([(onset, offset + rules.postictal) for onset, offset in avoided])
        yield from (within(onset - rules.preictal, onset) & clear for onset, _ in seizures)
    elif state == "interictal":
        gap = rules.interictal_gap
        clear = clear_of([(onset - gap, offset + gap) for onset, offset in avoided])
        for entry, at in track:
            if entry.label.casefold() not in SEIZURE_STATES:
                yield within(at, at + entry.header.span_s) & clear
    for entry, at in track:
        if entry.label.casefold() == state:
            yield within(at, at + entry.header.span_s)
        named = [m for m in entry.marks if m.text.strip().casefold() == state]
        yield from (within(*span) for span in merged([(at + m.onset, at + m.end) for m in named]))


def seizures_of(track: Sequence[tuple[Entry, float]]) -> list[tuple[float, float]]:
    """Onsets and ends on the track's clock, with those that a list names but no file holds."""
    marked = [(at + m.onset, at + m.end) for e, at in track for m in e.seizures]
    listed = [(at + t, at + t + d) for e, at in track for t, d in e.corrections.unrecorded_seizures]
    # Once a listed seizure's recording is here, its own marks decide.
    recorded = [(at, at + e.header.span_s) for e, at in track]
    listed = [s for s in listed if not any(low <= s[0] < high for low, high in recorded)]
    return merged(marked + listed)


def seizure_time(track: Sequence[tuple[Entry, float]]) -> list[tuple[float, float]]:
    """With the seizures whose end is unsettled: they are not used, but are no baseline either."""
    unsettled = [(at + m.onset, at + m.end) for e, at in track for m in e.unsettled_seizures]
    return merged(seizures_of(track) + unsettled)


def unsettled_notes(subject: Subject, entries: Sequence[Entry]) -> list[str]:
    return [
        f"{subject.name}: the seizure at {elapsed(mark.onset)} ends after {entry.name} does, so it "
        "is not used. Settle its end on the Library page, or correct its list and add that again."
        for entry in entries
        for mark in entry.unsettled_seizures
    ]


def merged(spans: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Spans that touch become one, as the 30 s epochs of one sleep stage do."""
    joined: list[tuple[float, float]] = []
    for low, high in sorted(spans):
        if joined and low <= joined[-1][1] + SLACK_S:
            joined[-1] = (joined[-1][0], max(high, joined[-1][1]))
        else:
            joined.append((low, high))
    return joined
