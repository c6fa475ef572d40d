"""What `redundancy` finds, in numbers and in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...features.registry import FEATURES
from ...library.records import Subject
from ...stats.samples import median_over
from ...tables import (
    FEATURE,
    SUBJECT,
    Field,
    Table,
    declare,
)
from ...wording import count
from ..study import StudyResult
from ..values import Windows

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
    sources: tuple[Windows, ...]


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
            return (
                f"{FEATURES[SCALE_FREE[row]]} (a correlation of {closest[row]:.2f} with “{plain}”)"
            )

        chance = np.median([overlap.chance for overlap in self.overlaps])
        simulated = " (some simulated)" if any(o.subject.simulated for o in self.overlaps) else ""
        return (
            f"In {count(len(self.overlaps), 'subject')}{simulated}, the feature that adds least to "
            f"the usual measures is {said(closest.argmax())}. The most independent one is "
            f"{said(closest.argmin())}. Chance alone gives correlations of up to {chance:.2f}."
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

    def sources(self) -> list[Windows]:
        return [source for part in self.overlaps for source in part.sources]

    def own_tables(self) -> dict[str, Table]:
        fields = [
            FEATURE,
            Field("plain", "Plain feature"),
            Field("pearson", "Pearson's r", shown=".2f"),
            Field("mutual_information", "Mutual information", "bits", ".2f"),
        ]

        def rows(pearson: Floats, information: Floats) -> Iterator[list[Any]]:
            for pair, *found in zip(
                product(SCALE_FREE, PLAIN), pearson.flat, information.flat, strict=True
            ):
                yield [*pair, *found]

        def by_subject() -> Iterator[list[Any]]:
            for overlap in self.overlaps:
                for row in rows(overlap.pearson, overlap.information):
                    yield [overlap.subject.title, *row]

        tables = {"subjects": declare("Overlap by subject", [SUBJECT, *fields], by_subject)}
        if self.overlaps:
            tables["medians"] = declare(
                "Median overlap",
                fields,
                lambda: rows(self.median("pearson"), self.median("information")),
            )
        return tables

    def text(self) -> str:
        if self.empty:
            return self.verdict()
        head = "".join(f"{name.removesuffix('_power')[:8]:>9}" for name in PLAIN)
        pearson = self.tables["medians"]["pearson"].to_numpy().reshape(-1, len(PLAIN))
        rows = zip(SCALE_FREE, pearson, strict=True)
        lines = [f"{FEATURES[name]:<20}{''.join(f'{r:9.2f}' for r in row)}" for name, row in rows]
        return "\n".join([self.verdict(), "", f"{'Correlation with':<20}{head}", *lines])
