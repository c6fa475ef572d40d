"""Bands are set in Hz, so that one setting serves every sampling rate."""

import math


def centre_hz(octave: int, sfreq: float) -> float:
    return 0.75 * sfreq / 2.0**octave


def nearest_octave(hz: float, sfreq: float) -> int:
    return max(1, round(math.log2(0.75 * sfreq / hz)))


def octaves_of(band: tuple[float, float], sfreq: float) -> tuple[int, int]:
    """The finest and the coarsest octave of a band."""
    return nearest_octave(band[1], sfreq), nearest_octave(band[0], sfreq)
