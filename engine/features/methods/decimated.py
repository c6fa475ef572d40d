"""The multifractal width as a slower amplifier would have given it, for the sweep study."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...settings import setting
from ..method import Column, Method
from .chhabra_jensen import ChhabraJensen
from .line_length import LineLength


@dataclass(frozen=True, kw_only=True)
class DecimatedWidth(Method):
    """`epoch` counts the recording's own samples, before they are thinned."""

    name = "decimated_width"
    title = "Width at a lower rate"
    version = 1
    features: ClassVar = {}
    estimates = ()

    divisor: int = setting(1, "The rate is divided by this", between=(1, 64))
    min_r2: float = setting(0.9, "Least R² of a q that is kept", between=(0, 1))

    def wrapped(self) -> tuple[Method, ...]:
        return ChhabraJensen(), LineLength()

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        return []

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(feature, label) for feature in ("width", "line_length") for label in labels]

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        from scipy.signal import resample_poly  # slow to import, and only needed here

        thinned = resample_poly(windows, 1, self.divisor, axis=-1, padtype="line")
        method = ChhabraJensen(epoch=thinned.shape[-1], min_r2=self.min_r2)
        width = method.estimate(thinned, sfreq / self.divisor).width
        return np.hstack(
            [width, LineLength(clean=self.clean).compute(thinned, sfreq / self.divisor)]
        )
