"""An open recording as the catalog would hold it."""

from collections import defaultdict
from dataclasses import replace

from ..annotations.seizures import read_texts
from ..recordings.recording import Recording
from ..wording import elapsed, listing
from .records import READING, Corrections, Entry, Mark, StoredFile

MOST_DOUBTS = 20


def entry_of(recording: Recording, file: StoredFile) -> Entry:
    marks, doubts = marks_of(recording)
    return Entry(
        name=recording.name,
        file=file,
        header=replace(recording.header, messages=(*recording.header.messages, *doubts)),
        marks=marks,
        corrections=Corrections(reading=READING),
    )


def marks_of(recording: Recording) -> tuple[tuple[Mark, ...], list[str]]:
    """Its own annotations, and what the user should check of their reading."""
    items = sorted(recording.annotations, key=lambda item: item.onset)
    readings = read_texts([(i.onset, i.duration, i.text) for i in items], recording.name)
    marks, places = [], defaultdict(list)
    for item, (seizure, length, doubt) in zip(items, readings, strict=True):
        marks.append(
            Mark(item.onset, length or 0.0, item.text, seizure, "recording", 0, item.channels)
        )
        if doubt:
            places[doubt].append(elapsed(item.onset))
    doubts = [f"The mark at {listing(times, most=4)}: {doubt}" for doubt, times in places.items()]
    if len(doubts) > MOST_DOUBTS:
        doubts[MOST_DOUBTS:] = [f"{len(doubts) - MOST_DOUBTS:,} more marks are in doubt."]
    return tuple(marks), doubts
