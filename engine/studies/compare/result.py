"""What `compare` finds, in numbers and in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...features.method import Column, Estimate
from ...features.usable_band import NYQUIST_SHARE, past_usable
from ...library.records import Subject
from ...stats.ranks import RankTests
from ...stats.roc import FALSE_ALARM_GRID
from ...tables import (
    CHANNEL,
    FEATURE,
    SUBJECT,
    Field,
    Table,
    declare,
)
from ...wording import listing
from ..study import STILL_TESTING, Outcome, StudyResult, unlike_subjects
from ..values import Windows
from .blocks import StateWindows
from .chance import HeldOut, Roc, unpacked

CONTROL = "band_power"
# The summary's columns for each estimate: a title and a format.
MEASURES = {
    "auc": ("AUC", ".2f"),
    "auc_held_out": ("held out", ".2f"),
    "p_sham": ("sham p", ".3f"),
}
P_TITLE = "Rank-sum p, if windows were independent"
NOT_DRAWN = Roc(np.nan, *np.full((3, len(FALSE_ALARM_GRID)), np.nan))


@dataclass(frozen=True)
class EstimateResult:
    estimate: Estimate
    columns: tuple[Column, ...]
    values: tuple[NDArray[np.float64], NDArray[np.float64]]  # by state: windows × components
    tests: RankTests
    paper: Roc = NOT_DRAWN
    held_out: HeldOut | None = None
    p_sham: float | None = None

    def with_draws(self, arrays: Sequence[NDArray[np.float64]]) -> "EstimateResult":
        paper, held_out, p_sham = unpacked(arrays)
        return replace(self, paper=paper, held_out=held_out, p_sham=p_sham)

    @property
    def auc_held_out(self) -> float | None:
        return self.held_out.auc if self.held_out else None

    def figures(self) -> str:
        if self.held_out is None:
            return f"an AUC of {self.paper.auc:.2f} as Lucas et al. (2023) score it"
        sham = "" if self.p_sham is None else f", p = {self.p_sham:.3f}"
        return f"a held-out AUC of {self.held_out.auc:.2f}{sham}"


@dataclass(frozen=True)
class Comparison:
    """One subject's two states."""

    subject: Subject
    states: tuple[str, str]
    alpha: float
    channels: tuple[str, ...]
    dropped: tuple[str, ...]
    rates_hz: tuple[float, ...]
    highest_hz: float  # of the fit
    usable_hz: float
    windows: tuple[StateWindows, ...]  # by state
    recording_names: dict[int, str]
    n_flagged: int
    estimates: dict[str, EstimateResult]  # the verdict rests on the first
    untested: str  # why there is no sham test, if there is none
    inconclusive: str  # why passing that test would prove nothing, if so
    notes: tuple[str, ...]
    sources: tuple[Windows, ...]
    unfinished: bool = False

    def _passes(self, result: EstimateResult) -> bool:
        tested = result.p_sham is not None and result.p_sham <= self.alpha
        return tested and (result.auc_held_out or 0) > 0.5

    def beats_chance(self, result: EstimateResult) -> bool:
        return self._passes(result) and not self.inconclusive

    @property
    def outcome(self) -> Outcome:
        first = next(iter(self.estimates.values()))
        if self.untested or (self.inconclusive and self._passes(first)):
            return "too little data"
        return "above chance" if self.beats_chance(first) else "no evidence"

    @property
    def verdict(self) -> str:
        if self.unfinished:
            return STILL_TESTING
        first, *others = self.estimates.values()
        what = _lower(first.estimate.title)
        task = f"tells {self.states[1]} from {self.states[0]} windows"
        control = self.estimates[CONTROL]
        beside = "" if control is first else f"; band power, the control, has {control.figures()}"
        if self.outcome == "too little data":
            return (
                f"Too little data to test against chance. {self.untested or self.inconclusive} "
                f"So far {what} has {first.figures()}{beside}. An AUC of 0.5 is chance."
            )
        found = self.outcome == "above chance"
        sentence = (
            f"{first.estimate.title} {task} better than chance ({first.figures()})"
            if found
            else f"No evidence that {what} {task} ({first.figures()})"
        )
        if self.inconclusive:
            return f"{sentence}{beside}. {self.inconclusive}"
        if control is not first:
            does = ("does too" if found else "does") if self.beats_chance(control) else "does not"
            either = "" if found or self.beats_chance(control) else " either"
            sentence += f"; band power, the control, {does}{either} ({control.figures()})"
        lucky = [r for r in others if r is not control and self.beats_chance(r) and not found]
        if lucky:
            names = listing(_lower(result.estimate.title) for result in lucky)
            sentence += f". The test passes for {names}, but is not corrected for trying several"
        return f"{sentence}."

    def findings(self) -> dict[str, Any]:
        results = self.estimates.items()
        p_if_independent = {key: r.tests.p.tolist() for key, r in results}
        return {
            "simulated": self.subject.simulated,
            "outcome": self.outcome,
            "verdict": self.verdict,
            "channels": self.channels,
            "dropped": self.dropped,
            "n_windows": {s: len(w.start) for s, w in zip(self.states, self.windows, strict=True)},
            "n_flagged": self.n_flagged,
            "auc": {key: r.paper.auc for key, r in results},
            "auc_held_out": {key: r.auc_held_out for key, r in results},
            "p_sham": {key: r.p_sham for key, r in results},
            "p_if_independent": p_if_independent,
            "p_rank_sum": p_if_independent,  # the name that it was released under
            "score": {key: r.tests.score for key, r in results},
            "messages": self.notes,
        }


def _lower(title: str) -> str:
    return title[0].lower() + title[1:]


@dataclass(frozen=True, kw_only=True)
class CompareResult(StudyResult):
    comparisons: tuple[Comparison, ...]
    estimates: tuple[Estimate, ...]

    @property
    def empty(self) -> bool:
        return not self.comparisons

    def cautions(self) -> list[str]:
        parts = self.comparisons
        cautions = unlike_subjects([p.rates_hz for p in parts], [p.channels for p in parts])
        # A band that reaches the Nyquist frequency only takes the finest octave, as papers do.
        past = [
            p for p in parts if p.usable_hz < min(p.highest_hz, NYQUIST_SHARE * min(p.rates_hz) / 2)
        ]
        if past:
            high, top = max(p.highest_hz for p in past), min(p.usable_hz for p in past)
            cautions.append(past_usable(high, top, listing(p.subject.title for p in past)))
        return cautions

    def notes(self) -> list[str]:
        return self.notes_of(self.comparisons, self.cautions())

    def findings(self) -> dict[str, Any]:
        subjects = {part.subject.name: part.findings() for part in self.comparisons}
        nothing = dict.fromkeys(estimate.key for estimate in self.estimates)
        by_estimate = ("auc", "auc_held_out", "p_sham", "p_if_independent", "p_rank_sum", "score")
        for refusal in self.refusals:
            subjects[refusal.subject.name] = refusal.findings(
                channels=[],
                dropped=[],
                n_windows=dict.fromkeys(self.settings["states"]),
                n_flagged=None,
                **dict.fromkeys(by_estimate, nothing),
            )
        return {"subjects": subjects, "messages": self.cautions()}

    def sources(self) -> list[Windows]:
        return [source for part in self.comparisons for source in part.sources]

    def own_tables(self) -> dict[str, Table]:
        estimate = Field("estimate", "Estimate")
        tested = [SUBJECT, estimate, FEATURE, CHANNEL, Field("p_rank_sum", P_TITLE, "", ".2g")]
        shares = [
            Field("false_alarms", "False alarms", "share", ".2f"),
            Field("detections", "Detections", "share", ".2f"),
            Field("detections_held_out", "Detections, held out", "share", ".2f"),
        ]
        return {
            "subjects": declare("Summary", self._summary_fields(), self._summary_rows),
            "components": declare("Rank-sum tests as published", tested, self._component_rows),
            "roc": declare("ROC curves", [SUBJECT, estimate, *shares], self._roc_rows),
        }

    def _summary_fields(self) -> list[Field]:
        reference, target = self.settings["states"]
        fields = [
            SUBJECT,
            Field("n_channels", "Channels", shown="d"),
            Field("dropped", "Channels left out"),
            Field("n_reference", reference, shown=",d", group="Windows"),
            Field("n_target", target, shown=",d", group="Windows"),
            Field("n_flagged", "flagged", shown=",d", group="Windows"),
        ]
        for estimate in self.estimates:
            group = f"{estimate.title} (control)" if estimate.key == CONTROL else estimate.title
            fields += [
                Field(f"{name}_{estimate.key}", title, shown=shown, group=group)
                for name, (title, shown) in MEASURES.items()
            ]
        return fields

    def _summary_rows(self) -> Iterator[list[Any]]:
        for part in self.comparisons:
            row: list[Any] = [part.subject.title, len(part.channels), ", ".join(part.dropped)]
            row += [*(len(windows.start) for windows in part.windows), part.n_flagged]
            for r in part.estimates.values():
                row += [r.paper.auc, r.auc_held_out, r.p_sham]
            yield row

    def _component_rows(self) -> Iterator[list[Any]]:
        for part in self.comparisons:
            for key, result in part.estimates.items():
                for column, p in zip(result.columns, result.tests.p, strict=True):
                    yield [part.subject.title, key, *column, p]

    def _roc_rows(self) -> Iterator[list[Any]]:
        for part in self.comparisons:
            for key, result in part.estimates.items():
                for n, alarms in enumerate(FALSE_ALARM_GRID):
                    held_out = result.held_out.curve[n] if result.held_out else None
                    yield [part.subject.title, key, alarms, result.paper.mean[n], held_out]

    def text(self) -> str:
        def figure(value: float, digits: int) -> str:
            return f"{'–' if np.isnan(value) else f'{value:.{digits}f}':>10}"

        lines, rows = [], self.tables["subjects"].to_dict("records")
        for part, row in zip(self.comparisons, rows, strict=True):
            lines += [
                f"{part.subject.title}: {part.verdict}",
                f"  {'':<14}{'AUC':>10}{'held out':>10}{'sham p':>10}",
            ]
            for estimate in self.estimates:
                auc, held_out, p = (row[f"{name}_{estimate.key}"] for name in MEASURES)
                lines.append(
                    f"  {estimate.title:<14}{figure(auc, 2)}{figure(held_out, 2)}{figure(p, 3)}"
                )
            lines.append("")
        return "\n".join(lines)
