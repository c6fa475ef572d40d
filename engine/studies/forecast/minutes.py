"""Observations: means over the last minute, every 15 s. Each is stamped at its end."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...stats.spans import SLACK_S, Floats

MINUTE_S, STEP_S = 60.0, 15.0


def stamps_in(spans: Floats) -> Floats:
    """The multiples of the step whose minute lies in one of the spans."""
    first = np.ceil((spans[:, 0] + MINUTE_S - SLACK_S) / STEP_S)
    last = np.floor((spans[:, 1] + SLACK_S) / STEP_S)
    return np.asarray(STEP_S * np.concatenate([[], *map(np.arange, first, last + 1)]))


class Series(NamedTuple):
    """Features of short windows on the subject's clock."""

    end: Floats
    values: Floats  # windows × …
    window: float

    def runs(self, stamps: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The rows whose windows end in each stamp's minute."""
        first, stop = np.searchsorted(self.end, stamps + np.array([[-MINUTE_S], [0]]) + SLACK_S)
        return first, stop

    def _sums(self, values: NDArray[np.generic], stamps: Floats) -> Floats:
        sums = np.zeros((len(values) + 1, *values.shape[1:]))
        np.cumsum(values, axis=0, out=sums[1:])
        first, stop = self.runs(stamps)
        return np.asarray(sums[stop] - sums[first])

    def counts(self, stamps: Floats) -> Floats:
        """How many values each minute has. NaN where less than half of it has any."""
        found = self._sums(np.isfinite(self.values), stamps)
        return np.where(found * self.window >= MINUTE_S / 2 - SLACK_S, found, np.nan)

    def means(self, stamps: Floats) -> Floats:
        sound = np.where(np.isfinite(self.values), self.values, 0)
        return self._sums(sound, stamps) / self.counts(stamps)
