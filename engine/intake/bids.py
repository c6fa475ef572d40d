"""What a BIDS data set's folders and side files say about one of its recordings."""

import csv
import io
import json
import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..annotations import names
from ..recordings.header import Channel, Header, Kind
from ..recordings.labels import kind_of
from ..recordings.text import decode

Table = list[dict[str, str]]

_NAME = re.compile(r"(?P<subject>sub-[A-Za-z0-9+]+)_(.*_)?(?P<suffix>[A-Za-z]+)\.[\w.]+")
_OTHER_SIGNALS = {"emg", "ecg", "eog", "mov", "motion", "physio", "stim", "nirs", "beh"}
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(["EEG", "ECOG", "SEEG", "DBS"], "eeg"),
    **dict.fromkeys(["EOG", "HEOG", "VEOG"], "eog"),
    "ECG": "ecg",
    "EMG": "emg",
    "TRIG": "trigger",
}
_LEVELS = 4  # the data set, the subject, the session and the kind of data
_NO_DATE = datetime(1985, 1, 1)  # what EDF writes for a date that is withheld


def subject_of(path: Path) -> str:
    """Empty unless the file is named as BIDS names EEG."""
    name = _NAME.fullmatch(path.name)
    return name["subject"] if name and name["suffix"] in ("eeg", "ieeg") else ""


def holds_other_signals(path: Path) -> bool:
    name = _NAME.fullmatch(path.name)
    return name is not None and name["suffix"] in _OTHER_SIGNALS


def root_of(path: Path) -> Path | None:
    """The data set's folder, if the file lies in its subject's."""
    subject = subject_of(path)
    return next((up.parent for up in path.parents[: _LEVELS - 1] if up.name == subject), None)


def title_of(root: Path) -> str:
    try:
        return str(json.loads(decode((root / "dataset_description.json").read_bytes())[0])["Name"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return ""


def group_of(path: Path) -> str:
    rows = (row for folder in _folders(path) for row in _table(folder / "participants.tsv"))
    own = (row for row in rows if row.get("participant_id") == subject_of(path))
    return next(own, {}).get("group", "")


def side_file(path: Path, suffix: str) -> Path | None:
    """The nearest that applies. One higher up applies to all that have its entities."""
    own = names.entities(path.name)
    for folder in _folders(path):
        files = [f for f in _tables_in(folder) if f.name.rpartition("_")[2] == f"{suffix}.tsv"]
        if files := [file for file in files if names.entities(file.name) <= own]:
            return max(files, key=lambda file: len(names.entities(file.name)))
    return None


def corrections(path: Path, header: Header) -> dict[str, Any]:
    """The start, the channels' kinds and the bad channels."""
    if not subject_of(path):
        return {}
    found: dict[str, Any] = {}
    if start := _start(path):
        found["start"] = start.isoformat()
    channels = side_file(path, "channels")
    rows = {row.get("name"): row for row in (_table(channels) if channels else [])}
    described = [(n, c, rows[c.label]) for n, c in enumerate(header.channels) if c.label in rows]
    kinds = ((n, c.kind, _kind(c, row.get("type", ""))) for n, c, row in described)
    if changed := tuple((n, stated) for n, own, stated in kinds if stated != own):
        found["kinds"] = changed
    if bad := tuple(n for n, _, row in described if row.get("status", "").lower() == "bad"):
        found["bad"] = bad
    return found


def _kind(channel: Channel, stated: str) -> Kind:
    kind = _KINDS.get(stated.upper(), "other") if stated else channel.kind
    # Converters call every channel EEG by default, so that settles only a label that says nothing.
    if kind == "eeg" and (channel.kind != "other" or kind_of(channel.label) != "eeg"):
        return channel.kind
    return kind


def _start(path: Path) -> datetime | None:
    """On the clock of the subject's first scan, so that a change to winter time moves nothing."""
    scans = dict(_scans(path))
    start = scans.get(path.with_name(names.stem(path.name)))
    if start is None or start.replace(tzinfo=None) == _NO_DATE:
        return None
    if start.tzinfo:
        start = start.astimezone(min(each for each in scans.values() if each.tzinfo).tzinfo)
    return start.replace(tzinfo=None)


def _scans(path: Path) -> Iterator[tuple[Path, datetime]]:
    """The subject's recordings without their endings: a list may name any file of one."""
    folders = [path.parent, path.parent.parent]
    if root := root_of(path):
        folders = [root / subject_of(path), *sorted((root / subject_of(path)).glob("ses-*"))]
    for scans in (f for folder in folders for f in _tables_in(folder) if "scans" in f.name):
        for row in _table(scans):
            try:
                file = scans.parent / row["filename"].replace("\\", "/")
                start = datetime.fromisoformat(row["acq_time"])
                if 1 < start.year < datetime.max.year:
                    yield file.with_name(names.stem(file.name)), start
            except (KeyError, ValueError):
                continue  # left empty, or not a time


def _folders(path: Path) -> list[Path]:
    """From the file's own up to the data set's."""
    folders, root = list(path.parents[:_LEVELS]), root_of(path)
    return folders[: folders.index(root) + 1] if root in folders else folders


def _tables_in(folder: Path) -> list[Path]:
    try:
        return _listed(folder, folder.stat().st_mtime_ns)
    except OSError:
        return []


@lru_cache(maxsize=64)
def _listed(folder: Path, changed_ns: int) -> list[Path]:
    return sorted(folder.glob("*.tsv"))


def _table(path: Path) -> Table:
    """The rows, by lower-case heading, with "n/a" left out. A missing or broken file has none."""
    try:
        rows = csv.DictReader(io.StringIO(decode(path.read_bytes())[0]), delimiter="\t", restval="")
        return [
            {k.strip().lower(): v.strip() for k, v in row.items() if k and v.strip() != "n/a"}
            for row in rows
        ]
    except (OSError, UnicodeError, csv.Error):
        return []
