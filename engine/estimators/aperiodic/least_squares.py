"""The two curves that are not straight, and a Levenberg-Marquardt fit of either within bounds."""

import math

import numpy as np
from numba import njit

from ..signals import Floats

# Not plain ints, for each of which numba would compile the fit again.
KNEE, GAUSSIANS = np.int64(0), np.int64(1)

_MOST_STEPS = 500
_SETTLED = 1e-9  # the share of the squared error that a step must remove to count
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 0.1, 1e-12, 1e12
_REACH = 8.0  # in SDs: beyond it a Gaussian is below rounding error
_LN10 = math.log(10)

compiled = njit(nogil=True, cache=True, error_model="numpy")


@compiled
def _knee_curve(hz: Floats, parameters: Floats, values: Floats, slopes: Floats) -> None:
    """offset - log10(k + f^exponent), and its derivatives by offset, asinh(k) and exponent.

    k may be 0 or many millions, and a fit that steps through k itself crawls.
    """
    offset, exponent = parameters[0], parameters[2]
    k, k_slope = math.sinh(parameters[1]), math.cosh(parameters[1])
    for n in range(len(hz)):
        log_hz = math.log(hz[n])
        rise = math.exp(exponent * log_hz)
        total = k + rise
        values[n] = offset - math.log10(total) if total > 0 else np.nan
        slopes[0, n] = 1.0
        slopes[1, n] = -k_slope / (_LN10 * total)
        slopes[2, n] = -rise * log_hz / (_LN10 * total)


@compiled
def gaussians(hz: Floats, parameters: Floats, values: Floats, slopes: Floats) -> None:
    """The sum over each centre, height and SD in turn, and its derivatives by them."""
    values[:] = 0.0
    for p in range(0, len(parameters), 3):
        centre, height, sharpness = parameters[p], parameters[p + 1], 1 / parameters[p + 2]
        by_centre, by_height, by_sd = slopes[p], slopes[p + 1], slopes[p + 2]
        for n in range(len(hz)):
            by_height[n] = _bell((hz[n] - centre) * sharpness)
        for n in range(len(hz)):
            z = (hz[n] - centre) * sharpness
            values[n] += height * by_height[n]
            by_centre[n] = height * by_height[n] * z * sharpness
            by_sd[n] = by_centre[n] * z


@njit(inline="always")
def _bell(z: float) -> float:
    """exp(-z² / 2) within 1e-11, as a 64th power of its series. `math.exp` would not vectorise."""
    x = -min(z * z, _REACH**2) / 128
    root = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    return root**64


@compiled
def fit_curve(
    curve: np.int64, hz: Floats, y: Floats, parameters: Floats, lowest: Floats, highest: Floats
) -> bool:
    """Moves `parameters` to the nearest least squares. False if they have not come to rest."""
    size = len(parameters)
    residuals, slopes = np.empty(len(hz)), np.empty((size, len(hz)))
    normal, work = np.empty((size, size)), np.empty((size, size))
    descent, step, trial, scale = np.empty(size), np.empty(size), np.empty(size), np.zeros(size)
    error = _squared_error(curve, hz, y, parameters, residuals, slopes)
    damping, moved = _FIRST_DAMPING, True
    for _ in range(_MOST_STEPS):
        if moved:
            _normal_equations(slopes, residuals, parameters, lowest, highest, normal, descent)
            for i in range(size):
                scale[i] = max(scale[i], normal[i, i], 1e-300)
        _solve(normal, descent, scale, damping, work, step)
        for i in range(size):
            trial[i] = min(max(parameters[i] + step[i], lowest[i]), highest[i])
        gain = error - _squared_error(curve, hz, y, trial, residuals, slopes)
        moved = gain >= 0
        if moved:
            for i in range(size):
                parameters[i] = trial[i]
            if gain <= _SETTLED * error:
                return True
            error -= gain
        damping = max(damping / 3, _LEAST_DAMPING) if moved else damping * 4
        if damping > _MOST_DAMPING:
            return math.isfinite(error)
    return False


@compiled
def _squared_error(
    curve: np.int64, hz: Floats, y: Floats, parameters: Floats, residuals: Floats, slopes: Floats
) -> float:
    if curve == KNEE:
        _knee_curve(hz, parameters, residuals, slopes)
    else:
        gaussians(hz, parameters, residuals, slopes)
    total = 0.0
    for n in range(len(y)):
        residuals[n] = y[n] - residuals[n]
        total += residuals[n] ** 2
    return total


@njit(nogil=True, cache=True, fastmath={"reassoc"})
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for n in range(len(a)):
        total += a[n] * b[n]
    return total


@compiled
def _normal_equations(
    slopes: Floats,
    residuals: Floats,
    parameters: Floats,
    lowest: Floats,
    highest: Floats,
    normal: Floats,
    descent: Floats,
) -> None:
    """The lower triangle. A parameter that presses against its bound takes no part."""
    for i in range(len(parameters)):
        descent[i] = _dot(slopes[i], residuals)
        if parameters[i] == (highest[i] if descent[i] > 0 else lowest[i]):
            descent[i] = 0.0
            slopes[i, :] = 0.0
        for j in range(i + 1):
            normal[i, j] = _dot(slopes[i], slopes[j])


@compiled
def _solve(
    normal: Floats, descent: Floats, scale: Floats, damping: float, factor: Floats, step: Floats
) -> None:
    """(normal + damping × diag(scale)) step = descent, by Cholesky's method."""
    size = len(step)
    for i in range(size):
        for j in range(i + 1):
            rest = normal[i, j]
            for k in range(j):
                rest -= factor[i, k] * factor[j, k]
            factor[i, j] = rest / factor[j, j] if j < i else np.sqrt(rest + damping * scale[i])
        rest = descent[i]
        for k in range(i):
            rest -= factor[i, k] * step[k]
        step[i] = rest / factor[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            step[i] -= factor[k, i] * step[k]
        step[i] /= factor[i, i]
