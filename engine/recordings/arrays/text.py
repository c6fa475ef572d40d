"""Text, CSV and TSV files of numbers as recordings, packed with gzip or not."""

import gzip
import math
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import count, listing
from ..edf.header import MAX_SIGNALS
from ..labels import kind_of
from ..limits import check_shape, too_large
from ..recording import Recording
from ..text import decode, decode_head
from .headings import counts_up, find_headings, stated_rate
from .layout import Line, Spelling, count_rows, find_numbers, find_spelling, has_split_decimals
from .rates import choose, time_unit
from .rows import MAX_TEXT_VALUES, SAVE_BINARY, RowReader, Rows, cells_of, too_many_values
from .stamps import Stamps
from .table import Table, time_axis, to_recording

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
    "dates",
)
MAX_TEXT_BYTES = 256 * 2**20

_BEGINNING_BYTES = 2**17
_GZIP = b"\x1f\x8b"
_GLANCE_LINES = 8
_MOST_CLOCKS = 8  # columns that are no channels


def beginning(path: Path) -> str:
    """Raises ValueError for a file that is no text."""
    return decode_head(_unpacked(path, path.name, _BEGINNING_BYTES))


def recognises(path: Path) -> bool:
    try:
        return find_numbers(beginning(path))[1] is not None
    except (UnicodeError, InputError):
        return False


def read_text(path: Path, name: str, answers: Mapping[str, str]) -> Recording:
    text, note = _whole_text(path, name)
    above, first = find_numbers(text)
    if first is None:
        raise InputError(f"{name} holds no numbers. Export it again.")
    _check_size(text, above, first, name, answers)
    spelling = find_spelling(text, above, first, name, answers)
    headings, n_titles = find_headings(above, spelling, cells_of(first, spelling, name), name)
    messages = [note] if note and not "".join(headings).isascii() else []
    if n_titles:
        messages.append(f"Passed over above the numbers: {count(n_titles, 'line')} of text.")
    if n_empty := first.number - (above[-1].number if above else 0) - 1:
        messages.append(f"Time starts at the first number, after {count(n_empty, 'empty line')}.")

    order = "day-first" if "dd/mm" in "".join(headings) else answers.get("dates")
    rows = RowReader(text, first, spelling, headings, name, order).read()
    matrix = rows.matrix
    messages += rows.messages
    if not headings and _has_numbered_columns(first, spelling, name, answers):
        matrix, headings = matrix[1:], [""] * rows.width
    has_columns = bool(headings or rows.stamps or rows.worded)
    headings = headings or [""] * rows.width
    columns = [at for at in range(rows.width) if at not in rows.worded]
    if rows.worded:
        worded = listing(headings[at] or f"column {at + 1}" for at in rows.worded)
        messages.append(f"Columns of words were left out: {worded}.")
        matrix = matrix[:, columns]
    check_shape(name, min(matrix.shape), max(matrix.shape))
    is_timed = bool(rows.stamps) or any(time_unit(headings[at]) is not None for at in columns)
    matrix = _with_blank_lines(matrix, rows, name, answers, messages)
    matrix, across = _trimmed(matrix, [headings[at] for at in columns], is_timed)
    columns = columns[across]

    table = Table("text", (len(matrix), matrix.shape[1]), lambda r, c: matrix[r, c])
    table.messages, table.rate, table.events = messages, stated_rate(above), rows.events
    table.title = "\n".join(line.text[:1000] for line in above)
    if has_columns:
        table.headings, table.time_axis = [headings[at] for at in columns], 0
    table.stamped = [place for place, at in enumerate(columns) if at in rows.stamps]
    _note_start(table, [s for at, s in rows.stamps.items() if "lapsed" not in headings[at]])
    _note_missing(table, matrix)
    if spelling.separator == "," and has_split_decimals(first.text):
        table.doubt = (
            "Its commas seem both to part the columns and to mark decimals, so every number is "
            "split in two and none is taken as EEG. Add it again with --set comma=decimal."
        )
    return to_recording(table, name, answers)


def _unpacked(path: Path, name: str, most: int) -> bytes:
    with path.open("rb") as file:
        is_packed = file.read(len(_GZIP)) == _GZIP
        file.seek(0)
        if not is_packed:
            return file.read(min(most, path.stat().st_size))
        try:
            with gzip.GzipFile(fileobj=file) as unpacked:
                return unpacked.read(most)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise InputError(f"{name} is a damaged or cut gzip file. Copy it again.") from None


def _whole_text(path: Path, name: str) -> tuple[str, str]:
    if (
        path.stat().st_size > MAX_TEXT_BYTES
        or len(data := _unpacked(path, name, MAX_TEXT_BYTES + 1)) > MAX_TEXT_BYTES
    ):
        raise too_large(name, MAX_TEXT_BYTES, SAVE_BINARY)
    try:
        return decode(data)
    except UnicodeError:
        raise InputError(f"{name} begins as text but is damaged. Copy it again.") from None


def _check_size(
    text: str, above: Sequence[Line], first: Line, name: str, answers: Mapping[str, str]
) -> None:
    """Refuses by the first lines and the count of lines, before the numbers are parsed."""
    unasked = {"comma": "columns" if answers.get("comma") == "columns" else "decimal"}
    spelling = find_spelling(text, above, first, name, unasked, _GLANCE_LINES)
    row = cells_of(first, spelling, name)
    n_filled = len(row) - row.count("")
    is_wide = n_filled > MAX_SIGNALS + _MOST_CLOCKS
    if len(text) <= MAX_TEXT_VALUES and not is_wide:
        return
    n_rows = count_rows(text, first)
    if (n_rows - 1) * len(row) > MAX_TEXT_VALUES:
        raise too_many_values(name)
    if not is_wide:
        return
    rows_may_be_channels = (
        n_rows <= MAX_SIGNALS and not find_headings(above, spelling, row, name)[0]
    )
    if rows_may_be_channels and (counts_up(row) or time_axis((n_rows, n_filled), name, answers)):
        return
    check_shape(name, n_filled, n_rows)


def _has_numbered_columns(
    first: Line, spelling: Spelling, name: str, answers: Mapping[str, str]
) -> bool:
    cells = [cell for each in spelling.cells(first.text) if (cell := each.strip())]
    if len(cells) < 2 or not counts_up(cells):
        return False
    choices = {"headings": "it numbers the columns", "samples": "it holds samples"}
    why = f"Line {first.number} of {name} counts up from {cells[0]}. Say what it is."
    return choose(answers, "first_line", choices, why) == "headings"


def _note_start(table: Table, columns: Sequence[Stamps]) -> None:
    if not columns:
        return
    stamps = next((each for each in columns if each.start), columns[0])
    table.start, table.start_clock = stamps.start, stamps.start_clock
    if stamps.has_unclear_date:
        table.messages.append(
            "The date is left unknown, since its day or its month may come first. To settle it, "
            "give --set dates=day-first or dates=month-first."
        )


def _note_missing(table: Table, matrix: NDArray[np.float64]) -> None:
    """Markers and sensors that are slower than the EEG leave most of their cells empty."""
    missing = np.count_nonzero(~np.isfinite(matrix), axis=0)
    for at, heading in enumerate(table.headings):
        is_slow = heading and 2 * missing[at] > len(matrix)
        if is_slow and kind_of(heading, "uV", table.headings) in ("other", "trigger"):
            missing[at] = 0
    if n_missing := int(missing.sum()):
        table.messages.append(
            f"Left blank where the file has no number: {count(n_missing, 'sample')}."
        )


def _with_blank_lines(
    matrix: NDArray[np.float64],
    rows: Rows,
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
) -> tuple[NDArray[np.float64], slice]:
    """Without the empty rows and columns that spreadsheets leave, and which columns stay."""
    empty = np.isnan(matrix)
    if matrix.shape[1] == 1 or empty.all():
        return matrix, slice(None)
    filled = np.flatnonzero(~empty.all(axis=1))
    used = np.flatnonzero(~empty.all(axis=0) | np.array([bool(h) for h in headings] or False))
    across = slice(used[0], used[-1] + 1)
    kept = matrix[filled] if is_timed and len(filled) < len(matrix) else matrix[: filled[-1] + 1]
    return kept[:, across], across
