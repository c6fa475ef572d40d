"""Counts of epochs in hexagonal bins of one feature against another."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...features.table import FeatureTable

Floats = NDArray[np.float64]

# Between neighbouring centres in a row, and between rows. Odd rows are shifted by half a bin.
WIDTH_STEPS = 0.016, 0.04  # for width against height, the same in all subjects
BINS_IN_RANGE = 16  # for other features, across the middle nine tenths of the baseline


@dataclass(frozen=True)
class Hexagons:
    """The bins that hold any epoch, each with one of them."""

    x: Floats
    y: Floats
    counts: NDArray[np.int64]
    recording: NDArray[np.int64]
    start: Floats
    steps: tuple[float, float]


def steps_for(x: Floats, y: Floats) -> tuple[float, float]:
    def step(values: Floats) -> float:
        known = values[np.isfinite(values)]
        return (
            float(np.ptp(np.quantile(known, [0.05, 0.95])) if len(known) else 0) / BINS_IN_RANGE
            or 1.0
        )

    return step(x), step(y)


def hexagons(
    x: Floats,
    y: Floats,
    table: FeatureTable,
    rows: NDArray[np.intp],
    steps: tuple[float, float] = WIDTH_STEPS,
) -> Hexagons:
    """`x` and `y` belong to those `rows` of the table."""
    across, up = steps
    found = np.isfinite(x) & np.isfinite(y)
    u, v, rows = x[found] / across, y[found] / (2 * up), rows[found]
    # The centres are two rectangular lattices, and a point goes to the nearer one.
    even = np.round(u), np.round(v)
    odd = np.floor(u) + 0.5, np.floor(v) + 0.5
    near = [(u - a) ** 2 + 3 * (v - b) ** 2 for a, b in (even, odd)]
    a, b = np.where(near[0] <= near[1], even, odd)
    centres, first, counts = np.unique(a + 1j * b, return_index=True, return_counts=True)
    return Hexagons(
        centres.real * across,
        centres.imag * 2 * up,
        counts.astype(np.int64),
        table.recording[rows[first]],
        table.start[rows[first]],
        steps,
    )
