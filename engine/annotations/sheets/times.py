"""One row's times in seconds from the first sample, under one way of reading a sheet."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from ...errors import Question
from ..cells import DAY_S, between, is_blank, number, parse_date, parse_time, since, time_of_day
from ..owners import Match
from ..rows import fits

# An end and a duration that are both rounded to seconds may differ by this much.
_AGREE_S = 1.0


@dataclass(frozen=True)
class Entry:
    """A row's cells of time, and how to find its recording, given its moment if it has one."""

    onset: str
    end: str
    duration: str
    date: str
    end_date: str
    find: Callable[[datetime | None], Match]


@dataclass(frozen=True)
class Reading:
    """The first five fields are the keys of the questions that settle them."""

    decimal: str
    times: str
    short_times: str
    short_durations: str
    dates: str
    units_s: tuple[float, float, float]  # of plain numbers for the onset, end and duration


@dataclass(frozen=True)
class Timed:
    match: Match
    onset: float | None = None
    duration: float | None = None
    remarks: tuple[str, ...] = ()
    needs_recording: bool = False  # its time of day is clear, but not the recording's
    any_day: bool = False  # it has a time of day, but no date that could be used
    moment: datetime | None = None

    @property
    def fit(self) -> bool | None:
        """None where the recording cannot tell."""
        if self.needs_recording:
            return None
        if self.onset is None or (self.duration or 0) < 0:
            return False
        companion = self.match.companion
        return fits(self.onset, self.duration, companion.header.span_s) if companion else None


@dataclass(frozen=True)
class _Point:
    seconds: float
    clock: bool = False
    moment: datetime | None = None


def place(entry: Entry, reading: Reading) -> Timed:
    start = _point(entry.onset, entry.date, reading, reading.units_s[0])
    if start is None:
        what = repr(f"{entry.date} {entry.onset}".strip())
        cause = "It has no onset" if is_blank(entry.onset) else f"The onset {what} is unreadable"
        try:
            match = entry.find(None)
        except Question:  # not worth asking for a row that is left out
            match = Match()
        return Timed(match, remarks=(f"{cause}, so the row is left out. Correct it.",))
    length, remarks = _length(entry, start, reading)
    match = entry.find(start.moment)
    if not start.clock or (length or 0) < 0:
        return Timed(match, start.seconds, length, remarks)
    header = match.companion.header if match.companion else None
    if header and header.start and start.moment:
        onset = (start.moment - header.start.replace(tzinfo=None)).total_seconds()
        return Timed(match, onset, length, remarks, moment=start.moment)
    if header and header.start_clock is not None:
        onset = since(time_of_day(header.start_clock), start.seconds, header.span_s)
        if start.moment:
            remarks += ("The recording has no date, so only the time of day was used.",)
        return Timed(match, onset, length, remarks, any_day=True, moment=start.moment)
    if header:
        remarks += ("The recording has no start time. Give seconds from its start instead.",)
    elif start.moment and not match.name:
        remark = (
            f"No recording here was running at {start.moment:%Y-%m-%d %H:%M:%S}, so the row is "
            "left out. If the recording's date was anonymised, remove the dates from the sheet."
        )
        return Timed(match, remarks=(remark,), moment=start.moment)
    return Timed(match, None, length, remarks, needs_recording=True, moment=start.moment)


def _point(cell: str, date: str, reading: Reading, unit_s: float) -> _Point | None:
    if (seconds := _number(cell, reading, unit_s)) is not None:
        return _Point(seconds)
    if not (found := parse_time(cell)):
        return None
    if reading.times == "elapsed" and not found.surely_clock:
        in_minutes = not found.has_seconds and reading.short_times == "mm:ss"
        return _Point(found.seconds / 60 if in_minutes else found.seconds)
    if found.seconds >= DAY_S + 3600:
        return None
    if not (date := found.date or date):
        return _Point(found.seconds, clock=True)
    if not (day := parse_date(date, day_first=reading.dates != "month-first")):
        return None
    moment = datetime.combine(day, time()) + timedelta(seconds=found.seconds)
    return _Point(found.seconds, clock=True, moment=moment)


def _number(cell: str, reading: Reading, unit_s: float) -> float | None:
    return number(cell, decimal="," if reading.decimal == "comma" else ".", unit_s=unit_s)


def _length(entry: Entry, start: _Point, reading: Reading) -> tuple[float | None, tuple[str, ...]]:
    to_end, stated = _to_end(entry, start, reading), _stated(entry.duration, reading)
    remarks = tuple(
        f"The {what} {cell!r} is unreadable, so it is not used."
        for what, cell, value in (("end", entry.end, to_end), ("duration", entry.duration, stated))
        if value is None and not is_blank(cell)
    )
    if to_end is not None and stated is not None and abs(to_end - stated) > _AGREE_S:
        remarks += ("Its end and its duration disagree; the end was taken.",)
    return stated if to_end is None else to_end, remarks


def _to_end(entry: Entry, start: _Point, reading: Reading) -> float | None:
    end = _point(entry.end, entry.end_date, reading, reading.units_s[1])
    if end is None or end.clock != start.clock:
        return None
    if start.moment and end.moment:
        return (end.moment - start.moment).total_seconds()
    return between(start.seconds, end.seconds) if end.clock else end.seconds - start.seconds


def _stated(cell: str, reading: Reading) -> float | None:
    if (seconds := _number(cell, reading, reading.units_s[2])) is not None:
        return seconds
    found = parse_time(cell)
    if not found or found.surely_clock:
        return None
    in_minutes = not found.has_seconds and reading.short_durations == "mm:ss"
    return found.seconds / 60 if in_minutes else found.seconds
