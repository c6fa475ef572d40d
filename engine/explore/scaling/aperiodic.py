"""One window's spectrum as a power law with peaks, which the Scaling page sets beside H."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...features.methods.aperiodic import Aperiodic
from ...features.usable_band import Usable
from ...stats.samples import mean_over
from ...wording import count, listing

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Curves:
    """Over the fitted band, in µV²/Hz."""

    hz: Floats
    density: Floats  # of several channels, the geometric mean
    power_law: Floats
    model: Floats  # with the peaks
    exponent: float
    peaks_hz: Floats  # the highest first


@dataclass(frozen=True)
class AperiodicReading:
    words: str  # the result, or why there is none
    curves: Curves | None = None


def read_aperiodic(
    x: Floats, sfreq: float, preset: str, usable: Usable, h: Floats | None
) -> AperiodicReading:
    """Of channels × time, as the feature method would. `h` is each channel's wavelet H."""
    method = Aperiodic.from_values({"preset": preset}).within(usable)
    hz, (densities,) = method.spectra(x[None], sfreq)
    density = 10 ** mean_over(np.log10(np.where(densities > 0, densities, np.nan)), axis=0)
    try:
        fit = method.estimate(hz, density, sfreq)
    except InputError as error:
        return AperiodicReading(f"There is no aperiodic fit. {error}")
    if reason := fit.reason.item():
        return AperiodicReading(f"There is no aperiodic fit. {reason}")
    inside = (method.fitted_band[0] <= hz) & (hz <= method.highest_hz(sfreq))
    hz, peaks = hz[inside], fit.peaks[np.isfinite(fit.peaks[:, 0])]
    power_law = 10**fit.offset / hz**fit.exponent
    bumps = sum(height * np.exp(-2 * ((hz - at) / width) ** 2) for at, height, width in peaks)
    curves = Curves(
        hz, density[inside], power_law, power_law * 10**bumps, float(fit.exponent), peaks[:, 0]
    )
    return AperiodicReading(_words(curves, float(fit.r_squared), h), curves)


def _words(curves: Curves, r_squared: float, h: Floats | None) -> str:
    peaks = "no peak"
    if len(curves.peaks_hz):
        places = listing(f"{hz:.1f}" for hz in np.sort(curves.peaks_hz))
        peaks = f"{count(len(curves.peaks_hz), 'peak')} at {places} Hz"
    words = (
        f"Over {curves.hz[0]:.3g}–{curves.hz[-1]:.3g} Hz the aperiodic exponent is "
        f"{curves.exponent:z.2f}, with {peaks} (R² = {r_squared:.2f}). That corresponds to "
        f"H = {(curves.exponent - 1) / 2:z.2f}"
    )
    if h is not None and np.isfinite(h).any():
        words += f"; the wavelet method, which keeps the peaks in, gives {np.nanmean(h):z.2f}"
    return f"{words}.".replace(" -", " −")
