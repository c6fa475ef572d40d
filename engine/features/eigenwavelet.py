"""Eigen-wavelet Hurst exponents as a feature (Lucas et al. 2023)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..estimators.eigenwavelet import (
    EigenWaveletResult,
    estimate_quietly,
    fitted_octaves,
    minimum_samples,
)
from ..settings import setting
from ..wording import count, duration
from .method import Column, Estimate, Method
from .octaves import centre_hz, octaves_of


@dataclass(frozen=True, kw_only=True)
class EigenWavelet(Method):
    name = "eigenwavelet"
    title = "Eigen-wavelet exponents"
    version = 1
    needs_independent_channels = True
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

    band: tuple[float, float] = setting(
        (10.0, 85.0), "Frequencies to fit over", unit="Hz", between=(0.001, 1e5)
    )
    octaves: tuple[int, int] | None = setting(
        None, "Octaves to fit over, in place of the band", between=(1, 24)
    )
    wavelet: str = setting("db2", "Daubechies wavelet", choices=[f"db{n}" for n in range(1, 11)])
    weights: str = setting("count", "Weights of the fit", choices=["count", "uniform"])

    def octaves_at(self, sfreq: float) -> tuple[int, int]:
        first, last = self.octaves or octaves_of(self.band, sfreq)
        if first == last:
            raise InputError(
                f"At {sfreq:g} Hz the band {self.band[0]:g}–{self.band[1]:g} Hz holds a single "
                "octave, and a slope needs two. Lower the band's first frequency."
            )
        return first, last

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        return self.check_length(n_channels, self.n_times(sfreq), sfreq, lowpass)

    def check_length(
        self, n_channels: int, n_times: int, sfreq: float, lowpass: float | None
    ) -> list[str]:
        octaves = self.octaves_at(sfreq)
        least = minimum_samples(n_channels, octaves=octaves, wavelet=self.wavelet)
        if n_times < least:
            raise InputError(
                f"{duration(n_times / sfreq)} at {sfreq:g} Hz is {count(n_times, 'sample')}, too "
                f"few for {count(n_channels, 'channel')}, which need {least:,}. Use a window of "
                f"at least {duration(math.ceil(10 * least / sfreq) / 10)}."
            )
        notes = []
        last = fitted_octaves(n_channels, n_times, octaves=octaves, wavelet=self.wavelet)[1]
        if last < octaves[1]:
            notes.append(
                f"Eigenvalues are fitted up to octave {last}, not {octaves[1]}: "
                f"{duration(n_times / sfreq)} has too few coefficients there for "
                f"{count(n_channels, 'channel')}. A longer window restores the full range."
            )
        top = centre_hz(octaves[0], sfreq) if self.octaves else min(self.band[1], sfreq / 2)
        if lowpass is not None and top > lowpass:
            notes.append(
                f"The fit reaches {top:.3g} Hz, past the recording's low-pass at {lowpass:g} Hz, "
                "so the exponents partly describe the filter. Lower the band to avoid that."
            )
        return notes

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
        result = self.estimate(windows, sfreq)
        rows, columns = np.triu_indices(windows.shape[1], k=1)
        return np.hstack([result.h_univariate, result.h_cross[:, rows, columns], result.h_eigen])
