"""p-values from draws by chance."""

import numpy as np
from numpy.typing import ArrayLike


def p_of_draws(found: float, drawn: ArrayLike) -> float:
    """The share of the draws by chance, and of the finding itself, that reach the finding."""
    chance = np.asarray(drawn)
    return float((1 + np.count_nonzero(chance >= found - 1e-9)) / (1 + len(chance)))
