"""How far two conditions differ in many columns at once, by permutation tests of t.

A row is a unit, and NaN is a value that a unit lacks. `p_corrected` holds the chance of any
false claim among the columns at its level, by the largest |t| (Westfall and Young 1993).
"""

from itertools import combinations, product
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MOST_EXACT = 5000  # arrangements; of more, one fewer than this are drawn
FEWEST_PAIRS = 6  # five signs give no two-sided p under 0.05
FEWEST_IN_GROUP = 4


class Difference(NamedTuple):
    """Of one column: the second condition minus the first."""

    difference: float
    low: float  # of the 95% interval
    high: float
    effect_size: float  # Cohen's dz, or d between groups
    t: float
    p: float  # two-sided; NaN with too few units
    p_corrected: float
    n: int  # units that have a value
    n_higher: int  # pairs whose difference is above 0
    n_lower: int


def paired(differences: Floats, *, seed: int = 0) -> list[Difference]:
    """From pairs × columns. Under the null, each pair's sign could as well be the other."""
    present, x = np.isfinite(differences), np.nan_to_num(differences)
    n, squares = present.sum(axis=0), np.sum(x**2, axis=0)
    signs = sign_flips(len(x), seed)
    with np.errstate(all="ignore"):
        means = signs @ x / n
        sd = np.sqrt(np.maximum(squares - n * means**2, 0) / (n - 1))
        error = sd / np.sqrt(n)
        t, effect = means / error, means[0] / sd[0]
    counts = n, np.sum(x > 0, axis=0), np.sum(x < 0, axis=0)
    return _rows(means[0], error[0], n - 1, effect, t, n >= FEWEST_PAIRS, counts)


def between(values: Floats, second: NDArray[np.bool_], *, seed: int = 0) -> list[Difference]:
    """From units × columns, by Welch's t. Under the null, any units could be the `second` group."""
    present = np.isfinite(values).astype(float)
    labels = relabellings(second, seed).astype(float)
    with np.errstate(all="ignore"):
        x = np.nan_to_num(values - np.nansum(values, axis=0) / present.sum(axis=0))
        members = np.stack([1 - labels, labels])
        n = members @ present
        means = members @ x / n
        variances = np.maximum(members @ x**2 - n * means**2, 0) / (n - 1)
        shares = variances / n
        difference, error = means[1] - means[0], np.sqrt(shares.sum(axis=0))
        n, variances, shares = n[:, 0], variances[:, 0], shares[:, 0]
        df = error[0] ** 4 / np.sum(shares**2 / (n - 1), axis=0)
        pooled = np.sqrt(np.sum((n - 1) * variances, axis=0) / (n.sum(axis=0) - 2))
        t, effect = difference / error, difference[0] / pooled
    none = np.zeros(values.shape[1], int)
    counts = n.sum(axis=0).astype(int), none, none
    return _rows(difference[0], error[0], df, effect, t, n.min(axis=0) >= FEWEST_IN_GROUP, counts)


def sign_flips(n: int, seed: int) -> Floats:
    """Arrangements × pairs. The first is the one that was observed."""
    if 2**n <= MOST_EXACT:
        return np.array(list(product([1.0, -1.0], repeat=n))).reshape(2**n, n)
    drawn = np.random.default_rng(seed).choice([1.0, -1.0], (MOST_EXACT - 1, n))
    return np.vstack([np.ones(n), drawn])


def relabellings(second: NDArray[np.bool_], seed: int) -> NDArray[np.bool_]:
    """Arrangements × units. The first is the one that was observed."""
    n, k = len(second), int(second.sum())
    if comb(n, k) > MOST_EXACT:
        copies = np.tile(second, (MOST_EXACT - 1, 1))
        return np.vstack([second, np.random.default_rng(seed).permuted(copies, axis=1)])
    order = np.argsort(~second, kind="stable").tolist()
    labels = np.zeros((comb(n, k), n), bool)
    for row, members in zip(labels, combinations(order, k), strict=True):
        row[list(members)] = True
    return labels


def mean_and_interval(values: Floats) -> tuple[float, float, float]:
    """The mean, and its 95% t interval, which one value does not have."""
    error = values.std(ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan
    mean, reach = float(values.mean()), float(_reach(np.array(error), np.array(len(values) - 1)))
    return mean, mean - reach, mean + reach


def _reach(error: Floats, df: NDArray[np.number]) -> Floats:
    from scipy.special import stdtrit

    return np.asarray(stdtrit(df, 0.975) * error)


def _rows(
    difference: Floats,
    error: Floats,
    df: NDArray[np.number],
    effect: Floats,
    t: Floats,
    enough: NDArray[np.bool_],
    counts: tuple[NDArray[np.integer], ...],
) -> list[Difference]:
    """`t` is arrangements × columns."""
    size = np.nan_to_num(np.abs(t), nan=0.0)
    found = size[0] * (1 - 1e-9)  # so that rounding never parts equal arrangements
    largest = size[:, enough].max(axis=1, initial=0.0, keepdims=True)
    p, corrected = (np.where(enough, np.mean(s >= found, axis=0), np.nan) for s in (size, largest))
    reach = _reach(error, df)
    columns = difference, difference - reach, difference + reach, effect, t[0], p, corrected
    return [
        Difference(*row) for row in zip(*(c.tolist() for c in (*columns, *counts)), strict=True)
    ]
