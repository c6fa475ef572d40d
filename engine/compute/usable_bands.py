"""The usable band of a subject's recordings, from spectra that the cache keeps."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from ..errors import InputError
from ..features import usable_band
from ..features.method import RECOMMENDED_BAND, Method
from ..features.octaves import band_below
from ..library.records import Entry
from ..recordings.header import Channel
from ..settings import RECOMMENDED
from ..stats.samples import evenly
from .cache import FeatureCache
from .cleaning import eeg_channels, survey_of

MOST_LOOKED_AT = 12  # recordings of one subject


def lowest_lowpass(channels: Sequence[Channel]) -> float | None:
    return min((channel.lowpass for channel in channels if channel.lowpass), default=None)


def _eeg(entries: Iterable[Entry]) -> list[Channel]:
    return [e.header.channels[index] for e in entries for index in eeg_channels(e.header)]


def usable_top(cache: FeatureCache, entries: Sequence[Entry]) -> float:
    """In Hz, for one subject."""
    used = [entry for entry in entries if eeg_channels(entry.header)] or list(entries)
    spectra = [survey_of(cache, used[n]).spectrum for n in evenly(len(used), MOST_LOOKED_AT)]
    nyquist = min(channel.sfreq for channel in _eeg(used)) / 2
    return usable_band.usable_top(usable_band.pooled(spectra), nyquist, lowest_lowpass(_eeg(used)))


def in_usable_band(
    method: Method, subjects: Iterable[Sequence[Entry]], top_of: Callable[[Sequence[Entry]], float]
) -> Method:
    """Where it has the recommended band, that is cut to what all the subjects can use."""
    usual = method.over(RECOMMENDED_BAND)
    if method.preset != RECOMMENDED or not usual or not usual.items() <= method.values().items():
        return method
    top, rates = RECOMMENDED_BAND[1] * 2, set()
    for entries in subjects:
        with suppress(InputError):  # which comes up again, as that subject's own
            top = min(top, top_of(entries))
            rates |= {channel.sfreq for channel in _eeg(entries)}
    band = band_below(
        RECOMMENDED_BAND, max(top, usable_band.LEAST_RATIO * RECOMMENDED_BAND[0]), sorted(rates)
    )
    return replace(method, **method.over(band))
