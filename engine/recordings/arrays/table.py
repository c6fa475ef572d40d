"""From a matrix of plain numbers to a recording."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import count, listing
from ..header import Channel, Header, Span
from ..labels import kind_of
from ..limits import check_extent, check_rate, check_shape
from ..recording import Recording
from ..units import is_other_quantity, microvolts_per
from .rates import choose, needed_rate, rises_evenly, settle_unit, time_unit, timeline

MAX_TIMED_SAMPLES = 50_000_000  # times are loaded whole, to find their gaps

Fetch = Callable[[slice, slice], NDArray[np.generic]]  # given rows and columns

# How much longer than the other an axis must be to count as time without asking.
_PLAIN_RATIO = 10
_PIECE_VALUES = 2**22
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
        series, rate, runs = _timing(table, whole, headings, n_times, name, answers)
    check_shape(name, len(series), n_times)
    if table.rate and rate and abs(table.rate / rate - 1) > 0.01:
        raise InputError(
            f"{name} states a rate of {table.rate:g} Hz, but its times give {rate:g} Hz. "
            "Correct or remove one of them."
        )
    sfreq = next((r for r in (table.rate, rate) if r is not None), None)
    sfreq = needed_rate(answers, name) if sfreq is None else sfreq
    check_rate(name, sfreq)
    segments = tuple(Span(begin / sfreq, length / sfreq) for begin, length in runs)
    check_extent(name, sfreq, segments)
    if len(runs) > 1:
        table.messages.append(f"The times jump, which makes {count(len(runs) - 1, 'gap')}.")

    channels = _channels([headings[each] for each in series], sfreq, table)
    gains = [microvolts_per(channel.unit) or 1.0 for channel in channels]
    clock = table.start.time() if table.start else table.start_clock
    header = Header(table.format, channels, segments, table.start, clock, tuple(table.messages))
    return Recording(name, header, (), TableSource(table.fetch, axis, series, gains))


def _time_axis(table: Table, name: str, answers: Mapping[str, str]) -> int:
    rows, columns = table.shape
    if table.time_axis is not None:
        return table.time_axis
    if min(table.shape) == 1:
        return int(columns > rows)
    if rows != columns and len(table.headings) in table.shape:
        return int(len(table.headings) == rows)
    if rows != columns and table.times is not None:
        return int(len(table.times) == columns)
    if "time_axis" not in answers and max(table.shape) >= _PLAIN_RATIO * min(table.shape):
        return int(columns > rows)
    choices = {
        "rows": f"a row is a moment: {count(columns, 'channel')} of {count(rows, 'sample')}",
        "columns": f"a column is a moment: {count(rows, 'channel')} of {count(columns, 'sample')}",
    }
    why = f"{name} has {rows:,} rows and {columns:,} columns. Say which of them are time."
    return int(choose(answers, "time_axis", choices, why) == "columns")


def _timing(
    table: Table,
    whole: TableSource,
    headings: Sequence[str],
    n_times: int,
    name: str,
    answers: Mapping[str, str],
) -> tuple[list[int], float | None, list[tuple[int, int]]]:
    """The series that are signals, and the rate and the runs that any other gives."""
    clocks = _clocks(whole, headings, n_times)
    signals = [at for at in range(len(headings)) if at not in clocks]
    times, unit = table.times, None
    if times is not None:
        unit = ""
    elif clocks:
        at = min(clocks, key=lambda each: clocks[each] == "samples")
        times, unit = _whole_series(whole, at, n_times, name), clocks[at]
    elif len(signals) > 1 and rises_evenly(first := whole.read([0], 0, min(n_times, 4096))[0]):
        unit = settle_unit(first, None, name, answers)
        if unit != "signal":
            times, signals = _whole_series(whole, 0, n_times, name), signals[1:]
    if times is None:
        return signals, None, [(0, n_times)]
    if unit == "" and table.rate:  # the stated rate makes the unit needless
        unit = "samples"
    return signals, *timeline(times, settle_unit(times, unit, name, answers), name)


def _clocks(whole: TableSource, headings: Sequence[str], n_times: int) -> dict[int, str]:
    """The series that hold times or count samples, with their units."""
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


def _whole_series(source: TableSource, at: int, n_times: int, name: str) -> NDArray[np.float64]:
    if n_times > MAX_TIMED_SAMPLES:
        raise InputError(
            f"{name} has more than {MAX_TIMED_SAMPLES:,} times. Remove them and give the rate."
        )
    series: NDArray[np.float64] = source.read([at], 0, n_times)[0]
    return series


def label_and_unit(heading: str) -> tuple[str, str]:
    if match := _UNIT.fullmatch(heading[:200]):
        label, unit = match[1] or match[3] or "", (match[2] or match[4] or "").strip()
        if microvolts_per(unit) or is_other_quantity(unit):
            return label.strip(), unit
    return ("", heading) if microvolts_per(heading) and len(heading) > 1 else (heading, "")


def _channels(headings: Sequence[str], sfreq: float, table: Table) -> tuple[Channel, ...]:
    pairs = [label_and_unit(heading) for heading in headings]
    labels = [label or f"Ch{at + 1}" for at, (label, _) in enumerate(pairs)]
    units = [unit or table.unit for _, unit in pairs]
    channels = tuple(
        Channel(
            label, unit, sfreq, kind_of(label, unit or "uV", labels), bool(microvolts_per(unit))
        )
        for label, unit in zip(labels, units, strict=True)
    )
    if unknown := [
        each.label for each in channels if each.kind == "eeg" and not each.in_microvolts
    ]:
        table.messages.append(
            f"The file gives no voltage unit for {listing(unknown)}, so values are as stored and "
            "may not be microvolts."
        )
    return channels
