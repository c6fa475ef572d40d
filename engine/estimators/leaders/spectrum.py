"""The scaling function and the multifractal spectrum, from the moments of leaders."""

import numpy as np
from numpy.typing import ArrayLike

from ...errors import SettingError
from ..signals import Floats
from .kernel import Chunk
from .plan import Plan


def moment_orders(q: ArrayLike) -> Floats:
    """The option `q`, checked and copied."""
    refusal = SettingError(f"q is {q!r}. Give a list of finite numbers, such as range(-5, 6).")
    try:
        orders = np.atleast_1d(q)
    except ValueError:
        raise refusal from None
    real = orders.dtype.kind in "iuf"
    if not (real and orders.ndim == 1 and orders.size and np.isfinite(orders).all()):
        raise refusal
    return orders.astype(np.float64)


def spectrum(chunk: Chunk, plan: Plan, q: Floats) -> Floats:
    """zeta, h and D of the chunk's logarithms, as (3, rows, Q)."""
    edges = chunk.edges[plan.first - 1 :]
    logs = chunk.logs[:, edges[0] :]
    starts, counts = edges[:-1] - edges[0], np.diff(edges)
    points = np.empty((3, len(logs), len(q), len(counts)))
    # Measured from the leader that weighs most, no power exceeds 1.
    for extreme, chosen in ((np.minimum, q < 0), (np.maximum, q >= 0)):
        origin = extreme.reduceat(logs, starts, axis=1)
        deviations = logs - np.repeat(origin, counts, axis=1)
        for i in np.flatnonzero(chosen):
            powers = np.exp(q[i] * deviations)
            total = np.add.reduceat(powers, starts, axis=1)
            powers *= deviations
            tilted_mean = np.add.reduceat(powers, starts, axis=1) / total
            log_mean = np.log(total / counts)
            points[0, :, i] = log_mean + q[i] * origin
            points[1, :, i] = tilted_mean + origin
            points[2, :, i] = q[i] * tilted_mean - log_mean
    exponents = plan.exponent(points)
    exponents[2] += 1
    return exponents
