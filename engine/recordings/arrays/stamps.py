"""Dates and times of day in a column of text, as seconds."""

import contextlib
import re
from datetime import date, datetime, time, timedelta

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?[-/]\d\d?[-/]\d\d|\d\d\.\d\d\.\d\d"
    rf"|\d\d?[- ]{_MONTH}[- ]\d\d(?:\d\d)?|{_MONTH} \d\d?,? \d{{4}}"
)
DATE = re.compile(rf"(?<![\w.])(?:{_DATE})", re.IGNORECASE)
STAMP = re.compile(
    rf"(?<![\w.])\[?(?:(?P<before>{_DATE})(?:[T_-]|,? {{1,2}}))?"
    r"(?:(?P<hours>\d{1,3}):)?(?P<minutes>\d\d?):(?P<seconds>\d\d)(?:[.,:](?P<fraction>\d+))?"
    r"(?:\s?(?P<half>[AP])M)?(?:Z| ?UTC| ?[+-]\d\d:?\d\d)?"
    rf"(?: (?P<after>{_DATE}))?\]?",
    re.IGNORECASE,
)
_DAY_S, _HOUR_S = 86_400, 3600
_ORDERS = ("day-first", "month-first")


def bare(cell: str) -> str:
    return cell.strip().strip("'")


class Stamps:
    """Reads one column from top to bottom. A time zone is passed over."""

    def __init__(self, order: str | None = None) -> None:
        self._orders = [order] if order in _ORDERS else list(_ORDERS)  # those still possible
        self._first_days: dict[str, date] = {}
        self._first_s: float | None = None
        self._days: dict[str, int] = {}  # since the first
        self._latest = 0.0
        self._has_hours = False

    def seconds(self, cell: str) -> float:
        """Since the first stamp. Raises ValueError for a cell that is none."""
        if not (match := STAMP.fullmatch(bare(cell))):
            raise ValueError(cell)
        day = match["before"] or match["after"]
        parts = [int(match[key] or 0) for key in ("hours", "minutes", "seconds")]
        if match["hours"] is None and (day or match["half"]):  # 10:20 beside a date is no mm:ss
            parts = [*parts[1:], 0]
        if match["half"]:
            parts[0] = parts[0] % 12 + (12 if match["half"] in "pP" else 0)
        of_day = _HOUR_S * parts[0] + 60 * parts[1] + parts[2]
        exact = of_day + float(f"0.{match['fraction'] or 0}")
        if self._first_s is None:
            self._first_s, self._has_hours = exact, bool(match["hours"] or day)
        seconds = round(exact - self._first_s, 6)
        turn = _DAY_S if match["hours"] else _HOUR_S
        if day:
            seconds += _DAY_S * self._days_to(day)
        elif (back := self._latest - seconds) > turn / 2:  # past midnight, or the hour
            seconds += round(back / turn) * turn
        self._latest = seconds
        return seconds

    def _days_to(self, text: str) -> int:
        if text not in self._days:
            days = {order: day for order, day in _readings(text).items() if order in self._orders}
            if not days:
                raise ValueError(text)
            self._first_days = self._first_days or days
            since = {order: (day - self._first_days[order]).days for order, day in days.items()}
            # After midnight, only one order of day and month gives the next day.
            self._days[text] = min(since.values(), key=abs)
            self._orders = [order for order in since if since[order] == self._days[text]]
        return self._days[text]

    @property
    def has_unclear_date(self) -> bool:
        return bool(self._first_days) and len({self._first_days[o] for o in self._orders}) > 1

    @property
    def start(self) -> datetime | None:
        if not self._first_days or self.has_unclear_date or self.start_clock is None:
            return None
        return datetime.combine(self._first_days[self._orders[0]], self.start_clock)

    @property
    def start_clock(self) -> time | None:
        if self._first_s is None or not self._has_hours:
            return None
        return (datetime.min + timedelta(seconds=self._first_s)).time()


def _readings(text: str) -> dict[str, date]:
    """The date under each order of day and month that gives one."""
    numbers = re.findall(r"\d+", text)
    if name := re.search(r"[a-z]{3}", text.lower()):
        numbers.insert(1, str(_MONTHS.index(name[0]) + 1))
    elif len(numbers[0]) == 4:
        numbers.reverse()
    is_plain = name or "." in text or text[:4].isdigit()
    first, second, year = map(int, numbers)
    if len(numbers[2]) == 2:
        year += 2000 if year < 69 else 1900  # as POSIX reads two digits
    readings = {}
    for order in _ORDERS:
        day, month = (first, second) if is_plain or order == "day-first" else (second, first)
        with contextlib.suppress(ValueError):
            readings[order] = date(year, month, day)
    return readings
