"""A score for each window, and the events that it raises."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ...stats.samples import mean_over
from .features import POWERS, WINDOW_S
from .reading import Searched, Values

IN_A_ROW = 8  # windows above the threshold that raise an event
DOUBLED = math.log10(2)
LOUDEST_SHARE = 0.25  # of the channels, since a seizure may be focal
BACKGROUND_QUANTILE = 0.25  # low, so that a seizure may fill most of a short recording
MOST_CHANNELS = 3


@dataclass(frozen=True)
class Event:
    onset: float
    end: float
    strength: float  # the excess, summed over its windows
    channels: tuple[str, ...]


@dataclass(frozen=True)
class Scores:
    recording: Searched
    excess: NDArray[np.float32]  # over the threshold; NaN for a window without features
    leader: NDArray[np.intp]  # the channel that adds most to it

    @classmethod
    def empty(cls, recording: Searched) -> "Scores":
        n = len(recording.starts)
        return cls(recording, np.full(n, np.nan, np.float32), np.zeros(n, np.intp))

    def raised(self) -> list[slice]:
        """Runs of windows, none across a gap."""
        above, apart = self.excess > 0, np.diff(self.recording.starts) > 1
        joined = above[:-1] & above[1:] & ~apart
        edges = np.flatnonzero(np.diff(joined, prepend=False, append=False)).reshape(-1, 2)
        return [slice(a, b + 1) for a, b in edges.tolist() if b + 1 - a >= IN_A_ROW]

    def events(self, bridged_s: float = 0) -> list[Event]:
        """From the middle of the first window to that of the last. Near ones can be joined."""
        starts, runs = self.recording.starts, list[slice]()
        for rows in self.raised():
            pause = rows.start - runs[-1].stop if runs else math.inf
            if pause < bridged_s and starts[rows.start] - starts[runs[-1].stop] == pause:
                rows = slice(runs.pop().start, rows.stop)
            runs.append(rows)
        return [self._event(rows) for rows in runs]

    def _event(self, rows: slice) -> Event:
        starts, above = self.recording.starts[rows], self.excess[rows] > 0
        votes = Counter(self.leader[rows][above].tolist()).most_common(MOST_CHANNELS)
        channels = [self.recording.labels[place] for place, n in votes if 4 * n >= votes[0][1]]
        return Event(
            onset=float(starts[0] + (WINDOW_S - 1) / 2),
            end=float(starts[-1] + (WINDOW_S + 1) / 2),
            strength=float(self.excess[rows][above].sum()),
            channels=tuple(channels),
        )


def above_background(recording: Searched) -> Scores:
    """How far the loudest channels' power rises above twice their own, in the half hour around."""
    scores = Scores.empty(recording)
    powers = (
        (rows, None if values is None else values[..., : len(POWERS)].mean(axis=2))
        for rows, values in recording.values()
    )
    before = None
    rows, own = next(powers)
    for next_rows, after in chain(powers, [(slice(0), None)]):
        if own is not None:
            rise = own - _background([x for x in (before, own, after) if x is not None])
            ranked = np.sort(-rise, axis=1)  # NaN goes last
            loudest = -ranked[:, : math.ceil(LOUDEST_SHARE * rise.shape[1])]
            scores.excess[rows] = mean_over(loudest, axis=1) - DOUBLED
            scores.leader[rows] = np.nan_to_num(rise, nan=-np.inf).argmax(axis=1)
        before, own, rows = own, after, next_rows
    return scores


def _background(blocks: list[Values]) -> Values:
    ranked = np.sort(np.vstack(blocks), axis=0)
    places = (BACKGROUND_QUANTILE * np.isfinite(ranked).sum(axis=0)).astype(np.intp)
    return np.asarray(ranked[places, np.arange(ranked.shape[1])])
