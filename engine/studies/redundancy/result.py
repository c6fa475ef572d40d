"""What `redundancy` finds, in numbers and in words."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...features.registry import FEATURES
from ...library.records import Subject
from ...stats.samples import median_over
from ...wording import count
from ..study import StudyResult

Floats = NDArray[np.float64]


SCALE_FREE = (
    *("h_univariate", "c1", "c2", "width", "height", "mfdfa_width", "mfdma_width"),
    *("dfa_alpha", "higuchi_dimension", "area", "circularity"),
)
PLAIN = (
    *("mean", "sd", "line_length"),
    *("delta_power", "theta_power", "alpha_power", "beta_power", "gamma_power"),
)


@dataclass(frozen=True)
class Overlap:
    """One subject's median over channels: scale-free features × plain ones."""

    subject: Subject
    n_epochs: int
    pearson: Floats
    information: Floats
    chance: float  # the 95th percentile of |r| with the plain features shifted in time
    notes: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class RedundancyResult(StudyResult):
    overlaps: tuple[Overlap, ...]

    @property
    def empty(self) -> bool:
        return not self.overlaps

    def median(self, measure: str) -> Floats:
        return median_over(np.array([getattr(each, measure) for each in self.overlaps]), axis=0)

    def verdict(self) -> str:
        if self.empty:
            return "No subject could be studied."
        sizes = np.nan_to_num(np.abs(self.median("pearson")))
        closest = sizes.max(axis=1)

        def said(row: int) -> str:
            plain = FEATURES[PLAIN[sizes[row].argmax()]]
            return f"{FEATURES[SCALE_FREE[row]]} (|r| = {closest[row]:.2f} with “{plain}”)"

        chance = np.median([overlap.chance for overlap in self.overlaps])
        simulated = " (some simulated)" if any(o.subject.simulated for o in self.overlaps) else ""
        return (
            f"Over {count(len(self.overlaps), 'subject')}{simulated}, what most repeats "
            f"a plain feature is {said(closest.argmax())}, and what least does is "
            f"{said(closest.argmin())}. Shifted in time, features reach {chance:.2f} by chance."
        )

    def findings(self) -> dict[str, Any]:
        def named(values: Floats) -> dict[str, dict[str, float]]:
            rows = zip(SCALE_FREE, values.tolist(), strict=True)
            return {name: dict(zip(PLAIN, row, strict=True)) for name, row in rows}

        subjects = {
            overlap.subject.name: {
                "simulated": overlap.subject.simulated,
                "n_epochs": overlap.n_epochs,
                "pearson": named(overlap.pearson),
                "mutual_information": named(overlap.information),
                "chance": overlap.chance,
            }
            for overlap in self.overlaps
        }
        return {"verdict": self.verdict(), "subjects": subjects, "messages": self.notes()}

    def notes(self) -> list[str]:
        return self.notes_of(self.overlaps)

    def text(self) -> str:
        if self.empty:
            return self.verdict()
        head = "".join(f"{name.removesuffix('_power')[:8]:>9}" for name in PLAIN)
        rows = zip(SCALE_FREE, self.median("pearson"), strict=True)
        lines = [f"{name:<18}{''.join(f'{r:9.2f}' for r in row)}" for name, row in rows]
        return "\n".join([self.verdict(), "", f"{'Median r':<18}{head}", *lines])
