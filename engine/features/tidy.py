"""Feature tables with one value to a row. A value that does not exist is empty and has a flag."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..tables import CHANNEL, FEATURE, GROUP, RECORDING, START, STATE, SUBJECT, Field, from_columns
from ..wording import spreadsheet_text
from .quality import Flag
from .table import FeatureTable

if TYPE_CHECKING:
    from pandas import DataFrame

VALUE, FLAG = Field("value", "Value", shown=".3f"), Field("flag", "Why there is no value")
FIELDS = (RECORDING, START, CHANNEL, FEATURE, VALUE, FLAG)
STUDY_FIELDS = (SUBJECT, GROUP, RECORDING, STATE, START, CHANNEL, FEATURE, VALUE, FLAG)
HEAD = tuple(field.name for field in FIELDS)
PIECE = 2**18  # values


def _columns(table: FeatureTable, names: Mapping[int, str]) -> list[Any]:
    """Those of `FIELDS`, as Arrow arrays, which repeat text without making Python objects."""
    import pyarrow as pa  # slow to import, and seldom needed

    row, column = np.indices(table.values.shape).reshape(2, -1)
    missing = np.isnan(table.values).ravel()
    return [
        pa.array([names[id_] for id_ in table.recording.tolist()], pa.string()).take(row),
        pa.array(table.start[row]),
        pa.array([c.channel for c in table.columns]).take(column),
        pa.array([c.feature for c in table.columns]).take(column),
        pa.array(table.values.ravel(), mask=missing),
        pa.array([flag.text for flag in Flag]).take(table.reasons().ravel()),
    ]


def frames(
    table: FeatureTable,
    names: Mapping[int, str],
    owner: tuple[str, str] | None = None,
    states: NDArray[np.object_] | None = None,
) -> Iterator["DataFrame"]:
    """In pieces. With the subject and group that are its `owner`, and each window's state."""
    step = max(1, PIECE // len(table.columns))
    for first in range(0, len(table.start), step):
        rows = np.arange(first, min(first + step, len(table.start)))
        recording, *rest = (column.to_pandas() for column in _columns(table.take(rows), names))
        if owner is None or states is None:
            yield from_columns(FIELDS, [recording, *rest])
        else:
            who = [[text] * len(recording) for text in owner]
            state = np.repeat(states[rows], len(table.columns))
            yield from_columns(STUDY_FIELDS, [*who, recording, state, *rest])


# The two writers below serve `fractaleeg features`, which need not wait for pandas to load.


def _csv_cells(*cells: str) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow([*cells, ""])
    return line.getvalue()[:-1]


def write_csv(tables: Iterable[FeatureTable], names: Mapping[int, str], path: Path) -> None:
    """Texts are quoted once, and not in each of their rows."""
    reasons = [f",{flag.text}\n" for flag in Flag]
    quoted = cache(lambda text, *more: _csv_cells(spreadsheet_text(text), *more))
    with path.open("w", encoding="utf-8", newline="") as out:
        out.write(",".join(HEAD) + "\n")
        for table in tables:
            columns = [quoted(c.channel, c.feature) for c in table.columns]
            places = zip(table.recording.tolist(), table.start.tolist(), strict=True)
            for (id_, start), values, flags in zip(
                places, table.values, table.reasons(), strict=True
            ):
                window = f"{quoted(names[id_])}{start},"
                cells = zip(columns, values.tolist(), flags.tolist(), strict=True)
                lines = [
                    window + column + reasons[flag] if flag else f"{window}{column}{value!r},\n"
                    for column, value, flag in cells
                ]
                out.write("".join(lines))


def write_parquet(tables: Iterable[FeatureTable], names: Mapping[int, str], path: Path) -> None:
    import pyarrow as pa  # slow to import, and seldom needed
    from pyarrow import parquet

    schema = pa.schema((n, pa.float64() if n in ("start", "value") else pa.string()) for n in HEAD)
    with path.open("wb") as out, parquet.ParquetWriter(out, schema) as writer:
        for table in tables:
            writer.write_table(pa.table(_columns(table, names), schema=schema))
