"""What `states` finds, in numbers and in words."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...annotations.stages import in_order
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
from ...wording import count, listing, p_value
from ..study import Outcome, StudyResult, unlike_subjects
from ..values import Windows
from .chance import ShiftTest

Floats = NDArray[np.float64]

FEATURES = {"width": "Width", "height": "Height", "delta_power": "Delta power"}
CLAIMING = 2  # width and height share the level; delta power is the control
FEWEST_SUBJECTS = 3


@dataclass(frozen=True)
class SubjectStates:
    """A subject's sound epochs that have a state."""

    subject: Subject
    channels: tuple[str, ...]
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

    @property
    def outcome(self) -> Outcome:
        if self.untested:
            return "too little data"
        found = CLAIMING * self.test.p[:CLAIMING].min() <= self.alpha
        return "above chance" if found else "no evidence"

    @property
    def verdict(self) -> str:
        width, height, control = (
            f"{share:.0%}" if self.untested else f"{share:.0%} ({p_value(p)})"
            for share, p in zip(self.test.explained, self.test.p, strict=True)
        )
        shares = (
            f"The states explain {width} of the width's ranks and {height} of the height's; of "
            f"delta power, the control, {control}."
        )
        if self.untested:
            return f"Too little data to test this subject alone. {shares} {self.untested}"
        if self.outcome == "no evidence":
            near = self.test.p[:CLAIMING].min() <= self.alpha
            why = (
                f", since width and height each need p ≤ {self.alpha / CLAIMING:g}" if near else ""
            )
            return f"No evidence that the spectrum differs between the states{why}. {shares}"
        low, high = (self.names[find(self.medians[:, 0])] for find in (np.argmin, np.argmax))
        return (
            f"The spectrum differs between the states by more than chance: it is narrowest in "
            f"{low} and widest in {high}. {shares}"
        )

    def findings(self) -> dict[str, Any]:
        def by_feature(values: Floats) -> dict[str, Any]:
            return dict(zip(FEATURES, values, strict=True))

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
        return {name: repeated_measures(means[..., n]) for n, name in enumerate(FEATURES)}

    @property
    def outcome(self) -> Outcome:
        if not self.anova:
            return "too little data"
        tests = list(self.anova.values())[:CLAIMING]
        found = any(CLAIMING * test.p <= self.settings["alpha"] for test in tests)
        return "above chance" if found else "no evidence"

    @property
    def verdict(self) -> str:
        """Across the subjects."""
        if len(self.parts) < FEWEST_SUBJECTS:
            missing = FEWEST_SUBJECTS - len(self.parts)
            return f"The thesis's ANOVA needs {FEWEST_SUBJECTS} subjects: add {missing} more."
        if not self.anova:
            return "The subjects share no two states. Choose subjects with the same labels."
        width, height, control = (f"F = {a.f:.1f}, {p_value(a.p)}" for a in self.anova.values())
        claim = "The" if self.outcome == "above chance" else "No evidence that the"
        return (
            f"{claim} spectrum differs between {listing(self.shared_names)} across "
            f"{count(len(self.parts), 'subject')} (repeated-measures ANOVA of width: {width}; of "
            f"height: {height}). Delta power, the control, has {control}."
        )

    def cautions(self) -> list[str]:
        return unlike_subjects([p.rates_hz for p in self.parts], [p.channels for p in self.parts])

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
        medians = [Field(name, title, shown=".3f") for name, title in FEATURES.items()]
        tests = [
            Field("explained", "Explained", "share", ".2f"),
            Field("p_shift", "p against shifted labels", shown=".3f"),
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
                yield [part.subject.title, name, size, *medians]

    def _test_rows(self) -> Iterator[list[Any]]:
        for part in self.parts:
            for name, share, p in zip(FEATURES, part.test.explained, part.test.p, strict=True):
                yield [part.subject.title, name, share, None if part.untested else p]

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
            lines += [f"  {'medians':<16}{''.join(f'{title:>13}' for title in FEATURES.values())}"]
            for row in islice(rows, len(part.names)):
                medians = "".join(f"{row[feature]:>13.3f}" for feature in FEATURES)
                lines.append(f"  {row['state']:<16}{medians}")
        return "\n".join([*lines, self.verdict] if lines else [])
