"""A subject's recordings on one clock, as far as their dates allow."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..wording import listing
from .records import Entry

# Headers keep whole seconds, so neighbours can seem to overlap a little.
OVERLAP_S = 2.0


@dataclass(frozen=True)
class Timeline:
    # Recordings that share a clock, each with its start in seconds on that clock.
    tracks: tuple[tuple[tuple[Entry, float], ...], ...]
    notes: tuple[str, ...]


def make_timeline(entries: Sequence[Entry]) -> Timeline:
    """Dated recordings share the first track. Each of the others stands alone.

    So do recordings that claim the same time: anonymised files often all carry one date.
    """
    dates = {entry.id: entry.header.start for entry in entries if entry.header.start}
    starts = {id_: (date - min(dates.values())).total_seconds() for id_, date in dates.items()}
    dated = sorted((entry for entry in entries if entry.id in starts), key=lambda e: starts[e.id])
    clashing: set[int] = set()
    latest_end, latest_id = float("-inf"), 0
    for entry in dated:
        start, span = starts[entry.id], entry.header.span_s
        if start < latest_end - min(OVERLAP_S, span / 2):
            clashing |= {latest_id, entry.id}
        if start + span > latest_end:
            latest_end, latest_id = start + span, entry.id
    placed = [entry for entry in dated if entry.id not in clashing]
    shared = tuple((entry, starts[entry.id] - starts[placed[0].id]) for entry in placed)
    alone = [((e, 0.0),) for e in entries if e.id not in starts or e.id in clashing]
    notes = []
    if clashing:
        names = listing((entry.name for entry in dated if entry.id in clashing), most=4)
        notes.append(
            f"{names} overlap in time by their headers, so their dates are not trusted and each "
            "stands alone."
        )
    return Timeline(tuple([shared, *alone] if shared else alone), tuple(notes))
