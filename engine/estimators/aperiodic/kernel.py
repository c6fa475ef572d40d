"""The steps of Donoghue et al. (2020), for one spectrum after another.

`y` is log10 power. A `background` is the aperiodic part: offset, k and exponent. A peak is a row
of centre, height and SD.
"""

import math
from typing import NamedTuple

import numpy as np

from ..signals import Floats
from .least_squares import GAUSSIANS, KNEE, compiled, fit_curve, gaussians

_THRESHOLD = 2.0  # SDs of the flattened spectrum, which a peak must exceed
_FWHM = 2.355  # and the next three: in SDs of a peak
_EDGE, _OVERLAP, _LEEWAY = 1.0, 0.75, 3.0
_ROUNDING = 1e-12


class Options(NamedTuple):
    knee: bool
    least_height: float
    least_sd: float
    most_sd: float


@compiled
def fit_spectra(
    hz: Floats, logs: Floats, options: Options, backgrounds: Floats, peaks: Floats, errors: Floats
) -> None:
    """Fills a row of the last three for each of `logs`, unless its fit fails.

    An error is the sum of the whole model's squared residuals.
    """
    log_hz, background = np.log10(hz), np.empty(3)
    rest, bumps = np.empty(len(hz)), np.empty(len(hz))
    slopes = np.empty((3 * peaks.shape[1], len(hz)))
    for row in range(len(logs)):
        y = logs[row]
        if math.isnan(y[0]):
            continue
        _fit_under_peaks(hz, log_hz, y, options.knee, background)
        _subtract(hz, log_hz, y, background, rest)
        guesses = _plausible(hz, _guess_peaks(hz, rest.copy(), options, peaks.shape[1]))
        found = _fit_peaks(hz, rest, guesses, options)
        gaussians(hz, found, bumps, slopes)
        for n in range(len(hz)):
            rest[n] = y[n] - bumps[n]
        if not _fit_background(hz, log_hz, rest, options.knee, background):
            continue
        _subtract(hz, log_hz, rest, background, rest)
        errors[row] = 0.0
        for n in range(len(hz)):
            errors[row] += rest[n] ** 2
        for n in range(3):
            backgrounds[row, n] = background[n]
        for n in range(len(found)):
            peaks[row, n // 3, n % 3] = found[n]


@compiled
def _fit_background(hz: Floats, log_hz: Floats, y: Floats, knee: bool, background: Floats) -> bool:
    """A straight line, from which a knee then starts."""
    centre, mean, spread, product = log_hz.mean(), y.mean(), 0.0, 0.0
    for n in range(len(y)):
        spread += (log_hz[n] - centre) ** 2
        product += (log_hz[n] - centre) * (y[n] - mean)
    slope = product / spread
    background[0], background[1], background[2] = mean - slope * centre, 0.0, -slope
    if not knee:
        return True
    settled: bool = fit_curve(KNEE, hz, y, background, np.full(3, -np.inf), np.full(3, np.inf))
    background[1] = math.sinh(background[1])
    return settled


@compiled
def _subtract(hz: Floats, log_hz: Floats, y: Floats, background: Floats, rest: Floats) -> None:
    offset, k, exponent = background[0], background[1], background[2]
    for n in range(len(y)):
        fall = np.log10(k + hz[n] ** exponent) if k else exponent * log_hz[n]
        rest[n] = y[n] - offset + fall


@compiled
def _fit_under_peaks(hz: Floats, log_hz: Floats, y: Floats, knee: bool, background: Floats) -> None:
    """To all points, and again to those that do not rise above that fit."""
    _fit_background(hz, log_hz, y, knee, background)
    rest, below, size = np.empty(len(y)), np.empty((3, len(y))), 0
    _subtract(hz, log_hz, y, background, rest)
    for n in range(len(y)):
        if rest[n] <= _ROUNDING:
            below[0, size], below[1, size], below[2, size] = hz[n], log_hz[n], y[n]
            size += 1
    if size >= 2 + knee:
        _fit_background(below[0, :size], below[1, :size], below[2, :size], knee, background)


@compiled
def _guess_peaks(hz: Floats, rest: Floats, options: Options, most: int) -> Floats:
    """The highest first. Each is subtracted from `rest`."""
    guesses = np.empty((most, 3))
    for p in range(most):
        top = rest.argmax()
        centre, height = hz[top], rest[top]
        if not height > max(options.least_height, _THRESHOLD * rest.std(), _ROUNDING):
            return guesses[:p]
        to_half = np.inf
        # Not the lowest frequency, which tapers and high-pass filters pull down: with it, broad
        # delta power would pass for narrow peaks, and the exponents would part from fooof's.
        for n in range(1, len(hz)):
            if rest[n] <= height / 2:
                to_half = min(to_half, abs(hz[n] - centre))
        sd = min(max(2 * to_half / _FWHM, options.least_sd), options.most_sd)
        guesses[p, 0], guesses[p, 1], guesses[p, 2] = centre, height, sd
        for n in range(len(hz)):
            rest[n] -= height * math.exp(-0.5 * ((hz[n] - centre) / sd) ** 2)
    return guesses


@compiled
def _plausible(hz: Floats, guesses: Floats) -> Floats:
    """In one row, those that are clear of both ends and of every higher guess that is."""
    kept, size = np.empty(guesses.size), 0
    inside = np.empty(len(guesses), np.bool_)
    for p in range(len(guesses)):
        centre, sd = guesses[p, 0], guesses[p, 2]
        clear = inside[p] = min(centre - hz[0], hz[-1] - centre) > _EDGE * sd
        for higher in range(p):
            apart = abs(centre - guesses[higher, 0]) >= _OVERLAP * (sd + guesses[higher, 2])
            clear = clear and (apart or not inside[higher])
        if clear:
            kept[size], kept[size + 1], kept[size + 2] = centre, guesses[p, 1], sd
            size += 3
    return kept[:size]


@compiled
def _fit_peaks(hz: Floats, rest: Floats, peaks: Floats, options: Options) -> Floats:
    """In place. They are bounded, so where they are slow to settle the last step serves."""
    lowest, highest = np.empty(len(peaks)), np.empty(len(peaks))
    for p in range(0, len(peaks), 3):
        centre, leeway = peaks[p], _LEEWAY * peaks[p + 2]
        lowest[p], highest[p] = max(centre - leeway, hz[0]), min(centre + leeway, hz[-1])
        lowest[p + 1], highest[p + 1] = 0.0, np.inf
        lowest[p + 2], highest[p + 2] = options.least_sd, options.most_sd
    if len(peaks):
        fit_curve(GAUSSIANS, hz, rest, peaks, lowest, highest)
    return peaks
