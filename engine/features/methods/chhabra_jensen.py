"""The width and height of the Chhabra-Jensen spectrum as features (França et al. 2018)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...estimators.chhabra_jensen import ChhabraJensenResult, chhabra_jensen
from ...estimators.lanes import require_length
from ...settings import setting
from ...wording import count
from ..method import Column, Estimate, Method, epoch_setting


@dataclass(frozen=True, kw_only=True)
class ChhabraJensen(Method):
    name = "chhabra_jensen"
    title = "Chhabra-Jensen spectrum"
    version = 1
    features: ClassVar = {
        "width": "Spectrum width",
        "height": "Spectrum height",
        "width_all": "Spectrum width, every q",
        "height_all": "Spectrum height, every q",
        "n_kept": "Orders q kept",
    }
    estimates = (
        Estimate("width", "Spectrum width", ("width",), "Δα"),
        Estimate("height", "Spectrum height", ("height",), "Δf"),
    )

    epoch: int = epoch_setting(1024)
    sigmoid: float = setting(1.0, "Slope of the sigmoid over the z-scores", between=(0.001, 100))
    min_r2: float = setting(0.9, "Least R² of the fits of an order that is kept", between=(0, 1))
    scales: tuple[int, int] | None = setting(
        None,
        "First and last log2 of the number of boxes; by default from 2 to boxes of about 4 samples",
        between=(0, 24),
    )
    q_max: int = setting(15, "Orders q run from minus this to this", between=(1, 50))
    box: float | None = setting(
        None, "About the shortest box, unless scales are given", unit="s", between=(1e-5, 3600)
    )

    @classmethod
    def over(cls, band: tuple[float, float]) -> dict[str, Any]:
        return {"box": round(1 / band[1], 5)}

    def scales_for(self, n_times: int, sfreq: float) -> tuple[int, int]:
        finest = n_times.bit_length() - 1
        if self.scales is None:
            require_length(n_times, 32, "the Chhabra-Jensen spectrum")
            if self.box is None:
                return 2, finest - 2
            return 2, min(max(3, round(math.log2(n_times / sfreq / self.box))), finest - 1)
        first, last = self.scales
        require_length(n_times, 2 ** (first + 1), f"a fit from scale {first}", " or lower scales")
        return first, min(last, finest)

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        n_times = self.n_times(sfreq)
        last = self.scales_for(n_times, sfreq)[1]
        notes = []
        if self.scales and last < self.scales[1]:
            notes.append(
                f"Scales are fitted up to {last}, not {self.scales[1]}: {count(n_times, 'sample')} "
                "fill no more boxes. A longer window restores the full range."
            )
        if spare := n_times % 2**last:
            notes.append(
                f"Each window of {count(n_times, 'sample')} is cropped to its first "
                f"{n_times - spare:,}, so that it divides into {2**last:,} equal boxes. An epoch "
                "that is a power of two uses every sample."
            )
        return notes

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(feature, label) for feature in self.features for label in labels]

    def estimate(self, x: NDArray[np.float64], sfreq: float) -> ChhabraJensenResult:
        n_times = x.shape[-1]
        scales = self.scales_for(n_times, sfreq)
        return chhabra_jensen(
            x[..., : n_times - n_times % 2 ** scales[1]],
            sigmoid=self.sigmoid,
            min_r2=self.min_r2,
            q=np.arange(-self.q_max, self.q_max + 1),
            scales=scales,
        )

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        result = self.estimate(windows, sfreq)
        n_kept = np.where(np.isnan(result.width_all), np.nan, result.n_kept)
        return np.hstack([result.width, result.height, result.width_all, result.height_all, n_kept])
