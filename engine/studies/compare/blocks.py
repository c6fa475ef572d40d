"""Which stretches of a subject's EEG count as separate draws in the tests against chance."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...stats.spans import SLACK_S
from ..episodes import NOWHERE

# Shorter stretches of one recording share their drift, whatever the setting `block` asks for.
SHORTEST_BLOCK_S = 3600.0


@dataclass(frozen=True)
class StateWindows:
    """Where the windows of one state are."""

    recording: NDArray[np.int64]
    start: NDArray[np.float64]


class Blocks(NamedTuple):
    """The blocks that hold reference windows, numbered from 0."""

    of_reference: NDArray[np.intp]  # by window
    of_target: NDArray[np.intp]  # `NOWHERE` for a window in none of them
    events: list[int]  # the number of target windows in each separate event
    length: float | None  # in seconds; None where recordings stay whole

    @property
    def n(self) -> int:
        return int(self.of_reference.max()) + 1


def make_blocks(
    reference: StateWindows, target: StateWindows, episode: NDArray[np.int64], length: float
) -> Blocks:
    """Recordings, cut into pieces of `length` seconds. `episode` numbers the targets' episodes.

    The hours of one recording share its electrodes and its day, so they do not show how far
    another recording may lie from it. If a target's recording has no reference windows, all
    recordings therefore stay whole. Episodes that start in one block are one event.
    """
    length = max(length, SHORTEST_BLOCK_S)
    cut = bool(np.isin(target.recording, reference.recording).all())
    recording = np.concatenate([reference.recording, target.recording])
    start = np.concatenate([reference.start, target.start])
    piece = (start + SLACK_S) // length if cut else np.zeros(len(start))
    place = np.unique(np.column_stack([recording, piece]), axis=0, return_inverse=True)[1].ravel()
    of_reference, of_target = np.split(place, [len(reference.start)])

    _, first_window, which = np.unique(episode, return_index=True, return_inverse=True)
    events = np.unique(of_target[first_window][which], return_counts=True)[1]

    number = np.full(place.max() + 1, NOWHERE)
    held = np.unique(of_reference)
    number[held] = np.arange(len(held))
    return Blocks(number[of_reference], number[of_target], events.tolist(), length if cut else None)
