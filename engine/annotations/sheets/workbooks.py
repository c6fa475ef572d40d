"""The cells of an Excel workbook, spelled as a text file would have them."""

import warnings
import zipfile
from contextlib import closing
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from ...errors import InputError
from ..cells import Exact
from ..source import MOST_UNPACKED_BYTES, Source

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_COLUMNS = 256
_LAST_ROW = 2**20  # Excel's own
# Excel shows 25:00:00 as a time on the first day of its calendar.
_DAY_ZERO = datetime(1899, 12, 31)

Sheets = dict[str, list[tuple[str, list[str]]]]


def is_workbook(source: Source) -> bool:
    return source.data.startswith(b"PK\x03\x04")


def read_sheets(source: Source, *, most_rows: int | None = None) -> Sheets:
    """Each sheet's rows that are not empty, with where they stand."""
    import openpyxl  # slow to import, and seldom needed

    try:
        with source.path.open("rb") as file, warnings.catch_warnings():
            archive = zipfile.ZipFile(file)
            if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{source.name} unpacks to more than {MOST_UNPACKED_BYTES // 2**20} MB, the "
                    "most that a workbook may. Save the sheet of labels on its own."
                )
            for member in archive.infolist():
                if member.filename.startswith("xl/worksheets/"):
                    source.check_length(_filled_rows(archive, member))
            # openpyxl warns of styles and extensions, which do not concern the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
                return {each.title: _rows(source, each, most_rows) for each in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in zip, XML or openpyxl, in any way
        raise InputError(
            f"{source.name} is damaged or is no Excel workbook. Save it again as .xlsx or CSV."
        ) from error


def _filled_rows(archive: zipfile.ZipFile, sheet: zipfile.ZipInfo) -> int:
    """Counted in the bytes, which is far quicker than parsing them."""
    n, rest = 0, b""
    with archive.open(sheet) as xml:
        while piece := xml.read(2**20):
            *rows, rest = (rest[-(2**20) :] + piece).split(b"</row>")
            n += sum(b"</v>" in row or b"</is>" in row for row in rows)
    return n


def _rows(source: Source, sheet: Any, most: int | None) -> list[tuple[str, list[str]]]:
    sheet.reset_dimensions()  # some programs state too few rows
    rows = []
    for n, row in enumerate(islice(sheet.iter_rows(), _LAST_ROW), 1):
        if any(cells := [_spell(cell) for cell in row[:_MOST_COLUMNS]]):
            rows.append((f"{sheet.title}, row {n}", cells))
            source.check_length(len(rows))
            if len(rows) == most:
                break
    return rows


def _spell(cell: Any) -> str:
    value = cell.value
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value)
    if isinstance(value, datetime):
        if value.year > 1900:
            is_day = value.time() == time() and "h" not in cell.number_format.lower()
            return value.date().isoformat() if is_day else value.isoformat(" ")
        value -= _DAY_ZERO
    if isinstance(value, timedelta):
        return _spell_time(value, cell.number_format.lower())
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(value)
    return "" if value is None else str(value).strip()


def _spell_time(value: timedelta, shown_as: str) -> str:
    minutes, milliseconds = divmod(round(value.total_seconds() * 1000), 60_000)
    hours, minutes = divmod(minutes, 60)
    seconds = f":{milliseconds / 1000:06.3f}".removesuffix(".000")
    # Excel stores a typed 1:30 as an hour and a half, whatever was meant, so the doubt stays.
    if not milliseconds and "s" not in shown_as:
        seconds = ""
    if "am/pm" in shown_as and hours < 24:
        return f"{hours % 12 or 12}:{minutes:02}{seconds} {'PM' if hours >= 12 else 'AM'}"
    return f"{hours}:{minutes:02}{seconds}"
