"""The exponent of a power spectrum, with its peaks set aside.

Donoghue et al. (2020), "Parameterizing neural power spectra into periodic and aperiodic
components", Nature Neuroscience 23.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...errors import InputError, SettingError
from ...wording import count
from ..signals import Floats, as_numbers, as_range, first_trouble, whole_number
from .kernel import Options, fit_spectra

__all__ = ["AperiodicResult", "aperiodic"]

BAND = (1.0, 40.0)
FEWEST_FREQUENCIES = 5

NOT_FINITE = "The spectrum holds NaN or infinity."
NO_POWER = "The power is zero or negative in the band: the signal is flat, or these are decibels."
UNSETTLED = "The fit of the knee does not settle. Fit without a knee, or over a wider band."
NO_KNEE = "The spectrum does not level off towards low frequencies, so it has no knee."

_CHUNK_VALUES = 2**12


@dataclass(frozen=True, eq=False)
class AperiodicResult:
    """log10 power as offset - log10(k + f^exponent), plus P peaks. Leading axes are the batch."""

    exponent: Floats
    """(...): positive where power falls with frequency."""
    offset: Floats
    """(...): in log10 of the power's unit. Without a knee, the line's value at 1 Hz."""
    knee_hz: Floats
    """(...): k^(1 / exponent), where the spectrum bends. NaN unless a knee was fitted and found."""
    peaks: Floats
    """(..., P, 3): each Gaussian's centre in Hz, height in log10 power and width (2 SD) in Hz.

    The highest comes first, and rows without a peak are NaN.
    """
    r_squared: Floats
    """(...): the share of the variance in log power that the whole model explains."""
    reason: NDArray[np.str_]
    """(...): why the exponent, or a knee that was asked for, is NaN; "" where neither is."""


def aperiodic(
    freqs: ArrayLike,
    power: ArrayLike,
    *,
    band: tuple[float, float] = BAND,
    max_peaks: int = 3,
    peak_width: tuple[float, float] = (1, 12),
    min_peak_height: float = 0.1,
    knee: bool = False,
    exclude: Sequence[tuple[float, float]] = (),
) -> AperiodicResult:
    """The power law under a spectrum's peaks (Donoghue et al. 2020), as in fooof and specparam.

    White noise gives 0, and fractional Brownian motion 2H + 1.

    Parameters
    ----------
    freqs
        Ascending frequencies in Hz.
    power
        Spectra of shape (..., frequency), in any linear unit: not in decibels.
    band
        The lowest and highest frequency to fit, in Hz. End it below any low-pass filter.
    max_peaks
        The most peaks to look for. With 0, the fit is plain least squares.
    peak_width
        The narrowest and widest peak, as twice its SD in Hz.
    min_peak_height
        How far a peak must rise above the power law to be tried, in log10 power.
    knee
        Let the power law level off towards low frequencies.
    exclude
        Ranges in Hz to leave out, such as ``[(48, 52)]`` for the mains.

    Raises
    ------
    InputError
        If the arrays are not real numbers, do not match, or have under five frequencies to fit.
    SettingError
        If an option is out of range.

    Examples
    --------
    >>> import fractaleeg as fe
    >>> import numpy as np
    >>> freqs = np.arange(1, 40.5, 0.5)
    >>> alpha = 0.8 * np.exp(-0.5 * (freqs - 10) ** 2)
    >>> fit = fe.aperiodic(freqs, 10**alpha / freqs**1.5)
    >>> print(f"{fit.exponent:.1f}", fit.peaks[0].round(1).tolist())
    1.5 [10.0, 0.8, 2.0]
    """
    hz, spectra = _as_spectra(freqs, power)
    max_peaks = whole_number("max_peaks", max_peaks, least=0)
    narrowest, widest = as_range("peak_width", peak_width, "Hz")
    if not (isinstance(min_peak_height, Real) and min_peak_height >= 0):
        raise SettingError(f"min_peak_height is {min_peak_height!r}. Use a number from 0 upwards.")
    options = Options(bool(knee), float(min_peak_height), narrowest / 2, widest / 2)
    fitted = fitted_frequencies(hz, band, exclude)

    shape, size = spectra.shape[:-1], prod(spectra.shape[:-1])
    backgrounds, peaks = np.full((size, 3), np.nan), np.full((size, max_peaks, 3), np.nan)
    r_squared, finite, positive = np.empty(size), np.empty(size, bool), np.empty(size, bool)
    for rows, block in _chunks(spectra, fitted):
        finite[rows], positive[rows] = np.isfinite(block).all(axis=1), (block > 0).all(axis=1)
        block[~(finite[rows] & positive[rows])] = np.nan
        logs, errors = np.log10(block), np.full(len(block), np.nan)
        fit_spectra(hz[fitted], logs, options, backgrounds[rows], peaks[rows], errors)
        peaks[rows] = _highest_first(peaks[rows])
        totals = np.where(np.ptp(logs, axis=1) > 0, logs.var(axis=1) * logs.shape[1], np.nan)
        r_squared[rows] = 1 - errors / totals

    offset, k, exponent = backgrounds.T
    with np.errstate(all="ignore"):
        knee_hz = np.where((k > 0) & (exponent > 0), k ** (1 / exponent), np.nan)
    troubles = {
        NOT_FINITE: ~finite,
        NO_POWER: ~positive,
        UNSETTLED: np.isnan(exponent),
        NO_KNEE: np.isnan(knee_hz) & options.knee,
    }
    return AperiodicResult(
        exponent=exponent.reshape(shape),
        offset=offset.reshape(shape),
        knee_hz=knee_hz.reshape(shape),
        peaks=peaks.reshape(*shape, max_peaks, 3),
        r_squared=r_squared.reshape(shape),
        reason=first_trouble(troubles).reshape(shape),
    )


def fitted_frequencies(
    hz: Floats, band: tuple[float, float], exclude: Sequence[tuple[float, float]]
) -> NDArray[np.bool_]:
    """Which of `hz` a fit uses."""
    low, high = as_range("band", band, "Hz", from_zero=True)
    fitted = (hz > 0) & (low <= hz) & (hz <= high)
    try:
        gaps = [as_range("exclude", gap, "Hz", from_zero=True) for gap in exclude]
    except (SettingError, TypeError):
        raise SettingError(
            f"exclude is {exclude!r}. List ranges in Hz, the lower end first, such as [(48, 52)]."
        ) from None
    for start, stop in gaps:
        fitted &= (hz < start) | (stop < hz)
    if fitted.sum() < FEWEST_FREQUENCIES:
        raise InputError(
            f"The spectrum has {count(int(fitted.sum()), 'sample')} to fit within {low:g}–{high:g} "
            f"Hz, and a fit takes at least {FEWEST_FREQUENCIES} samples. Use a longer window for "
            "the spectrum, or a wider band."
        )
    return fitted


def _as_spectra(freqs: ArrayLike, power: ArrayLike) -> tuple[Floats, NDArray[Any]]:
    hz = as_numbers(freqs, "frequency").astype(np.float64)
    spectra = as_numbers(power, "frequency")
    if hz.ndim != 1 or not np.isfinite(hz).all() or (np.diff(hz) <= 0).any():
        raise InputError(
            "freqs is not one row of ascending numbers. Pass the frequencies in Hz first, and "
            "then the power."
        )
    if spectra.shape[-1] != len(hz):
        raise InputError(
            f"There are {len(hz):,} frequencies, but the power has the shape {spectra.shape}. "
            "Make frequency its last axis."
        )
    return hz, spectra


def _chunks(spectra: NDArray[Any], fitted: NDArray[np.bool_]) -> Iterator[tuple[slice, Floats]]:
    """Some spectra's numbers in C order, and a copy of what is fitted of them."""
    spectra = np.atleast_2d(spectra)
    size, step = prod(spectra.shape[:-1]), max(1, _CHUNK_VALUES // len(fitted))
    for first in range(0, size, step):
        rows = slice(first, min(first + step, size))
        block = spectra[np.unravel_index(np.arange(rows.start, rows.stop), spectra.shape[:-1])]
        yield rows, np.ascontiguousarray(block[:, fitted], np.float64)


def _highest_first(peaks: Floats) -> Floats:
    """With widths for SDs, and without those that the fit has flattened."""
    peaks = np.where(peaks[..., 1:2] > 0, peaks * [1, 1, 2], np.nan)
    return np.take_along_axis(peaks, np.argsort(-peaks[..., 1:2], axis=1), axis=1)
