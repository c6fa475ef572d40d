"""Long-range correlations in the amplitude of a rhythm.

Linkenkaer-Hansen et al. (2001), Journal of Neuroscience 21; the steps are those of Hardstone et al.
(2012), Frontiers in Physiology 3.
"""

import math
from numbers import Real

import numpy as np
import scipy  # which loads its slow parts on first use
from numpy.typing import ArrayLike, NDArray

from ..errors import SettingError
from .fluctuation.estimator import DfaResult, dfa
from .lanes import Batch, require_length
from .signals import Floats, as_range

__all__ = ["envelope_dfa"]

BAND, SCALES = (8.0, 13.0), (2.0, 20.0)
FEWEST_BOXES = 5  # of the longest scale
LEAST_RATIO = 2.0  # of the longest scale to the shortest
STEADY = "The envelope does not fluctuate."

_CYCLES = 2  # of the band's lower edge, in the filter
_SIZES_A_DECADE = 10
# A filter that passes B Hz correlates the envelope over 1 / B seconds. On white noise, that raises
# the exponent by about _BIAS / (B × the geometric mean of the scales).
_BIAS, _MOST_BIAS = 1.5, 0.04


def envelope_dfa(
    x: ArrayLike,
    sfreq: float,
    *,
    band: tuple[float, float] = BAND,
    scales: tuple[float, float] = SCALES,
) -> DfaResult:
    """DFA of a rhythm's amplitude envelope (Linkenkaer-Hansen et al. 2001).

    White noise gives 0.5, and an amplitude that remembers its past gives more, up to about 1.

    Parameters
    ----------
    x
        Samples of shape (..., time), in any unit, and five times as long as the longest scale.
    sfreq
        The sampling rate in Hz.
    band
        The rhythm, in Hz. Its FIR filter is two cycles of the lower edge long.
    scales
        The shortest and longest box, in seconds. The filter itself correlates short boxes, so the
        shortest is raised until white noise gives 0.5 within about 0.04. Of the default, that cuts
        the theta and delta bands. The result's `sizes` are the boxes that were fitted, in samples.

    Raises
    ------
    InputError
        If `x` is not an array of real numbers, or is too short for the scales.
    SettingError
        If an option is out of range, or the filter spoils nearly all of the scales.

    Examples
    --------
    >>> import fractaleeg as fe
    >>> noise = fe.simulate.fgn(0.5, n_times=2**18, seed=1)
    >>> print(f"{fe.envelope_dfa(noise, 128, band=(13, 30)).alpha:.1f}")
    0.5
    """
    batch = Batch(x)
    taps = _band_pass(sfreq, band)
    shortest, longest = as_range("scales", scales, "seconds")
    sizes = _sizes(shortest, longest, sfreq, _bandwidth(taps) * sfreq)
    least = max(round(FEWEST_BOXES * longest * sfreq), len(taps) + sizes[-1])
    require_length(batch.n_times, least, f"a scale of {longest:g} s", " or shorter scales")
    n_fft = scipy.fft.next_fast_len(batch.n_times)
    # Twice the positive frequencies, without the negative ones, are the analytic signal.
    response = 2 * scipy.fft.rfft(taps, n_fft)[:, None]
    alpha, logs = np.empty(batch.size), np.empty((batch.size, len(sizes)))
    for rows, lanes, _ in batch.chunks():
        analytic = scipy.fft.ifft(scipy.fft.rfft(lanes, n_fft, axis=1) * response, n_fft, axis=1)
        # Only where the whole filter lies on the signal.
        envelopes = np.abs(analytic[:, len(taps) - 1 : batch.n_times]).swapaxes(1, 2)
        found, n_rows = dfa(envelopes, sizes=sizes), rows.stop - rows.start
        alpha[rows] = found.alpha.ravel()[:n_rows]
        logs[rows] = found.log_fluctuations.reshape(-1, len(sizes))[:n_rows]
    logs += np.log(batch.unit)[:, None]
    return DfaResult(
        alpha=batch.shaped(alpha),
        sizes=sizes,
        log_fluctuations=batch.shaped(logs),
        reason=batch.reason({STEADY: np.isnan(alpha)}),
    )


def _band_pass(sfreq: float, band: tuple[float, float]) -> Floats:
    """The taps of a Hamming-windowed filter."""
    from scipy.signal import firwin  # slow to import

    if not (isinstance(sfreq, Real) and 0 < sfreq < math.inf):
        raise SettingError(f"sfreq is {sfreq!r}. Give the sampling rate in Hz.")
    low, high = as_range("band", band, "Hz")
    if high >= sfreq / 2:
        raise SettingError(
            f"The band {low:g}–{high:g} Hz does not exist at a rate of {sfreq:g} Hz. End it below "
            f"{sfreq / 2:g} Hz."
        )
    n_taps = 2 * round(_CYCLES * sfreq / low / 2) + 1
    return np.asarray(firwin(n_taps, (low, high), pass_zero=False, fs=sfreq))


def _bandwidth(taps: Floats) -> float:
    """What the filter passes, as a share of the rate. A short filter passes more than its band."""
    power = np.abs(scipy.fft.rfft(taps, 4 * len(taps))) ** 2
    return float(power.sum() ** 2 / (power**2).sum() / (4 * len(taps)))


def _sizes(shortest: float, longest: float, sfreq: float, passed_hz: float) -> NDArray[np.int64]:
    if longest < LEAST_RATIO * shortest:
        raise SettingError(
            f"The scales {shortest:g}–{longest:g} s are too close for a slope. Make the longest "
            "at least twice the shortest."
        )
    least_middle = _BIAS / (_MOST_BIAS * passed_hz)
    shortest = max(shortest, least_middle**2 / longest)
    if longest < LEAST_RATIO * shortest:
        needed = math.ceil(math.sqrt(LEAST_RATIO) * least_middle)
        raise SettingError(
            f"Up to {longest:g} s, the envelope of this band shows its filter more than the "
            f"signal. Let the scales reach {needed} s, in a window of {FEWEST_BOXES * needed} s or "
            "more, or choose a higher or wider band."
        )
    n_sizes = 1 + round(_SIZES_A_DECADE * math.log10(longest / shortest))
    return np.unique(np.round(sfreq * np.geomspace(shortest, longest, n_sizes)).astype(np.int64))
