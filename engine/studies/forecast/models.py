"""Chooses each set's channels and band, and fits its classifiers, on the training epochs alone.

The paper gives no detail of its screening, so this is ours.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compute.work import Calculation
from ...estimators.state_similarity import Disk, reference_disk, similarity
from ...stats import discriminant
from ...stats.spans import Floats
from .minutes import Series, stamps_in
from .protocols import Split
from .sets import SETS, FeatureSet

VERSION = 1
N_CHANNELS = 3
REFERENCE_S = 90.0
EIGEN_SHRINKAGE = 0.1  # there is an exponent for each channel, and observations overlap


class Model(NamedTuple):
    """One set's classifiers. Each array has a row for each chosen channel, best first."""

    channels: NDArray[np.intp]
    accuracy: Floats  # balanced, with each epoch left out in turn
    coefficients: Floats
    band: NDArray[np.intp]  # of state similarity, from 0
    columns: NDArray[np.intp]  # of the means: those that exist at this rate
    centre: Floats
    scale: Floats
    radius: Floats

    def disk(self, row: int) -> Disk:
        return Disk(self.centre[row], self.scale[row], self.radius[row])


def similarity_at(stamps: Floats, points: Series, disk: Disk) -> Floats:
    found = similarity(points.values, disk, *points.runs(stamps), points.window)
    return np.where(np.isnan(points.counts(stamps)[..., :1]), np.nan, found)


def kind_of(features: FeatureSet) -> str:
    """Which means a set takes."""
    return features.other or "leaders"


def screening(
    name: str, names: Sequence[str], split: Split, series: Mapping[str, Series]
) -> Calculation:
    """`series` has windows × channels × features, by kind. `models` reads the result."""
    stamps = [stamps_in(epoch) for epoch in split.epochs[:, None]]
    epoch = np.repeat(np.arange(len(stamps)), list(map(len, stamps)))
    every = np.concatenate(stamps)
    nothing = Series(np.zeros(0), np.zeros((0, 1, 2)), 1.0)
    means = [series.get(kind, nothing).means(every) for kind in ("leaders", "power", "eigen")]
    points = series.get("points", nothing)
    arguments = (tuple(names), split.epochs, len(split.preictal), every, epoch, *means, *points)
    return Calculation(name, screen, arguments, VERSION, 20 * points.values.size * len(stamps))


def models(names: Sequence[str], arrays: Sequence[NDArray[Any]]) -> dict[str, Model]:
    n = len(Model._fields)
    return {name: Model(*arrays[n * i : n * (i + 1)]) for i, name in enumerate(names)}


def screen(
    names: Sequence[str],
    epochs: Floats,
    n_preictal: int,
    stamps: Floats,
    epoch: NDArray[np.intp],
    leaders: Floats,
    power: Floats,
    eigen: Floats,
    end: Floats,
    values: Floats,
    window: float,
) -> list[NDArray[Any]]:
    points = Series(end, values.reshape(*values.shape[:2], values.shape[2] // 2, 2), window)
    inside = (epochs[:, :1] < end) & (end <= epochs[:, 1:])
    last = (inside & (end - window >= epochs[:, 1:] - REFERENCE_S))[:n_preictal]

    @cache
    def nearness(held_out: int) -> tuple[Disk, Floats]:
        """With a disk that has not seen this seizure."""
        reference = last[np.arange(n_preictal) != held_out].any(axis=0)
        # One row of NaN keeps the shapes where no window is left.
        before, quiet = (
            np.concatenate([points.values[rows], np.full((1, *points.values.shape[1:]), np.nan)])
            for rows in (reference, inside[n_preictal:].any(axis=0))
        )
        disk = reference_disk(before, quiet)
        return disk, similarity_at(stamps, points, disk)

    means = {"leaders": leaders, "power": power, "eigen": eigen}
    return [
        array
        for name in names
        for array in _train(SETS[name], means[kind_of(SETS[name])], nearness, epoch, n_preictal)
    ]


def _train(
    features: FeatureSet,
    means: Floats,
    nearness: Callable[[int], tuple[Disk, Floats]],
    epoch: NDArray[np.intp],
    n_preictal: int,
) -> Model:
    existing = np.flatnonzero(np.isfinite(means).any(axis=(0, 1)))
    columns = existing if features.other else np.array(features.cumulants, np.intp)
    own, preictal = means[:, :, None, columns], epoch < n_preictal
    shrinkage = EIGEN_SHRINKAGE * (features.other == "eigen")

    def observations(held_out: int) -> Floats:
        """Stamps × channels × bands × features."""
        if not features.similarity:
            return own
        near = nearness(min(held_out, n_preictal))[1]
        return np.concatenate([near, own.repeat(near.shape[2], axis=2)], axis=-1)

    whole = observations(n_preictal)
    said = np.zeros(whole.shape[:-1], bool)
    for held_out in np.unique(epoch).tolist():
        x, out = observations(held_out), epoch == held_out
        fitted = discriminant.fit(x[~out], preictal[~out], shrinkage)
        said[out] = discriminant.apply(x[out], fitted) > 0
    coefficients = discriminant.fit(whole, preictal, shrinkage)
    usable = np.isfinite(coefficients.sum(axis=-1)) & bool(whole.shape[-1])
    accuracy = np.where(
        usable, (said[preictal].mean(axis=0) + 1 - said[~preictal].mean(axis=0)) / 2, 0
    )
    ranked = np.argsort(-accuracy, axis=0, kind="stable")[:N_CHANNELS]
    band = np.take_along_axis(accuracy, ranked, 0).sum(axis=0).argmax()
    chosen = ranked[:, band][usable[ranked[:, band], band]]
    disk = [a[chosen, band] for a in nearness(n_preictal)[0]] if features.similarity else []
    return Model(
        chosen,
        accuracy[chosen, band],
        coefficients[chosen, band],
        np.full(len(chosen), band),
        columns,
        *(disk or [np.zeros(0)] * 3),
    )
