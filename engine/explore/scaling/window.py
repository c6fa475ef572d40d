"""One window of a recording under one estimator, with all that the Scaling page shows of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...compute.plans import select_for
from ...compute.usable_bands import in_usable_band, lowest_lowpass, usable_of, usable_top
from ...compute.workspace import Workspace
from ...errors import InputError, SettingError
from ...estimators.regression import fit_line
from ...features.method import RECOMMENDED_WINDOW_S, Method
from ...features.methods.eigenwavelet import EigenWavelet
from ...features.signal_settings import AUTO, NONE
from ...features.spectra import welch
from ...features.usable_band import Usable
from ...library.records import Entry
from ...settings import RECOMMENDED
from ...stats.samples import mean_over
from ...wording import count, duration
from .aperiodic import AperiodicReading, read_aperiodic
from .parts import Looking, Reading
from .readings import READERS
from .signals import Signal, signal_at

Floats = NDArray[np.float64]

UNCLEANED = "That is without cleaning, which leaves no value here."


@dataclass(frozen=True)
class Power:
    hz: Floats
    density: Floats  # µV²/Hz; of several channels, the geometric mean
    fitted_hz: Floats  # the ends of the 1/f line
    fitted: Floats
    beta: float  # NaN if the range holds under three frequencies


@dataclass(frozen=True)
class Fit:
    """A window with cleaning, or without."""

    cleaned: bool
    signal: Signal
    reading: Reading | None
    values: dict[str, Floats]  # by feature, as in its table
    words: str  # its exponents, or why it has none


@dataclass(frozen=True)
class WindowScaling:
    entry: Entry
    start: float
    end: float
    sfreq: float
    labels: tuple[str, ...]  # of all channels on offer
    channel: str  # the one that was read, or "" for all
    reading: Reading  # of the fit that is shown
    power: Power
    aperiodic: AperiodicReading
    notes: tuple[str, ...]
    shown: Fit  # the one that the method asks for, if that has a value
    other: Fit | None  # None if cleaning changes nothing
    cleaning: str  # what it does to this window
    warnings: tuple[str, ...]


def power_spectrum(x: Floats, sfreq: float, band: tuple[float, float] | None) -> Power:
    length = min(x.shape[-1], round(4 * sfreq), max(64, x.shape[-1] // 2))
    density = welch(np.atleast_2d(x), length)[:, 1:-1] * length / sfreq
    hz = np.arange(1.0, length // 2, dtype=np.float64) * sfreq / length
    logs = mean_over(np.log10(np.maximum(density, 1e-300)), axis=0)
    inside = (band[0] <= hz) & (hz <= band[1]) if band else np.zeros(len(hz), bool)
    if inside.sum() < 3 or np.isnan(logs).any():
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
    method = in_usable_band(method, subjects, partial(usable_top, library.cache))
    usual = method.preset == RECOMMENDED and method.window == RECOMMENDED_WINDOW_S
    if not (usual and isinstance(method, EigenWavelet)):
        return method
    # Eigenvalues of many channels take a longer window.
    for entry in entries:
        if eeg := [channel for channel in entry.header.channels if channel.kind == "eeg"]:
            least = method.fewest_samples(len(eeg), method.octaves_at(eeg[0].sfreq))
            method = replace(method, window=max(method.window, math.ceil(least / eeg[0].sfreq)))
    return method


def _usable(library: Workspace, entry: Entry) -> Usable:
    """The subject's frequencies, as in its feature tables, unless another recording is at fault."""
    try:
        return usable_of(library.cache, library.catalog.entries(entry.subject_id))
    except InputError:
        return usable_of(library.cache, [entry])


def _read(method: Method, signal: Signal, looking: Looking) -> Reading:
    reader, x = READERS[method.name], signal.samples
    if not method.masks or not np.isnan(x).any():
        return reader.read(method, x, signal.sfreq, signal.labels, looking)
    if np.isnan(x).all():
        raise InputError("Over half of the window is masked.")
    if reader.read_masked is None:
        raise InputError(
            "This estimator needs an unbroken epoch, so it cannot skip what is masked."
        )
    return reader.read_masked(method, x, signal.sfreq, signal.labels)


def _fit(method: Method, signal: Signal, looking: Looking) -> Fit:
    try:
        method.check(len(signal.labels), signal.sfreq, None)
        reading = _read(method, signal, looking)
    except SettingError:
        raise
    except InputError as error:
        return Fit(method.masks, signal, None, {}, str(error))
    row = method.compute(signal.samples[None], signal.sfreq)[0]
    features = np.array([column.feature for column in method.columns(signal.labels)])
    values = {feature: row[features == feature] for feature in method.features}
    words = []
    for estimate in method.estimates[:2]:
        own = values[estimate.features[0]]
        known = own[np.isfinite(own)]
        text = f"= {known.mean():z,.2f}".replace("-", "−") if len(known) else "has no value"
        mean = f" (mean of {count(len(known), estimate.component)})" if len(known) > 1 else ""
        words.append(f"{estimate.title} {text}{mean}")
    return Fit(method.masks, signal, reading, values, "; ".join(words) + ".")


def window_scaling(
    library: Workspace, entry: Entry, t: float, method: Method, looking: Looking, channel: str = ""
) -> WindowScaling:
    signal = signal_at(library, entry, t, method, channel)
    sfreq, n_times = signal.sfreq, signal.samples.shape[-1]
    notes = []
    if n_times < method.n_times(sfreq):
        what = "This unbroken stretch" if entry.header.gaps else "The recording"
        notes.append(
            f"{what} lasts {duration(n_times / sfreq)}, which is shorter than the window of "
            f"{method.length}, so it is analysed whole."
        )
        method = replace(method, epoch=n_times)
    notes += [] if method.masks else signal.remarks
    try:
        if looking.fit:
            method = replace(method, **READERS[method.name].settings_for(looking.fit, n_times))
        notes += method.check(len(signal.labels), sfreq, lowest_lowpass(signal.recorded))
    except InputError as error:
        raise type(error)(" ".join([f"{entry.name}: {error}", *notes])) from error

    opposite = replace(method, clean=NONE if method.masks else AUTO)
    second = signal_at(library, entry, t, opposite, signal.labels[0])
    clean = signal if method.masks else second
    shown, other = _fit(method, signal, looking), None
    if not np.array_equal(signal.samples, second.samples):
        in_its_place = method.masks and shown.reading is None
        briefly = replace(looking, draws=50, surrogates=19)  # neither of which would be shown
        other = _fit(opposite, second, looking if in_its_place else briefly)
        if in_its_place and other.reading:
            shown, other = other, shown
    if shown.reading is None:
        if other and other.reading:
            notes.append(f"With automatic cleaning (clean=auto) it has one: {other.words}")
        masked = clean.remarks if method.masks else []
        raise InputError(" ".join([f"{entry.name}: {shown.words}", *masked, *notes]))

    selection, together = shown.signal.selection, method.needs_independent_channels
    notes += selection.notes() if together else filter(None, [selection.remark])
    notes += [text for found in clean.selection.findings.values() for text in found.skipped]
    usable, h = _usable(library, entry), shown.values.get("h_univariate")
    return WindowScaling(
        entry=entry,
        start=signal.first / sfreq,
        end=(signal.first + n_times) / sfreq,
        sfreq=sfreq,
        labels=selection.labels,
        channel="" if together else signal.labels[0],
        reading=shown.reading,
        power=power_spectrum(shown.signal.samples, sfreq, shown.reading.band(sfreq)),
        aperiodic=read_aperiodic(shown.signal.samples, sfreq, method.preset, usable, h),
        notes=tuple(notes),
        shown=shown,
        other=other,
        cleaning=" ".join(clean.remarks),
        warnings=(
            *([UNCLEANED] if method.masks and not shown.cleaned else []),
            *shown.reading.warnings,
        ),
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
    shared = selection.key(first.channel) in selection.keys
    return window_scaling(library, entry, t, method, looking, first.channel if shared else "")
