"""Takes the masked moments out of windows of samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cells import BLOCK, Kind, Kinds, cells_of, first_samples
from .kernels import blank
from .mains import subtract_lines

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class Edit(NamedTuple):
    """What a mark says of some cells."""

    first: int
    stop: int
    places: tuple[int, ...]  # among the channels that are cleaned
    keeps: bool  # it takes back what the rules found; else it marks an artefact


@dataclass(frozen=True)
class Cleaning:
    """For some channels of one recording."""

    lines_hz: tuple[float, ...] = ()
    bad: tuple[int, ...] = ()  # places among them
    edits: tuple[Edit, ...] = ()
    # Channels × cells by block, once they are computed.
    masks: Mapping[int, Kinds] = field(default_factory=dict, compare=False)

    def kinds(self, cells: Integers, n_channels: int) -> Kinds:
        """Channels × the shape of `cells`, with the marks and the bad channels."""
        kinds = np.zeros((n_channels, *cells.shape), np.uint8)
        blocks, within = np.divmod(cells, BLOCK)
        for block, masks in self.masks.items():
            kinds[:, blocks == block] = masks[:, within[blocks == block]]
        for edit in sorted(self.edits, key=lambda edit: not edit.keeps):
            inside = (edit.first <= cells) & (cells < edit.stop)
            for own in (kinds[place] for place in edit.places):
                if edit.keeps:
                    own[inside & (own < Kind.MARKED)] = Kind.NONE
                else:
                    own[inside & (own < Kind.MARKED)] = Kind.MARKED
        kinds[list(self.bad)] = Kind.BAD_CHANNEL
        return kinds

    def apply(self, block: Floats, firsts: Integers, sfreq: float) -> Kinds:
        """In place, to channels × windows × time. Returns each one's gravest kind of mask.

        `firsts` are the windows' first samples.
        """
        subtract_lines(block, sfreq, self.lines_hz)
        first, last = (cells_of(at, sfreq) for at in (firsts, firsts + block.shape[-1] - 1))
        cells = first[:, None] + np.arange((last - first).max() + 2)
        kinds = self.kinds(np.minimum(cells[:, :-1], last[:, None]), len(block))
        edges = (first_samples(cells, sfreq) - firsts[:, None]).clip(0, block.shape[-1])
        blank(block, kinds, edges)
        return np.asarray(kinds.max(axis=-1))


def blocks_of(firsts: Integers, n_times: int, sfreq: float) -> Sequence[int]:
    """Those that windows with these first samples lie in."""
    low, high = (cells_of(at, sfreq) // BLOCK for at in (firsts, firsts + n_times - 1))
    spans = set(zip(low.tolist(), high.tolist(), strict=True))
    return sorted({block for first, last in spans for block in range(first, last + 1)})
