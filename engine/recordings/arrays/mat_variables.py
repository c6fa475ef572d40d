"""The variables of a MATLAB file: version 5 to 7 loaded whole, version 7.3 on demand."""

import math
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..edf.header import MAX_SIGNALS
from ..limits import FileState
from .mat_checks import check_links, check_loadable, is_hdf5
from .table import Fetch

_NUMERIC = re.compile(r"double|single|u?int\d+|canonical empty")
_LONGEST_TEXT = 2**20
_MOST_CELLS = 100_000
_MOST_FIELDS = 100_000  # of structs within structs; in HDF5 they can hold each other
_DEEPEST = 3  # structs within structs, as in eeg.hdr.info.fs
# FieldTrip's and EEGLAB's notes of earlier steps. They describe other samples.
_HISTORY = ("cfg", "orig", "previous", "etc")


class Array(NamedTuple):
    shape: tuple[int, ...]  # as MATLAB shows it
    fetch: Fetch  # of the array without its axes of length one

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def values(self, step: int = 1) -> NDArray[np.float64]:
        """Of a vector or a matrix, row by row."""
        with np.errstate(all="ignore"):
            return self.fetch(slice(None, None, step), slice(None)).astype(np.float64).ravel()


class Cells(NamedTuple):
    """A cell array of numeric arrays."""

    arrays: list[Array]


# A struct's fields are named as in MATLAB: eeg.data
Variables = dict[str, Array | Cells | list[str]]


def scope_of(key: str) -> str:
    return key.rpartition(".")[0]


def word_of(key: str) -> str:
    return key.rpartition(".")[2].replace("_", "").lower()


def read_variables(path: Path, name: str, wants_cells: Callable[[str], object]) -> Variables:
    """Each cell of version 7.3 is a read of its own, so only the wanted ones are looked into."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _on_disk(path, name, wants_cells) if is_hdf5(path) else _loaded(path, name)
    except (InputError, PermissionError):
        raise
    except Exception:  # neither library keeps to one type
        raise _damaged(name) from None


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is a damaged or cut MATLAB file. Copy or save it again.")


def _with_fields(
    items: Mapping[str, Any], fields_of: Callable[[Any], Mapping[str, Any]]
) -> Iterator[tuple[str, Any]]:
    yield from items.items()
    for depth in range(_DEEPEST):
        inner: dict[str, Any] = {}
        for key, item in items.items():
            if not depth or (len(inner) < _MOST_FIELDS and word_of(key) not in _HISTORY):
                inner |= {f"{key}.{field}": value for field, value in fields_of(item).items()}
        yield from inner.items()
        items = inner


def _loaded(path: Path, name: str) -> Variables:
    from scipy.io import loadmat

    def fields_of(value: Any) -> dict[str, Any]:
        is_struct = isinstance(value, np.ndarray) and value.dtype.names and value.size == 1
        return {field: value.flat[0][field] for field in value.dtype.names} if is_struct else {}

    check_loadable(path, name, "Save it with -v7.3, which is read piece by piece.")
    items = {key: value for key, value in loadmat(path).items() if not key.startswith("__")}
    variables: Variables = {}
    for key, value in _with_fields(items, fields_of):
        if _holds(value, "iuf"):
            variables[key] = _in_memory(value)
        elif _holds(value, "U"):
            variables[key] = [str(text).strip() for text in value.flat]
        elif _holds(value, "O") and all(_holds(cell, "U") for cell in value.flat):
            variables[key] = ["".join(cell.flat).strip() for cell in value.flat]
        elif _holds(value, "O") and all(_holds(cell, "iuf") for cell in value.flat):
            variables[key] = Cells([_in_memory(cell) for cell in value.flat])
    return variables


def _holds(value: object, kinds: str) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in kinds


def _in_memory(value: NDArray[np.generic]) -> Array:
    matrix = np.squeeze(value)
    matrix = matrix.reshape(-1, 1) if matrix.ndim < 2 else matrix
    return Array(value.shape, lambda rows, columns: matrix[rows, columns])


def _on_disk(path: Path, name: str, wants_cells: Callable[[str], object]) -> Variables:
    import h5py

    def fields_of(item: Any) -> Any:
        return item if isinstance(item, h5py.Group) and "MATLAB_sparse" not in item.attrs else {}

    def is_numeric(item: Any) -> bool:
        is_array = isinstance(item, h5py.Dataset) and item.dtype.kind in "iuf"
        return is_array and _NUMERIC.fullmatch(_class(item)) is not None

    def array(item: Any) -> Array:
        shape = (0, 0) if item.attrs.get("MATLAB_empty") else item.shape[::-1]
        return _in_file(state, item.ref, shape, name)

    state, variables = FileState.of(path), Variables()
    with h5py.File(path, "r") as file:
        check_links(file, name)
        items = {key: item for key, item in file.items() if not key.startswith("#")}
        for key, item in _with_fields(items, fields_of):
            if not isinstance(item, h5py.Dataset):
                continue
            if is_numeric(item):
                variables[key] = array(item)
            elif item.attrs.get("MATLAB_empty"):
                continue
            elif _class(item) == "char":
                variables[key] = _texts(item)
            elif _class(item) == "cell" and item.size <= _MOST_CELLS and wants_cells(key):
                cells = [file[reference] for reference in item[()].flat]
                if len(cells) <= MAX_SIGNALS and all(_class(cell) == "char" for cell in cells):
                    variables[key] = ["".join(_texts(cell))[:200] for cell in cells]
                elif all(map(is_numeric, cells)):
                    variables[key] = Cells([array(cell) for cell in cells])
    return variables


def _class(item: Any) -> str:
    kind = item.attrs.get("MATLAB_class", "double")
    return kind.decode() if isinstance(kind, bytes) else str(kind)


def _texts(item: Any) -> list[str]:
    if item.attrs.get("MATLAB_empty") or item.size > _LONGEST_TEXT:
        return []
    rows = np.atleast_2d(item[()].T).astype("<u2")
    return [row.tobytes().decode("utf-16-le", "replace").strip(" \0") for row in rows]


def _in_file(state: FileState, reference: Any, shape: tuple[int, ...], name: str) -> Array:
    def fetch(rows: slice, columns: slice) -> NDArray[np.generic]:
        import h5py

        if 0 in shape:
            return np.empty((0, 0))
        state.check(name)
        wanted = iter((rows, columns))
        index = [0 if n == 1 else next(wanted) for n in shape]
        try:
            with h5py.File(state.path, "r") as file:
                # HDF5 lists the axes in the opposite order to MATLAB.
                piece = np.asarray(file[reference][tuple(index[::-1])]).T
        except (OSError, KeyError, ValueError, RuntimeError, TypeError):
            raise _damaged(name) from None
        return piece if piece.ndim == 2 else piece.reshape(-1, 1)

    return Array(shape, fetch)
