"""Choosing among the ways in which a sheet's times can be read.

Every way that the headings and cells leave open is tried. Those that put rows outside their
recordings drop out, and the user is asked only if the rest still disagree.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from ...errors import InputError
from ...wording import elapsed
from ..cells import DAY_S, Time, decimal_mark, has_either_mark, number, parse_time, split_unit
from ..source import Source
from .columns import Heading
from .times import Entry, Reading, Timed, place

_SHORT = {"mm:ss": "minutes and seconds", "hh:mm": "hours and minutes"}
_CHOICES = {
    "decimal": {"point": "the point is the decimal mark", "comma": "the comma is the decimal mark"},
    "times": {"elapsed": "time since the recording's start", "clock": "time of day"},
    "short_times": _SHORT,
    "short_durations": _SHORT,
    "dates": {"day-first": "day, month, year", "month-first": "month, day, year"},
}
_WHY = {
    "decimal": "has numbers such as {}, whose mark may set off decimals or thousands.",
    "times": "has times such as {}, which may be times of day or count from the recording's start.",
    "short_times": "has times such as {}, which may be mm:ss or hh:mm.",
    "short_durations": "has durations such as {}, which may be mm:ss or hh:mm.",
    "dates": "has dates such as {}, which may begin with the day or with the month.",
}
_UNITS_S = {"seconds": 1.0, "milliseconds": 0.001, "minutes": 60.0, "hours": 3600.0}
_MOST_DAYS = 366


def settle(
    source: Source, entries: Sequence[Entry], headings: dict[str, Heading], *, point: bool
) -> list[Timed]:
    """The times of all rows. With `point`, the format itself makes 1.234 a decimal number."""
    examples = _examples(entries)
    options = _options(entries, headings, examples, point=point)
    for key, example in examples.items():
        if key in source.answers:
            options[key] = [source.ask(key, _WHY[key].format(example), _CHOICES[key])]
    units_s = _units(source, entries, headings)
    results = {}
    for values in product(*options.values()):
        reading = Reading(**dict(zip(options, values, strict=True)), units_s=units_s)
        results[reading] = [place(entry, reading) for entry in entries]
    if options["short_times"] == ["mm:ss"] or len(options["short_times"]) > 1:
        # No time of day is written as mm:ss.
        sound = {r: v for r, v in results.items() if (r.times, r.short_times) != ("clock", "mm:ss")}
        results = sound or results
    left = _fitting(results)
    first = results[left[0]]
    if any(results[reading] != first for reading in left):
        key = next(key for key in options if _matters(key, left, results))
        why = f"{_WHY[key].format(examples[key])} Say which."
        source.ask(
            key, why if source.companions else f"{why[:-1]}, or add its recording.", _CHOICES[key]
        )
    _check_placed(source, first)
    if zone := next((t.zone for e in entries if (t := parse_time(e.onset)) and t.zone), ""):
        source.say(f"Recordings state no time zone, so the zone {zone.upper()} was ignored.")
    return first


def _matters(key: str, left: list[Reading], results: dict[Reading, list[Timed]]) -> bool:
    outcomes: dict[str, list[list[Timed]]] = {}
    for reading in left:
        outcomes.setdefault(getattr(reading, key), []).append(results[reading])
    first, *others = outcomes.values()
    return any(other != first for other in others)


def _examples(entries: Sequence[Entry]) -> dict[str, str]:
    """For each doubt that the cells raise, the first cell that raises it."""
    examples: dict[str, str] = {}
    for entry in entries:
        for cell, short in (
            (entry.onset, "short_times"),
            (entry.end, "short_times"),
            (entry.duration, "short_durations"),
        ):
            if has_either_mark(cell):
                examples.setdefault("decimal", cell)
            if not (found := parse_time(cell)):
                continue
            if not found.has_seconds:
                examples.setdefault(short, cell)
            if short == "short_times" and not found.surely_clock:
                examples.setdefault("times", cell)
            if found.date or entry.date:
                examples.setdefault("dates", found.date or entry.date)
    return examples


def _options(
    entries: Sequence[Entry], headings: dict[str, Heading], examples: dict[str, str], *, point: bool
) -> dict[str, list[str]]:
    marks = {decimal_mark(c) for e in entries for c in (e.onset, e.end, e.duration)} - {""}
    if point and not marks and "." in examples.get("decimal", ""):
        marks = {"."}
    onset, end = headings["onset"], headings["end"]
    times: list[Time] = [t for e in entries for c in (e.onset, e.end) if (t := parse_time(c))]
    is_clock = "dates" in examples or any(t.surely_clock for t in times)
    short = onset.short or end.short
    stated = {
        "decimal": {".": "point", ",": "comma"}.get("".join(marks), ""),
        "times": onset.times or end.times or ("clock" if is_clock else ""),
        "short_times": short,
        "short_durations": headings["duration"].short,
        "dates": onset.dates or headings["date"].dates,
    }
    return {
        key: [""] if key not in examples else [stated[key]] if stated[key] else list(choices)
        for key, choices in _CHOICES.items()
    }


def _units(
    source: Source, entries: Sequence[Entry], headings: dict[str, Heading]
) -> tuple[float, float, float]:
    onset = headings["onset"].unit_s or headings["end"].unit_s or 1.0
    length = headings["duration"].unit_s
    bare = (e.duration for e in entries if not split_unit(e.duration)[1])
    if not length and onset != 1 and any(number(cell) for cell in bare):
        why = "gives a unit for its onsets but none for its durations. Say which they have."
        length = _UNITS_S[source.ask("duration_unit", why, {unit: unit for unit in _UNITS_S})]
    return onset, headings["end"].unit_s or onset, length or 1.0


def _fitting(results: dict[Reading, list[Timed]]) -> list[Reading]:
    """Where even the best reading has misfits, the sheet has slips, and a narrow lead is none."""
    # A row that no reading can place, such as a total, speaks for none.
    rows = zip(*results.values(), strict=True)
    telling = [n for n, ways in enumerate(rows) if any(each.fit is not False for each in ways)]
    misfits = {r: sum(timed[n].fit is False for n in telling) for r, timed in results.items()}
    fewest, n_rows = min(misfits.values()), len(telling)
    allowed = (n_rows + fewest) / 2 if fewest else 0
    left = [reading for reading, n in misfits.items() if n <= allowed]
    doubts = {r: sum(len(each.remarks) for each in results[r] if each.duration) for r in left}
    # Of readings that differ only in their durations, those that agree with the ends are right.
    return [
        r
        for r in left
        if all(doubts[r] <= doubts.get(replace(r, short_durations=s), doubts[r]) for s in _SHORT)
    ]


def _check_placed(source: Source, timed: list[Timed]) -> None:
    by_clock = [each for each in timed if each.needs_recording or each.moment]
    if by_clock and not source.companions:
        raise InputError(
            f"{source.name} gives times of day, so its recording is needed to place them. "
            "Add the two together."
        )
    undated: dict[int, list[float]] = {}
    for each in timed:
        if each.any_day and each.moment and (companion := each.match.companion):
            starts = undated.setdefault(companion.id, [])
            starts.append(each.moment.toordinal() * DAY_S + _clock_s(each) - (each.onset or 0))
            if abs(starts[-1] - starts[0]) > max(companion.header.span_s, DAY_S / 2):
                raise InputError(
                    f"{source.name} has rows on several days, but {companion.name} has no date "
                    "to tell which are its own. Keep only its rows, or add a recording column."
                )


def _clock_s(timed: Timed) -> float:
    moment = timed.moment
    return moment.hour * 3600 + moment.minute * 60 + moment.second if moment else 0


def on_its_day(source: Source, where: str, timed: Timed) -> float | None:
    """The onset, once the user has said on which day of a long recording a time of day falls."""
    if not (timed.any_day and timed.match.companion) or timed.onset is None:
        return timed.onset
    n_days = math.ceil((timed.match.companion.header.span_s - timed.onset) / DAY_S)
    if n_days < 2:
        return timed.onset
    onsets = {str(n + 1): timed.onset + n * DAY_S for n in range(min(n_days, _MOST_DAYS))}
    why = (
        f"has a time of day in {where} that occurs on {n_days} days of {timed.match.name}. "
        "Say which, or add a column of dates."
    )
    choices = {day: f"{elapsed(onset)} after the start" for day, onset in onsets.items()}
    return onsets[source.ask(f"day for {where}", why, choices)]
