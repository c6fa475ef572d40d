"""Welch's spectra of windows, in which masked samples are skipped."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import rfft

Floats = NDArray[np.float64]


def welch(rows: Floats, length: int) -> Floats:
    """Of rows × time: the power in each bin, from Hann segments that overlap by half.

    The bins of one row sum to its variance. Segments lie clear of NaN: in a shorter stretch they
    shrink, to half their length at most. A row without any is NaN.
    """
    power = _mean_power(_segments(rows, length), length)
    for row in np.flatnonzero(np.isnan(power[:, 0])):
        edges = np.flatnonzero(np.diff(np.isfinite(rows[row]), prepend=False, append=False))
        clear = [rows[row, a:b] for a, b in edges.reshape(-1, 2) if 2 * (b - a) >= length]
        if clear:
            found = [_mean_power(_segments(x, min(length, len(x))), length) for x in clear]
            power[row] = np.average(found, axis=0, weights=[len(x) for x in clear])
    return power


def _segments(x: Floats, length: int) -> Floats:
    return np.lib.stride_tricks.sliding_window_view(x, length, axis=-1)[
        ..., :: length - length // 2, :
    ]


def _mean_power(segments: Floats, n_bins: int) -> Floats:
    taper = np.hanning(segments.shape[-1] + 1)[:-1]
    with np.errstate(invalid="ignore"):
        segments = segments - segments.mean(axis=-1, keepdims=True)
    segments *= taper
    spectra = rfft(segments, n_bins).view(np.float64)
    squares = np.einsum("...sf,...sf->...f", spectra, spectra)
    scale = 2 / (n_bins * np.sum(taper**2) * segments.shape[-2])
    return np.asarray(scale * (squares[..., ::2] + squares[..., 1::2]))
