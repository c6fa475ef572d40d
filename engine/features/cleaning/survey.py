"""A look at all parts of a recording, for its spectrum, its mains and its bad channels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy  # which loads its slow parts on first use
from numpy.typing import NDArray

from ...recordings.recording import Recording
from ...stats.samples import median_over
from ..dependence import stretches
from ..usable_band import Spectrum
from .mains import find_lines

Floats = NDArray[np.float64]

# Part of the cache key: raise it with any change to what is measured here.
VERSION = 1

SEGMENT_S = 2.0
BAND_HZ = (1.0, 30.0)  # in which channels are compared


class Survey(NamedTuple):
    hz: Floats
    decibels: Floats  # the median over channels and time
    lines_hz: Floats
    likeness: Floats  # by channel: the median of its best |r| with any other; NaN if it is dead
    size: Floats  # by channel: the median of its SD

    @property
    def spectrum(self) -> Spectrum:
        return Spectrum(self.hz, self.decibels)


def survey(recording: Recording, channels: Sequence[int]) -> Survey:
    sfreq = recording.header.channels[channels[0]].sfreq
    pieces = stretches(recording, channels, recording.header.segments)
    length = min(round(SEGMENT_S * sfreq), max(x.shape[1] for x in pieces))
    cut = [x[:, : x.shape[1] // length * length].reshape(len(x), -1, length) for x in pieces]
    segments = np.concatenate(cut, axis=1).swapaxes(0, 1)
    hz = np.arange(length // 2 + 1) * sfreq / length
    with np.errstate(all="ignore"):
        segments = np.nan_to_num(
            segments - segments.mean(axis=-1, keepdims=True), posinf=0, neginf=0
        )
        spectra = scipy.fft.rfft(segments * np.hanning(length))
        power = spectra.real**2 + spectra.imag**2
        decibels = 10 * np.log10(np.where(power > 0, power, np.nan)).reshape(-1, len(hz))
        # A taper would halve the samples that count, and so raise |r| by chance. Joining the ends
        # keeps drift out of the band as well.
        segments -= np.linspace(segments[..., 0], segments[..., -1], length, axis=-1)
        inside = scipy.fft.rfft(segments)[..., (BAND_HZ[0] <= hz) & (hz <= BAND_HZ[1])]
        products = (inside @ inside.conj().swapaxes(1, 2)).real
        sizes = np.sqrt(np.diagonal(products, axis1=1, axis2=2))
        r = np.nan_to_num(np.abs(products) / (sizes[:, :, None] * sizes[:, None, :]))
    best = np.where(sizes > 0, (r * (1 - np.eye(len(channels)))).max(axis=-1), np.nan)
    return Survey(
        hz=hz,
        decibels=median_over(decibels, axis=0),
        lines_hz=np.array(find_lines(hz, power)),
        likeness=median_over(best, axis=0),
        size=median_over(np.where(sizes > 0, sizes, np.nan), axis=0),
    )
