"""The rows of any table of events, each with its times, recording and text."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from ...errors import InputError
from .. import names
from ..cells import is_blank, number, parse_time, serial_date
from ..model import Row
from ..owners import Match, Matcher
from ..rows import make_row
from ..source import Source
from .columns import Heading, mentions_an_end
from .readings import on_its_day, settle
from .tables import Table, header_score
from .times import Entry

Finder = Callable[[datetime | None], Match]


@dataclass(frozen=True)
class Columns:
    """Which column has each role. Roles that the table lacks are absent."""

    table: Table
    index: dict[str, int]

    def cells(self, role: str) -> list[str]:
        return self.table.column(self.index.get(role))

    def heading(self, role: str) -> Heading:
        return self.table.headings[self.index[role]] if role in self.index else Heading("")


def choose_columns(source: Source, table: Table, *, label: int | None) -> Columns:
    """The user is asked where two columns could give the same time."""
    found = {role: table.having(role) for role in ("onset", "end", "duration", "date", "end date")}
    for role, day in (("onset", "date"), ("end", "end date")):
        if role == "onset" and not found[role]:
            found[role] = table.having("time")
        if not found[role] and any(map(parse_time, table.column(next(iter(found[day]), None)))):
            found[role], found[day] = found[day], []
    found |= {role: table.having(role)[:1] for role in ("recording", "patient", "channels")}
    index = {} if label is None else {"label": label}
    for role, columns in found.items():
        filled = [each for each in columns if any(table.column(each))] or columns[:1]
        if len(filled) > 1:
            choices = {str(each + 1): table.header[each] for each in filled}
            why = f"has several columns that could give the {role}. Choose one."
            filled = [int(source.ask(f"{role.replace(' ', '_')}_column", why, choices)) - 1]
        if filled:
            index[role] = filled[0]
    if not index.keys() & {"end", "duration"}:
        for heading in filter(mentions_an_end, table.header):
            source.say(
                f"The column {heading!r} is not understood, so the rows have no duration. "
                "If it gives one, head it End or Duration."
            )
    return Columns(table, index)


def read_rows(
    source: Source, columns: Columns, *, owner: Match | None = None, point: bool = False
) -> list[Row]:
    """One for each row of the table, none of them a seizure yet."""
    table = columns.table
    onsets, ends, lengths = (columns.cells(role) for role in ("onset", "end", "duration"))
    if not columns.heading("onset").unit_s and _are_serial_dates(source, onsets):
        source.say("The times were read as Excel's serial dates, which is how they fit.")
        onsets, ends = ([str(serial_date(c) or c) for c in cells] for cells in (onsets, ends))
    dates, end_dates = _filled_down(columns.cells("date")), columns.cells("end date")
    finders = [partial(_fixed, owner)] * len(onsets) if owner else _finders(source, columns)
    entries = list(map(Entry, onsets, ends, lengths, dates, end_dates, finders))
    headings = {role: columns.heading(role) for role in ("onset", "end", "duration", "date")}
    timed = settle(source, entries, headings, point=point or table.delimiter == ",")
    _doubt_dates(source, columns, counted=not any(each.moment for each in timed))

    roles = ["recording", "onset", "end", "duration", "label", "seizure", "channels"]
    roles += ["date", "end date"] if any(each.moment for each in timed) else []
    used = sorted({columns.index[role] for role in roles if role in columns.index})
    texts, channels = columns.cells("label"), columns.cells("channels")
    borrowed = [
        (role, columns.cells(role))
        for role in ("recording", "date")
        if role in roles and any(columns.cells(role))
    ]
    width = max(n for n, heading in enumerate(table.header, 1) if heading or n == 1)
    rows = []
    for n, ((where, cells), each) in enumerate(zip(table.rows, timed, strict=True)):
        if each.onset is None and header_score(cells) > 1:
            raise InputError(
                f"{source.name} has a second header in {where}. Keep one table to a sheet."
            )
        onset, remarks = on_its_day(source, where, each), list(each.remarks)
        if onset is not None:
            remarks += [f"Its {r} is taken from the row above." for r, c in borrowed if not c[n]]
        if table.delimiter and any(cells[max(width, len(table.header)) :]):
            onset = None
            remarks = [
                "It has more cells than the header, so it is left out. Check its separators."
            ]
        elif each.needs_recording and not each.match.companion:
            remarks = []
        row = make_row(
            where,
            " | ".join(cells[i] for i in used if i < len(cells) and cells[i]),
            each.match,
            onset,
            each.duration,
            *remarks,
            text="" if texts[n].casefold() == "n/a" else str(texts[n]),
            seizure=False,
        )
        rows.append(replace(row, channels=_channels(channels[n])))
    return rows


def _are_serial_dates(source: Source, onsets: list[str]) -> bool:
    moments = [serial_date(cell) for cell in onsets if cell]
    return all(moments) and any(map(Matcher(source).during, filter(None, moments)))


def _channels(cell: str) -> tuple[str, ...]:
    if is_blank(cell) or cell.casefold() == "all":
        return ()
    return tuple(filter(None, (name.strip() for name in re.split("[,;]", cell))))


def _filled_down(cells: list[str]) -> list[str]:
    """People write a name or a date once for several rows, and so do merged cells."""
    last = ""
    return [last := cell or last for cell in cells]


def _doubt_dates(source: Source, columns: Columns, *, counted: bool) -> None:
    if counted and "recording" not in columns.index and len(set(columns.cells("date")) - {""}) > 1:
        source.say(
            "The rows have several dates, but all their times were counted from the start of one "
            "recording. If they belong to several, add a recording column."
        )
    onsets = [number(cell) for cell in columns.cells("onset") if cell]
    if not columns.heading("onset").unit_s and onsets and all(0 < (n or 0) < 1 for n in onsets):
        source.say(
            "Every onset lies in the first second. If they are Excel's fractions of a day, "
            "format them as times."
        )


def _fixed(match: Match, _: datetime | None) -> Match:
    return match


def _find(matcher: Matcher, name: str, moment: datetime | None) -> Match:
    if name:
        return matcher.named(name)
    if not matcher.pool:
        return Match()
    return matcher.at(moment) if moment else matcher.own


def _finders(source: Source, columns: Columns) -> list[Finder]:
    recordings = _filled_down(columns.cells("recording"))
    patients = _filled_down(columns.cells("patient"))
    matchers = _by_patient(source, patients, recordings)
    return [
        partial(_find, matchers[patient.casefold()], recording)
        for patient, recording in zip(patients, recordings, strict=True)
    ]


def _by_patient(source: Source, patients: list[str], recordings: list[str]) -> dict[str, Matcher]:
    """The recordings that each patient's rows may be given to."""
    spelled = {patient.casefold(): patient for patient in patients}
    pairs = {(p.casefold(), names.stem(r)) for p, r in zip(patients, recordings, strict=True)}
    names_suffice = all(recordings) and len(pairs) == len({name for _, name in pairs})
    if not source.companions or not any(spelled):
        return dict.fromkeys(spelled, Matcher(source))
    theirs = {k: [c for c in source.companions if c.subject.casefold() == k != ""] for k in spelled}
    subjects = {c.subject for pool in theirs.values() for c in pool}
    strangers = {
        key: [
            c
            for c in source.companions
            if c.subject not in subjects and not names.conflict(key, c.subject)
        ]
        for key in spelled
    }
    if subjects or names_suffice:
        rest = strangers if names_suffice else {key: [] for key in spelled}
        return {key: Matcher(source, theirs[key] or rest[key]) for key in spelled}
    # A bare number may stand in a recording's name for anything.
    pools = {
        key: [c for c in source.companions if not key.isdigit() and names.contains(c.name, key)]
        for key in spelled
    }
    if not any(pools.values()):
        possible = {
            key: [each for each in strangers[key] if not names.conflict(key, each.name)]
            for key in spelled
        }
        keys = [key for key in spelled if possible[key]]
        if keys and len(spelled) > 1:
            choices = {str(n): spelled[key] or "no patient" for n, key in enumerate(keys, 1)}
            why = "lists several patients, and no recording is named after one. Say whose they are."
            keys = [keys[int(source.ask("patient", why, choices)) - 1]]
        pools |= {key: possible[key] for key in keys}
    return {key: Matcher(source, pool) for key, pool in pools.items()}
