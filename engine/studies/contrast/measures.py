"""One subject's windows: which are computed, and their values by episode."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ...compute.plans import Plan, make_plan
from ...compute.workbench import Workbench
from ...errors import InputError
from ...features.method import Column
from ...features.quality import Flag
from ...features.table import FeatureTable, flagged_note
from ...library.records import Entry, Subject
from ...recordings.labels import Shafts, normalise
from ...stats.samples import mean_over, median_over
from ..episodes import NOWHERE, StateRules
from ..study import SubjectFeatures
from ..values import Windows, masked_by_state
from .design import Design, among, rates_of
from .episodes import Episode, Pair, empty_windows, find_episodes, pair_up

Floats = NDArray[np.float64]

ALL_TIME = "all"  # the state of groups for which none is chosen


@dataclass(frozen=True, eq=False)
class Measured:
    subject: Subject
    table: FeatureTable  # every feature, on the channels that are compared
    episodes: tuple[Episode, ...]  # with their usable windows
    states: tuple[str, str]  # by side
    n_windows: tuple[int, int]  # by side, usable or not
    notes: tuple[str, ...]
    sources: tuple[Windows, ...]
    shafts: Shafts = frozenset()

    @cached_property
    def pairs(self) -> list[Pair]:
        return pair_up(self.episodes)

    @cached_property
    def keys(self) -> list[Column]:
        """The table's columns, as they match between subjects."""
        return [Column(c.feature, normalise(c.channel, self.shafts)) for c in self.table.columns]

    @cached_property
    def _medians(self) -> dict[Episode, Floats]:
        return {e: median_over(self.table.values[e.rows], axis=0) for e in self.episodes}

    def value(self, episodes: Sequence[Episode]) -> Floats:
        """For each column, the median over an episode's windows, then the mean over episodes."""
        medians = np.array([self._medians[episode] for episode in episodes])
        return mean_over(medians.reshape(len(episodes), len(self.keys)), axis=0)

    def on_side(self, side: int) -> tuple[Episode, ...]:
        return tuple(episode for episode in self.episodes if episode.side == side)


class Measurer:
    def __init__(
        self,
        design: Design,
        rules: StateRules,
        most: int,
        subject: Subject,
        entries: Sequence[Entry],
        bench: Workbench,
    ) -> None:
        self.design, self.subject, self.entries, self.bench = design, subject, entries, bench
        self.states = design.sides.states_of(subject)
        self.selection = bench.select(entries, design.panel)
        self.rates = rates_of(entries, self.selection)
        self.find = partial(find_episodes, self.states, entries=entries, rules=rules)
        self.grid = empty_windows(entries, self.rates, design.panel.window)
        self.episodes = self.find(table=self.grid, most=most)

    def plans(self) -> list[Plan]:
        """The panel on all channels, so that its values do not depend on who else is compared."""
        # A state that is compared is no artefact, even if it is called "chewing".
        states = {state.casefold() for state in self.states if state}
        entries = [
            replace(e, marks=tuple(m for m in e.marks if m.text.strip().casefold() not in states))
            for e in self.entries
        ]
        picks = self._picks(self.grid, [episode.rows for episode in self.episodes])
        plans = [make_plan(entries, self.selection, self.design.panel, picks=picks)]
        if not (eigen := self.design.eigen):
            return plans
        longer = empty_windows(self.entries, self.rates, eigen.window)
        side_of = _sides(self.find(table=longer, most=len(longer.start)), len(longer.start))
        rows = [np.unique(_holding(longer, self.grid, e.rows)) for e in self.episodes]
        rows = [r[side_of[r] == e.side] for r, e in zip(rows, self.episodes, strict=True)]
        selection = among(self.bench.select(self.entries, eigen), self.design.eigen_channels)
        if selection.labels and any(map(len, rows)):
            plans.append(make_plan(entries, selection, eigen, picks=self._picks(longer, rows)))
        return plans

    @staticmethod
    def _picks(
        grid: FeatureTable, rows: Sequence[NDArray[np.intp]]
    ) -> dict[int, list[NDArray[np.intp]]]:
        places = np.round(grid.start / (grid.end - grid.start)).astype(np.intp)
        picks: dict[int, list[NDArray[np.intp]]] = {}
        for each in rows:
            for id_ in np.unique(grid.recording[each]).tolist():
                picks.setdefault(id_, []).append(places[each[grid.recording[each] == id_]])
        return picks

    def measured(self, data: SubjectFeatures) -> Measured:
        panel, *others = data.tables
        found = [replace(e, rows=_holding(panel, self.grid, e.rows)) for e in self.episodes]
        side_of = _sides(found, len(panel.start))[:-1]
        table = self._joined(panel, others)
        usable = (table.flags == Flag.NONE) & np.isfinite(table.values).any(axis=1)
        kept = [replace(e, rows=e.rows[usable[e.rows]]) for e in found if usable[e.rows].any()]
        first, second = (state or ALL_TIME for state in self.states)
        for side in {e.side for e in found} - {e.side for e in kept}:
            why = "".join(flagged_note(table.flags[side_of == side]))
            raise InputError(
                f"{self.subject.title} has no usable window of {(first, second)[side]} time. {why} "
                "Check those traces in the Viewer, where you can mark a channel as bad or take a "
                "mask back."
            )
        names = {entry.id: entry.name for entry in self.entries}
        sources: list[Windows] = []
        for plan, own in zip(data.plans, data.tables, strict=True):
            holders = _holding(own, panel, np.arange(len(panel.start)))
            sides = np.full(len(own.start) + 1, NOWHERE)
            sides[holders] = side_of
            load = partial(self.bench.reload, plan)
            masked = masked_by_state(panel.masked, self.design.sides.names, side_of)
            source = Windows(self.subject, names, load, (first, second), sides[:-1])
            sources.append(replace(source, masked=() if sources else masked))
        return Measured(
            subject=self.subject,
            table=table,
            episodes=tuple(kept),
            states=(first, second),
            n_windows=(int(np.sum(side_of == 0)), int(np.sum(side_of == 1))),
            notes=tuple(self._notes(data.plans)),
            sources=tuple(sources),
            shafts=self.selection.shafts,
        )

    def _joined(self, panel: FeatureTable, others: Sequence[FeatureTable]) -> FeatureTable:
        """Each window gets the eigenvalues of the window that holds it, which may be longer."""
        labels = among(self.selection, self.design.channels).labels
        places = [n for n, column in enumerate(panel.columns) if column.channel in labels]
        columns, values = [panel.columns[n] for n in places], [panel.values[:, places]]
        for other in others:
            padded = np.vstack([other.values, np.full(len(other.columns), np.nan)])
            values.append(padded[_holding(other, panel, np.arange(len(panel.start)))])
            columns += other.columns
        return replace(panel, columns=tuple(columns), values=np.hstack(values), lost=None)

    def _notes(self, plans: Sequence[Plan]) -> list[str]:
        notes = list(plans[0].notes)
        for plan in plans[1:]:
            more = [d for d in plan.selection.dropped if d not in self.selection.dropped]
            own = replace(plan.selection, dropped=tuple(more), left_out={})
            notes += [f"For eigenvalue H alone, {note}" for note in own.notes()]
        references = {e.entry for e in self.episodes if self.states[e.side] == "interictal"}
        if not all(entry.seizures_known for entry in references):
            notes.append(
                "Recordings without a marked seizure count as interictal. Check that they hold "
                "none."
            )
        return notes


def _sides(episodes: Sequence[Episode], n_rows: int) -> NDArray[np.int64]:
    """Each row's side, and then one more for `NOWHERE` to index."""
    sides = np.full(n_rows + 1, NOWHERE)
    for episode in episodes:
        sides[episode.rows] = episode.side
    return sides


def _holding(table: FeatureTable, other: FeatureTable, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """For those `rows` of `other`, the row of `table` that holds their middle, or `NOWHERE`."""
    found = np.full(len(rows), NOWHERE, np.intp)
    middles, ids = (other.start[rows] + other.end[rows]) / 2, other.recording[rows]
    for id_ in np.unique(ids):
        if len(own := np.flatnonzero(table.recording == id_)):
            wanted = middles[ids == id_]
            near = own[np.maximum(table.start[own].searchsorted(wanted, "right") - 1, 0)]
            inside = (table.start[near] <= wanted) & (wanted < table.end[near])
            found[ids == id_] = np.where(inside, near, NOWHERE)
    return found
