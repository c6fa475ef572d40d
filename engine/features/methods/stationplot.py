"""The geometry of the StationPlot's hull as a feature (Pratiher et al. 2018)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...estimators.stationplot import StationPlotResult, minimum_samples, stationplot
from ...settings import setting
from ..method import Column, Estimate, Method, window_setting


@dataclass(frozen=True, kw_only=True)
class StationPlot(Method):
    name = "stationplot"
    title = "StationPlot"
    version = 1
    features: ClassVar = {
        "area": "Hull area",
        "perimeter": "Hull perimeter",
        "circularity": "Hull circularity",
        "aspect_ratio": "Aspect ratio",
    }
    estimates = (
        Estimate("area", "Hull area", ("area",), "µV² (in 3-D µV³)"),
        Estimate("perimeter", "Hull perimeter", ("perimeter",), "µV (in 3-D µV²)"),
        Estimate("circularity", "Hull circularity", ("circularity",), "circularity"),
        Estimate("aspect_ratio", "Aspect ratio", ("aspect_ratio",), "ratio"),
    )

    window: float = window_setting(23.6)
    order: int = setting(0, "Order of differencing", between=(0, 10))
    dimensions: int = setting(2, "Dimensions of the plot", between=(2, 3))

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        if self.n_times(sfreq) < (least := minimum_samples(self.order, self.dimensions)):
            raise InputError(f"A window of {self.length} has under {least} samples. Lengthen it.")
        return []

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(feature, label) for feature in self.features for label in labels]

    def estimate(self, x: NDArray[np.float64], sfreq: float) -> StationPlotResult:
        return stationplot(x, order=self.order, dimensions=self.dimensions)

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        result = self.estimate(windows, sfreq)
        return np.hstack([getattr(result, feature) for feature in self.features])
