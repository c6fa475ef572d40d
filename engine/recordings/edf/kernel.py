"""Turns the records of a long read into samples in one pass, where NumPy takes three."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@njit(nogil=True, cache=True)
def decode_records(
    records: NDArray[np.int16], places: Floats, n_samples: int, out: Floats, done: int
) -> None:
    """`places` has each channel's position, gain and offset. `out` is filled from `done` on."""
    for channel in range(len(places)):
        position, gain, offset = int(places[channel, 0]), places[channel, 1], places[channel, 2]
        for record in range(len(records)):
            source, target = records[record, position:], out[channel, done + record * n_samples :]
            for n in range(n_samples):
                target[n] = source[n] * gain + offset
