"""What `sweep` finds, in numbers and in words."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...library.records import Subject
from ...tables import (
    CHANNEL,
    SUBJECT,
    Field,
    Table,
    declare,
)
from ...wording import p_value
from ..study import StudyResult
from ..values import Windows

Floats = NDArray[np.float64]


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


@dataclass(frozen=True)
class SubjectSweep:
    subject: Subject
    cells: tuple[Cell, ...]
    curve: tuple[Floats, Floats]  # durations, and the LOESS of D over their logarithm
    anova_f: float  # of D across the rates
    anova_p: float
    notes: tuple[str, ...]
    first_seizure: tuple[int, float]  # its recording, and its middle
    sources: tuple[Windows, ...]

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
            f"The width changes most in seizures at {best.rate_hz:g} Hz, in epochs of "
            f"{best.duration_s:.3g} s: by {best.separation:.2f} SD in the median channel. That is "
            f"the best of {len(self.cells)} tries, and so flatters it. Line length, the control, "
            f"changes by {np.nanmedian(np.abs(best.d_line_length)):.2f} SD there. The sampling "
            f"rates {rates}."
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

    def sources(self) -> list[Windows]:
        return [source for part in self.sweeps for source in part.sources]

    def own_tables(self) -> dict[str, Table]:
        fields = [
            SUBJECT,
            Field("rate_hz", "Rate", "Hz", "g"),
            Field("size", "Epoch", "samples", "d"),
            Field("duration_s", "Epoch", "s", ".3g"),
            CHANNEL,
            Field("d", "Effect size D", shown=".2f"),
            Field("d_line_length", "D of line length", shown=".2f"),
        ]

        def rows() -> Iterator[list[Any]]:
            for sweep in self.sweeps:
                for cell in sweep.cells:
                    for found in zip(cell.channels, cell.d, cell.d_line_length, strict=True):
                        yield [
                            sweep.subject.title,
                            cell.rate_hz,
                            cell.size,
                            cell.duration_s,
                            *found,
                        ]

        return {"cells": declare("Effect sizes", fields, rows)}

    def text(self) -> str:
        return "\n".join(f"{sweep.subject.title}: {sweep.verdict}" for sweep in self.sweeps)
