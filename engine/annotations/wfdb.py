"""CHB-MIT's binary .seizures files, which are WFDB annotations in MIT format (see annot(5))."""

import re
import struct
from collections.abc import Iterator

from ..errors import InputError
from . import names
from .model import LabelFile
from .owners import Matcher
from .rows import ids, label_file, make_row
from .source import Source

# WFDB's "[" and "]" stand for the start and end of a seizure here.
_START, _END = 32, 33
_NOTE, _SKIP, _AUX = 22, 59, 63
_RESOLUTION = re.compile(rb"\x00\x58.\xfc## time resolution: (\d{1,9}(?:\.\d{1,9})?)", re.DOTALL)


def recognises(source: Source) -> bool:
    if _RESOLUTION.match(source.data):
        return True
    return source.name.lower().endswith(".seizures") and b"\0" in source.data and not source.text


def read(source: Source) -> LabelFile:
    claimed = re.sub(r"(?i)\.seizures$", "", names.base(source.name))
    match = Matcher(source).owner(
        claimed=claimed if re.search(r"(?i)\.[eb]df$|^chb\d", claimed) else ""
    )
    stated = _RESOLUTION.match(source.data)
    channels = match.companion.header.channels if match.companion else ()
    rates = {float(stated[1])} if stated else {each.sfreq for each in channels}
    if len(rates) != 1 or not (sfreq := rates.pop()):
        raise InputError(
            f"{source.name} counts samples but states no rate. "
            "Add it with its recording, or use the subject's summary."
        )
    seizures: list[dict[int, int]] = []
    for code, sample in _annotations(source):
        if code in (_START, _END):
            if code == _START or not seizures or _END in seizures[-1]:
                seizures.append({})
            seizures[-1][code] = sample
        elif code not in (0, _NOTE):
            raise InputError(
                f"{source.name} holds WFDB annotations of type {code}, which mark no seizure. "
                "Use the subject's summary, or list the events in a sheet."
            )
    rows = []
    for n, edges in enumerate(seizures, 1):
        onset = edges[_START] / sfreq if _START in edges else None
        length = (edges[_END] - edges[_START]) / sfreq if len(edges) == 2 else None
        remark = "" if len(edges) == 2 else f"It has no {'start' if onset is None else 'end'}."
        written = " to ".join(f"sample {sample}" for sample in edges.values())
        rows.append(make_row(f"seizure {n}", written, match, onset, length, remark))
    return label_file(source, "CHB-MIT seizures", rows, reviewed=ids([match]))


def _annotations(source: Source) -> Iterator[tuple[int, int]]:
    """Each annotation's type and sample."""
    data, at, sample = source.data, 0, 0
    try:
        while word := struct.unpack_from("<H", data, at)[0]:
            code, value = divmod(word, 1024)
            at += 2
            source.check_length(at // 16)
            if code == _SKIP:
                high, low = struct.unpack_from("<hH", data, at)
                sample += high * 65536 + low
                at += 4
            elif code == _AUX:
                at += value + value % 2
            elif code < _SKIP:
                sample += value
                yield code, sample
        whole = not any(data[at:])
    except struct.error:
        whole = False
    if not whole:
        raise InputError(
            f"{source.name} is cut short or damaged, so seizures may be missing. "
            "Copy it again, or use the subject's summary."
        )
