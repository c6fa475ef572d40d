"""The rows of a text of samples, cell by cell: numbers, time stamps and words."""

import math
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import count
from ..labels import side
from .layout import MUSE_EVENT, Line, Spelling, is_comment, lines, worded_columns
from .stamps import DATE, STAMP, Stamps, bare

MAX_TEXT_VALUES = 50_000_000
MAX_LINE_CHARACTERS = 32 * 2**20
SAVE_BINARY = "Save it as .npy or EDF, or in shorter parts."
NOTES = re.compile(
    r"(elements|(mark(er)?|event|comment|remark|note|annotation|label|stim|trigger)s?)([ _.]?\w+)?",
    re.IGNORECASE,
)

_NUMBER_LIKE = re.compile(r"[-+−.#]*\d|#")
_TAIL_LINES = 20


@dataclass
class Rows:
    width: int
    values: "array[float]" = field(default_factory=lambda: array("d"))
    blanks: "array[int]" = field(default_factory=lambda: array("q"))  # rows above each blank line
    first_blank: int = 0  # its line number
    stamps: dict[int, Stamps] = field(default_factory=dict)  # by column
    worded: list[int] = field(default_factory=list)  # columns, whose values are NaN
    events: list[tuple[int, str]] = field(default_factory=list)  # the rows above each, its text
    messages: list[str] = field(default_factory=list)

    @property
    def matrix(self) -> NDArray[np.float64]:
        return np.frombuffer(self.values).reshape(-1, self.width)


def too_many_values(name: str) -> InputError:
    return InputError(f"{name} has more than {MAX_TEXT_VALUES:,} values. {SAVE_BINARY}")


def cells_of(line: Line, spelling: Spelling, name: str) -> list[str]:
    if len(line.text) > MAX_LINE_CHARACTERS:
        raise InputError(
            f"Line {line.number:,} of {name} has more than {MAX_LINE_CHARACTERS:,} characters. "
            + SAVE_BINARY
        )
    return spelling.cells(line.text)


def bad_cell(name: str, line: Line, column: int, cell: str) -> InputError:
    return InputError(
        f"Line {line.number:,} of {name} has {cell.strip()[:20]!r} in column {column + 1}, which "
        "is no number as the others are written. Correct it, or write NaN if it is missing."
    )


def _fewest_cells(headings: Sequence[str], first: Sequence[str]) -> int:
    """A row may leave out the notes at its end."""
    fewest = len(headings)
    for at in range(len(headings) - 1, 0, -1):
        if _NUMBER_LIKE.match(first[at] if at < len(first) else ""):
            break
        if NOTES.fullmatch(headings[at]):
            fewest = at
        elif headings[at]:
            break
    return min(fewest, len(first))


class RowReader:
    def __init__(
        self,
        text: str,
        first: Line,
        spelling: Spelling,
        headings: Sequence[str],
        name: str,
        date_order: str | None,
    ) -> None:
        self.text, self.first, self.spelling, self.name = text, first, spelling, name
        cells = [bare(cell) for cell in spelling.cells(first.text)]
        self.headings = list(headings) or [""] * len(cells)
        self.rows = rows = Rows(len(self.headings))
        self.fewest = _fewest_cells(self.headings, cells)
        rows.stamps = {
            at: Stamps(date_order) for at, c in enumerate(cells) if ":" in c and STAMP.fullmatch(c)
        }
        self.dates = [at for at, c in enumerate(cells[:8]) if DATE.fullmatch(c)]
        worded = worded_columns(text, first, spelling, rows.width) if headings else []
        rows.worded = sorted({*worded, *self.dates} - {*rows.stamps})
        self.faults: dict[int, InputError] = {}  # the first cell of a column that is no number
        self.end = len(text.rstrip())
        self.ends_line = any(end in text[self.end :] for end in "\r\n")
        self.is_plain = spelling.decimal == "." and not spelling.grouping

    def read(self) -> Rows:
        rows, values = self.rows, self.rows.values
        spaces = " \u00a0" if self.spelling.separator == "\t" else None
        is_simple = self.is_plain and not rows.stamps and not rows.worded
        for line in lines(self.text, self.first.position, self.first.number):
            if len(values) + len(rows.blanks) > MAX_TEXT_VALUES:
                raise too_many_values(self.name)
            if not line.text.strip(spaces):
                rows.blanks.append(len(values) // rows.width)
                rows.first_blank = rows.first_blank or line.number
                continue
            cells = cells_of(line, self.spelling, self.name)
            if is_simple and len(cells) == rows.width and "_" not in line.text:
                try:
                    values.fromlist(list(map(float, cells)))
                    continue
                except ValueError:
                    pass  # the careful way below tells missing values from faults
            if not is_comment(line.text):
                self._add(line, cells)
        for column, fault in self.faults.items():
            has_numbers = not np.isnan(rows.matrix[:, column]).all()
            if has_numbers and not NOTES.fullmatch(self.headings[column]):
                raise fault
        rows.worded = sorted({*rows.worded, *self.faults})
        self._check_last_number()
        return rows

    def _add(self, line: Line, cells: list[str]) -> None:
        rows = self.rows
        event = MUSE_EVENT.search(line.text)
        if event and sum(bool(_NUMBER_LIKE.match(bare(cell))) for cell in cells) <= 1:
            rows.events.append((len(rows.values) // rows.width, event[1].strip()[:200]))
            return
        is_last = line.position + len(line.text) >= self.end and line is not self.first
        is_whole = self.fewest <= len(cells) <= rows.width
        if not is_whole and not (is_last and len(cells) < rows.width):
            raise InputError(
                f"Line {line.number:,} of {self.name} has {count(len(cells), 'value')}, but line "
                f"{self.first.number:,} has {len(self.spelling.cells(self.first.text)):,}. "
                "Complete or remove that line."
            )
        if not is_whole or (is_last and self._ends_within_a_cell(cells)):
            rows.messages.append(f"The last line, {line.number:,}, is cut short and was left out.")
        else:
            rows.values.fromlist(self._numbers(line, cells + [""] * (rows.width - len(cells))))

    def _ends_within_a_cell(self, cells: Sequence[str]) -> bool:
        if self.ends_line or not (cell := bare(cells[-1])):
            return False
        if len(cells) - 1 in self.rows.stamps:
            first = bare(self.spelling.cells(self.first.text)[len(cells) - 1])
            is_stamp = STAMP.fullmatch(cell) and cell.count(":") >= first.count(":")
            return len(cell) < len(first) and not is_stamp
        return re.fullmatch(r"[-+]|[-+]?[\d.,]+[eE][-+]?", cell) is not None

    def _numbers(self, line: Line, cells: list[str]) -> list[float]:
        for column, stamps in self.rows.stamps.items():
            if cell := bare(cells[column]):
                dated = f"{bare(cells[self.dates[0]])} {cell}" if self.dates else cell
                try:
                    seconds = stamps.seconds(dated if STAMP.fullmatch(dated) else cell)
                except (ValueError, OverflowError):
                    raise bad_cell(self.name, line, column, cell) from None
                cells[column] = repr(seconds).replace(".", self.spelling.decimal)
        for column in self.rows.worded:
            cells[column] = ""
        if self.is_plain and "_" not in "".join(cells):
            try:
                return [float(cell) if cell else math.nan for cell in cells]
            except ValueError:
                pass
        return [self._number(line, column, cell) for column, cell in enumerate(cells)]

    def _number(self, line: Line, column: int, cell: str) -> float:
        try:
            if column in self.rows.stamps and cell.strip():  # no point in it parts thousands
                return float(cell.replace(",", "."))
            return self.spelling.value(cell)
        except (ValueError, OverflowError):
            heading = self.headings[column]
            is_signal = self.rows.width == 1 or side(heading) or _NUMBER_LIKE.match(bare(cell))
            if is_signal and not NOTES.fullmatch(heading):
                raise bad_cell(self.name, line, column, cell) from None
            if column not in self.faults:
                self.faults[column] = bad_cell(self.name, line, column, cell)
            return math.nan

    def _check_last_number(self) -> None:
        """A number that lost its last digits is still a number."""
        if self.ends_line or self.rows.messages:
            return
        tail = islice(reversed(self.text[-(2**16) :].splitlines()), _TAIL_LINES)
        ends = [re.search(r"[.,](\d+)$|$", line[-40:]) for line in tail]
        last, *others = [len(end[1] or "") if end else 0 for end in ends]
        if len(others) == _TAIL_LINES - 1 and len(set(others)) == 1 and last < others[0]:
            self.rows.messages.append(
                "The last line ends with fewer digits than those above, so its last value may be "
                "cut short."
            )
