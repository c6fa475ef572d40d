"""An open recording as the catalog would hold it."""

from dataclasses import replace

from ..annotations.seizures import doubts, find_seizures
from ..recordings.recording import Recording
from .records import Entry, Mark, StoredFile


def entry_of(recording: Recording, file: StoredFile) -> Entry:
    seizures, others = find_seizures(recording.annotations)
    marks = [
        Mark(item.onset, item.duration, item.text, is_seizure, "recording", channels=item.channels)
        for is_seizure, items in ((True, seizures), (False, others))
        for item in items
    ]
    messages = (*recording.header.messages, *doubts(seizures, others))
    return Entry(
        name=recording.name,
        file=file,
        header=replace(recording.header, messages=messages),
        marks=tuple(sorted(marks, key=lambda mark: mark.onset)),
    )
