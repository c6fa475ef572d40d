"""Random processes whose exponents are known."""

from numbers import Real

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

    >>> import fractaleeg as fe
    >>> sources = fe.simulate.ofbm([0.3, 0.7], n_times=2**14, seed=1)
    >>> fe.higuchi(sources).dimension.round(1).tolist()  # 2 - h
    [1.7, 1.3]
    """
    exponents = _numbers(h)
    if exponents.ndim != 1 or not exponents.size or not np.all((exponents > 0) & (exponents < 1)):
        raise SettingError(f"h is {h!r}. Give one or more exponents strictly between 0 and 1.")
    rng = _generator(n_times, seed)
    m = len(exponents)
    matrix = np.eye(m) if mixing is None else _numbers(mixing)
    if matrix.shape != (m, m) or not np.isfinite(matrix).all():
        raise SettingError(
            f"mixing is {mixing!r}. Give a {m} × {m} matrix of finite numbers, with a column for "
            "each exponent."
        )
    sources = np.array([_noise(exponent, int(n_times), rng).cumsum() for exponent in exponents])
    mixed: NDArray[np.float64] = matrix @ sources
    return mixed


def fgn(h: float, *, n_times: int, seed: int | None = None) -> NDArray[np.float64]:
    """Fractional Gaussian noise of unit variance: the increments of `fbm`.

    >>> import fractaleeg as fe
    >>> noise = fe.simulate.fgn(0.75, n_times=2**16, seed=1)
    >>> print(f"{(noise[1:] * noise[:-1]).mean():.1f}")  # 2 ** (2 * h - 1) - 1
    0.4
    """
    return _noise(_fraction("h", h), n_times, _generator(n_times, seed))


def fbm(h: float, *, n_times: int, seed: int | None = None) -> NDArray[np.float64]:
    """Fractional Brownian motion with exponent `h`: c1 = h, c2 = 0, and dimension 2 - h.

    >>> import fractaleeg as fe
    >>> path = fe.simulate.fbm(0.5, n_times=2**16, seed=1)
    >>> print(f"{(path[4:] - path[:-4]).std():.1f}")  # 4 ** h
    2.0
    """
    return fgn(h, n_times=n_times, seed=seed).cumsum()


def modulated_fbm(
    h: float, *, factors: ArrayLike, n_times: int, seed: int | None = None
) -> NDArray[np.float64]:
    """Separate windows of fractional Brownian motion on the unit interval, each times its factor.

    The variance changes from window to window and the exponent does not (França 2020). The result
    has the shape (len(factors), n_times).

    >>> import fractaleeg as fe
    >>> windows = fe.simulate.modulated_fbm(0.7, factors=[1, 10], n_times=2**14, seed=1)
    >>> fe.higuchi(windows).dimension.round(1).tolist()  # 2 - h, whatever the factor
    [1.3, 1.3]
    """
    gains, rng = _numbers(factors), _generator(n_times, seed)
    if gains.ndim != 1 or not np.isfinite(gains).all():
        raise SettingError(f"factors is {factors!r}. Give one finite number for each window.")
    normals = rng.standard_normal((len(gains), 2 * n_times, 2)).view(np.complex128)[..., 0]
    return gains[:, None] * unit_paths(_fraction("h", h), normals)[:, :n_times]


def unit_paths(h: float, normals: NDArray[np.complex128]) -> NDArray[np.float64]:
    """The n + 1 values that França's generator makes of 2n complex normals."""
    n = normals.shape[-1] // 2
    covariance = _autocovariance(h, n)
    spectrum = np.fft.fft(np.concatenate([covariance, covariance[-2:0:-1]])).real / (2 * n)
    noise = np.fft.fft(np.sqrt(np.maximum(spectrum, 0.0)) * normals).real
    paths: NDArray[np.float64] = n**-h * noise[..., : n + 1].cumsum(axis=-1)
    return paths


def pmodel(p: float, *, levels: int, seed: int | None = None) -> NDArray[np.float64]:
    """A binomial cascade of 2**levels values with mean 1: tau(q) = -log2(p**q + (1 - p)**q).

    Each box hands the share `p` of its mass to one of its halves, chosen at random.

    >>> import fractaleeg as fe
    >>> sorted(fe.simulate.pmodel(0.25, levels=2, seed=1).tolist())
    [0.25, 0.75, 0.75, 2.25]
    """
    if not isinstance(levels, int | np.integer) or not 1 <= levels <= 30:
        raise SettingError(f"levels is {levels!r}. Use a whole number from 1 to 30.")
    p, rng = _fraction("p", p), _generator(1, seed)
    density = np.ones(1)
    for _ in range(levels):
        left = rng.choice([p, 1 - p], len(density))
        density = 2 * np.column_stack([left * density, (1 - left) * density]).ravel()
    return density


def mrw(
    h: float, *, intermittency: float, n_times: int, seed: int | None = None
) -> NDArray[np.float64]:
    """A multifractal random walk: summed `fgn` with a log-correlated amplitude.

    For h above 1/2 + `intermittency`, c1 = h + intermittency / 2 and c2 = -intermittency.

    >>> import fractaleeg as fe
    >>> walk = fe.simulate.mrw(0.7, intermittency=0.1, n_times=2**16, seed=1)
    >>> print(f"{fe.wavelet_leaders(walk).c2:.1f}")
    -0.1
    """
    rng = _generator(n_times, seed)
    noise = _noise(_fraction("h", h), n_times, rng)
    lags = np.arange(n_times + 1)
    covariance = _fraction("intermittency", intermittency) * np.log(
        np.maximum(n_times / (lags + 1), 1)
    )
    return np.cumsum(noise * np.exp(_stationary(covariance, rng) - covariance[0]))


def phase_randomised(x: NDArray[np.float64], *, n: int, seed: int) -> NDArray[np.float64]:
    """`n` signals with the power spectrum of `x` and random phases: linear, and so monofractal.

    The line between the ends is set aside first, or their jump would spread over all frequencies.
    """
    line = np.linspace(x[0], x[-1], len(x))
    spectrum = np.fft.rfft(x - line)
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, (n, len(spectrum)))
    phases[:, [0, -1] if len(x) % 2 == 0 else [0]] = 0
    surrogates: NDArray[np.float64] = np.fft.irfft(spectrum * np.exp(1j * phases), len(x)) + line
    return surrogates


def _fraction(name: str, value: float) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise SettingError(f"{name} is {value!r}. Give a number strictly between 0 and 1.")
    return float(value)


def _generator(n_times: int, seed: int | None) -> np.random.Generator:
    if not isinstance(n_times, int | np.integer) or n_times < 1:
        raise SettingError(f"n_times is {n_times!r}. Use a whole number from 1 upwards.")
    if seed is not None and (not isinstance(seed, int | np.integer) or seed < 0):
        raise SettingError(f"seed is {seed!r}. Use a whole number from 0 upwards, or None.")
    return np.random.default_rng(seed)


def _numbers(values: ArrayLike) -> NDArray[np.float64]:
    """`values` as an array, or NaN for the caller to refuse if they make none."""
    try:
        return np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        return np.array([np.nan])


def _noise(h: float, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
    return _stationary(_autocovariance(h, n), rng)


def _stationary(covariance: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.float64]:
    """n values for lags 0..n: white noise on a circle of 2n points, given the right spectrum."""
    n = len(covariance) - 1
    spectrum = np.fft.rfft(np.concatenate([covariance, covariance[-2:0:-1]])).real
    # The spectrum is positive for these covariances, but rounding can take a tiny value below zero.
    gain = np.sqrt(np.maximum(spectrum, 0.0))
    return np.fft.irfft(gain * np.fft.rfft(rng.standard_normal(2 * n)))[:n]


def _autocovariance(h: float, n: int) -> NDArray[np.float64]:
    """((k + 1)^2H - 2 k^2H + (k - 1)^2H) / 2 for k = 0..n, arranged not to cancel at long lags."""
    lags = np.arange(2, n + 1, dtype=np.float64)
    curvature = np.expm1(2 * h * np.log1p(1 / lags)) + np.expm1(2 * h * np.log1p(-1 / lags))
    return np.concatenate([[1.0, 2 ** (2 * h - 1) - 1], lags ** (2 * h) * curvature / 2])
