"""A recording's marks as files."""

import csv
import io
from collections.abc import Sequence

from ..wording import spreadsheet_text
from .records import Entry, Mark


def _number(seconds: float) -> str:
    """Six decimals always: 1.234 could be read as a thousand where a point groups digits."""
    return f"{seconds:.6f}"


def _table(rows: list[list[str]], delimiter: str) -> bytes:
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return out.getvalue().encode()


def marks_as_csv(entry: Entry) -> bytes:
    rows = [
        [
            spreadsheet_text(entry.file.path.name),
            *(_number(mark.onset), _number(mark.duration), spreadsheet_text(mark.text)),
            "yes" if mark.seizure else "no",
            spreadsheet_text(",".join(mark.channels)),
        ]
        for mark in entry.marks
    ]
    head = ["recording", "onset", "duration", "label", "seizure", "channels"]
    return b"\xef\xbb\xbf" + _table([head, *rows], ",")  # without that mark Excel misreads UTF-8


def marks_as_tsv(entry: Entry) -> bytes:
    return events_as_tsv(entry, entry.marks, complete=entry.corrections.reviewed)


def events_as_tsv(entry: Entry, marks: Sequence[Mark], *, complete: bool) -> bytes:
    """BIDS events with SzCORE's columns, and the exact text in a column of our own.

    SzCORE knows only seizures and background, so any other mark is background there.
    """
    span = _number(entry.header.span_s)
    head = ["onset", "duration", "eventType", "confidence", "channels", "dateTime"]
    rows = [
        [
            *(_number(mark.onset), _number(mark.duration), "sz" if mark.seizure else "bckg", "n/a"),
            *(spreadsheet_text(",".join(mark.channels)) or "n/a", "n/a", span),
            spreadsheet_text(mark.text) or "n/a",
        ]
        for mark in marks
    ]
    if not rows and complete:
        rows = [[_number(0), span, "bckg", "n/a", "n/a", "n/a", span, "n/a"]]
    return _table([[*head, "recordingDuration", "label"], *rows], "\t")


def marks_as_parquet(entry: Entry) -> bytes:
    """The CSV's columns with their own types: times unrounded, and texts exactly as they are."""
    import pyarrow as pa  # slow to import, and seldom needed
    from pyarrow import parquet

    marks = entry.marks
    columns = {
        "recording": pa.array([entry.file.path.name] * len(marks), pa.string()),
        "onset": pa.array([mark.onset for mark in marks], pa.float64()),
        "duration": pa.array([mark.duration for mark in marks], pa.float64()),
        "label": pa.array([mark.text for mark in marks], pa.string()),
        "seizure": pa.array([mark.seizure for mark in marks], pa.bool_()),
        "channels": pa.array([mark.channels for mark in marks], pa.list_(pa.string())),
    }
    out = io.BytesIO()
    parquet.write_table(pa.table(columns), out)
    return out.getvalue()
