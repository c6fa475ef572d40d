"""Steady muscle passes every rule of cleaning. It shows as power at high frequencies."""

from collections.abc import Mapping

import numpy as np

from ...features.methods.panel import HIGH_POWER
from ...stats.samples import mean_over
from ...wording import listing
from .changes import Change
from .units import Units

# Power at high frequencies lowers these.
SLOPES = ("h_univariate", "h_eigen", "c1", "dfa_alpha", "aperiodic_exponent")
LEAST_RISE = 0.15  # in log10: two fifths more power
LEAST_R = 0.8
FEWEST_CORRELATED = 6


def muscle_warning(
    changes: Mapping[str, Change], units: Units, names: tuple[str, str]
) -> list[str]:
    """Where a difference goes with that in gamma power: on the whole, or from unit to unit."""
    gamma, alpha = (
        np.array([u.mean(name) for u in units.members]) for name in (HIGH_POWER, "alpha_power")
    )
    rise, over_alpha = (float(np.diff(mean_over(x, axis=0))[0]) for x in (gamma, gamma - alpha))
    suspects = []
    for change in (changes[name] for name in SLOPES if name in changes):
        # The side on which the slope is lower is the one that would have more muscle.
        sign = -np.sign(change.overall.difference)
        on_the_whole = min(sign * rise, sign * over_alpha) > LEAST_RISE
        by_unit = sign * rise > 0 and _correlation(change.values, gamma, units) < -LEAST_R
        if (change.found or any(units.lacking)) and (on_the_whole or by_unit):
            suspects.append(change.words)
    if not suspects:
        return []
    return [
        f"The difference in {listing(suspects)} follows the power at high frequencies (above 30 "
        f"Hz), which is {10 ** abs(rise):.1f} times as high in “{names[rise > 0]}”. On the scalp "
        "that is usually muscle, so look at the EEG before you take it for the brain."
    ]


def _correlation(values: np.ndarray, gamma: np.ndarray, units: Units) -> float:
    """Over the units: of their differences, or without pairs of their own values."""
    x, y = (np.diff(v)[:, 0] if units.paired else mean_over(v, axis=1) for v in (values, gamma))
    both = np.isfinite(x) & np.isfinite(y)
    if both.sum() < FEWEST_CORRELATED or not (np.ptp(x[both]) and np.ptp(y[both])):
        return 0.0
    return float(np.corrcoef(x[both], y[both])[0, 1])
