"""One window's samples as a method gets them: in its montage, and cleaned as it says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ...compute.cleaning import Cleaner
from ...compute.plans import select_for
from ...compute.workspace import Workspace
from ...errors import InputError
from ...features.channels import Selection
from ...features.cleaning.cells import CELL_S, Kind, Kinds, cells_of
from ...features.cleaning.cleaning import blocks_of
from ...features.cleaning.mains import mains_hz
from ...features.derivations import MEAN, derived
from ...features.method import Method
from ...features.quality import Flag, flag_windows
from ...features.signal_settings import AUTO
from ...features.windows import MOST_MASKED, check_size, cleaned
from ...library.files import open_entry
from ...library.records import Entry
from ...recordings.header import Channel, Header
from ...wording import duration, listing
from ..masks import KIND_WORDS

Floats = NDArray[np.float64]

_FAULTS = {Flag.NAN: "NaN", Flag.FLAT: "a flat stretch", Flag.CLIPPED: "clipping"}


@dataclass(frozen=True)
class Signal:
    selection: Selection  # all channels on offer
    labels: tuple[str, ...]  # those that were read
    recorded: Sequence[Channel]  # what they are made of
    first: int
    samples: Floats  # NaN where they are masked
    remarks: Sequence[str]  # what cleaning did; without it, the faults that studies avoid

    @property
    def sfreq(self) -> float:
        return self.recorded[0].sfreq


def window_at(header: Header, sfreq: float, n_times: int, t: float) -> tuple[int, int]:
    """The first sample and the length of the grid's window at `t`.

    Where the grid has none, the nearest that fits; a shorter stretch is taken whole.
    """
    segment = min(header.segments, key=lambda s: max(s.onset - t, t - s.end + 1e-9, 0))
    begin, length = round(segment.onset * sfreq), round(segment.duration * sfreq)
    n_times = min(n_times, length)
    on_grid = round(t * sfreq) // n_times * n_times
    return min(max(on_grid, begin), begin + length - n_times), n_times


def _one_channel(selection: Selection, entry: Entry, channel: str) -> Selection:
    keys, key = selection.keys, selection.key(channel)
    if channel and key not in keys:
        raise InputError(
            f"{entry.name} has no usable channel {channel}. It has {listing(selection.labels)}."
        )
    return selection.only([selection.labels[keys.index(key) if channel else 0]])


def signal_at(library: Workspace, entry: Entry, t: float, method: Method, channel: str) -> Signal:
    selection = select_for(library.cache, library.catalog.entries(entry.subject_id), entry, method)
    together = method.needs_independent_channels
    read = selection if together else _one_channel(selection, entry, channel)
    indices = read.indices[entry.id]
    recorded = [entry.header.channels[index] for index in indices]
    sfreq = recorded[0].sfreq
    first, n_times = window_at(entry.header, sfreq, method.n_times(sfreq), t)
    # The page holds it both with cleaning and without.
    held = replace(method, clean=AUTO, window=float(np.clip(n_times / sfreq, 0.1, 3600)), epoch=0)
    check_size(held, sfreq, len(indices), read.pairs)
    block = open_entry(entry).block_at(indices, first, n_times)
    if not method.masks:
        samples, faults = derived(block, read.pairs), _faults(block, recorded)
        return Signal(selection, read.labels, recorded, first, samples, faults)

    findings, firsts = selection.findings.get(entry.id), np.array([first])
    cleaner = Cleaner(entry, indices, findings)
    cleaning = cleaner.now(library.cache, blocks_of(firsts, n_times, sfreq))
    samples = cleaned(block[:, None], firsts, sfreq, cleaning, read.pairs)[0][:, 0]
    low, high = cells_of(np.array([first, first + n_times - 1]), sfreq)
    kinds = cleaning.kinds(np.arange(low, high + 1), len(indices))
    if read.pairs:
        kinds = np.array([kinds[[n for n in pair if n != MEAN]].max(axis=0) for pair in read.pairs])
    shares = np.isnan(samples).mean(axis=-1)
    remarks = [_masked(kinds, read.labels, float(shares.mean()))]
    if hz := mains_hz(cleaning.lines_hz):
        remarks.append(f"Mains at {hz:g} Hz is subtracted.")
    if together and findings:
        bad = [index for index, _ in findings.bad if index not in indices]
        if names := listing(entry.header.channels[index].label for index in bad):
            remarks.append(f"Left out as bad: {names}.")
    samples[shares > MOST_MASKED] = np.nan
    return Signal(selection, read.labels, recorded, first, samples, remarks)


def _faults(block: Floats, channels: Sequence[Channel]) -> list[str]:
    flags = flag_windows(block, channels[0].sfreq)
    return [
        f"There is {fault} in {listing(faulty)}, so studies without cleaning leave this window out."
        for flag, fault in _FAULTS.items()
        if (faulty := [c.label for c, f in zip(channels, flags, strict=True) if f == flag])
    ]


def _masked(kinds: Kinds, labels: Sequence[str], share: float) -> str:
    if not share:
        return "Cleaning masks nothing in this window."
    reasons = []
    for kind, word in KIND_WORDS.items():
        if (hit := kinds == kind).any():
            names = listing(compress(labels, hit.any(axis=1)), most=3)
            length = duration(CELL_S * int(hit.any(axis=0).sum()))
            whole = kind == Kind.BAD_CHANNEL
            reasons.append(f"{word} {names}" if whole else f"{word} for {length} on {names}")
    amount = f"{share:.0%}" if share >= 0.01 else "under 1%"
    why = "; ".join(reasons) or "too few channels are left for an average"
    return f"Cleaning masks {amount} of this window's samples: {why}."
