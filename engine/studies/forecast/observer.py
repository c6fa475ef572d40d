"""Gets a subject's features, for just the channels and the time that are asked for.

Each channel has a plan of its own. So a clipped channel costs no other its windows, and what is
computed for one feature set serves the next.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...compute.plans import Plan, make_plan
from ...compute.workbench import Workbench
from ...errors import InputError
from ...features.channels import Selection
from ...features.derivations import MEAN
from ...features.method import Method
from ...features.methods.eigenwavelet import EigenWavelet
from ...features.signal_settings import AUTO, NONE
from ...library.records import Entry
from ...recordings.labels import keys_of, normalise, shafts_of
from ...stats.spans import Floats
from ...wording import listing
from ..values import Masked, masked_by_state
from .clock import Clock
from .minutes import STEP_S, Series

EIGEN = EigenWavelet(window=STEP_S)


@dataclass(frozen=True)
class Source:
    """Signals that are computed together, by the recorded channels that they are made of."""

    labels: tuple[str, ...]
    recorded: tuple[str, ...]
    sfreq: float
    pairs: tuple[tuple[int, int], ...] = ()

    def indices(self, entry: Entry) -> tuple[int, ...] | None:
        found: dict[str, int] = {}
        shafts = shafts_of(entry.header.labels)
        for index, channel in enumerate(entry.header.channels):
            if channel.usable and not channel.bad and channel.sfreq == self.sfreq:
                found.setdefault(normalise(channel.label, shafts), index)
        keys = [normalise(label, shafts) for label in self.recorded]
        return tuple(found[key] for key in keys) if set(keys) <= set(found) else None


class Observer:
    def __init__(
        self, bench: Workbench, clock: Clock, only: Sequence[str] | None, clean: str, montage: str
    ) -> None:
        self.bench, self.clock, self.clean, self.montage = bench, clock, clean, montage
        self._masked: list[tuple[Floats, Floats]] = []  # windows' ends, and their masked shares
        self.entries = [_narrowed(entry, only) for entry, _ in clock.track]
        self.findings = bench.findings(self.entries) if clean == AUTO else {}
        self.notes: list[str] = []
        if unknown := [name for name in only or () if not any(_has(e, name) for e in self.entries)]:
            raise InputError(
                f"There is no channel {listing(unknown, joiner='or')}. Correct the setting "
                "channels, or leave it empty."
            )

    def _select(self, method: Method, training: Floats) -> tuple[Selection, Source]:
        within = self.clock.in_recordings(training)
        entries = {entry.id: entry for entry in self.entries if entry.id in within}
        selection = self.bench.select(list(entries.values()), replace(method, clean=NONE), within)
        id_, indices = next(iter(selection.indices.items()))
        sfreq = entries[id_].header.channels[indices[0]].sfreq
        return selection, Source(selection.labels, selection.labels, sfreq)

    def channels(self, method: Method, training: Floats) -> list[Source]:
        """Those that are alive in the training time, one by one."""
        selection, whole = self._select(method, training)
        selection = selection.in_montage({e.id: e.header for e in self.entries}, self.montage)
        self.notes += selection.notes()
        if not selection.pairs:
            return [Source((label,), (label,), whole.sfreq) for label in selection.labels]
        return [
            Source((label,), whole.labels, whole.sfreq, ((plus, MEAN),))
            if minus == MEAN
            else Source((label,), (whole.labels[plus], whole.labels[minus]), whole.sfreq, ((0, 1),))
            for label, (plus, minus) in zip(selection.labels, selection.pairs, strict=True)
        ]

    def independent(self, training: Floats) -> Source:
        source = self._select(EIGEN, training)[1]
        EIGEN.check(len(source.labels), source.sfreq, None)
        return source

    def plans(
        self, wanted: Sequence[tuple[Method, Source]], spans: Floats
    ) -> Mapping[tuple[Method, Source], Plan]:
        within = self.clock.in_recordings(spans)
        entries = [entry for entry in self.entries if entry.id in within]
        plans = {}
        lacking: dict[str, float] = {}
        for method, source in dict.fromkeys(wanted):
            indices = {e.id: found for e in entries if (found := source.indices(e))}
            lacking |= {e.name: source.sfreq for e in entries if e.id not in indices}
            selection = Selection(
                source.labels, indices, (), {}, source.pairs, findings=self.findings
            )
            plans[method, source] = plan = make_plan(
                entries, selection, replace(method, clean=self.clean), within
            )
            self.notes += plan.notes
        if lacking:
            self.notes.append(
                f"Some of the channels are missing from {listing(lacking, most=3)}, or have "
                f"another rate there than {max(lacking.values()):g} Hz. They have no vote there."
            )
        return plans

    def series(self, plan: Plan, source: Source) -> Series:
        (table,) = self.bench.tables([plan])
        values = table.values[:, table.where(["h_eigen"]) or slice(None)]
        end = table.end + self.clock.starts_of(table.recording)
        self._masked += [] if table.masked is None else [(end, table.masked)]
        return Series(end, values, plan.method.n_times(source.sfreq) / source.sfreq)

    def masked_in(self, spans: Mapping[str, Floats]) -> tuple[Masked, ...]:
        """Of the series so far, by the state that those spans have."""
        if not self._masked:
            return ()
        end, masked = np.concatenate(self._masked, axis=1)
        inside = [((s[:, :1] < end) & (end <= s[:, 1:])).any(axis=0) for s in spans.values()]
        return masked_by_state(masked, list(spans), np.select(inside, list(range(len(spans))), -1))


def side_by_side(series: Sequence[Series]) -> Series:
    """Channels as windows × channels × features, with NaN where one lacks a window."""
    end = np.unique(np.concatenate([each.end for each in series]))
    values = np.full((len(end), len(series), series[0].values.shape[1]), np.nan)
    for place, each in enumerate(series):
        values[np.searchsorted(end, each.end), place] = each.values
    return Series(end, values, series[0].window)


def _has(entry: Entry, label: str) -> bool:
    return normalise(label, shafts_of(entry.header.labels)) in keys_of(entry.header.labels)


def _narrowed(entry: Entry, only: Sequence[str] | None) -> Entry:
    if not only:
        return entry
    shafts = shafts_of(entry.header.labels)
    keys = {normalise(label, shafts) for label in only}
    channels = tuple(
        replace(channel, kind="eeg" if normalise(channel.label, shafts) in keys else "other")
        for channel in entry.header.channels
    )
    return replace(entry, header=replace(entry.header, channels=channels))
