"""What a file's name and place say about it in the public data sets."""

import contextlib
import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from ..library.records import Entry
from ..recordings.header import Kind
from ..recordings.text import decode

# CHB-MIT, Siena, BIDS, EEGMAT and Sleep-EDF put the subject first in a file's name.
_SUBJECT_PREFIX = re.compile(
    r"(chb\d+|PN\d+|sub-[A-Za-z0-9]+|Subject\d+)(?=[a-z]?[-_.])|(SC4\d\d|ST7\d\d)(?=\d\w\w-)"
)
_BONN_NAME = re.compile(r"[ZONFS]\d{3}\.txt", re.IGNORECASE)
_BONN_SETS = dict(zip("ZONFS", "ABCDE", strict=True))
_BONN_SAMPLES, _BONN_RATE = 4097, "173.61"
_BIDS_NAME = re.compile(r"(?P<stem>(?P<subject>sub-[A-Za-z0-9]+)_.*)_i?eeg\.\w+")
_BIDS_KINDS: dict[str, Kind] = {
    **dict.fromkeys(["EEG", "ECOG", "SEEG", "DBS"], "eeg"),
    **dict.fromkeys(["EOG", "HEOG", "VEOG"], "eog"),
    "ECG": "ecg",
    "EMG": "emg",
    "TRIG": "trigger",
}


@dataclass(frozen=True)
class Placing:
    subject: str
    label: str = ""
    group: str = ""
    answers: Mapping[str, str] = field(default_factory=dict)


def place(path: Path, folder: str = "") -> Placing:
    """From the file's name, else its `folder`; never its header, which may name the patient."""
    if _is_bonn(path):
        # The set has no patient ids, so its five parts are labels of one subject.
        return Placing("Bonn", _BONN_SETS[path.name[0].upper()], answers={"rate": _BONN_RATE})
    if bids := _BIDS_NAME.fullmatch(path.name):
        rows = [row for up in list(path.parents)[:4] for row in _table(up / "participants.tsv")]
        groups = [r.get("group", "") for r in rows if r.get("participant_id") == bids["subject"]]
        return Placing(bids["subject"], group=groups[0] if groups else "")
    prefix = _SUBJECT_PREFIX.match(path.name)
    return Placing(prefix[0] if prefix else folder or path.stem)


def _is_bonn(path: Path) -> bool:
    try:
        small = _BONN_NAME.fullmatch(path.name) and path.stat().st_size < 10 * _BONN_SAMPLES
        return bool(small) and len(path.read_bytes().split()) == _BONN_SAMPLES
    except OSError:
        return False


def bids_corrections(path: Path, entry: Entry) -> dict[str, Any]:
    """The start, the channels' kinds and the bad channels that BIDS side files give."""
    if not (bids := _BIDS_NAME.fullmatch(path.name)):
        return {}
    found: dict[str, Any] = {}
    for scans in path.parent.parent.glob("*_scans.tsv"):
        for row in _table(scans):
            if row.get("filename", "").endswith(f"/{path.name}"):
                with contextlib.suppress(ValueError):  # left empty, or not a time
                    start = datetime.fromisoformat(row.get("acq_time", ""))
                    found["start"] = start.replace(tzinfo=None).isoformat()
    rows = {row.get("name"): row for row in _table(path.with_name(f"{bids['stem']}_channels.tsv"))}
    described = [(n, rows[c.label]) for n, c in enumerate(entry.header.channels) if c.label in rows]
    # Converters call every channel EEG by default, so that alone does not overrule a label.
    kinds = [
        (n, _BIDS_KINDS.get(r["type"].upper(), "other")) for n, r in described if r.get("type")
    ]
    stated = [(n, k) for n, k in kinds if k != "eeg" or entry.header.channels[n].kind == "other"]
    if stated := [(n, kind) for n, kind in stated if kind != entry.header.channels[n].kind]:
        found["kinds"] = tuple(stated)
    if bad := tuple(n for n, row in described if row.get("status", "").lower() == "bad"):
        found["bad"] = bad
    return found


def _table(path: Path) -> list[dict[str, str]]:
    """The rows of a BIDS table, with "n/a" left empty. A missing or broken one has none."""
    try:
        rows = csv.DictReader(io.StringIO(decode(path.read_bytes())[0]), delimiter="\t", restval="")
        return [{k: v.strip() for k, v in row.items() if k and v != "n/a"} for row in rows]
    except (OSError, UnicodeError, csv.Error):
        return []
