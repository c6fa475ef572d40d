"""FIF recordings, which may be compressed or split over several files."""

import gzip
import re
import struct
import zlib
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from ...errors import InputError
from ..limits import too_large
from ..mne_calls import opening
from ..recording import Recording
from .parts import missing
from .raw import CUT, assemble, contents_of

SUFFIXES = (".fif", ".fif.gz")
MAX_UNPACKED_BYTES = 512 * 2**20  # of a compressed file, in which one cannot seek

_MAGIC = struct.pack(">iii", 100, 31, 20)  # the tag that holds the file's identifier
_GZIP = b"\x1f\x8b"
_TAG = struct.Struct(">iiii")
_BLOCK_START, _BLOCK_END, _ROLE, _FILE_NAME, _BUFFER = 104, 105, 115, 118, 300
_PREVIOUS, _NEXT = 1, 2
_SAMPLE_BYTES = {2: 2, 16: 2, 3: 4, 4: 4, 5: 8}


class _Outline(NamedTuple):
    links: dict[int, str]  # the names of the previous and the next file, empty if only implied
    cut: bool
    n_lost: int  # values in a last buffer that is not all there


def recognises(head: bytes, path: Path) -> bool:
    return head.startswith(_MAGIC) or (head.startswith(_GZIP) and _is_packed(path))


def parts(path: Path) -> tuple[Path, ...]:
    first = _first(path)
    if first == path and _is_packed(path) and not _implied_next(path).is_file():
        return (path,)  # spares unpacking it
    chain = _chain(first if first.is_file() else path)
    return tuple(chain) if path in chain else tuple(_chain(path))


def read_fif(path: Path, name: str) -> Recording:
    with opening(name, "FIF") as mne:
        files = parts(path)
        *earlier, last = outlines = [_outline(file) for file in files]
        if _PREVIOUS in outlines[0].links:
            previous = PureWindowsPath(outlines[0].links[_PREVIOUS]).name
            raise missing(name, previous or _first(path).name)
        if _NEXT in last.links:
            following = PureWindowsPath(last.links[_NEXT]).name
            raise missing(name, following or _implied_next(files[-1]).name)
        if any(outline.cut for outline in earlier):
            raise InputError(f"One of the files of {name} is cut short. Copy them again.")
        raw = mne.io.read_raw_fif(files[0], allow_maxshield=True)
        if len(raw.filenames) != len(files):
            raise ValueError("MNE found other parts.")
        n_times = raw.n_times - last.n_lost // len(raw.ch_names)
        if _is_packed(path):
            raw.load_data()
        contents = contents_of(raw, "FIF", n_times)
        if last.cut:
            contents.messages.append(CUT)
        return assemble(contents, files[0].name if name == path.name else name)


def _is_packed(path: Path) -> bool:
    return path.name.lower().endswith(".fif.gz")


def _first(path: Path) -> Path:
    """What the first file is called if `path` is a later one, by MNE's naming or that of BIDS."""
    name, is_bids = re.subn(r"_split-\d+", "_split-01", path.name)
    return path.with_name(name if is_bids else re.sub(r"(?<=.)-\d+(?=\.fif)", "", name))


def _implied_next(path: Path) -> Path:
    name, n = re.subn(
        r"(?<=_split-)\d+|(?<=-)\d+(?=\.fif)",
        lambda number: f"{int(number[0]) + 1:0{len(number[0])}}",
        path.name,
        count=1,
    )
    return path.with_name(name if n else name.replace(".fif", "-1.fif"))


def _chain(first: Path) -> list[Path]:
    chain = [first]
    while (stated := _outline(chain[-1]).links.get(_NEXT)) is not None:
        following = first.parent / stated if stated else _implied_next(chain[-1])
        if PureWindowsPath(stated).name != stated or following in chain or not following.is_file():
            break
        chain.append(following)
    return chain


def _outline(path: Path) -> _Outline:
    """Walk the tags without their data. MNE would follow a link anywhere, and in circles."""
    links: dict[int, str] = {}
    position = depth = role = 0
    packed = _is_packed(path)
    try:
        with gzip.open(path) if packed else path.open("rb") as file:
            while len(tag := file.read(_TAG.size)) == _TAG.size:
                kind, data_type, size, following = _TAG.unpack(tag)
                end = position + _TAG.size + size
                if size < 0 or 0 < following < end:
                    raise ValueError("The tags do not lead forwards.")
                if packed and max(end, following) > MAX_UNPACKED_BYTES:
                    raise too_large(path.name, MAX_UNPACKED_BYTES, "Unpack it to a .fif file.")
                data = file.read(min(size, 4096)) if kind in (_ROLE, _FILE_NAME) else b""
                if size > len(data):
                    file.seek(end - 1)
                    if not file.read(1):
                        lost = size // _SAMPLE_BYTES.get(data_type, 4) if kind == _BUFFER else 0
                        return _Outline(links, True, lost)
                depth += (kind == _BLOCK_START) - (kind == _BLOCK_END)
                if kind == _ROLE:
                    role = int.from_bytes(data)
                    links.setdefault(role, "")
                elif kind == _FILE_NAME:
                    # MNE takes a name without a role for that of the next file.
                    links[role or _NEXT] = data.decode("latin-1")
                elif kind == _BLOCK_END:
                    role = 0
                if following < 0:
                    break
                position = file.seek(following or end)
    except zlib.error:
        raise ValueError("The compressed data are damaged.") from None
    return _Outline(links, depth > 0, 0)
