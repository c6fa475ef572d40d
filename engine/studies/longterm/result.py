"""What `longterm` finds, in numbers and in words. It holds counts, not the epochs' values."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...features.registry import in_words
from ...library.records import Subject
from ...stats.means import Welch, welch
from ...stats.samples import median_over
from ...tables import (
    CHANNEL,
    GROUP,
    STATE,
    SUBJECT,
    Field,
    Table,
    declare,
)
from ...wording import capitalised, count, listing, p_value, signed
from ..study import Outcome, StudyResult, unlike_subjects
from ..values import Windows
from .hexagons import Hexagons

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

OWN, CONTROL = 0, 1  # the study's feature, and line length
FEWEST_SUBJECTS = 3  # in a group


@dataclass(frozen=True)
class Phase:
    """The recordings of one label."""

    label: str
    days: Integers  # from 1, since the subject's first sample
    n_extreme: Integers  # days × (own, control) × channels
    n_epochs: Integers
    widest: tuple[Integers, Floats]  # days × channels: the recording and start of that epoch
    bins: tuple[Hexagons, ...]  # by channel


def extremes(feature: str) -> str:
    return (
        "extreme widths" if feature == "width" else f"extremely high values of {in_words(feature)}"
    )


def _percent(n_extreme: Integers, n_epochs: Integers) -> Floats:
    return np.asarray(100 * n_extreme / np.where(n_epochs, n_epochs, np.nan))


@dataclass(frozen=True)
class SubjectLongTerm:
    subject: Subject
    feature: str
    beside: str  # the feature that its bins are drawn against
    channels: tuple[str, ...]
    rates_hz: frozenset[float]
    mean: Floats  # of the baseline's values, by channel
    threshold: Floats
    phases: tuple[Phase, ...]  # the baseline first
    fewest_epochs: int
    notes: tuple[str, ...]
    sources: tuple[Windows, ...]

    def _of(self, by_channel: Floats, channel: str | None) -> float:
        if channel in self.channels:
            return float(by_channel[self.channels.index(channel)])
        return float(median_over(by_channel, axis=0))

    def share(
        self, phases: Sequence[Phase], feature: int = OWN, channel: str | None = None
    ) -> float:
        """Percent of extreme epochs: in that channel, or the median over the channels."""
        extreme = np.sum([p.n_extreme[:, feature].sum(axis=0) for p in phases], axis=0)
        epochs = np.sum([p.n_epochs[:, feature].sum(axis=0) for p in phases], axis=0)
        return self._of(_percent(extreme, epochs), channel)

    def daily(self, phase: Phase, feature: int = OWN, channel: str | None = None) -> Floats:
        shares = _percent(phase.n_extreme[:, feature], phase.n_epochs[:, feature])
        return np.array([self._of(day, channel) for day in shares])

    def rise(self, feature: int = OWN) -> float:
        """In percentage points."""
        return self.share(self.phases[1:], feature) - self.share(self.phases[:1], feature)

    def largest_daily_rise(self, feature: int = OWN) -> float:
        """Over the days with enough epochs: the last few of a recording make no day."""
        days = [
            share
            for phase in self.phases[1:]
            for share, n in zip(self.daily(phase, feature), phase.n_epochs, strict=True)
            if n.max() >= self.fewest_epochs
        ]
        return float(max(days, default=np.nan) - self.share(self.phases[:1], feature))

    @property
    def verdict(self) -> str:
        first, *later = (f"{self.share([p]):.2f}% ({p.label})" for p in self.phases)
        return (
            f"The share of epochs with {extremes(self.feature)} goes from {first} to "
            f"{listing(later)}. For line length, the control, it goes from "
            f"{self.share(self.phases[:1], CONTROL):.2f}% to "
            f"{self.share(self.phases[1:], CONTROL):.2f}%."
        )

    def findings(self) -> dict[str, Any]:
        return {
            "simulated": self.subject.simulated,
            "group": self.subject.group,
            "verdict": self.verdict,
            "channels": self.channels,
            "threshold": self.threshold,
            "exceedance": {p.label: self.share([p]) for p in self.phases},
            "exceedance_line_length": {p.label: self.share([p], CONTROL) for p in self.phases},
            "by_day": {
                p.label: dict(zip(map(str, p.days), self.daily(p), strict=True))
                for p in self.phases
            },
            "rise": self.rise(),
            "largest_daily_rise": self.largest_daily_rise(),
            "messages": self.notes,
        }


@dataclass(frozen=True, kw_only=True)
class LongTermResult(StudyResult):
    parts: tuple[SubjectLongTerm, ...]

    @property
    def empty(self) -> bool:
        return not self.parts

    @cached_property
    def groups(self) -> dict[str, list[SubjectLongTerm]]:
        names = self.settings["groups"] or sorted({p.subject.group for p in self.parts} - {""})
        return {name: [p for p in self.parts if p.subject.group == name] for name in names}

    @property
    def untested(self) -> str:
        if len(self.groups) > 2:
            return f"There are {len(self.groups)} groups: name two of them in the setting groups."
        if len(self.groups) < 2:
            has = f"one group only, {next(iter(self.groups))}" if self.groups else "no groups"
            return (
                f"There {'is' if self.groups else 'are'} {has}: put {FEWEST_SUBJECTS} or more "
                "subjects into each of two, on the Library page or with --group."
            )
        return " ".join(
            f"Group {name} has {count(len(members), 'subject')}: "
            f"add {FEWEST_SUBJECTS - len(members)} more."
            for name, members in self.groups.items()
            if len(members) < FEWEST_SUBJECTS
        )

    @cached_property
    def tests(self) -> dict[str, Welch]:
        """With the subject as the unit."""
        measures: dict[str, Any] = {
            "rise": SubjectLongTerm.rise,
            "largest_daily_rise": SubjectLongTerm.largest_daily_rise,
            "rise_line_length": lambda part: part.rise(CONTROL),
        }
        return {
            name: welch([list(map(measure, members)) for members in self.groups.values()])
            for name, measure in measures.items()
            if not self.untested
        }

    @property
    def outcome(self) -> Outcome:
        if self.untested:
            return "too little data"
        return "above chance" if self.tests["rise"].p <= self.settings["alpha"] else "no evidence"

    @property
    def verdict(self) -> str:
        if self.untested:
            return f"Too little data to compare groups. {self.untested}"
        rise, daily, control = self.tests.values()
        means = listing(
            f"{signed(mean)} percentage points in {name} ({count(len(members), 'subject')})"
            for (name, members), mean in zip(self.groups.items(), rise.means, strict=True)
        )
        claim = "The" if self.outcome == "above chance" else "No evidence that the"
        return (
            f"{claim} groups differ in how {extremes(self.settings['feature'])} rise over "
            f"baseline: {means} ({p_value(rise.p)}, Welch's test). Each subject's worst day gives "
            f"{p_value(daily.p)}. Line length, the control, gives {p_value(control.p)}."
        )

    def cautions(self) -> list[str]:
        found = unlike_subjects([p.rates_hz for p in self.parts], [p.channels for p in self.parts])
        outside = [p.subject.title for p in self.parts if p.subject.group not in self.groups]
        return found + (
            [f"In neither group: {listing(outside)}."] if outside and self.groups else []
        )

    def notes(self) -> list[str]:
        return self.notes_of(self.parts, self.cautions())

    def findings(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "verdict": self.verdict,
            "groups": {name: [p.subject.name for p in each] for name, each in self.groups.items()},
            "p_groups": self.tests["rise"].p if self.tests else None,
            "tests": {name: asdict(test) for name, test in self.tests.items()},
            "subjects": {part.subject.name: part.findings() for part in self.parts}
            | {refusal.subject.name: refusal.findings(exceedance={}) for refusal in self.refusals},
            "messages": self.cautions(),
        }

    def sources(self) -> list[Windows]:
        return [source for part in self.parts for source in part.sources]

    def own_tables(self) -> dict[str, Table]:
        rises = [
            Field("exceedance_baseline", "Baseline", "%", ".2f"),
            Field("exceedance_later", "Later", "%", ".2f"),
            Field("rise", "Rise", "points", ".2f"),
            Field("largest_daily_rise", "Largest daily rise", "points", ".2f"),
            Field("rise_line_length", "Rise of line length", "points", ".2f"),
        ]
        days = [
            *(SUBJECT, GROUP, STATE, Field("day", "Day", shown="d"), CHANNEL),
            Field("threshold", "Threshold", shown=".3f"),
            Field("n_epochs", "Epochs", shown=",d"),
            Field("exceedance", capitalised(extremes(self.settings["feature"])), "%", ".2f"),
            Field("exceedance_line_length", "Extreme line lengths", "%", ".2f"),
        ]
        return {
            "subjects": declare("Summary", [SUBJECT, GROUP, *rises], self._summary_rows),
            "days": declare("Extreme epochs by day", days, self._day_rows),
        }

    def _summary_rows(self) -> Iterator[list[Any]]:
        for part in self.parts:
            shares = part.share(part.phases[:1]), part.share(part.phases[1:])
            rises = part.rise(), part.largest_daily_rise(), part.rise(CONTROL)
            yield [part.subject.title, part.subject.group, *shares, *rises]

    def _day_rows(self) -> Iterator[list[Any]]:
        for part in self.parts:
            for phase in part.phases:
                shares = _percent(phase.n_extreme, phase.n_epochs)
                for (d, day), (c, channel) in product(
                    enumerate(phase.days), enumerate(part.channels)
                ):
                    where = part.subject.title, part.subject.group, phase.label, day, channel
                    yield [*where, part.threshold[c], phase.n_epochs[d, OWN, c], *shares[d, :, c]]

    def text(self) -> str:
        lines = [f"{part.subject.title}: {part.verdict}" for part in self.parts]
        return "\n".join([*lines, self.verdict] if lines else [])
