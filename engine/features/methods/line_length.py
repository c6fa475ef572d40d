"""Line length: the plain feature that seizure detectors start from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...stats.samples import mean_over
from ..method import Column, Estimate, Method


@dataclass(frozen=True, kw_only=True)
class LineLength(Method):
    """The summed size of the steps between samples, in µV a second."""

    name = "line_length"
    title = "Line length"
    version = 1
    features: ClassVar = {"line_length": "Line length"}
    estimates = (Estimate("line_length", "Line length", ("line_length",), "µV/s"),)

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        if self.n_times(sfreq) < 2:
            raise InputError(f"A window of {self.length} holds one sample. Use a longer one.")
        return []

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column("line_length", label) for label in labels]

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        mean = mean_over if self.masks else np.mean
        return np.array([mean(np.abs(np.diff(window)), axis=-1) * sfreq for window in windows])
