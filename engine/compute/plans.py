"""The work that a feature table needs, in chunks, and the table once that is cached."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..features import dependence, windows
from ..features.channels import Selection, select_channels
from ..features.method import Method
from ..features.signal_settings import AUTO
from ..features.table import FeatureTable
from ..library.files import open_file
from ..library.records import Entry
from ..recordings.header import Header, Span
from ..wording import duration, listing
from .cache import FeatureCache, cache_key, pack
from .chunks import Chunk, chunks_of
from .cleaning import cleaning_notes, findings_by_recording
from .freshness import check_files
from .usable_bands import lowest_lowpass, usable_of

# By recording id: starts and ends in seconds, in order and apart.
Spans = Mapping[int, Sequence[tuple[float, float]]]
# By recording id: sets of windows, by their places on the grid.
Picks = Mapping[int, Sequence[NDArray[np.intp]]]


@dataclass(frozen=True)
class Plan:
    method: Method
    selection: Selection
    chunks: tuple[Chunk, ...]
    notes: tuple[str, ...]
    whole: bool = True  # else a study has chosen its stretches

    @cached_property
    def key(self) -> str:
        return cache_key([chunk.key for chunk in self.chunks])

    @property
    def title(self) -> str:
        return self.method.job_title

    def pieces(self) -> Iterator["Plan"]:
        """One for each chunk, with its patches."""
        starts = [n for n, chunk in enumerate(self.chunks) if not chunk.is_patch]
        for start, stop in pairwise([*starts, len(self.chunks)]):
            yield replace(self, chunks=self.chunks[start:stop])


def select(
    cache: FeatureCache, entries: Sequence[Entry], method: Method, within: Spans | None = None
) -> Selection:
    """With `within`, nothing outside those stretches has a say in the choice."""
    check_files(cache, entries)
    by_id = {entry.id: entry for entry in entries}
    headers = {e.id: e.header if within is None else _cut(e.header, within[e.id]) for e in entries}

    def probe(recording_id: int, channels: Sequence[int]) -> dependence.Probe:
        entry, segments = by_id[recording_id], headers[recording_id].segments
        source = entry.file.sha256, entry.file.answers, channels, *(segments if within else ())
        key = cache_key("probe", dependence.VERSION, method.masks, *source)
        if (stored := cache.get(key)) is not None:
            return dependence.Probe(*stored)
        found = dependence.probe(
            open_file(entry.file, entry.name), channels, segments, masks=method.masks
        )
        cache.put(key, pack(found))
        return found

    names = {entry.id: entry.name for entry in entries}
    selection = select_channels(
        headers,
        names,
        probe,
        independent=method.needs_independent_channels,
        montage=method.montage,
        findings=findings_by_recording(cache, entries) if method.clean == AUTO else {},
    )
    if not method.fits_spectrum:
        return selection
    return replace(selection, usable=usable_of(cache, [by_id[id_] for id_ in selection.indices]))


def _cut(header: Header, spans: Sequence[tuple[float, float]]) -> Header:
    shared = [(max(s.onset, a), min(s.end, b)) for s in header.segments for a, b in spans]
    return replace(header, segments=tuple(Span(a, b - a) for a, b in shared if b > a))


def select_for(
    cache: FeatureCache, entries: Sequence[Entry], entry: Entry, method: Method
) -> Selection:
    """The subject's channels, so that one recording shows the numbers that its studies use.

    A recording that those leave out, or that would lose most of its channels, gets its own.
    """
    try:
        selection = select(cache, entries, method)
        n_eeg = sum(channel.kind == "eeg" for channel in entry.header.channels)
        if entry.id in selection.indices and 2 * len(selection.indices[entry.id]) >= n_eeg:
            return selection.of_recording(entry.id)
    except InputError:
        pass  # another recording's fault; if it is this one's, it comes up again below
    return select(cache, [entry], method)


def make_plan(
    entries: Sequence[Entry],
    selection: Selection,
    method: Method,
    spans: Spans | None = None,
    *,
    picks: Picks | None = None,
) -> Plan:
    """For all windows, for those within the `spans`, or for the `picks` alone."""
    method = method.within(selection.usable)
    chunks: list[Chunk] = []
    notes = [*selection.notes(), *cleaning_notes(selection.findings, entries)]
    too_short = []
    for entry in entries:
        within = [(0, math.inf)] if spans is None else spans.get(entry.id)
        unwanted = not within or (picks is not None and entry.id not in picks)
        if (indices := selection.indices.get(entry.id)) is None or unwanted:
            continue
        channels = [entry.header.channels[index] for index in indices]
        sfreq = channels[0].sfreq
        try:
            windows.check_size(method, sfreq, len(indices), selection.pairs)
            notes += method.check(len(selection.labels), sfreq, lowest_lowpass(channels))
        except InputError as error:
            raise InputError(f"{entry.name}: {error}") from error
        n_times = method.n_times(sfreq)
        if picks is None:
            runs = list(windows.chunks(entry.header, sfreq, n_times, len(indices), within or ()))
        else:
            runs = sorted(
                r for p in picks[entry.id] for r in windows.picked(p, n_times, len(indices))
            )
        if not runs and not any(windows.grid(entry.header, sfreq, n_times)):
            too_short.append(entry)
        chunks += chunks_of(entry, selection, method, runs)
    if too_short:
        sentence = _too_short(too_short, method)
        if not chunks:
            raise InputError(sentence)
        notes.append(sentence)
    whole = spans is None and picks is None
    return Plan(method, selection, tuple(chunks), tuple(dict.fromkeys(notes)), whole)


def _too_short(entries: Sequence[Entry], method: Method) -> str:
    longest = max(segment.duration for entry in entries for segment in entry.header.segments)
    return (
        f"No whole window of {method.length} fits into "
        f"{listing((entry.name for entry in entries), most=3, joiner='or')}: the longest unbroken "
        f"stretch is {duration(longest)}. Set a shorter window, such as "
        f"window={5 if longest >= 5 and method.window > 5 else max(1, int(longest / 2))}."
    )


def load_table(cache: FeatureCache, plan: Plan) -> tuple[FeatureTable, bool]:
    """The windows that are cached so far, and whether those are all."""
    columns = tuple(plan.method.columns(plan.selection.labels))
    total = sum(chunk.run.size for chunk in plan.chunks if not chunk.is_patch)
    ids, start, end = np.empty(total, np.int64), np.empty(total), np.empty(total)
    fields: list[NDArray[Any]] = [np.empty((total, len(columns))), np.empty(total, np.uint8)]
    if plan.method.masks:
        fields += [np.empty((total, len(columns)), np.uint8), np.empty(total)]
    n = 0
    for piece in plan.pieces():
        stored = [cache.get(chunk.key) for chunk in piece.chunks]
        if any(arrays is None for arrays in stored):
            continue
        base = piece.chunks[0]
        rows = np.arange(n, n := n + base.run.size)
        places, n_times = base.run.places, base.method.n_times(base.sfreq)
        start[rows], end[rows] = (edge * n_times / base.sfreq for edge in (places, places + 1))
        ids[rows] = base.recording_id
        order = _column_order(base.method, base.places) if base.places else slice(None)
        for chunk, arrays in zip(piece.chunks, stored, strict=True):
            own = rows[places.searchsorted(chunk.run.places)]
            for field, array in zip(fields, arrays or (), strict=True):
                field[own] = array[:, order] if array.ndim > 1 else array
    return FeatureTable(columns, *(each[:n] for each in (ids, start, end, *fields))), n == total


def _column_order(method: Method, places: Sequence[int]) -> list[int]:
    """Where the plan's columns stand among those of a chunk whose channels have these places."""

    def names(order: Sequence[int]) -> list[tuple[str, frozenset[str]]]:
        columns = method.columns([f"#{place}" for place in order])
        return [(column.feature, frozenset(column.channel.split("|"))) for column in columns]

    stored = {name: n for n, name in enumerate(names(places))}
    return [stored[name] for name in names(sorted(places))]
