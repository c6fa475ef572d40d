"""Recordings' headers and small files of labels, built to order."""

from datetime import datetime

from fractaleeg.engine.annotations.model import Companion
from fractaleeg.engine.annotations.readers import read_labels
from fractaleeg.engine.recordings.header import Header, Span

EVENING = datetime(2024, 2, 1, 23, 30)


def recording(name="night.edf", *, id=1, start=EVENING, span_s=3600.0, dated=True):
    clock = start.time() if start else None
    return Companion(
        id, name, Header("EDF", (), (Span(0, span_s),), start if dated else None, clock)
    )


def read_text(folder, text, recordings=None, *, name="seizures.csv", answers=None):
    path = folder / "upload"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    recordings = [recording()] if recordings is None else recordings
    return read_labels(path, recordings, name=name, answers=answers)


def times(file):
    return [(row.onset, row.duration) for row in file.rows]
