"""What `stability` finds, in numbers and in words."""

import math
from collections.abc import Iterator
from dataclasses import asdict, astuple, dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...features.method import Column
from ...features.table import FeatureTable
from ...library.records import Subject
from ...tables import (
    Field,
    Table,
    declare,
)
from ..study import StudyResult
from ..values import Windows, variable_names

Floats = NDArray[np.float64]

EPOCH = 1024


@dataclass(frozen=True)
class Finding:
    process: str
    estimator: str
    quantity: str
    sigmoid: float | None  # None without the epoch's z-score and sigmoid
    truth: float
    mean: float
    sd: float


@dataclass(frozen=True, kw_only=True)
class StabilityResult(StudyResult):
    rows: tuple[Finding, ...]
    estimates: tuple[Floats, ...]  # of each row, by epoch
    width_variance: dict[str, float]  # across the epochs of one p-model, by estimator
    sd_correlation: dict[str, float]  # with the epoch's SD in modulated fBm, by estimator
    gain_correlation: dict[str, float]  # likewise, with the factor that modulates it

    @property
    def empty(self) -> bool:
        return False

    def errors(self) -> dict[str, float]:
        """Each estimator's RMS error of the exponent, on the three unmixed kinds of fBm."""
        squares: dict[str, list[float]] = {}
        for row in self.rows:
            plain = row.sigmoid is None and row.quantity not in ("c2", "width")
            if plain and "fBm" in row.process and "mixed" not in row.process:
                squares.setdefault(row.estimator, []).append(
                    (row.mean - row.truth) ** 2 + row.sd**2
                )
        return {name: math.sqrt(np.mean(values)) for name, values in squares.items()}

    def verdicts(self) -> list[str]:
        ranked = sorted(self.errors().items(), key=lambda item: item[1])
        variances = ", ".join(f"{name} {v:.2g}" for name, v in self.width_variance.items())
        correlations = " and ".join(f"{r:z.2f} for {n}" for n, r in self.sd_correlation.items())
        correlations = correlations.replace("-", "−")
        return [
            f"On simulated signals with a known exponent (fBm, in epochs of {EPOCH:,} samples), "
            f"{ranked[0][0]} comes closest, with a typical error of {ranked[0][1]:.3f}. "
            f"{ranked[-1][0]} is furthest off, with {ranked[-1][1]:.3f}.",
            "From epoch to epoch of one simulated multifractal (a p-model), the width has this "
            f"variance: {variances}. That signal favours Chhabra-Jensen, so its figure says little "
            "about EEG.",
            "The exponents do not follow a signal's size. When its gain is varied, they correlate "
            f"with that gain by {max(map(abs, self.gain_correlation.values())):.2f} at most, where "
            f"França (2020) found nearly 1. With each epoch's SD they correlate by {correlations}, "
            "because a trace that wanders far is both large and smooth.",
        ]

    def findings(self) -> dict[str, Any]:
        return {
            "simulated": True,
            "rows": [asdict(row) for row in self.rows],
            "width_variance": self.width_variance,
            "sd_correlation": self.sd_correlation,
            "gain_correlation": self.gain_correlation,
            "verdicts": self.verdicts(),
        }

    def notes(self) -> list[str]:
        return []

    def sources(self) -> list[Windows]:
        """A process stands for a subject, a sigmoid for a state, and an epoch for a recording."""
        found = []
        for row, values in zip(self.rows, self.estimates, strict=True):
            epochs = np.arange(len(values))
            nothing = np.zeros(len(values))
            column = Column(f"{row.estimator}: {row.quantity}", "")
            table = FeatureTable(
                (column,), epochs, nothing, nothing, values[:, None], nothing.astype(np.uint8)
            )
            found.append(
                Windows(
                    Subject(0, row.process, "", 0, 0, 0, simulated=True),
                    {n: f"epoch {n + 1}" for n in range(len(values))},
                    partial(table.take, epochs),
                    ("as it is" if row.sigmoid is None else f"sigmoid {row.sigmoid:g}",),
                    nothing.astype(int),
                )
            )
        return found

    def own_tables(self) -> dict[str, Table]:
        what = [Field("estimator", "Estimator"), Field("quantity", "Of")]
        figures = [Field("sigmoid", "Sigmoid", shown="g")]
        figures += [Field(title.lower(), title, shown=".3f") for title in ("Truth", "Mean", "SD")]
        processes = list(dict.fromkeys(row.process for row in self.rows))
        errors = [
            Field(f"{title.lower()}_{name}", title, shown=".2f", group=process)
            for name, process in zip(variable_names(processes), processes, strict=True)
            for title in ("Bias", "SD")
        ]

        def biases() -> Iterator[list[Any]]:
            cells: dict[tuple[str, str], dict[str, tuple[float, float]]] = {}
            for row in self.rows:
                if row.sigmoid is None:
                    own = cells.setdefault((row.estimator, row.quantity), {})
                    own[row.process] = row.mean - row.truth, row.sd
            for key, own in cells.items():
                yield [*key, *(x for process in processes for x in own.get(process, (None, None)))]

        every = [Field("process", "Simulated process"), *what, *figures]
        return {
            "rows": declare("Estimates against the truth", every, lambda: map(astuple, self.rows)),
            "bias": declare("Bias and SD", what + errors, biases),
        }

    def text(self) -> str:
        lines = [*self.verdicts(), "", "Without the sigmoid: truth, then mean ± SD"]
        table = self.tables["rows"]
        lines += [
            f"  {r['process']:<15}{r['estimator']:<16}{r['quantity']:<7}"
            f"{r['truth']:7.3f}{r['mean']:8.3f} ± {r['sd']:.3f}"
            for r in table[table["sigmoid"].isna()].to_dict("records")
        ]
        return "\n".join(lines)
