"""A MATLAB file of seizure times, such as the `_info.mat` of the SWEC-ETHZ database."""

import math
import re
from pathlib import Path

from ..errors import InputError
from ..recordings.arrays import mat
from ..recordings.arrays.mat_seizures import SeizureTimes, seizure_times
from ..wording import count, listing
from . import names
from .model import Companion, LabelFile, Row
from .owners import Match, Matcher
from .rows import ids, label_file, make_row
from .seizures import NO_END
from .source import Source

_HOUR_S = 3600


def recognises(source: Source) -> bool:
    return mat.recognises(source.data)


def holds_only_labels(path: Path, name: str) -> bool:
    return not mat.holds_samples(path) and seizure_times(mat.variables_of(path, name)) is not None


def read(source: Source) -> LabelFile:
    times = seizure_times(mat.variables_of(source.path, source.name))
    if times is None:
        raise InputError(
            f"{source.name} holds no seizure times that we know by name. Call them seizure_start "
            "and seizure_end, in seconds, or save them as a CSV sheet."
        )
    if len(times.ends) != len(times.onsets):
        raise InputError(
            f"In {source.name}, {listing(times.variables)} are not equally long. "
            "Give each seizure an onset and an end."
        )
    source.check_length(len(times.onsets))
    hours = _hourly_files(source)
    match = Match() if hours else Matcher(source).owner()
    per_second = _per_second(source, times, match.companion)
    rows = []
    for n, (onset, end) in enumerate(zip(times.onsets, times.ends, strict=True), 1):
        where, written = f"seizure {n}", f"{onset:.10g} to {end:.10g}"
        if not abs(onset) < 1e15:
            rows.append(make_row(where, written, match, None, None, "Its onset is no number."))
        elif hours and 0 <= onset < end < onset + 24 * _HOUR_S:
            rows += _by_hour(where, written, hours, onset, end)
        elif abs(end) < 1e15:
            length = (end - onset) / per_second
            rows.append(make_row(where, written, match, onset / per_second, length))
        else:
            rows.append(make_row(where, written, match, onset / per_second, None, NO_END))
    reviewed = ids([match, *map(Match.of, hours.values())]) if rows else []
    return label_file(source, "MATLAB", rows, reviewed=reviewed)


def _hourly_files(source: Source) -> dict[int, Companion]:
    """SWEC-ETHZ cuts a patient's recording into ID01_1h.mat, ID01_2h.mat and so on."""
    pattern = re.compile(re.escape(names.without_role(source.name)) + r"_(\d{1,4})h")
    found = ((pattern.fullmatch(names.stem(each.name)), each) for each in source.companions)
    return {int(hour[1]): each for hour, each in found if hour}


def _by_hour(
    where: str, written: str, hours: dict[int, Companion], onset: float, end: float
) -> list[Row]:
    rows = []
    for hour in range(math.floor(onset / _HOUR_S), math.ceil(end / _HOUR_S)):
        match = Match.of(hours[hour + 1]) if hour + 1 in hours else Match(f"hour {hour + 1}")
        first, last = max(onset - hour * _HOUR_S, 0), min(end - hour * _HOUR_S, _HOUR_S)
        rows.append(make_row(where, written, match, first, last - first))
    return rows


def _per_second(source: Source, times: SeizureTimes, recording: Companion | None) -> float:
    """1 for seconds, or else the recording's rate."""
    if recording is None or not recording.header.channels:
        return 1.0
    rate, span_s = max(c.sfreq for c in recording.header.channels), recording.header.span_s
    latest = max(filter(math.isfinite, times.onsets), default=0.0)
    if times.in_samples or span_s < latest <= span_s * rate or "time_unit" in source.answers:
        choices = {"s": "seconds", "samples": f"samples at {rate:g} Hz"}
        why = f"has {count(len(times.onsets), 'seizure')}, up to {latest:,.10g}. Say in which unit."
        return rate if source.ask("time_unit", why, choices) == "samples" else 1.0
    return 1.0
