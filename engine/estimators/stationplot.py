"""StationPlot: a signal against its own differences, and the geometry of that cloud's hull.

Pratiher et al. (2018), "StationPlot: A new non-stationarity quantification tool for
detection of epileptic seizures", IEEE GlobalSIP.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, SettingError
from .signals import FLAT, NOT_FINITE, Floats, as_signals, rounding_noise, whole_number

NO_HULL = "The points lie on a line or in a plane, so their hull encloses nothing."
FEWEST_POINTS = 16
_THINNEST = 1e-14  # the least share of the widest variance that is more than rounding


@dataclass(frozen=True, eq=False)
class StationPlotResult:
    """Leading axes are the batch. Only the last two values are free of the signal's unit."""

    area: Floats
    """What the hull encloses: in three dimensions, its volume."""
    perimeter: Floats
    """The hull's boundary: in three dimensions, its surface."""
    circularity: Floats
    """4πA/P², or in three dimensions the sphericity: 1 for a circle or a ball."""
    aspect_ratio: Floats
    """The root of the ratio of the points' largest covariance eigenvalue to the smallest."""
    reason: NDArray[np.str_]
    """Why a window has NaN, and "" where it has none."""


def minimum_samples(order: int, dimensions: int) -> int:
    return FEWEST_POINTS + order + dimensions - 1


def station_points(x: NDArray[Any], order: int, dimensions: int) -> Floats:
    """Points × dimensions: at each time, the backward differences from `order` up."""
    signal = x.astype(np.float64)
    last = order + dimensions - 1
    return np.column_stack([np.diff(signal, n)[last - n :] for n in range(order, last + 1)])


def hull_outline(points: Floats) -> Floats:
    """The corners of a plane cloud's hull, back to the first. None for points on a line."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        corners = ConvexHull(points).vertices
    except QhullError:
        return points[:0]
    return np.asarray(points[np.append(corners, corners[0])])


def stationplot(x: ArrayLike, *, order: int = 0, dimensions: int = 2) -> StationPlotResult:
    """The convex hull of a signal's differences of `order` against those of the next orders.

    Order 0 plots the signal against its first difference. Time is the last axis. The paper's
    equations for perimeter and circularity are misprinted, and these are the usual ones.

    >>> import fractaleeg as fe
    >>> import numpy as np
    >>> wave = np.sin(np.arange(10_000))
    >>> print(f"{fe.stationplot(wave).area:.2f}")  # an ellipse of π sin(1)
    2.64
    """
    signals = as_signals(x)
    order = whole_number("order", order, least=0)
    if dimensions not in (2, 3):
        raise SettingError(f"dimensions is {dimensions!r}. Use 2 or 3.")
    if signals.shape[-1] < (least := minimum_samples(order, dimensions)):
        raise InputError(
            f"A window of {signals.shape[-1]} samples is too short: a StationPlot of order "
            f"{order} needs at least {least} samples. Use a longer window."
        )
    batch = signals.shape[:-1]
    values, reasons = np.full((4, *batch), np.nan), []
    for index in np.ndindex(batch):
        found = _geometry(signals[index], order, dimensions)
        reasons.append(found if isinstance(found, str) else "")
        if not isinstance(found, str):
            values[(slice(None), *index)] = found
    area, perimeter, circularity, aspect_ratio = (values[n, ...] for n in range(4))
    reason = np.array(reasons, dtype=np.str_).reshape(batch)
    return StationPlotResult(area, perimeter, circularity, aspect_ratio, reason)


def _geometry(x: NDArray[Any], order: int, dimensions: int) -> tuple[float, ...] | str:
    from scipy.spatial import ConvexHull, QhullError  # slow to import, and only needed here

    if not np.isfinite(x).all():
        return NOT_FINITE
    points = station_points(x, order, dimensions)
    points -= points.mean(axis=0)
    if (size := np.ptp(points, axis=0).max()) <= 2**order * rounding_noise(x):
        return FLAT
    points /= size  # Qhull's tolerances are absolute
    variances = np.linalg.eigvalsh(points.T @ points)
    if variances[0] <= _THINNEST * variances[-1]:
        return NO_HULL
    try:
        hull = ConvexHull(points)
    except QhullError:
        return NO_HULL
    inside, boundary = hull.volume, hull.area
    roundness = (
        4 * np.pi * inside / boundary**2
        if dimensions == 2
        else (36 * np.pi * inside**2) ** (1 / 3) / boundary
    )
    stretch = np.sqrt(variances[-1] / variances[0])
    return inside * size**dimensions, boundary * size ** (dimensions - 1), roundness, stretch
