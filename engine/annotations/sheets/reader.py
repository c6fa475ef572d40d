"""The user's own list of events, as delimited text or an Excel workbook."""

import re
from dataclasses import replace

from ..cells import is_blank, parse_time
from ..model import LabelFile, Row
from ..rows import label_file
from ..source import Source
from .seizure_rows import flag_column, label_column, mark_seizures
from .table_rows import choose_columns, read_rows
from .tables import Table

_NONE = re.compile(r"no (seizures?|sz)|seizure.free|none", re.I)


def recognises(source: Source, table: Table) -> bool:
    return bool(table.having("onset") or table.having("time")) or any(
        parse_time(cell) for index in table.having("date") for cell in table.column(index)
    )


def read(source: Source, table: Table) -> LabelFile:
    table = replace(table, rows=[row for row in table.rows if not _is_comment(row[1])])
    columns = choose_columns(source, table, label=label_column(table))
    if (flags := flag_column(table)) is not None:
        columns.index["seizure"] = flags
    times = zip(*(columns.cells(role) for role in ("onset", "end", "duration")), strict=True)
    rows: list[Row] = []
    reviewed = []
    for row, cells in zip(
        mark_seizures(source, columns, read_rows(source, columns)), times, strict=True
    ):
        # A recording's name with "no seizure" and no time says that it was reviewed.
        says_none = any(_NONE.fullmatch(each) for each in (row.text, cells[0]))
        if says_none and all(is_blank(each) or _NONE.fullmatch(each) for each in cells):
            reviewed.append(row.recording_id)
        else:
            rows.append(row)
    if not table.rows:
        source.say("The sheet has a header but no rows.")
    reviewed += [row.recording_id for row in rows if row.seizure]
    return label_file(source, "spreadsheet", rows, reviewed=reviewed)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") and not any(cell[:1].isdigit() for cell in cells[1:])
