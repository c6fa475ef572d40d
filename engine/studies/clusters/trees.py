"""Trees of seizures, and whether their branches are more distinct than those of one kind."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...estimators import dtw

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

VERSION = 1  # of `grow`, for its cache key
MOST_CLUSTERS = 15  # that the silhouette is tried for
LANES = 128  # surrogates warped at a time


def silhouette(distances: Floats, clusters: Integers) -> float:
    """The mean over the points; one that is alone in its cluster has 0 (Rousseeuw 1987).

    scikit-learn's takes ten times as long, and the surrogates need thousands.
    """
    member = clusters[:, None] == np.unique(clusters)
    if not 1 < member.shape[1] < len(clusters):
        return np.nan
    sums, sizes = distances @ member, member.sum(axis=0)
    others = member @ sizes - 1
    within = sums[member] / np.maximum(others, 1)
    between = np.where(member, np.inf, sums / sizes).min(axis=1)
    widest = np.maximum(within, between)
    return float(np.mean((others > 0) * (between - within) / np.where(widest > 0, widest, 1)))


@dataclass(frozen=True)
class Tree:
    """Complete linkage. Clusters are numbered from 1, in the order of the leaves."""

    distances: Floats

    @cached_property
    def merges(self) -> Floats:
        """SciPy's linkage matrix."""
        from scipy.cluster.hierarchy import linkage

        return np.asarray(linkage(self.pairs, "complete"))

    @property
    def pairs(self) -> Floats:
        return self.distances[np.triu_indices(len(self.distances), 1)]

    @cached_property
    def _members(self) -> list[list[int]]:
        members = [[leaf] for leaf in range(len(self.distances))]
        for left, right in self.merges[:, :2].astype(int).tolist():
            members.append(members[left] + members[right])
        return members

    @property
    def leaves(self) -> list[int]:
        return self._members[-1]

    def clusters(self, n_clusters: int) -> Integers:
        first_undone = 2 * len(self.distances) - n_clusters
        tops = self.merges[len(self.distances) - n_clusters :, :2].astype(int).ravel().tolist()
        branches = [self._members[top] for top in tops if top < first_undone] or [self.leaves]
        found = np.empty(len(self.distances), np.int64)
        for number, branch in enumerate(sorted(branches, key=lambda b: self.leaves.index(b[0]))):
            found[branch] = number + 1
        return found

    def n_clusters_at(self, height: float) -> int:
        return 1 + int(np.count_nonzero(self.merges[:, 2] > height))

    def height_for(self, n_clusters: int) -> float:
        """Half way between the last merge that is made and the first that is not."""
        heights = np.concatenate([[0], self.merges[:, 2], [1.05 * self.merges[-1, 2]]])
        return float(heights[-n_clusters - 1 :][:2].mean())

    @cached_property
    def silhouettes(self) -> dict[int, float]:
        counts = range(2, min(MOST_CLUSTERS, len(self.distances) - 1) + 1)
        return {n: silhouette(self.distances, self.clusters(n)) for n in counts}

    @property
    def best(self) -> int:
        return max(self.silhouettes, key=self.silhouettes.__getitem__)

    @cached_property
    def best_with_kinds(self) -> int | None:
        """The best cut that has two clusters of several seizures: an outlier is not a kind."""
        kinds = [n for n in self.silhouettes if np.sum(np.bincount(self.clusters(n)) > 1) > 1]
        return max(kinds, key=self.silhouettes.__getitem__, default=None)

    @property
    def nearest(self) -> Integers:
        """Each seizure's most similar other one."""
        return np.asarray(
            np.argmin(self.distances + np.diag(np.full(len(self.distances), np.inf)), axis=1)
        )

    @property
    def distinctness(self) -> float:
        return self.silhouettes[self.best_with_kinds] if self.best_with_kinds else -1.0


def surrogates(
    courses: Floats, edges: Integers, phases: Integers, n: int, rng: np.random.Generator
) -> Floats:
    """Draws × epochs × channels: seizures of one kind, as long and as varied as the real ones.

    A seizure's shape is its mean in each phase. Each surrogate keeps its seizure's length and
    what that shape leaves over, and takes a new shape from one Gaussian with the mean and
    covariance of all the shapes.
    """
    owner = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    sums, counts = np.zeros((2, len(edges) - 1, phases.max() + 1, courses.shape[1]))
    np.add.at(sums, (owner, phases), courses)
    np.add.at(counts, (owner, phases), 1)
    shapes, having = sums / np.maximum(counts, 1), np.count_nonzero(counts, axis=0)
    spread = (counts > 0) * (shapes - shapes.sum(axis=0) / np.maximum(having, 1))
    scaled = spread / np.sqrt(np.maximum(having - 1, 1))
    root = np.linalg.qr(scaled.reshape(len(shapes), -1), mode="r")
    drawn = (rng.standard_normal((n, len(shapes), len(root))) @ root).reshape(n, *shapes.shape)
    return np.asarray(courses + (drawn - spread)[:, owner, phases])


def grow(
    courses: Floats,
    edges: Integers,
    phases: Integers,
    diagonal: float,
    normalise: bool,
    n_surrogates: int,
    seed: int,
) -> tuple[Floats, Floats]:
    """The distances of the seizures, which lie end to end; and each surrogate's distinctness."""
    lengths = np.diff(edges)
    divisor = lengths[:, None] + lengths if normalise else 1
    rng, chance = np.random.default_rng(seed), list[float]()
    while missing := min(LANES, n_surrogates - len(chance)):
        drawn = surrogates(courses, edges, phases, missing, rng)
        matrices = dtw.distances_of_draws(drawn, edges, diagonal=diagonal)
        chance += [Tree(matrix / divisor).distinctness for matrix in matrices]
    found = dtw.distances(np.split(courses, edges[1:-1]), diagonal=diagonal)
    return found / divisor, np.array(chance)
