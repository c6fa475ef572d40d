"""The summaries of the CHB-MIT Scalp EEG Database, such as chb01-summary.txt."""

import re
from dataclasses import dataclass, field

from ..wording import count
from .cells import DAY_S, has_either_mark, number, parse_time
from .model import LabelFile, Row
from .owners import Match, Matcher
from .rows import ids, label_file, make_row
from .source import Source

_SIGN = re.compile(r"number\s+of\s+seizures\s+in\s+file\s*:|file\s+start\s+time\s*:", re.I)
_SEIZURE = re.compile(r"seizure ?\d* (start|end) time")


@dataclass
class _File:
    match: Match
    declared: float | None = None
    clock: float | None = None
    # Each seizure's first line, and its "start" and "end" as written.
    seizures: list[tuple[str, dict[str, str]]] = field(default_factory=list)


def recognises(source: Source) -> bool:
    return bool(_SIGN.search(source.text))


def read(source: Source) -> LabelFile:
    files = _files(source)
    complete = []
    for file in files:
        n_listed = len(file.seizures)
        if file.declared != n_listed:
            stated = "not stated" if file.declared is None else f"declared as {file.declared:g}"
            source.say(
                f"The number of seizures in {file.match.name} is {stated}, and the summary lists "
                f"{count(n_listed, 'seizure')}. Check that none is missing."
            )
        if file.declared is not None and file.declared <= n_listed:
            complete.append(file.match)
        if not n_listed:
            source.say(file.match.remark)
    return label_file(
        source,
        "CHB-MIT summary",
        [_row(file.match, *seizure) for file in files for seizure in file.seizures],
        reviewed=ids(complete),
        clocks=[(file.match.name, file.clock) for file in files if file.clock is not None],
    )


def _files(source: Source) -> list[_File]:
    matcher = Matcher(source)
    files: list[_File] = []
    for where, line in source.lines:
        key, _, value = (part.strip() for part in line.partition(":"))
        key = key.casefold()
        if key == "file name":
            files.append(_File(matcher.named(value)))
        elif files and key == "file start time":
            if start := parse_time(value):
                files[-1].clock = start.seconds % DAY_S
            else:
                source.say(f"In {where}: {value!r} is no time of day, so it is not used.")
        elif key == "number of seizures in file":
            # After a second count, the seizures are those of a file whose name was lost.
            if not files or files[-1].declared is not None:
                source.say(f"In {where}: No file name precedes these seizures. Add it.")
                files.append(_File(Match()))
            files[-1].declared = number(value)
        elif files and (edge := _SEIZURE.fullmatch(key)):
            seizures = files[-1].seizures
            if edge[1] == "start" or not seizures or "end" in seizures[-1][1]:
                seizures.append((where, {}))
            seizures[-1][1][edge[1]] = value
        elif key.startswith("seizure") and value:
            source.say(f"In {where}: The line is not understood, so it is left out.")
    return files


def _row(match: Match, where: str, times: dict[str, str]) -> Row:
    start, end = (number(times.get(edge, "")) for edge in ("start", "end"))
    written = " to ".join(times.values())
    if start is None or any(has_either_mark(each) and "," in each for each in times.values()):
        remark = "Its times are not plain seconds, so it is left out. Correct them."
        return make_row(where, written, match, None, None, remark)
    if end is None:
        return make_row(where, written, match, start, None, "Its end is missing or unreadable.")
    return make_row(where, written, match, start, end - start)
