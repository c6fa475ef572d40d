"""Cells that were copied in a spreadsheet, and pasted into the table of who is who."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from ..annotations.names import has_extension
from ..annotations.sheets.roster import RosterRow, find_rosters, roster_rows
from ..annotations.source import Source
from ..errors import InputError
from ..library.history import Done, History
from ..library.library import Library
from ..library.who import FIELDS, Edit
from ..wording import count, listing
from .rosters import apply_roster, directory_of


def copied_cells(text: str) -> list[list[str]]:
    """Tabs part the cells, and a comma does not. An empty line is an empty cell."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter="\t", strict=True))
    except csv.Error:  # the quotation marks were the cells' own
        rows = [line.split("\t") for line in text.removesuffix("\n").split("\n")]
    width = max([1, *map(len, rows)])
    return [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]


def paste(library: Library, text: str, recording_ids: Sequence[int], field: str) -> Done:
    """Fill the rows of `recording_ids` in turn, from the column `field` to the right.

    A block with a header, or with recordings in its first column, goes by its names instead.
    """
    source = Source(Path(), "What you pasted", text.encode(errors="replace"))
    if tables := find_rosters(source):
        applied = apply_roster(library, roster_rows(source, tables))
        return Done(applied.sentence, [*source.messages, *applied.notes])
    rows = copied_cells(text)
    fields = FIELDS[FIELDS.index(field) :]
    if len(rows) > 1 and all(cell.casefold() in FIELDS for cell in rows[0]):
        fields = tuple(cell.casefold() for cell in rows.pop(0))
    if not rows:
        raise InputError("What you pasted is empty. Copy the cells again.")
    by_name = _begins_with_recordings(library, rows, fields)
    if (width := len(rows[0]) - by_name) > len(fields):
        raise InputError(
            f"You pasted {count(width, 'column')}, and there is room for {listing(fields)} only, "
            "so nothing was changed. Copy fewer columns, or copy them with their header."
        )
    if by_name:
        named = [
            RosterRow(f"row {n}", name, **dict(zip(fields, values, strict=False)))
            for n, (name, *values) in enumerate(rows, 1)
        ]
        return apply_roster(library, named)
    if len(rows) > len(recording_ids):
        raise InputError(
            f"You pasted {count(len(rows), 'row')}, and the table has {len(recording_ids):,} from "
            "here on, so nothing was changed. Start higher up, or copy fewer rows."
        )
    edits = [
        Edit(id_, **dict(zip(fields, row, strict=False)))
        for id_, row in zip(recording_ids, rows, strict=False)
    ]
    return History(library).apply(edits)


def _begins_with_recordings(
    library: Library, rows: Sequence[Sequence[str]], fields: Sequence[str]
) -> bool:
    if len(rows[0]) < 2:
        return False
    directory = directory_of(library)
    found = [row[0] for row in rows if row[0] and directory.recordings(row[0])]
    # A subject is often called as its one file is, less the ending.
    if fields[0] == "subject" and len(rows[0]) <= len(fields):
        found = [name for name in found if has_extension(name)]
    return 2 * len(found) > len(rows)
