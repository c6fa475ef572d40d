"""What `compare` finds, in numbers and in words."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...features.method import Column, Estimate
from ...library.records import Subject
from ...stats.ranks import RankTests
from ...wording import listing
from ..study import Outcome, StudyResult, unlike_subjects
from .chance import HeldOut, Roc

CONTROL = "band_power"


@dataclass(frozen=True)
class StateWindows:
    """Where the windows of one state are."""

    recording: NDArray[np.int64]
    start: NDArray[np.float64]


@dataclass(frozen=True)
class EstimateResult:
    estimate: Estimate
    columns: tuple[Column, ...]
    values: tuple[NDArray[np.float64], NDArray[np.float64]]  # by state: windows × components
    tests: RankTests
    paper: Roc
    held_out: HeldOut | None
    p_sham: float | None

    @property
    def auc_held_out(self) -> float | None:
        return self.held_out.auc if self.held_out else None

    def figures(self) -> str:
        if self.held_out is None:
            return f"AUC {self.paper.auc:.2f} by the paper's protocol"
        sham = "" if self.p_sham is None else f", sham p = {self.p_sham:.3f}"
        return f"held-out AUC {self.held_out.auc:.2f}{sham}"


@dataclass(frozen=True)
class Comparison:
    """One subject's two states."""

    subject: Subject
    states: tuple[str, str]
    alpha: float
    channels: tuple[str, ...]
    dropped: tuple[str, ...]
    rates_hz: tuple[float, ...]
    windows: tuple[StateWindows, ...]  # by state
    recording_names: dict[int, str]
    n_flagged: int
    estimates: dict[str, EstimateResult]  # the verdict rests on the first
    untested: str  # why there is no sham test, if there is none
    notes: tuple[str, ...]

    def beats_chance(self, result: EstimateResult) -> bool:
        tested = result.p_sham is not None and result.p_sham <= self.alpha
        return tested and (result.auc_held_out or 0) > 0.5

    @property
    def outcome(self) -> Outcome:
        if self.untested:
            return "too little data"
        first = next(iter(self.estimates.values()))
        return "above chance" if self.beats_chance(first) else "no evidence"

    @property
    def verdict(self) -> str:
        first, *others = self.estimates.values()
        what = _lower(first.estimate.title)
        task = f"tells {self.states[1]} from {self.states[0]} windows"
        control = self.estimates[CONTROL]
        if self.outcome == "too little data":
            beside = "" if control is first else f"; band power, the control: {control.figures()}"
            return (
                f"Too little data to test against chance ({what}: {first.figures()}{beside}). "
                f"{self.untested}"
            )
        found = self.outcome == "above chance"
        sentence = (
            f"{first.estimate.title} {task} better than chance ({first.figures()})"
            if found
            else f"No evidence that {what} {task} ({first.figures()})"
        )
        if control is not first:
            does = ("does too" if found else "does") if self.beats_chance(control) else "does not"
            either = "" if found or self.beats_chance(control) else " either"
            sentence += f"; band power, the control, {does}{either} ({control.figures()})"
        lucky = [r for r in others if r is not control and self.beats_chance(r) and not found]
        if lucky:
            names = listing(_lower(result.estimate.title) for result in lucky)
            sentence += f". The sham test passes for {names}, uncorrected for the estimates tried"
        return f"{sentence}."

    def findings(self) -> dict[str, Any]:
        results = self.estimates.items()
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
            "p_rank_sum": {key: r.tests.p.tolist() for key, r in results},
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
        return unlike_subjects([p.rates_hz for p in parts], [p.channels for p in parts])

    def notes(self) -> list[str]:
        return self.notes_of(self.comparisons, self.cautions())

    def findings(self) -> dict[str, Any]:
        subjects = {part.subject.name: part.findings() for part in self.comparisons}
        nothing = dict.fromkeys(estimate.key for estimate in self.estimates)
        for refusal in self.refusals:
            subjects[refusal.subject.name] = refusal.findings(
                channels=[],
                dropped=[],
                n_windows=dict.fromkeys(self.settings["states"]),
                n_flagged=None,
                **dict.fromkeys(("auc", "auc_held_out", "p_sham", "p_rank_sum", "score"), nothing),
            )
        return {"subjects": subjects, "messages": self.cautions()}

    def text(self) -> str:
        def figure(value: float | None, digits: int) -> str:
            return f"{'–' if value is None else f'{value:.{digits}f}':>10}"

        lines = []
        for part in self.comparisons:
            lines += [
                f"{part.subject.title}: {part.verdict}",
                f"  {'':<14}{'AUC':>10}{'held out':>10}{'sham p':>10}{'differ':>12}",
            ]
            lines += [
                f"  {r.estimate.title:<14}{figure(r.paper.auc, 2)}{figure(r.auc_held_out, 2)}"
                f"{figure(r.p_sham, 3)}{f'{r.tests.n_rejected} of {len(r.columns)}':>12}"
                for r in part.estimates.values()
            ]
            lines.append("")
        return "\n".join(lines)
