"""The sizes of box that each fluctuation analysis takes by convention, and their checks."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...errors import SettingError
from .moments import Integers

THESIS_SIZES = (4, 256)
FEWEST_BOXES = 4  # of the largest size, unless the sizes are given one by one


def doubling(smallest: int, largest: int, order: int) -> Integers:
    """The powers of two in a range that leave a residual about a polynomial of this order."""
    first = (max(smallest, order + 2) - 1).bit_length()
    return 2 ** np.arange(first, largest.bit_length(), dtype=np.int64)


def log_spaced(smallest: int, largest: int) -> Integers:
    """The distinct roundings of 31 sizes in even ratio, as in França et al. (2018)."""
    return np.unique(np.round(np.geomspace(smallest, largest, 31)).astype(np.int64))


def growing(smallest: int, largest: float) -> Integers:
    """Sizes that grow by a fifth, rounded down, as in antropy."""
    n_steps = math.floor(math.log(largest / smallest) / math.log(1.2))
    return np.unique([math.floor(smallest * 1.2**k) for k in range(n_steps + 1)]).astype(np.int64)


def as_sizes(sizes: ArrayLike, *, least: int) -> Integers:
    """The option `sizes` as a new array."""
    try:
        values = np.array(sizes, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    whole = (values >= least) & (values < 2**53) & (values == np.round(values))
    if values.ndim != 1 or len(values) < 2 or not whole.all() or (np.diff(values) <= 0).any():
        raise SettingError(
            f"sizes is {sizes!r}. List two or more whole numbers of samples in ascending order, "
            f"from {least} upwards."
        )
    return values.astype(np.int64)
