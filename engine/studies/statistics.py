"""Small tests that several studies use."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def p_of_draws(found: float, drawn: ArrayLike) -> float:
    """The share of the draws by chance, and of the finding itself, that reach the finding."""
    chance = np.asarray(drawn)
    return float((1 + np.count_nonzero(chance >= found - 1e-9)) / (1 + len(chance)))


def spearman(x: Floats, y: Floats) -> float:
    """NaN where either side is constant."""
    from scipy.stats import spearmanr  # takes most of a second to import

    return float(spearmanr(x, y).statistic) if len(x) > 2 and np.ptp(x) and np.ptp(y) else np.nan


def p_of_ranks(groups: Sequence[Floats]) -> float:
    """Wilcoxon's rank-sum test of two groups, or Kruskal and Wallis's of more."""
    from scipy.stats import kruskal, mannwhitneyu

    if not np.ptp(np.concatenate(groups)):
        return 1.0
    return float((mannwhitneyu if len(groups) == 2 else kruskal)(*groups).pvalue)


def z_scores(values: Floats) -> Floats:
    """Down each column. A value that is missing, or in a constant column, becomes 0."""
    masked = np.ma.masked_invalid(values)
    scores: Floats = np.ma.filled((masked - masked.mean(axis=0)) / masked.std(axis=0, ddof=1), 0.0)
    return scores


def evenly(n: int, most: int) -> NDArray[np.intp]:
    """All of `n` places, or `most` of them from the first to the last."""
    return np.linspace(0, n - 1, min(n, most)).round().astype(np.intp)
