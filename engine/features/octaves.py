"""Bands are set in Hz, so that one setting serves every sampling rate."""

import math
from collections.abc import Sequence


def centre_hz(octave: int, sfreq: float) -> float:
    return 0.75 * sfreq / 2.0**octave


def nearest_octave(hz: float, sfreq: float) -> int:
    return max(1, round(math.log2(0.75 * sfreq / hz)))


def octaves_of(band: tuple[float, float], sfreq: float) -> tuple[int, int]:
    """The finest and the coarsest octave of a band."""
    return nearest_octave(band[1], sfreq), nearest_octave(band[0], sfreq)


def band_below(
    band: tuple[float, float], top: float, rates: Sequence[float]
) -> tuple[float, float]:
    """The band, lowered until neither it nor its finest octave's centre lies above `top`."""
    high = band[1] if band[1] <= top else math.floor(10 * top) / 10
    while too_high := [r for r in rates if centre_hz(nearest_octave(high, r), r) > top]:
        high = round(centre_hz(nearest_octave(high, too_high[0]) + 1, too_high[0]), 2)
    return band[0], high
