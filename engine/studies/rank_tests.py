"""The paper's tests of whether two states differ, component by component."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class RankTests:
    p: NDArray[np.float64]  # by component
    thresholds: NDArray[np.float64]  # the Benjamini-Hochberg line, for the sorted p-values
    n_rejected: int
    score: float  # equation 6 of Lucas et al.: the mean distance below that line


def rank_tests(
    reference: NDArray[np.float64], target: NDArray[np.float64], *, alpha: float
) -> RankTests:
    """Rank-sum tests. The paper says signed-rank, but its samples are unpaired."""
    from scipy.stats import mannwhitneyu  # takes most of a second to import

    p = mannwhitneyu(reference, target, axis=0).pvalue
    ordered = np.sort(p)
    thresholds = alpha * np.arange(1, len(p) + 1) / len(p)
    below = np.flatnonzero(ordered <= thresholds)
    n_rejected = int(below[-1]) + 1 if len(below) else 0
    return RankTests(p, thresholds, n_rejected, float(np.mean(thresholds - ordered)))
