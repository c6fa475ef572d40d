"""The usable band of a subject's recordings, from spectra that the cache keeps."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from ..errors import InputError
from ..features import usable_band
from ..features.cleaning.mains import gaps_of
from ..features.cleaning.survey import Survey
from ..features.method import RECOMMENDED_BAND, Method
from ..library.records import Entry
from ..recordings.header import Channel
from ..stats.samples import evenly
from .cache import FeatureCache
from .cleaning import eeg_channels, survey_of

MOST_LOOKED_AT = 12  # recordings of one subject


def lowest_lowpass(channels: Sequence[Channel]) -> float | None:
    return min((channel.lowpass for channel in channels if channel.lowpass), default=None)


def _eeg(entries: Iterable[Entry]) -> list[Channel]:
    return [e.header.channels[index] for e in entries for index in eeg_channels(e.header)]


def _surveys(cache: FeatureCache, entries: Sequence[Entry]) -> list[Survey]:
    used = [entry for entry in entries if eeg_channels(entry.header)] or list(entries)
    return [survey_of(cache, used[n]) for n in evenly(len(used), MOST_LOOKED_AT)]


def usable_top(cache: FeatureCache, entries: Sequence[Entry]) -> float:
    """In Hz, for one subject."""
    spectrum = usable_band.pooled([survey.spectrum for survey in _surveys(cache, entries)])
    nyquist = min(channel.sfreq for channel in _eeg(entries)) / 2
    return usable_band.usable_top(spectrum, nyquist, lowest_lowpass(_eeg(entries)))


def usable_of(cache: FeatureCache, entries: Sequence[Entry]) -> usable_band.Usable:
    """For one subject, so that all its recordings are fitted at the same frequencies."""
    gaps = {
        gap for s in _surveys(cache, entries) for gap in gaps_of(*s.spectrum, s.lines_hz.tolist())
    }
    return usable_band.Usable(usable_top(cache, entries), tuple(sorted(gaps)))


def in_usable_band(
    method: Method, subjects: Iterable[Sequence[Entry]], top_of: Callable[[Sequence[Entry]], float]
) -> Method:
    """Where its band is a default, that is cut to what all the subjects can use."""
    if not method.follows_usable_band:
        return method
    top, rates = RECOMMENDED_BAND[1] * 2, set()
    for entries in subjects:
        with suppress(InputError):  # which comes up again, as that subject's own
            top = min(top, top_of(entries))
            rates |= {channel.sfreq for channel in _eeg(entries)}
    return method.cut_to(top, sorted(rates))
