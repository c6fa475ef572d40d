"""What cleaning does to one recording: stretch by stretch for the Viewer, and in sum."""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..compute.cache import FeatureCache, cache_key, pack
from ..compute.cleaning import Cleaner, eeg_channels, findings_for
from ..features.cleaning.cells import BLOCK, CELL_S, Kind, Kinds, touched_by
from ..features.cleaning.rules import Findings
from ..features.signal_settings import AUTO, NONE
from ..library.records import Entry
from ..recordings.montages import Derivation
from .display import main_channels

KIND_WORDS = {
    Kind.MUSCLE: "muscle",
    Kind.POP: "pop",
    Kind.BLINK: "blink",
    Kind.MARKED: "marked",
    Kind.FLAT: "flat",
    Kind.CLIPPED: "clipped",
    Kind.MISSING: "missing",
    Kind.BAD_CHANNEL: "bad channel",
}


class Stretch(NamedTuple):
    row: int
    onset: float
    end: float
    why: str
    channels: list[int]  # those of the row's recorded channels that are masked


class Kept(NamedTuple):
    progress: float  # 0 to 1
    share: float | None  # of the recorded time of all EEG channels, once that is known


def _kinds(cache: FeatureCache, cleaner: Cleaner, first: int, stop: int) -> Kinds:
    """Channels × those cells. A channel that the user or the file calls bad is masked too."""
    cleaning = cleaner.now(cache, range(first // BLOCK, (stop - 1) // BLOCK + 1))
    near = tuple(edit for edit in cleaning.edits if edit.first < stop and first < edit.stop)
    kinds = replace(cleaning, edits=near).kinds(np.arange(first, stop), len(cleaner.channels))
    kinds[[cleaner.entry.header.channels[n].bad for n in cleaner.channels]] = Kind.BAD_CHANNEL
    return kinds


def masked_stretches(
    cache: FeatureCache,
    entry: Entry,
    rows: Sequence[Derivation],
    start: float,
    stop: float,
    *,
    clean: str,
) -> list[Stretch]:
    """A row is masked where one of its main channels is, for the gravest of their reasons."""
    if clean == NONE or not (channels := eeg_channels(entry.header)):
        return []
    cleaner = Cleaner(entry, channels, findings_for(cache, entry) if clean == AUTO else None)
    first, last = touched_by(start, min(stop, entry.header.span_s))
    by_channel = dict(zip(channels, _kinds(cache, cleaner, first, last), strict=True))
    found = []
    for number, row in enumerate(rows):
        if not (own := [index for index in main_channels(row) if index in by_channel]):
            continue
        kinds = np.max([by_channel[index] for index in own], axis=0)
        for a, b in pairwise(np.flatnonzero(np.diff(kinds, prepend=0, append=0)).tolist()):
            if kinds[a]:
                masked = [index for index in own if by_channel[index][a:b].any()]
                times = (first + a) * CELL_S, (first + b) * CELL_S
                found.append(Stretch(number, *times, KIND_WORDS[Kind(kinds[a])], masked))
    return found


def kept_so_far(cache: FeatureCache, entry: Entry, findings: Findings, *, seconds: float) -> Kept:
    """Works on the masks for about so many `seconds`. The next call goes on from there."""
    deadline = time.monotonic() + seconds
    cleaner = Cleaner(entry, findings.channels, findings)
    recorded = np.zeros(BLOCK * (touched_by(0, entry.header.span_s)[1] // BLOCK + 1), bool)
    for segment in entry.header.segments:
        recorded[slice(*touched_by(segment.onset, segment.end))] = True
    by_block = recorded.reshape(-1, BLOCK)
    blocks = np.flatnonzero(by_block.any(axis=1)).tolist()
    bad = [channel.bad for channel in entry.header.channels]
    key = cache_key("kept", cleaner.works([0])[0].key, cleaner.unmarked.bad, cleaner.edits, bad)
    if (stored := cache.get(key)) is not None:
        return Kept(1.0, float(stored[0]))
    missing = [work.block for work in cleaner.works(blocks) if work.key not in cache]
    for n_done, block in enumerate(missing):
        if n_done and time.monotonic() > deadline:
            return Kept(1 - (len(missing) - n_done) / len(blocks), None)
        cleaner.now(cache, [block])
    n_masked = sum(
        np.count_nonzero(_kinds(cache, cleaner, n * BLOCK, (n + 1) * BLOCK)[:, by_block[n]])
        for n in blocks
    )
    share = float(1 - n_masked / (recorded.sum() * len(findings.channels)))
    cache.put(key, pack([np.array(share)]))
    return Kept(1.0, share)
