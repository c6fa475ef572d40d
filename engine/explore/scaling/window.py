"""One window of a recording under one estimator, with all that the Scaling page shows of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...compute.plans import select_for
from ...compute.usable_bands import in_usable_band, lowest_lowpass, usable_top
from ...compute.workspace import Workspace
from ...errors import InputError
from ...estimators.regression import fit_line
from ...features.method import Method
from ...features.quality import Flag, flag_windows
from ...library.files import open_entry
from ...library.records import Entry
from ...recordings.header import Header
from ...recordings.labels import normalise
from ...wording import duration, listing
from .parts import Looking, Reading
from .readings import READERS

Floats = NDArray[np.float64]

_FAULTS = {Flag.NAN: "NaN", Flag.FLAT: "a flat stretch", Flag.CLIPPED: "clipping"}


@dataclass(frozen=True)
class Power:
    hz: Floats
    density: Floats  # µV²/Hz; of several channels, the geometric mean
    fitted_hz: Floats  # the ends of the 1/f line
    fitted: Floats
    beta: float  # NaN if the range holds under three frequencies


@dataclass(frozen=True)
class WindowScaling:
    entry: Entry
    start: float
    end: float
    sfreq: float
    labels: tuple[str, ...]  # of all channels on offer
    channel: str  # the one that was read, or "" for all
    reading: Reading
    power: Power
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


def power_spectrum(x: Floats, sfreq: float, band: tuple[float, float] | None) -> Power:
    from scipy.signal import welch

    length = min(x.shape[-1], round(4 * sfreq), max(64, x.shape[-1] // 2))
    hz, density = welch(np.atleast_2d(x), sfreq, nperseg=length)
    hz, logs = hz[1:-1], np.log10(np.maximum(density[:, 1:-1], 1e-300)).mean(axis=0)
    inside = (band[0] <= hz) & (hz <= band[1]) if band else np.zeros(len(hz), bool)
    if inside.sum() < 3:
        return Power(hz, 10**logs, hz[:0], hz[:0], np.nan)
    # Each octave counts alike, though the higher ones hold more frequencies.
    fit = fit_line(np.log10(hz[inside]), logs[inside], weights=1 / hz[inside])
    ends = hz[inside][[0, -1]]
    return Power(
        hz, 10**logs, ends, 10 ** (fit.intercept + fit.slope * np.log10(ends)), -float(fit.slope)
    )


def fitted_to(library: Workspace, method: Method, entries: Sequence[Entry]) -> Method:
    """The recommended band ends where these recordings' subjects allow, as it does in studies."""
    subjects = (library.catalog.entries(entry.subject_id) for entry in entries)
    return in_usable_band(method, subjects, partial(usable_top, library.cache))


def window_scaling(
    library: Workspace, entry: Entry, t: float, method: Method, looking: Looking, channel: str = ""
) -> WindowScaling:
    selection = select_for(library.cache, library.catalog.entries(entry.subject_id), entry, method)
    indices, labels = selection.indices[entry.id], selection.labels
    if not method.needs_independent_channels:
        keys = [normalise(label) for label in labels]
        if channel and normalise(channel) not in keys:
            raise InputError(
                f"{entry.name} has no usable channel {channel}. It has {listing(labels)}."
            )
        at = keys.index(normalise(channel)) if channel else 0
        indices, labels = indices[at : at + 1], labels[at : at + 1]
    channels = [entry.header.channels[index] for index in indices]
    sfreq = channels[0].sfreq
    first, n_times = window_at(entry.header, sfreq, method.n_times(sfreq), t)
    notes = []
    if n_times < method.n_times(sfreq):
        what = "This unbroken stretch" if entry.header.gaps else "The recording"
        notes.append(
            f"{what} lasts {duration(n_times / sfreq)}, which is shorter than the window of "
            f"{method.length}, so it is analysed whole."
        )
        method = replace(method, epoch=n_times)
    samples = open_entry(entry).block_at(indices, first, n_times)
    flags = flag_windows(samples, sfreq)
    for flag, fault in _FAULTS.items():
        if faulty := [label for label, f in zip(labels, flags, strict=True) if f == flag]:
            notes.append(
                f"There is {fault} in {listing(faulty)}, so studies leave this window out."
            )
    reader = READERS[method.name]
    try:
        if looking.fit:
            method = replace(method, **reader.settings_for(looking.fit, n_times))
        notes += method.check(len(indices), sfreq, lowest_lowpass(channels))
        reading = reader.read(method, samples, sfreq, labels, looking)
    except InputError as error:
        raise type(error)(" ".join([f"{entry.name}: {error}", *notes])) from error
    return WindowScaling(
        entry=entry,
        start=first / sfreq,
        end=(first + n_times) / sfreq,
        sfreq=sfreq,
        labels=selection.labels,
        channel="" if method.needs_independent_channels else labels[0],
        reading=reading,
        power=power_spectrum(samples, sfreq, reading.band(sfreq)),
        notes=(*notes, *(selection.notes() if method.needs_independent_channels else ())),
    )


def second_window(
    library: Workspace,
    entry: Entry,
    t: float,
    method: Method,
    looking: Looking,
    first: WindowScaling,
) -> WindowScaling:
    """A window to lay over `first`: its channel if there is one, and its frequencies."""
    selection = select_for(library.cache, library.catalog.entries(entry.subject_id), entry, method)
    if looking.fit:
        sfreq = entry.header.channels[selection.indices[entry.id][0]].sfreq
        low, high = (octave + round(math.log2(sfreq / first.sfreq)) for octave in looking.fit)
        low = max(low, min(1, looking.fit[0]))
        looking = replace(looking, fit=(low, max(high, low + 1)))
    shared = normalise(first.channel) in map(normalise, selection.labels)
    return window_scaling(library, entry, t, method, looking, first.channel if shared else "")
