"""Would warnings that know nothing have done as well?"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtrc

from ...stats.permutations import p_of_draws
from ...stats.spans import Floats, common, holding, passed_by, shares, time_at, total
from .scores import Score, Watch

NEARBY_S = 7200.0
N_SHIFTS = 999
# About what the paper's best set reached.
GOOD_SENSITIVITY, GOOD_TIME_IN_WARNING = 0.8, 0.25


def chance_sensitivity(share: ArrayLike, persistence: float, horizon: float) -> Floats:
    """Of a Poisson predictor with this share of time in warning (Snyder et al. 2008)."""
    off = np.maximum(1 - np.asarray(share, float), 1e-300)
    return np.asarray(np.clip(1 - off * (1 - horizon * np.log(off) / persistence), 0, 1))


def p_binomial(n_forecast: ArrayLike, n_seizures: int, chance: ArrayLike) -> Floats:
    return np.asarray(bdtrc(np.asarray(n_forecast) - 1, n_seizures, chance))


def p_nearby(seen: Watch, scored: Score) -> float:
    """The same test, with each seizure's chance taken from the hours round it.

    Warnings that follow a slow drift or the time of day pass the paper's test if the seizures do
    so too. They do not pass this one. Seizures under one warning are no separate draws, so only
    the first of them counts.
    """
    hours = seen.onsets[~scored.repeated, None] + np.array([-NEARBY_S, NEARBY_S])
    warned, risk = (
        shares(common(scored.effective, seen.at_risk), hours),
        shares(seen.at_risk, hours),
    )
    counts = np.ones(1)
    for chance in np.divide(warned, risk, out=np.ones(len(risk)), where=risk > 0).clip(0, 1):
        counts = np.convolve(counts, [1 - chance, chance])
    return min(1.0, float(counts[scored.n_forecast - scored.repeated.sum() :].sum()))


def shifted_onsets(seen: Watch) -> Floats:
    """Shifts × seizures: moved together, in even steps, round the time at risk."""
    length = total(seen.at_risk)
    if not length:
        return np.tile(seen.onsets, (N_SHIFTS, 1))
    shifts = length * np.arange(1, N_SHIFTS + 1)[:, None] / (N_SHIFTS + 1)
    return time_at(seen.at_risk, (passed_by(seen.at_risk, seen.onsets) + shifts) % length)


def p_values(scored: Score, shifted: Floats, chance: float) -> Floats:
    """The binomial p of the real seizures, then of each shift."""
    hits = (holding(scored.effective, shifted) >= 0).sum(axis=1)
    n = len(scored.lead_times)
    return np.asarray(p_binomial(np.arange(n + 1), n, chance)[np.r_[scored.n_forecast, hits]])


def p_shift(own: Floats, lowest: Floats) -> float:
    """Of one trial, against the `lowest` p of all trials under each shift."""
    found, best = -np.log(np.maximum([own, lowest], 1e-300))
    return p_of_draws(found[0], best[1:])


def fewest_seizures(level: float) -> int:
    """Below this, even a warning before every seizure would not pass."""
    return math.ceil(math.log(level) / math.log(GOOD_TIME_IN_WARNING))


def seizures_to_confirm(level: float) -> int:
    """With this many, a predictor like the paper's best passes four times in five."""
    for n in range(1, 500):
        passing = np.flatnonzero(p_binomial(np.arange(n + 1), n, GOOD_TIME_IN_WARNING) <= level)
        if len(passing) and p_binomial(passing[0], n, GOOD_SENSITIVITY) >= 0.8:
            break
    return n
