"""Tables as CSV and Parquet, a piece at a time."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO, TYPE_CHECKING, Any

from .tables import Field, Table, fields_of, values_of
from .wording import spreadsheet_text

if TYPE_CHECKING:
    from pandas import DataFrame, Series


def write_csv(table: Table, out: IO[bytes]) -> list[Field]:
    """Numbers are unrounded, and a missing one is empty. Returns the columns."""
    out.write(codecs.BOM_UTF8)  # without it Excel garbles µ and users' own letters
    first, pieces = _first_and_all(table)
    fields = fields_of(first)
    _write_rows([[spreadsheet_text(field.name) for field in fields]], out)
    for piece in pieces:
        _write_rows(zip(*(_cells(field, piece[field.name]) for field in fields), strict=True), out)
    return fields


def _cells(field: Field, column: "Series") -> list[Any]:
    if field.dtype == "str":
        texts = column.fillna("")
        safe = {text: spreadsheet_text(text) for text in texts.unique()}
        return [safe[text] for text in texts.tolist()]
    return values_of(column)


def _write_rows(rows: Iterable[Iterable[Any]], out: IO[bytes]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    out.write(text.getvalue().encode())


def write_parquet(table: Table, out: IO[bytes]) -> None:
    """Text is exactly as it was given, since no spreadsheet opens this."""
    import pyarrow as pa  # slow to import, and seldom needed
    from pyarrow import parquet

    first, pieces = _first_and_all(table)
    first.attrs["title"] = table.title
    schema = pa.Table.from_pandas(first, preserve_index=False).schema
    with parquet.ParquetWriter(out, schema) as writer:
        for piece in pieces:
            writer.write_table(pa.Table.from_pandas(piece, schema, preserve_index=False))


def _first_and_all(table: Table) -> tuple["DataFrame", Iterator["DataFrame"]]:
    pieces = iter(table.pieces())
    first = next(pieces)
    return first, chain([first], pieces)
