"""What `contrast` finds, as JSON, tables and text."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ...features.method import Method
from ...features.methods.eigenwavelet import EigenWavelet
from ...features.methods.panel import SOURCES
from ...library.records import Subject
from ...stats.differences import Difference
from ...stats.roc import FALSE_ALARM_GRID
from ...tables import CHANNEL, FEATURE, GROUP, STATE, SUBJECT, Field, Table, declare
from ...wording import count, listing
from .. import masking
from ..study import StudyResult
from ..values import Summary, Windows
from . import sentences
from .changes import Change
from .design import Design, names_of
from .detection import SETS, Detection
from .measures import Measured
from .muscle import muscle_warning
from .units import Unit, Units, whole_subject

DIFFERENCE = (
    Field("difference", "Difference", shown="+.3f"),
    Field("low", "from", shown="+.3f", group="95% CI"),
    Field("high", "to", shown="+.3f", group="95% CI"),
    Field("effect_size", "Effect size", shown="+.2f"),
    Field("p", "p", shown=".4f"),
    Field("p_corrected", "Corrected p", shown=".4f"),
    Field("n", "n", shown="d"),
)


@dataclass(frozen=True, kw_only=True)
class ContrastResult(StudyResult):
    design: Design | None = None
    parts: tuple[Measured, ...] = ()
    units: Units | None = None
    changes: dict[str, Change]
    detection: Detection | None = None
    problem: str = ""  # why there is no result

    @property
    def empty(self) -> bool:
        return bool(self.problem)

    @property
    def outcome(self) -> Literal["differs", "no evidence", "too little data"]:
        if not self.units or any(self.units.lacking):
            return "too little data"
        found = any(change.found for change in self.changes.values() if not change.is_control)
        return "differs" if found else "no evidence"

    @property
    def answer(self) -> str:
        if not (self.units and self.design):
            return self.problem
        fact = sentences.answer(self.changes, self.units, self.design.sides)
        kinds = {part.subject.simulated for part in self.parts}
        label = "Partly simulated data" if False in kinds else "Simulated data"
        return f"{label}: {fact}" if True in kinds else fact

    @property
    def control(self) -> str:
        if not (self.units and self.design):
            return ""
        return sentences.control(self.changes, self.units, self.design.sides, self.detection)

    @property
    def verdict(self) -> str:
        return f"{self.answer} {self.control}".strip()

    @property
    def names(self) -> tuple[str, str]:
        """Of the two sides."""
        assert self.design
        return self.design.sides.names

    def method_of(self, feature: str) -> Method:
        """The feature method that gives this feature's values, with its settings."""
        assert self.design
        if feature == "h_eigen" and self.design.eigen:
            return self.design.eigen.part(EigenWavelet)
        kind = next(kind for kind, names in SOURCES.items() if feature in names)
        return self.design.panel.part(kind)

    @cached_property
    def wholes(self) -> list[Unit]:
        """Each subject over all its episodes, whatever the unit of the tests."""
        return [whole_subject(part) for part in self.parts]

    def choices(self) -> str:
        if not (self.units and self.design):
            return ""
        sides, panel = self.design.sides, self.design.panel
        what = "the groups " if sides.of_groups else ""
        state = f", in {sides.state} time" if sides.state else ""
        channels = (
            f" on {count(len(self.design.channels), 'channel')}" if self.design.channels else ""
        )
        unit = "pair of episodes" if self.units.kind == "episodes" else self.units.kind[:-1]
        return (
            f"Compared {what}“{sides.names[1]}” with “{sides.names[0]}”{state}{channels}, in "
            f"windows of {panel.length} over {panel.band[0]:g}–{panel.band[1]:g} Hz. Each {unit} "
            "counts once."
        )

    def warnings(self) -> list[str]:
        """What could make the answer mean something else."""
        if not (self.units and self.design):
            return []
        found, names = list(self.design.warnings), self.design.sides.names
        found += [*masking.uneven(self.masked()), *muscle_warning(self.changes, self.units, names)]
        if not self.units.paired:
            these = "Groups" if self.units.kind == "subjects" else "The two sets of recordings"
            found.append(
                f"{these} may differ in how they were recorded (place, device, medication, "
                "alertness), and no test can tell that from a difference in the brain."
            )
        if (side := self.units.always_first) is not None:
            found.append(
                f"“{names[side]}” always comes before “{names[1 - side]}”, so a trend that all "
                "recordings share would look like an effect. No test can tell the two apart."
            )
        return found

    def remarks(self) -> list[str]:
        """What was left out or adapted, each said once."""
        found = [r.message for r in self.refusals if r.message != self.problem]
        if self.design:
            found += [*self.design.sides.notes, *self.design.notes]
        concerned: dict[str, list[Subject]] = {}
        for part in self.parts:
            for note in part.notes:
                concerned.setdefault(note, []).append(part.subject)
        found += [
            note if len(whom) == len(self.parts) else f"{names_of(whom)}: {note}"
            for note, whom in concerned.items()
        ]
        return list(dict.fromkeys([*found, *masking.left_out(self.masked()), *self._unused()]))

    def _unused(self) -> Iterator[str]:
        if not (self.units and self.design):
            return
        lost = []
        for side, name in enumerate(self.design.sides.names):
            total = sum(part.n_windows[side] for part in self.parts)
            if n := total - sum(len(unit.rows(side)) for unit in self.wholes):
                lost.append(f"{n:,} of {count(total, 'window')} in “{name}”")
        if lost and not self.masked():
            yield f"Left out as flat, clipped or missing: {listing(lost)}."
        if self.units.kind == "episodes":
            paired = sum(len(unit.episodes[1]) for unit in self.units.members)
            if n := len(self.parts[0].on_side(1)) - paired:
                yield (
                    f"Left out {count(n, 'episode')} of “{self.names[1]}” for lack "
                    "of a reference of its own beside it. Add more recordings of the reference."
                )

    def notes(self) -> list[str]:
        return list(filter(None, [self.choices(), *self.warnings(), *self.remarks()]))

    def particulars(self) -> list[str]:
        if not (self.units and self.design):
            return []
        test = (
            "flipping the signs of the paired differences, with t as the statistic; the effect "
            "size is Cohen's dz"
            if self.units.paired
            else "permuting the labels, with Welch's t as the statistic; the effect size is "
            "Cohen's d"
        )
        found = [
            self.choices(),
            *self.design.sides.notes,
            *self.design.notes,
            f"Two-sided p-values (n = {self.units.n}) come from {test}. All arrangements were used "
            "if there were at most 5,000, and otherwise 4,999 random ones. They were corrected by "
            "the largest |t|: over the scale-free features, over the band powers, and for each "
            "feature over the channels.",
        ]
        if self.detection:
            found += [
                "Detection used a linear discriminant with shrinkage on all features and channels.",
                sentences.held_out(self.detection, self.units, self.design.sides),
            ]
        return found

    def findings(self) -> dict[str, Any]:
        scores = self.detection.scores if self.detection else {}
        gain = self.detection.gain if self.detection else (None, None, None)
        subjects = {
            unit.part.subject.name: {
                "simulated": unit.part.subject.simulated,
                "group": unit.part.subject.group,
                "values": {
                    state: {name: unit.mean(name)[side] for name in self.changes}
                    for side, state in enumerate(unit.part.states)
                    if unit.episodes[side]
                },
            }
            for unit in self.wholes
        }
        return {
            "outcome": self.outcome,
            "verdict": self.verdict,
            "unit": self.units.kind if self.units else None,
            "n": self.units.n if self.units else 0,
            "features": {
                name: _keys(change.overall)
                | {"channels": {label: _keys(one) for label, one in change.channels.items()}}
                for name, change in self.changes.items()
            },
            "detection": {
                name: {"auc": scores[name].auc, "p": scores[name].p}
                if scores
                else {"auc": None, "p": None}
                for name in SETS
            },
            "gain": {"difference": gain[0], "interval": gain[1:] if self.detection else None},
            "subjects": subjects,
            "messages": self.notes() or [self.problem],
        }

    def sources(self) -> list[Windows]:
        return [source for part in self.parts for source in part.sources]

    def summaries(self) -> dict[Subject, Summary]:
        return {
            unit.part.subject: {
                (column.feature, state, column.channel): value
                for side, state in enumerate(unit.part.states)
                if unit.episodes[side]
                for column, value in zip(unit.part.table.columns, unit.values[side], strict=True)
            }
            for unit in self.wholes
        }

    def own_tables(self) -> dict[str, Table]:
        feature_set = Field("set", "Features")
        scores = [Field("auc", "Held-out AUC", shown=".3f"), Field("p", "p", shown=".3f")]
        shares = [
            Field("false_alarms", "False alarms", "share", ".2f"),
            Field("detections", "Detections", "share", ".2f"),
        ]
        found = self.detection.scores.items() if self.detection else ()
        changes = self.changes.items()
        tables = {
            "subjects": declare(
                "Each subject's values, as in the main figure",
                [SUBJECT, GROUP, STATE, *self._feature_fields()],
                lambda: self._value_rows(self.wholes, named=False),
            ),
            "features": declare(
                "The difference in each feature",
                [FEATURE, *DIFFERENCE],
                lambda: ([name, *_cells(change.overall)] for name, change in changes),
            ),
            "channels": declare(
                "The difference at each channel",
                [FEATURE, CHANNEL, *DIFFERENCE],
                lambda: (
                    [name, label, *_cells(one)]
                    for name, change in changes
                    for label, one in change.channels.items()
                ),
            ),
            "detection": declare(
                "Detection in held-out data",
                [feature_set, *scores],
                lambda: ([name, score.auc, score.p] for name, score in found),
            ),
            "roc": declare(
                "ROC curves",
                [feature_set, *shares],
                lambda: (
                    [name, *point]
                    for name, score in found
                    for point in zip(FALSE_ALARM_GRID, score.curve, strict=True)
                ),
            ),
        }
        if (units := self.units) and units.kind != "subjects":
            tables[units.kind] = declare(
                f"The values of each of the {units.kind}",
                [
                    SUBJECT,
                    GROUP,
                    Field("unit", units.kind[:-1].capitalize()),
                    STATE,
                    *self._feature_fields(),
                ],
                lambda: self._value_rows(list(units.members), named=True),
            )
        return tables

    def _feature_fields(self) -> list[Field]:
        return [
            Field(name, change.title, "log₁₀ µV²" if change.is_control else "", ".3f")
            for name, change in self.changes.items()
        ]

    def _value_rows(self, units: list[Unit], *, named: bool) -> Iterator[list[Any]]:
        for unit in units:
            who = [
                unit.part.subject.title,
                unit.part.subject.group,
                *([unit.name] if named else []),
            ]
            for side, state in enumerate(unit.part.states):
                if unit.episodes[side]:
                    yield [*who, state, *(unit.mean(name)[side] for name in self.changes)]

    def text(self) -> str:
        if self.empty:
            return self.problem

        def cell(value: float, shown: str) -> str:
            return f"{'–' if np.isnan(value) else format(value, shown):>11}"

        fields = DIFFERENCE[:-1]
        head = ["difference", "95% CI from", "to", "effect size", "p", "corrected"]
        lines = [self.answer, self.control, "", f"  {'':<19}{' '.join(f'{h:>11}' for h in head)}"]
        for row in self.tables["features"].to_dict("records"):
            cells = " ".join(cell(row[field.name], field.shown) for field in fields)
            lines.append(f"  {self.changes[row['feature']].title:<19}{cells}")
        if self.detection:
            lines += ["", f"  {'':<20}{'held-out AUC':>12}{'p':>11}"]
            for row in self.tables["detection"].to_dict("records"):
                lines.append(
                    f"  {SETS[row['set']]:<21}{cell(row['auc'], '.2f')}{cell(row['p'], '.3f')}"
                )
            lines.append(sentences.gain(self.detection))
        return "\n".join(lines)


def _cells(found: Difference) -> list[float]:
    return [getattr(found, field.name) for field in DIFFERENCE]


def _keys(found: Difference) -> dict[str, Any]:
    return {
        "difference": found.difference,
        "interval": None if np.isnan(found.low) else [found.low, found.high],
        "effect_size": found.effect_size,
        "p": found.p,
        "p_corrected": found.p_corrected,
    }
