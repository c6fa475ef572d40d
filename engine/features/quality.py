"""Which windows cannot be trusted."""

from enum import IntEnum

import numpy as np
from numba import njit
from numpy.typing import NDArray

FLAT_S = 1.0
CLIPPED_S = 0.05
FEWEST_CLIPPED = 4


class Flag(IntEnum):
    NONE = 0
    CLIPPED = 1
    FLAT = 2
    NAN = 3
    NO_ESTIMATE = 4  # the samples look sound, yet the estimator found no value

    @property
    def text(self) -> str:
        return self.name.lower() if self else ""


def flag_channels(windows: NDArray[np.float64], sfreq: float) -> NDArray[np.uint8]:
    """A `Flag` for each channel of each window (windows × channels × time).

    Flat: one value for a second, or for the whole window. Clipped: the window's highest or lowest
    value repeats for 50 ms in all. The header's range plays no part, because real samples exceed
    it and amplifiers saturate inside it.
    """
    low, high = windows.min(axis=-1), windows.max(axis=-1)
    flat_run = max(2, min(round(FLAT_S * sfreq), windows.shape[-1]))
    clipped = max(FEWEST_CLIPPED, round(CLIPPED_S * sfreq))
    flags = np.empty(low.shape, np.uint8)
    _flag_repeats(windows, low, high, flat_run, clipped, flags)
    flags[~(np.isfinite(low) & np.isfinite(high))] = Flag.NAN
    return flags


@njit("void(f8[:, :, :], f8[:, :], f8[:, :], i8, i8, u1[:, :])", nogil=True, cache=True)
def _flag_repeats(
    windows: NDArray[np.float64],
    low: NDArray[np.float64],
    high: NDArray[np.float64],
    flat_run: int,
    clipped: int,
    flags: NDArray[np.uint8],
) -> None:
    for w in range(windows.shape[0]):
        for c in range(windows.shape[1]):
            x, bottom, top = windows[w, c], low[w, c], high[w, c]
            at_edge = 0
            for i in range(1, len(x)):
                if (x[i] == top or x[i] == bottom) and x[i] == x[i - 1]:
                    at_edge += 1
            flags[w, c] = 1 if at_edge >= clipped else 0
            # A run that long covers a multiple of its length, so only those need looking at.
            for middle in range(0, len(x), flat_run):
                left, right = middle, middle + 1
                while left > 0 and x[left - 1] == x[middle]:
                    left -= 1
                while right < len(x) and x[right] == x[middle]:
                    right += 1
                if right - left >= flat_run:
                    flags[w, c] = 2
                    break
