"""Whether a feature differs between one subject's states by more than chance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...stats.permutations import p_of_draws
from ...stats.samples import z_scores

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

FEWEST_EPISODES = 6


@dataclass(frozen=True)
class ShiftTest:
    explained: Floats  # by feature: η² of the ranks, as the median over channels
    p: Floats
    drawn: Floats  # draws × features
    least_p: float  # what even a perfect feature would get

    def corrected(self, n_features: int) -> Floats:
        """For the first so many, by the most that any of them explains in each draw."""
        most = self.drawn[:, :n_features].max(axis=1)
        return np.array([p_of_draws(found, most) for found in self.explained[:n_features]])


def shift_test(
    values: Floats, states: Integers, recording: Integers, *, shifts: int, rng: np.random.Generator
) -> ShiftTest:
    """`values` are epochs × features × channels, in order of recording and time.

    Neighbouring epochs are alike, so labels are never shuffled among them. A recording's labels
    are shifted round in time, and recordings with a single label exchange theirs. Where no state
    comes twice, as in a clip that ends in its event, any drift differs most between the two ends.
    Shifts would miss that, so those labels run forwards or backwards instead.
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
                np.full_like(piece, label) if alone else _moved(piece, rng)
                for piece, label, alone in zip(pieces, exchanged, single, strict=True)
            ]
        )
        drawn.append(explained(moved))
        unchanged += np.count_nonzero(np.bincount(states * n_states + moved)) == n_states
    found = explained(states)
    p = [p_of_draws(*each) for each in zip(found, np.transpose(drawn), strict=True)]
    return ShiftTest(found, np.array(p), np.array(drawn), (1 + unchanged) / (1 + shifts))


def _moved(labels: Integers, rng: np.random.Generator) -> Integers:
    if 1 + np.count_nonzero(np.diff(labels)) > np.count_nonzero(np.bincount(labels)):
        return np.roll(labels, rng.integers(len(labels)))
    return labels[::-1] if rng.random() < 0.5 else labels
