"""From a matrix of plain numbers to a recording."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time
from functools import partial
from itertools import accumulate, islice

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import count, listing
from ..header import Annotation, Channel, Header, Span
from ..limits import check_extent, check_rate, check_shape
from ..recording import Recording
from ..units import is_other_quantity, microvolts_per
from .contents import CLOCK, COUNTER, contents, excerpt, unix_unit
from .kinds import find_kinds, is_electrode
from .makers import Layout, find_layout, interval_rate
from .rates import Runs, ask_of_rising_series, choose, given_rate, rises_evenly, time_unit
from .timing import Clock, Timing

MAX_TIMED_SAMPLES = 50_000_000  # times are loaded whole, to find their gaps

Fetch = Callable[[slice, slice], NDArray[np.generic]]  # given rows and columns

# How much longer than the other an axis must be to count as time without asking.
_PLAIN_RATIO = 10
_PIECE_VALUES = 2**22
_MOST_TIMED_SERIES = 3  # of a kind
_SLOWEST_HEADSET_HZ = 50
_UNIT = re.compile(r"(.*?) ?[(\[]([^()\[\]]*)[)\]]|(.+)[ _/]([munµμ]?V)")


@dataclass
class Table:
    """A matrix, and whatever its file says about it."""

    format: str
    shape: tuple[int, int]
    fetch: Fetch
    time_axis: int | None = None
    headings: Sequence[str] = ()
    unit: str = ""
    rate: float | None = None
    times: NDArray[np.float64] | None = None  # where they are kept beside the matrix
    start: datetime | None = None
    start_clock: time | None = None
    messages: list[str] = field(default_factory=list)
    title: str = ""  # the text above the numbers
    stamped: Sequence[int] = ()  # the series that were time stamps, and now are seconds
    events: Sequence[tuple[int, str]] = ()  # the sample that follows each, and its text
    doubt: str = ""  # why none of it can be trusted to be EEG


@dataclass(frozen=True)
class TableSource:
    fetch: Fetch
    time_axis: int
    series: Sequence[int]  # each channel's place along the other axis
    gains: Sequence[float]

    def read(self, channels: Sequence[int], first: int, count: int) -> NDArray[np.float64]:
        places = np.array([self.series[channel] for channel in channels])
        across = slice(int(places.min()), int(places.max()) + 1)
        step = max(_PIECE_VALUES // (across.stop - across.start), 1)
        out = np.empty((len(channels), count))
        with np.errstate(all="ignore"):
            for done in range(0, count, step):
                along = slice(first + done, first + min(done + step, count))
                piece = self.fetch(across, along) if self.time_axis else self.fetch(along, across).T
                out[:, done : done + step] = piece[places - across.start]
            out *= np.array([self.gains[channel] for channel in channels])[:, None]
        out[np.isinf(out)] = np.nan
        return out


def as_matrix(shape: Sequence[int], name: str) -> tuple[int, int]:
    """A shape without its axes of length one."""
    long = [n for n in shape if n != 1]
    if len(long) > 2:
        raise InputError(
            f"{name} holds an array of shape {' × '.join(map(str, shape))}, but a recording has "
            "only channels and time. Save each trial or segment in a file of its own."
        )
    rows, columns, *_ = *long, 1, 1
    return rows, columns


def to_recording(table: Table, name: str, answers: Mapping[str, str]) -> Recording:
    check_shape(name, min(table.shape), max(table.shape))
    axis = _time_axis(table, name, answers)
    n_times, n_series = table.shape[axis], table.shape[1 - axis]
    check_shape(name, n_series, n_times)
    headings = list(table.headings) if len(table.headings) == n_series else [""] * n_series
    if table.headings and len(table.headings) != n_series:
        table.messages.append("The labels are not as many as the channels, and were not used.")
    whole = TableSource(table.fetch, axis, range(n_series), [1.0] * n_series)
    with np.errstate(all="ignore"):
        known = table.rate or given_rate(answers, name)
        excerpts = excerpt(partial(whole.read, range(n_series)), n_series, n_times)
        held = [
            CLOCK if at in table.stamped else None if is_electrode(headings[at], found) else found
            for at, found in enumerate(contents(excerpts, known))
        ]
        layout = find_layout(table.title, headings, held, known)
        clocks = _clocks(whole, headings, n_times) | dict.fromkeys(table.stamped, "s")
        nominal = layout.rate if layout else interval_rate(headings)
        is_named_count = headings[0] and held[0] == COUNTER
        is_plain = layout or is_named_count or (held[0] and (known or unix_unit(excerpts[0])))
        if not clocks and table.times is None and ("time_unit" in answers or not is_plain):
            clocks = _rising_first(whole, n_times, name, answers)
        series = [at for at in range(n_series) if at not in clocks]
        check_shape(name, len(series), n_times)
        timing = Timing(name, answers, table.rate, nominal, table.messages)
        sfreq, runs = timing.settle(n_times, *_timed_series(table, whole, clocks, held, name))
    check_rate(name, sfreq)
    segments = tuple(Span(begin / sfreq, length / sfreq) for begin, length in runs)
    check_extent(name, sfreq, segments)
    if len(runs) > 1:
        table.messages.append(f"The times jump, which makes {count(len(runs) - 1, 'gap')}.")
    if layout and layout.maker == "Mind Monitor" and sfreq < _SLOWEST_HEADSET_HZ:
        table.doubt = (
            f"At {sfreq:g} Hz, the rows hold only a few of the headset's samples, so none is "
            "taken as EEG. In Mind Monitor, set the recording interval to Constant."
        )

    channels = _channels(table, series, headings, held, layout, sfreq)
    gains = [microvolts_per(channel.unit) or 1.0 for channel in channels]
    clock = table.start.time() if table.start else table.start_clock
    header = Header(table.format, channels, segments, table.start, clock, tuple(table.messages))
    source = TableSource(table.fetch, axis, series, gains)
    return Recording(name, header, _marks(table.events, runs, sfreq), source)


def _time_axis(table: Table, name: str, answers: Mapping[str, str]) -> int:
    rows, columns = table.shape
    if table.time_axis is not None:
        return table.time_axis
    if min(table.shape) > 1 and rows != columns:
        if len(table.headings) in table.shape:
            return int(len(table.headings) == rows)
        if table.times is not None:
            return int(len(table.times) == columns)
    return time_axis(table.shape, name, answers)


def time_axis(shape: tuple[int, int], name: str, answers: Mapping[str, str]) -> int:
    """Of a matrix of which only the shape is known."""
    rows, columns = shape
    if min(shape) == 1 or ("time_axis" not in answers and max(shape) >= _PLAIN_RATIO * min(shape)):
        return int(columns > rows)
    choices = {
        "rows": f"a row is a moment: {count(columns, 'channel')} of {count(rows, 'sample')}",
        "columns": f"a column is a moment: {count(rows, 'channel')} of {count(columns, 'sample')}",
    }
    why = f"{name} has {rows:,} rows and {columns:,} columns. Say which of them are time."
    return int(choose(answers, "time_axis", choices, why) == "columns")


def _rising_first(
    whole: TableSource, n_times: int, name: str, answers: Mapping[str, str]
) -> dict[int, str]:
    if len(whole.series) < 2 or not rises_evenly(whole.read([0], 0, min(n_times, 4096))[0]):
        return {}
    unit = ask_of_rising_series(name, answers)
    return {} if unit == "signal" else {0: unit}


def _timed_series(
    table: Table,
    whole: TableSource,
    clocks: Mapping[int, str],
    held: Sequence[str | None],
    name: str,
) -> tuple[list[Clock], list[NDArray[np.float64]]]:
    """The clocks, named ones first, and the counters."""
    n_times = table.shape[whole.time_axis]
    named = [] if table.times is None else [Clock(table.times, "")]
    if n_times > MAX_TIMED_SAMPLES:
        if clocks and not named:
            raise InputError(
                f"{name} has more than {MAX_TIMED_SAMPLES:,} times. Remove them and give the rate."
            )
        return named, []

    def loaded(places: Iterable[int]) -> list[tuple[int, NDArray[np.float64]]]:
        return [(at, whole.read([at], 0, n_times)[0]) for at in islice(places, _MOST_TIMED_SERIES)]

    def holding(what: str) -> list[int]:
        return [at for at, found in enumerate(held) if found == what and at not in clocks]

    in_order = sorted(clocks, key=lambda at: (clocks[at] == "samples", at))
    named += [Clock(times, clocks[at]) for at, times in loaded(in_order)]
    guessed = [Clock(times, "", is_guessed=True) for _, times in loaded(holding(CLOCK))]
    return named + guessed, [values for _, values in loaded(holding(COUNTER))]


def _marks(events: Sequence[tuple[int, str]], runs: Runs, sfreq: float) -> tuple[Annotation, ...]:
    stored = list(accumulate((length for _, length in runs[:-1]), initial=0))
    marks = []
    for sample, text in events:
        at = bisect_right(stored, sample) - 1
        begin, length = runs[at]
        marks.append(Annotation((begin + min(sample - stored[at], length - 1)) / sfreq, 0.0, text))
    return tuple(marks)


def _clocks(whole: TableSource, headings: Sequence[str], n_times: int) -> dict[int, str]:
    """The series whose headings say that they hold times or count samples, with their units.

    These are no channels. A library finds a channel by its place, so any other clock stays one.
    """
    clocks = {}
    for at, heading in enumerate(headings):
        is_row_names = at == 0 and not heading and any(headings)  # as pandas and R write them
        if (unit := "samples" if is_row_names else time_unit(heading)) is None:
            continue
        steps = np.diff(whole.read([at], 0, min(n_times, 100))[0])
        # "S", "N" or "sample" may as well name a signal.
        could_be_signal = len(heading) <= 2 or unit == "samples"
        if not could_be_signal or np.all(steps == 1 if is_row_names else steps > 0):
            clocks[at] = unit
    return clocks


def label_and_unit(heading: str) -> tuple[str, str]:
    if match := _UNIT.fullmatch(heading[:200]):
        label, unit = match[1] or match[3] or "", (match[2] or match[4] or "").strip()
        if microvolts_per(unit) or is_other_quantity(unit):
            return label.strip(), unit
    return ("", heading) if microvolts_per(heading) and len(heading) > 1 else (heading, "")


def _channels(
    table: Table,
    series: Sequence[int],
    headings: Sequence[str],
    held: Sequence[str | None],
    layout: Layout | None,
    sfreq: float,
) -> tuple[Channel, ...]:
    pairs = [label_and_unit(headings[at]) for at in series]
    labels = [label or f"Ch{at + 1}" for at, (label, _) in enumerate(pairs)]
    units = [unit or table.unit for _, unit in pairs]
    in_layout = [at in layout.eeg for at in series] if layout and layout.eeg else None
    kinds, notes = find_kinds(labels, units, [held[at] for at in series], in_layout, layout)
    if table.doubt:
        kinds, notes = ["other"] * len(series), [table.doubt]
    table.messages += notes
    if layout:
        units = [unit or ("uV" if k == "eeg" else "") for unit, k in zip(units, kinds, strict=True)]
    channels = tuple(
        Channel(label, unit, sfreq, kind, bool(microvolts_per(unit)))
        for label, unit, kind in zip(labels, units, kinds, strict=True)
    )
    if unknown := [
        each.label for each in channels if each.kind == "eeg" and not each.in_microvolts
    ]:
        table.messages.append(
            f"The file gives no voltage unit for {listing(unknown)}, so values are as stored and "
            "may not be microvolts."
        )
    return channels
