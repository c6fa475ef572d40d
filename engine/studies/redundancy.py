"""How much each scale-free feature repeats the plain ones (França 2020, chapter 3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ..errors import InputError
from ..features.method import Column, Method
from ..features.methods import FEATURES, method_with
from ..features.quality import Flag
from ..features.table import flagged_note
from ..library.records import Subject
from ..library.workbench import Workbench
from ..settings import setting
from ..wording import count
from .study import Refusal, Study, StudyResult, SubjectFeatures, common_flags

Floats = NDArray[np.float64]

SCALE_FREE = (
    *("h_univariate", "c1", "c2", "width", "height", "mfdfa_width", "mfdma_width"),
    *("dfa_alpha", "higuchi_dimension", "area", "circularity"),
)
PLAIN = (
    *("mean", "sd", "line_length"),
    *("delta_power", "theta_power", "alpha_power", "beta_power", "gamma_power"),
)
FEWEST_EPOCHS = 20


def dependence(x: Floats, y: Floats) -> tuple[float, float]:
    """Pearson's r, and the Gaussian-copula mutual information in bits. NaN for a constant."""
    both = np.isfinite(x) & np.isfinite(y)
    pair = np.array([x[both], y[both]])
    if both.sum() < FEWEST_EPOCHS or not np.ptp(pair, axis=1).all():
        return np.nan, np.nan
    # Ties share their mean rank.
    ranks = [sum(np.sort(v).searchsorted(v, side) for side in ("left", "right")) + 1 for v in pair]
    normal = np.corrcoef(ndtri(np.array(ranks) / (2 * (both.sum() + 1))))[0, 1]
    return float(np.corrcoef(pair)[0, 1]), float(-np.log2(max(1 - normal**2, 1e-12)) / 2)


def _median(values: Floats) -> Floats:
    """Over the first axis, of the values that exist."""
    nowhere = ~np.isfinite(values).any(axis=0)
    return np.where(nowhere, np.nan, np.nanmedian(np.where(nowhere, 0, values), axis=0))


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
        return _median(np.array([getattr(overlap, measure) for overlap in self.overlaps]))

    def verdict(self) -> str:
        if self.empty:
            return "No subject could be studied."
        sizes = np.nan_to_num(np.abs(self.median("pearson")))
        closest = sizes.max(axis=1)

        def said(row: int) -> str:
            plain = FEATURES[PLAIN[sizes[row].argmax()]]
            return f"{FEATURES[SCALE_FREE[row]]} (|r| = {closest[row]:.2f} with “{plain}”)"

        chance = np.median([overlap.chance for overlap in self.overlaps])
        simulated = " (some simulated)" * any(o.subject.simulated for o in self.overlaps)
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


@dataclass(frozen=True, kw_only=True)
class Redundancy(Study[Overlap]):
    name = "redundancy"

    epoch: int = setting(1024, "Samples in an epoch", between=(256, 2**16))

    def methods(self) -> tuple[Method, ...]:
        kinds = dict.fromkeys(method_with(feature) for feature in SCALE_FREE + PLAIN)
        return tuple(kind(epoch=self.epoch) for kind in kinds)

    def analyse(self, data: SubjectFeatures) -> Overlap:
        flags = common_flags(data.tables)
        sound = flags == Flag.NONE
        if sound.sum() < FEWEST_EPOCHS:
            raise InputError(
                f"{data.subject.name} has {count(int(sound.sum()), 'usable epoch')}, and "
                f"{FEWEST_EPOCHS} are needed. Add recordings, or shorten the epoch."
            )
        series = {
            column: table.values[sound, n]
            for table in data.tables
            for n, column in enumerate(table.columns)
            if column.feature in SCALE_FREE + PLAIN
        }
        labels = [column.channel for column in series if column.feature == SCALE_FREE[0]]

        def measured(shift: int) -> Floats:
            found = [
                dependence(series[Column(a, label)], np.roll(series[Column(b, label)], shift))
                for label in labels
                for a in SCALE_FREE
                for b in PLAIN
            ]
            return _median(np.reshape(found, (len(labels), len(SCALE_FREE), len(PLAIN), 2)))

        real, shifted = measured(0), measured(int(sound.sum()) // 3)
        chance = float(np.nanquantile(np.abs(shifted[..., 0]), 0.95))
        notes = dict.fromkeys(note for plan in data.plans for note in plan.notes)
        return Overlap(
            data.subject,
            int(sound.sum()),
            real[..., 0],
            real[..., 1],
            chance,
            (*notes, *flagged_note(flags)),
        )

    def conclude(
        self, parts: Sequence[Overlap], refusals: Sequence[Refusal], bench: Workbench
    ) -> RedundancyResult:
        return RedundancyResult(**self.heading(refusals), overlaps=tuple(parts))
