"""The usable band of a subject's recordings, from spectra that the cache keeps."""

from collections.abc import Sequence

from ..features import usable_band
from ..features.channels import Selection
from ..features.usable_band import Spectrum
from ..library.files import open_file
from ..library.records import Entry
from ..stats.samples import evenly
from .cache import FeatureCache, cache_key, pack
from .plans import lowest_lowpass

MOST_LOOKED_AT = 12  # recordings of one subject


def usable_top(cache: FeatureCache, entries: Sequence[Entry], selection: Selection) -> float:
    """In Hz, for the selected channels."""
    used = [(e, indices) for e in entries if (indices := selection.indices.get(e.id))]
    channels = [entry.header.channels[index] for entry, indices in used for index in indices]
    spectra = [_spectrum(cache, *used[n]) for n in evenly(len(used), MOST_LOOKED_AT)]
    nyquist = min(channel.sfreq for channel in channels) / 2
    return usable_band.usable_top(usable_band.pooled(spectra), nyquist, lowest_lowpass(channels))


def _spectrum(cache: FeatureCache, entry: Entry, channels: Sequence[int]) -> Spectrum:
    file = entry.file
    key = cache_key("spectrum", usable_band.VERSION, file.sha256, file.answers, channels)
    if (stored := cache.get(key)) is not None:
        return Spectrum(*stored)
    found = usable_band.median_spectrum(open_file(file, entry.name), channels)
    cache.put(key, pack(found))
    return found
