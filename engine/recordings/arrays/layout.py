"""How a text of numbers is laid out: where they begin, what parts them, how they are spelled."""

import csv
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ..labels import side
from .rates import choose, time_unit
from .stamps import DATE, STAMP

COMMENT = ("#", "%", "//")
MISSING = frozenset(("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"))
# Mind Monitor gives an event a row of its own, which holds only the time and this.
MUSE_EVENT = re.compile(r'/(?:muse/(?:elements/|event/)?|(?=Marker/))([^",;|\t]*)')

_ISO_STAMP = re.compile(r"(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?")
_SPLIT_DECIMALS = re.compile(r"(-?\d+(,\d+)?, )+-?\d+,\d+(, [\d:.,\- ]+)?")
_CELL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # as spreadsheets write them
_MOST_TITLE_LINES = 200
_SAMPLE_LINES = 1000
_SAMPLE_CHARACTERS = 2**16  # of one line
_FEWEST_SAMPLES = 64  # in a file that a folder search takes for a recording
_LINE = re.compile(r"([^\r\n]*)(?:\r*\n|\r)|([^\r\n]+)")
_TOKEN = re.compile(r"""[^\s,;|"']+""")
_CELL = re.compile(r"""[^\s,;|"'][^\t,;|"']*""")
_NUMBER = re.compile(r"[-+−]?(\d[\d.]*|\.\d+|inf)(e[-+−]?\d+)?", re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([.,' \u00a0\u202f’])\d{3})(?:\1\d{3})*(?:[.,]\d+)?")
_NOT_SIGNALS = re.compile(
    r"\b(onset|offset|start|begin|end|stop|duration|label|seizures?|event|participant|subject"
    r"|patient|age|sex|file|filename)\b"
)


class Line(NamedTuple):
    number: int
    position: int
    text: str


@dataclass(frozen=True)
class Spelling:
    separator: str | None  # None for any run of white space
    decimal: str
    grouping: str = ""  # the point or comma that is known to part thousands

    def cells(self, line: str) -> list[str]:
        if self.separator is None and '"' not in line:
            return re.split(r"[ \t]+", line.strip()) if not line.isascii() else line.split()
        if '"' not in line:
            return line.split(self.separator)
        line, delimiter = (line, self.separator[0]) if self.separator else (line.strip(), " ")
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]

    def value(self, cell: str) -> float:
        """Raises ValueError for a cell that is neither a number nor missing."""
        cell = cell.strip().strip("'").replace("−", "-")
        if cell.lower() in MISSING or cell == "-":  # a dash is PhysioNet's missing sample
            return math.nan
        if (match := _GROUPED.fullmatch(cell)) and (
            match[1] == self.grouping or match[1] not in ".,"
        ):
            cell = cell.replace(match[1], "")
        if "_" in cell or (self.decimal == "," and "." in cell):
            raise ValueError(cell)
        return float(cell.replace(self.decimal, "."))


def lines(text: str, position: int = 0, number: int = 1) -> Iterator[Line]:
    for index, match in enumerate(_LINE.finditer(text, position), number):
        yield Line(index, match.start(), match[1] or match[2] or "")


def is_comment(line: str) -> bool:
    line = line.lstrip(' \t"')
    return line.startswith(COMMENT) and not _CELL_ERROR.match(line)


def count_rows(text: str, first: Line) -> int:
    """The lines from `first` on that are neither empty nor comments, without reading each."""
    end = "\n" if text.find("\n", first.position) >= 0 else "\r"
    n_rows = text.count(end, first.position) + (not text.endswith(end))
    for opening in (*COMMENT, end, "\r\n"):
        if opening[0] in text:
            n_rows -= text.count(end + opening, first.position)
    return n_rows


def find_numbers(text: str) -> tuple[list[Line], Line | None]:
    """The lines of text above the numbers, and the first line of numbers."""
    top = []
    first = None
    for line in islice(lines(text), _MOST_TITLE_LINES):
        if _is_numbers(line.text):
            first = line
            break
        if _TOKEN.search(line.text):
            top.append(line)
    else:
        # A title may begin with a date or a word too, so such rows must come three alike.
        shapes = [_shape(line.text) for line in top]
        alike = (n for n, shape in enumerate(shapes) if shape and shapes[n : n + 3] == [shape] * 3)
        if (at := next(alike, None)) is not None:
            return top[:at], top[at]
    return top, first


def _numeric(line: str, stamp: re.Pattern[str]) -> list[bool]:
    line = _CELL_ERROR.sub("0", MUSE_EVENT.sub("", line[:_SAMPLE_CHARACTERS]))
    tokens = _TOKEN.findall(stamp.sub("0", line) if ":" in line else line)
    return [bool(_NUMBER.fullmatch(token)) or token.lower() in MISSING for token in tokens]


def _is_numbers(line: str) -> bool:
    """Leniently, so that a row with a bad cell is reported and not passed over as a title."""
    numeric = _numeric(line, _ISO_STAMP)
    return bool(numeric) and numeric[0] and 2 * sum(numeric) >= len(numeric)


def _shape(line: str) -> tuple[bool, bool] | None:
    """What rows that are mostly numbers have in common, whatever they begin with."""
    numeric = _numeric(_without_stamps(line[:_SAMPLE_CHARACTERS]), STAMP)
    if is_comment(line) or sum(numeric) < 2 or 2 * sum(numeric) <= len(numeric):
        return None
    return numeric[0], ":" in line


def _without_stamps(line: str) -> str:
    if ":" not in line:
        return line
    if (whole := STAMP.fullmatch(line)) and "," in whole[0]:  # whole seconds, then one sample
        return "0,0.0"
    return DATE.sub("0", STAMP.sub("0", line))


def has_split_decimals(row: str) -> bool:
    """As in "1, -2,50, 3,25", which OpenBCI's older program writes in much of Europe."""
    row = row[:1000].strip()
    return len(re.findall(r"\d,\d", row)) > 3 and _SPLIT_DECIMALS.fullmatch(row) is not None


def find_spelling(
    text: str,
    above: Sequence[Line],
    first: Line,
    name: str,
    answers: Mapping[str, str],
    n_lines: int = _SAMPLE_LINES,
) -> Spelling:
    if has_split_decimals(first.text) and (answers.get("comma") == "decimal" or ":" in first.text):
        return Spelling(", ", ",")
    is_row = _is_numbers if _is_numbers(first.text) else _shape
    rows = [
        _without_stamps(line.text[:_SAMPLE_CHARACTERS])
        for line in islice(lines(text, first.position), n_lines)
        if is_row(line.text)
    ]
    bare = [_QUOTED.sub("0", row).strip(" ") for row in rows]
    separator = next((s for s in ";|\t" if 2 * sum(s in row for row in bare) > len(bare)), None)
    if separator is None and _commas_part_columns(bare, above, name, answers):
        separator = ","
    cells = [cell.strip() for row in rows for cell in Spelling(separator, ".").cells(row)]
    with_comma = [cell for cell in cells if "," in cell and not cell[0].isalpha()]
    if both := [cell for cell in with_comma if "." in cell]:
        is_comma = both[0].rindex(",") > both[0].rindex(".")
        return Spelling(separator, ",", ".") if is_comma else Spelling(separator, ".", ",")
    if not with_comma:
        return Spelling(separator, ".")
    if all(re.fullmatch(r"[-+−]?[1-9]\d{0,2}(,\d{3})+", cell) for cell in with_comma):
        choices = {"decimal": "a decimal comma", "thousands": "it parts thousands"}
        why = f"{name} has numbers such as {with_comma[0]}. Say what the comma means."
        if choose(answers, "comma", choices, why) == "thousands":
            return Spelling(separator, ".", ",")
    is_stray = sum("." in cell for cell in cells) > len(with_comma)
    return Spelling(separator, "." if is_stray else ",")


def worded_columns(text: str, first: Line, spelling: Spelling, width: int) -> list[int]:
    """The columns that hold remarks. One number among the first rows makes a column a signal."""
    sample = islice(lines(text, first.position), _SAMPLE_LINES)
    rows = [spelling.cells(line.text) for line in sample if len(line.text) < _SAMPLE_CHARACTERS]
    rows = [row for row in rows if len(row) == width and not is_comment(row[0])]
    worded = []
    for column, cells in enumerate(zip(*rows, strict=True)):
        filled = {cell.strip().lower() for cell in cells} - MISSING - {"inf"}
        if len(cells) > 2 and filled and all(cell[0].isalpha() for cell in filled):
            worded.append(column)
    return worded


def _commas_part_columns(
    rows: Sequence[str], above: Sequence[Line], name: str, answers: Mapping[str, str]
) -> bool:
    with_comma = [row for row in rows if "," in row]
    number = r"[-+−]?\d+(,\d+)?([eE][-+]?\d+)?|[nN]a[nN]|NA"
    could_be_decimal = [
        all(re.fullmatch(number, cell) for cell in row.split()) for row in with_comma
    ]
    if not all(could_be_decimal):
        return 2 * len(with_comma) > len(rows)
    if not with_comma or any(len(row.split()) > 1 for row in rows):
        return False
    if above and re.fullmatch(r"[^,]*,[^, ][^,]*", above[-1].text):  # two headings
        return True
    if len(with_comma) < len(rows):
        return False
    choices = {"decimal": "one channel, with a decimal comma", "columns": "two channels"}
    why = f"{name} has lines such as {rows[0][:40]}: one number, or two. Say what the comma means."
    return choose(answers, "comma", choices, why) == "columns"


def _names_a_channel(name: str) -> bool:
    electrode = name.removeprefix("raw ").removeprefix("eeg.")
    return bool(side(electrode) or re.fullmatch(r"(exg |eeg ?)?(ch|chan|channel|eeg) ?\d+", name))


def resembles_samples(beginning: str) -> bool:
    above, first = find_numbers(beginning)
    if first is None:
        return False
    heading = above[-1].text.lower().replace("_", " ") if above else ""
    names = [name.strip() for name in _CELL.findall(heading[:2000])]
    is_eeg = sum(map(_names_a_channel, names)) > 1
    is_timed_eeg = is_eeg and any(time_unit(name) is not None for name in names)
    if not is_comment(heading) and not is_timed_eeg and len(set(_NOT_SIGNALS.findall(heading))) > 1:
        return False
    if re.search(r"onset|participant", heading) and not is_comment(heading):
        return False
    body = "\n".join(
        line.text for line in lines(beginning, first.position) if not is_comment(line.text)
    )
    tokens = _TOKEN.findall(STAMP.sub("0", body) if ":" in body else body)
    n_numbers = sum(bool(_NUMBER.fullmatch(token)) or token.lower() in MISSING for token in tokens)
    return n_numbers >= max(_FEWEST_SAMPLES, (0.4 if is_eeg else 0.95) * len(tokens))
