"""GDF recordings, versions 1 and 2 (Schlögl 2006, arXiv:cs/0608052)."""

import math
import re
import struct
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..header import Annotation, Channel
from ..limits import check_rate, check_shape
from ..mne_calls import opening
from ..recording import Recording
from ..units import microvolts_per
from .raw import CUT, EVENTS_LOST, Contents, assemble, described, field_text, split, unsupported
from .records import stored_records

SUFFIXES = (".gdf",)

_BLOCK = 256
_SAMPLE_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 16: "f4", 17: "f8"}
_VOLTS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}  # the codes of ISO 11073
_END, _NEW_SEGMENT = 0x8000, 0x7FFE
_STAGES = {0x410 + n: f"Sleep stage {stage}" for n, stage in enumerate("W1234R")}
# Each field stands for all channels before the next begins.
_FIELDS_1 = (
    "label S16, sensor S80, unit S8, low <f8, high <f8, least <i8, most <i8, filters S80, "
    "per_record <u4, type <u4"
)
_FIELDS_2 = (
    "label S16, sensor S80, unit S6, unit_code <u2, low <f8, high <f8, least <f8, most <f8, "
    "filters S68, lowpass <f4, highpass <f4, notch <f4, per_record <u4, type <u4"
)


class _Fixed(NamedTuple):
    version: float
    n_bytes: int  # of the whole header
    n_records: int  # negative if the recording was never closed
    record_s: float
    n_channels: int
    start: datetime | None


def recognises(head: bytes) -> bool:
    return re.match(rb"GDF \d\.\d", head) is not None


def read_gdf(path: Path, name: str) -> Recording:
    with opening(name, "GDF") as mne, path.open("rb") as file:
        fixed, size = _fixed(file.read(_BLOCK)), path.stat().st_size
        n = fixed.n_channels
        check_shape(name, n, size - fixed.n_bytes)
        if fixed.n_bytes < _BLOCK * (n + 1):
            raise ValueError("The header is too short for its channels.")
        signals = _signals(file.read(_BLOCK * n), n, fixed.version)
        texts = _event_texts(file.read(min(fixed.n_bytes - file.tell(), 2**24)))
        if len(set(signals["per_record"])) > 1:
            raise unsupported(name, "is a GDF file with channels at several rates")
        if len(set(signals["type"])) > 1 or signals["type"][0] not in _SAMPLE_TYPES:
            raise unsupported(name, "is a GDF file with samples of a rare type, or of several")
        per_record, kind = signals["per_record"][0], _SAMPLE_TYPES[signals["type"][0]]
        sfreq = round(per_record / fixed.record_s, 9)
        check_rate(name, sfreq)
        record_bytes = n * per_record * np.dtype(kind).itemsize
        present = (size - fixed.n_bytes) // record_bytes
        n_records = present if fixed.n_records < 0 else min(fixed.n_records, present)
        check_shape(name, n, n_records)

        channels, gains, zeros = _calibrated(signals, sfreq, whole_numbers=kind[0] != "f")
        raw = stored_records(
            mne, path, kind, zeros, n_records, per_record=per_record, offset=fixed.n_bytes
        )
        contents = Contents("GDF", raw, channels, gains, [], start=fixed.start)
        breaks: list[float] = []
        if present < fixed.n_records:
            contents.messages += [CUT, EVENTS_LOST]
        elif fixed.n_records >= 0:
            file.seek(fixed.n_bytes + n_records * record_bytes)
            try:
                events = _events(file, fixed.version, sfreq, size)
            except (ValueError, struct.error):
                contents.messages.append(EVENTS_LOST)
            else:
                breaks = [event.onset for event in events if event.code == _NEW_SEGMENT]
                contents.marks = _marks(events, texts, channels)
        onsets: dict[int, float | None] = {round(at * sfreq): None for at in breaks}
        contents.runs = split(n_records * per_record, onsets)
        return assemble(contents, name)


def _fixed(head: bytes) -> _Fixed:
    version, start = float(head[4:8]), None
    n_records, seconds, divisor = struct.unpack_from("<qII", head, 236)
    record_s = struct.unpack_from("<d", head, 244)[0] if version >= 2.21 else seconds / divisor
    if version < 1.9:
        with suppress(ValueError):
            start = datetime.strptime(head[168:184].decode().strip(" \0"), "%Y%m%d%H%M%S%f")
        with suppress(ValueError):  # without the hundredths
            if not head[182:184].strip(b" \0"):
                start = datetime.strptime(head[168:182].decode(), "%Y%m%d%H%M%S")
        n_bytes, n = struct.unpack_from("<q", head, 184)[0], struct.unpack_from("<I", head, 252)[0]
        return _Fixed(version, n_bytes, n_records, record_s, n, start)
    days, blocks, n = struct.unpack_from("<Q8xH66xH", head, 168)
    with suppress(OverflowError):  # as for 0, which means unknown
        # MATLAB's count of days, in steps of 20 µs.
        start = datetime.min + timedelta(milliseconds=round((days / 2**32 - 367) * 86_400_000))
    return _Fixed(version, blocks * _BLOCK, n_records, record_s, n, start)


def _signals(header: bytes, n: int, version: float) -> dict[str, list[Any]]:
    fields = map(str.split, (_FIELDS_1 if version < 1.9 else _FIELDS_2).split(", "))
    layout = np.dtype([(key, kind, (n,)) for key, kind in fields])
    values = np.frombuffer(header, layout, count=1)[0]
    return {key: values[key].tolist() for key in layout.names or ()}


def _calibrated(
    signals: dict[str, list[Any]], sfreq: float, *, whole_numbers: bool
) -> tuple[list[Channel], list[float], list[float]]:
    """The channels, and for each the gain and the stored value that means zero."""
    labels = [field_text(label) for label in signals["label"]]
    codes = signals.get("unit_code", [0] * len(labels))
    units = [_VOLTS.get(c) or field_text(u) for c, u in zip(codes, signals["unit"], strict=True)]
    gains, zeros = [], []
    for unit, low, high, least, most in zip(
        units, *(signals[key] for key in ("low", "high", "least", "most")), strict=True
    ):
        as_stored = (low, high) == (least, most)  # such ranges may be too wide to subtract
        gain = 1.0 if as_stored else (high - low) / (most - least)
        zeros.append(0.0 if as_stored else least - low / gain)
        gains.append(gain * (microvolts_per(unit) or 1.0))
    channels = described(labels, units, sfreq, gains if whole_numbers else [0.0] * len(gains))
    for index, lowpass in enumerate(signals.get("lowpass", ())):
        if 0 < lowpass < sfreq / 2:
            channels[index] = replace(channels[index], lowpass=lowpass)
    return channels, gains, zeros


def _event_texts(tags: bytes) -> dict[int, str]:
    """The header's third part is a list of tags. Tag 1 words the event codes from 1 on."""
    at = 0
    while at + 4 <= len(tags) and tags[at]:
        end = at + 4 + int.from_bytes(tags[at + 1 : at + 4], "little")
        if tags[at] == 1:
            words = tags[at + 4 : end].removeprefix(b"\0").split(b"\0")[:255]
            return {code: field_text(word) for code, word in enumerate(words, 1) if word}
        at = end
    return {}


class _Event(NamedTuple):
    onset: float
    code: int
    channel: int  # from 1; 0 is all
    duration: float


def _events(file: BinaryIO, version: float, sfreq: float, size: int) -> list[_Event]:
    if not (head := file.read(8)):
        return []
    mode, three_bytes = head[0], int.from_bytes(head[1:4], "little")
    if version < 1.94:
        rate, n = float(three_bytes), struct.unpack("<I", head[4:])[0]
    else:
        rate, n = struct.unpack("<f", head[4:])[0], three_bytes
    if n and (mode not in (1, 3, 5, 7) or 6 * n > size):
        raise ValueError("This is no table of events.")
    rate = rate if 0 < rate < math.inf else sfreq

    def column(width: int) -> list[int]:
        values: list[int] = np.frombuffer(file.read(n * width), f"<u{width}", n).tolist()
        return values

    positions, codes = column(4), column(2)
    channels, lengths = (column(2), column(4)) if mode & 2 else ([0] * n, [0] * n)
    return [
        _Event(max(position - 1, 0) / rate, code, channel, length / rate)
        for position, code, channel, length in zip(positions, codes, channels, lengths, strict=True)
    ]


def _marks(events: list[_Event], texts: dict[int, str], on: list[Channel]) -> list[Annotation]:
    """An event may be ended by another, whose code has the highest bit set."""
    marks: list[Annotation] = []
    unended: dict[int, int] = {}
    for onset, code, channel, duration in sorted(events):
        if code & _END and (index := unended.pop(code - _END, None)) is not None:
            marks[index] = replace(marks[index], duration=onset - marks[index].onset)
        elif code != _NEW_SEGMENT:
            if not duration:
                unended[code] = len(marks)
            text = texts.get(code) or _STAGES.get(code) or str(code)
            labels = (on[channel - 1].label,) if 0 < channel <= len(on) else ()
            marks.append(Annotation(onset, duration, text, labels))
    return marks
