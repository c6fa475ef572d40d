"""A seizure's course, as the trees compare it: epochs × channels, with no value missing."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...recordings.labels import keys_of
from ...stats.samples import mean_over, z_scores

Floats = NDArray[np.float64]

COMPONENT, CHANNELS = "component", "channels"


def first_component(values: Floats) -> tuple[Floats, Floats]:
    """Of epochs × channels, z-scored: its scores, and each component's share of the variance."""
    scores = z_scores(values)
    variances, vectors = np.linalg.eigh(scores.T @ scores)
    loadings = vectors[:, -1] * (1 if vectors[:, -1].sum() >= 0 else -1)
    return scores @ loadings, np.maximum(variances[::-1], 0) / (variances.sum() or 1)


def shared_channels(subjects: Sequence[Sequence[str]]) -> list[str]:
    """Normalised."""
    keys = [keys_of(labels) for labels in subjects]
    return [key for key in keys[0] if all(key in own for own in keys)]


def on_channels(values: Floats, labels: Sequence[str], shared: Sequence[str]) -> Floats:
    """Or their mean, if none is shared. A gap is bridged in time, or else from the others."""
    mean = mean_over(values, axis=1)
    keys = keys_of(labels)
    columns = [values[:, keys.index(key)] for key in shared] or [mean]
    return np.transpose([_bridged(x if np.isfinite(x).any() else mean) for x in columns])


def _bridged(x: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(x))
    return np.asarray(np.interp(np.arange(len(x)), known, x[known]))
