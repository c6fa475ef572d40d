"""What `classify` finds, in numbers and in words."""

from collections.abc import Iterator
from dataclasses import asdict, astuple, dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...features.channels import Selection
from ...library.records import Entry, Subject
from ...stats.permutations import p_of_draws
from ...stats.roc import FALSE_ALARM_GRID
from ...tables import (
    FEATURE,
    RECORDING,
    START,
    SUBJECT,
    Field,
    Table,
    declare,
)
from ...wording import count, listing, p_value, said_once
from ..study import Outcome, StudyResult, causes_of, unlike_subjects
from ..values import Windows
from .machines import KERNELS

Floats = NDArray[np.float64]

MEASURES = ("accuracy", "sensitivity", "specificity")


@dataclass(frozen=True)
class SubjectSegments:
    subject: Subject
    entries: dict[int, Entry]
    selection: Selection
    rates_hz: frozenset[float]
    recording: NDArray[np.int64]
    start: Floats
    labels: NDArray[np.str_]
    values: Floats
    notes: tuple[str, ...]
    sources: tuple[Windows, ...]


class Example(NamedTuple):
    row: int
    channel: str
    samples: Floats


@dataclass(frozen=True)
class Ranked:
    feature: str
    mean_rank: float  # by Kruskal-Wallis, in the training parts
    p_kruskal: float  # these two on all segments; they choose nothing
    p_anova: float


@dataclass(frozen=True)
class Trials:
    """The segments, and how each fared whenever it was tested."""

    owner: NDArray[np.intp]  # a place among the parts
    recording: NDArray[np.int64]
    start: Floats
    labels: NDArray[np.str_]
    positive: NDArray[np.bool_]
    features: tuple[str, ...]
    values: Floats
    sets: tuple[str, ...]
    scores: Floats  # splits × sets × kernels × segments; NaN while trained on
    ranking: Floats  # splits × features
    chance: Floats  # AUC and accuracy with the true labels, then with each shuffle

    def _scores(self, feature_set: str, kernel: str) -> Floats:
        return self.scores[:, self.sets.index(feature_set), KERNELS.index(kernel)]

    def percent(self, measure: str, feature_set: str, kernel: str) -> Floats:
        """In each split."""
        scores = self._scores(feature_set, kernel)
        counted = np.isfinite(scores)
        if measure != "accuracy":
            counted &= self.positive == (measure == "sensitivity")
        right = counted & ((scores > 0) == self.positive)
        return np.asarray(100 * right.sum(axis=1) / counted.sum(axis=1))

    def errors(self, feature_set: str, kernel: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each segment, how often it was misclassified and how often tested."""
        scores = self._scores(feature_set, kernel)
        tested = np.isfinite(scores)
        return (tested & ((scores > 0) != self.positive)).sum(axis=0), tested.sum(axis=0)

    def roc(self, feature_set: str, kernel: str) -> tuple[Floats, float]:
        """The splits' mean sensitivity on `FALSE_ALARM_GRID`, and their mean AUC."""
        curves, areas = [], []
        for scores in self._scores(feature_set, kernel):
            hits, alarms = (scores[np.isfinite(scores) & (self.positive == s)] for s in (1, 0))
            limits = np.append(np.sort(alarms)[::-1], -np.inf)
            allowed = np.floor(FALSE_ALARM_GRID * len(alarms) + 1e-9).astype(int)
            curves.append((hits > limits[allowed, None]).mean(axis=1))
            areas.append((1 + np.sign(hits[:, None] - alarms).mean()) / 2)
        return np.mean(curves, axis=0), float(np.mean(areas))

    @property
    def p_chance(self) -> float:
        return p_of_draws(self.chance[0, 0], self.chance[1:, 0])

    @property
    def shuffled_percent(self) -> float:
        return float(100 * self.chance[1:, 1].mean())

    @cached_property
    def ranked(self) -> list[Ranked]:
        from scipy.stats import f_oneway, kruskal, rankdata

        found = []
        ranks = rankdata(-self.ranking, axis=1).mean(axis=0)
        for feature, rank, x in zip(self.features, ranks, self.values.T, strict=True):
            sides = [x[np.isfinite(x) & (self.positive == side)] for side in (False, True)]
            testable = all(len(side) > 1 and np.ptp(side) for side in sides)
            p = [test(*sides).pvalue if testable else np.nan for test in (kruskal, f_oneway)]
            found.append(Ranked(feature, float(rank), *map(float, p)))
        return sorted(found, key=lambda ranked: ranked.mean_rank)


@dataclass(frozen=True, kw_only=True)
class ClassifyResult(StudyResult):
    parts: tuple[SubjectSegments, ...]
    trials: Trials | None = None
    examples: tuple[Example, ...] = ()  # negative, then positive
    remarks: tuple[str, ...] = ()
    shortfall: str = ""  # what to add, if there are no trials

    @property
    def empty(self) -> bool:
        return self.trials is None

    @property
    def classes(self) -> tuple[str, ...]:
        """The negative labels, then the positive ones, as they read."""
        return tuple(listing(self.settings[side] or ()) for side in ("negative", "positive"))

    @property
    def outcome(self) -> Outcome:
        if not self.trials:
            return "too little data"
        return "above chance" if self.trials.p_chance <= self.settings["alpha"] else "no evidence"

    @property
    def verdict(self) -> str:
        if not (trials := self.trials):
            return f"Too little data. {self.shortfall}"
        accuracy = {s: trials.percent("accuracy", s, "tuned").mean() for s in trials.sets}
        task = f"tell {self.classes[1]} from {self.classes[0]}"
        claim = (
            f"The features {task} better than chance"
            if self.outcome == "above chance"
            else f"No evidence that the features {task}"
        )
        return (
            f"{claim} ({p_value(trials.p_chance)}). StationPlot and the scale-free features "
            "together label "
            f"{accuracy['combined']:.1f}% of {count(len(trials.start), 'segment')} correctly, and "
            f"StationPlot alone {accuracy['stationplot']:.1f}%. The control, SD with line length, "
            f"reaches {accuracy['baseline']:.1f}%. Chance is {trials.shuffled_percent:.1f}%."
        )

    def place(self, row: int) -> tuple[Subject, str]:
        """A segment's subject, and its recording's name."""
        assert self.trials
        part = self.parts[self.trials.owner[row]]
        return part.subject, part.entries[int(self.trials.recording[row])].name

    def misclassified(self, feature_set: str, kernel: str) -> list[tuple[int, int, int]]:
        """Segments, each with its errors and its tests, the most often wrong first."""
        assert self.trials
        wrong, tested = self.trials.errors(feature_set, kernel)
        rows = sorted(np.flatnonzero(wrong).tolist(), key=lambda n: -wrong[n] / tested[n])
        return [(row, int(wrong[row]), int(tested[row])) for row in rows]

    def cautions(self) -> list[str]:
        own = said_once((part.subject.title, note) for part in self.parts for note in part.notes)
        unlike = unlike_subjects(
            [part.rates_hz for part in self.parts], [part.selection.labels for part in self.parts]
        )
        return [*self.remarks, *own, *unlike]

    def notes(self) -> list[str]:
        return [*self.cautions(), *causes_of(self.refusals)]

    def findings(self) -> dict[str, Any]:
        head = {
            "outcome": self.outcome,
            "verdict": self.verdict,
            "simulated": any(part.subject.simulated for part in self.parts),
            "messages": self.notes(),
        }
        if not (trials := self.trials):
            return head | {measure: {} for measure in MEASURES}

        def over(measure: str, summary: Any) -> dict[str, Any]:
            return {
                s: {k: summary(trials.percent(measure, s, k)) for k in KERNELS} for s in trials.sets
            }

        misclassified = [
            {
                "subject": self.place(row)[0].name,
                "recording": self.place(row)[1],
                "start": trials.start[row],
                "label": trials.labels[row],
                "wrong": wrong,
                "tested": tested,
            }
            for row, wrong, tested in self.misclassified("combined", "tuned")
        ]
        return head | {
            "n_segments": {"negative": np.sum(~trials.positive), "positive": trials.positive.sum()},
            **{measure: over(measure, np.mean) for measure in MEASURES},
            "sd": {measure: over(measure, lambda x: x.std(ddof=1)) for measure in MEASURES},
            "accuracy_shuffled": trials.shuffled_percent,
            "p_chance": trials.p_chance,
            "ranking": [asdict(ranked) for ranked in trials.ranked],
            "misclassified": misclassified,
        }

    def sources(self) -> list[Windows]:
        return [source for part in self.parts for source in part.sources]

    def own_tables(self) -> dict[str, Table]:
        if not (trials := self.trials):
            return {}
        machine = [Field("set", "Features"), Field("kernel", "Kernel")]
        percents = [
            field
            for measure in MEASURES
            for field in (
                Field(measure, measure.capitalize(), "%", ".2f"),
                Field(f"sd_{measure}", "SD", "%", ".2f"),
            )
        ]
        ranks = [
            Field("mean_rank", "Mean rank", shown=".1f"),
            Field("p_kruskal", "Kruskal-Wallis p", shown=".1e"),
            Field("p_anova", "ANOVA p", shown=".1e"),
        ]
        segment = [SUBJECT, RECORDING, START, Field("label", "Label")]
        errors = [Field("wrong", "Wrong", shown="d"), Field("tested", "Tested", shown="d")]
        shares = [
            Field("false_alarms", "False alarms", "share", ".2f"),
            Field("detections", "Detections", "share", ".2f"),
        ]
        machines = list(product(trials.sets, KERNELS))

        def performance() -> Iterator[list[Any]]:
            for each in machines:
                splits = [trials.percent(measure, *each) for measure in MEASURES]
                yield [*each, *(n for x in splits for n in (x.mean(), x.std(ddof=1)))]

        def misclassified() -> Iterator[list[Any]]:
            for each in machines:
                for row, wrong, tested in self.misclassified(*each):
                    subject, recording = self.place(row)
                    where = subject.title, recording, trials.start[row]
                    yield [*each, *where, trials.labels[row], wrong, tested]

        def roc() -> Iterator[list[Any]]:
            for each in machines:
                for point in zip(FALSE_ALARM_GRID, trials.roc(*each)[0], strict=True):
                    yield [*each, *point]

        return {
            "performance": declare("Performance", machine + percents, performance),
            "ranking": declare("Ranking", [FEATURE, *ranks], lambda: map(astuple, trials.ranked)),
            "misclassified": declare(
                "Misclassified segments", machine + segment + errors, misclassified
            ),
            "roc": declare("ROC curves", machine + shares, roc),
        }

    def text(self) -> str:
        if not (trials := self.trials):
            return self.verdict
        names = listing(part.subject.title for part in self.parts)
        lines = [f"{names}: {self.verdict}", f"  {'accuracy %':<12}"]
        lines[1] += "".join(f"{kernel:>14}" for kernel in KERNELS)
        table = self.tables["performance"]
        for name in trials.sets:
            rows = table[table["set"] == name].itertuples()
            cells = (f"{f'{row.accuracy:.2f} ± {row.sd_accuracy:.2f}':>14}" for row in rows)
            lines.append(f"  {name:<12}{''.join(cells)}")
        return "\n".join(lines)
