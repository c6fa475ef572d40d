"""Do seizures fall into kinds by their multifractal course? França (2020), chapter 6."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute.plans import Plan, make_plan
from ...compute.work import Calculation
from ...compute.workbench import Workbench, meanwhile
from ...errors import InputError, SettingError
from ...estimators.dtw import STEP_PATTERNS
from ...features.method import Method
from ...features.quality import Flag
from ...features.signal_settings import BIPOLAR, montage_setting
from ...features.table import flagged_note
from ...library.records import Entry, Mark, Subject
from ...settings import setting
from ...stats.samples import mean_over
from ...stats.spans import SLACK_S
from ...wording import elapsed, listing
from ..episodes import NOWHERE, merged
from ..method_study import FeatureStudy, feature_setting
from ..publications import FRANCA
from ..study import Refusal, SubjectFeatures, common_flags
from .courses import CHANNELS, COMPONENT, first_component, on_channels, shared_channels
from .result import ClustersResult, Trees
from .seizures import Seizure, SubjectSeizures
from .trees import VERSION, Tree, grow

Floats = NDArray[np.float64]

FEWEST_SEIZURES, FEWEST_TESTED, FEWEST_EPOCHS = 3, 6, 2
# Features reach out to whole multiples of this, so that correcting a mark seldom computes any.
REACH_S = 120
PHASES_BEFORE, PHASES_DURING = 2, 5
STATES = ("preictal", "ictal", "postictal")


@dataclass(frozen=True, kw_only=True)
class Clusters(FeatureStudy[SubjectSeizures]):
    name = "clusters"
    source = FRANCA
    paragraph = (
        "Following França (2020, chapter 6), the seizures' courses of the feature {feature} were "
        "compared by dynamic time warping (step pattern {steps}) and joined by complete linkage. "
        "The best silhouette was ranked among those of surrogate seizures of one kind with the "
        "same durations. Line length went through the same steps."
    )
    control = "line_length"
    pools_subjects = True
    concluding = ("n_clusters", "height", "steps", "normalise", "surrogates", "alpha", "seed")

    feature: str = feature_setting("width", "Feature whose course is compared")
    course: str = setting(
        COMPONENT,
        "A course is the first principal component of the standardised channels, or all as they "
        "are",
        choices=[COMPONENT, CHANNELS],
    )
    n_clusters: int | None = setting(
        None, "Clusters to cut into; by default those of the best silhouette", between=(1, 10_000)
    )
    height: float | None = setting(None, "Height to cut at, in place of a number of clusters")
    steps: str = setting(
        "symmetric1",
        "DTW step pattern: a diagonal step counts once, or twice",
        choices=STEP_PATTERNS,
    )
    normalise: bool = setting(False, "Divide each distance by the sum of the two lengths")
    before: float = setting(60.0, "Time before the onset in a clip", unit="s", between=(0, 3600))
    after: float = setting(10.0, "Time after the end in a clip", unit="s", between=(0, 3600))
    montage: str = montage_setting(BIPOLAR)
    surrogates: int = setting(99, "Draws of seizures of one kind", between=(19, 9999))
    alpha: float = setting(0.05, "Level of every test", between=(0.0001, 0.5))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.n_clusters and self.height is not None:
            raise SettingError("Both n_clusters and height say where to cut. Give only one.")

    @classmethod
    def recommended(cls) -> dict[str, Any]:
        warping = {"steps": "symmetric2", "normalise": True}
        return {
            "feature": "h_univariate",
            "course": CHANNELS,
            "before": 0.0,
            "after": 0.0,
        } | warping

    def methods(self) -> tuple[Method, ...]:
        return tuple(replace(method, montage=self.montage) for method in super().methods())

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        if not any(mark.duration for entry in entries for mark in entry.seizures):
            raise InputError(
                f"{subject.name} has no seizure with an onset and an end. Mark its seizures in "
                "the Viewer, or drop their list on the Library page."
            )

    def plans(self, bench: Workbench, subject: Subject, entries: Sequence[Entry]) -> list[Plan]:
        spans = {
            entry.id: merged(
                [
                    (
                        REACH_S * math.floor((mark.onset - self.before) / REACH_S),
                        REACH_S * math.ceil((mark.end + self.after) / REACH_S),
                    )
                    for mark in entry.seizures
                ]
            )
            for entry in entries
        }
        entries = [entry for entry in entries if entry.seizures]
        return [make_plan(entries, bench.select(entries, m), m, spans) for m in self.methods()]

    def analyse(self, data: SubjectFeatures) -> SubjectSeizures:
        table, plan = data.tables[0], data.plans[0]
        values, control = data.values_of(self.feature), data.values_of(self.control)
        flags, state_of = common_flags(data.tables), np.full(len(table.start), NOWHERE)
        if self.course == CHANNELS:
            flags[(flags == Flag.NONE) & np.isnan(values).all(axis=1)] = Flag.NO_ESTIMATE
            control = np.log10(np.where(control > 0, control, np.nan))
        middle = (table.start + table.end) / 2
        clips: list[tuple[Entry, Mark, NDArray[np.intp]]] = []
        unusable = []
        for entry, mark in ((e, m) for e in data.entries for m in e.seizures):
            inside = (table.recording == entry.id) & (table.end <= mark.end + self.after + SLACK_S)
            inside &= table.start >= mark.onset - self.before - SLACK_S
            # Where clips overlap, an epoch of one seizure stays ictal.
            free = inside & (state_of != STATES.index("ictal"))
            state_of[free] = np.searchsorted([mark.onset, mark.end], middle[free])
            rows = np.flatnonzero(inside & (flags == Flag.NONE))
            if mark.duration and len(rows) >= FEWEST_EPOCHS:
                clips.append((entry, mark, rows))
            else:
                unusable.append(f"{entry.name} at {elapsed(mark.onset)}")
        notes = [*plan.notes, *flagged_note(flags[state_of != NOWHERE])]
        if unusable:
            notes.append(
                f"Left out for want of an end, or of {FEWEST_EPOCHS} usable epochs of "
                f"{self.estimators[0].length}: {listing(unusable, most=4)}."
            )
        if not clips:
            raise InputError(
                f"{data.subject.name} has no usable seizure. {notes[-1]} Check the traces in the "
                "Viewer, or shorten the epoch."
            )
        every = np.concatenate([rows for _, _, rows in clips])
        both = values[every], control[every]
        (course, scree), (plain, plain_scree) = map(first_component, both)
        if self.course == CHANNELS:
            course, plain = (mean_over(each, axis=1) for each in both)
        cuts = np.cumsum([len(rows) for _, _, rows in clips])[:-1]
        seizures = tuple(
            Seizure(data.subject, e.id, e.name, mark, table.start[rows], table.end[rows], *own)
            for (e, mark, rows), *own in zip(
                clips, *(np.split(x, cuts) for x in (*both, course, plain)), strict=True
            )
        )
        return SubjectSeizures(
            subject=data.subject,
            channels=data.channels,
            rates_hz=frozenset(chunk.sfreq for chunk in plan.chunks),
            seizures=seizures,
            scree=(scree, plain_scree),
            notes=tuple(notes),
            sources=data.windows(STATES, state_of, (self.feature, self.control), flags),
        )

    def conclude(
        self, parts: Sequence[SubjectSeizures], refusals: Sequence[Refusal], bench: Workbench
    ) -> ClustersResult:
        seizures = [seizure for part in parts for seizure in part.seizures]
        shortfall = ""
        if len(seizures) < FEWEST_TESTED:
            what, least = ("test", FEWEST_TESTED)
            if len(seizures) < FEWEST_SEIZURES:
                what, least = ("tree", FEWEST_SEIZURES)
            shortfall = (
                f"A {what} needs {least} seizures, and these subjects have {len(seizures)}: "
                f"mark {least - len(seizures)} more, or choose more subjects."
            )
        result = ClustersResult(
            **self.heading(refusals), parts=tuple(parts), trees=None, shortfall=shortfall
        )
        if len(seizures) >= FEWEST_SEIZURES:
            result = replace(result, trees=self._trees(parts, bench, draws=0))
        if shortfall:
            return result
        with meanwhile(lambda: replace(result, unfinished=True)):
            return replace(result, trees=self._trees(parts, bench, draws=self.surrogates))

    def _courses(self, parts: Sequence[SubjectSeizures]) -> tuple[Floats, Floats]:
        """Of the feature and of the control: all seizures end to end, as epochs × channels."""
        shared = shared_channels([part.channels for part in parts])
        each = [
            [on_channels(x, part.channels, shared) for x in (s.values, s.control_values)]
            if self.course == CHANNELS
            else [s.course[:, None], s.control[:, None]]
            for part in parts
            for s in part.seizures
        ]
        return np.vstack([own for own, _ in each]), np.vstack([plain for _, plain in each])

    def _trees(self, parts: Sequence[SubjectSeizures], bench: Workbench, *, draws: int) -> Trees:
        seizures = [seizure for part in parts for seizure in part.seizures]
        edges = np.cumsum([0, *(len(seizure.start) for seizure in seizures)])
        phases = np.concatenate([self._phases(seizure) for seizure in seizures])
        options = (STEP_PATTERNS[self.steps], self.normalise, draws, self.seed)
        steps = [
            Calculation(
                "The tree",
                grow,
                (courses, edges, phases, *options),
                VERSION,
                cost=int(edges[-1]) ** 2 * courses.shape[1] * draws // 100,
            )
            for courses in self._courses(parts)
        ]
        title = f"{'The test against chance' if draws else 'Distances'}: {len(seizures)} seizures"
        (found, chance), (plain, plain_chance) = bench.results(title, steps)
        tree = Tree(found)
        if self.height is not None:
            n_clusters, height = tree.n_clusters_at(self.height), self.height
        else:
            n_clusters = min(self.n_clusters or tree.best, len(seizures))
            height = tree.height_for(n_clusters)
        return Trees(tree, Tree(plain), (chance, plain_chance), n_clusters, height)

    def _phases(self, seizure: Seizure) -> NDArray[np.int64]:
        """For each epoch, its part of the time before, of the seizure itself, or of that after."""
        mark = seizure.mark
        before = mark.onset - self.before * np.arange(PHASES_BEFORE - 1, 0, -1) / PHASES_BEFORE
        edges = np.append(before, np.linspace(mark.onset, mark.end, PHASES_DURING + 1))
        return np.searchsorted(edges, (seizure.start + seizure.end) / 2).astype(np.int64)
