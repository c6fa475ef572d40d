"""The paper's first part: do the cumulants differ between preictal and interictal epochs?

Epochs of 5 min are averaged point by point, and a rank-sum test compares the two mean curves. Their
17 points overlap, so the test finds differences too readily. The sham shows how readily: it puts
interictal epochs in the place of the preictal ones.
"""

from dataclasses import dataclass

import numpy as np

from ...stats.spans import SLACK_S, Floats
from .minutes import MINUTE_S, STEP_S, Series

EPOCH_S = 300.0
LEVEL = 0.01
TIMES_S = np.arange(MINUTE_S, EPOCH_S + 1, STEP_S)


@dataclass(frozen=True, eq=False)
class Difference:
    curves: Floats  # interictal and preictal × points × …
    z: Floats  # positive if preictal is higher
    p: Floats  # after Bonferroni's correction


@dataclass(frozen=True, eq=False)
class Contrast:
    channels: tuple[str, ...]
    cumulants: Difference  # channels × c1 and c2
    sham: Difference
    best: tuple[int, ...]  # the channel of each cumulant
    power: tuple[Difference, ...]  # by band, on that channel

    def n_differing(self, cumulant: int, *, sham: bool = False) -> int:
        return int(np.sum((self.sham if sham else self.cumulants).p[:, cumulant] < LEVEL))


def contrast(
    channels: tuple[str, ...], preictal: Floats, interictal: Floats, leaders: Series, power: Series
) -> Contrast:
    quiet, before = _stamps(interictal), _stamps(preictal)
    leaders = leaders._replace(values=leaders.values[..., :2])
    cumulants = _difference(leaders, quiet, before)
    n_sham = min(len(before), len(quiet) // 2)
    sham = _difference(leaders, quiet[:-n_sham], quiet[-n_sham:])
    # Many channels reach the highest z, so the size of the difference breaks ties.
    size = np.abs(np.diff(cumulants.curves.mean(axis=1), axis=0))[0]
    best = np.lexsort(np.nan_to_num([size, np.abs(cumulants.z)], nan=-1), axis=0)[-1].tolist()
    bands = (_difference(power._replace(values=power.values[:, n]), quiet, before) for n in best)
    return Contrast(channels, cumulants, sham, tuple(best), tuple(bands))


def _stamps(epochs: Floats) -> Floats:
    """Pieces × points, counted back from each epoch's end."""
    starts = [
        high - EPOCH_S * np.arange((high - low + SLACK_S) // EPOCH_S, 0, -1) for low, high in epochs
    ]
    return np.asarray(np.concatenate(starts)[:, None] + TIMES_S)


def _difference(series: Series, quiet: Floats, before: Floats) -> Difference:
    from scipy.stats import ranksums  # takes most of a second to import

    means = [
        series.means(s.ravel()).reshape(*s.shape, *series.values.shape[1:]) for s in (quiet, before)
    ]
    curves = np.array([np.ma.masked_invalid(m).mean(axis=0).filled(np.nan) for m in means])
    exists = np.isfinite(curves).all(axis=(0, 1))
    z, p = ranksums(*np.nan_to_num(curves)[::-1])
    corrected = np.minimum(1, p * exists.sum(axis=0))
    return Difference(curves, np.where(exists, z, np.nan), np.where(exists, corrected, np.nan))
