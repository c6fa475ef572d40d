"""Counts of epochs in hexagonal bins of width against height, on one lattice for all subjects."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...features.table import FeatureTable

Floats = NDArray[np.float64]

# Between neighbouring centres in a row, and between rows. Odd rows are shifted by half a bin.
ACROSS, UP = 0.016, 0.04


@dataclass(frozen=True)
class Hexagons:
    """The bins that hold any epoch, each with one of them."""

    x: Floats
    y: Floats
    counts: NDArray[np.int64]
    recording: NDArray[np.int64]
    start: Floats


def hexagons(x: Floats, y: Floats, table: FeatureTable, rows: NDArray[np.intp]) -> Hexagons:
    """`x` and `y` belong to those `rows` of the table."""
    found = np.isfinite(x) & np.isfinite(y)
    u, v, rows = x[found] / ACROSS, y[found] / (2 * UP), rows[found]
    # The centres are two rectangular lattices, and a point goes to the nearer one.
    even = np.round(u), np.round(v)
    odd = np.floor(u) + 0.5, np.floor(v) + 0.5
    near = [(u - a) ** 2 + 3 * (v - b) ** 2 for a, b in (even, odd)]
    a, b = np.where(near[0] <= near[1], even, odd)
    centres, first, counts = np.unique(a + 1j * b, return_index=True, return_counts=True)
    return Hexagons(
        centres.real * ACROSS,
        centres.imag * 2 * UP,
        counts.astype(np.int64),
        table.recording[rows[first]],
        table.start[rows[first]],
    )
