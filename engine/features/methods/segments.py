"""Everything that the classifier knows of a segment: each feature's median over the channels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...settings import setting
from ...stats.samples import median_over
from ..method import Column, Method, window_setting
from .chhabra_jensen import ChhabraJensen
from .fluctuation import Dfa
from .higuchi import Higuchi
from .leaders import Leaders
from .line_length import LineLength
from .moments import Moments
from .stationplot import StationPlot
from .wavelet_energy import WaveletEnergy

ORDERS = (0, 1, 2)
HULL = {
    f"{feature}_{order}": f"Log {title.lower()}, order {order}"
    for order in ORDERS
    for feature, title in StationPlot.features.items()
}
PLAIN = {"sd": "Log SD", "line_length": "Log line length"}
_SCALING: dict[Method, tuple[str, ...]] = {
    Leaders(): ("c1", "c2"),
    ChhabraJensen(): ("width", "height"),
    Dfa(): ("dfa_alpha",),
    Higuchi(): ("higuchi_dimension",),
    WaveletEnergy(): tuple(WaveletEnergy.features),
}
# At scalp rates the leaders' band is the finest octaves, so the paper's own octaves join it.
_COARSE = Leaders(octaves=(3, 7))
SCALING = {name: method.features[name] for method, names in _SCALING.items() for name in names}
SCALING |= {f"{name}_coarse": f"{Leaders.features[name]}, octaves 3–7" for name in ("c1", "c2")}


def band_pass_setting() -> Any:
    text = "Band-pass each segment first (zero-phase Butterworth, order 4); by default none"
    return setting(None, text, unit="Hz", between=(0.01, 1e5))


@dataclass(frozen=True, kw_only=True)
class Segments(Method):
    """Each estimator has its own defaults. One that the length or rate rules out gives NaN."""

    name = "segments"
    title = "Segment features"
    version = 1
    features: ClassVar = HULL | PLAIN | SCALING
    estimates = ()

    window: float = window_setting(23.6)
    band: tuple[float, float] | None = band_pass_setting()

    def wrapped(self) -> tuple[Method, ...]:
        return StationPlot(), Moments(), LineLength(), *_SCALING, _COARSE

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        if self.band and self.band[1] >= sfreq / 2:
            raise InputError(
                f"At {sfreq:g} Hz a band-pass must end below {sfreq / 2:g} Hz. Lower the band."
            )
        return StationPlot(order=ORDERS[-1], **self.grid).check(n_channels, sfreq, lowpass)

    def filtered(self, x: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        """A channel's segment that holds a masked sample becomes all NaN."""
        if not self.band:
            return x
        from scipy.signal import butter, sosfiltfilt  # slow to import

        sections = butter(4, self.band, "bandpass", fs=sfreq, output="sos")
        padding = min(x.shape[-1] - 1, round(sfreq / self.band[0]))
        return np.asarray(sosfiltfilt(sections, x, padtype="even", padlen=padding))

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(feature, "median") for feature in self.features]

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        windows = self.filtered(windows, sfreq)

        def of(method: Method, features: Sequence[str]) -> NDArray[np.float64]:
            try:
                values = replace(method, clean=self.clean).compute(windows, sfreq)
            except InputError:
                return np.full((len(windows), len(features), windows.shape[1]), np.nan)
            values = values.reshape(len(windows), len(method.features), -1)
            return values[:, [list(method.features).index(name) for name in features]]

        positive = [of(StationPlot(order=order), list(StationPlot.features)) for order in ORDERS]
        positive += [of(Moments(), ["sd"]), of(LineLength(), ["line_length"])]
        scaling = [
            of(method, names) for method, names in (*_SCALING.items(), (_COARSE, ("c1", "c2")))
        ]
        return median_over(np.hstack([np.log(np.hstack(positive)), *scaling]), axis=-1)
