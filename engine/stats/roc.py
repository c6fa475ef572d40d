"""ROC curves and their areas, of scores that are lower for the targets."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


FALSE_ALARM_GRID = np.linspace(0, 1, 101)


def auc(target: Floats, reference: Floats) -> float:
    """The chance that a target window scores lower than a reference window; ties count half."""
    ordered = np.sort(target)
    lower = ordered.searchsorted(reference, "left") + ordered.searchsorted(reference, "right")
    return float(lower.sum() / (2 * len(target) * len(reference)))


def roc(target: Floats, reference: Floats) -> Floats:
    """The share of targets detected, at each false-alarm rate of the grid."""
    levels = np.unique(np.concatenate([target, reference]))
    hits, alarms = (
        np.append(0, np.sort(scores).searchsorted(levels, "right") / len(scores))
        for scores in (target, reference)
    )
    curve: Floats = np.interp(FALSE_ALARM_GRID, alarms, hits)
    return curve
