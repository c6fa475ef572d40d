"""Summaries of values of which some may be missing, and even choices among them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def z_scores(values: Floats) -> Floats:
    """Down each column. A value that is missing, or in a constant column, becomes 0."""
    masked = np.ma.masked_invalid(values)
    scores: Floats = np.ma.filled((masked - masked.mean(axis=0)) / masked.std(axis=0, ddof=1), 0.0)
    return scores


def evenly(n: int, most: int) -> NDArray[np.intp]:
    """All of `n` places, or `most` of them from the first to the last."""
    return np.linspace(0, n - 1, min(n, most)).round().astype(np.intp)


def median_over(values: NDArray[np.float64], *, axis: int) -> NDArray[np.float64]:
    """Of the values that exist. NaN, without NumPy's warning, where none does."""
    nothing = np.isnan(values).all(axis=axis)
    medians = np.nanmedian(np.where(np.expand_dims(nothing, axis), 0.0, values), axis=axis)
    return np.where(nothing, np.nan, medians)


def mean_over(values: Floats, *, axis: int) -> Floats:
    """Like `median_over`."""
    n = np.count_nonzero(~np.isnan(values), axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(n, n, np.nan))
