"""Any file of labels, recognised by its content."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..errors import InputError
from ..recordings.text import decode_head
from . import bids, chbmit, edf_plus, names, siena, tuh, wfdb
from .model import Companion, LabelFile
from .sheets import reader as sheets
from .sheets.tables import Table, find_tables
from .sheets.workbooks import OLD_EXCEL, is_workbook
from .source import MOST_BYTES, Source

# A format is a module with `recognises` and `read`, and the first that recognises a file reads it.
_FILE_FORMATS = (edf_plus, wfdb, chbmit, siena)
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
)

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
    try:
        source = Source(path, name, _load(path, name), companions, answers or {})
        for each in _FILE_FORMATS:
            if each.recognises(source):
                found: LabelFile = each.read(source)
                return found
    except OSError as error:
        raise InputError(
            f"{name} cannot be read ({error.strerror}). Check that it is there and readable."
        ) from error
    table = _choose_table(source)
    kind = next(each for each in _TABLE_FORMATS if each.recognises(source, table))
    labels: LabelFile = kind.read(source, table)
    return labels


def looks_like_labels(path: Path, name: str) -> bool:
    """Whether a file is for `read_labels`, judging by its name and its first bytes."""
    suffix, stem = Path(name).suffix.lower(), names.stem(name)
    if suffix not in SUFFIXES or _NEVER_LABELS.fullmatch(stem):
        return False
    try:
        with path.open("rb") as file:
            source = Source(path, name, file.read(_HEAD_BYTES))
        if source.data.startswith(OLD_EXCEL):
            return not _ABOUT_PEOPLE.search(stem)
        if edf_plus.recognises(source):
            return edf_plus.has_no_signals(source.data)
        if suffix == ".seizures" or wfdb.recognises(source):
            return True
        if not is_workbook(source):
            source = Source(path, name, decode_head(source.data).encode())
        return any(each.recognises(source) for each in _FILE_FORMATS) or any(
            sheets.recognises(source, table) for table in find_tables(source, top_only=True)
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
    tables = [each for each in find_tables(source) if sheets.recognises(source, each)]
    if not tables:
        raise InputError(
            f"{source.name} has no column of event times. Put a header above the rows, with a "
            "column named Onset or Start, and one named End or Duration."
        )
    by_name = {each.name: each for each in tables if each.rows} or {"": tables[0]}
    if len(by_name) == 1:
        return next(iter(by_name.values()))
    why = "has several sheets with times of events. Choose the one to import."
    return by_name[source.ask("sheet", why, {name: name for name in by_name})]
