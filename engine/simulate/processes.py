"""Random processes whose exponents are known."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import SettingError


def ofbm(
    h: ArrayLike, *, n_times: int, mixing: ArrayLike | None = None, seed: int | None = None
) -> NDArray[np.float64]:
    """Independent fractional Brownian motions, one for each exponent in `h`, then mixed.

    Each source is sampled at times 1 to `n_times` and has increments of unit variance, drawn
    exactly by circulant embedding (Davies and Harte 1987). The result is ``mixing @ sources``, of
    shape (len(h), n_times): the operator fractional Brownian motion of Lucas et al. (2023).
    """
    exponents = _numbers(h)
    if exponents.ndim != 1 or not exponents.size or not np.all((exponents > 0) & (exponents < 1)):
        raise SettingError(f"h is {h!r}. Give one or more exponents strictly between 0 and 1.")
    if not isinstance(n_times, int | np.integer) or n_times < 1:
        raise SettingError(f"n_times is {n_times!r}. Use a whole number from 1 upwards.")
    if seed is not None and (not isinstance(seed, int | np.integer) or seed < 0):
        raise SettingError(f"seed is {seed!r}. Use a whole number from 0 upwards, or None.")
    m = len(exponents)
    matrix = np.eye(m) if mixing is None else _numbers(mixing)
    if matrix.shape != (m, m) or not np.isfinite(matrix).all():
        raise SettingError(
            f"mixing is {mixing!r}. Give a {m} × {m} matrix of finite numbers, with a column for "
            "each exponent."
        )
    rng = np.random.default_rng(seed)
    sources = np.array([_noise(exponent, int(n_times), rng).cumsum() for exponent in exponents])
    mixed: NDArray[np.float64] = matrix @ sources
    return mixed


def _numbers(values: ArrayLike) -> NDArray[np.float64]:
    """`values` as an array, or NaN for the caller to refuse if they make none."""
    try:
        return np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        return np.array([np.nan])


def _noise(h: float, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """Fractional Gaussian noise: white noise on a circle of 2n points, given the right spectrum."""
    covariance = _autocovariance(h, n)
    spectrum = np.fft.rfft(np.concatenate([covariance, covariance[-2:0:-1]])).real
    # The spectrum is positive for every H, but rounding can take a tiny value below zero.
    gain = np.sqrt(np.maximum(spectrum, 0.0))
    return np.fft.irfft(gain * np.fft.rfft(rng.standard_normal(2 * n)))[:n]


def _autocovariance(h: float, n: int) -> NDArray[np.float64]:
    """((k + 1)^2H - 2 k^2H + (k - 1)^2H) / 2 for k = 0..n, arranged not to cancel at long lags."""
    lags = np.arange(2, n + 1, dtype=np.float64)
    curvature = np.expm1(2 * h * np.log1p(1 / lags)) + np.expm1(2 * h * np.log1p(-1 / lags))
    return np.concatenate([[1.0, 2 ** (2 * h - 1) - 1], lags ** (2 * h) * curvature / 2])
