"""One recording as the search sees it: its features, and what its marks say of each window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...compute.workbench import Workbench
from ...errors import InputError
from ...features.methods.line_length import LineLength
from ...features.signal_settings import NONE, SignalSettings
from ...library.records import ARTEFACT, REJECTED, REVIEWED, Entry, Mark
from ...stats.spans import touching, union
from ...wording import duration
from .features import WINDOW_S, Block, blocks_of

Values = NDArray[np.float32]
Span = tuple[float, float]  # onset and end

SHORTEST_S = 15
POSTICTAL_S = 60.0  # is neither seizure nor background


@dataclass(frozen=True, eq=False)
class Searched:
    entry: Entry
    labels: tuple[str, ...]
    keys: tuple[str, ...]  # by which the channels are matched with those of other recordings
    blocks: tuple[Block, ...]
    skipped: tuple[Span, ...]  # marked as artefact on every channel
    bench: Workbench

    @classmethod
    def of(cls, entry: Entry, signal: SignalSettings, bench: Workbench) -> "Searched":
        """Raises `InputError` with the reason why it cannot be searched."""
        longest = max(segment.duration for segment in entry.header.segments)
        if longest < SHORTEST_S:
            raise InputError(
                f"{entry.name} is not searched: its longest unbroken stretch is "
                f"{duration(longest)}, and {SHORTEST_S} s are needed. Read it in the Viewer."
            )
        selection = bench.select([entry], LineLength(window=WINDOW_S, **signal.signal))
        found = selection.findings.get(entry.id)
        bad = {entry.header.channels[index].label for index, _ in (found.bad if found else ())}
        if not bad >= {*selection.labels}:
            selection = selection.only({*selection.labels} - bad)
        blocks = tuple(blocks_of(entry, selection))
        if blocks[0].sfreq < 20:
            raise InputError(
                f"{entry.name} is not searched: at {blocks[0].sfreq:g} Hz it holds too little of "
                "the band from 3 to 30 Hz. Export it at a higher rate."
            )
        artefacts = [m for m in entry.marks if m.type == ARTEFACT and not m.channels]
        skipped = () if signal.clean == NONE else spans_of(artefacts)
        return cls(entry, selection.labels, tuple(selection.keys), blocks, skipped, bench)

    @cached_property
    def starts(self) -> NDArray[np.int64]:
        return np.concatenate([block.first + np.arange(block.size) for block in self.blocks])

    def values(self) -> Iterator[tuple[slice, Values | None]]:
        """Each block's rows, and its windows × channels × features if they are computed."""
        first = 0
        for block in self.blocks:
            rows = slice(first, first := first + block.size)
            stored = self.bench.cache.get(block.key)
            values = None if stored is None else stored[0].astype(np.float32)
            if values is not None:
                values[self.touching(self.skipped, rows)] = np.nan
            yield rows, values

    def marked(self, kind: str) -> tuple[Span, ...]:
        return spans_of([mark for mark in self.entry.marks if mark.type == kind])

    def touching(self, spans: Sequence[Span], rows: slice = slice(None)) -> NDArray[np.bool_]:
        return touching(union(spans), self.starts[rows], self.starts[rows] + WINDOW_S)

    def inside(self, spans: Sequence[Span]) -> NDArray[np.bool_]:
        found = np.zeros(len(self.starts), bool)
        for onset, end in union(spans):
            found |= (onset <= self.starts) & (self.starts + WINDOW_S <= end)
        return found

    @property
    def is_reviewed(self) -> bool:
        """A file or list that gives seizures gives them all. One accepted candidate does not."""
        listed = any(mark.source != "user" for mark in self.entry.marked_seizures)
        return self.entry.corrections.reviewed or listed

    def ictal(self) -> NDArray[np.bool_]:
        return self.inside(spans_of(self.entry.seizures))

    def clear_of_seizures(self) -> NDArray[np.bool_]:
        seizures = self.entry.marked_seizures
        # One without an end may last for minutes.
        after = [(m.onset, m.end + POSTICTAL_S * (1 if m.duration else 5)) for m in seizures]
        return ~self.touching(after)

    def known_background(self) -> NDArray[np.bool_]:
        return self.clear_of_seizures() & (self.is_reviewed | self.inside(self.marked(REVIEWED)))

    def rejected(self) -> NDArray[np.bool_]:
        return self.clear_of_seizures() & self.touching(self.marked(REJECTED))


def spans_of(marks: Sequence[Mark]) -> tuple[Span, ...]:
    return tuple((mark.onset, mark.end) for mark in marks)
