"""Each channel's features, in windows of 4 s that start every second, ten minutes at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from ...compute.cache import cache_key, pack
from ...features.channels import Selection
from ...features.derivations import MEAN, Pairs, derived
from ...features.method import Method
from ...features.methods.band_power import BandPower, log_band_powers
from ...features.methods.higuchi import Higuchi
from ...features.methods.leaders import Leaders
from ...features.methods.univariate import Univariate
from ...features.windows import CHUNK_SAMPLES
from ...library.files import open_file
from ...library.records import Entry, StoredFile
from ...settings import RECOMMENDED
from ...stats.samples import mean_over

Floats = NDArray[np.float64]

VERSION = 1
WINDOW_S, BLOCK_S = 4, 600
RATE = 64  # every recording is brought to it, so that one model serves all of a subject's
LOW_HZ, HIGH_HZ = 3, 30
BANDS = ((LOW_HZ, 5), (5, 8), (8, 13), (13, 20), (20, HIGH_HZ))
_MARGIN_S = 2  # mirrored at both ends, where the filter rings

_ESTIMATORS: dict[type[Method], tuple[str, ...]] = {
    Univariate: ("h_univariate",),
    Leaders: ("c1", "c2"),
    Higuchi: ("higuchi_dimension",),
}
POWERS = tuple(f"power_{low}_{high}_hz" for low, high in BANDS)
SCALE_FREE = tuple(name for names in _ESTIMATORS.values() for name in names)
FEATURES = (*POWERS, "log_line_length", *SCALE_FREE)
SETS = {
    "both": FEATURES,
    "scale_free": SCALE_FREE,
    "band_power": (*POWERS, "log_line_length"),
}
SET_TITLES = {
    "both": "Both",
    "scale_free": "Scale-free features",
    "band_power": "Band power and line length",
}


def _estimators() -> list[Method]:
    return [kind.from_values({"preset": RECOMMENDED, "clean": "none"}) for kind in _ESTIMATORS]


@dataclass(frozen=True)
class Block:
    """Work that gives windows × channels × `FEATURES`. No mark has a part in its key."""

    name: str
    file: StoredFile
    channels: tuple[int, ...]
    pairs: Pairs
    sfreq: float
    first: int  # the second at which its first window starts
    size: int

    @cached_property
    def key(self) -> str:
        methods = [BandPower.version, *(method.identity() for method in _estimators())]
        source = self.file.sha256, self.file.answers, self.channels, self.pairs
        return f"{cache_key('find', VERSION, methods, *source)}/{self.first}+{self.size}"

    @property
    def cost(self) -> int:
        return self.size * len(self.channels) * (round(self.sfreq) + 10 * WINDOW_S * RATE)

    def compute(self) -> bytes:
        signals, usable = self._signals()
        values = np.full((self.size, len(signals), len(FEATURES)), np.nan, np.float16)
        for place, (signal, kept) in enumerate(zip(signals, usable, strict=True)):
            if kept.any():
                values[kept, place] = _features(signal, kept)
        values[np.isinf(values)] = np.nan
        return pack([values])

    def _signals(self) -> tuple[Floats, NDArray[np.bool_]]:
        """Channels × time at `RATE`, and channels × windows that are neither flat nor missing."""
        recording, seconds = open_file(self.file, self.name), self.size + WINDOW_S - 1
        group = max(1, CHUNK_SAMPLES // math.ceil(seconds * self.sfreq))
        slow, live = [], []
        for at in range(0, len(self.channels), group):
            raw = recording.block(self.channels[at : at + group], self.first, self.first + seconds)
            edges = np.arange(seconds) * raw.shape[1] // seconds
            live.append(np.maximum.reduceat(raw, edges, 1) > np.minimum.reduceat(raw, edges, 1))
            slow.append(_resampled(raw, seconds))
        signals, alive = np.vstack(slow), np.vstack(live)
        if self.pairs:
            plus, minus = np.transpose(self.pairs)
            alive = alive[plus] & ((minus == MEAN)[:, None] | alive[minus])
        whole = sliding_window_view(alive, WINDOW_S, 1).all(axis=2)
        return derived(signals, self.pairs), np.asarray(whole)


def blocks_of(entry: Entry, selection: Selection) -> Iterator[Block]:
    """No window crosses a gap."""
    indices = selection.indices[entry.id]
    sfreq = entry.header.channels[indices[0]].sfreq
    for segment in entry.header.segments:
        stop = math.floor(segment.end + 1e-6) - WINDOW_S + 1
        for first in range(math.ceil(segment.onset - 1e-6), stop, BLOCK_S):
            size = min(BLOCK_S, stop - first)
            yield Block(entry.name, entry.file, indices, selection.pairs, sfreq, first, size)


def _resampled(raw: Floats, seconds: int) -> Floats:
    """Below `HIGH_HZ`, with a margin at both ends."""
    centred = np.nan_to_num(raw - mean_over(raw, axis=1)[:, None], posinf=0, neginf=0)
    margin, whole = round(_MARGIN_S * raw.shape[1] / seconds), seconds + 2 * _MARGIN_S
    padded = np.pad(centred, ((0, 0), (margin, margin)), "reflect")
    spectra = fft.rfft(padded, norm="forward")[:, : whole * RATE // 2]
    hz = np.arange(spectra.shape[1]) / whole
    spectra *= np.clip((RATE / 2 - hz) / (RATE / 2 - HIGH_HZ), 0, 1)
    return np.asarray(fft.irfft(spectra, whole * RATE, norm="forward"))


def _windows(signal: Floats, kept: NDArray[np.bool_]) -> Floats:
    inner = signal[_MARGIN_S * RATE : -_MARGIN_S * RATE]
    return np.asarray(sliding_window_view(inner, WINDOW_S * RATE)[::RATE][kept])


def _features(signal: Floats, kept: NDArray[np.bool_]) -> Floats:
    """One channel's kept windows × `FEATURES`."""
    windows = _windows(signal, kept)
    powers = log_band_powers(windows[None], RATE, BANDS).reshape(len(BANDS), -1)
    above_low = np.clip(fft.rfftfreq(len(signal), 1 / RATE) - (LOW_HZ - 1), 0, 1)
    passed = _windows(fft.irfft(fft.rfft(signal) * above_low, len(signal)), kept)
    with np.errstate(divide="ignore"):
        line_length = np.log10(RATE * np.abs(np.diff(passed)).mean(axis=1))
    columns: list[Sequence[Any] | Floats] = [*powers, line_length]
    for method, names in zip(_estimators(), _ESTIMATORS.values(), strict=True):
        values = method.compute(windows[:, None], RATE)
        columns += [values[:, list(method.features).index(name)] for name in names]
    return np.transpose(columns).clip(-100, 100)
