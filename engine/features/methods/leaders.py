"""The log-cumulants of wavelet leaders as a feature (Gadhoumi et al. 2015)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...errors import SettingError
from ...estimators.leaders.estimator import (
    LeaderResult,
    estimate_quietly,
    fitted_octaves,
    minimum_samples,
)
from ...estimators.leaders.plan import GAMMA_RANGE, P_RANGE
from ...estimators.masked import with_fewer_octaves
from ...settings import setting
from ..banded import BandedMethod, band_setting, wavelet_setting
from ..method import Column, Estimate, window_setting


@dataclass(frozen=True, kw_only=True)
class Leaders(BandedMethod):
    name = "wavelet_leaders"
    title = "Wavelet leaders"
    version = 1
    features: ClassVar = {
        "c1": "Log-cumulant c1",
        "c2": "Log-cumulant c2",
        "c3": "Log-cumulant c3",
        "h_min": "Least regularity h_min",
    }
    estimates = (
        Estimate("c1", "Log-cumulant c1", ("c1",), "c1"),
        Estimate("c2", "Log-cumulant c2", ("c2",), "c2"),
    )

    window: float = window_setting(2.0)
    band: tuple[float, float] = band_setting(11.8, 187.5)
    wavelet: str = wavelet_setting("db3")
    gamma: float = setting(0.0, "Order of fractional integration", between=GAMMA_RANGE)
    p: float = setting(0.0, "Norm of p-leaders; 0 is ordinary leaders", between=(0, P_RANGE[1]))
    resamples: int = setting(0, "Bootstrap replicates to average; 0 is off", between=(0, 10_000))
    seed: int = setting(0, "Seed of the bootstrap")

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.p < P_RANGE[0]:
            raise SettingError(
                f"The setting p cannot be {self.p:g}. Give 0 for ordinary leaders, or a number "
                f"from {P_RANGE[0]:g} to {P_RANGE[1]:g}."
            )
        if self.resamples == 1:
            raise SettingError("The setting resamples cannot be 1. Give 0 for none, or at least 2.")

    @classmethod
    def recommended(cls) -> dict[str, Any]:
        # In this band EEG is often too rough for plain leaders, which need H above 0.
        return super().recommended() | {"gamma": 1.0}

    def fewest_samples(self, n_channels: int, octaves: tuple[int, int]) -> int:
        return minimum_samples(octaves=octaves, wavelet=self.wavelet)

    def last_octave(self, n_channels: int, n_times: int, octaves: tuple[int, int]) -> int:
        return fitted_octaves(n_times, octaves=octaves, wavelet=self.wavelet)[1]

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(feature, label) for feature in self.features for label in labels]

    def estimate(self, x: NDArray[np.float64], sfreq: float, **options: Any) -> LeaderResult:
        """With these settings, unless `options` for `estimate_quietly` say otherwise."""
        own: dict[str, Any] = {
            "octaves": options.get("octaves") or self.octaves_at(sfreq),
            "wavelet": self.wavelet,
            "weights": self.weights,
            "gamma": self.gamma,
            "p": self.p or None,
            "resamples": self.resamples,
            "seed": self.seed,
        }
        return estimate_quietly(x, **own | options)

    def _values(self, x: NDArray[np.float64], sfreq: float, **options: Any) -> NDArray[np.float64]:
        result = self.estimate(x, sfreq, **options)
        return np.stack([result.c1, result.c2, result.c3, result.h_min], axis=-1)

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        if not self.resamples:
            values = self._values(windows, sfreq)
            if self.masks and (hit := np.isnan(windows).any(axis=-1)).any():
                values[hit] = with_fewer_octaves(
                    lambda x, octaves: self._values(x, sfreq, octaves=octaves, skip_nan=True),
                    windows[hit],
                    fitted_octaves(
                        windows.shape[-1], octaves=self.octaves_at(sfreq), wavelet=self.wavelet
                    ),
                )
            return values.swapaxes(1, 2).reshape(len(windows), -1)
        # Replicates can outweigh the samples, so only one window's are held at a time.
        rows = np.empty((len(windows), len(self.features) * windows.shape[1]))
        for row, window in zip(rows, windows, strict=True):
            result = self.estimate(window, sfreq)
            assert result.bootstrap is not None
            replicates = result.bootstrap.c1, result.bootstrap.c2, result.bootstrap.c3
            row[:] = np.hstack([*(c.mean(axis=-1) for c in replicates), result.h_min])
        return rows
