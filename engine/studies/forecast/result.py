"""What the forecast study found, over all its subjects."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...features.methods.forecasting import POWER_BANDS_HZ
from ...stats.spans import Floats, total
from ...tables import (
    Table,
)
from ...wording import count, duration, listing, p_value
from ..study import Outcome, StudyResult
from ..values import Windows
from . import tables
from .cumulants import Contrast
from .sets import OUR_READING, SETS, TABLE_RATE, set_title
from .trials import Rules, SubjectForecast

RATES = tuple(field.name for field in tables.RATES)
TESTS = tuple(field.name for field in tables.TESTS)

PUBLISHED_PROTOCOL = "protocol of Gadhoumi et al. (2015)"


class TableRow(NamedTuple):
    """A set's means over the subjects above chance, where its false warnings meet `TABLE_RATE`."""

    n_subjects: int
    persistence: float = np.nan
    sensitivity: float = np.nan
    time_in_warning: float = np.nan
    warnings_per_hour: float = np.nan
    false_per_hour: float = np.nan
    lead_time: float = np.nan


def at_rate(curves: Floats, false_per_hour: Floats, rate: float) -> Floats:
    """Of rows in order of persistence: where the rate is first met, else the nearest row."""
    above = false_per_hour - rate
    for n in np.flatnonzero((above[:-1] * above[1:] <= 0) & (above[:-1] != above[1:])):
        return np.asarray(
            curves[n] + (curves[n + 1] - curves[n]) * above[n] / (above[n] - above[n + 1])
        )
    # Of rows that are equally near, the most sensitive.
    return np.asarray(curves[np.lexsort([-curves[:, 1], np.abs(above).round(6)])[0]])


@dataclass(frozen=True, kw_only=True)
class ForecastResult(StudyResult):
    rules: Rules
    protocol: str
    parts: tuple[SubjectForecast, ...]

    @property
    def empty(self) -> bool:
        return not self.parts

    @property
    def outcome(self) -> Outcome:
        found = {part.outcome for part in self.parts}
        order: tuple[Outcome, ...] = ("above chance", "no evidence")
        return next((outcome for outcome in order if outcome in found), "too little data")

    @property
    def verdict(self) -> str:
        judged = [part.outcome for part in self.parts if part.outcome != "too little data"]
        if not judged:
            return f"Under the {self.protocol}, no subject has enough seizures to tell."
        rest = len(self.parts) + len(self.refusals) - len(judged)
        return (
            f"Under the {self.protocol}, forecasts are above chance in "
            f"{judged.count('above chance')} of {count(len(judged), 'subject')}."
            + (f" Another {rest} had too little data." if rest else "")
        )

    def above_chance(self, name: str, persistences: Sequence[float]) -> list[SubjectForecast]:
        """The subjects in whom this set passes at any of these persistences."""
        return [
            part
            for part in self.parts
            if name in part.watches and any(part.passes(part.trials[name, p]) for p in persistences)
        ]

    def table_row(self, name: str) -> TableRow:
        persistences = self.rules.persistences
        if not (parts := self.above_chance(name, persistences)):
            return TableRow(0)
        values = [
            [
                [p, *(getattr(part.trials[name, p].score, rate) for rate in RATES)]
                for p in persistences
            ]
            for part in parts
        ]
        curves = np.ma.masked_invalid(values).mean(axis=0).filled(np.nan)
        false = curves[:, 1 + RATES.index("false_per_hour")]
        return TableRow(len(parts), *at_rate(curves, false, TABLE_RATE).tolist())

    def cautions(self) -> list[str]:
        found = [OUR_READING] if any(SETS[name].similarity for name in self.rules.sets) else []
        if self.rules.retrospective:
            found.append(
                "Retrospective: each seizure was tested with classifiers that also learnt from "
                "later ones. That flatters a predictor, and shows nothing about the future."
            )
        return found

    def particulars(self) -> list[str]:
        found = [f"Time was split by the {self.protocol}."]
        if self.rules.retrospective:
            found.append(
                "Each seizure was left out in turn, so the classifiers also learnt from later "
                "seizures, unlike those of Gadhoumi et al. (2015)."
            )
        if short := [p.subject.title for p in self.parts if p.n_seizures and not p.shifts_can_tell]:
            found.append(
                f"{listing(short)} had too little time for the test with shifted seizures."
            )
        return found

    def notes(self) -> list[str]:
        return self.notes_of(self.parts, self.cautions())

    def findings(self) -> dict[str, Any]:
        nothing = {name: _untested() for name in self.rules.sets}
        return {
            "outcome": self.outcome,
            "verdict": self.verdict,
            # Scripts know it by these words.
            "protocol": self.protocol.replace(PUBLISHED_PROTOCOL, "paper's protocol"),
            "subjects": {part.subject.name: nothing | _findings(part) for part in self.parts}
            | {refusal.subject.name: refusal.findings(**nothing) for refusal in self.refusals},
            "table": {name: self.table_row(name)._asdict() for name in self.rules.sets},
            "messages": self.cautions(),
        }

    def sources(self) -> list[Windows]:
        return [tables.outputs_of(part) for part in self.parts if part.output.outputs]

    def own_tables(self) -> dict[str, Table]:
        return {
            "subjects": tables.trials_table(self.parts),
            "sets": tables.sets_table({name: self.table_row(name) for name in self.rules.sets}),
            "warnings": tables.warnings_table(self.parts),
            "contrast": tables.cumulants_table(self.parts),
        }

    def text(self) -> str:
        lines, table = [], self.tables["subjects"]
        table = table[table["persistence"] == self.rules.persistence]
        rows = iter(table.to_dict("records"))
        for part in self.parts:
            lines.append(f"{part.subject.title}: {part.verdict}")
            own = list(islice(rows, len(part.watches)))
            if part.n_seizures:
                lines.append(f"  With warnings of {duration(self.rules.persistence)}:")
                lines += [
                    f"  {set_title(r['set']):<28}{r['n_forecast']:>3} of {r['n_seizures']} "
                    "seizures,"
                    f"{r['time_in_warning']:>5.0%} in warning, "
                    f"{r['false_per_hour']:.2f} false an hour, ".replace("nan", "–")
                    + f"corrected {p_value(r['q_chance'])}"
                    for r in own
                ]
        return "\n".join([*lines, self.verdict] if lines else [])


def _untested() -> dict[str, Any]:
    empty: dict[str, Any] = {"warnings": [], "scored": [], "chosen": [], "curves": {}}
    head = {"outcome": "too little data", "n_seizures": 0, "watched_s": 0}
    return head | dict.fromkeys(RATES + TESTS) | empty


def _findings(part: SubjectForecast) -> dict[str, Any]:
    output = part.output
    found: dict[str, Any] = {}
    for name, seen in part.watches.items():
        trial = part.trials[name, part.rules.persistence]
        curve = [part.trials[name, persistence] for persistence in part.rules.persistences]
        found[name] = {
            "outcome": part.outcome_of(trial),
            "n_seizures": len(seen.onsets),
            "watched_s": total(seen.watched),
            **{rate: getattr(trial.score, rate) for rate in RATES},
            **{test: getattr(trial, test) for test in TESTS},
            "warnings": trial.score.warnings,
            "scored": trial.score.scored,
            "chosen": [vars(choice) for choice in output.choices[name]],
            "curves": {
                "persistence": part.rules.persistences,
                **{rate: [getattr(t.score, rate) for t in curve] for rate in RATES},
                **{test: [getattr(t, test) for t in curve] for test in TESTS},
            },
        }
    return found | {
        "simulated": part.subject.simulated,
        "outcome": part.outcome,
        "verdict": part.verdict,
        "shifts_can_tell": part.shifts_can_tell,
        "splits": [vars(split) | {"test": split.test[0]} for split in output.splits],
        "contrast": output.contrast and _contrast(output.contrast),
        "messages": part.notes,
    }


def _contrast(found: Contrast) -> dict[str, Any]:
    bands = [f"{low:g}-{high:g}" for low, high in POWER_BANDS_HZ]
    return {
        name: {
            "p": dict(zip(found.channels, found.cumulants.p[:, n], strict=True)),
            "p_sham": dict(zip(found.channels, found.sham.p[:, n], strict=True)),
            "best_channel": found.channels[found.best[n]],
            "p_power": dict(zip(bands, found.power[n].p, strict=True)),
        }
        for n, name in enumerate(("c1", "c2"))
    }
