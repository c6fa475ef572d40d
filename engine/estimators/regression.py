"""Straight lines through log-log plots."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .signals import Floats


@dataclass(frozen=True, eq=False)
class LineFit:
    """The lines ``y = intercept + slope * x``."""

    slope: Floats
    intercept: Floats


def fit_line(x: ArrayLike, y: Floats, *, weights: ArrayLike = 1.0, axis: int = -1) -> LineFit:
    """Weighted least squares of `y` on `x`, which runs along `axis`. NaN gives NaN."""
    x = np.asarray(x, dtype=np.float64)
    share = np.full(x.shape, weights, dtype=np.float64)
    share /= share.sum()
    centre = (share * x).sum()
    lever = share * (x - centre)
    lever /= (lever * (x - centre)).sum()
    points = np.moveaxis(y, axis, 0)
    slope, mean = np.zeros(points.shape[1:]), np.zeros(points.shape[1:])
    # A matrix product would round differently from one batch size to another.
    for k, point in enumerate(points):
        slope += lever[k] * point
        mean += share[k] * point
    return LineFit(slope=slope, intercept=mean - centre * slope)
