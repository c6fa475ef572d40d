"""What `stability` finds, in numbers and in words."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..study import StudyResult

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
        return [
            f"On simulated fBm in epochs of {EPOCH:,} samples, the exponent's RMS error runs from "
            f"{ranked[0][1]:.3f} ({ranked[0][0]}) to {ranked[-1][1]:.3f} ({ranked[-1][0]}).",
            f"Across the epochs of one p-model the width's variance is: {variances}. All those "
            "epochs hold the same box masses, so Chhabra-Jensen's says little about EEG.",
            f"On modulated fBm the correlation with the epoch's SD is {correlations}, and with the "
            f"modulation itself {max(map(abs, self.gain_correlation.values())):.2f} at most. The "
            "thesis's value near 1 does not come back, since neither estimator sees gain. What is "
            "left is that a path which wanders far has both a large SD and a smooth look.",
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

    def text(self) -> str:
        lines = [*self.verdicts(), "", "Without the sigmoid: truth, then mean ± SD"]
        lines += [
            f"  {r.process:<15}{r.estimator:<16}{r.quantity:<7}"
            f"{r.truth:7.3f}{r.mean:8.3f} ± {r.sd:.3f}"
            for r in self.rows
            if r.sigmoid is None
        ]
        return "\n".join(lines)
