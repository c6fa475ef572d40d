"""The features that only the forecast study uses (Gadhoumi et al. 2015)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...estimators.state_similarity import BANDS_HZ, bands_at, energy_entropy
from ...settings import setting
from ..method import Column, Method, window_setting
from .band_power import BandPower, log_band_powers

POWER_BANDS_HZ = ((0.5, 4), (4, 8), (8, 14), (15, 30), (30, 58), (80, 250), (250, 450))


@dataclass(frozen=True, kw_only=True)
class _ShortWindows(Method):
    features: ClassVar = {}
    estimates = ()

    window: float = window_setting(2.0)

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        return []


@dataclass(frozen=True, kw_only=True)
class EnergyEntropy(_ShortWindows):
    name = "energy_entropy"
    title = "Wavelet energy and entropy"
    version = 1

    band: int = setting(0, "The one band to compute; 0 is all", between=(0, len(BANDS_HZ)))

    @property
    def _bands(self) -> Sequence[int]:
        return [self.band] if self.band else range(1, len(BANDS_HZ) + 1)

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        if lowpass is None or lowpass >= (top := bands_at(sfreq)[-1][1]):
            return []
        return [
            f"State similarity reaches {top:.3g} Hz, past the recording's low-pass at "
            f"{lowpass:g} Hz, so its upper bands hold little but noise."
        ]

    def columns(self, labels: Sequence[str]) -> list[Column]:
        names = [f"{kind}_{band}" for band in self._bands for kind in ("log_energy", "entropy")]
        return [Column(name, label) for name in names for label in labels]

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        found = energy_entropy(windows, sfreq, [bands_at(sfreq)[n - 1] for n in self._bands])
        return np.moveaxis(found, 1, -1).reshape(len(windows), -1)


@dataclass(frozen=True, kw_only=True)
class PowerBands(_ShortWindows):
    """log10 of µV² in the paper's seven bands. NaN in those that the rate does not reach."""

    name = "power_bands"
    title = "Power in seven bands"
    version = 1

    def wrapped(self) -> tuple[Method, ...]:
        return (BandPower(),)

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(f"power_{low:g}", label) for low, _ in POWER_BANDS_HZ for label in labels]

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        # Channels take the place of windows, since that axis is the one that is looped over.
        power = log_band_powers(windows.swapaxes(0, 1), sfreq, POWER_BANDS_HZ)
        return power.reshape(windows.shape[1], -1, len(windows)).T.reshape(len(windows), -1)
