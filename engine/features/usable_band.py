"""Where a recording's own filters end the frequencies that can be fitted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..stats.samples import median_over

Floats = NDArray[np.float64]

SMOOTHING_HZ = 5.0  # either way, which is wider than any rhythm, mains line or notch
LOWEST_HZ = 15.0
FALL_DB = 12.0  # in half an octave; a power law as steep as f⁻⁴ falls by 6
END_DB = 6.0
NYQUIST_SHARE = 0.9
LEAST_RATIO = 3.0  # of a band's ends, for it to hold two octaves


class Spectrum(NamedTuple):
    hz: Floats
    decibels: Floats  # NaN if no channel has any power


@dataclass(frozen=True)
class Usable:
    """The frequencies that show the signal: up to the top, less the mains' lines and notches."""

    top_hz: float = np.inf
    gaps: tuple[tuple[float, float], ...] = ()

    def __and__(self, other: "Usable") -> "Usable":
        return Usable(min(self.top_hz, other.top_hz), tuple(sorted({*self.gaps, *other.gaps})))


def pooled(spectra: Sequence[Spectrum]) -> Spectrum:
    """The median of several, as far as all reach."""
    hz = min(spectra, key=lambda spectrum: spectrum.hz[-1]).hz
    return Spectrum(hz, median_over(np.array([np.interp(hz, *s) for s in spectra]), axis=0))


def smoothed(spectrum: Spectrum) -> Floats:
    from scipy.ndimage import median_filter

    reach = round(SMOOTHING_HZ / spectrum.hz[1]) if len(spectrum.hz) > 1 else 0
    return np.asarray(median_filter(spectrum.decibels, 2 * reach + 1, mode="nearest"))


def usable_top(spectrum: Spectrum, nyquist: float, lowpass: float | None) -> float:
    """In Hz: the lowest of a steep roll-off, the stated low-pass, and nearly Nyquist."""
    return float(min(NYQUIST_SHARE * nyquist, lowpass or np.inf, _roll_off(spectrum)))


def _roll_off(spectrum: Spectrum) -> float:
    hz, level = spectrum.hz, smoothed(spectrum)
    highest_from_here = np.maximum.accumulate(level[::-1])[::-1]
    half_octave_on = np.minimum(hz.searchsorted(hz * 2**0.5), len(hz) - 1)
    starts = np.flatnonzero(
        (hz > LOWEST_HZ) & (level - highest_from_here[half_octave_on] > FALL_DB)
    )
    if not len(starts):
        return np.inf
    return float(hz[np.argmax((hz > hz[starts[0]]) & (level < level[starts[0]] - END_DB))])


def past_lowpass(high: float, lowpass: float) -> str:
    return (
        f"The fit reaches {high:.3g} Hz, past the recording's low-pass at {lowpass:g} Hz, "
        "so the exponents partly describe the filter. Lower the band to avoid that."
    )


def past_usable(high: float, top: float, whose: str) -> str:
    return (
        f"The fit reaches {high:.3g} Hz, but the usable band of {whose} ends at {top:.0f} Hz, so "
        "the exponents partly describe a filter. End the band below that."
    )
