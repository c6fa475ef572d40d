"""Whether a feature differs between states: within a subject, and across subjects."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .statistics import p_of_draws, z_scores

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

EMBEDDING_VERSION = 1  # of `embed`, for its cache key
FEWEST_EPISODES = 6


@dataclass(frozen=True)
class ShiftTest:
    explained: Floats  # by feature: η² of the ranks, as the median over channels
    p: Floats
    least_p: float  # what even a perfect feature would get


def shift_test(
    values: Floats, states: Integers, recording: Integers, *, shifts: int, rng: np.random.Generator
) -> ShiftTest:
    """`values` are epochs × features × channels, in order of recording and time.

    Neighbouring epochs are alike, so labels are never shuffled among them. A recording's labels
    are shifted round in time, and recordings with a single label exchange theirs.
    """
    from scipy.stats import rankdata

    n, n_states = len(states), states.max() + 1
    ranks = z_scores(rankdata(values.reshape(n, -1), axis=0, nan_policy="omit"))
    # Labels come in runs, so a state's sum of ranks is a few differences of this.
    running = np.vstack([np.zeros(ranks.shape[1]), np.cumsum(ranks, axis=0)])
    total = np.maximum(np.sum(ranks**2, axis=0), 1e-300)

    def explained(labels: Integers) -> Floats:
        edges = np.flatnonzero(np.diff(labels, prepend=-1, append=-1))
        member = (labels[edges[:-1]] == np.arange(n_states)[:, None]).astype(float)
        sums, sizes = member @ np.diff(running[edges], axis=0), member @ np.diff(edges)
        shares = np.sum(sums**2 / np.maximum(sizes, 1)[:, None], axis=0) / total
        return np.asarray(np.median(shares.reshape(values.shape[1:]), axis=1))

    pieces = np.split(states, np.flatnonzero(np.diff(recording)) + 1)
    single = np.array([not np.ptp(piece) for piece in pieces])
    labels, drawn, unchanged = np.array([piece[0] for piece in pieces]), [], 0
    for _ in range(shifts):
        exchanged = labels.copy()
        exchanged[single] = rng.permutation(labels[single])
        moved = np.concatenate(
            [
                np.full_like(piece, label) if alone else np.roll(piece, rng.integers(len(piece)))
                for piece, label, alone in zip(pieces, exchanged, single, strict=True)
            ]
        )
        drawn.append(explained(moved))
        unchanged += np.count_nonzero(np.bincount(states * n_states + moved)) == n_states
    found = explained(states)
    p = [p_of_draws(*each) for each in zip(found, np.transpose(drawn), strict=True)]
    return ShiftTest(found, np.array(p), (1 + unchanged) / (1 + shifts))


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


def embed(points: Floats, perplexity: float, seed: int) -> tuple[Floats]:
    """t-SNE in two dimensions. It is never told the states."""
    from sklearn.manifold import TSNE

    perplexity = min(perplexity, (len(points) - 1) / 3)
    return (TSNE(perplexity=perplexity, random_state=seed).fit_transform(points).astype(float),)
