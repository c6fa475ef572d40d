"""The grid on which moments are masked, and the reasons that a cell can hold."""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Kinds = NDArray[np.uint8]

CELL_S = 0.25
BLOCK = 480  # cells that are computed and cached together


class Kind(IntEnum):
    """Where two apply, the higher one is given."""

    NONE = 0
    BLINK = 1
    MUSCLE = 2
    POP = 3
    MARKED = 4
    CLIPPED = 5
    FLAT = 6
    MISSING = 7
    BAD_CHANNEL = 8


def first_samples(cells: NDArray[np.integer], sfreq: float) -> NDArray[np.int64]:
    return np.ceil(cells * (CELL_S * sfreq) - 1e-6).astype(np.int64)


def cells_of(samples: NDArray[np.integer], sfreq: float) -> NDArray[np.int64]:
    return np.floor(samples / (CELL_S * sfreq) + 1e-9).astype(np.int64)


def touched_by(onset: float, end: float) -> tuple[int, int]:
    """The first cell and the one after the last. A moment touches one."""
    first = math.floor(onset / CELL_S + 1e-6)
    return first, max(first + 1, math.ceil(end / CELL_S - 1e-6))
