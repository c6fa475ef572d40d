"""How well a shrunken linear score tells two conditions apart, in data that it has not seen.

With S the covariance of the training rows, p its size, and d the step between the conditions'
means, the weights are (S/2 + tr(S) I / 2p)⁻¹ d. S ignores the labels, so refitting under other
labels costs little.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .roc import roc
from .samples import median_over

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

DRAWS = 999
MOST_FOLDS = 10
CLIP = 4.0
MAD_TO_SD = 1.4826


class HeldOut(NamedTuple):
    shares: Floats  # one for each pair or unit; their mean within a class is the AUC
    by_chance: Floats  # the AUC under each draw of other labels
    curve: Floats  # on `roc.FALSE_ALARM_GRID`


def standardised(x: Floats) -> Floats:
    """Each column by its median and MAD, and clipped. A missing value becomes the median."""
    centred = x - median_over(x, axis=0)
    spread = MAD_TO_SD * median_over(np.abs(centred), axis=0)
    scores: Floats = np.nan_to_num(centred / np.where(spread > 0, spread, np.nan))
    return scores.clip(-CLIP, CLIP)


def leaving_pairs_out(x: Floats, pair: NDArray[np.integer], target: Bools, seed: int) -> HeldOut:
    """From windows × columns. Each pair has both conditions, and chance flips whole pairs."""
    members = [pair == number for number in np.unique(pair)]
    steps = np.array([x[m & target].mean(axis=0) - x[m & ~target].mean(axis=0) for m in members])
    drawn = np.random.default_rng(seed).choice([1.0, -1.0], (DRAWS, len(members)))
    signs = np.vstack([np.ones(len(members)), drawn])
    products, sums = x.T @ x, x.sum(axis=0)
    areas, curves = np.empty(signs.shape), []
    for k, inside in enumerate(members):
        own, n = x[inside], np.count_nonzero(~inside)
        mean = (sums - own.sum(axis=0)) / n
        weights = _solve((products - own.T @ own) / n - np.outer(mean, mean), steps)
        weights[k] = 0.0
        scores = signs @ (weights @ own.T)
        area = _areas(scores, target[inside])
        areas[:, k] = np.where(signs[:, k] > 0, area, 1 - area)
        curves.append(_curve(scores[0], target[inside]))
    return HeldOut(areas[0], areas[1:].mean(axis=1), np.mean(curves, axis=0))


def leaving_folds_out(x: Floats, target: Bools, seed: int) -> HeldOut:
    """From units × columns, in stratified folds. Chance exchanges the labels within each fold."""
    rng = np.random.default_rng(seed)
    n_folds = min(MOST_FOLDS, int(target.sum()), int((~target).sum()))
    shuffled = rng.permutation(len(x))
    fold = np.empty(len(x), int)
    fold[shuffled[np.argsort(target[shuffled], kind="stable")]] = np.arange(len(x)) % n_folds
    labels = np.tile(target, (1 + DRAWS, 1))
    for k in range(n_folds):
        labels[1:, fold == k] = rng.permuted(labels[1:, fold == k], axis=1)
    scores = np.empty(labels.shape)
    for k in range(n_folds):
        training, known = x[fold != k], labels[:, fold != k]
        first, second = (m @ training / m.sum(axis=1, keepdims=True) for m in (~known, known))
        centred = training - training.mean(axis=0)
        weights = _solve(centred.T @ centred / len(training), second - first)
        spread = np.std(weights @ training.T, axis=1, keepdims=True)
        middle = np.sum(weights * (first + second) / 2, axis=1, keepdims=True)
        scores[:, fold == k] = (weights @ x[fold == k].T - middle) / np.where(spread, spread, 1.0)
    # A unit's share of the other class that it is rightly ranked against (DeLong et al. 1988).
    wins = np.heaviside(scores[0, target, None] - scores[0, ~target], 0.5)
    shares = np.empty(len(x))
    shares[target], shares[~target] = wins.mean(axis=1), wins.mean(axis=0)
    return HeldOut(shares, _areas(scores[1:], labels[1:]), _curve(scores[0], target))


def _solve(covariance: Floats, steps: Floats) -> Floats:
    """A row of weights for each row of `steps`."""
    ridge = np.trace(covariance) / len(covariance) or 1.0
    shrunk = (covariance + ridge * np.eye(len(covariance))) / 2
    return np.asarray(np.linalg.solve(shrunk, steps.T).T, np.float64)


def _areas(scores: Floats, target: Bools) -> Floats:
    """The AUC of each row of scores. Ties count half."""
    from scipy.stats import rankdata

    n = np.sum(target, axis=-1)
    ranks = np.sum(rankdata(scores, axis=1) * target, axis=1)
    return np.asarray((ranks - n * (n + 1) / 2) / (n * (scores.shape[1] - n)))


def _curve(scores: Floats, target: Bools) -> Floats:
    return roc(-scores[target], -scores[~target])
