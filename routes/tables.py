"""A table that a page shows, as a file. The browser sends its cells, with numbers unrounded."""

import csv
import io
from collections import Counter
from collections.abc import Sequence
from typing import Any

from flask import Blueprint, Response, request

from ..engine.errors import InputError
from ..engine.wording import spreadsheet_text
from .services import services

blueprint = Blueprint("tables", __name__)


@blueprint.get("/subjects/<int:subject_id>/recordings")
def recordings(subject_id: int) -> dict[str, Any]:
    """The cells of the Library's table, from all its pages. Like a clip, it has no dates."""
    head = ["recording", "label", "simulated", "duration_s", "eeg_channels", "other_channels"]
    head += ["eeg_rate_hz", "seizures", "sha256"]
    rows = []
    for entry in services().library.catalog.entries(subject_id):
        rates = [channel.sfreq for channel in entry.header.channels if channel.kind == "eeg"]
        rows.append(
            [
                *(entry.name, entry.label, "yes" if entry.simulated else "no"),
                *(entry.header.duration_s, len(rates), len(entry.header.channels) - len(rates)),
                rates[0] if len(set(rates)) == 1 else None,
                len(entry.seizures) if entry.seizures_known else None,
                entry.file.sha256,
            ]
        )
    return {"head": head, "rows": rows}


def _sent() -> tuple[list[str], list[list[Any]]]:
    body = request.get_json()
    try:
        head, rows = list(map(str, body["head"])), body["rows"]
        if all(len(row) == len(head) and isinstance(row, list) for row in rows):
            return _distinct(head), rows
    except (KeyError, TypeError):
        pass
    raise InputError("That table could not be read. Reload the page and try again.")


def _distinct(names: Sequence[str]) -> list[str]:
    """A name that repeats, such as SD, joins the one before it."""
    uses = Counter(names)
    named = [
        f"{names[n - 1]} {name}" if n and uses[name] > 1 else name for n, name in enumerate(names)
    ]
    return [f"{name} {n + 1}" if name in named[:n] else name for n, name in enumerate(named)]


@blueprint.post("/table.csv")
def as_csv() -> Response:
    head, rows = _sent()
    out = io.StringIO()
    csv.writer(out).writerows(
        [spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row]
        for row in (head, *rows)
    )
    # Without the byte order mark, Excel garbles µ and –.
    return Response(out.getvalue().encode("utf-8-sig"), mimetype="text/csv")


@blueprint.post("/table.parquet")
def as_parquet() -> Response:
    import pyarrow as pa  # slow to import, and seldom needed
    from pyarrow import parquet

    head, rows = _sent()
    columns = {}
    for n, name in enumerate(head):
        cells = [row[n] for row in rows]
        if all(cell is None or isinstance(cell, int | float) for cell in cells):
            columns[name] = pa.array([None if c is None else float(c) for c in cells], pa.float64())
        else:
            columns[name] = pa.array([None if c is None else str(c) for c in cells], pa.string())
    out = io.BytesIO()
    parquet.write_table(pa.table(columns), out)
    return Response(out.getvalue(), mimetype="application/vnd.apache.parquet")
