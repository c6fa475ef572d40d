"""A subject's recordings on one clock, as far as their dates allow."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from ..wording import listing
from .records import Entry

# Headers keep whole seconds, so neighbours can seem to overlap a little.
OVERLAP_S = 2.0
DAY_S = 86400


@dataclass(frozen=True)
class Timeline:
    # Recordings that share a clock, each with its start in seconds on that clock.
    tracks: tuple[tuple[tuple[Entry, float], ...], ...]
    notes: tuple[str, ...]


def make_timeline(entries: Sequence[Entry]) -> Timeline:
    """Dated recordings share a track, and so do those that a list has put in order.

    Each of the others stands alone. So do recordings that claim the same time: anonymised files
    often all carry one date.
    """
    placed = {e.id: e.corrections.placed_s for e in entries if e.corrections.placed_s is not None}
    dated = {
        e.id: (e.header.start - datetime(2000, 1, 1)).total_seconds()
        for e in entries
        if e.header.start and e.id not in placed
    }
    tracks: list[tuple[tuple[Entry, float], ...]] = []
    notes = []
    for starts in (dated, placed):
        ordered = sorted(((e, starts[e.id]) for e in entries if e.id in starts), key=lambda p: p[1])
        clashing = _clashing(ordered)
        if kept := [(entry, start) for entry, start in ordered if entry.id not in clashing]:
            tracks.append(tuple((entry, start - kept[0][1]) for entry, start in kept))
        if clashing:
            names = listing((entry.name for entry, _ in ordered if entry.id in clashing), most=4)
            notes.append(
                f"Standing alone, since their headers' times overlap other recordings: {names}."
            )
    if len(placed) > 1:
        notes.append(
            "The recordings follow the order and clock times of their seizure list, without "
            "dates. Whole days between them are unknown, so a pause may be longer than it seems."
        )
    on_a_track = {entry.id for track in tracks for entry, _ in track}
    tracks += [((entry, 0.0),) for entry in entries if entry.id not in on_a_track]
    return Timeline(tuple(tracks), tuple(notes))


def end_to_end(timeline: Timeline, first: Collection[int] = ()) -> dict[int, float]:
    """Each recording's start, by id, with the tracks one after another.

    Tracks that begin with one of the `first` recordings come before the others.
    """
    starts: dict[int, float] = {}
    end = 0.0
    for track in sorted(timeline.tracks, key=lambda track: track[0][0].id not in first):
        starts |= {entry.id: end + offset for entry, offset in track}
        end += max(offset + entry.header.span_s for entry, offset in track)
    return starts


def _clashing(ordered: Sequence[tuple[Entry, float]]) -> set[int]:
    clashing: set[int] = set()
    latest_start, latest_end, latest_id = 0.0, float("-inf"), 0
    for entry, start in ordered:
        span = entry.header.span_s
        if start < latest_end - min(OVERLAP_S, span / 2):
            # A short excerpt says nothing against the date of the recording that it lies in.
            excerpt = start > latest_start + OVERLAP_S and span < (latest_end - latest_start) / 4
            clashing |= {entry.id} if excerpt else {latest_id, entry.id}
        if start + span > latest_end:
            latest_start, latest_end, latest_id = start, start + span, entry.id
    return clashing


def place_by_clock(clocks: Sequence[tuple[float, float]]) -> list[float]:
    """Starts in seconds, from each recording's time of day and length, in order of time.

    Each starts on the first day on which it does not overlap the one before.
    """
    starts: list[float] = []
    earliest = 0.0
    for clock, span in clocks:
        starts.append(clock + DAY_S * max(0, math.ceil((earliest - clock) / DAY_S)))
        earliest = starts[-1] + max(0, span - OVERLAP_S)
    return starts
