"""Which cells of a recording hold an artefact. To "rise" is to exceed the median of 10 s around."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...recordings.recording import Recording
from ...stats.samples import median_over
from ..quality import CLIPPED_S, FEWEST_CLIPPED, FLAT_S
from . import kernels
from .cells import BLOCK, Kind, Kinds, cells_of, first_samples
from .mains import subtract_lines
from .rules import Rules

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

# Part of the cache key: raise it with any change to the masks, or to the choice of rules.
VERSION = 1

AROUND = 41  # cells
MARGIN = 2 * kernels.PIECE  # cells that are read either side of a block
MOST_SAMPLES = 2**21  # read at once

RHYTHMS_HZ = (3.0, 15.0)
MUSCLE_RISE, MUSCLE_OVER_RHYTHMS = 6.0, 2.0
# A neighbouring cell is masked too if its power has risen so much. Masking every neighbour would
# cost a short window more than the artefact's flanks do.
FLANK_RISE = 2.0
POP_S, POP_RISE, POP_UV = 0.01, 5.0, 50.0
BLINK_HZ, BLINK_RISE, BLINK_UV, BLINK_OVER_BEHIND = (1.0, 8.0), 3.0, 40.0, 2.5


def block_masks(recording: Recording, channels: Sequence[int], rules: Rules, block: int) -> Kinds:
    """Channels × the cells of that block. Time that was not recorded has no kind."""
    sfreq = recording.header.channels[channels[0]].sfreq
    low = block * BLOCK - MARGIN
    kinds = np.zeros((len(channels), BLOCK + 2 * MARGIN), np.uint8)
    all_edges = first_samples(low + np.arange(kinds.shape[1] + 1), sfreq)
    for segment in recording.header.segments:
        begin = round(segment.onset * sfreq)
        first = max(begin, all_edges[0])
        stop = min(begin + round(segment.duration * sfreq), all_edges[-1])
        if first < stop:
            a, b = cells_of(np.array([first, stop - 1]), sfreq) - low
            edges = all_edges[a : b + 2].clip(first, stop) - first
            found = _Stretch(recording, channels, rules, int(first), edges).masks()
            kinds[:, a : b + 1] = np.maximum(kinds[:, a : b + 1], found)
    return kinds[:, MARGIN:-MARGIN]


class _Stretch:
    """Unbroken time, whose cells have these edges in samples from its first."""

    def __init__(
        self,
        recording: Recording,
        channels: Sequence[int],
        rules: Rules,
        first: int,
        edges: NDArray[np.int64],
    ) -> None:
        self.recording, self.channels, self.rules = recording, channels, rules
        self.first, self.edges = first, edges
        self.sfreq = recording.header.channels[channels[0]].sfreq

    def masks(self) -> Kinds:
        n_times, rules = int(self.edges[-1]), self.rules
        kinds = np.zeros((len(self.channels), len(self.edges) - 1), np.uint8)
        flat_run = max(2, min(round(FLAT_S * self.sfreq), n_times))
        clipped = max(FEWEST_CLIPPED, round(CLIPPED_S * self.sfreq))
        kept: dict[int, Floats] = {}  # the channels that blinks are judged by
        step = max(1, MOST_SAMPLES // n_times)
        for start in range(0, len(self.channels), step):
            own = kinds[start : start + step]
            x = np.array(
                self.recording.block_at(self.channels[start : start + step], self.first, n_times)
            )
            kernels.faults(x, self.edges, flat_run, clipped, own)
            if rules.muscle_hz or rules.pops:
                subtract_lines(x, self.sfreq, rules.lines_hz)
                np.maximum(own, self._muscle_and_pops(x, own != Kind.NONE), out=own)
            kept |= {
                n: x[n - start].copy()
                for n in (*rules.eyes, *rules.behind)
                if 0 <= n - start < len(x)
            }
        if rules.eyes:
            blinks = self._blinks(kept, kinds[list(rules.eyes)].max(axis=0) >= Kind.CLIPPED)
            frontal = list(rules.frontal)
            kinds[frontal] = np.maximum(kinds[frontal], np.uint8(Kind.BLINK) * blinks)
        return kinds

    def _muscle_and_pops(self, x: Floats, faulty: Bools) -> Kinds:
        measured = np.empty((3, *faulty.shape))
        filters = _filters(self.rules.muscle_hz or RHYTHMS_HZ, self.sfreq)
        kernels.measure(x, self.edges, filters, max(1, round(POP_S * self.sfreq)), measured)
        fast, rhythms, steps = (_rise(each, faulty) for each in measured)
        found, muscle = np.zeros(faulty.shape, np.uint8), np.zeros(faulty.shape, bool)
        if self.rules.muscle_hz:
            # A seizure or a sharp wave raises the slower rhythms too.
            muscle = (fast > MUSCLE_RISE) & (fast > MUSCLE_OVER_RHYTHMS * _largest_near(rhythms))
            found[_largest_near(muscle) & (fast > FLANK_RISE)] = Kind.MUSCLE
        if self.rules.pops:
            pops = _largest_near((steps > POP_RISE) & (measured[2] > POP_UV))
            # Strong muscle makes large steps too, but it lasts.
            lasting = _largest_near(_largest_near(~_largest_near(~muscle)))
            found[pops & ~(lasting & (found == Kind.MUSCLE))] = Kind.POP
        return found

    def _blinks(self, rows: dict[int, Floats], faulty: Bools) -> Bools:
        from scipy.signal import butter, sosfilt

        eyes = np.mean([rows[n] for n in self.rules.eyes], axis=0)
        x = np.array([eyes, *(rows[n] for n in self.rules.behind)])
        # By way of the steps, which have no offset, and in which a missing sample counts as none.
        x = np.nan_to_num(np.diff(x, prepend=x[:, :1]), posinf=0, neginf=0).cumsum(axis=1)
        slow = np.abs(sosfilt(butter(2, BLINK_HZ, "bandpass", fs=self.sfreq, output="sos"), x))
        peaks = np.maximum.reduceat(slow, self.edges[:-1].clip(max=x.shape[1] - 1), axis=1)
        large = (peaks[0] > BLINK_UV) & (
            peaks[0] > BLINK_OVER_BEHIND * np.median(peaks[1:], axis=0)
        )
        rise = _rise(peaks[:1], faulty[None])[0]
        blinks = large & (rise > BLINK_RISE)
        masked = _largest_near(blinks) & (rise**2 > FLANK_RISE)
        masked[:-1] |= blinks[1:]  # the filter shows a blink later than it starts
        return np.asarray(masked)


@lru_cache(maxsize=8)
def _filters(fast_hz: tuple[float, float], sfreq: float) -> Floats:
    from scipy.signal import butter  # slow to import

    return np.array(
        [butter(2, band, "bandpass", fs=sfreq, output="sos") for band in (fast_hz, RHYTHMS_HZ)]
    )


def _rise(values: Floats, faulty: Bools) -> Floats:
    """Of rows × cells, over the running median. A faulty cell counts as a typical one."""
    from scipy.ndimage import median_filter

    if faulty.any():
        typical = median_over(np.where(faulty, np.nan, values), axis=1)
        values = np.where(faulty, np.nan_to_num(typical)[:, None], values)
    # As one long row, which SciPy filters far faster.
    padded = np.pad(values, [(0, 0), (AROUND // 2,) * 2], mode="symmetric")
    usual = median_filter(padded.ravel(), AROUND).reshape(padded.shape)[
        :, AROUND // 2 : -(AROUND // 2)
    ]
    return np.asarray(values / np.where(usual > 0, usual, np.inf))


def _largest_near(values: NDArray[Any]) -> NDArray[Any]:
    """Of each cell and its two neighbours."""
    near = values.copy()
    near[..., 1:] = np.maximum(near[..., 1:], values[..., :-1])
    near[..., :-1] = np.maximum(near[..., :-1], values[..., 1:])
    return near
