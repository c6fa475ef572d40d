"""When an EDF recording began. What the header does not say stays unknown."""

import re
from datetime import date, datetime, time, timedelta

_MONTHS = b"JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()
_FULL_DATE = re.compile(rb"STARTDATE +(\d\d?)-([A-Z]{3})-([12]\d{3})(?!\d)")
_WITHHELD = re.compile(rb"STARTDATE +X(?![^ \0])")
_THREE_NUMBERS = re.compile(rb" *(\d\d?)[-.:/ ]+(\d\d?)[-.:/ ]+(\d\d?|YY)[ \0]*")

# The earliest date that EDF can hold, which anonymisers write in place of the true one.
_PLACEHOLDER = date(1985, 1, 1)


def read_start(
    head: bytes, first_stamp: float, messages: list[str]
) -> tuple[datetime | None, time | None]:
    """The date and time, and the time of day, of a sample `first_stamp` s after the header's."""
    day = _day(head[88:168].upper().strip(), head[168:176].upper(), messages)
    clock = _clock(head[176:184])
    if clock is None:
        messages.append("The header's start time is unreadable, so times count from the start.")
        return None, None
    if day is None and clock == time(0) and first_stamp == 0:
        return None, None  # midnight on no day is a placeholder too
    start = datetime.combine(day or _PLACEHOLDER, clock) + timedelta(seconds=first_stamp)
    return (start if day else None), start.time()


def _day(recording_field: bytes, date_field: bytes, messages: list[str]) -> date | None:
    short, full = _short_date(date_field), _full_date(recording_field)
    if full and short and f"{full:%d%m%y}" != f"{short:%d%m%y}":
        messages.append("The header gives two start dates; the one with a full year was used.")
    day = full or short
    if not full and _WITHHELD.match(recording_field):
        # The short field cannot be left out, so writers fill it with some New Year's Day.
        return day if day and (day.day, day.month) != (1, 1) else None
    if day is None:
        messages.append("The header's start date is unreadable, so the date is unknown.")
    return None if day == _PLACEHOLDER else day


def _short_date(field: bytes) -> date | None:
    if not (match := _THREE_NUMBERS.fullmatch(field)):
        return None
    try:
        day, month, year = map(int, match.groups())
        return date(year + (1900 if year >= 85 else 2000), month, day)
    except ValueError:
        return None


def _full_date(field: bytes) -> date | None:
    if not (match := _FULL_DATE.match(field)):
        return None
    try:
        return date(int(match[3]), _MONTHS.index(match[2]) + 1, int(match[1]))
    except ValueError:
        return None


def _clock(field: bytes) -> time | None:
    if not (match := _THREE_NUMBERS.fullmatch(field)):
        return None
    try:
        return time(int(match[1]), int(match[2]), int(match[3]))
    except ValueError:
        return None
