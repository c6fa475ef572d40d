"""What `states` finds, in numbers and in words."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...annotations.stages import in_order
from ...features.registry import in_words
from ...library.records import Subject
from ...stats.means import Anova, repeated_measures
from ...stats.samples import median_over
from ...tables import (
    FEATURE,
    RECORDING,
    START,
    STATE,
    SUBJECT,
    Field,
    Table,
    declare,
)
from ...wording import capitalised, count, listing, p_value
from ..study import Outcome, StudyResult, unlike_subjects
from ..values import Windows
from .chance import ShiftTest

Floats = NDArray[np.float64]

PUBLISHED, CONTROL = ("width", "height"), "delta_power"
FEWEST_SUBJECTS = 3


def title_of(feature: str) -> str:
    return "Delta power" if feature == CONTROL else capitalised(in_words(feature))


@dataclass(frozen=True)
class SubjectStates:
    """A subject's sound epochs that have a state."""

    subject: Subject
    channels: tuple[str, ...]
    features: tuple[str, ...]  # the control comes last
    published: bool  # they are those of França (2020)
    rates_hz: frozenset[float]
    names: tuple[str, ...]  # of the states, in order: a stage's usual name, else the label
    texts: tuple[str, ...]  # the same, as the subject's labels spell them
    recording_names: dict[int, str]
    recording: NDArray[np.int64]
    start: Floats
    clock: Floats  # seconds since the subject's first sample
    states: NDArray[np.int64]  # places in `names`
    values: Floats  # epochs × features × channels
    test: ShiftTest
    untested: str  # why that test says nothing, if so
    alpha: float
    notes: tuple[str, ...]
    sources: tuple[Windows, ...]

    def of_channel(self, channel: str | None) -> Floats:
        """Epochs × features: in that channel if there is one, else the median over channels."""
        if channel in self.channels:
            return self.values[..., self.channels.index(channel)]
        return median_over(self.values, axis=2)

    def _by_state(self, summary: Callable[[Floats], Floats]) -> Floats:
        each = [summary(self.values[self.states == n]) for n in range(len(self.names))]
        return median_over(np.array(each), axis=2)

    @cached_property
    def medians(self) -> Floats:
        """States × features: each channel's median, then the median over channels."""
        return self._by_state(lambda values: median_over(values, axis=0))

    @cached_property
    def means(self) -> Floats:
        return self._by_state(lambda x: np.ma.masked_invalid(x).mean(axis=0).filled(np.nan))

    @cached_property
    def p_corrected(self) -> Floats:
        """Of all features but the control. Width and height halve the level between them."""
        n = len(self.features) - 1
        return np.minimum(1, n * self.test.p[:n]) if self.published else self.test.corrected(n)

    @property
    def leading(self) -> int:
        """The feature that the states explain best, or H if that passes too."""
        if self.features[0] == "h_univariate" and self.p_corrected[0] <= self.alpha:
            return 0
        return int(np.argmax(self.test.explained[:-1]))

    @property
    def outcome(self) -> Outcome:
        if self.untested:
            return "too little data"
        return "above chance" if self.p_corrected.min() <= self.alpha else "no evidence"

    @property
    def verdict(self) -> str:
        if self.published:
            return self._published_verdict()
        lead, shares, n = self.leading, self.test.explained, len(self.p_corrected)
        words = in_words(self.features[lead])
        order = np.argsort(np.nan_to_num(self.medians[:, lead]))[[0, -1]]
        levels = [f"{self.medians[at, lead]:z.2f}".replace("-", "−") for at in order]
        low, high = (f"{self.names[at]} ({x})" for at, x in zip(order, levels, strict=True))
        fact = (
            f"{words} is lowest in {low} and highest in {high}, and the states explain "
            f"{shares[lead]:.0%} of its variation"
        )
        control = f"For delta power, the control, they explain {shares[-1]:.0%}"
        if self.untested:
            return f"{capitalised(fact)}. {control}. {self.untested}"
        among = f", corrected for {n} features" if n > 1 else ""
        tested = f"{fact} ({p_value(self.p_corrected[lead])}{among})"
        if self.outcome == "no evidence":
            tested = f"no feature follows the states by more than chance: {tested}"
        return f"{capitalised(tested)}. {control} ({p_value(self.test.p[-1])})."

    def _published_verdict(self) -> str:
        width, height, control = (
            f"{share:.0%}" if self.untested else f"{share:.0%} ({p_value(p)})"
            for share, p in zip(self.test.explained, self.test.p, strict=True)
        )
        shares = (
            f"The states explain {width} of the variation in width, {height} of that in height, "
            f"and {control} of that in delta power, the control."
        )
        if self.untested:
            return f"Too little data to test this subject alone. {shares} {self.untested}"
        if self.outcome == "no evidence":
            near = self.test.p[:-1].min() <= self.alpha
            why = f", since width and height each need p ≤ {self.alpha / 2:g}" if near else ""
            return (
                f"No evidence that the multifractal spectrum differs between the states{why}. "
                f"{shares}"
            )
        low, high = (self.names[find(self.medians[:, 0])] for find in (np.argmin, np.argmax))
        return (
            "The multifractal spectrum differs between the states by more than chance: it is "
            "narrowest in "
            f"{low} and widest in {high}. {shares}"
        )

    def findings(self) -> dict[str, Any]:
        def by_feature(values: Floats) -> dict[str, Any]:
            return dict(zip(self.features, values, strict=False))

        return {
            "simulated": self.subject.simulated,
            "outcome": self.outcome,
            "verdict": self.verdict,
            "channels": self.channels,
            "stages": dict(zip(self.texts, self.names, strict=True)),
            "n_epochs": dict(zip(self.texts, np.bincount(self.states), strict=True)),
            "medians": dict(zip(self.texts, map(by_feature, self.medians), strict=True)),
            "explained": by_feature(self.test.explained),
            "p_shift": by_feature(self.test.p * (np.nan if self.untested else 1)),
            "p_corrected": by_feature(self.p_corrected * (np.nan if self.untested else 1)),
            "messages": self.notes,
        }


@dataclass(frozen=True)
class Embedding:
    """For each subject, some of its epochs and their places in the plane."""

    rows: tuple[NDArray[np.intp], ...]
    places: tuple[Floats, ...]


@dataclass(frozen=True, kw_only=True)
class StatesResult(StudyResult):
    parts: tuple[SubjectStates, ...]
    embedding: Embedding | None

    @property
    def empty(self) -> bool:
        return not self.parts

    @property
    def features(self) -> tuple[str, ...]:
        """The control comes last."""
        return *dict.fromkeys(self.settings["features"]), CONTROL

    @property
    def _is_one_subjects(self) -> bool:
        return len(self.parts) == 1 and not self.parts[0].published

    @property
    def names(self) -> list[str]:
        return in_order(name for part in self.parts for name in part.names)

    @property
    def shared_names(self) -> list[str]:
        return [name for name in self.names if all(name in part.names for part in self.parts)]

    @cached_property
    def anova(self) -> dict[str, Anova]:
        """By feature, over the states that all subjects have. Empty with too few of either."""
        if len(self.parts) < FEWEST_SUBJECTS or len(self.shared_names) < 2:
            return {}
        means = np.array([p.means[[*map(p.names.index, self.shared_names)]] for p in self.parts])
        whole = np.isfinite(means).all(axis=1)  # subjects × features
        return {
            name: repeated_measures(means[whole[:, n], :, n])
            if whole[:, n].sum() >= FEWEST_SUBJECTS
            else Anova(np.nan, (np.nan, np.nan), np.nan)
            for n, name in enumerate(self.features)
        }

    @property
    def outcome(self) -> Outcome:
        if not self.anova:
            return self.parts[0].outcome if self._is_one_subjects else "too little data"
        tests = [self.anova[name] for name in self.features[:-1]]
        if all(np.isnan(test.p) for test in tests):
            return "too little data"
        found = any(len(tests) * test.p <= self.settings["alpha"] for test in tests)
        return "above chance" if found else "no evidence"

    @property
    def verdict(self) -> str:
        """Across the subjects."""
        if self._is_one_subjects:
            return self.parts[0].verdict
        if len(self.parts) < FEWEST_SUBJECTS:
            missing = FEWEST_SUBJECTS - len(self.parts)
            return f"França's (2020) ANOVA needs {FEWEST_SUBJECTS} subjects: add {missing} more."
        if not self.anova:
            return "The subjects share no two states. Choose subjects with the same labels."
        if self.outcome == "too little data":
            return f"Fewer than {FEWEST_SUBJECTS} subjects have the features in every state."
        if not self.parts[0].published:
            return self._verdict_of_best()
        width, height, control = (f"F = {a.f:.1f}, {p_value(a.p)}" for a in self.anova.values())
        claim = "The" if self.outcome == "above chance" else "No evidence that the"
        return (
            f"{claim} multifractal spectrum differs between {listing(self.shared_names)} across "
            f"{count(len(self.parts), 'subject')} (repeated-measures ANOVA of width: {width}; of "
            f"height: {height}). Delta power, the control, has {control}."
        )

    def _verdict_of_best(self) -> str:
        claiming = self.features[:-1]
        best = min(claiming, key=lambda name: np.nan_to_num(self.anova[name].p, nan=2))
        test, control = self.anova[best], self.anova[CONTROL]
        where = f"between {listing(self.shared_names)} across {count(len(self.parts), 'subject')}"
        claim = f"{title_of(best)} differs {where}"
        if self.outcome != "above chance":
            claim = (
                f"No feature differs {where} by more than chance; {in_words(best)} comes nearest"
            )
        return (
            f"{claim} (repeated-measures ANOVA: F = {test.f:.1f}, corrected "
            f"{p_value(min(1, len(claiming) * test.p))}). Delta power, the control, has "
            f"F = {control.f:.1f}, {p_value(control.p)}."
        )

    def cautions(self) -> list[str]:
        found = unlike_subjects([p.rates_hz for p in self.parts], [p.channels for p in self.parts])
        for n, name in enumerate(self.features if self.anova else ()):
            if lacking := [p.subject.title for p in self.parts if np.isnan(p.means[:, n]).any()]:
                found.append(f"In some state there is no {in_words(name)} for {listing(lacking)}.")
        return found

    def notes(self) -> list[str]:
        return self.notes_of(self.parts, self.cautions())

    def findings(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "verdict": self.verdict,
            "anova": {name: asdict(test) for name, test in self.anova.items()} or None,
            "subjects": {part.subject.name: part.findings() for part in self.parts}
            | {refusal.subject.name: refusal.findings(medians={}) for refusal in self.refusals},
            "messages": self.cautions(),
        }

    def sources(self) -> list[Windows]:
        return [source for part in self.parts for source in part.sources]

    def own_tables(self) -> dict[str, Table]:
        medians = [
            Field(name, title_of(name), shown=".3f") for name in dict.fromkeys(self.features)
        ]
        tests = [
            Field("explained", "Explained", "share", ".2f"),
            Field("p_shift", "p against shifted labels", shown=".3f"),
            Field("p_corrected", "Corrected p", shown=".3f"),
        ]
        plane = [SUBJECT, RECORDING, STATE, START, *(Field(x, x, shown=".1f") for x in "xy")]
        epochs = Field("n_epochs", "Epochs", shown=",d")
        return {
            "medians": declare("Medians", [SUBJECT, STATE, epochs, *medians], self._median_rows),
            "subjects": declare(
                "Tests within subjects", [SUBJECT, FEATURE, *tests], self._test_rows
            ),
            "embedding": declare("t-SNE", plane, self._embedding_rows),
        }

    def _median_rows(self) -> Iterator[list[Any]]:
        for part in self.parts:
            sizes = np.bincount(part.states)
            for name, size, medians in zip(part.names, sizes, part.medians, strict=True):
                yield [
                    part.subject.title,
                    name,
                    size,
                    *dict(zip(self.features, medians, strict=True)).values(),
                ]

    def _test_rows(self) -> Iterator[list[Any]]:
        for part in self.parts:
            tests = zip(part.test.p, [*part.p_corrected, None], strict=True)
            for name, share, ps in zip(self.features, part.test.explained, tests, strict=True):
                yield [part.subject.title, name, share, *((None, None) if part.untested else ps)]

    def _embedding_rows(self) -> Iterator[list[Any]]:
        if not (plane := self.embedding):
            return
        for part, rows, places in zip(self.parts, plane.rows, plane.places, strict=True):
            for row, place in zip(rows, places, strict=True):
                recording = part.recording_names[int(part.recording[row])]
                state = part.names[part.states[row]]
                yield [part.subject.title, recording, state, part.start[row], *place]

    def text(self) -> str:
        lines, rows = [], iter(self.tables["medians"].to_dict("records"))
        for part in self.parts:
            lines += [f"{part.subject.title}: {part.verdict}"]
            widths = {name: max(13, 2 + len(title_of(name))) for name in self.features}
            lines += [
                f"  {'medians':<16}{''.join(title_of(f).rjust(n) for f, n in widths.items())}"
            ]
            for row in islice(rows, len(part.names)):
                medians = "".join(f"{row[feature]:>{n}.3f}" for feature, n in widths.items())
                lines.append(f"  {row['state']:<16}{medians}")
        return "\n".join(lines if self._is_one_subjects or not lines else [*lines, self.verdict])
