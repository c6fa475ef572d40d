"""One window under the eigen-wavelet estimator, with all that a log-log diagram shows."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..estimators.eigenwavelet import EigenWaveletResult
from ..features.eigenwavelet import EigenWavelet
from ..features.quality import Flag, flag_windows
from ..library.files import open_file
from ..library.library import Library
from ..library.plans import lowest_lowpass, select_for
from ..library.records import Entry
from ..recordings.recording import Header
from ..settings import setting
from ..wording import duration, listing

# Octaves shown beyond the fit, so that the eye can judge where the straight part ends.
EXTRA_OCTAVES = 3


@dataclass(frozen=True, kw_only=True)
class ScalingSettings(EigenWavelet):
    resamples: int = setting(200, "Bootstrap resamples", between=(50, 2000))
    seed: int = setting(0, "Seed of the bootstrap", between=(0, 2**32 - 1))


@dataclass(frozen=True)
class WindowScaling:
    start: float
    end: float
    sfreq: float
    labels: tuple[str, ...]
    result: EigenWaveletResult
    wide: EigenWaveletResult  # the same spectra, carried on to coarser octaves
    notes: tuple[str, ...]


def window_at(header: Header, sfreq: float, n_times: int, t: float) -> tuple[int, int]:
    """The first sample and the length of the grid's window at `t`.

    Where the grid has none, the nearest that fits; a shorter stretch is taken whole.
    """
    segment = min(header.segments, key=lambda s: max(s.onset - t, t - s.end + 1e-9, 0))
    begin, length = round(segment.onset * sfreq), round(segment.duration * sfreq)
    n_times = min(n_times, length)
    on_grid = round(t * sfreq) // n_times * n_times
    return min(max(on_grid, begin), begin + length - n_times), n_times


def window_scaling(
    library: Library, entry: Entry, t: float, settings: ScalingSettings
) -> WindowScaling:
    entries = library.catalog.entries(entry.subject_id)
    selection = select_for(library.cache, entries, entry, settings)
    indices = selection.indices[entry.id]
    channels = [entry.header.channels[index] for index in indices]
    sfreq = channels[0].sfreq
    first, n_times = window_at(entry.header, sfreq, settings.n_times(sfreq), t)
    notes = []
    if n_times < settings.n_times(sfreq):
        what = "This unbroken stretch" if entry.header.gaps else "The recording"
        notes.append(
            f"{what} lasts {duration(n_times / sfreq)}, which is shorter than the window of "
            f"{settings.length}, so it is analysed whole."
        )
    try:
        notes += settings.check_length(len(indices), n_times, sfreq, lowest_lowpass(channels))
    except InputError as error:
        raise InputError(f"{entry.name}: {error}") from error
    samples = open_file(entry.file, entry.name).block_at(indices, first, n_times)
    flags = flag_windows(samples, sfreq)
    for flag, fault in (
        (Flag.NAN, "NaN"),
        (Flag.FLAT, "a flat stretch"),
        (Flag.CLIPPED, "clipping"),
    ):
        if faulty := [label for label, f in zip(selection.labels, flags, strict=True) if f == flag]:
            notes.append(
                f"There is {fault} in {listing(faulty)}, so studies leave this window out."
            )
    result = settings.estimate(samples, sfreq, resamples=settings.resamples, seed=settings.seed)
    reason = result.reason.item()
    if not np.isfinite(result.h_eigen).all():
        raise InputError(
            f"This window of {entry.name} has no exponents: {reason.rstrip('.')}. "
            f"{' '.join(notes)} Choose another time."
        )
    further = (result.octaves[0], result.octaves[1] + EXTRA_OCTAVES)
    wide = settings.estimate(
        samples, sfreq, octaves=further, reference_octave=result.eigen_octaves[1]
    )
    return WindowScaling(
        start=first / sfreq,
        end=(first + n_times) / sfreq,
        sfreq=sfreq,
        labels=selection.labels,
        result=result,
        wide=wide,
        notes=(*notes, *filter(None, [reason]), *selection.notes()),
    )
