"""Wavelet energy and entropy, and how near they come to the state before a seizure.

Gadhoumi et al. (2015) name these measures without their formulas. What follows is our own reading,
not the authors' code.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy  # which loads its slow parts on first use
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]

BANDS_HZ = ((50.0, 150.0), (150.0, 250.0), (250.0, 350.0), (350.0, 450.0))
FULL_RATE_HZ = 1000.0
N_CENTRES = 16
LEAST_RESPONSE = 0.002
FEWEST_POINTS = 256
BATCH = 32  # windows at a time, so that their transforms stay in the processor's cache
DISK_QUANTILE = 0.85


def bands_at(sfreq: float) -> list[tuple[float, float]]:
    """Under 1 kHz the bands shrink with the rate."""
    scale = min(1.0, sfreq / FULL_RATE_HZ)
    return [(low * scale, high * scale) for low, high in BANDS_HZ]


class _Filter(NamedTuple):
    bins: slice
    response: NDArray[np.float32]
    n_points: int


@lru_cache(maxsize=32)
def _filters(n_padded: int, sfreq: float, band: tuple[float, float]) -> list[_Filter]:
    """Morse wavelets. A modulus is smooth, so each is sampled only as finely as its bins need."""
    low, high = band
    hz = np.arange(n_padded // 2) * sfreq / n_padded
    filters = []
    for centre in low * (high / low) ** ((np.arange(N_CENTRES) + 0.5) / N_CENTRES):
        u = hz / centre
        response = 2 * u**20 * np.exp(20 / 3 * (1 - u**3))
        first, last = np.flatnonzero(response >= min(LEAST_RESPONSE, response.max()))[[0, -1]]
        wanted = max(FEWEST_POINTS, 2 * (last + 1 - first))
        n_points = min(n_padded, 4 * scipy.fft.next_fast_len(-(-wanted // 4), real=True))
        bins = slice(first, last + 1)
        scaled = response[bins] * n_points / n_padded
        filters.append(_Filter(bins, scaled.astype(np.float32), n_points))
    return filters


def energy_entropy(x: Floats, sfreq: float, bands: list[tuple[float, float]]) -> Floats:
    """ln E and entropy, as … × bands × 2. Time is the last axis. A flat window gives NaN."""
    rows, half = x.reshape(-1, x.shape[-1]), x.shape[-1] // 2
    n_padded = rows.shape[1] + 2 * half
    energies = np.empty((len(rows), len(bands), N_CENTRES))
    for first in range(0, len(rows), BATCH):
        batch = rows[first : first + BATCH]
        centred = batch - batch.mean(axis=1, keepdims=True)
        # Scaled to 1, so that no unit can overflow single precision.
        size = np.where(np.ptp(batch, axis=1) > 0, np.abs(centred).max(axis=1), np.nan)[:, None]
        spectra = scipy.fft.rfft(
            np.pad((centred / size).astype(np.float32), ((0, 0), (half, half)), "reflect")
        )
        for place, band in enumerate(bands):
            found = energies[first : first + BATCH, place]
            for n, (bins, response, n_points) in enumerate(_filters(n_padded, sfreq, band)):
                shifted = np.zeros((len(batch), n_points), np.complex64)
                np.multiply(spectra[:, bins], response, out=shifted[:, : len(response)])
                margin = round(n_points * half / n_padded)
                found[:, n] = _sums_of_maxima(scipy.fft.ifft(shifted, overwrite_x=True), margin)
            found *= size**2
    total = energies.sum(axis=-1, keepdims=True)
    total[~(total > 0)] = np.nan
    shares = energies / total
    entropy = -np.sum(shares * np.log(np.where(shares > 0, shares, 1)), axis=-1) / np.log(N_CENTRES)
    return np.stack([np.log(total[..., 0]), entropy], axis=-1).reshape(*x.shape[:-1], -1, 2)


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def _sums_of_maxima(transforms: NDArray[np.complex64], margin: int) -> NDArray[np.float32]:
    """Of the squared modulus in each row, without the padding at both ends."""
    n = transforms.shape[1] - 2 * margin
    sums, power = np.empty(len(transforms), np.float32), np.empty(n, np.float32)
    for row in range(len(transforms)):
        w = transforms[row, margin:]
        for t in range(n):
            power[t] = w[t].real * w[t].real + w[t].imag * w[t].imag
        here, after, total = power[1:], power[2:], np.float32(0)
        for t in range(n - 2):
            total += here[t] * np.float32((here[t] > power[t]) & (here[t] >= after[t]))
        sums[row] = total
    return sums


class Disk(NamedTuple):
    """The reference state, in a plane whose axes are measured in interictal SDs."""

    centre: Floats  # … × 2, in the points' own units
    scale: Floats  # … × 2
    radius: Floats

    def distances(self, points: Floats) -> Floats:
        return np.asarray(np.hypot(*np.moveaxis((points - self.centre) / self.scale, -1, 0)))


def reference_disk(before_seizures: Floats, interictal: Floats) -> Disk:
    """From points as windows × … × 2. It is NaN wherever either has too few."""
    scale = np.ma.masked_invalid(interictal).std(axis=0, ddof=1).filled(np.nan)
    centre = np.ma.masked_invalid(before_seizures).mean(axis=0).filled(np.nan)
    disk = Disk(centre, np.where(scale > 0, scale, np.nan), np.zeros(()))
    distances = disk.distances(before_seizures)
    none = np.isnan(distances).all(axis=0)
    radius = np.nanquantile(np.where(none, 0.0, distances), DISK_QUANTILE, axis=0)
    return disk._replace(radius=np.where(none, np.nan, radius))


def similarity(
    points: Floats, disk: Disk, first: NDArray[np.intp], stop: NDArray[np.intp], window_s: float
) -> Floats:
    """Distance, inclusion and persistence of each run of points `first:stop`, as runs × … × 3."""
    shape = points.shape[1:-1]
    offsets = ((points - disk.centre) / disk.scale).reshape(len(points), -1, 2)
    radius = np.broadcast_to(disk.radius, shape).flatten().astype(float)
    found: Floats = _similarity(offsets, radius, first, stop, window_s)
    return found.reshape(len(first), *shape, 3)


@njit(nogil=True, cache=True)
def _similarity(
    offsets: Floats, radius: Floats, first: NDArray[np.intp], stop: NDArray[np.intp], step: float
) -> Floats:
    found = np.full((len(first), len(radius), 3), np.nan)
    for run in range(len(first)):
        for column in range(len(radius)):
            sum_x = sum_y = 0.0
            n = inside = streak = longest = 0
            for row in range(first[run], stop[run]):
                x, y = offsets[row, column, 0], offsets[row, column, 1]
                if np.isfinite(x + y):
                    sum_x, sum_y, n = sum_x + x, sum_y + y, n + 1
                streak = streak + 1 if x * x + y * y <= radius[column] ** 2 else 0
                inside, longest = inside + (streak > 0), max(longest, streak)
            if n:
                found[run, column, 0] = np.hypot(sum_x, sum_y) / n
                found[run, column, 1] = inside / (stop[run] - first[run])
                found[run, column, 2] = longest * step
    return found
