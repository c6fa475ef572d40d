"""Tables in delimited text and in workbooks: finding the header, and the rows below."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

from ...errors import InputError
from ..cells import number, parse_time
from ..source import Source
from . import workbooks
from .columns import Heading, spelled_out, understand

# How far down a header is looked for, not counting empty rows.
_TOP_ROWS = 50
_RULE = re.compile(r"[-=_:+*]*|```\w*")  # an empty row, or one that only draws a line
_TOTAL = re.compile(r"(grand |sub)?(total|sum|summe|gesamt|mean|average|median):?", re.I)
_GUARD = re.compile(r"^'(?=[=+\-@])")

Line = tuple[str, list[str]]  # where a row stands, and its cells
Score = Callable[[list[str]], int]  # how much a row looks like the header that is sought


@dataclass(frozen=True)
class Table:
    name: str  # of the sheet, in a workbook
    title: list[str]  # the lines above the header
    header: list[str]
    rows: list[Line]
    delimiter: str = ""

    @property
    def headings(self) -> list[Heading]:
        return [understand(cell) for cell in self.header]

    def having(self, role: str) -> list[int]:
        found = [(each.rank, i) for i, each in enumerate(self.headings) if each.role == role]
        return [index for _, index in sorted(found)]

    def named(self, name: str) -> int | None:
        """The column with this heading, however it is capitalised or spaced."""
        spelled = [spelled_out(cell).replace(" ", "") for cell in self.header]
        return spelled.index(name) if name in spelled else None

    def column(self, index: int | None) -> list[str]:
        return [c[index] if index is not None and index < len(c) else "" for _, c in self.rows]


def find_tables(source: Source, *, top_only: bool = False) -> list[Table]:
    """Those with a column of times. `top_only` reads just enough to know their headers."""
    tables = tables_headed(source, header_score, top_only=top_only)
    return [table for table in tables if not _holds_samples(table)]


def tables_headed(source: Source, score: Score, *, top_only: bool = False) -> list[Table]:
    most = 2 * _TOP_ROWS if top_only else None
    if workbooks.is_workbook(source):
        sheets = workbooks.read_sheets(source, most_rows=most)
        found = (_table(name, rows, "", score) for name, rows in sheets.items())
        return [table for table in found if table]
    delimiter = _delimiter(source.text, score)
    if delimiter is None:
        return []
    try:
        rows = list(islice(_split(source.text, delimiter, strict=not top_only), most))
    except csv.Error as error:
        raise InputError(
            f"{source.name} has a quotation mark that is not closed, so its rows cannot be told "
            "apart. Close or remove it."
        ) from error
    table = _table("", rows, delimiter, score)
    return [table] if table else []


def _delimiter(text: str, score: Score) -> str | None:
    """The one under which most headings are understood."""
    for delimiters in (("\t", ";", ",", "|"), ("  ", " ")):
        scores = {}
        for delimiter in delimiters:
            try:
                top = list(islice(_split(text[: 2**16], delimiter), _TOP_ROWS))
            except csv.Error:
                continue
            # Prose has words such as "start" too, but never only such words.
            top = [
                row for row in top if delimiter != " " or all(understand(c).role for c in row[1])
            ]
            scores[delimiter] = max(((score(c), len(c)) for _, c in top), default=(0, 0))
        if any(best for best, _ in scores.values()):
            return max(scores, key=lambda delimiter: scores[delimiter])
    return None


def _split(text: str, delimiter: str, *, strict: bool = False) -> Iterator[Line]:
    if delimiter == "  ":
        lines = enumerate(text.split("\n"), 1)
        yield from _filled((f"line {n}", re.split(r"\s{2,}", line.strip())) for n, line in lines)
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for where, cells in _filled((f"line {reader.line_num}", cells) for cells in reader):
        # A stray quotation mark swallows the rows after it into one cell.
        if strict and any(_holds_rows(cell, delimiter) for cell in cells):
            raise csv.Error
        yield where, cells


def _holds_rows(cell: str, delimiter: str) -> bool:
    return any(
        delimiter in line
        and any(re.fullmatch(r' ?"?\d[\d.,: ]*"?', c) for c in line.split(delimiter))
        for line in cell.split("\n")[1:]
    )


def _filled(rows: Iterable[Line]) -> Iterator[Line]:
    for where, cells in rows:
        tidy = [cell.strip() for cell in cells]
        if not _RULE.fullmatch("".join(tidy)):
            yield where, tidy


def header_score(cells: list[str]) -> int:
    """How many kinds of column a row names; 0 unless one of them is a time of onset."""
    roles = {understand(cell).role for cell in cells} - {"", "index"}
    if any(parse_time(cell) for cell in cells if cell[:1].isdigit()):
        return 0  # a fact above the table, such as "Start time, 23:56:00"
    return len(roles) if roles & {"onset", "time"} or {"date", "end date"} <= roles else 0


def _table(name: str, rows: list[Line], delimiter: str, score: Score) -> Table | None:
    scores = [score(cells) for _, cells in rows[:_TOP_ROWS]]
    if not any(scores):
        return None
    # A title such as "Seizure times" names one column at most, and stands above the header.
    at = next(n for n, each in enumerate(scores) if each >= min(max(scores), 2))
    while scores[at : at + 2] == [1, 1]:
        at += 1
    header, first = rows[at][1], at + 1
    if first < len(rows) and header_score(header) and _gives_units(units := rows[first][1]):
        pairs = zip_longest(header, units, fillvalue="")
        timed = ("onset", "time", "end", "duration")
        header = [f"{a} {b}".strip() if understand(a).role in timed else a for a, b in pairs]
        first += 1
    below = [
        (where, [_GUARD.sub("", cell) if cell[:1] == "'" else cell for cell in cells])
        for where, cells in rows[first:]
        if cells != rows[at][1] and not _TOTAL.fullmatch(next(filter(None, cells)))
    ]
    title = [" ".join(filter(None, cells)) for _, cells in rows[:at]]
    return Table(name, title, header, below, delimiter)


def _gives_units(cells: list[str]) -> bool:
    """Whether a row only continues the header, as "(ms)" under "Onset" does."""
    said = [understand(f"onset {cell}") for cell in cells]
    timed = any(each.unit_s or each.times for each in said) or any(":ss" in c for c in cells)
    bracketed = all(re.fullmatch(r"|[(\[].*[)\]]", cell) for cell in cells)
    return (timed or bracketed) and not any(re.search(r"\d", cell) for cell in cells)


def _holds_samples(table: Table) -> bool:
    """A bare "time" beside columns of numbers heads a recording."""
    if table.having("onset") or table.having("end") or table.having("duration"):
        return False
    others = [
        [cell for cell in table.column(index)[:_TOP_ROWS] if cell]
        for index, heading in enumerate(table.headings)
        if heading.role in ("", "channels") and not heading.says_seizure
    ]
    if (value := table.named("value")) is not None:
        others.append(table.column(value)[:_TOP_ROWS])
    return any(2 * sum(number(cell) is not None for cell in cells) > len(cells) for cells in others)
