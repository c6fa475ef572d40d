"""Nihon Kohden recordings: samples in .EEG, labels in .21E, events in .LOG, a date in .PNT."""

import struct
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ..header import Annotation
from ..limits import check_rate
from ..mne_calls import JOINS, opening
from ..recording import Recording
from .parts import MAX_HEADER_BYTES, fields, sections, sibling
from .raw import CUT, Contents, Run, assemble, described, field_text, marks_of, staged, unsupported

_N_CONTROL_BLOCKS, _CONTROL_BLOCK, _EXTENSION = 0x91, 0x92, 0x3EE
_PNT_DATE = 0x40
_USUAL_CONTROL, _FIRST_BLOCK = 0x400, 0x17FE
_WITHOUT = {
    ".21e": "channels have the amplifier's default names, which may be wrong",
    ".log": "the recording has no annotations",
    ".pnt": "the start is taken from the samples' own stamp",
}


class _Block(NamedTuple):
    start: datetime | None
    inputs: bytes  # the amplifier's code for each channel
    n_declared: int
    n_present: int
    address: int
    header: bytes


def read_nihon(path: Path, name: str) -> Recording:
    sides = {suffix: sibling(path, suffix) for suffix in _WITHOUT}
    messages = [
        f"{path.stem}{suffix.upper()} is missing, so {loss}."
        for suffix, loss in _WITHOUT.items()
        if sides[suffix] is None
    ]
    with opening(name, "Nihon Kohden") as mne:
        blocks = _blocks(path, name)
        # MNE is not shown the .21E file: it calibrates by name, and errs where a name recurs.
        files = {"r.EEG": _without_samples(path, blocks)}
        if log := sides[".log"]:
            with log.open("rb") as file:
                files["r.LOG"] = file.read(MAX_HEADER_BYTES)
        with staged(files) as folder:
            raw = mne.io.read_raw_nihon(folder / "r.EEG", encoding="latin-1")
        raw.filenames = [path.absolute()]
        listed = raw._raw_extras[0]["header"]["controlblocks"][0]["datablocks"]
        for entry, block in zip(listed, blocks, strict=True):
            entry["address"] = block.address
        sfreq, n = float(raw.info["sfreq"]), len(raw.ch_names)
        check_rate(name, sfreq)

        labels = _labels(sides[".21e"], blocks[0].inputs, raw.ch_names)
        channels = described(labels, ["µV"] * n, sfreq, [0.0] * n)
        runs, first = [], 0
        for block in blocks:
            onset = (block.start - datetime(2000, 1, 1)).total_seconds() if block.start else None
            runs.append(Run(first, first + block.n_present, onset))
            first += block.n_declared
        if any(block.n_present < block.n_declared for block in blocks):
            messages.append(CUT)
        marks = [
            Annotation(mark.onset, 0.0, _text(mark.text))
            for mark in marks_of(raw)
            if mark.text not in JOINS
        ]
        start = blocks[0].start or _registered(sides[".pnt"])
        return assemble(
            Contents("Nihon Kohden", raw, channels, [1e6] * n, runs, marks, start, None, messages),
            name,
        )


def _blocks(path: Path, name: str) -> list[_Block]:
    """When each block begins and how much of it is there, neither of which MNE tells."""
    size, blocks = path.stat().st_size, []
    with path.open("rb") as file:
        # Here the ordinary block is a stand-in of one second, which MNE takes for the recording.
        if file.read(9) == b"EEG-1200A" and _integer(file, _EXTENSION, 4):
            raise unsupported(name, "is in the extended layout of the EEG-1200")
        if _integer(file, _N_CONTROL_BLOCKS, 1) > 1:
            raise unsupported(name, "has more than one control block")
        control = _integer(file, _CONTROL_BLOCK, 4)
        for index in range(_integer(file, control + 17, 1)):
            address = _integer(file, control + 18 + 20 * index, 4)
            sfreq, tenths = (
                _integer(file, address + 26, 2) & 0x3FFF,
                _integer(file, address + 28, 4),
            )
            n = _integer(file, address + 38, 1)
            inputs = file.read(10 * n)[::10]
            n_declared, room = tenths * sfreq // 10, max(size - file.tell(), 0) // (2 * n + 2)
            file.seek(address + 20)
            start = _date(file.read(6).hex(), "%y%m%d%H%M%S")  # binary-coded decimal
            file.seek(address)
            header = file.read(39 + 10 * n)
            blocks.append(_Block(start, inputs, n_declared, min(n_declared, room), address, header))
    return blocks


def _without_samples(path: Path, blocks: Sequence[_Block]) -> bytes:
    """The file's beginning, and then the blocks' headers one after another."""
    with path.open("rb") as file:
        content = bytearray(file.read(_FIRST_BLOCK))
    struct.pack_into("<I", content, _CONTROL_BLOCK, _USUAL_CONTROL)
    content[_USUAL_CONTROL + 17] = len(blocks)
    for index, block in enumerate(blocks):
        struct.pack_into("<I", content, _USUAL_CONTROL + 18 + 20 * index, len(content))
        content += block.header
    return bytes(content)


def _integer(file: BinaryIO, position: int, n_bytes: int) -> int:
    file.seek(position)
    return int.from_bytes(file.read(n_bytes), "little")


def _labels(path: Path | None, inputs: bytes, defaults: Sequence[str]) -> list[str]:
    header = sections(path) if path else {}
    entries = fields(header, "reference") | fields(header, "electrode")
    names = {int(code): label for code, label in entries.items() if code.isdecimal()}
    return [names.get(code) or default for code, default in zip(inputs, defaults, strict=True)]


def _text(latin: str) -> str:
    return field_text(latin.replace("\0", "").encode("latin-1"))


def _registered(path: Path | None) -> datetime | None:
    if path is None:
        return None
    with path.open("rb") as file:
        file.seek(_PNT_DATE)
        return _date(file.read(14).decode("latin-1"), "%Y%m%d%H%M%S")


def _date(text: str, spelling: str) -> datetime | None:
    try:
        return datetime.strptime(text, spelling)
    except ValueError:
        return None
