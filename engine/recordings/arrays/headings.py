"""What the lines above a text's numbers say: the columns' headings, and the rate."""

import re
from collections.abc import Sequence

from ...errors import InputError
from ...wording import count
from ..units import is_other_quantity, microvolts_per
from .layout import Line, Spelling, is_comment
from .rates import time_unit
from .rows import NOTES, bad_cell, cells_of
from .stamps import DATE
from .table import label_and_unit

_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs|srate|sfreq)\b(?: ?[(\[]hz[)\]])?"
    r"[\s:=,;\"]+(\d+(?:\.\d+|,\d\d?)?)(?![.,]?\d) *(k?)(?:hz|(?=[\s,;\"]*$))",
    re.IGNORECASE,
)
_TIME_FORMAT = re.compile(r"hh:mm:ss.*|[\d.]+ sec")  # in PhysioNet's row of units


def stated_rate(above: Sequence[Line]) -> float | None:
    if stated := next(filter(None, (_RATE.search(line.text[:500]) for line in above)), None):
        return float(stated[1].replace(",", ".")) * (1000 if stated[2] else 1)
    return None


def find_headings(
    above: Sequence[Line], spelling: Spelling, row: Sequence[str], name: str
) -> tuple[list[str], int]:
    """The headings of the columns, if there are any, and how many other lines stand above.

    They outnumber the cells of the first `row` where rows may leave out notes at their end.
    """
    width = len(row)

    def cells(line: Line) -> list[str]:
        text = line.text.lstrip("#% ") if is_comment(line.text) else line.text
        text = text.translate(_WIDE_BRACKETS)
        if spelling.separator is None:  # a unit in brackets belongs to the word before it
            text = re.sub(r" (?=[(\[])", "", text)
        found = [text] if width == 1 else cells_of(line._replace(text=text), spelling, name)
        found = [cell.strip().strip("\"'").strip() for cell in found]
        if len(found) != width - 1:
            return found
        if spelling.separator:
            return [*found, ""]
        return ["date", *found] if DATE.fullmatch(row[0]) else found  # spaces split a time stamp

    usable = [line for line in above if not _RATE.search(line.text[:500])]
    usable = [line for line in usable if not is_comment(line.text)] or usable
    if not usable:
        return [], len(above)
    last = cells(usable[-1])
    if len(usable) > 1 and len(last) == width == len(names := cells(usable[-2])):
        units = [cell.strip("()[]-–") for cell in last]
        is_unit = [not unit or microvolts_per(unit) or is_other_quantity(unit) for unit in units]
        if _TIME_FORMAT.fullmatch(units[0]) or (time_unit(units[0]) and time_unit(names[0]) == ""):
            is_unit[0] = True
        if 2 * sum(map(bool, is_unit)) > width:
            pairs = zip(names, units, strict=True)
            return [f"{n} ({unit})" if unit else n for n, unit in pairs], len(above) - 2
    is_plain = not is_comment(usable[-1].text) and spelling.separator and sum(map(bool, last)) > 2
    beyond = [heading for heading in last[width - (not row[-1].strip()) :] if heading]
    if is_plain and len(last) > width and beyond and all(map(NOTES.fullmatch, beyond)):
        return last, len(above) - 1
    is_sentence = width == 1 and len(label_and_unit(last[0])[0].split()) > 2
    is_title = width > 1 and not any(last[1:])
    if len(last) != width or is_sentence or is_title:
        if is_plain:
            raise InputError(
                f"Line {usable[-1].number:,} of {name} has {count(len(last), 'heading')} for "
                f"{count(width, 'column')}. Give each column one heading."
            )
        return [], len(above)
    if not is_comment(usable[-1].text) and _is_faulty_row(last):
        raise bad_cell(name, usable[-1], 0, last[0])
    return last, len(above) - 1


def _is_faulty_row(cells: Sequence[str]) -> bool:
    """Whether supposed headings are samples, of which the first is mistyped."""
    if len(cells) == 1:
        return re.match(r"[-+]?\.?\d", cells[0]) is not None
    if any(re.fullmatch(r"[-+]?\d+[.,]\d+", cell) for cell in cells):
        return True
    rest = [cell for cell in cells[1:] if cell]
    are_numbers = all(re.fullmatch(r"[-+]?[\d.,]+(e[-+]?\d+)?", cell) for cell in rest)
    return are_numbers and not counts_up(rest)


def counts_up(cells: Sequence[str]) -> bool:
    return any(list(cells) == [str(n + base) for n in range(len(cells))] for base in (0, 1))
