"""The work that a feature table needs, in chunks, and the table once that is cached."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..features import dependence, windows
from ..features.channels import Selection, select_channels
from ..features.method import Method
from ..features.table import FeatureTable
from ..library.files import open_file
from ..library.records import Entry, StoredFile
from ..recordings.header import Channel, Header, Span
from ..wording import duration, listing
from .cache import FeatureCache, cache_key, pack

# By recording id: starts and ends in seconds, in order and apart.
Spans = Mapping[int, Sequence[tuple[float, float]]]
# By recording id: sets of windows, by their places on the grid.
Picks = Mapping[int, Sequence[NDArray[np.intp]]]


@dataclass(frozen=True)
class Chunk:
    """One unit of work. It goes to a worker, so it holds no samples."""

    key: str
    recording_id: int
    name: str
    file: StoredFile
    channels: tuple[int, ...]
    sfreq: float
    method: Method
    run: windows.Run
    pairs: tuple[tuple[int, int], ...] = ()
    # Where each of `channels` stands in the plan's labels, if that is another order.
    places: tuple[int, ...] = ()

    @property
    def cost(self) -> int:
        return self.run.size * len(self.channels) * self.method.n_times(self.sfreq)

    def compute(self) -> bytes:
        recording = open_file(self.file, self.name)
        return pack(
            windows.compute_run(recording, self.channels, self.method, self.run, self.pairs)
        )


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


def select(
    cache: FeatureCache, entries: Sequence[Entry], method: Method, within: Spans | None = None
) -> Selection:
    """With `within`, nothing outside those stretches has a say in the choice."""
    by_id = {entry.id: entry for entry in entries}
    headers = {e.id: e.header if within is None else _cut(e.header, within[e.id]) for e in entries}

    def probe(recording_id: int, channels: Sequence[int]) -> dependence.Probe:
        entry, segments = by_id[recording_id], headers[recording_id].segments
        source = entry.file.sha256, entry.file.answers, channels, *(segments if within else ())
        key = cache_key("probe", dependence.VERSION, *source)
        if (stored := cache.get(key)) is not None:
            return dependence.Probe(*stored)
        found = dependence.probe(open_file(entry.file, entry.name), channels, segments)
        cache.put(key, pack(found))
        return found

    names = {entry.id: entry.name for entry in entries}
    return select_channels(headers, names, probe, independent=method.needs_independent_channels)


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
        if entry.id in selection.indices and 2 * len(selection.labels) >= n_eeg:
            return Selection(
                selection.labels, {entry.id: selection.indices[entry.id]}, selection.dropped, {}
            )
    except InputError:
        pass  # another recording's fault; if it is this one's, it comes up again below
    return select(cache, [entry], method)


def lowest_lowpass(channels: Sequence[Channel]) -> float | None:
    return min((channel.lowpass for channel in channels if channel.lowpass), default=None)


def make_plan(
    entries: Sequence[Entry],
    selection: Selection,
    method: Method,
    spans: Spans | None = None,
    *,
    picks: Picks | None = None,
) -> Plan:
    """For all windows, for those within the `spans`, or for the `picks` alone."""
    chunks: list[Chunk] = []
    notes = selection.notes()
    too_short = []
    for entry in entries:
        within = [(0, math.inf)] if spans is None else spans.get(entry.id)
        unwanted = not within or (picks is not None and entry.id not in picks)
        if (indices := selection.indices.get(entry.id)) is None or unwanted:
            continue
        channels = [entry.header.channels[index] for index in indices]
        sfreq = channels[0].sfreq
        try:
            notes += method.check(len(indices), sfreq, lowest_lowpass(channels))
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
        # In the file's own order, so that the key does not depend on the subject's other files.
        own = tuple(sorted(indices))
        places = tuple(map(indices.index, own))
        pairs = tuple((places.index(plus), places.index(minus)) for plus, minus in selection.pairs)
        source = cache_key(
            windows.VERSION,
            entry.file.sha256,
            entry.file.answers,
            own,
            *method.identity(),
            *pairs,
        )
        make = partial(
            Chunk,
            recording_id=entry.id,
            name=entry.name,
            file=entry.file,
            channels=own,
            sfreq=sfreq,
            method=method,
            pairs=pairs,
            places=() if pairs or own == indices else places,
        )
        chunks += [make(key=f"{source}/{_run_key(run)}", run=run) for run in runs]
    if too_short:
        sentence = _too_short(too_short, method)
        if not chunks:
            raise InputError(sentence)
        notes.append(sentence)
    whole = spans is None and picks is None
    return Plan(method, selection, tuple(chunks), tuple(dict.fromkeys(notes)), whole)


def _run_key(run: windows.Run) -> str:
    return f"{run.first}+{cache_key(run.offsets) if run.offsets else run.size}"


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
    total = sum(chunk.run.size for chunk in plan.chunks)
    ids, flags = np.empty(total, np.int64), np.empty(total, np.uint8)
    start, end, values = np.empty(total), np.empty(total), np.empty((total, len(columns)))
    n = 0
    for chunk in plan.chunks:
        if (stored := cache.get(chunk.key)) is None:
            continue
        rows = slice(n, n := n + chunk.run.size)
        places, n_times = chunk.run.places, chunk.method.n_times(chunk.sfreq)
        start[rows], end[rows] = (edge * n_times / chunk.sfreq for edge in (places, places + 1))
        ids[rows] = chunk.recording_id
        values[rows], flags[rows] = stored
        if chunk.places:
            values[rows] = values[rows][:, _column_order(chunk.method, chunk.places)]
    return FeatureTable(columns, ids[:n], start[:n], end[:n], values[:n], flags[:n]), n == total


def _column_order(method: Method, places: Sequence[int]) -> list[int]:
    """Where the plan's columns stand among those of a chunk whose channels have these places."""

    def names(order: Sequence[int]) -> list[tuple[str, frozenset[str]]]:
        columns = method.columns([f"#{place}" for place in order])
        return [(column.feature, frozenset(column.channel.split("|"))) for column in columns]

    stored = {name: n for n, name in enumerate(names(places))}
    return [stored[name] for name in names(sorted(places))]
