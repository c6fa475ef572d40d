"""NumPy's .npy files as recordings."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from tokenize import TokenError
from typing import Literal

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ...errors import InputError
from ..limits import FileState, check_shape
from ..recording import Recording
from .table import Table, as_matrix, to_recording


def recognises(head: bytes) -> bool:
    return head.startswith(npy.MAGIC_PREFIX)


def read_npy(path: Path, name: str, answers: Mapping[str, str]) -> Recording:
    state = FileState.of(path)
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            is_first = npy.read_magic(file) == (1, 0)
            read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            stored_shape, by_column, dtype = read_header(file)
        except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, MemoryError):
            raise InputError(f"{name} has a damaged header. Save the array again.") from None
        offset = file.tell()
    if dtype.kind not in "iuf":
        held = "Python objects, which are never loaded" if dtype.hasobject else "no real numbers"
        raise InputError(f"{name} holds {held}. Save an array of floats or integers.")
    shape = as_matrix(stored_shape, name)
    check_shape(name, min(shape), max(shape))
    if offset + shape[0] * shape[1] * dtype.itemsize > state.size:
        raise InputError(f"{name} is cut short. Copy or save it again.")
    order: Literal["F", "C"] = "F" if by_column else "C"

    def fetch(rows: slice, columns: slice) -> NDArray[np.generic]:
        # Mapped for one read only, so that the file can be moved and its pages are let go.
        state.check(name)
        return np.array(np.memmap(state.path, dtype, "r", offset, shape, order)[rows, columns])

    return to_recording(Table("NumPy", shape, fetch), name, answers)
