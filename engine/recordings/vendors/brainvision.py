"""BrainVision recordings: a .vhdr header, samples in .eeg and markers in .vmrk."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ...errors import InputError
from ..arrays.text import MAX_TEXT_BYTES
from ..edf.header import EXPORT_AGAIN
from ..header import Annotation
from ..limits import check_rate, check_shape, too_large
from ..mne_calls import opening
from ..recording import Recording
from ..units import microvolts_per
from .parts import Sections, fields, named_part, sections
from .raw import CUT, Contents, assemble, described, split, staged, unsupported

_SAMPLE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}
# MNE passes over these keys, so any other value would be misread.
_ASSUMED = {
    "DataType": "TIMEDOMAIN",
    "UseBigEndianOrder": "NO",
    "DataOffset": "0",
    "ChannelOffset": "0",
    "SegmentHeaderSize": "0",
    "TrailerSize": "0",
    "SkipColumns": "0",
}


def read_brainvision(path: Path, name: str) -> Recording:
    header, messages = sections(path), list[str]()
    common = fields(header, "common infos")
    if not common:
        raise InputError(f"{name} is not a BrainVision header. {EXPORT_AGAIN}")
    settings = common | fields(header, "binary infos") | fields(header, "ascii infos")
    for key, value in _ASSUMED.items():
        if settings.get(key.lower(), value).upper() != value:
            raise unsupported(name, f"sets {key} to something other than {value}")
    data = named_part(path, header, "datafile", name, messages)
    markers = {}
    if common.get("markerfile"):
        markers = sections(named_part(path, header, "markerfile", name, messages))

    with opening(name, "BrainVision") as mne:
        n_channels, sfreq = int(common["numberofchannels"]), 1e6 / float(common["samplinginterval"])
        check_shape(name, n_channels, data.stat().st_size)
        check_rate(name, sfreq)
        labels, units, gains = _channels(header, n_channels, name)
        whole_numbers = _check_size(settings, data, n_channels, name, messages)
        with staged({"r.vhdr": _plain_header(settings, n_channels)}) as folder:
            in_place = {"data_fname": data.absolute()}
            raw = mne.io.read_raw_brainvision(folder / "r.vhdr", overrides=in_place)

        marks, dates = _markers(markers, sfreq)
        start = dates.get(0)
        origin = next(filter(None, dates.values()), datetime.min)
        onsets = {
            at: (date - origin).total_seconds() if date else None for at, date in dates.items()
        }
        if any(mark.onset > raw.n_times / sfreq for mark in marks) and CUT not in messages:
            messages.append("Some markers lie after the last sample: the data file may be cut.")
        steps = gains if whole_numbers else [0.0] * n_channels
        # A blank unit means µV here, so any unit that is no voltage belongs to a sensor.
        channels = tuple(
            replace(each, kind="other") if each.kind == "eeg" and not each.in_microvolts else each
            for each in described(labels, units, sfreq, steps)
        )
        runs = split(int(raw.n_times), onsets)
        return assemble(
            Contents("BrainVision", raw, channels, gains, runs, marks, start, None, messages), name
        )


def _channels(header: Sections, n: int, name: str) -> tuple[list[str], list[str], list[float]]:
    entries = fields(header, "channel infos")
    if set(entries) != {f"ch{number + 1}" for number in range(n)}:
        raise InputError(f"{name} declares {n} channels but describes others. {EXPORT_AGAIN}")
    labels, units, gains = [], [], []
    for number in range(n):
        label, _, resolution, unit, *_ = [*entries[f"ch{number + 1}"].split(","), "", "", ""]
        labels.append(label.replace(r"\1", ","))
        units.append(unit.strip() or "µV")
        gains.append(float(resolution or 1) * (microvolts_per(units[-1]) or 1.0))
    return labels, units, gains


def _check_size(
    settings: dict[str, str], data: Path, n_channels: int, name: str, messages: list[str]
) -> bool:
    """Report a cut data file, and tell whether its samples are whole numbers."""
    size = data.stat().st_size
    if settings["dataformat"].upper() != "BINARY":
        if size > MAX_TEXT_BYTES:
            raise too_large(name, MAX_TEXT_BYTES, "Export it with binary samples.")
        return False
    kind = settings["binaryformat"].upper()
    if kind not in _SAMPLE_BYTES:
        raise unsupported(name, "stores its samples in a rare binary format")
    n_times, spare = divmod(size, n_channels * _SAMPLE_BYTES[kind])
    check_shape(name, n_channels, n_times)
    declared = int(settings.get("datapoints") or 0) or n_times
    if settings["dataorientation"].upper() == "VECTORIZED" and (spare or declared != n_times):
        raise InputError(
            f"{name} stores one channel after another, and {data.name} has not the size that "
            "goes with its header, so the channels cannot be told apart. Copy it again."
        )
    if spare or declared > n_times:
        messages.append(CUT)
    return kind.startswith("INT")


def _plain_header(settings: dict[str, str], n_channels: int) -> str:
    """A header under which MNE gives values as stored, for it knows few spellings of units."""
    common = ("dataformat", "dataorientation", "numberofchannels", "samplinginterval")
    return "\n".join(
        [
            "Brain Vision Data Exchange Header File Version 1.0",
            "[Common Infos]",
            "DataFile=r.eeg",
            "MarkerFile=",
            *(f"{key}={settings[key].upper()}" for key in common),
            "[Binary Infos]",
            f"BinaryFormat={settings.get('binaryformat', '').upper()}",
            "[ASCII Infos]",
            f"DecimalSymbol={settings.get('decimalsymbol', '.')}",
            f"SkipLines={min(int(settings.get('skiplines', 0)), 10**6)}",
            "[Channel Infos]",
            *(f"Ch{number}={number},,1,V" for number in range(1, n_channels + 1)),
        ]
    )


def _markers(
    markers: Sections, sfreq: float
) -> tuple[list[Annotation], dict[int, datetime | None]]:
    """The annotations, and by its first sample the date of each segment, which MNE drops."""
    marks, dates = [], {}
    for line in markers.get("marker infos", ()):
        kind, text, position, size, _, date, *_ = [*line.partition("=")[2].split(","), *[""] * 5]
        first = int(position) - 1 if position.strip().isdecimal() else None
        if kind == "New Segment" and first is not None:
            dates[max(first, 0)] = _date(date.strip())
        else:
            onset = float("nan") if first is None else first / sfreq
            length = int(size) / sfreq if size.strip().isdecimal() else 0.0
            marks.append(Annotation(onset, length, f"{kind}/{text}".replace(r"\1", ",")))
    return marks, dates


def _date(text: str) -> datetime | None:
    try:
        return datetime.strptime(text, "%Y%m%d%H%M%S%f") if re.fullmatch(r"\d{20}", text) else None
    except ValueError:  # all zeros, for unknown
        return None
