"""The mean and the standard deviation: the plainest of the controls."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..method import Column, Estimate, Method


@dataclass(frozen=True, kw_only=True)
class Moments(Method):
    name = "moments"
    title = "Mean and SD"
    version = 1
    features: ClassVar = {"mean": "Mean", "sd": "SD"}
    estimates = (
        Estimate("sd", "Standard deviation", ("sd",), "µV"),
        Estimate("mean", "Mean", ("mean",), "µV"),
    )

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        if self.n_times(sfreq) < 2:
            raise InputError(f"A window of {self.length} holds one sample. Use a longer one.")
        return []

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(feature, label) for feature in self.features for label in labels]

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        if self.masks:
            known = np.ma.masked_invalid(windows)
            return np.hstack([x.filled(np.nan) for x in (known.mean(-1), known.std(-1, ddof=1))])
        return np.hstack([windows.mean(axis=-1), windows.std(axis=-1, ddof=1)])
