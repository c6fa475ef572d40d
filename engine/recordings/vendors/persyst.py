"""Persyst recordings: a .lay header and samples in .dat."""

import re
from contextlib import suppress
from datetime import datetime, time
from pathlib import Path

from ...errors import InputError
from ..edf.header import EXPORT_AGAIN
from ..header import Annotation
from ..limits import check_rate, check_shape
from ..mne_calls import opening
from ..recording import Recording
from .parts import Sections, fields, named_part, sections
from .raw import CUT, Contents, assemble, described, split, unsupported
from .records import stored_records

_SAMPLE_BYTES = {"0": 2, "7": 4}
_DATES = ("%m/%d/%Y", "%Y.%m.%d", "%Y/%m/%d", "%Y-%m-%d", "%d-%m-%Y")
_DAY_S = 86_400
# Samples are stamped now and then by the computer's clock, which drifts from the amplifier's.
_JITTER_S, _DRIFT = 0.05, 2e-4


def read_persyst(path: Path, name: str) -> Recording:
    header, messages = sections(path), list[str]()
    info = fields(header, "fileinfo")
    if not info:
        raise InputError(f"{name} is not a Persyst layout file. {EXPORT_AGAIN}")
    if (
        info.get("filetype", "interleaved").lower() != "interleaved"
        or info.get("headerlength", "0") != "0"
        or info.get("datatype") not in _SAMPLE_BYTES
    ):
        raise unsupported(name, "points to samples that are not plain interleaved integers")
    data = named_part(path, header, "file", name, messages)

    with opening(name, "Persyst") as mne:
        n, sfreq = int(info["waveformcount"]), float(info["samplingrate"])
        n_times, spare = divmod(data.stat().st_size, n * _SAMPLE_BYTES[info["datatype"]])
        check_shape(name, n, n_times)
        check_rate(name, sfreq)
        raw = stored_records(mne, data, f"i{_SAMPLE_BYTES[info['datatype']]}", [0] * n, n_times)

        step, marks = float(info["calibration"]), _comments(header)
        if spare:
            messages.append(CUT)
        elif any(mark.onset > n_times / sfreq for mark in marks):
            messages.append("Some comments lie after the last sample: the data file may be cut.")
        channels = described(_labels(header, n, name), ["µV"] * n, sfreq, [step] * n)
        runs = split(n_times, _onsets(header, sfreq))
        start, clock = _start(fields(header, "patient"))
        gains = [step] * n
        return assemble(
            Contents("Persyst", raw, channels, gains, runs, marks, start, clock, messages), name
        )


def _labels(header: Sections, n: int, name: str) -> list[str]:
    """By the number that the map gives each, where MNE goes by the order of the lines."""
    pairs = [line.rpartition("=") for line in header.get("channelmap", ())]
    numbered = sorted((int(number), label.strip()) for label, _, number in pairs)
    if [number for number, _ in numbered] != list(range(1, n + 1)):
        raise InputError(f"{name} does not name each of its {n} channels once. {EXPORT_AGAIN}")
    return [label for _, label in numbered]


def _comments(header: Sections) -> list[Annotation]:
    marks = []
    for line in header.get("comments", ()):
        try:
            onset, length, _, _, text = line.split(",", 4)
            marks.append(Annotation(float(onset), float(length), text))
        except ValueError:
            marks.append(Annotation(float("nan"), 0.0, ""))
    return marks


def _onsets(header: Sections, sfreq: float) -> dict[int, float | None]:
    """The stamped samples at which the clock jumps. It counts seconds from midnight."""
    stamps = sorted((int(at), float(s)) for at, s in fields(header, "sampletimes").items())
    onsets: dict[int, float | None] = {}
    days = 0
    for index, (at, seconds) in enumerate(stamps):
        if index == 0:
            onsets[0] = seconds - at / sfreq
            continue
        recorded = (at - stamps[index - 1][0]) / sfreq
        jump = seconds - stamps[index - 1][1] - recorded
        if jump < -_DAY_S / 2:
            passed = round(-jump / _DAY_S)
            days, jump = days + passed, jump + passed * _DAY_S
        if abs(jump) > _JITTER_S + _DRIFT * recorded:
            onsets[at] = seconds + days * _DAY_S
    return onsets


def _start(patient: dict[str, str]) -> tuple[datetime | None, time | None]:
    spelled = re.sub(r"^(\d+)\.(\d+)\.", r"\1:\2:", patient.get("testtime", ""))
    try:
        hours, rest = spelled.split(":", 1)
        clock = time.fromisoformat(f"{hours:0>2}:{rest}").replace(tzinfo=None)
    except ValueError:
        return None, None
    for spelling in _DATES:
        with suppress(ValueError):
            day = datetime.strptime(patient.get("testdate", ""), spelling)
            return datetime.combine(day, clock), clock
    return None, clock
