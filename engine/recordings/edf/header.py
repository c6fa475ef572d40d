"""The header of an EDF or BDF file (Kemp et al. 1992; Kemp and Olivan 2003), and its repairs.

The patient field is never decoded. No message quotes the text of the first 256 bytes either,
because an overlong name spills into the fields that follow it.
"""

import math
import os
import re
from dataclasses import dataclass
from fractions import Fraction
from io import FileIO

from ...errors import InputError
from ...wording import count, duration

MAX_SIGNALS = 4_096
MAX_RATE_HZ = 1_000_000
MAX_SPAN_S = 366 * 86_400

BLOCK = 256  # bytes of header for the file, and again for each signal
EXPORT_AGAIN = "Export it again from the recording system."

_BDF_MARK = b"\xffBIOSEMI"
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "prefilter": 80,
    "n_samples": 8,
}
_RANGES = ("physical_min", "physical_max", "digital_min", "digital_max")
_NUMBER = re.compile(r"[+-]? *([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]{1,2})?", re.IGNORECASE)
_ANNOTATIONS = re.compile(r"[EB]DF[ _]Annotations?", re.IGNORECASE)


@dataclass(frozen=True)
class Signal:
    label: str
    unit: str
    physical: tuple[float, float]  # NaN where the header holds no number
    digital: tuple[float, float]
    prefilter: str
    n_samples: int  # in each record
    position: int  # samples before it in the record

    @property
    def holds_annotations(self) -> bool:
        return _ANNOTATIONS.fullmatch(self.label) is not None


@dataclass(frozen=True)
class Layout:
    """Where things are in the file, and what its header says of them."""

    format: str
    signals: tuple[Signal, ...]
    sample_bytes: int
    header_bytes: int
    record_bytes: int
    record_s: Fraction  # exact, so that 7 samples in 0.07 s are 100 Hz
    n_records: int  # whole ones that are present
    n_declared: int | None

    def rate_hz(self, signal: Signal) -> float:
        return float(signal.n_samples / self.record_s)

    def seconds(self, n_records: int) -> float:
        return float(n_records * self.record_s)


def recognises(head: bytes) -> bool:
    """Whether a file's first bytes are those of EDF or BDF."""
    return head[:8] == _BDF_MARK or head[:8].strip(b" \0") == b"0"


def western(raw: bytes) -> str:
    """Text that is not UTF-8, in the encoding most likely to have been meant."""
    try:
        return raw.decode("cp1252")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def read_layout(file: FileIO, name: str, messages: list[str]) -> Layout:
    """Parse the header and square it with the file's size. Repairs are added to `messages`."""
    file.seek(0)
    head = _header_bytes(file, BLOCK, name)
    n_signals = _integer(head[252:256])
    if n_signals is None or n_signals < 1:
        raise InputError(f"{name} has a damaged header, with no number of signals. {EXPORT_AGAIN}")
    if n_signals > MAX_SIGNALS:
        raise InputError(
            f"{name} has {count(n_signals, 'signal')}, and at most {MAX_SIGNALS:,} can be read. "
            "Export fewer channels."
        )
    fields = _signal_fields(_header_bytes(file, BLOCK * n_signals, name), n_signals)
    signals = _signals(fields, name)
    if b"," in head[244:252] + b"".join(each[key] for each in fields for key in _RANGES):
        messages.append("Numbers in the header have commas, which were read as decimal points.")

    size = os.fstat(file.fileno()).st_size
    n_declared = _integer(head[236:244])
    n_declared = n_declared if n_declared and n_declared > 0 else None
    record_samples = sum(signal.n_samples for signal in signals)
    header_bytes = BLOCK * (n_signals + 1)

    sample_bytes = 3 if head[:8] == _BDF_MARK else 2
    if (
        sample_bytes == 2
        and size - header_bytes == 3 * record_samples * (n_declared or 0)
        and any(signal.digital[1] > 2**16 for signal in signals)
    ):
        sample_bytes = 3
        messages.append("The header says EDF, but the samples have 24 bits and were read as BDF.")
    record_bytes = sample_bytes * record_samples

    stated_bytes = _integer(head[184:192]) or 0
    if stated_bytes > header_bytes and size - stated_bytes == record_bytes * (n_declared or -1):
        messages.append(
            f"The header ends in {count(stated_bytes - header_bytes, 'extra byte')}, "
            "which the format does not allow; they were skipped."
        )
        header_bytes = stated_bytes
    elif stated_bytes != header_bytes:
        messages.append("The header misstates its own size, which was worked out from its signals.")

    if record_bytes == 0 or size - header_bytes < record_bytes:
        raise InputError(
            f"{name} has a header but no data, not even one whole record. Copy or export it again."
        )
    n_records, spare_bytes = divmod(size - header_bytes, record_bytes)
    continuity = re.match(rb"[EB]DF(\+[CD])", head[192:236].lstrip().upper())
    layout = Layout(
        format=("BDF" if sample_bytes == 3 else "EDF")
        + (continuity[1].decode() if continuity else ""),
        signals=signals,
        sample_bytes=sample_bytes,
        header_bytes=header_bytes,
        record_bytes=record_bytes,
        record_s=_record_seconds(head[244:252], signals, name),
        n_records=n_records,
        n_declared=n_declared,
    )
    messages.extend(_size_messages(layout, spare_bytes))
    return layout


def _header_bytes(file: FileIO, n_bytes: int, name: str) -> bytes:
    raw = b""
    while len(raw) < n_bytes:
        if not (more := file.read(n_bytes - len(raw))):
            raise InputError(f"{name} ends inside its header. Copy or export it again.")
        raw += more
    return raw


def _signal_fields(raw: bytes, n_signals: int) -> list[dict[str, bytes]]:
    """The header stores all labels, then all transducers, and so on."""
    fields: list[dict[str, bytes]] = [{} for _ in range(n_signals)]
    at = 0
    for key, width in _SIGNAL_FIELDS.items():
        for each in fields:
            each[key] = raw[at : at + width]
            at += width
    return fields


def _signals(fields: list[dict[str, bytes]], name: str) -> tuple[Signal, ...]:
    signals = []
    position = 0
    for number, each in enumerate(fields, start=1):
        n_samples = _integer(each["n_samples"])
        if n_samples is None or n_samples < 0:
            raise InputError(
                f"{name} has a damaged header, with no number of samples for signal {number}. "
                + EXPORT_AGAIN
            )
        signals.append(
            Signal(
                label=_text(each["label"]),
                unit=_text(each["unit"]),
                physical=(_number(each["physical_min"]), _number(each["physical_max"])),
                digital=(_number(each["digital_min"]), _number(each["digital_max"])),
                prefilter=_text(each["prefilter"]),
                n_samples=n_samples,
                position=position,
            )
        )
        position += n_samples
    return tuple(signals)


def _record_seconds(field: bytes, signals: tuple[Signal, ...], name: str) -> Fraction:
    most = max((each.n_samples for each in signals if not each.holds_annotations), default=0)
    if most == 0:
        return Fraction(0)  # records that hold only annotations take no time
    seconds = _number(field)
    if not 0 < seconds <= MAX_SPAN_S or most / seconds > MAX_RATE_HZ:
        raise InputError(
            f"{name} gives its records no possible duration, so its sampling rate is unknown. "
            + EXPORT_AGAIN
        )
    return Fraction(str(seconds))


def _size_messages(layout: Layout, spare_bytes: int) -> list[str]:
    present, declared = layout.n_records, layout.n_declared
    if declared and declared > present:
        missing = duration(layout.seconds(declared - present))
        return [
            f"The file is cut short: it holds {present:,} of its {declared:,} records"
            f"{f', so the last {missing} are missing' if layout.record_s else ''}. "
            "Copy or export it again to get the rest."
        ]
    messages = []
    if declared != present:
        stated = f"counts {count(declared, 'record')}" if declared else "has no count of records"
        messages.append(
            f"The header {stated}, but the file has room for {present:,}, so its size was "
            "trusted. Check that the end of the recording looks right."
        )
    if spare_bytes:
        messages.append(
            f"The file ends in an incomplete record of {count(spare_bytes, 'byte')}, "
            "which was left out."
        )
    return messages


def _text(field: bytes) -> str:
    # What follows a NUL is whatever was in the writer's memory.
    raw = field.lstrip(b"\0").partition(b"\0")[0]
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = western(raw)
    return "".join(char if char.isprintable() else " " for char in text).strip()


def _number(field: bytes) -> float:
    text = _text(field).replace(",", ".")
    return float(text.replace(" ", "")) if _NUMBER.fullmatch(text) else math.nan


def _integer(field: bytes) -> int | None:
    number = _number(field)
    # In "1,000" the comma may as well group digits.
    return int(number) if number.is_integer() and b"," not in field else None
