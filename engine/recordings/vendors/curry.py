"""Curry recordings: .cdt with .cdt.dpa or .cdt.dpo, or the older .dat with .dap and .rs3."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ..arrays.text import MAX_TEXT_BYTES
from ..edf.header import EXPORT_AGAIN
from ..header import Annotation, Channel
from ..limits import check_rate, check_shape, too_large
from ..mne_calls import opening
from ..recording import Recording
from ..units import microvolts_per
from .parts import CURRY_EVENTS, Sections, fields, header_text, missing, sibling
from .raw import BEYOND, CUT, Contents, Run, assemble, described, epoched, unsupported
from .records import stored_records

_COMPRESSED = "{2912E8D8-F5C8-4E25-A8E7-A1385967DA09}"
_BLOCK = re.compile(r"(\w+) START(_LIST)?\b")
_START = ("year", "month", "day", "hour", "min", "sec")


def read_curry(path: Path, name: str) -> Recording:
    is_old = path.suffix.lower() == ".dap"
    data = _part(path, name, ".dat") if is_old else path
    header = _blocks(path if is_old else _part(path, name, ".cdt.dpa", ".cdt.dpo"))
    if is_old:
        header = _blocks(_part(path, name, ".rs3")) | header
    settings = _settings(header, "data_parameters")
    if not settings:
        raise InputError(f"{name} has no Curry header. {EXPORT_AGAIN}")
    if settings.get("dataguid", "").upper() == _COMPRESSED:
        raise InputError(f"{name} is in Curry's compressed format. Save it in Curry as raw float.")

    with opening(name, "Curry") as mne:
        if (n_trials := int(settings.get("numtrials", 1))) > 1:
            raise epoched(name, n_trials)
        if settings.get("frequencydomain", "0") != "0":
            raise unsupported(name, "holds spectra")
        n, interval = int(settings["numchannels"]), float(settings.get("sampletimeusec", 0))
        sfreq = float(settings.get("samplefreqhz", 0)) or 1e6 / interval
        if interval and abs(sfreq * interval / 1e6 - 1) > 1e-3:
            raise InputError(f"{name} states two different sampling rates. {EXPORT_AGAIN}")
        check_shape(name, n, data.stat().st_size)
        check_rate(name, sfreq)
        channels, messages = _channels(header, n, sfreq, name), list[str]()
        raw, n_times = _samples(mne, data, settings, name, messages)
        gains = [microvolts_per(channel.unit) or 1.0 for channel in channels]
        events = next(filter(None, (sibling(path, ending) for ending in CURRY_EVENTS)), None)
        marks = _events(_blocks(events), sfreq) if events else []
        runs, start = [Run(0, n_times)], _start(settings)
        return assemble(
            Contents("Curry", raw, channels, gains, runs, marks, start, None, messages), name
        )


def _part(path: Path, name: str, *endings: str) -> Path:
    if found := next(filter(None, (sibling(path, ending) for ending in endings)), None):
        return found
    raise missing(name, path.stem + endings[0])


def _blocks(path: Path) -> Sections:
    """The lines from NAME START to NAME END by name, and those of a list under "name list"."""
    found: Sections = {}
    lines: list[str] = []
    end = None
    for line in map(str.strip, re.split(r"\r\n|\r|\n", header_text(path))):
        if end is None and (start := _BLOCK.match(line)):
            lines = found.setdefault(start[1].lower() + (" list" if start[2] else ""), [])
            end = f"{start[1]} END"
        elif end and line.startswith(end):
            end = None
        elif end:
            lines.append(line)
    return found


def _settings(header: Sections, block: str) -> dict[str, str]:
    """Curry 6 writes NUM_SAMPLES where later versions write NumSamples."""
    return {key.replace("_", ""): value for key, value in fields(header, block).items()}


def _channels(header: Sections, n: int, sfreq: float, name: str) -> list[Channel]:
    """They are described in groups. A group may say where in the file each stands, or 0."""
    listed: list[tuple[int, str, str, bool]] = []
    for block in header:
        if not block.startswith("device_parameters"):
            continue
        group, device = block.removeprefix("device_parameters"), _settings(header, block)
        if float(device.get("commonscale", 1)) != 1 or float(device.get("commonoffset", 0)):
            raise unsupported(name, "has samples with a scale or an offset of their own")
        labels = header.get(f"labels{group} list", [])
        following = range(len(listed) + 1, len(listed) + 1 + len(labels))
        places = map(int, header.get(f"chan_in_file{group} list") or following)
        is_eeg = not group.startswith(("_others", "_mag"))
        unit = device.get("dataunit", "")
        listed += [(at, label, unit, is_eeg) for at, label in zip(places, labels, strict=True)]
    stored = sorted(each for each in listed if each[0])
    if len({each[0] for each in stored}) != n or len(stored) != n:
        raise InputError(f"{name} does not name each of its {n} channels once. {EXPORT_AGAIN}")
    _, labels_stored, units, of_eeg = zip(*stored, strict=True)
    return [
        replace(channel, kind="other") if channel.kind == "eeg" and not is_eeg else channel
        for channel, is_eeg in zip(
            described(labels_stored, units, sfreq, [0.0] * n), of_eeg, strict=True
        )
    ]


def _samples(
    mne: Any, data: Path, settings: dict[str, str], name: str, messages: list[str]
) -> tuple[Any, int]:
    n, declared = int(settings["numchannels"]), int(settings.get("numsamples", -1))
    order, kind = settings.get("databyteorder", "INTEL"), settings.get("dataformat", "FLOAT")
    by_channel, size = settings.get("datasamporder") == "CHAN", data.stat().st_size
    if "ASCII" in (order, kind):
        if size > MAX_TEXT_BYTES:
            raise too_large(name, MAX_TEXT_BYTES, "Save it in Curry as raw float.")
        values = np.loadtxt(data, ndmin=2, encoding="latin-1")
        values = values if by_channel else values.T
        raw, present = mne.io.RawArray(values, mne.create_info(n, 1.0)), values.shape[1]
    else:
        if order != "INTEL" or not (kind == "FLOAT" or kind.isdecimal()):
            raise unsupported(name, "stores its samples in a rare binary format")
        present = size // (4 * n)
        check_shape(name, n, present)
        # Only the size vouches for a format that is given as a number.
        if (by_channel and declared != present) or abs(present - declared / 2) < 1 < declared:
            raise InputError(
                f"{data.name} has not the size that goes with its header. Copy it again, "
                "or save it in Curry as raw float."
            )
        n_records, per_record = (1, present) if by_channel else (present, 1)
        raw = stored_records(mne, data, "f4", [0.0] * n, n_records, per_record=per_record)
    if 0 < declared != present:
        messages.append(CUT if present < declared else BEYOND)
    return raw, min(present, declared) if declared > 0 else present


def _events(blocks: Sections, sfreq: float) -> list[Annotation]:
    """A row gives an event's sample, its type in the third column, its ends in the fifth on."""
    remarks, marks = blocks.get("remark_list list", []), []
    for index, row in enumerate(filter(None, blocks.get("number_list list", []))):
        at, _, kind, _, first, last = map(int, row.split()[:6])
        text = remarks[index] if index < len(remarks) else ""
        onset, length = (first, last - first) if last > first else (at, 0)
        marks.append(Annotation(onset / sfreq, length / sfreq, text or str(kind)))
    return marks


def _start(settings: dict[str, str]) -> datetime | None:
    try:
        year, month, day, hour, minute, second = (int(settings[f"start{key}"]) for key in _START)
        fraction = timedelta(milliseconds=int(settings.get("startmillisec", 0)))
        return datetime(year, month, day, hour, minute, second) + fraction
    except (KeyError, ValueError):  # zeros, for unknown
        return None
