"""Which windows cannot be trusted."""

from enum import IntEnum

import numpy as np
from numba import njit
from numpy.typing import NDArray

FLAT_S = 1.0
CLIPPED_S = 0.05
FEWEST_CLIPPED = 4

_SIGN, _INFINITY = -(2**63), 0x7FF << 52  # as the bits of a float


class Flag(IntEnum):
    NONE = 0
    CLIPPED = 1
    FLAT = 2
    NAN = 3
    NO_ESTIMATE = 4  # the samples look sound, yet the estimator found no value
    ARTEFACT = 5
    BAD_CHANNEL = 6

    @property
    def text(self) -> str:
        return self.name.lower() if self else ""


def flag_windows(windows: NDArray[np.float64], sfreq: float) -> NDArray[np.uint8]:
    """A `Flag` for each row of samples. Time is the last axis.

    Flat: one value for a second, or for the whole window. Clipped: the window's highest or lowest
    value repeats for 50 ms in all. The header's range plays no part, because real samples exceed
    it and amplifiers saturate inside it.
    """
    rows = np.ascontiguousarray(windows).reshape(-1, windows.shape[-1])
    flat_run = max(2, min(round(FLAT_S * sfreq), rows.shape[1]))
    clipped = max(FEWEST_CLIPPED, round(CLIPPED_S * sfreq))
    flags: NDArray[np.uint8] = _flag_rows(rows, rows.view(np.int64), flat_run, clipped)
    return flags.reshape(windows.shape[:-1])


@njit(nogil=True, cache=True)
def _flag_rows(
    rows: NDArray[np.float64], bits: NDArray[np.int64], flat_run: int, clipped: int
) -> NDArray[np.uint8]:
    flags = np.zeros(len(rows), np.uint8)
    for row in range(len(rows)):
        low, high = _extremes(bits[row])
        if not _ordered(_INFINITY ^ _SIGN) < low <= high < _INFINITY:
            flags[row] = Flag.NAN.value
        elif _has_run(rows[row], flat_run):
            flags[row] = Flag.FLAT.value
        elif _repeats_of(bits[row], _ordered(low), _ordered(high)) >= clipped:
            flags[row] = Flag.CLIPPED.value
    return flags


@njit(nogil=True, cache=True)
def _ordered(bits: int) -> int:
    """Turns a float's bits into an integer of the same order, and back. NaN lies beyond infinity.

    The compiler vectorises the minimum of integers, but not that of floats that may be NaN.
    """
    return bits ^ ((bits >> 63) & ~_SIGN)


@njit(nogil=True, cache=True)
def _extremes(bits: NDArray[np.int64]) -> tuple[int, int]:
    low = high = _ordered(bits[0])
    for i in range(len(bits)):
        low, high = min(low, _ordered(bits[i])), max(high, _ordered(bits[i]))
    return low, high


@njit(nogil=True, cache=True)
def _repeats_of(bits: NDArray[np.int64], one: int, other: int) -> int:
    later = bits[1:]
    repeats = 0
    for i in range(len(later)):
        repeats += (later[i] == bits[i]) & ((bits[i] == one) | (bits[i] == other))
    return repeats


@njit(nogil=True, cache=True)
def _has_run(x: NDArray[np.float64], length: int) -> bool:
    # A run that long covers a multiple of its length, so only those need looking at.
    for middle in range(0, len(x), length):
        left, right = middle, middle + 1
        while left > 0 and x[left - 1] == x[middle]:
            left -= 1
        while right < len(x) and x[right] == x[middle]:
            right += 1
        if right - left >= length:
            return True
    return False
