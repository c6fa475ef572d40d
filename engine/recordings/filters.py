"""Display filters. They never reach a feature."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.signal import butter, iirnotch

from ..settings import Settings, setting

NOTCH_Q = 30.0
# A filter has forgotten an edge once its slowest pole has decayed by this factor.
FORGOTTEN = 1e-5
LANES = 32
_TILE = 128  # samples of each lane that are filtered while they are in the processor's cache


@dataclass(frozen=True, kw_only=True)
class Filters(Settings):
    """Second-order Butterworth edges and a notch, run forwards and backwards. 0 is off."""

    highpass: float = setting(1.0, "High-pass", unit="Hz", between=(0, 1000))
    lowpass: float = setting(70.0, "Low-pass", unit="Hz", between=(0, 100_000))
    notch: float = setting(0.0, "Notch", unit="Hz", between=(0, 60))

    def sections(self, sfreq: float) -> NDArray[np.float64]:
        """Without any filter that lies at or beyond half the rate."""
        return _sections(self.highpass, self.lowpass, self.notch, sfreq)

    def margin(self, sfreq: float) -> int:
        """The samples to read either side of a page, so that pages join without a seam."""
        return _margin(self, sfreq)


@lru_cache(maxsize=64)
def _margin(filters: Filters, sfreq: float) -> int:
    poles = [abs(pole) for section in filters.sections(sfreq) for pole in np.roots(section[3:])]
    return math.ceil(math.log(FORGOTTEN) / math.log(max(*poles, 0.1))) if poles else 0


@lru_cache(maxsize=64)
def _sections(highpass: float, lowpass: float, notch: float, sfreq: float) -> NDArray[np.float64]:
    sections = [np.empty((0, 6))]
    for hz, kind in ((highpass, "highpass"), (lowpass, "lowpass")):
        if 0 < hz < sfreq / 2:
            sections.append(butter(2, hz, kind, fs=sfreq, output="sos"))
    if 0 < notch < sfreq / 2:
        sections.append(np.concatenate(iirnotch(notch, NOTCH_Q, fs=sfreq))[None])
    return np.vstack(sections)


def filter_rows(block: NDArray[np.float64], sections: NDArray[np.float64]) -> NDArray[np.float64]:
    """Filter, in place, each row's unbroken stretches on their own, never across a gap.

    A stretch equals ``scipy.signal.sosfiltfilt(sections, stretch, padlen=0)``.
    """
    if len(sections):
        _filter_rows(block, sections)
    return block


@njit(nogil=True, cache=True)
def _filter_rows(block: NDArray[np.float64], sections: NDArray[np.float64]) -> None:
    # Each sample waits for the one before, so several rows go side by side to fill that time.
    n_rows, n_times = block.shape
    lanes = np.zeros((_TILE, LANES))
    for first in range(0, n_rows, LANES):
        rows = block[first : first + LANES]
        for backwards in (False, True):
            state = np.full((len(sections), 2, LANES), np.nan)
            for done in range(0, n_times, _TILE):
                width = min(_TILE, n_times - done)
                start = n_times - done - width if backwards else done
                for lane in range(len(rows)):
                    source = rows[lane, start : start + width]
                    for i in range(width):
                        lanes[i, lane] = source[i]
                for s in range(len(sections)):
                    _run(lanes[:width], sections[s], state[s], backwards)
                for lane in range(len(rows)):
                    target = rows[lane, start : start + width]
                    for i in range(width):
                        target[i] = lanes[i, lane]


@njit(nogil=True, cache=True, fastmath={"contract"})
def _run(
    lanes: NDArray[np.float64],
    section: NDArray[np.float64],
    state: NDArray[np.float64],
    backwards: bool,
) -> None:
    """One direction. After NaN a lane starts afresh, as if its first value had always been."""
    b0, b1, b2, _, a1, a2 = section
    z0, z1 = state[0].copy(), state[1].copy()
    gain = (b0 + b1 + b2) / (1 + a1 + a2)
    rest0, rest1 = gain - b0, b2 - a2 * gain  # the state under a constant input of 1
    for n in range(len(lanes)):
        row = lanes[len(lanes) - 1 - n if backwards else n]
        for lane in range(LANES):
            x = row[lane]
            fresh = z0[lane] != z0[lane]
            y = b0 * x + (rest0 * x if fresh else z0[lane])
            z0[lane] = b1 * x - a1 * y + (rest1 * x if fresh else z1[lane])
            z1[lane] = b2 * x - a2 * y
            row[lane] = y
    for lane in range(LANES):  # assigning whole arrays would take seconds to compile
        state[0, lane], state[1, lane] = z0[lane], z1[lane]
