"""The lists of the Siena Scalp EEG Database, such as Seizures-list-PN00.txt.

They were typed by hand: names and times have slips, and a file's lines may serve several seizures.
"""

import re
from dataclasses import dataclass, field

from ..wording import elapsed
from . import names
from .cells import DAY_S, between, since, time_of_day
from .model import LabelFile, Row
from .owners import Match, Matcher
from .rows import ids, label_file, make_row
from .source import Source

_SIGN = re.compile(
    r"registration\s+start\s+time\s*:|^\s*seizure\s+n\W*\d.*\s+file\s+name", re.I | re.M
)
_FIELD = re.compile(r"(registration |seizure )?(file ?name|start time|end time) ?:? ?(.*)", re.I)
_HEADING = re.compile(r"seizure n\W*\d", re.I)
_CLOCK = re.compile(
    r"(?<![\d.:])([01] \d|[01]?\d|2[0-4])[.:] ?([0-5]\d)[.:] ?([0-5]\d)(?!\d)(?: ?([ap])m)?",
    re.I | re.ASCII,
)


@dataclass
class _File:
    match: Match
    times: dict[str, str] = field(default_factory=dict)


@dataclass
class _Seizure:
    where: str
    file: _File
    times: dict[str, str] = field(default_factory=dict)


def recognises(source: Source) -> bool:
    return bool(_SIGN.search(source.text))


def read(source: Source) -> LabelFile:
    seizures = _seizures(source)
    files = {each.file.match.name: each.file for each in seizures}.values()
    starts = {file.match.name: _start(source, file) for file in files}
    return label_file(
        source,
        "Siena list",
        [_row(each, starts[each.file.match.name]) for each in seizures],
        reviewed=ids(file.match for file in files),
        clocks=[(name, start) for name, start in starts.items() if name and start is not None],
    )


def _seizures(source: Source) -> list[_Seizure]:
    matcher = Matcher(source)
    files: dict[str, _File] = {}
    file = _File(Match())
    seizures: list[_Seizure] = []
    for where, line in source.lines:
        found = _FIELD.fullmatch(line)
        if _HEADING.match(line):
            seizures.append(_Seizure(where, file))
        elif not found:
            if _CLOCK.search(line) and seizures:
                source.say(f"In {where}: The line is not understood, so its time is not used.")
        elif (edge := found[2].split()[0].lower()).startswith("file"):
            # The lists say PN01.edf and PN11-.edf for PN01-1.edf and PN11-1.edf.
            first = f"{names.stem(found[3])}-1" if len(names.words(found[3])) == 2 else ""
            match = matcher.named(found[3], or_else=first)
            file = files.setdefault(match.name, _File(match))
            if seizures and not seizures[-1].times:
                seizures[-1].file = file
        elif (found[1] or "").lower().startswith("registration"):
            earlier = file.times.setdefault(edge, found[3])
            if edge == "start" and _clocks(earlier) != _clocks(found[3]):
                source.say(
                    f"In {where}: {file.match.name} was said to start at {earlier} before, "
                    f"so {found[3]} is not used. Check the file name."
                )
        else:
            if not seizures or seizures[-1].times.keys() & {edge, "end"}:
                seizures.append(_Seizure(where, file))
            seizures[-1].times[edge] = found[3]
    if not seizures:
        source.say("The list has no seizure, so it may be cut short.")
    return seizures


def _clocks(text: str) -> list[float]:
    times = []
    for hours, minutes, seconds, half in _CLOCK.findall(text):
        hour = int(hours.replace(" ", ""))
        if half:
            hour = hour % 12 + 12 * (half.lower() == "p")
        times.append((hour * 3600 + int(minutes) * 60 + int(seconds)) % DAY_S)
    return times


def _start(source: Source, file: _File) -> float | None:
    """The recording's own header wins, because the list has slips of several hours (PN14-3)."""
    listed = next(iter(_clocks(file.times.get("start", ""))), None)
    companion = file.match.companion
    if not companion or companion.header.start_clock is None:
        return listed
    start = time_of_day(companion.header.start_clock)
    if listed is not None and abs(between(start, listed)) >= 1:
        source.say(
            f"The list has {companion.name} start at {elapsed(listed)}, but its header says "
            f"{elapsed(start)}. Seizures are placed by the header."
        )
    return start


def _row(seizure: _Seizure, start: float | None) -> Row:
    match, written = seizure.file.match, " to ".join(seizure.times.values())
    onset, two_onsets = _pick(seizure.times.get("start", ""), "start")
    end, two_ends = _pick(seizure.times.get("end", ""), "end")
    if onset is None or start is None:
        whose = "Its" if onset is None else "The recording's"
        remark = f"{whose} start time is missing or unreadable, so it is left out. Correct it."
        return make_row(seizure.where, written, match, None, None, remark)
    span_s = None
    if match.companion:
        span_s = match.companion.header.span_s
    elif stops := _clocks(seizure.file.times.get("end", "")):
        span_s = (stops[0] - start) % DAY_S
    offset = since(start, onset, span_s)
    return make_row(
        seizure.where,
        written,
        match,
        offset,
        None if end is None else between(onset, end),
        two_onsets,
        "Its end is missing or unreadable." if end is None else two_ends,
        "Its time fits several days; the first was taken."
        if offset + DAY_S < (span_s or 0)
        else "",
        span_s=span_s,
    )


def _pick(text: str, edge: str) -> tuple[float | None, str]:
    """One time of a line that may offer two, and a remark if it does."""
    clocks = _clocks(text)
    if len(clocks) < 2:
        return next(iter(clocks), None), ""
    electric = [_clocks(part) for part in text.split(";") if "electr" in part.lower()]
    if len(electric) == 1 and len(electric[0]) == 1:
        return electric[0][0], f"Its {edge} has two times; the electrical one was taken."
    return clocks[0], f"Its {edge} has two times; the first was taken."
