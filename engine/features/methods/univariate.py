"""H of each channel alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...estimators.eigenwavelet.masked import h_univariate
from ..method import Column, Method
from .eigenwavelet import EigenWavelet

Floats = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Univariate(EigenWavelet):
    """`EigenWavelet`'s univariate exponents, of any number of channels, independent or not."""

    name = "univariate"
    title = "H of each channel"
    needs_independent_channels = False
    features: ClassVar = {"h_univariate": EigenWavelet.features["h_univariate"]}

    def wrapped(self) -> tuple[Method, ...]:
        return (EigenWavelet(),)

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        return super().check(1, sfreq, lowpass)

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column("h_univariate", label) for label in labels]

    def compute(self, windows: Floats, sfreq: float) -> Floats:
        octaves = self.octaves_at(sfreq)
        return h_univariate(windows, octaves=octaves, wavelet=self.wavelet, weights=self.weights)
