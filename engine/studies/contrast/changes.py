"""How much each feature differs, over the whole head and at each channel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...features.method import Column
from ...features.methods.panel import CONTROL, SCALE_FREE
from ...stats.differences import Difference, between, paired
from ...wording import capitalised
from .units import Units

Floats = NDArray[np.float64]

LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Change:
    feature: str
    overall: Difference  # corrected over its family of features
    channels: dict[str, Difference]  # by label, corrected over the channels
    values: Floats  # units × sides
    keys: dict[str, str]  # of the channels, by label

    @property
    def words(self) -> str:
        return (SCALE_FREE | CONTROL)[self.feature]

    @property
    def title(self) -> str:
        return capitalised(self.words.removeprefix("the "))

    @property
    def is_control(self) -> bool:
        return self.feature in CONTROL

    @property
    def found(self) -> bool:
        return passes(self.overall)


def passes(difference: Difference) -> bool:
    return difference.p_corrected < LEVEL


def changes_of(units: Units, channels: tuple[str, ...], seed: int) -> dict[str, Change]:
    """Of the features that exist. `channels` are the normalised ones that the units share."""
    labels: dict[str, str] = {}
    for part in dict.fromkeys(unit.part for unit in units.members):
        for key, column in zip(part.keys, part.table.columns, strict=True):
            labels.setdefault(key.channel, column.channel)
    found, key_of = {}, {label: key for key, label in labels.items()}
    for family in (SCALE_FREE, CONTROL):
        means = np.array([[unit.mean(name) for name in family] for unit in units.members])
        overall = _tested(units, means.swapaxes(1, 2), seed)
        for place, name in enumerate(family):
            if np.isnan(overall[place].difference):
                continue
            # Eigenvalue ranks are no electrodes.
            keys = [] if name == "h_eigen" else [Column(name, k) for k in channels if k in labels]
            each = _tested(units, np.array([unit.at(keys) for unit in units.members]), seed)
            by_label = {
                labels[key.channel]: one
                for key, one in zip(keys, each, strict=True)
                if not np.isnan(one.difference)
            }
            found[name] = Change(name, overall[place], by_label, means[:, place], key_of)
    return found


def _tested(units: Units, values: Floats, seed: int) -> list[Difference]:
    """From units × sides × columns."""
    if not units.paired:
        own = np.where(units.second[:, None], values[:, 1], values[:, 0])
        return between(own, units.second, seed=seed)
    found = paired(values[:, 1] - values[:, 0], seed=seed)
    if units.n == len(units.members):
        return found
    # The pairs share a reference, so nothing is known of their chance.
    unknown = dict.fromkeys(["low", "high", "p", "p_corrected"], np.nan)
    return [difference._replace(**unknown) for difference in found]  # type: ignore[arg-type]
