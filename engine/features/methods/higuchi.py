"""Higuchi's fractal dimension as a feature."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...estimators.higuchi import HiguchiResult, higuchi
from ...settings import setting
from ..method import Column, Estimate, Method, epoch_setting


@dataclass(frozen=True, kw_only=True)
class Higuchi(Method):
    name = "higuchi"
    title = "Higuchi dimension"
    version = 1
    features: ClassVar = {"higuchi_dimension": "Higuchi dimension"}
    estimates = (
        Estimate("higuchi_dimension", "Higuchi dimension", ("higuchi_dimension",), "dimension"),
    )

    epoch: int = epoch_setting(1024)
    kmax: int = setting(10, "Longest step", unit="samples", between=(2, 4096))

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        # An empty batch meets the estimator's own checks at no cost.
        self.estimate(np.empty((0, self.n_times(sfreq))), sfreq)
        return []

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column("higuchi_dimension", label) for label in labels]

    def estimate(self, x: NDArray[np.float64], sfreq: float) -> HiguchiResult:
        return higuchi(x, kmax=self.kmax)

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        return self.estimate(windows, sfreq).dimension
