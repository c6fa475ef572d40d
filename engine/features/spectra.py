"""Welch's spectra of windows, in which masked samples are skipped."""

import numpy as np
from numpy.typing import NDArray

from ..estimators.fourier import summed_squares

Floats = NDArray[np.float64]


def welch(rows: Floats, length: int, n_bins: int | None = None) -> Floats:
    """Of rows × time: the power in the first `n_bins`, from Hann segments that overlap by half.

    All bins of one row sum to its variance. Segments lie clear of NaN: in a shorter stretch they
    shrink, to half their length at most. A row without any is NaN.
    """
    n_bins = min(n_bins or length, length // 2 + 1)
    power = _mean_power(rows, length, length, n_bins)
    for row in np.flatnonzero(np.isnan(power[:, 0])):
        edges = np.flatnonzero(np.diff(np.isfinite(rows[row]), prepend=False, append=False))
        clear = [rows[row, a:b] for a, b in edges.reshape(-1, 2) if 2 * (b - a) >= length]
        if clear:
            found = [_mean_power(x[None], min(length, len(x)), length, n_bins)[0] for x in clear]
            power[row] = np.average(found, axis=0, weights=[len(x) for x in clear])
    return power


def _mean_power(rows: Floats, length: int, n_fft: int, n_bins: int) -> Floats:
    taper, step = np.hanning(length + 1)[:-1], length - length // 2
    n_segments = (rows.shape[1] - length) // step + 1
    power = summed_squares(rows, taper, step, n_fft, n_bins)
    power *= 2 / (n_fft * np.sum(taper**2) * n_segments)
    return power
