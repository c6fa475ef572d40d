"""Text, CSV and TSV files of numbers as recordings."""

import math
import re
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import count, listing
from ..limits import too_large
from ..recording import Recording
from ..text import decode, decode_head
from ..units import is_other_quantity, microvolts_per
from .layout import (
    STAMP,
    Line,
    Spelling,
    find_numbers,
    find_spelling,
    is_comment,
    lines,
    worded_columns,
)
from .rates import choose, time_unit
from .table import Table, label_and_unit, to_recording

SUFFIXES = (".txt", ".csv", ".tsv", ".asc", ".txt.gz", ".csv.gz", ".tsv.gz")
ANSWER_KEYS = (
    "rate",
    "unit",
    "time_axis",
    "time_unit",
    "variable",
    "comma",
    "first_line",
    "blank_lines",
)
MAX_TEXT_BYTES = 256 * 2**20
MAX_TEXT_VALUES = 50_000_000
MAX_LINE_CHARACTERS = 32 * 2**20

_BEGINNING_BYTES = 2**17
_DAY_S = 86_400
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_SAVE_BINARY = "Save it as .npy or EDF, or in shorter parts."
_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs|srate|sfreq)\b(?: ?[(\[]hz[)\]])?"
    r"[\s:=,;\"]+(\d+(?:\.\d+|,\d\d?)?)(?![.,]?\d) *(k?)(?:hz|(?=[\s,;\"]*$))",
    re.IGNORECASE,
)


@dataclass
class _Rows:
    width: int
    values: "array[float]" = field(default_factory=lambda: array("d"))
    blanks: "array[int]" = field(default_factory=lambda: array("q"))  # rows above each blank line
    first_blank: int = 0  # its line number
    origin: datetime | None = None  # the first time stamp, in the year 1 if it has no date


def beginning(path: Path) -> str:
    with path.open("rb") as file:
        return decode_head(file.read(_BEGINNING_BYTES))


def recognises(path: Path) -> bool:
    try:
        return find_numbers(beginning(path))[1] is not None
    except UnicodeError:
        return False


def read_text(path: Path, name: str, answers: Mapping[str, str]) -> Recording:
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise too_large(name, MAX_TEXT_BYTES, _SAVE_BINARY)
    try:
        text, note = decode(path.read_bytes())
    except UnicodeError:
        raise InputError(f"{name} begins as text but is damaged. Copy it again.") from None
    above, first = find_numbers(text)
    if first is None:
        raise InputError(f"{name} holds no numbers. Export it again.")
    spelling = find_spelling(text, above, first, name, answers)
    width = len(_cells(first, spelling, name))
    headings, n_titles = _headings(above, spelling, width, name)
    messages = [note] if note and not "".join(headings).isascii() else []
    if n_titles:
        messages.append(f"Passed over above the numbers: {count(n_titles, 'line')} of text.")

    if n_empty := first.number - (above[-1].number if above else 0) - 1:
        messages.append(f"Time starts at the first number, after {count(n_empty, 'empty line')}.")

    worded = worded_columns(text, first, spelling, width) if headings else []
    rows = _read_rows(text, first, spelling, width, worded, name)
    matrix = np.frombuffer(rows.values).reshape(-1, width)
    if not headings and _has_numbered_columns(first, spelling, name, answers):
        matrix, headings = matrix[1:], [""] * width
    if rows.origin:
        headings = ["time (s)", *(headings[1:] or [""] * (width - 1))]
    if worded:
        messages.append(
            f"Columns of words were left out: {listing(headings[at] for at in worded)}."
        )
        matrix = np.delete(matrix, worded, axis=1)
        headings = [heading for at, heading in enumerate(headings) if at not in worded]
    is_timed = any(time_unit(heading) is not None for heading in headings)
    matrix = _with_blank_lines(matrix, rows, name, answers, messages)
    matrix, headings = _trimmed(matrix, headings, is_timed)
    if n_missing := int(np.count_nonzero(~np.isfinite(matrix))):
        messages.append(f"Left blank where the file has no number: {count(n_missing, 'sample')}.")

    table = Table("text", (len(matrix), matrix.shape[1]), lambda r, c: matrix[r, c])
    table.headings, table.messages = headings, messages
    table.time_axis = 0 if headings else None
    if stated := next(filter(None, (_RATE.search(line.text[:500]) for line in above)), None):
        table.rate = float(stated[1].replace(",", ".")) * (1000 if stated[2] else 1)
    if rows.origin:
        table.start = rows.origin if rows.origin.year > 1 else None
        table.start_clock = rows.origin.time()
    return to_recording(table, name, answers)


def _cells(line: Line, spelling: Spelling, name: str) -> list[str]:
    if len(line.text) > MAX_LINE_CHARACTERS:
        raise InputError(
            f"Line {line.number:,} of {name} has more than {MAX_LINE_CHARACTERS:,} characters. "
            + _SAVE_BINARY
        )
    return spelling.cells(line.text)


def _headings(
    above: Sequence[Line], spelling: Spelling, width: int, name: str
) -> tuple[list[str], int]:
    """The headings of the columns, if there are any, and how many other lines stand above."""

    def cells(line: Line) -> list[str]:
        text = line.text.lstrip("#% ") if is_comment(line.text) else line.text
        text = text.translate(_WIDE_BRACKETS)
        if spelling.separator is None:  # a unit in brackets belongs to the word before it
            text = re.sub(r" (?=[(\[])", "", text)
        found = [text] if width == 1 else _cells(line._replace(text=text), spelling, name)
        found = [cell.strip().strip("\"'").strip() for cell in found]
        return [*found, ""] if len(found) == width - 1 and spelling.separator else found

    usable = [line for line in above if not _RATE.search(line.text[:500])]
    usable = [line for line in usable if not is_comment(line.text)] or usable
    if not usable:
        return [], len(above)
    last = cells(usable[-1])
    if len(usable) > 1 and len(last) == width == len(names := cells(usable[-2])):
        units = [cell.strip("()[]-–") for cell in last]
        is_unit = [not unit or microvolts_per(unit) or is_other_quantity(unit) for unit in units]
        if 2 * sum(map(bool, is_unit)) > width:
            pairs = zip(names, units, strict=True)
            return [f"{n} ({unit})" if unit else n for n, unit in pairs], len(above) - 2
    is_sentence = width == 1 and len(label_and_unit(last[0])[0].split()) > 2
    is_title = width > 1 and not any(last[1:])
    if len(last) != width or is_sentence or is_title:
        if not is_comment(usable[-1].text) and spelling.separator and sum(map(bool, last)) > 2:
            raise InputError(
                f"Line {usable[-1].number:,} of {name} has {count(len(last), 'heading')} for "
                f"{count(width, 'column')}. Give each column one heading."
            )
        return [], len(above)
    if not is_comment(usable[-1].text) and _is_faulty_row(last):
        raise _bad_cell(name, usable[-1], 0, last[0])
    return last, len(above) - 1


def _is_faulty_row(cells: Sequence[str]) -> bool:
    """Whether supposed headings are samples, of which the first is mistyped."""
    if len(cells) == 1:
        return re.match(r"[-+]?\.?\d", cells[0]) is not None
    if any(re.fullmatch(r"[-+]?\d+[.,]\d+", cell) for cell in cells):
        return True
    rest = [cell for cell in cells[1:] if cell]
    return all(re.fullmatch(r"[-+]?[\d.,]+(e[-+]?\d+)?", cell) for cell in rest) and not _counts(
        rest
    )


def _counts(cells: Sequence[str]) -> bool:
    return any(list(cells) == [str(n + base) for n in range(len(cells))] for base in (0, 1))


def _has_numbered_columns(
    first: Line, spelling: Spelling, name: str, answers: Mapping[str, str]
) -> bool:
    cells = [cell for each in spelling.cells(first.text) if (cell := each.strip())]
    if len(cells) < 2 or not _counts(cells):
        return False
    choices = {"headings": "it numbers the columns", "samples": "it holds samples"}
    why = f"Line {first.number} of {name} counts up from {cells[0]}. Say what it is."
    return choose(answers, "first_line", choices, why) == "headings"


def _read_rows(
    text: str, first: Line, spelling: Spelling, width: int, worded: Sequence[int], name: str
) -> _Rows:
    rows = _Rows(width)
    values, is_plain = rows.values, spelling.decimal == "." and not spelling.grouping
    is_stamped = STAMP.fullmatch(spelling.cells(first.text)[0].strip()) is not None
    for line in lines(text, first.position, first.number):
        if len(values) + len(rows.blanks) > MAX_TEXT_VALUES:
            raise InputError(f"{name} has more than {MAX_TEXT_VALUES:,} values. {_SAVE_BINARY}")
        if not line.text.strip(" \u00a0" if spelling.separator == "\t" else None):
            rows.blanks.append(len(values) // width)
            rows.first_blank = rows.first_blank or line.number
            continue
        cells = _cells(line, spelling, name)
        if is_plain and not is_stamped and len(cells) == width and "_" not in line.text:
            try:
                values.fromlist(list(map(float, cells)))
                continue
            except ValueError:
                pass  # the careful way below tells missing values from faults
        if is_comment(line.text):
            continue
        if len(cells) != width:
            raise InputError(
                f"Line {line.number:,} of {name} has {count(len(cells), 'value')}, but line "
                f"{first.number:,} has {width:,}. Complete or remove that line."
            )
        for column in worded:
            cells[column] = ""
        for column, cell in enumerate(cells):
            try:
                is_stamp = is_stamped and column == 0 and cell.strip()
                values.append(_seconds(cell, rows) if is_stamp else spelling.value(cell))
            except (ValueError, OverflowError):
                raise _bad_cell(name, line, column, cell) from None
    return rows


def _seconds(cell: str, rows: _Rows) -> float:
    """A time stamp, in seconds since the first."""
    if not (match := STAMP.fullmatch(cell.strip())):
        raise ValueError(cell)
    day = date.fromisoformat(match[1]) if match[1] else date.min
    stamp = datetime(day.year, day.month, day.day) + timedelta(
        hours=int(match[2]), minutes=int(match[3]), seconds=float(match[4].replace(",", "."))
    )
    rows.origin = rows.origin or stamp
    seconds = (stamp - rows.origin).total_seconds()
    if not match[1] and rows.values and (back := rows.values[-rows.width] - seconds) > _DAY_S / 2:
        seconds += round(back / _DAY_S) * _DAY_S  # past midnight
    return seconds


def _bad_cell(name: str, line: Line, column: int, cell: str) -> InputError:
    return InputError(
        f"Line {line.number:,} of {name} has {cell.strip()[:20]!r} in column {column + 1}, which "
        "is no number as the others are written. Correct it, or write NaN if it is missing."
    )


def _with_blank_lines(
    matrix: NDArray[np.float64],
    rows: _Rows,
    name: str,
    answers: Mapping[str, str],
    messages: list[str],
) -> NDArray[np.float64]:
    """In a single column, a blank line is also how a spreadsheet writes an empty cell."""
    places = np.array(rows.blanks, dtype=np.int64)
    places = places[places < len(matrix)]
    is_double_spaced = len(matrix) > 2 and np.array_equal(places, np.arange(1, len(matrix)))
    if not len(places) or is_double_spaced:
        return matrix
    if rows.width == 1:
        choices = {"missing": "each is a sample that is missing", "ignore": "they mean nothing"}
        why = (
            f"{name} has {count(len(places), 'blank line')} among its numbers, from line "
            f"{rows.first_blank:,} on. Say whether blank lines are missing samples."
        )
        if choose(answers, "blank_lines", choices, why) == "missing":
            return np.insert(matrix, places, math.nan, axis=0)
    messages.append(f"Passed over among the numbers: {count(len(places), 'blank line')}.")
    return matrix


def _trimmed(
    matrix: NDArray[np.float64], headings: list[str], is_timed: bool
) -> tuple[NDArray[np.float64], list[str]]:
    """Without the empty rows and columns that spreadsheets leave around a table."""
    empty = np.isnan(matrix)
    if matrix.shape[1] == 1 or empty.all():
        return matrix, headings
    filled = np.flatnonzero(~empty.all(axis=1))
    used = np.flatnonzero(~empty.all(axis=0) | np.array([bool(h) for h in headings] or False))
    across = slice(used[0], used[-1] + 1)
    kept = matrix[filled] if is_timed and len(filled) < len(matrix) else matrix[: filled[-1] + 1]
    return kept[:, across], headings[across]
