"""Support vector machines on repeated splits. Every choice is made inside the training part."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Classes = NDArray[np.bool_]
Integers = NDArray[np.int64]

VERSION = 1  # of `score_splits` and `score_shuffles`, for their cache keys
KERNELS = ("linear", "quadratic", "cubic", "rbf", "tuned")
PAPER_GAMMA = 1 / 8  # σ = 2
# The inner search, from the smoothest machine on. γ is over the number of features.
GAMMAS, COSTS, INNER_FOLDS = (1 / 16, 1 / 4, 1, 4), (1, 10, 100), 5
SPLITS_OF_A_SHUFFLE = 5
MOST_ITERATIONS = 200_000  # polynomial kernels hardly converge on classes that overlap


def _strata(positive: Classes, units: Integers) -> list[Integers]:
    """The units that hold only negative segments, only positive ones, and both."""
    kinds = sum(
        bit * (np.bincount(units, side) > 0) for bit, side in ((1, ~positive), (2, positive))
    )
    return [np.flatnonzero(kinds == kind) for kind in (1, 2, 3)]


def split(positive: Classes, units: Integers, share: float, rng: np.random.Generator) -> Classes:
    """Which segments are for testing. A unit is never cut, and both parts hold both classes."""
    while True:
        tested = [rng.permutation(s)[: round(share * len(s))] for s in _strata(positive, units)]
        test = np.isin(units, np.concatenate(tested))
        if all(0 < positive[part].sum() < part.sum() for part in (test, ~test)):
            return test
        # So few units that rounding left a class out.
        share = rng.uniform()


def shuffled(positive: Classes, units: Integers, rng: np.random.Generator) -> Classes:
    """Units of one class exchange their classes. In a unit of both, the two may swap."""
    negatives, positives, mixed = _strata(positive, units)
    pure = np.concatenate([negatives, positives])
    was = np.isin(pure, positives)
    swapping = [pure[rng.permutation(was) != was], mixed[rng.random(len(mixed)) < 0.5]]
    return positive ^ np.isin(units, np.concatenate(swapping))


def kruskal_h(values: Floats, positive: Classes) -> Floats:
    """Kruskal and Wallis's H of each column, without the correction for ties."""
    from scipy.stats import rankdata

    n, n_positive = len(positive), positive.sum()
    excess = rankdata(values, axis=0)[positive].sum(axis=0) - n_positive * (n + 1) / 2
    return np.asarray(12 * excess**2 / (n_positive * (n - n_positive) * (n + 1)))


def _standardised(values: Floats, train: Classes) -> Floats:
    """By the training part's mean and SD. A missing value becomes that mean."""
    masked = np.ma.masked_invalid(values)
    scaled = (masked - masked[train].mean(axis=0)) / masked[train].std(axis=0)
    return np.asarray(np.ma.filled(scaled, 0.0))


def _decide(kernel: Floats, positive: Classes, train: Classes, *costs: float) -> list[Floats]:
    """For each C: train on some rows, and give the decision values of the others."""
    from sklearn.svm import SVC

    columns = kernel[:, train]
    known, new = columns[train], columns[~train]
    machines = (SVC(C=c, kernel="precomputed", max_iter=MOST_ITERATIONS) for c in costs)
    fitted = (machine.fit(known, positive[train]) for machine in machines)
    return [new[:, m.support_] @ m.dual_coef_[0] + m.intercept_[0] for m in fitted]


def _squared_distances(x: Floats) -> Floats:
    lengths = np.sum(x * x, axis=1)
    return np.asarray(np.maximum(lengths[:, None] + lengths - 2 * x @ x.T, 0))


def _tune(
    x: Floats, positive: Classes, units: Integers, rng: np.random.Generator
) -> tuple[float, float]:
    """γ and C with the fewest errors in a cross-validation over whole units."""
    order = np.concatenate([rng.permutation(stratum) for stratum in _strata(positive, units)])
    fold = np.zeros(units.max() + 1, int)
    fold[order] = np.arange(len(order)) % INNER_FOLDS
    folds = [fold[units] != n for n in range(INNER_FOLDS)]
    folds = [f for f in folds if 0 < positive[f].sum() < f.sum() < len(f)]
    squares, gammas = _squared_distances(x), np.divide(GAMMAS, x.shape[1])
    errors = np.zeros((len(GAMMAS), len(COSTS)))
    for row, gamma in zip(errors, gammas, strict=True):
        kernel = np.exp(-gamma * squares)
        for train in folds:
            decided = np.array(_decide(kernel, positive, train, *COSTS))
            row += np.sum((decided > 0) != positive[~train], axis=1)
    best = np.unravel_index(errors.argmin(), errors.shape)
    return gammas[best[0]], COSTS[best[1]]


@contextmanager
def _quickly() -> Iterator[None]:
    """scikit-learn's checks take longer than these small fits."""
    from sklearn import config_context
    from sklearn.exceptions import ConvergenceWarning

    with config_context(assume_finite=True, skip_parameter_validation=True):  # noqa: SIM117
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            yield


def _best_columns(x: Floats, positive: Classes, train: Classes, top: int | None) -> Floats:
    if top is None:
        return x
    return x[:, np.argsort(-kruskal_h(x[train], positive[train]), kind="stable")[:top]]


def score_splits(
    values: Floats,
    positive: Classes,
    units: Integers,
    sets: Sequence[Sequence[int]],
    share: float,
    top: int | None,
    seeds: Sequence[tuple[int, int]],
) -> tuple[NDArray[np.float32], Floats]:
    """Decision values, as splits × sets × kernels × segments, with NaN for those trained on.

    Also each feature's H in each split's training part.
    """
    scores = np.full((len(seeds), len(sets), len(KERNELS), len(values)), np.nan, np.float32)
    ranking = np.empty((len(seeds), values.shape[1]))
    with _quickly():
        for n, rng in enumerate(map(np.random.default_rng, seeds)):
            train = ~split(positive, units, share, rng)
            scaled = _standardised(values, train)
            ranking[n] = kruskal_h(scaled[train], positive[train])
            for place, columns in enumerate(sets):
                x = _best_columns(scaled[:, columns], positive, train, top)
                dots, squares = x @ x.T, _squared_distances(x)
                gamma, cost = _tune(x[train], positive[train], units[train], rng)
                square = (1 + dots) ** 2
                fixed = dots, square, square * (1 + dots), np.exp(-PAPER_GAMMA * squares)
                decided = [_decide(kernel, positive, train, 1)[0] for kernel in fixed]
                decided += _decide(np.exp(-gamma * squares), positive, train, cost)
                scores[n, place][:, ~train] = decided
    return scores, ranking


def score_shuffles(
    values: Floats,
    positive: Classes,
    units: Integers,
    share: float,
    seeds: Sequence[tuple[int, int]],
    shuffle: bool,
) -> tuple[Floats]:
    """For each seed, the mean AUC and accuracy of one untuned RBF machine over a few splits."""
    relabel: Callable[..., Classes] = shuffled if shuffle else lambda classes, *_: classes
    found = np.empty((len(seeds), SPLITS_OF_A_SHUFFLE, 2))
    with _quickly():
        for n, rng in enumerate(map(np.random.default_rng, seeds)):
            classes = relabel(positive, units, rng)
            for repeat in range(SPLITS_OF_A_SHUFFLE):
                train = ~split(classes, units, share, rng)
                x = _standardised(values, train)
                (decided,) = _decide(np.exp(-_squared_distances(x) / x.shape[1]), classes, train, 1)
                truth = classes[~train]
                above = np.sign(decided[truth][:, None] - decided[~truth])
                found[n, repeat] = (1 + above.mean()) / 2, np.mean((decided > 0) == truth)
    return (found.mean(axis=1),)
