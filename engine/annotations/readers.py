"""Any file of labels, recognised by its content."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..recordings.text import decode_head
from . import bids, chbmit, edf_plus, hypnograms, matlab, names, siena, sleep_xml, tuh, wfdb
from .model import Companion, LabelFile
from .sheets import reader as sheets
from .sheets.roster import RosterRow, ask_if_in_doubt, find_rosters, roster_rows
from .sheets.tables import Table, find_tables
from .sheets.workbooks import OLD_EXCEL, is_workbook
from .source import MOST_BYTES, Source

# A format is a module with `recognises` and `read`, and the first that recognises a file reads it.
_FILE_FORMATS = (edf_plus, matlab, wfdb, sleep_xml, chbmit, siena, hypnograms)
_TABLE_FORMATS = (tuh, bids, sheets)

SUFFIXES = (
    ".txt",
    ".csv",
    ".tsv",
    ".csv_bi",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".seizures",
    ".edf",
    ".bdf",
    ".xml",
    ".mat",
    ".hyp",
    ".eannot",
)

_SHEETS = (".txt", ".csv", ".tsv", ".xlsx", ".xlsm")
_HEAD_BYTES = 2**15
_NEVER_LABELS = re.compile(r"readme.*|licen[cs]e.*|changes|.*_(scans|sessions|channels)")
_ABOUT_PEOPLE = re.compile(r"subject|participant")


def read_labels(
    path: Path,
    companions: Sequence[Companion],
    *,
    name: str | None = None,
    answers: Mapping[str, str] | None = None,
) -> LabelFile:
    """Read a file of labels, and give each row to the one of `companions` that it belongs to.

    `name` is the file's name where `path` has another, as after an upload. A `Question` is
    settled by reading again with its key in `answers`.
    """
    name = name or path.name
    with _reading(name):
        source = Source(path, name, _load(path, name), companions, answers or {})
        for each in _FILE_FORMATS:
            if each.recognises(source):
                found: LabelFile = each.read(source)
                return found
    table = _choose_table(source)
    ask_if_in_doubt(source, table)
    kind = next(each for each in _TABLE_FORMATS if each.recognises(source, table))
    labels: LabelFile = kind.read(source, table)
    return labels


def read_roster(path: Path, answers: Mapping[str, str]) -> tuple[list[RosterRow], list[str]]:
    """The rows of a sheet that says who is who, and each doubt or repair."""
    with _reading(path.name):
        source = Source(path, path.name, _load(path, path.name), answers=answers)
    return roster_rows(source, find_rosters(source)), source.messages


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{name} cannot be read ({error.strerror}). Check that it is there and readable."
        ) from error


def looks_like_roster(path: Path, answers: Mapping[str, str] | None = None) -> bool:
    """Whether a file is for `read_roster`. A workbook may be for `read_labels` too."""
    if path.suffix.lower() not in _SHEETS or _NEVER_LABELS.fullmatch(names.stem(path.name)):
        return False
    try:
        return bool(find_rosters(_as_text(_head(path, path.name, answers)), top_only=True))
    except (OSError, ValueError):
        return False


def _head(path: Path, name: str, answers: Mapping[str, str] | None) -> Source:
    with path.open("rb") as file:
        data = file.read(_HEAD_BYTES)
    return Source(path, name, data, answers=answers or {}, partial=len(data) == _HEAD_BYTES)


def _as_text(head: Source) -> Source:
    """A head may end within a character."""
    return head if is_workbook(head) else replace(head, data=decode_head(head.data).encode())


def _event_tables(source: Source, *, top_only: bool = False) -> list[Table]:
    tables = [t for t in find_tables(source, top_only=top_only) if sheets.recognises(source, t)]
    rosters = {table.name for table in find_rosters(source, top_only=True)} if tables else ()
    return [table for table in tables if table.name not in rosters]


def looks_like_labels(path: Path, name: str, answers: Mapping[str, str] | None = None) -> bool:
    """Whether a file is for `read_labels`, judging by its name and its first bytes."""
    suffix, stem = Path(name).suffix.lower(), names.stem(name)
    if suffix not in SUFFIXES or _NEVER_LABELS.fullmatch(stem):
        return False
    try:
        source = _head(path, name, answers)
        if source.data.startswith(OLD_EXCEL):
            return not _ABOUT_PEOPLE.search(stem)
        if edf_plus.recognises(source):
            return edf_plus.has_no_signals(source.data)
        if matlab.recognises(source):
            return matlab.holds_only_labels(path, name)
        if suffix == ".seizures" or wfdb.recognises(source):
            return True
        source = _as_text(source)
        if suffix == ".xml":
            return sleep_xml.recognises(source)
        return any(each.recognises(source) for each in _FILE_FORMATS) or bool(
            _event_tables(source, top_only=True)
        )
    except InputError:
        return suffix.startswith(".xls")  # so that reading it says what is wrong
    except (OSError, ValueError):
        return False


def _load(path: Path, name: str) -> bytes:
    if path.stat().st_size > MOST_BYTES:
        raise InputError(
            f"{name} is larger than {MOST_BYTES // 2**20} MB, the most that a file of labels may "
            "be. Split it, or add it as a recording if it holds samples."
        )
    data = path.read_bytes()
    if not data:
        raise InputError(f"{name} is empty. Copy or save it again.")
    if data.startswith(OLD_EXCEL):
        raise InputError(
            f"{name} is an old Excel file (.xls), or has a password. "
            "Save it as .xlsx or CSV, without a password."
        )
    return data


def _choose_table(source: Source) -> Table:
    if not (source.text or is_workbook(source)):
        raise InputError(
            f"{source.name} is blank or holds control codes, so it is neither text nor a known "
            "file of labels. Save the labels as CSV or .xlsx."
        )
    if source.text.lstrip().startswith("<?xml"):
        raise InputError(
            f"{source.name} is XML, but neither NSRR's nor Compumedics'. Export its events as CSV."
        )
    tables = _event_tables(source)
    if not tables and find_rosters(source, top_only=True):
        raise InputError(
            f"{source.name} says who is who, and lists no events. Add it to a library, as a file "
            "whose name ends in .csv or .xlsx."
        )
    if not tables:
        raise InputError(
            f"{source.name} has no column of event times. Put a header above the rows, with a "
            "column named Onset or Start, and one named End or Duration. To say who is who "
            "instead, name the columns Subject and Group, or Recording and Label."
        )
    by_name = {each.name: each for each in tables if each.rows} or {"": tables[0]}
    if len(by_name) == 1:
        return next(iter(by_name.values()))
    why = "has several sheets with times of events. Choose the one to import."
    return by_name[source.ask("sheet", why, {name: name for name in by_name})]
