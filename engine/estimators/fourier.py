"""Squared Fourier coefficients of many short segments, a signal to each lane of a vector.

At these lengths a library's FFT takes three times as long, since it cannot use wide vectors and
must hand over every coefficient. The scheme is Stockham's (Van Loan 1992, Computational Frameworks
for the Fast Fourier Transform, sections 1.7 and 4.6). Even and odd samples serve as the real and
imaginary parts of a transform of half the length.
"""

from functools import lru_cache

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .lanes import interleave
from .signals import Floats
from .vectors import LANES, Vector, load, splat, store

_Complex = tuple[Vector, Vector]

_BATCH_SAMPLES = 2**16
_LONGEST = 2**15  # beyond it, the lanes do not stay in the processor's cache


def summed_squares(rows: Floats, taper: Floats, step: int, n_fft: int, n_bins: int) -> Floats:
    """Rows × bins: |FFT|², summed over segments that are `step` apart, centred and tapered."""
    radices = _radices(n_fft)
    if radices is None:
        return _from_numpy(rows, taper, step, n_fft, n_bins)
    samples = np.require(rows, np.float64, ["C", "A"]).view()
    samples.flags.writeable = False  # so that every input reaches the compiler as one type
    power = np.empty((len(rows), n_bins))
    _all_rows(samples, taper, step, radices, _roots(n_fft), power)
    return power


@lru_cache
def _radices(n_fft: int) -> NDArray[np.intp] | None:
    """The factors of half the length, if all are small."""
    rest, factors = n_fft // 2, []
    for radix in (4, 5, 2, 3):
        while rest > 1 and rest % radix == 0:
            rest //= radix
            factors.append(radix)
    return (
        np.array(factors, np.intp) if rest == 1 and n_fft % 2 == 0 and n_fft <= _LONGEST else None
    )


@lru_cache
def _roots(n_fft: int) -> NDArray[np.complex128]:
    return np.exp(-2j * np.pi * np.arange(n_fft) / n_fft)


def _from_numpy(rows: Floats, taper: Floats, step: int, n_fft: int, n_bins: int) -> Floats:
    segments = np.lib.stride_tricks.sliding_window_view(rows, len(taper), axis=1)[:, ::step]
    power, at_once = np.zeros((len(rows), n_bins)), max(1, _BATCH_SAMPLES // n_fft)
    with np.errstate(invalid="ignore", over="ignore"):
        for first in range(0, segments.shape[1], at_once):
            some = np.array(segments[:, first : first + at_once], np.float64, order="C")
            some -= some.mean(axis=-1, keepdims=True)
            spectra = np.fft.rfft(some * taper, n_fft)[..., :n_bins]
            power += (spectra.real**2 + spectra.imag**2).sum(axis=1)
    return power


@njit(nogil=True, cache=True)
def _all_rows(
    rows: Floats,
    taper: Floats,
    step: int,
    radices: NDArray[np.intp],
    roots: NDArray[np.complex128],
    power: Floats,
) -> None:
    x, y = np.empty((1, len(roots), LANES)), np.empty((1, len(roots), LANES))
    sums = np.empty((power.shape[1], LANES))
    for first in range(0, len(rows), LANES):
        sums[:] = 0.0
        for start in range(0, rows.shape[1] - len(taper) + 1, step):
            interleave(rows[first : first + LANES, start : start + len(taper)], x[:, : len(taper)])
            _centre_and_taper(x, taper)
            stride = 1
            for radix in radices:
                if radix == 4:
                    _pass_of_four(x, y, stride, roots)
                elif radix == 5:
                    _pass_of_five(x, y, stride, roots)
                else:
                    _any_pass(x, y, radix, stride, roots)
                x, y, stride = y, x, stride * radix
            _add_squares(x, roots, sums)
        for lane in range(min(LANES, len(rows) - first)):
            for k in range(len(sums)):
                power[first + lane, k] = sums[k, lane]


@njit(nogil=True, cache=True)
def _centre_and_taper(x: Floats, taper: Floats) -> None:
    total = splat(0.0)
    for t in range(len(taper)):
        total = total + load(x, t * LANES)
    mean = total / splat(len(taper))
    for t in range(len(taper)):
        store(x, t * LANES, (load(x, t * LANES) - mean) * splat(taper[t]))
    x[:, len(taper) :] = 0.0


@njit(nogil=True, cache=True)
def _get(x: Floats, n: int) -> _Complex:
    return load(x, 2 * n * LANES), load(x, (2 * n + 1) * LANES)


@njit(nogil=True, cache=True)
def _put(x: Floats, n: int, z: _Complex) -> None:
    store(x, 2 * n * LANES, z[0])
    store(x, (2 * n + 1) * LANES, z[1])


@njit(nogil=True, cache=True)
def _times(z: _Complex, root: complex) -> _Complex:
    real, imag = splat(root.real), splat(root.imag)
    return z[0] * real - z[1] * imag, z[0] * imag + z[1] * real


@njit(nogil=True, cache=True)
def _sum_and_difference(a: _Complex, b: _Complex) -> tuple[_Complex, _Complex]:
    return (a[0] + b[0], a[1] + b[1]), (a[0] - b[0], a[1] - b[1])


@njit(nogil=True, cache=True)
def _pass_of_four(x: Floats, y: Floats, stride: int, roots: NDArray[np.complex128]) -> None:
    part = len(roots) // 8
    for p in range(0, part, stride):
        once, twice, thrice = roots[2 * p], roots[4 * p], roots[6 * p]
        for n in range(p, p + stride):
            a, b = _sum_and_difference(_get(x, n), _get(x, n + 2 * part))
            c, d = _sum_and_difference(_get(x, n + part), _get(x, n + 3 * part))
            first, third = _sum_and_difference(a, c)
            at = n + 3 * p
            _put(y, at, first)
            _put(y, at + stride, _times((b[0] + d[1], b[1] - d[0]), once))
            _put(y, at + 2 * stride, _times(third, twice))
            _put(y, at + 3 * stride, _times((b[0] - d[1], b[1] + d[0]), thrice))


@njit(nogil=True, cache=True)
def _mix(a: _Complex, weight_a: float, b: _Complex, weight_b: float) -> _Complex:
    u, v = splat(weight_a), splat(weight_b)
    return a[0] * u + b[0] * v, a[1] * u + b[1] * v


@njit(nogil=True, cache=True)
def _pass_of_five(x: Floats, y: Floats, stride: int, roots: NDArray[np.complex128]) -> None:
    part = len(roots) // 10
    for p in range(0, part, stride):
        for n in range(p, p + stride):
            first, at = _get(x, n), n + 4 * p
            a, b = _sum_and_difference(_get(x, n + part), _get(x, n + 4 * part))
            c, d = _sum_and_difference(_get(x, n + 2 * part), _get(x, n + 3 * part))
            _put(y, at, (first[0] + a[0] + c[0], first[1] + a[1] + c[1]))
            for k in range(1, 3):  # outputs k and 5 - k differ in one sign
                near, far = roots[2 * k * part], roots[4 * k * part]
                even, odd = _mix(a, near.real, c, far.real), _mix(b, near.imag, d, far.imag)
                real, imag = first[0] + even[0], first[1] + even[1]
                rising, falling = (real - odd[1], imag + odd[0]), (real + odd[1], imag - odd[0])
                _put(y, at + k * stride, _times(rising, roots[2 * k * p]))
                _put(y, at + (5 - k) * stride, _times(falling, roots[2 * (5 - k) * p]))


@njit(nogil=True, cache=True)
def _any_pass(x: Floats, y: Floats, radix: int, stride: int, roots: NDArray[np.complex128]) -> None:
    part = len(roots) // (2 * radix)
    for p in range(0, part, stride):
        for k in range(radix):
            for n in range(p, p + stride):
                turn, total = 0, _get(x, n)
                for j in range(1, radix):
                    turn += k - (radix if turn + k >= radix else 0)
                    term = _times(_get(x, n + j * part), roots[2 * turn * part])
                    total = total[0] + term[0], total[1] + term[1]
                _put(y, n + (radix - 1) * p + k * stride, _times(total, roots[2 * k * p]))


@njit(nogil=True, cache=True)
def _add_squares(x: Floats, roots: NDArray[np.complex128], sums: Floats) -> None:
    """Each coefficient of the real signal comes from two of the half-length transform."""
    half = len(roots) // 2
    for k in range(len(sums)):
        a, b = _get(x, k if k < half else 0), _get(x, half - k if k else 0)
        odd = _times((a[1] + b[1], b[0] - a[0]), roots[k])
        real, imag = a[0] + b[0] + odd[0], a[1] - b[1] + odd[1]
        store(sums, k * LANES, load(sums, k * LANES) + (real * real + imag * imag) * splat(0.25))
