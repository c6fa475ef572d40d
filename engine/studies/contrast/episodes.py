"""Each side's unbroken stretches, the windows that are taken of them, and their pairs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...annotations.stages import stage_of, stages_among
from ...features import windows
from ...features.table import FeatureTable
from ...library.records import Entry
from ...library.timeline import make_timeline
from ...stats.samples import evenly
from ...stats.spans import SLACK_S
from ...wording import natural_order
from ..episodes import (
    NOWHERE,
    StateRules,
    episodes,
    has_state,
    seizure_time,
    states_on_offer,
)

BEFORE_ONSET = "before onset"
PROBE_S = 4.0


@dataclass(frozen=True, eq=False)
class Episode:
    side: int
    entry: Entry  # that it starts in
    track: int  # times compare within one
    start: float
    end: float
    rows: NDArray[np.intp]  # of a table of windows


class Pair(NamedTuple):
    reference: Episode
    targets: tuple[Episode, ...]


def empty_windows(
    entries: Sequence[Entry], rates: Mapping[int, float], length: float
) -> FeatureTable:
    """Every window of the recordings that have a rate, without values."""
    ids, starts, ends = [np.empty(0, np.int64)], [np.empty(0)], [np.empty(0)]
    for entry in (entry for entry in entries if entry.id in rates):
        sfreq = rates[entry.id]
        n_times = max(1, round(length * sfreq))
        for run in windows.grid(entry.header, sfreq, n_times):
            ids.append(np.full(run.size, entry.id))
            starts.append(run.places * n_times / sfreq)
            ends.append((run.places + 1) * n_times / sfreq)
    recording, start, end = np.concatenate(ids), np.concatenate(starts), np.concatenate(ends)
    return FeatureTable(
        (), recording, start, end, np.empty((len(start), 0)), np.zeros(len(start), np.uint8)
    )


def has_time(state: str, entries: Sequence[Entry], rules: StateRules) -> bool:
    """Time that depends on the distance from seizures must hold a short window."""
    if state.casefold() not in ("interictal", "preictal", BEFORE_ONSET):
        stages = stages_among(states_on_offer(entries)).values()
        return has_state(state, entries) or stage_of(state) in stages
    rates = {e.id: e.header.channels[0].sfreq for e in entries}
    table = empty_windows(entries, rates, PROBE_S)
    return bool(np.any(_numbers(state, table, entries, rules) != NOWHERE))


def _numbers(
    state: str, table: FeatureTable, entries: Sequence[Entry], rules: StateRules
) -> NDArray[np.int64]:
    """Like `episodes`. No state is all time outside seizures, and a stage has many spellings."""
    timeline = make_timeline(entries)
    if not state:
        found = table.recording.copy()
        for track in timeline.tracks:
            for entry, at in track:
                for onset, end in seizure_time(track):
                    touches = (table.start < end - at) & (onset - at < table.end)
                    found[touches & (table.recording == entry.id)] = NOWHERE
        return found
    stages = stages_among(states_on_offer(entries))
    texts = [text for text, stage in stages.items() if stage == stage_of(state)]
    found = np.full(len(table.start), NOWHERE)
    for text in texts or ["preictal" if state.casefold() == BEFORE_ONSET else state]:
        numbers = episodes(text, table, timeline, rules)
        found = np.where(numbers != NOWHERE, numbers + found.max(initial=0) + 1, found)
    return found


def find_episodes(
    states: Sequence[str | None],
    table: FeatureTable,
    entries: Sequence[Entry],
    rules: StateRules,
    most: int,
) -> list[Episode]:
    """With at most `most` windows of each. A window in both states belongs to the second."""
    clock = {
        entry.id: (entry, track, at)
        for track, members in enumerate(make_timeline(entries).tracks)
        for entry, at in members
    }
    found, taken = [], np.zeros(len(table.start), bool)
    for side, state in reversed(list(enumerate(states))):
        if state is None:
            continue
        numbers = np.where(taken, NOWHERE, _numbers(state, table, entries, rules))
        taken |= numbers != NOWHERE
        for number in np.unique(numbers[numbers != NOWHERE]):
            rows = np.flatnonzero(numbers == number)
            broken = (np.diff(rows) > 1) & (np.diff(table.recording[rows]) == 0)
            for stretch in np.split(rows, 1 + np.flatnonzero(broken)):
                entry, track, at = clock[table.recording[stretch[0]]]
                start = at + table.start[stretch[0]]
                end = clock[table.recording[stretch[-1]]][2] + table.end[stretch[-1]]
                picked = stretch[evenly(len(stretch), most)]
                found.append(Episode(side, entry, track, start, end, picked))
    return sorted(found, key=lambda episode: episode.rows[0])


def pair_up(found: Sequence[Episode]) -> list[Pair]:
    """Each target with the nearest unused reference: in its own recording, else in another.

    All that a recording holds shares its offset. So it takes part in one pair with another
    recording at most, and its targets that are left over count as one there. Pairs within it must
    not overlap in time, or one drift would serve them all.
    """
    references, targets = ([e for e in found if e.side == side] for side in (0, 1))
    own = [Pair(r, (t,)) for t in targets for r in references if r.entry.id == t.entry.id]
    pairs: list[Pair] = []
    for pair in sorted(own, key=_distance):
        if not any(_overlap(pair, other) for other in pairs):
            pairs.append(pair)
    used = {episode for pair in pairs for episode in (pair.reference, *pair.targets)}
    left: dict[int, list[Episode]] = {}
    for target in (target for target in targets if target not in used):
        left.setdefault(target.entry.id, []).append(target)
    unused = [reference for reference in references if reference not in used]
    across = [
        Pair(r, tuple(each)) for id_, each in left.items() for r in unused if r.entry.id != id_
    ]
    taken: set[int] = set()
    for pair in sorted(across, key=_distance):
        if taken.isdisjoint(needed := {pair.reference.entry.id, pair.targets[0].entry.id}):
            taken |= needed
            pairs.append(pair)
    return sorted(pairs, key=lambda pair: pair.targets[0].rows[0])


def pairs_for_show(found: Sequence[Episode], pairs: Sequence[Pair]) -> list[Pair]:
    """Every target with a reference, even if that must be shared. No test can rest on these."""
    partner = {target: pair.reference for pair in pairs for target in pair.targets}
    references = [episode for episode in found if episode.side == 0]
    return [
        Pair(partner[target], (target,))
        if target in partner
        else min((Pair(r, (target,)) for r in references), key=_distance)
        for target in found
        if target.side == 1
    ]


def _overlap(one: Pair, other: Pair) -> bool:
    if one.reference.entry.id != other.reference.entry.id:
        return False
    (a, b), (c, d) = ((pair.reference, pair.targets[0]) for pair in (one, other))
    shared = min(max(a.end, b.end), max(c.end, d.end)) - max(
        min(a.start, b.start), min(c.start, d.start)
    )
    return shared > SLACK_S


def _distance(pair: Pair) -> tuple[Any, ...]:
    """By time where the two share a clock, with the earlier reference first; else by name."""
    one, other = pair.reference, pair.targets[0]
    if one.track == other.track:
        gap = max(one.start - other.end, other.start - one.end)
        return 0, round(gap), one.start > other.start, other.start
    ones, others = natural_order(one.entry.name), natural_order(other.entry.name)
    unlike = [a != b for a, b in zip_longest(ones, others)]
    return 1, unlike, ones, others


def comes_first(ones: Sequence[Episode], others: Sequence[Episode]) -> bool:
    """Whether all of the ones are known to end before any of the others starts."""
    one_clock = len({episode.track for episode in (*ones, *others)}) == 1
    return one_clock and max(e.end for e in ones) <= min(e.start for e in others) + 1e-6
