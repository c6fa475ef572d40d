"""Which rate and epoch length best separate ictal time from the rest (França 2020, chapter 5)."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..features.decimated import DecimatedWidth
from ..features.method import Method
from ..library.records import Entry, Subject
from ..library.timeline import make_timeline
from ..library.workbench import Workbench
from ..settings import setting
from ..wording import listing, p_value
from .labelling import NOWHERE, StateRules, episodes
from .study import Refusal, Study, StudyResult, SubjectFeatures

Floats = NDArray[np.float64]

DIVISORS = (1, 2, 4)
SIZES = (256, 512, 1024, 2048, 4096)
FEWEST_EPOCHS = 3
LOESS_SPAN = 0.75


@dataclass(frozen=True)
class Cell:
    """One rate and size: D for each channel that has enough epochs of both states."""

    rate_hz: float
    size: int
    duration_s: float
    channels: tuple[str, ...]
    d: tuple[float, ...]
    d_line_length: tuple[float, ...]

    @property
    def separation(self) -> float:
        return float(np.median(np.abs(self.d)))


def effect_size(ictal: Floats, others: Floats) -> float:
    """(ictal mean − interictal mean) / interictal SD."""
    ictal, others = ictal[np.isfinite(ictal)], others[np.isfinite(others)]
    if min(len(ictal), len(others)) < FEWEST_EPOCHS or not np.ptp(others):
        return np.nan
    return float((ictal.mean() - others.mean()) / others.std(ddof=1))


def loess(x: Floats, y: Floats, at: Floats) -> Floats:
    """Local lines with tricube weights over the nearest three quarters of the points."""
    fitted = []
    for place in at:
        distance = np.abs(x - place)
        reach = 1.001 * np.quantile(distance, LOESS_SPAN) + 1e-12
        root = np.sqrt(np.clip(1 - (distance / reach) ** 3, 0, None) ** 3)
        design = np.column_stack([root, root * (x - place)])
        fitted.append(np.linalg.lstsq(design, root * y)[0][0])
    return np.array(fitted)


@dataclass(frozen=True)
class SubjectSweep:
    subject: Subject
    cells: tuple[Cell, ...]
    curve: tuple[Floats, Floats]  # durations, and the LOESS of D over their logarithm
    anova_f: float  # of D across the rates
    anova_p: float
    notes: tuple[str, ...]
    first_seizure: tuple[int, float]  # its recording, and its middle

    @property
    def best(self) -> Cell:
        return max(self.cells, key=lambda cell: cell.separation)

    @property
    def verdict(self) -> str:
        best = self.best
        rates = "could not be compared"
        if np.isfinite(self.anova_p):
            differ = "differ" if self.anova_p <= 0.05 else "do not differ detectably"
            rates = f"{differ} (ANOVA {p_value(self.anova_p)})"
        return (
            f"Width separates best at {best.rate_hz:g} Hz in epochs of {best.duration_s:.3g} s: "
            f"median |D| = {best.separation:.2f}, the best of {len(self.cells)} tries. "
            f"Line length, the control, has {np.nanmedian(np.abs(best.d_line_length)):.2f} there. "
            f"The rates {rates}."
        )


@dataclass(frozen=True, kw_only=True)
class SweepResult(StudyResult):
    sweeps: tuple[SubjectSweep, ...]

    @property
    def empty(self) -> bool:
        return not self.sweeps

    def findings(self) -> dict[str, Any]:
        subjects = {
            sweep.subject.name: {
                "simulated": sweep.subject.simulated,
                "verdict": sweep.verdict,
                "cells": [asdict(cell) for cell in sweep.cells],
                "best": {"rate_hz": sweep.best.rate_hz, "size": sweep.best.size},
                "anova": {"f": sweep.anova_f, "p": sweep.anova_p},
            }
            for sweep in self.sweeps
        }
        return {"subjects": subjects, "messages": self.notes()}

    def notes(self) -> list[str]:
        return self.notes_of(self.sweeps)

    def text(self) -> str:
        return "\n".join(f"{sweep.subject.title}: {sweep.verdict}" for sweep in self.sweeps)


@dataclass(frozen=True, kw_only=True)
class Sweep(Study[SubjectSweep]):
    name = "sweep"
    needs_every_method = False

    min_r2: float = setting(0.9, "Least R² of a q that counts for the width", between=(0, 1))

    def methods(self) -> tuple[Method, ...]:
        return tuple(
            DecimatedWidth(epoch=size * divisor, divisor=divisor, min_r2=self.min_r2)
            for divisor in DIVISORS
            for size in SIZES
        )

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        if not subject.n_seizures:
            raise InputError(f"{subject.name} has no seizure marked. Mark one in the viewer.")
        rates = sorted({c.sfreq for e in entries for c in e.header.channels if c.kind == "eeg"})
        if len(rates) > 1:
            raise InputError(
                f"{subject.name} has EEG at {listing(f'{rate:g}' for rate in rates)} Hz, and the "
                "sweep starts from one rate. Give each rate a subject of its own."
            )

    def analyse(self, data: SubjectFeatures) -> SubjectSweep:
        from scipy.stats import f_oneway  # takes most of a second to import

        timeline, outside = make_timeline(data.entries), StateRules(interictal_gap=0)
        cells = []
        for plan, table in zip(data.plans, data.tables, strict=True):
            assert isinstance(plan.method, DecimatedWidth)
            ictal, others = (
                table.values[episodes(state, table, timeline, outside) != NOWHERE]
                for state in ("ictal", "interictal")
            )
            d, control = np.reshape(list(map(effect_size, ictal.T, others.T)), (2, -1))
            if (kept := np.isfinite(d)).any():
                sfreq, method = plan.chunks[0].sfreq, plan.method
                cells.append(
                    Cell(
                        sfreq / method.divisor,
                        method.epoch // method.divisor,
                        method.epoch / sfreq,
                        tuple(np.array(plan.selection.labels)[kept].tolist()),
                        tuple(d[kept].tolist()),
                        tuple(control[kept].tolist()),
                    )
                )
        if not cells:
            raise InputError(
                f"{data.subject.name} has no rate and size with {FEWEST_EPOCHS} epochs both inside "
                "and outside its seizures. Add longer recordings of each."
            )
        durations = np.array([cell.duration_s for cell in cells for _ in cell.d])
        effects = np.concatenate([cell.d for cell in cells])
        rates = np.array([cell.rate_hz for cell in cells for _ in cell.d])
        groups = [effects[rates == rate] for rate in np.unique(rates)]
        f, p = f_oneway(*groups) if len(groups) > 1 and min(map(len, groups)) > 1 else (np.nan,) * 2
        at = np.geomspace(durations.min(), durations.max(), 40)
        curve = at, loess(np.log2(durations), effects, np.log2(at))
        missing = len(self.methods()) - len(cells)
        notes = data.plans[0].selection.notes()
        notes += [f"{missing} of the rates and sizes have too few epochs."] * bool(missing)
        first = next((e.id, s.onset + s.duration / 2) for e in data.entries for s in e.seizures)
        return SubjectSweep(
            data.subject, tuple(cells), curve, float(f), float(p), tuple(notes), first
        )

    def conclude(
        self, parts: Sequence[SubjectSweep], refusals: Sequence[Refusal], bench: Workbench
    ) -> SweepResult:
        return SweepResult(**self.heading(refusals), sweeps=tuple(parts))
