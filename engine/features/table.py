"""Features of many windows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..wording import count, listing
from .method import Column
from .quality import Flag

FLAG_WORDS = {
    Flag.CLIPPED: "clipped",
    Flag.FLAT: "with a flat channel",
    Flag.NAN: "holding NaN",
    Flag.NO_ESTIMATE: "without an estimate",
    Flag.ARTEFACT: "masked as artefact",
    Flag.BAD_CHANNEL: "with only bad channels",
}


@dataclass(frozen=True)
class FeatureTable:
    """A row for each window, in order of recording and time."""

    columns: tuple[Column, ...]
    recording: NDArray[np.int64]  # ids
    start: NDArray[np.float64]  # seconds into that recording
    end: NDArray[np.float64]
    values: NDArray[np.float64]
    flags: NDArray[np.uint8]  # of windows that have no value at all
    # With cleaning: the flag of each lost value, and the masked share of each window.
    lost: NDArray[np.uint8] | None = None
    masked: NDArray[np.float64] | None = None

    def reasons(self) -> NDArray[np.uint8]:
        """Windows × columns: a flag wherever there is no value."""
        flags = (
            self.flags[:, None]
            if self.lost is None
            else np.where(self.lost, self.lost, self.flags[:, None])
        )
        return np.isnan(self.values) * np.where(flags, flags, np.uint8(Flag.NO_ESTIMATE))

    def where(self, features: Sequence[str]) -> list[int]:
        """The columns that hold these features."""
        return [n for n, column in enumerate(self.columns) if column.feature in features]

    def take(self, rows: NDArray[np.intp], features: Sequence[str] = ()) -> "FeatureTable":
        """A copy of these windows, with these features or with all."""
        places = self.where(features) if features else list(range(len(self.columns)))
        cells = np.ix_(rows, np.array(places, np.intp))
        return FeatureTable(
            tuple(self.columns[n] for n in places),
            self.recording[rows],
            self.start[rows],
            self.end[rows],
            self.values[cells],
            self.flags[rows],
            None if self.lost is None else self.lost[cells],
            None if self.masked is None else self.masked[rows],
        )


def flagged_note(flags: NDArray[np.uint8]) -> list[str]:
    """A sentence that counts the flagged windows, if there are any."""
    counts = Counter(flags[flags != Flag.NONE].tolist())
    if not counts:
        return []
    kinds = listing(f"{n:,} {FLAG_WORDS[Flag(flag)]}" for flag, n in counts.most_common())
    return [f"Left out {counts.total():,} of {count(len(flags), 'window')}: {kinds}."]
