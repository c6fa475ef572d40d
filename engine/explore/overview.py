"""A whole recording at a glance: its features over time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..features.methods.spectrogram import HZ
from ..features.table import FeatureTable
from ..recordings.labels import side

Floats = NDArray[np.float64]

MOST_COLUMNS, MOST_ROWS = 1500, 128


@dataclass(frozen=True)
class Strip:
    """Values on an even grid from the recording's start. NaN where there are none."""

    step_s: float
    rows: Sequence[str]
    values: Floats  # rows × columns


def _pooled(values: Floats, bins: NDArray[np.int64], n_bins: int) -> Floats:
    """The mean of the finite values in each bin of the first axis. Bins never descend."""
    sums, counts = np.zeros((2, n_bins, values.shape[1]))
    finite, firsts = np.isfinite(values), np.flatnonzero(np.diff(bins, prepend=-1))
    sums[bins[firsts]] = np.add.reduceat(np.where(finite, values, 0), firsts)
    counts[bins[firsts]] = np.add.reduceat(finite, firsts, dtype=float)
    means: Floats = sums / np.where(counts > 0, counts, np.nan)
    return means


def _over_time(table: FeatureTable, values: Floats, rows: Sequence[str], span: float) -> Strip:
    if not len(table.start):
        return Strip(span, rows, np.full((len(rows), 1), np.nan))
    window = float(table.end[0] - table.start[0])
    pool = math.ceil(span / window / MOST_COLUMNS)
    bins = np.round(table.start / window).astype(np.int64) // pool
    n_bins = max(math.ceil(span / (window * pool) - 1e-9), int(bins.max()) + 1)
    return Strip(window * pool, rows, _pooled(values, bins, n_bins).T)


def feature_strip(table: FeatureTable, feature: str, span: float) -> Strip:
    """A row for each channel, rank or pair. Beyond what a screen shows, neighbours are averaged."""
    columns = table.where([feature])
    rows, values = [table.columns[n].channel for n in columns], table.values[:, columns]
    if (pool := math.ceil(len(rows) / MOST_ROWS)) > 1:
        values = _pooled(values.T, np.arange(len(rows)) // pool, len(rows[::pool])).T
        rows = rows[::pool]
    return _over_time(table, values, rows, span)


def side_spectrograms(table: FeatureTable, labels: Sequence[str], span: float) -> dict[str, Strip]:
    """Mean log power of the left and of the right channels, or of all where sides are unknown."""
    sides = np.array([side(label) or "" for label in labels])
    groups = {name.capitalize(): sides == name for name in ("left", "right")}
    if not all(chosen.any() for chosen in groups.values()):
        groups = {"All": np.ones(len(labels), bool)}
    values = table.values.reshape(len(table.start), len(HZ), len(labels))
    rows = [f"{hz} Hz" for hz in HZ]
    return {
        name: _over_time(table, values[:, :, chosen].mean(axis=2), rows, span)
        for name, chosen in groups.items()
    }
