"""Each channel's spectrum in steps of 1 Hz, for the viewer's overview."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ..method import Column, Method
from .band_power import BandPower, log_band_powers

HZ = tuple(range(1, 31))


@dataclass(frozen=True, kw_only=True)
class Spectrogram(Method):
    name = "spectrogram"
    title = "Spectrogram"
    version = 1
    features: ClassVar = {}
    estimates = ()

    def wrapped(self) -> tuple[Method, ...]:
        return (BandPower(),)

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        return []

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(f"{hz} Hz", label) for hz in HZ for label in labels]

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        return log_band_powers(windows, sfreq, [(hz - 0.5, hz + 0.5) for hz in HZ])
