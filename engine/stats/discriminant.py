"""Linear discriminants with equal priors, many at once. A positive output means the target."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RIDGE = 1e-6  # of each feature's variance: inclusion can be constant within a state


def fit(x: Floats, target: NDArray[np.bool_], shrinkage: float = 0.0) -> Floats:
    """From observations × … × features, the weights and then the bias. NaN without both states."""
    means, covariances = [], []
    for rows in (x[~target], x[target]):
        sound = np.isfinite(rows).all(axis=-1, keepdims=True)
        n = np.where(sound.sum(axis=0) > 1, sound.sum(axis=0), np.nan)
        means.append(np.where(sound, rows, 0).sum(axis=0) / n)
        centred = np.moveaxis(np.where(sound, rows - means[-1], 0), 0, -1)
        covariances.append(centred @ centred.swapaxes(-1, -2) / n[..., None])
    within, step = np.nan_to_num(np.mean(covariances, axis=0)), means[1] - means[0]
    variance = np.diagonal(within, axis1=-2, axis2=-1)
    added = shrinkage * variance + RIDGE * (variance + np.nan_to_num(step) ** 2) + 1e-30
    matrix = (1 - shrinkage) * within + added[..., None] * np.eye(x.shape[-1])
    weights = np.linalg.solve(matrix, np.nan_to_num(step)[..., None])[..., 0]
    bias = -np.sum(weights * (means[0] + means[1]) / 2, axis=-1, keepdims=True)
    return np.concatenate([weights, bias], axis=-1)


def apply(x: Floats, coefficients: Floats) -> Floats:
    return np.asarray(np.sum(x * coefficients[..., :-1], axis=-1) + coefficients[..., -1])


def vote(outputs: Floats) -> Floats:
    """Of observations × channels: the lower median, which is positive if most channels are.

    So a tie is interictal, and so is a channel without a value. NaN where too few have one.
    """
    ordered = np.sort(np.where(np.isnan(outputs), -np.inf, outputs), axis=1)
    middle = ordered[:, (outputs.shape[1] - 1) // 2]
    return np.where(np.isfinite(middle), middle, np.nan)
