"""Do two states differ in their scaling? Lucas et al. (2023), with our controls for chance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute.workbench import Workbench, meanwhile
from ...errors import InputError, SettingError
from ...features.method import RECOMMENDED_WINDOW_S, Column, Estimate, Method
from ...features.methods.band_power import BandPower
from ...features.methods.eigenwavelet import EigenWavelet
from ...features.quality import Flag
from ...features.registry import METHODS, method_named
from ...features.table import FeatureTable, flagged_note
from ...library.records import Entry, Subject
from ...library.timeline import make_timeline
from ...settings import Setting, setting
from ...stats.ranks import rank_tests
from ...wording import count, duration, listing
from ..episodes import NOWHERE, SEIZURE_STATES, StateRules, episodes, has_state, states_on_offer
from ..method_study import MethodStudy
from ..publications import LUCAS
from ..study import Refusal, SubjectFeatures, common_flags
from . import chance
from .blocks import SHORTEST_BLOCK_S, Blocks, StateWindows, make_blocks
from .result import CompareResult, Comparison, EstimateResult

PAPER_TARGETS = 10
FEWEST_REFERENCE = 3


@dataclass(frozen=True, kw_only=True)
class Compare(StateRules, MethodStudy[Comparison]):
    name = "compare"
    source = LUCAS
    paragraph = (
        "The states {states} were compared by the method {method}, with the protocol of Lucas et "
        "al. (2023): rank-sum tests by component, and ROC curves of each window's distance from a "
        "null of reference windows. Because neighbouring windows are not independent, the verdict "
        "rests on two further controls: a null taken from other blocks of recording, and sham "
        "events. Band power went through the same steps."
    )

    states: tuple[str, str] = setting(
        ("interictal", "preictal"), "The reference state, then the state to detect"
    )
    method: str = setting(
        "eigenwavelet", "Feature method; its own settings apply too", choices=METHODS
    )
    alpha: float = setting(0.05, "Level of every test", between=(0.0001, 0.5))
    n_null: int = setting(
        100, "Windows that each tested window is compared with", between=(2, 10_000)
    )
    repeats: int = setting(
        100, "Draws for the ROC curve of Lucas et al. (2023)", between=(1, 10_000)
    )
    block: float = setting(
        3600.0, "Longest held-out block; a block lasts at least an hour", unit="s", between=(1, 1e9)
    )
    shams: int = setting(
        999,
        "Random placements of sham seizures, for the test against chance",
        between=(19, 100_000),
    )

    features: Method = field(default_factory=EigenWavelet)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.states[0].casefold() == self.states[1].casefold():
            raise SettingError(f"Both states are {self.states[0]}. Choose two different ones.")

    @classmethod
    def method_for(cls, values: Mapping[str, Any]) -> type[Method]:
        return method_named(values.get("method", cls.method))

    @classmethod
    def declared(cls, values: Mapping[str, Any] | None = None) -> dict[str, Setting]:
        every = super().declared(values)
        return {name: every[name] for name in ("states", "method")} | every

    def methods(self) -> tuple[Method, ...]:
        control = BandPower.from_values(self.features.grid)
        return (
            (self.features,) if isinstance(self.features, BandPower) else (self.features, control)
        )

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        for state in self.states:
            if has_state(state, entries):
                continue
            if state.casefold() not in SEIZURE_STATES:
                raise InputError(
                    f"{subject.name} has no state {state!r}. Choose from "
                    f"{listing(states_on_offer(entries))}, or give a recording that label."
                )
            others = states_on_offer(entries)[len(SEIZURE_STATES) :]
            way = (
                f"compare two of its states: {listing(others)}"
                if len(others) > 1
                else "give its recordings two labels on the Library page, and compare those"
            )
            raise InputError(
                f"{subject.name} has no seizure marked, so it has no {state} time. Mark its "
                f"seizures in the Viewer, or {way}."
            )

    def analyse(self, data: SubjectFeatures) -> Comparison:
        table = data.tables[0]
        timeline = make_timeline(data.entries)
        reference, target = (episodes(state, table, timeline, self) for state in self.states)
        # A window in both states, such as an interictal one in a labelled recording, is a target.
        in_target = target != NOWHERE
        in_reference = (reference != NOWHERE) & ~in_target
        flags = _common_flags(data.tables)
        sound = flags == Flag.NONE
        rows = [np.flatnonzero(inside & sound) for inside in (in_reference, in_target)]
        notes = [*data.plans[0].notes, *timeline.notes]
        unlabelled = {e.id for e in data.entries if not e.seizures_known}
        unlabelled &= set(table.recording[rows[0]].tolist())
        if unlabelled and self.states[0].casefold() == "interictal":
            notes.append(
                f"Taken as free of seizures without having been reviewed: "
                f"{count(len(unlabelled), 'recording')} with no seizure labels."
            )
        notes += flagged_note(flags[in_reference | in_target])
        for state, inside, used, least in zip(
            self.states, (in_reference, in_target), rows, (FEWEST_REFERENCE, 1), strict=True
        ):
            if len(used) < least:
                raise InputError(self._too_few(data, state, flags[inside], least))

        n_null = self.n_null
        if len(rows[0]) < self.n_null + PAPER_TARGETS or len(rows[1]) < PAPER_TARGETS:
            n_null = 2 * len(rows[0]) // 3
            notes.append(
                f"The published minimum of {self.n_null + PAPER_TARGETS} {self.states[0]} and "
                f"{PAPER_TARGETS} {self.states[1]} windows is not met, so two thirds of the "
                f"{self.states[0]} windows serve as the reference."
            )
        windows = tuple(StateWindows(table.recording[r], table.start[r]) for r in rows)
        blocks = make_blocks(windows[0], windows[1], target[rows[1]], self.block)
        if self.block < SHORTEST_BLOCK_S:
            notes.append(
                f"Blocks of {duration(self.block)} from one recording share its drift, so no "
                f"recording is cut into blocks under {duration(SHORTEST_BLOCK_S)}."
            )
        untested = self._why_untested(blocks)
        found = [
            (estimate, *_values(estimate, features, rows))
            for method, features in zip(self.methods(), data.tables, strict=True)
            for estimate in method.estimates
        ]
        shams = 0 if untested else self.shams
        draws = chance.Draws(
            events=blocks.events,
            n_null=n_null,
            n_null_held_out=self.n_null,
            repeats=self.repeats,
            shams=shams,
            seed=self.seed,
        )
        steps = [
            chance.calculation(data.subject.name, *values, blocks, draws) for *_, values in found
        ]
        estimates = {
            estimate.key: EstimateResult(
                estimate, columns, values, rank_tests(*values, alpha=self.alpha)
            )
            for estimate, columns, values in found
        }
        plan = data.plans[0]
        described = Comparison(
            subject=data.subject,
            states=self.states,
            alpha=self.alpha,
            channels=plan.selection.labels,
            dropped=tuple(item.label for item in plan.selection.dropped),
            rates_hz=tuple(sorted({chunk.sfreq for chunk in plan.chunks})),
            highest_hz=max(self.features.highest_hz(chunk.sfreq) for chunk in plan.chunks),
            usable_hz=data.bench.usable_top(data.entries),
            windows=windows,
            recording_names={entry.id: entry.name for entry in data.entries},
            n_flagged=int(np.count_nonzero(flags[in_reference | in_target])),
            estimates=estimates,
            untested=untested,
            inconclusive=self._why_inconclusive(blocks),
            notes=tuple(notes),
            sources=data.windows(
                self.states,
                np.select([in_reference, in_target], [0, 1], NOWHERE),
                [name for e in estimates.values() for name in e.estimate.features],
                flags,
            ),
        )
        with meanwhile(lambda: replace(described, unfinished=True)):
            drawn = data.bench.results("tests against chance", steps)
        tested = zip(estimates.items(), drawn, strict=True)
        return replace(described, estimates={key: e.with_draws(d) for (key, e), d in tested})

    def _why_untested(self, blocks: Blocks) -> str:
        n_blocks, n_events = blocks.n, len(blocks.events)
        needed = n_events + chance.FEWEST_BLOCKS_LEFT
        if n_blocks >= needed:
            return ""
        return (
            f"For {count(n_events, f'{self.states[1]} episode')} the test needs {needed} separate "
            f"{self._blocks_in_words(blocks)}, and there "
            f"{'is' if n_blocks == 1 else 'are'} {n_blocks}: add {needed - n_blocks} more."
        )

    def _why_inconclusive(self, blocks: Blocks) -> str:
        """However many shams are drawn, few blocks leave them few places to go."""
        n_events, needed = len(blocks.events), blocks.n
        while math.comb(needed + n_events, n_events) * self.alpha < 1:
            needed += 1
        if needed == blocks.n:
            return ""
        return (
            f"Against {blocks.n} {self._blocks_in_words(blocks)}, "
            f"{count(n_events, f'{self.states[1]} episode')} would stand out most by chance alone "
            f"1 time in {math.comb(blocks.n + n_events, n_events):,}, whatever the sham p. "
            f"Evidence takes {needed:,} of them, or more episodes."
        )

    def _blocks_in_words(self, blocks: Blocks) -> str:
        pieces = f" or blocks of {duration(blocks.length)}" if blocks.length else ""
        return f"{self.states[0]} recordings{pieces}"

    def _too_few(
        self, data: SubjectFeatures, state: str, flags: NDArray[np.uint8], least: int
    ) -> str:
        found = int(np.sum(flags == Flag.NONE))
        what = f"usable {state} window"
        fact = (
            f"{data.subject.name} has {count(found, what) if found else f'no {what}'} of "
            f"{self.features.length}{f', and {least} are needed' if found else ''}."
        )
        if len(flags) >= least:
            return f"{fact} {flagged_note(flags)[0]} Check those traces in the Viewer."
        return f"{fact} {self._way_to(state.casefold(), data)}"

    def _way_to(self, state: str, data: SubjectFeatures) -> str:
        """Names a setting only if it would give windows."""
        table, timeline = data.tables[0], make_timeline(data.entries)

        def n_windows(state: str, rules: StateRules) -> int:
            return int(np.sum(episodes(state, table, timeline, rules) != NOWHERE))

        if state == "interictal":
            other = ""
            if n_windows(state, replace(self, interictal_gap=self.preictal)) >= FEWEST_REFERENCE:
                other = f", or set interictal_gap={self.preictal:g}"
            elif any(
                e.seizures and e.seizures[0].onset >= RECOMMENDED_WINDOW_S for e in data.entries
            ):
                other = (
                    ", or use the recommended settings (the study contrast), which compare "
                    "seizures with the time before them"
                )
            return f"{self.interictal_rule} Add a recording without a seizure{other}."
        if state == "preictal":
            other = ", or set states=interictal,ictal" if n_windows("ictal", self) else ""
            return (
                f"Preictal windows lie wholly in the {duration(self.preictal)} before an onset. "
                f"Add a recording of that time{other}."
            )
        return f"A window must lie wholly inside {state} time: shorten it, or add recordings."

    def conclude(
        self, parts: Sequence[Comparison], refusals: Sequence[Refusal], bench: Workbench
    ) -> CompareResult:
        return CompareResult(
            **self.heading(refusals),
            comparisons=tuple(parts),
            estimates=tuple(e for method in self.methods() for e in method.estimates),
        )


def _values(
    estimate: Estimate, table: FeatureTable, rows: Sequence[NDArray[np.intp]]
) -> tuple[tuple[Column, ...], tuple[chance.Floats, chance.Floats]]:
    """The estimate's columns that exist, and their values in the two states."""
    exists = _exists(table)
    columns = [n for n in table.where(estimate.features) if exists[n]]
    if not columns:
        raise InputError(
            f"{estimate.title} exists in no window, as happens when channels depend on each "
            "other. Open a window on the Scaling page to see why."
        )
    reference, target = (table.values[r][:, columns] for r in rows)
    return tuple(table.columns[n] for n in columns), (reference, target)


def _exists(table: FeatureTable) -> NDArray[np.bool_]:
    """The columns that have any value: a band above the Nyquist frequency has none."""
    return np.asarray(np.isfinite(table.values).any(axis=0))


def _common_flags(tables: Sequence[FeatureTable]) -> NDArray[np.uint8]:
    """Every estimate is judged on the same windows, so a flag in any table counts in all."""
    flags = common_flags(tables)
    for table in tables:
        expected = _exists(table)
        lacking = ~np.isfinite(table.values)[:, expected].all(axis=1)
        flags[(flags == Flag.NONE) & lacking] = Flag.NO_ESTIMATE
    return flags
