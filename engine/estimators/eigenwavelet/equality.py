"""Whether exponents differ, judged by their bootstrap replicates."""

from dataclasses import dataclass

import numpy as np
import scipy  # which loads its slow parts on first use
from numpy.typing import NDArray

from ..signals import Floats


@dataclass(frozen=True, eq=False)
class EqualityTests:
    """Tests on M exponents."""

    chi_square: float
    p_equal: float
    """Of the hypothesis that all are equal. NaN unless there are more replicates than exponents."""
    gap_scale: Floats
    """The half-normal scale of each gap between sorted exponents, were they equal."""
    p_neighbours: Floats
    """Of each of those M - 1 gaps."""
    p_pairs: Floats
    """Of each pair a < b of the exponents as given, in the order of `numpy.triu_indices`."""
    groups: NDArray[np.int64]
    """For the sorted exponents, labels from 1 that rise at each significant gap."""


def equality_tests(h: Floats, replicates: Floats, *, alpha: float = 0.05) -> EqualityTests:
    """Compare the exponents `h`, given at least two finite replicates of them, one in each row.

    `alpha` is the false discovery rate at which gaps split the exponents into groups.
    """
    deviations = replicates - replicates.mean(axis=0)
    covariance = deviations.T @ deviations / (len(replicates) - 1)
    chi_square = _chi_square(h, covariance)

    # Without their means the replicates stand for exponents that are truly equal.
    null_gaps = np.diff(np.sort(deviations, axis=1), axis=1)
    gap_scale = null_gaps.std(axis=0, ddof=1) / np.sqrt(1 - 2 / np.pi)
    p_neighbours = _two_sided(np.diff(np.sort(h)), gap_scale)

    a, b = np.triu_indices(len(h), 1)
    pair_variance = covariance[a, a] + covariance[b, b] - 2 * covariance[a, b]
    return EqualityTests(
        chi_square=chi_square,
        p_equal=float(scipy.special.chdtrc(len(h) - 1, chi_square)) if len(h) > 1 else 1.0,
        gap_scale=gap_scale,
        p_neighbours=p_neighbours,
        p_pairs=_two_sided(h[a] - h[b], np.sqrt(np.maximum(pair_variance, 0.0))),
        groups=np.cumsum([True, *_benjamini_hochberg(p_neighbours, alpha)], dtype=np.int64),
    )


def _chi_square(h: Floats, covariance: Floats) -> float:
    if np.linalg.matrix_rank(covariance, hermitian=True) < len(h):
        return np.nan
    contrast = h - h.mean()
    return float(contrast @ np.linalg.solve(covariance, contrast))


def _two_sided(difference: Floats, scale: Floats) -> Floats:
    p: Floats = 2 * scipy.special.ndtr(-np.abs(difference) / np.where(scale > 0, scale, np.nan))
    return p


def _benjamini_hochberg(p: Floats, alpha: float) -> NDArray[np.bool_]:
    """Which hypotheses are rejected. SciPy's version would bring the slow import of its stats."""
    ranked = np.sort(p)
    passing = ranked[ranked * len(p) <= alpha * np.arange(1, len(p) + 1)]
    return p <= float(passing.max(initial=-1.0))
