"""Does a segment's StationPlot tell two classes apart? Pratiher et al. (2018), with controls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...compute.work import Calculation
from ...compute.workbench import Workbench, meanwhile
from ...errors import InputError, SettingError
from ...features.derivations import derived
from ...features.methods.segments import HULL, PLAIN, SCALING, Segments, band_pass_setting
from ...features.quality import Flag
from ...features.signal_settings import SignalSettings
from ...features.table import flagged_note
from ...library.files import open_entry
from ...library.records import Entry, Subject
from ...library.timeline import make_timeline
from ...settings import setting
from ...stats.samples import evenly
from ...wording import count, duration, listing, natural_order
from ..episodes import NOWHERE, StateRules, episodes, has_state, states_on_offer
from ..publications import PRATIHER
from ..study import Cohort, Refusal, Study, SubjectFeatures
from . import machines
from .result import ClassifyResult, Example, SubjectSegments, Trials

PAPER_WINDOW_S = 23.6
SETS = {"stationplot": [*HULL], "baseline": [*PLAIN], "combined": [*HULL, *SCALING]}
FEWEST_UNITS = 4  # of each class
SPLITS_AT_A_TIME, SHUFFLES_AT_A_TIME = 5, 50
SEIZURE_LABELS = ("ictal", "seizure")


@dataclass(frozen=True, kw_only=True)
class Classify(SignalSettings, StateRules, Study[SubjectSegments]):
    name = "classify"
    source = PRATIHER
    paragraph = (
        "Following Pratiher et al. (2018), segments were described by the convex hulls of their "
        "StationPlots, by common features as a control, and by both. Support vector machines were "
        "tested on {repeats} stratified splits that cut no recording. Standardising, ranking and "
        "tuning used the training part alone. Chance was taken from {shuffles} shuffles of the "
        "labels."
    )
    pools_subjects = True
    concluding = ("repeats", "test_share", "top", "most", "shuffles", "alpha", "seed")

    positive: tuple[str, ...] | None = setting(
        None, "Labels to detect; by default the last label, or else ictal"
    )
    negative: tuple[str, ...] | None = setting(
        None, "Labels to tell them from; by default all others, or else interictal"
    )
    window: float | None = setting(
        None,
        "Length of a segment; by default 23.6, or less for shorter recordings",
        unit="s",
        between=(0.1, 3600),
    )
    band: tuple[float, float] | None = band_pass_setting()
    repeats: int = setting(100, "Random splits", between=(2, 10_000))
    test_share: float = setting(0.3, "Share of the recordings to test on", between=(0.1, 0.5))
    top: int | None = setting(None, "Best-ranked features to keep; by default all", between=(1, 99))
    most: int = setting(1000, "Most segments of a class, evenly spread", between=(10, 10_000))
    shuffles: int = setting(199, "Draws of shuffled labels", between=(19, 100_000))
    alpha: float = setting(0.05, "Level of every test", between=(0.0001, 0.5))

    def __post_init__(self) -> None:
        super().__post_init__()
        negative = {label.casefold() for label in self.negative or ()}
        if both := [label for label in self.positive or () if label.casefold() in negative]:
            raise SettingError(f"{listing(both)} cannot be both positive and negative. Choose.")

    def fitted_to(self, cohort: Cohort, bench: Workbench) -> Self:
        entries = [entry for each in cohort.values() for entry in each]
        spellings = {entry.label.casefold(): entry.label for entry in entries if entry.label}
        labels = sorted(
            spellings.values(), key=lambda s: (s.casefold() in SEIZURE_LABELS, natural_order(s))
        )
        if len(labels) < 2 and any(entry.seizures for entry in entries):
            labels = ["interictal", "ictal"]

        def apart_from(taken: Sequence[str] | None) -> tuple[str, ...]:
            return tuple(s for s in labels if s.casefold() not in map(str.casefold, taken or ()))

        positive = self.positive or apart_from(self.negative)[-1:]
        negative = self.negative or apart_from(positive)
        chosen = {label.casefold() for label in (*positive, *negative)}
        lengths = [e.header.duration_s for e in entries if e.label.casefold() in chosen]
        # One length for all, since a hull grows with its points. Nine recordings in ten fit.
        short = np.quantile(lengths, 0.1, method="lower") if lengths else math.inf
        fitting = PAPER_WINDOW_S if short > PAPER_WINDOW_S - 0.002 else max(0.1, float(short))
        return replace(
            self,
            positive=positive or None,
            negative=negative or None,
            window=self.window or fitting,
        )

    def methods(self) -> tuple[Segments]:
        return (Segments(window=self.window or PAPER_WINDOW_S, band=self.band, **self.signal),)

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        wanted = [*(self.positive or ()), *(self.negative or ())]
        if not wanted:
            raise InputError(
                f"{subject.name} has no labelled recording and no seizure. Label its recordings on "
                "the Library page, or add them with --label."
            )
        if not any(has_state(label, entries) for label in wanted):
            raise InputError(
                f"{subject.name} has nothing labelled {listing(wanted, joiner='or')}. Give its "
                f"recordings those labels, or choose from {listing(states_on_offer(entries))}."
            )

    def analyse(self, data: SubjectFeatures) -> SubjectSegments:
        (table,), (plan,), timeline = data.tables, data.plans, make_timeline(data.entries)
        wanted = (*(self.negative or ()), *(self.positive or ()))
        state_of = np.full(len(table.start), NOWHERE)
        # A window with labels of both classes, such as a seizure in a labelled recording, is
        # positive.
        for place, label in enumerate(wanted):
            state_of[episodes(label, table, timeline, self) != NOWHERE] = place
        labels = np.array([*wanted, ""], object)[state_of]
        rows = np.flatnonzero((labels != "") & (table.flags == Flag.NONE))
        notes = [*plan.notes, *flagged_note(table.flags[labels != ""])]
        used = set(table.recording[labels != ""].tolist())
        if bare := [e.name for e in data.entries if not (e.label or e.marks or e.id in used)]:
            notes.append(f"Left out until they get a label: {listing(bare, most=3)}.")
        return SubjectSegments(
            subject=data.subject,
            entries={entry.id: entry for entry in data.entries},
            selection=plan.selection,
            rates_hz=frozenset(chunk.sfreq for chunk in plan.chunks),
            recording=table.recording[rows],
            start=table.start[rows],
            labels=labels[rows].astype(str),
            values=table.values[rows],
            notes=tuple(notes),
            sources=data.windows(wanted, state_of),
        )

    def conclude(
        self, parts: Sequence[SubjectSegments], refusals: Sequence[Refusal], bench: Workbench
    ) -> ClassifyResult:
        result = ClassifyResult(**self.heading(refusals), parts=tuple(parts))
        owner = np.repeat(np.arange(len(parts)), [len(part.start) for part in parts])
        if not len(owner):
            return replace(result, shortfall=self._shortfall([0, 0], parts))
        recording, start, labels, values = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("recording", "start", "labels", "values")
        )
        positive = np.isin(labels, self.positive or ())
        sides = [np.flatnonzero(positive == side) for side in (False, True)]
        rows = np.sort(np.concatenate([side[evenly(len(side), self.most)] for side in sides]))
        remarks = [
            f"Of {count(len(side), f'{name} segment')}, {self.most:,} are used, evenly spread."
            for name, side in zip(("negative", "positive"), sides, strict=True)
            if len(side) > self.most
        ]
        owner, recording, positive = owner[rows], recording[rows], positive[rows]
        of_class = [len(set(recording[positive == side])) for side in (False, True)]
        if min(of_class) < FEWEST_UNITS:
            return replace(result, shortfall=self._shortfall(of_class, parts))
        units, remark = _units(owner, recording, positive)
        exists = np.isfinite(values[rows]).mean(axis=0) > 0.5
        features = [name for name, kept in zip(Segments.features, exists, strict=True) if kept]
        if lacking := [title for name, title in Segments.features.items() if name not in features]:
            remarks.append(f"Most segments of this length and rate have no {listing(lacking)}.")
        sets = [[features.index(name) for name in s if name in features] for s in SETS.values()]
        if not all(sets):
            return replace(result, shortfall="The segments have no hull. Check them in the Viewer.")
        values = values[rows][:, exists]
        trials = Trials(
            owner,
            recording,
            start[rows],
            labels[rows],
            positive,
            tuple(features),
            values,
            tuple(SETS),
            *np.empty((3, 0)),
        )
        examples = tuple(self._example(parts, trials, side) for side in (False, True))
        result = replace(result, trials=trials, examples=examples, remarks=(*remarks, *remark))
        with meanwhile(lambda: replace(result, unfinished=True)):
            scores, ranking, chance = self._trials(bench, values, positive, units, sets)
        return replace(
            result, trials=replace(trials, scores=scores, ranking=ranking, chance=chance)
        )

    def _trials(
        self,
        bench: Workbench,
        values: NDArray[np.float64],
        positive: NDArray[np.bool_],
        units: NDArray[np.int64],
        sets: Sequence[Sequence[int]],
    ) -> list[NDArray[np.float64]]:
        """The decision values, the ranking, and the chance test's finding followed by its draws."""

        def seeds(first: int, stop: int, size: int) -> list[list[tuple[int, int]]]:
            starts = range(first, stop, size)
            return [[(self.seed, n) for n in range(s, min(s + size, stop))] for s in starts]

        share, size = self.test_share, len(values) ** 2
        splits = [
            Calculation(
                "The classifier",
                machines.score_splits,
                (values, positive, units, sets, share, self.top, some),
                machines.VERSION,
                cost=len(some) * (10**7 + 100 * size),
            )
            for some in seeds(0, self.repeats, SPLITS_AT_A_TIME)
        ]
        shuffles = [
            Calculation(
                "The test against chance",
                machines.score_shuffles,
                (values[:, sets[-1]], positive, units, share, some, n > 0),
                machines.VERSION,
                cost=len(some) * 10 * size,
            )
            for n, some in enumerate(
                seeds(0, 1, 1) + seeds(1, self.shuffles + 1, SHUFFLES_AT_A_TIME)
            )
        ]
        title = f"Training on {count(len(values), 'segment')}, in {self.repeats:,} splits"
        found = bench.results(title, splits + shuffles)
        scores, ranking = zip(*found[: len(splits)], strict=True)
        chance = [arrays[0] for arrays in found[len(splits) :]]
        return [np.concatenate(pieces) for pieces in (scores, ranking, chance)]

    def _example(self, parts: Sequence[SubjectSegments], trials: Trials, side: bool) -> Example:
        """The class's segment with the median hull, in its channel with the median SD."""
        rows = np.flatnonzero(trials.positive == side)
        row = int(rows[np.argsort(trials.values[rows, 0])[len(rows) // 2]])
        part, id_, start = parts[trials.owner[row]], int(trials.recording[row]), trials.start[row]
        try:
            block = open_entry(part.entries[id_]).block(
                part.selection.indices[id_], start, start + self.methods()[0].window
            )
        except InputError:  # the file has gone, and its features are still cached
            return Example(row, "", np.empty(0))
        block = derived(block[:, np.isfinite(block).all(axis=0)], part.selection.pairs)
        sfreq = part.entries[id_].header.channels[part.selection.indices[id_][0]].sfreq
        block = self.methods()[0].filtered(block, sfreq) if block.size else block
        channel = np.argsort(block.std(axis=1))[len(block) // 2]
        return Example(row, part.selection.labels[channel], block[channel])

    def _shortfall(self, of_class: Sequence[int], parts: Sequence[SubjectSegments]) -> str:
        if not self.positive:
            return "No recording has a label. Label two kinds of recording, or mark seizures."
        if not self.negative:
            return (
                f"There is one class only, {listing(self.positive)}. Add {FEWEST_UNITS} or more "
                "recordings with another label."
            )
        window = self.methods()[0].window
        facts = [
            f"{count(n, 'recording')} {'holds' if n == 1 else 'hold'} a usable segment of "
            f"{duration(window)} labelled {listing(labels, joiner='or')}, and training and testing "
            f"need {FEWEST_UNITS}: add {FEWEST_UNITS - n} more."
            for n, labels in zip(of_class, (self.negative, self.positive), strict=True)
            if n < FEWEST_UNITS
        ]
        if self.negative == ("interictal",) and of_class[0] < FEWEST_UNITS:
            facts.append(self.interictal_rule)
            entries = [entry for part in parts for entry in part.entries.values()]
            n_with_lead = sum(e.seizures[0].onset >= window for e in entries if e.seizures)
            if min(n_with_lead, of_class[1]) >= FEWEST_UNITS:
                facts.append("To use the time before each onset instead, set negative=preictal.")
        return " ".join(facts)


def _units(
    owner: NDArray[np.intp], recording: NDArray[np.int64], positive: NDArray[np.bool_]
) -> tuple[NDArray[np.int64], list[str]]:
    """What a split never cuts: a recording, or a subject where the class goes with the subject."""
    negatives, positives = (set(owner[positive == side].tolist()) for side in (False, True))
    remarks = []
    if not negatives & positives:
        if min(len(negatives), len(positives)) >= FEWEST_UNITS:
            whole = "Each subject has one class, so splits and shuffles keep subjects whole."
            return np.unique(owner, return_inverse=True)[1].astype(np.int64), [whole]
        remarks.append(
            "Each subject has one class, so the classifier may be telling subjects apart. With "
            f"{FEWEST_UNITS} subjects of each class it is tested on subjects that it has not seen."
        )
    return np.unique(recording, return_inverse=True)[1].astype(np.int64), remarks
