"""Smooth curves through points."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


LOESS_SPAN = 0.75


def loess(x: Floats, y: Floats, at: Floats) -> Floats:
    """Local lines with tricube weights over the nearest three quarters of the points."""
    fitted = []
    for place in at:
        distance = np.abs(x - place)
        reach = 1.001 * np.quantile(distance, LOESS_SPAN) + 1e-12
        root = np.sqrt(np.clip(1 - (distance / reach) ** 3, 0, None) ** 3)
        design = np.column_stack([root, root * (x - place)])
        fitted.append(np.linalg.lstsq(design, root * y)[0][0])
    return np.array(fitted)
