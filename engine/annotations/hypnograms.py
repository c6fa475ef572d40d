"""Hypnograms with a stage on each line, or a numbered epoch and its stage."""

import re
from collections.abc import Sequence
from itertools import groupby, islice, pairwise

from ..errors import InputError
from ..wording import count, duration
from . import names
from .model import LabelFile, Row
from .owners import Match, Matcher
from .rows import label_file, make_row
from .source import Source
from .stages import stage_of

UNSCORED = "Unscored"
USUAL_EPOCH_S = 30
RK_CODES = {"0": "W", "1": "N1", "2": "N2", "3": "N3", "4": "N4", "5": "REM"}

_CODES = {
    "0W-4REM": {"0": "W", "1": "N1", "2": "N2", "3": "N3", "4": "REM"},
    "0W-5REM": RK_CODES,
    "5W-4REM": {"5": "W", "4": "REM", "3": "N1", "2": "N2", "1": "N3", "0": "N4"},
}
_EPOCHS_S = (30, 20, 15, 10, 5, 4, 2, 1, 60)
_FEWEST_EPOCHS, _MOST_TITLE_LINES, _FEWEST_UNNAMED = 4, 20, 20
_NO_STAGE = re.compile(
    r"(?i)(sleep )?(stage )?(\?|u|uns|unscored|unknown|m|mt|movement.*|l|a|art.*)"
)
_CODE = re.compile(r"(-[12]|\d)([.,]0+)?")
_NAMED = re.compile(r"hypno|stag|scor|eannot|\.hyp$", re.IGNORECASE)


def recognises(source: Source) -> bool:
    if len(_stage_column(source)) >= _FEWEST_EPOCHS:
        return True
    if (found := _stages(source)) is None:
        return False
    cells = [cell for _, cell in found]
    if not all(map(_CODE.fullmatch, cells)):
        return len({stage_of(cell) for cell in cells} - {None}) > 0
    if _NAMED.search(source.name) or any(_NAMED.search(line) for _, line in source.lines[:3]):
        return True
    # EEG, however coarse, does not stay on one value for most of its samples.
    repeats = sum(a == b for a, b in pairwise(cells))
    return len(cells) >= _FEWEST_UNNAMED and len(set(cells)) > 2 and 2 * repeats > len(cells)


def _is_stage(text: str) -> bool:
    return bool(stage_of(text) or _CODE.fullmatch(text) or _NO_STAGE.fullmatch(text))


def _is_epoch(line: str) -> bool:
    number, _, stage = line.partition(" ")
    return number.isdecimal() and _is_stage(stage)


def _stage_column(source: Source) -> list[tuple[str, str]]:
    """Of a table with the columns epoch and stage among others: those two, as lines."""
    rows = ((n, re.split("[,;\t]", line)) for n, line in enumerate(source.text.split("\n"), 1))
    for _, cells in islice(rows, _MOST_TITLE_LINES):
        heads = [cell.strip(' "').casefold().removeprefix("sleep ") for cell in cells]
        if {"epoch", "stage"} <= {*heads} and not re.search("onset|start|time", " ".join(heads)):
            places = heads.index("epoch"), heads.index("stage")
            picked = (
                (n, [c.strip(' "') for at in places for c in row[at : at + 1]]) for n, row in rows
            )
            return [(f"line {n}", " ".join(cells)) for n, cells in picked if any(cells)]
    return []


def _stages(source: Source) -> list[tuple[str, str]] | None:
    """Where each stage stands, and how it is written. None for any other kind of text."""
    found: list[tuple[str, str]] = []
    first_number = None
    lines = _stage_column(source) or source.lines
    for n, (where, line) in enumerate(lines):
        if not (line := line.strip(' ,;"')):
            continue
        numbered = re.fullmatch(r'(\d+)"?[ ,;]+"?(.+)', line)
        if numbered and not _CODE.fullmatch(line):
            first_number = int(numbered[1]) if not found else first_number
            if first_number not in (0, 1) or int(numbered[1]) != first_number + len(found):
                return None
            line = numbered[2]
        if _is_stage(line):
            found.append((where, line))
        elif n == len(lines) - 1 and source.partial:
            break
        elif found or n >= _MOST_TITLE_LINES:
            return None
    return found if len(found) >= _FEWEST_EPOCHS else None


def read(source: Source) -> LabelFile:
    found, column = _stages(source) or [], _stage_column(source)
    if len(found) < len(column):
        odd = (f"{where} has “{line[:40]}”" for where, line in column if not _is_epoch(line))
        raise InputError(
            f"{source.name} is a hypnogram, but {next(odd, 'its epochs do not count up by one')}. "
            "Give each line its epoch's number and a stage such as W, N1 or REM."
        )
    cells = [cell for _, cell in found]
    if all(map(_CODE.fullmatch, cells)):
        stages = _decoded(source, [re.split("[.,]", cell)[0] for cell in cells])
    else:
        stages = [stage_of(cell) or UNSCORED for cell in cells]
    match = Matcher(source).owner()
    epoch_s = _epoch_length(source, match, len(stages))
    return label_file(source, "hypnogram", stage_rows(found, stages, epoch_s, match))


def stage_rows(
    written: Sequence[tuple[str, str]], stages: Sequence[str], epoch_s: float, match: Match
) -> list[Row]:
    """A row for each run of one stage. `written` is each epoch's place and text."""
    rows, first = [], 0
    for stage, run in groupby(stages):
        n = len(list(run))
        where, text = written[first]
        times = first * epoch_s, n * epoch_s
        rows.append(make_row(where, f"{text} × {n}", match, *times, text=stage, seizure=False))
        first += n
    return rows


def _decoded(source: Source, codes: Sequence[str]) -> list[str]:
    choices = {
        key: ", ".join(f"{code} is {stage}" for code, stage in stages.items())
        for key, stages in _CODES.items()
    }
    why = "is a hypnogram whose stages are numbers, which labs use differently. Choose their key."
    stages = _CODES[source.ask("stage_codes", why, choices)]
    if unknown := sum(code not in stages for code in codes):
        source.say(f"Left unscored, since the key lacks their number: {count(unknown, 'epoch')}.")
    return [stages.get(code, UNSCORED) for code in codes]


def _epoch_length(source: Source, match: Match, n_epochs: int) -> float:
    """The file does not say, so the usual length must fill the recording."""
    span_s = match.companion.header.span_s if match.companion else None
    fits = span_s is None or abs(n_epochs * USUAL_EPOCH_S - span_s) <= 2 * USUAL_EPOCH_S
    if fits and "epoch" not in source.answers:
        source.say(f"Each line was taken for an epoch of {USUAL_EPOCH_S} s, from the start.")
        return USUAL_EPOCH_S
    choices = {str(s): f"{s} s, so {duration(s * n_epochs)} in all" for s in _EPOCHS_S}
    why = (
        f"has {count(n_epochs, 'stage')} for the {duration(span_s or 0)} of "
        f"{names.base(match.name)}. Say how long an epoch is."
    )
    return float(source.ask("epoch", why, choices))
