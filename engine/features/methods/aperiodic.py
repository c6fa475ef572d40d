"""The aperiodic exponent of each window's spectrum, and its strongest peak, as features."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np
import scipy  # which loads its slow parts on first use
from numpy.typing import NDArray

from ...errors import InputError
from ...estimators.aperiodic.estimator import BAND, AperiodicResult, aperiodic, fitted_frequencies
from ...settings import setting
from ..method import Column, Estimate, Method
from ..spectra import welch
from ..usable_band import NYQUIST_SHARE, Usable, past_lowpass

Floats = NDArray[np.float64]

SEGMENT_S, SHORT_SEGMENT_S = 2.0, 1.0
SHORT_WINDOW_S = 8.0


@dataclass(frozen=True, kw_only=True)
class Aperiodic(Method):
    """By Welch's method: Hann segments of 2 s, or of 1 s in windows under 8 s."""

    name = "aperiodic"
    title = "Aperiodic exponent"
    version = 1
    fits_spectrum = True
    features: ClassVar = {
        "aperiodic_exponent": "Aperiodic exponent",
        "aperiodic_offset": "Aperiodic offset",
        "peak_hz": "Peak frequency",
        "peak_height": "Peak height",
    }
    estimates = (
        Estimate("aperiodic_exponent", "Aperiodic exponent", ("aperiodic_exponent",), "exponent"),
        Estimate("aperiodic_offset", "Aperiodic offset", ("aperiodic_offset",), "log₁₀ µV²/Hz"),
    )

    band: tuple[float, float] | None = setting(
        None,
        "Frequencies to fit over; by default 1 to 40, within the usable band",
        unit="Hz",
        between=(0.001, 1e5),
    )
    max_peaks: int = setting(3, "Most peaks that are set aside", between=(0, 20))
    peak_width: tuple[float, float] = setting(
        (1.0, 12.0), "Narrowest and widest peak", unit="Hz", between=(0.01, 1e4)
    )
    min_peak_height: float = setting(0.1, "Lowest peak, in log₁₀ power", between=(0, 100))
    knee: bool = setting(False, "Let the spectrum level off towards low frequencies")
    exclude: tuple[float, float] | None = setting(
        None, "Frequencies to leave out, besides the mains", unit="Hz", between=(0, 1e5)
    )

    usable: Usable = field(default_factory=Usable)

    @classmethod
    def over(cls, band: tuple[float, float]) -> dict[str, Any]:
        return {"band": band}

    @property
    def follows_usable_band(self) -> bool:
        return self.band is None or super().follows_usable_band

    def cut_to(self, top: float, rates: Sequence[float]) -> Self:
        return replace(self, band=_below(self.band or BAND, top))

    def within(self, usable: Usable) -> Self:
        return replace(self, usable=self.usable & usable)

    @property
    def fitted_band(self) -> tuple[float, float]:
        band = self.band or BAND
        return _below(band, self.usable.top_hz) if self.follows_usable_band else band

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """What is left out of the band."""
        low, high = self.fitted_band
        every = [*self.usable.gaps, *filter(None, [self.exclude])]
        return [gap for gap in every if gap[0] <= high and low <= gap[1]]

    def identity(self) -> list[Any]:
        return [*super().identity(), self.fitted_band, self.gaps]

    def highest_hz(self, sfreq: float) -> float:
        share = NYQUIST_SHARE if self.follows_usable_band else 1.0
        return min(self.fitted_band[1], share * sfreq / 2)

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        hz = scipy.fft.rfftfreq(_segment(self.n_times(sfreq), sfreq), 1 / sfreq)
        top = self.highest_hz(sfreq)
        fitted_frequencies(hz[hz <= top], self.fitted_band, self.gaps)
        return [past_lowpass(top, lowpass)] if lowpass is not None and top > lowpass else []

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(feature, label) for feature in self.features for label in labels]

    def spectra(self, windows: Floats, sfreq: float) -> tuple[Floats, Floats]:
        """The frequencies below Nyquist's, and windows × channels × those in µV²/Hz."""
        length = _segment(windows.shape[-1], sfreq)
        n_bins = (length + 1) // 2
        power = np.array([welch(window, length, n_bins) for window in windows])
        return np.arange(n_bins) * sfreq / length, power * (length / sfreq)

    def estimate(self, hz: Floats, density: Floats, sfreq: float) -> AperiodicResult:
        return aperiodic(
            hz,
            density,
            band=(self.fitted_band[0], self.highest_hz(sfreq)),
            max_peaks=self.max_peaks,
            peak_width=self.peak_width,
            min_peak_height=self.min_peak_height,
            knee=self.knee,
            exclude=self.gaps,
        )

    def compute(self, windows: Floats, sfreq: float) -> Floats:
        fit = self.estimate(*self.spectra(windows, sfreq), sfreq)
        peak = fit.peaks[:, :, 0] if self.max_peaks else np.full((*fit.offset.shape, 3), np.nan)
        return np.hstack([fit.exponent, fit.offset, peak[..., 0], peak[..., 1]])


def _segment(n_times: int, sfreq: float) -> int:
    seconds = SHORT_SEGMENT_S if n_times < round(SHORT_WINDOW_S * sfreq) else SEGMENT_S
    return max(1, min(n_times, round(seconds * sfreq)))


def _below(band: tuple[float, float], top: float) -> tuple[float, float]:
    low, high = band
    if top < low + 1:
        raise InputError(
            f"The usable band ends at {top:.3g} Hz, which leaves nothing to fit from {low:g} Hz. "
            "Set a lower band, or use recordings with a wider filter."
        )
    return low, high if high <= top else math.floor(10 * top) / 10
