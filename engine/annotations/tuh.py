"""The annotations of the TUH EEG Seizure Corpus: .csv_bi for the whole head, .csv by channel."""

import re
from dataclasses import replace

from .model import LabelFile, Row
from .owners import Matcher
from .rows import ids, label_file
from .sheets.table_rows import choose_columns, read_rows
from .sheets.tables import Table
from .source import Source
from .words import names_a_seizure

# One channel's seizure may stop a moment before the next one's starts.
_HANDOVER_S = 1.0
BY_CHANNEL = "TUH csv"


def recognises(source: Source, table: Table) -> bool:
    needed = ("channel", "starttime", "stoptime", "label")
    if any(table.named(name) is None for name in needed) or table.having("recording"):
        return False
    return table.named("confidence") is not None or bool(_bname(table))


def read(source: Source, table: Table) -> LabelFile:
    matcher, bname = Matcher(source), _bname(table)
    match = matcher.owner(claimed=bname)
    if bname and (other := matcher.named(bname).companion) and other != match.companion:
        source.say(f"Its bname is {bname}, but its rows were given to {match.name}. Check which.")
    columns = choose_columns(source, table, label=table.named("label"))
    columns.index.pop("channels", None)  # its rows are merged over them
    channels = {cell.upper() for cell in table.column(table.named("channel"))}
    rows = [
        replace(row, seizure=names_a_seizure(row.text))
        for row in read_rows(source, columns, owner=match, point=True)
        if row.text.casefold() != "bckg"
    ]
    whole_head = channels == {"TERM"} if channels else source.name.lower().endswith("_bi")
    # The artefact and event corpora share the format, and do not list seizures.
    looked = bool(table.rows) and (whole_head or not rows or any(row.seizure for row in rows))
    return label_file(
        source,
        "TUH csv_bi" if whole_head else BY_CHANNEL,
        rows if whole_head else _merged(rows),
        reviewed=ids([match]) if looked else (),
    )


def _bname(table: Table) -> str:
    found = (re.match(r"#\s*bname\s*=\s*(\S+)", line, re.I) for line in table.title)
    return next((each[1] for each in found if each), "")


def _merged(rows: list[Row]) -> list[Row]:
    """Rows that overlap or touch are one event. A seizure may change its type as it spreads."""
    events: list[Row] = []
    latest: dict[str | None, int] = {}
    for row in sorted(rows, key=lambda row: row.onset or 0):
        if row.onset is None or row.duration is None:
            events.append(row)
            continue
        kind = None if row.seizure else row.text
        last = events[latest[kind]] if kind in latest else None
        start, length = (last.onset or 0, last.duration or 0) if last else (0, 0)
        if last is None or row.onset > start + length + (_HANDOVER_S if row.seizure else 1e-6):
            latest[kind] = len(events)
            events.append(row)
            continue
        longer = row.onset + row.duration > start + length
        events[latest[kind]] = replace(
            last,
            written=f"{last.written}; {row.written}" if longer else last.written,
            duration=round(max(length, row.onset + row.duration - start), 9),
            text=", ".join(dict.fromkeys([*last.text.split(", "), row.text])),
            remark=last.remark or row.remark,
        )
    return events
