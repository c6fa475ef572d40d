"""Numbers, times and dates as people and spreadsheets spell them."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

DAY_S = 86_400.0
UNITS_S = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "sek", "sekunden"], 1.0),
    **dict.fromkeys(["ms", "msec", "millisecond", "milliseconds"], 0.001),
    **dict.fromkeys(["min", "mins", "minute", "minutes", "minuten"], 60.0),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 3600.0),
}
_LARGEST = 1e12
_BLANK = {"", "n/a", "na", "#n/a", "nan", "null", "none", "-", "–", "—"}
_EITHER_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", re.ASCII)
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.ASCII)
_TIME = re.compile(
    r"(?:(?P<date>.*?\d.*?)(?:t|,? (?:at |um )?|_))??"
    r"(?P<first>\d{1,4})(?:[:.](?P<second>[0-5]?\d)[:.](?P<third>[0-5]?\d)|:(?P<last>[0-5]\d))"
    r"(?:[.,](?P<fraction>\d{1,9}))? ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)?"
    r" ?(?P<zone>z|utc|gmt|[-+]\d\d:?\d\d)?",
    re.ASCII,
)
_MONTHS = (
    "jan|gen|ene", "feb|fev", "mar|mrz", "apr|avr|abr", "may|mai|mag", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott", "nov", "dec|dez|dic",
)  # fmt: skip
_LONGEST_CELL = 80


class Exact(str):
    """A number that a workbook stored as one, so that its point is surely a decimal point."""


class Time(NamedTuple):
    """A time with colons. Without `has_seconds` it may be mm:ss or hh:mm."""

    seconds: float  # taking the first part for hours
    has_seconds: bool
    surely_clock: bool
    date: str
    zone: str


def plain(text: str) -> str:
    """In lower case, without accents, odd spaces or a typographic minus."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("−", "-"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def is_blank(cell: str) -> bool:
    return cell.casefold() in _BLANK


def split_unit(cell: str) -> tuple[str, float | None]:
    """ "62 s" is ("62", 1.0)."""
    text = plain(cell)
    digits = text.rstrip("abcdefghijklmnopqrstuvwxyz")
    unit = UNITS_S.get(text[len(digits) :])
    return (digits.strip(), unit) if unit else (text, None)


def has_either_mark(cell: str) -> bool:
    """True for 1.234 and 1,234, which may be a thousand times larger."""
    return not isinstance(cell, Exact) and bool(_EITHER_MARK.fullmatch(split_unit(cell)[0]))


def decimal_mark(cell: str) -> str:
    """The mark that a number can only have as its decimal mark, if any."""
    text = split_unit(cell)[0]
    if isinstance(cell, Exact) or has_either_mark(cell) or number(cell) is None:
        return ""
    marks = re.findall(r"[.,]", text)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""


def number(cell: str, *, decimal: str = ".", unit_s: float = 1.0) -> float | None:
    """Seconds. `decimal` matters only where the cell itself leaves it open."""
    if len(cell) > _LONGEST_CELL:
        return None
    text, own_unit = split_unit(cell)
    if _EITHER_MARK.fullmatch(text):
        if decimal not in text and not isinstance(cell, Exact):
            text = re.sub(r"[.,]", "", text)
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if not _PLAIN.fullmatch(text):
        return None
    value = float(text.replace(",", ".")) * (own_unit or unit_s)
    return value if abs(value) < _LARGEST else None


def parse_time(cell: str) -> Time | None:
    """A time such as 0:01:02, 14.13.30 or 11:57 PM, perhaps after a date."""
    found = _TIME.fullmatch(plain(cell)) if len(cell) <= _LONGEST_CELL else None
    if not found:
        return None
    first, fraction = int(found["first"]), float(f"0.{found['fraction'] or 0}")
    if found["half"]:
        if first > 12:
            return None
        first = first % 12 + 12 * (found["half"] == "p")
    clock = bool(found["half"] or found["date"] or found["zone"])
    if not found["last"]:
        seconds = first * 3600 + int(found["second"]) * 60 + int(found["third"]) + fraction
    elif found["fraction"]:
        seconds = first * 60 + int(found["last"]) + fraction
        return None if clock else Time(seconds, True, False, "", "")
    else:
        seconds = first * 3600 + int(found["last"]) * 60
    return Time(
        seconds, clock or not found["last"], clock, found["date"] or "", found["zone"] or ""
    )


def parse_date(cell: str, *, day_first: bool = True) -> date | None:
    """`day_first` matters only where day and month are both numbers before the year."""
    text = plain(cell[:_LONGEST_CELL]).removesuffix(" 00:00:00")
    if moment := serial_date(text):
        return moment.date()
    parts = re.findall(r"\d+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text), re.ASCII)
    named = [
        n
        for word in re.findall(r"[a-z]+", text)
        for n, month in enumerate(_MONTHS, 1)
        if re.match(month, word)
    ]
    if named and len(parts) == 2:
        day, year = parts[::-1] if len(parts[0]) == 4 else parts
        month = str(named[-1])
    elif len(parts) != 3:
        return None
    elif len(parts[0]) == 4:
        year, month, day = parts
    else:
        day, month, year = parts if day_first else (parts[1], parts[0], parts[2])
    if len(year) == 2:
        year = ("19" if year >= "85" else "20") + year  # as in EDF
    with suppress(ValueError, OverflowError):
        return date(int(year), int(month), int(day)) if "1000" <= year.zfill(4) < "9000" else None
    return None


def serial_date(cell: str) -> datetime | None:
    """Excel's count of days, which a cell shows once it has lost its format."""
    if not re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", cell, re.ASCII):
        return None
    seconds = round(float(cell.replace(",", ".")) * DAY_S, 2)
    return datetime(1899, 12, 30) + timedelta(seconds=seconds)


def time_of_day(clock: time) -> float:
    return clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6


def since(start: float, clock: float, span_s: float | None) -> float:
    """Seconds from one time of day to the next; negative if it only just precedes a recording."""
    after = (clock - start) % DAY_S
    return after - DAY_S if span_s is not None and DAY_S - after < after - span_s else after


def between(start: float, end: float) -> float:
    """The length of an event from two times of day. Beyond half a day, they are out of order."""
    return (end - start + DAY_S / 2) % DAY_S - DAY_S / 2
