"""Neuroscan's continuous recordings, .cnt, whose header does not say how wide a sample is."""

import struct
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...errors import Question
from ..header import Annotation
from ..limits import check_rate, check_shape
from ..mne_calls import opening
from ..recording import Recording
from .raw import BEYOND, CUT, EVENTS_LOST, Contents, Run, assemble, described, field_text
from .records import stored_records

SUFFIXES = (".cnt",)
ANSWER_KEYS = ("bits",)

_SETUP_BYTES = 900
# A channel's label, whether it is bad, its baseline, sensitivity and calibration.
_ELECTRODE = struct.Struct("<10s4xB32xh10xf8xf")
_EVENT_BYTES = {1: 8, 2: 19, 3: 19}
_LOOKED_AT = 2000  # samples of each channel
_SPANS = {0xC: "Rejected from here", 0xD: "Accepted from here"}


def recognises(head: bytes, path: Path) -> bool:
    """ANT's files have the same ending, and Neuroscan's epochs the same beginning."""
    return path.suffix.lower() in SUFFIXES and not head.startswith((b"RIFF", b"RF64"))


def read_neuroscan(path: Path, name: str, answers: Mapping[str, str]) -> Recording:
    with opening(name, "Neuroscan CNT") as mne, path.open("rb") as file:
        setup, size, messages = file.read(_SETUP_BYTES), path.stat().st_size, list[str]()
        n, sfreq = struct.unpack_from("<H4xH", setup, 370)
        declared, table, block_bytes = struct.unpack_from("<i18xI4xi", setup, 864)
        first = _SETUP_BYTES + n * _ELECTRODE.size
        if not setup.startswith(b"Version") and not first <= table <= size:
            raise ValueError("This is some other .cnt file.")
        check_shape(name, n, size - first)
        check_rate(name, sfreq)
        labels, bad, zeros, sensitivities, calibrations = zip(
            *_ELECTRODE.iter_unpack(file.read(n * _ELECTRODE.size)), strict=True
        )
        table += max(size - table, 0) // 2**32 * 2**32  # its four bytes overflow in a long file
        n_bytes = (table if first < table <= size else size) - first
        stated = {n * declared * width: width for width in (2, 4)}.get(table - first)
        width = _width(name, answers, stated, _apparent_width(file, first, n, n_bytes), messages)

        per_record = max(block_bytes // width, 1)
        n_records = n_bytes // (n * width * per_record)
        n_times = n_records * per_record
        check_shape(name, n, n_times)
        if table > size:
            messages.append(CUT)
        elif 0 < declared < n_times:
            n_times = declared
            messages.append(BEYOND)
        raw = stored_records(
            mne, path, f"i{width}", zeros, n_records, per_record=per_record, offset=first
        )
        gains = [a * b / 204.8 for a, b in zip(sensitivities, calibrations, strict=True)]
        channels = described([*map(field_text, labels)], ["µV"] * n, float(sfreq), gains)
        channels = [replace(c, bad=bool(b)) for c, b in zip(channels, bad, strict=True)]
        try:
            marks = _events(file, table, first, n * width, sfreq)
        except (KeyError, ValueError, struct.error):
            marks = []
            messages.append(EVENTS_LOST)
        start, clock = _start(field_text(setup[225:235]), field_text(setup[235:247]))
        runs = [Run(0, n_times)]
        return assemble(
            Contents("Neuroscan", raw, channels, gains, runs, marks, start, clock, messages), name
        )


def _apparent_width(file: BinaryIO, first: int, n: int, n_bytes: int) -> int | None:
    """The upper half of a 32-bit sample hardly moves, while two 16-bit samples move alike."""
    n_frames = n_bytes // (4 * n)
    if (n_read := min(n_frames, _LOOKED_AT)) < 2:
        return None
    file.seek(first + (n_frames - n_read) // 2 * 4 * n)
    halves = np.frombuffer(file.read(n_read * 4 * n), "<i2").reshape(n_read, n, 2).astype(float)
    # A change of sign alone moves the upper half by one.
    lower, upper = np.maximum(np.abs(np.diff(halves, axis=0)) - 1, 0).mean(axis=(0, 1))
    return 4 if upper < lower / 100 else 2 if upper > lower / 5 else None


def _width(
    name: str,
    answers: Mapping[str, str],
    stated: int | None,
    apparent: int | None,
    messages: list[str],
) -> int:
    """Bytes per sample. `stated` follows from the header's count, which is often wrong."""
    if (bits := answers.get("bits")) in ("16", "32"):
        return int(bits) // 8
    if stated and apparent in (stated, None):
        return stated
    if apparent and not stated:
        messages.append(
            f"The header does not tell whether samples have 16 or 32 bits. They look like "
            f"{8 * apparent}, and were read so. If the traces look wrong, "
            f"use --set bits={48 - 8 * apparent}."
        )
        return apparent
    raise Question(
        f"{name} does not tell whether its samples have 16 or 32 bits. SynAmps2 and NuAmps "
        "write 32, and older amplifiers 16. Which is it?",
        "bits",
        {"16": "16 bits", "32": "32 bits"},
    )


def _events(file: BinaryIO, table: int, first: int, frame: int, sfreq: int) -> list[Annotation]:
    file.seek(table)
    kind, n_bytes = struct.unpack("<BI4x", file.read(9))
    step = _EVENT_BYTES[kind]
    if len(data := file.read(min(n_bytes, 2**26))) != n_bytes:
        raise ValueError("The table is cut short.")
    marks = []
    for at in range(0, n_bytes, step):
        stimulus, key, pad, place = struct.unpack_from("<HBBI", data, at)
        sample = place if kind == 3 else (place - first) // frame
        if pad & 15:
            text = f"KeyPad Response {pad & 15}"
        else:
            text = f"Keyboard Response {key}" if key else _SPANS.get(pad >> 4, str(stimulus))
        marks.append(Annotation(max(sample - 1, 0) / sfreq, 0.0, text))
    return marks


def _start(day: str, hour: str) -> tuple[datetime | None, time | None]:
    """The date follows the recording computer's custom, so it counts only if it has one reading."""
    try:
        clock = datetime.strptime(hour, "%H:%M:%S").time()
    except ValueError:
        return None, None
    days = set()
    for spelling in ("%m/%d/%y", "%d/%m/%y", "%m/%d/%Y", "%d/%m/%Y"):
        with suppress(ValueError):
            days.add(datetime.strptime(day, spelling))
    return (datetime.combine(days.pop(), clock) if len(days) == 1 else None), clock
