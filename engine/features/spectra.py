"""Welch's spectra of windows, in which masked samples are skipped."""

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.fft import rfft

Floats = NDArray[np.float64]

_BATCH_SAMPLES = 2**16


def welch(rows: Floats, length: int) -> Floats:
    """Of rows × time: the power in each bin, from Hann segments that overlap by half.

    The bins of one row sum to its variance. Segments lie clear of NaN: in a shorter stretch they
    shrink, to half their length at most. A row without any is NaN.
    """
    power = _mean_power(rows, length, length)
    for row in np.flatnonzero(np.isnan(power[:, 0])):
        edges = np.flatnonzero(np.diff(np.isfinite(rows[row]), prepend=False, append=False))
        clear = [rows[row, a:b] for a, b in edges.reshape(-1, 2) if 2 * (b - a) >= length]
        if clear:
            found = [_mean_power(x[None], min(length, len(x)), length)[0] for x in clear]
            power[row] = np.average(found, axis=0, weights=[len(x) for x in clear])
    return power


def _mean_power(rows: Floats, length: int, n_bins: int) -> Floats:
    """A few segments at a time, so that they stay in the processor's cache."""
    taper, step = np.hanning(length + 1)[:-1], length - length // 2
    n_segments = (rows.shape[1] - length) // step + 1
    power, total = np.zeros((len(rows), n_bins // 2 + 1)), len(rows) * n_segments
    batch = np.empty((min(total, max(8, _BATCH_SAMPLES // n_bins)), length))
    samples = np.ascontiguousarray(rows, np.float64).view()
    samples.flags.writeable = False  # so that every input reaches the compiler as one type
    for first in range(0, total, max(1, len(batch))):
        segments = batch[: total - first]
        _cut(samples, first, n_segments, step, taper, segments)
        _add_squares(rfft(segments, n_bins).view(np.float64), first, n_segments, power)
    power *= 2 / (n_bins * np.sum(taper**2) * n_segments)
    return power


@njit(nogil=True, cache=True, fastmath={"reassoc"})
def _cut(rows: Floats, first: int, n_segments: int, step: int, taper: Floats, out: Floats) -> None:
    """Segments from the `first` on, counted through all rows, without their mean and tapered."""
    for n in range(len(out)):
        row, place = divmod(first + n, n_segments)
        segment, total = rows[row, place * step : place * step + len(taper)], 0.0
        for k in range(len(taper)):
            total += segment[k]
        _taper(segment, total / len(taper), taper, out[n])


@njit(nogil=True, cache=True, fastmath=False)
def _taper(segment: Floats, mean: float, taper: Floats, out: Floats) -> None:
    for k in range(len(taper)):
        out[k] = (segment[k] - mean) * taper[k]


@njit(nogil=True, cache=True)
def _add_squares(spectra: Floats, first: int, n_segments: int, power: Floats) -> None:
    for n in range(len(spectra)):
        spectrum, total = spectra[n], power[(first + n) // n_segments]
        for k in range(len(total)):
            total[k] += spectrum[2 * k] ** 2 + spectrum[2 * k + 1] ** 2
