"""Eigen-wavelet Hurst exponents as a feature (Lucas et al. 2023)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...estimators.eigenwavelet import masked
from ...estimators.eigenwavelet.estimator import (
    EigenWaveletResult,
    estimate_quietly,
    fitted_octaves,
    minimum_samples,
)
from ..banded import BandedMethod
from ..method import Column, Estimate


@dataclass(frozen=True, kw_only=True)
class EigenWavelet(BandedMethod):
    name = "eigenwavelet"
    title = "Eigen-wavelet exponents"
    version = 1
    needs_independent_channels = True
    scales_on_threads = True
    features: ClassVar = {
        "h_eigen": "Eigenvalue H",
        "h_univariate": "Univariate H",
        "h_cross": "Cross H",
    }
    estimates = (
        Estimate("eigen", "Eigenvalue H", ("h_eigen",), "H", "eigenvalue rank"),
        Estimate("univariate", "Univariate H", ("h_univariate",), "H"),
        # The paper's M(M+1)/2 cross exponents include the diagonal.
        Estimate("cross", "Cross H", ("h_univariate", "h_cross"), "H", "channel pair"),
    )

    def fewest_samples(self, n_channels: int, octaves: tuple[int, int]) -> int:
        return minimum_samples(n_channels, octaves=octaves, wavelet=self.wavelet)

    def last_octave(self, n_channels: int, n_times: int, octaves: tuple[int, int]) -> int:
        return fitted_octaves(n_channels, n_times, octaves=octaves, wavelet=self.wavelet)[1]

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [
            *(Column("h_univariate", label) for label in labels),
            *(Column("h_cross", f"{a}|{b}") for a, b in combinations(labels, 2)),
            *(Column("h_eigen", str(rank + 1)) for rank in range(len(labels))),
        ]

    def estimate(self, x: NDArray[np.float64], sfreq: float, **options: Any) -> EigenWaveletResult:
        options.setdefault("octaves", self.octaves_at(sfreq))
        return estimate_quietly(x, wavelet=self.wavelet, weights=self.weights, **options)

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        result = self.estimate(windows, sfreq, fitted_only=True)
        own, cross, eigen = result.h_univariate, result.h_cross, result.h_eigen
        if self.masks and (hit := np.isnan(windows).any(axis=(1, 2))).any():
            options: dict[str, Any] = {"wavelet": self.wavelet, "weights": self.weights}
            own[hit] = masked.h_univariate(windows[hit], octaves=result.octaves, **options)
            cross[hit], eigen[hit] = masked.h_cross_and_eigen(
                windows[hit], octaves=result.octaves, **options
            )
        rows, columns = np.triu_indices(windows.shape[1], k=1)
        return np.hstack([own, cross[:, rows, columns], eigen])
