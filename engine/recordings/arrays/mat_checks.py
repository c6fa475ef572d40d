"""Whether a MATLAB file is safe to hand to SciPy or h5py."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError
from ..limits import too_large

MAX_LOADED_BYTES = 2**30  # unpacked

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_VALUES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_IS_COMPLEX = 0x800


def is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(_HEADER_BYTES)[124:] in (b"\0\2IM", b"\2\0MI")


def check_loadable(path: Path, name: str, way_out: str) -> None:
    """Refuse a file that is too large to load whole. A damaged one raises any other error."""
    if is_hdf5(path):
        import h5py

        with h5py.File(path, "r") as file:
            fits = check_links(file, name) <= MAX_LOADED_BYTES
    else:
        fits = path.stat().st_size <= MAX_LOADED_BYTES and _check_version_5(path.read_bytes())
    if not fits:
        raise too_large(name, MAX_LOADED_BYTES, way_out)


def check_links(file: Any, name: str) -> int:
    """Refuse HDF5 that draws on other files, as MATLAB's never does. Returns its unpacked size."""
    import h5py

    links: list[tuple[str, Any]] = []
    file.visititems_links(lambda key, link: links.append((key, link)))
    if all(isinstance(link, h5py.HardLink) for _, link in links):
        arrays = [item for key, _ in links if isinstance(item := file[key], h5py.Dataset)]
        if not any(array.external or array.is_virtual for array in arrays):
            return sum(array.nbytes for array in arrays)
    raise InputError(
        f"{name} holds links to data elsewhere, which are not followed. "
        "Save the numbers themselves in it."
    )


def _check_version_5(data: bytes) -> bool:
    """SciPy trusts the tags, and a wrong one crashes the process. False if too large."""
    order = {b"IM": "<", b"MI": ">"}[data[126:_HEADER_BYTES]]
    variables = list(_elements(memoryview(data)[_HEADER_BYTES:], order))
    sizes = [
        struct.unpack(f"{order}II", zlib.decompressobj().decompress(body[:4096], 8))[1]
        if kind == _COMPRESSED
        else len(body)
        for kind, body in variables
    ]
    if sum(sizes) > MAX_LOADED_BYTES:
        return False
    for (kind, body), size in zip(variables, sizes, strict=True):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, size + 8)
            kind, body = next(_elements(memoryview(unpacked), order))
        _require(kind == _MATRIX)
        _check_matrix(body, order)
    return True


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if small := kind >> 16:  # up to four bytes share the tag
            _require(small <= 4)
            yield kind & 0xFFFF, data[at + 4 : at + 4 + small]
            at += 8
        else:
            _require(at + 8 + size <= len(data))
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_matrix(data: memoryview, order: str) -> None:
    if not data:
        return
    elements = list(_elements(data, order))
    _require(len(elements[0][1]) == 8)
    (flags,) = struct.unpack_from(f"{order}I", elements[0][1])
    array_class = flags & 0xFF
    n_leading = {_CELL: 3, _STRUCT: 5, _OBJECT: 6, _FUNCTION: 3, _OPAQUE: 4, _TEXT: 4}.get(
        array_class, (6 if array_class == _SPARSE else 4) + bool(flags & _IS_COMPLEX)
    )
    leading, inner = elements[:n_leading], elements[n_leading:]
    _require(len(leading) == n_leading and all(kind in _VALUES for kind, _ in leading))
    if array_class in (_CELL, _STRUCT, _OBJECT, _TEXT):
        dims = struct.unpack(f"{order}{len(leading[1][1]) // 4}i", leading[1][1])
        _require(len(dims) >= 2 and 0 <= math.prod(dims) <= max(len(data), 2**16))
        n_fields = int(array_class == _CELL)
        if array_class in (_STRUCT, _OBJECT):
            (name_bytes,) = struct.unpack(f"{order}i", leading[-2][1])
            n_fields = len(leading[-1][1]) // max(name_bytes, 1)
        _require(len(inner) == n_fields * math.prod(dims))
    else:
        _require(len(inner) == (array_class in (_FUNCTION, _OPAQUE)))
    for kind, body in inner:
        _require(kind == _MATRIX)
        _check_matrix(body, order)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("The tags of the MATLAB file do not fit together.")
