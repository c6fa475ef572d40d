"""Tests and correlations by rank."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class RankTests:
    p: NDArray[np.float64]  # by component
    thresholds: NDArray[np.float64]  # the Benjamini-Hochberg line, for the sorted p-values
    n_rejected: int
    score: float  # equation 6 of Lucas et al.: the mean distance below that line


def rank_tests(
    reference: NDArray[np.float64], target: NDArray[np.float64], *, alpha: float
) -> RankTests:
    """By column. Lucas et al. (2023) say signed-rank, but their samples are unpaired."""
    from scipy.stats import mannwhitneyu  # takes most of a second to import

    p = mannwhitneyu(reference, target, axis=0).pvalue
    ordered = np.sort(p)
    thresholds = alpha * np.arange(1, len(p) + 1) / len(p)
    below = np.flatnonzero(ordered <= thresholds)
    n_rejected = int(below[-1]) + 1 if len(below) else 0
    return RankTests(p, thresholds, n_rejected, float(np.mean(thresholds - ordered)))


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
