"""The compiled loops that find what fluctuation is left in each box once its trend is gone.

Every box sums its own profile, because one running sum over the whole signal would carry its
rounding error into boxes that are exactly flat.
"""

import numpy as np
from numba import njit

from ..signals import Floats
from ..vectors import LANES, if_above, load, splat, sqrt, store
from .moments import Integers


def polynomial_bases(sizes: Integers, order: int) -> Floats:
    """Orthonormal polynomials of degree 1 to `order`, a row each, for one size after another."""
    bases = np.empty((order, sizes.sum()))
    for size, stop in zip(sizes, np.cumsum(sizes), strict=True):
        basis, ramp = bases[:, stop - size : stop], np.arange(size) - (size - 1) / 2
        # Their three-term recurrence (Gram's polynomials).
        below, current, norm = np.zeros(size), np.full(size, size**-0.5), 0.0
        for degree in range(1, order + 1):
            above = ramp * current - norm * below
            norm = np.sqrt(np.square(above).sum())
            below, current = current, above / norm
            basis[degree - 1] = current
    return bases


@njit(nogil=True, cache=True)
def polynomial_residuals(
    lanes: Floats, sizes: Integers, counts: Integers, bases: Floats, variances: Floats
) -> None:
    """The mean squared residual of the profile about a polynomial, in every box.

    Where a size has more boxes than fit side by side, the further ones end with the signal.
    """
    n_times, zero = lanes.shape[1], splat(0.0)
    profile = np.empty((sizes[-1], LANES))
    for group in range(len(lanes)):
        x, out = lanes[group], variances[group]
        filled = offset = 0
        for scale in range(len(sizes)):
            size, n_forward = sizes[scale], n_times // sizes[scale]
            ramp, share = bases[0, offset : offset + size], splat(1 / size)
            for box in range(counts[scale]):
                start = box * size if box < n_forward else n_times - (box - n_forward + 1) * size
                # The fit absorbs any constant taken from the samples. This one keeps sums small.
                level = load(x, (start + 1) * LANES)
                height = total = tilt = zero
                store(profile, 0, zero)
                for t in range(1, size):
                    height = height + (load(x, (start + t) * LANES) - level)
                    store(profile, t * LANES, height)
                    total = total + height
                    tilt = tilt + height * splat(ramp[t])
                mean, squares = total * share, zero
                for t in range(size):
                    residual = load(profile, t * LANES) - mean - tilt * splat(ramp[t])
                    store(profile, t * LANES, residual)
                    squares = squares + residual * residual
                for degree in range(1, len(bases)):
                    weight = squares = zero
                    for t in range(size):
                        term = splat(bases[degree, offset + t])
                        weight = weight + load(profile, t * LANES) * term
                    for t in range(size):
                        term = splat(bases[degree, offset + t])
                        residual = load(profile, t * LANES) - weight * term
                        store(profile, t * LANES, residual)
                        squares = squares + residual * residual
                store(out, (filled + box) * LANES, squares * share)
            filled += counts[scale]
            offset += size


@njit(nogil=True, cache=True)
def moving_average_residuals(
    lanes: Floats, sizes: Integers, counts: Integers, variances: Floats
) -> None:
    """The mean squared residual of the profile about its backward moving average, in every box.

    For size s the residual at i is sum(j * x[i + j] for j in range(s)) / s, which slides along.
    """
    for group in range(len(lanes)):
        x, out = lanes[group], variances[group]
        filled = 0
        for scale in range(len(sizes)):
            size = sizes[scale]
            newest, share = splat(size - 1), splat(1 / size / size / size)
            for box in range(counts[scale]):
                start = box * size
                plain = ramped = splat(0.0)
                for t in range(start + size - 1, start, -1):
                    plain = plain + load(x, t * LANES)
                    ramped = ramped + plain
                squares = ramped * ramped
                for t in range(start + 1, start + size):
                    entering = load(x, (t + size - 1) * LANES)
                    ramped = ramped + (newest * entering - plain)
                    plain = plain + (entering - load(x, t * LANES))
                    squares = squares + ramped * ramped
                store(out, (filled + box) * LANES, squares * share)
            filled += counts[scale]


@njit(nogil=True, cache=True)
def to_amplitudes(variances: Floats, sizes: Integers, counts: Integers, noise: Floats) -> None:
    """Take square roots in place, and make zero of what is only rounding error."""
    for group in range(len(variances)):
        boxes, filled = variances[group], 0
        for scale in range(len(sizes)):
            floor = load(noise, group * LANES) * splat(sizes[scale])
            for box in range(filled, filled + counts[scale]):
                amplitude = sqrt(load(boxes, box * LANES))
                store(boxes, box * LANES, if_above(floor, amplitude, splat(0.0), amplitude))
            filled += counts[scale]


@njit(nogil=True, cache=True)
def mean_variances(variances: Floats, counts: Integers, means: Floats) -> None:
    for group in range(len(variances)):
        boxes, filled = variances[group], 0
        for scale in range(len(counts)):
            total = splat(0.0)
            for box in range(filled, filled + counts[scale]):
                total = total + load(boxes, box * LANES)
            store(means[group], scale * LANES, total / splat(counts[scale]))
            filled += counts[scale]
