"""Tests of whether means differ."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Anova:
    f: float
    df: tuple[float, float]  # after the correction
    p: float


def repeated_measures(means: Floats) -> Anova:
    """One-way ANOVA of subjects × states, corrected as by Greenhouse and Geisser (1959)."""
    from scipy.stats import f as f_distribution

    n = len(means)
    within = means - means.mean(axis=1, keepdims=True)
    residuals = within - within.mean(axis=0)
    products = residuals.T @ residuals
    if not (error := np.trace(products)) > 0:
        return Anova(np.nan, (np.nan, np.nan), np.nan)
    f = (n - 1) * n * np.sum(within.mean(axis=0) ** 2) / error
    df = error**2 / np.sum(products**2)  # ε (k − 1)
    return Anova(
        float(f), (float(df), float(df * (n - 1))), float(f_distribution.sf(f, df, df * (n - 1)))
    )


@dataclass(frozen=True)
class Welch:
    means: tuple[float, ...]  # by group
    t: float
    p: float


def welch(groups: Sequence[Sequence[float]]) -> Welch:
    from scipy.stats import ttest_ind_from_stats

    values = [np.array([x for x in group if np.isfinite(x)]) for group in groups]
    if min(map(len, values)) < 2:
        return Welch((np.nan, np.nan), np.nan, np.nan)
    means = tuple(float(x.mean()) for x in values)
    if not any(map(np.ptp, values)):
        return Welch(means, np.nan, np.nan)
    summaries = [number for x in values for number in (x.mean(), x.std(ddof=1), len(x))]
    return Welch(means, *map(float, ttest_ind_from_stats(*summaries, equal_var=False)))
