"""Feature tables with one value to a row. A value that does not exist is empty and has a flag."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ..wording import spreadsheet_text
from .quality import Flag
from .table import FeatureTable

HEAD = ("recording", "start", "channel", "feature", "value", "flag")


def write_csv(tables: Iterable[FeatureTable], names: Mapping[int, str], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as out:
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(HEAD)
        for table in tables:
            columns = [(spreadsheet_text(c.channel), c.feature) for c in table.columns]
            for id_, start, values, flag in zip(
                table.recording.tolist(),
                table.start.tolist(),
                table.values,
                table.flags,
                strict=True,
            ):
                name = spreadsheet_text(names[id_])
                missing = ("", Flag(flag or Flag.NO_ESTIMATE).text)
                writer.writerows(
                    (name, start, *column, *((value, "") if value == value else missing))
                    for column, value in zip(columns, values.tolist(), strict=True)
                )


def write_parquet(tables: Iterable[FeatureTable], names: Mapping[int, str], path: Path) -> None:
    import pyarrow as pa  # slow to import, and seldom needed
    from pyarrow import parquet

    schema = pa.schema((n, pa.float64() if n in ("start", "value") else pa.string()) for n in HEAD)
    with path.open("wb") as out, parquet.ParquetWriter(out, schema) as writer:
        for table in tables:
            row, column = np.indices(table.values.shape).reshape(2, -1)
            missing = np.isnan(table.values).ravel()
            flags = missing * np.where(table.flags, table.flags, Flag.NO_ESTIMATE)[row]
            columns = [
                pa.array([names[id_] for id_ in table.recording.tolist()]).take(row),
                table.start[row],
                pa.array([c.channel for c in table.columns]).take(column),
                pa.array([c.feature for c in table.columns]).take(column),
                pa.array(table.values.ravel(), mask=missing),
                pa.array([flag.text for flag in Flag]).take(flags),
            ]
            writer.write_table(pa.table(columns, schema=schema))
