"""A subject's recordings and seizures on one clock, in seconds from the first sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...library.records import Entry
from ...library.timeline import DAY_S, make_timeline
from ...stats.spans import Floats, common, union
from ...wording import listing
from ..episodes import seizures_of

LONG_GAP_S = 180.0  # shorter pauses, such as those between two files, break nothing
SHORTEST_PIECE_S = 1.0


@dataclass(frozen=True, eq=False)
class Clock:
    track: tuple[tuple[Entry, float], ...]  # each recording with its start
    recorded: Floats
    seizures: Floats  # unrecorded ones too
    lead: NDArray[np.bool_]
    lead_gap: float
    notes: tuple[str, ...]

    @property
    def end(self) -> float:
        return float(self.recorded[-1, 1])

    @property
    def unbroken(self) -> Floats:
        return union(self.recorded, bridge=LONG_GAP_S)

    @property
    def recorded_leads(self) -> Floats:
        """The lead seizures whose onset was recorded."""
        onsets, unbroken = self.seizures[:, :1], self.unbroken
        seen = ((unbroken[:, 0] <= onsets) & (onsets <= unbroken[:, 1])).any(axis=1)
        return self.seizures[self.lead & seen]

    def in_recordings(self, spans: Floats) -> dict[int, list[tuple[float, float]]]:
        """By recording id, in seconds from that recording's start."""
        found = {}
        reached = -np.inf  # files may overlap by a second or two: the earlier one counts
        for entry, at in self.track:
            own = union([(max(reached, at + s.onset), at + s.end) for s in entry.header.segments])
            reached = max(reached, at + entry.header.span_s)
            pieces = (common(own, spans) - at).tolist()
            if kept := [(low, high) for low, high in pieces if high - low >= SHORTEST_PIECE_S]:
                found[entry.id] = kept
        return found

    def starts_of(self, recording_ids: NDArray[np.int64]) -> Floats:
        ids, starts = np.array(sorted((entry.id, at) for entry, at in self.track)).T
        return np.asarray(starts[np.searchsorted(ids, recording_ids)])

    def places(self, times: ArrayLike) -> tuple[NDArray[np.int64], Floats]:
        """Recording ids, and seconds into them. A time in a gap goes to the recording before."""
        ids = np.array([entry.id for entry, _ in self.track])
        starts, lengths = np.array([(at, entry.header.span_s) for entry, at in self.track]).T
        rows = np.maximum(0, np.searchsorted(starts, np.asarray(times), "right") - 1)
        return ids[rows], np.clip(times - starts[rows], 0, lengths[rows])


def make_clock(entries: Sequence[Entry], lead_gap: float, *, in_order: bool) -> Clock:
    """If time must be `in_order`, only the longest track counts. Else tracks lie a day apart."""
    timeline = make_timeline(entries)
    tracks, notes = list(timeline.tracks), list(timeline.notes)
    if len(tracks) > 1 and in_order:
        tracks = [max(tracks, key=lambda each: sum(e.header.duration_s for e, _ in each))]
        kept = {entry.id for entry, _ in tracks[0]}
        others = listing((entry.name for entry in entries if entry.id not in kept), most=3)
        notes.append(
            f"Left out, since their place in time is unknown: {others}. Give them a start on the "
            "Library page, or use the retrospective protocol."
        )
    elif len(tracks) > 1:
        notes.append("Recordings whose place in time is unknown are taken to lie a day apart.")
    track: list[tuple[Entry, float]] = []
    for each in tracks:
        shift = max((at + entry.header.span_s + DAY_S for entry, at in track), default=0.0)
        track += [(entry, shift + at) for entry, at in each]
    recorded = union([(at + s.onset, at + s.end) for e, at in track for s in e.header.segments])
    seizures = np.array(seizures_of(track)).reshape(-1, 2)
    lead = seizures[:, 0] - np.r_[-np.inf, seizures[:, 1]][:-1] >= lead_gap
    return Clock(tuple(track), recorded, seizures, lead, lead_gap, tuple(notes))
