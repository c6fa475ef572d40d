"""EGI's recordings: the simple binary .raw, and the .mff folder."""

import re
import struct
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError
from ..header import Annotation
from ..limits import check_rate, check_shape
from ..mne_calls import SKIP, opening
from ..recording import Recording
from .parts import MAX_HEADER_BYTES, missing, parts
from .raw import Contents, Run, assemble, contents_of, described, epoched, marks_of, unsupported

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

SUFFIXES = (".raw", ".egi")

# Version; date and time; milliseconds; rate, channels, gain, bits, range; samples; event codes.
_HEADER = struct.Struct(">i6hi5hih")
_SAMPLE_BYTES = {2: 2, 4: 4, 6: 8}  # by version; the odd ones hold segments
_MAX_SAMPLES = 2**28  # of each channel of an .mff, gaps included: MNE lists them all


def recognises(head: bytes, path: Path) -> bool:
    """Many other files end in .raw, and some bare samples begin with a small number."""
    if len(head) < _HEADER.size or path.suffix.lower() not in SUFFIXES:
        return False
    version, _, month, day, *_ = _HEADER.unpack_from(head)
    return bool(2 <= version <= 7 and 0 <= month <= 12 and 0 <= day <= 31)


def read_egi(path: Path, name: str) -> Recording:
    with opening(name, "EGI") as mne, path.open("rb") as file:
        version, *when, ms, sfreq, n, _, bits, span, n_times, n_codes = _HEADER.unpack(
            file.read(_HEADER.size)
        )
        if version not in _SAMPLE_BYTES:
            raise unsupported(name, "is an EGI file that is cut into segments")
        check_shape(name, n, n_times)
        check_rate(name, sfreq)
        needed = _HEADER.size + 4 * n_codes + n_times * (n + n_codes) * _SAMPLE_BYTES[version]
        if path.stat().st_size < needed:
            raise InputError(f"{name} is cut short. Copy or export it again.")
        raw = mne.io.read_raw_egi(path, exclude=[])
        marks = _joined(marks_of(raw), sfreq)
        raw.pick(np.arange(n))
        # MNE scales the converter's units to microvolts, but microvolts to volts.
        step = span / 2**bits if bits and span else 0.0
        channels = described(raw.ch_names, ["µV"] * n, float(sfreq), [step] * n)
        start = datetime(*when).replace(microsecond=1000 * ms if 0 <= ms < 1000 else 0)
        gains = [1.0 if step else 1e6] * n
        return assemble(
            Contents("EGI", raw, channels, gains, [Run(0, n_times)], marks, start), name
        )


def _joined(moments: list[Annotation], sfreq: float) -> list[Annotation]:
    """An event that lasts is set at each of its samples."""
    marks: list[Annotation] = []
    previous = -np.inf
    for mark in sorted(moments, key=lambda each: (each.text, each.onset)):
        if marks and marks[-1].text == mark.text and mark.onset - previous < 1.5 / sfreq:
            marks[-1] = replace(marks[-1], duration=mark.onset + 1 / sfreq - marks[-1].onset)
        else:
            marks.append(mark)
        previous = mark.onset
    return marks


def read_mff(path: Path, name: str) -> Recording:
    """`path` is signal1.bin. Its folder's name has no .mff once it is in a library."""
    folder = path.absolute().parent
    if name == path.name and folder.suffix.lower() == ".mff":
        name = folder.name
    with opening(name, "EGI MFF"):
        # Each is parsed here first, since MNE's parser would expand entities.
        trees = {each.name: _tree(each) for each in parts(path) if each.suffix == ".xml"}
        for needed in ("info.xml", "info1.xml", "epochs.xml", "sensorLayout.xml"):
            if needed not in trees:
                raise missing(name, needed)
        if "categories.xml" in trees and (n_epochs := len(trees["epochs.xml"])) > 1:
            raise epoched(name, n_epochs)
        stamp = trees["info.xml"].findtext("{*}recordTime", "")
        start = datetime.fromisoformat(stamp)
        per_second = 1e9 if re.search(r"\.\d{9}", stamp) else 1e6
        _check_size(path, trees["epochs.xml"], per_second, name)

        raw = _raw_mff(folder)
        sfreq = raw.info["sfreq"]
        # MNE begins a pause half a sample early, and drops the events' lengths and labels.
        pauses = raw.annotations[raw.annotations.description == SKIP]
        pauses.onset += 0.5 / sfreq
        raw.set_annotations(pauses)
        raw.pick([n for n, kind in enumerate(raw.get_channel_types()) if kind != "stim"])
        contents = contents_of(raw, "EGI MFF", raw.n_times)
        contents.start = None if contents.start is None else _local(contents.start, start)
        tracks = (tree for file, tree in trees.items() if file.startswith("Events"))
        events = (event for track in tracks for event in track.iterfind("{*}event"))
        contents.marks = [_mark(event, start, per_second) for event in events]
        return assemble(contents, name)


def _raw_mff(folder: Path) -> Any:
    import mffpy
    from mne.io.egi.egimff import RawMff

    # mffpy would refuse a library's folder for its name, and print into our JSON at each read.
    mffpy.mffdir.MFFDirBase._extensions = (".mff", ".mfz", ".MFF", "")
    mffpy.reader.print = lambda *_, **__: None
    return RawMff(folder, exclude=[])


def _local(universal: datetime, stamp: datetime) -> datetime:
    return universal + offset if (offset := stamp.utcoffset()) else universal


def _tree(path: Path) -> "Element":
    from defusedxml.ElementTree import fromstring

    with path.open("rb") as file:
        tree: Element = fromstring(file.read(MAX_HEADER_BYTES), forbid_dtd=True)
    return tree


def _check_size(path: Path, epochs: "Element", per_second: float, name: str) -> None:
    """A block's header gives its own size, its samples' size, and the channels with their rates."""
    with path.open("rb") as file:
        _, _, _, n = struct.unpack("<4i", file.read(16))
        check_shape(name, n, 1)
        file.seek(4 * n, 1)
        sfreq = int.from_bytes(file.read(4)[1:], "little")
    spans = [
        (int(epoch.findtext("{*}beginTime", "")), int(epoch.findtext("{*}endTime", "")))
        for epoch in epochs
    ]
    if max(end for _, end in spans) / per_second * sfreq > _MAX_SAMPLES:
        raise InputError(f"{name} is too long to be read. Export it as EDF, or in shorter parts.")
    n_times = sum(end - begin for begin, end in spans) / per_second * sfreq
    if path.stat().st_size < 4 * n * n_times:
        raise InputError(f"{name} is cut short. Copy or export it again.")


def _mark(event: "Element", start: datetime, per_second: float) -> Annotation:
    onset = datetime.fromisoformat(event.findtext("{*}beginTime", "")) - start
    words = (event.findtext(f"{{*}}{key}", "").strip() for key in ("code", "label"))
    length = float(event.findtext("{*}duration") or 0) / per_second
    return Annotation(onset.total_seconds(), length, " ".join(dict.fromkeys(filter(None, words))))
