"""MATLAB files as recordings: version 5 to 7 loaded whole, version 7.3 on demand."""

import math
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, Question
from ...wording import listing
from ..edf.header import MAX_SIGNALS
from ..limits import FileState
from ..recording import Recording
from ..units import microvolts_per
from .mat_checks import check_links, check_loadable, is_hdf5
from .rates import choose, given_rate, time_unit
from .table import MAX_TIMED_SAMPLES, Fetch, Table, as_matrix, to_recording

_RATE = re.compile(
    r"(fs|sr|srate|sfreq|fsamp(le)?|samp(le|ling)?(rate|freq(uency)?))(hz)?|freq|rate"
)
_LABELS = re.compile(r"(ch|chan|channel|elec|electrode)?(labels?|names?)|channels|electrodes")
_UNIT = re.compile(r"units?")
_NUMERIC = re.compile(r"double|single|u?int\d+")
_LONGEST_TEXT = 2**20
# Beside a matrix this many times larger, a variable is no rival for being the recording.
_MINOR = 100


class _Array(NamedTuple):
    shape: tuple[int, ...]  # as MATLAB shows it
    fetch: Fetch  # of the array without its axes of length one


Variables = dict[str, _Array | list[str]]  # a struct's fields are named as in MATLAB: eeg.data


def recognises(head: bytes) -> bool:
    return head[124:128] in (b"\0\1IM", b"\0\2IM", b"\1\0MI", b"\2\0MI")


def read_mat(path: Path, name: str, answers: Mapping[str, str]) -> Recording:
    try:
        with warnings.catch_warnings(action="ignore"):
            variables = _on_disk(path, name) if is_hdf5(path) else _loaded(path, name)
    except (InputError, PermissionError):
        raise
    except Exception:  # neither library keeps to one type
        raise _damaged(name) from None
    arrays = {key: value for key, value in variables.items() if isinstance(value, _Array)}
    key = _signals(arrays, name, answers)
    table = Table("MATLAB", as_matrix(arrays[key].shape, name), arrays[key].fetch)
    if len(arrays) > 1:
        table.messages.append(f"The samples are those of the variable {key}.")

    # What stands in another struct describes other samples.
    near = {k: v for k, v in variables.items() if _scope(k) in ("", _scope(key)) and k != key}
    rates = {}
    for other, value in sorted(near.items(), key=lambda item: len(_scope(item[0]))):
        if isinstance(value, list):
            if _LABELS.fullmatch(_word(other)):
                table.headings = value
            elif _UNIT.fullmatch(_word(other)) and len(set(value)) == 1:
                table.unit = value[0] if microvolts_per(value[0]) else ""
        elif (size := math.prod(value.shape)) == 1 and _RATE.fullmatch(_word(other)):
            rates[other] = float(_values(value)[0])
        elif _is_time(other) and size == max(value.shape) and size in table.shape and size > 1:
            table.times = _values(value) if size <= MAX_TIMED_SAMPLES else None
    if len(set(rates.values())) == 1:
        table.rate = next(iter(rates.values()))
    elif rates and given_rate(answers, name) is None:
        stated = listing(f"{other} = {rate:g}" for other, rate in rates.items())
        why = f"{name} states more than one sampling rate ({stated}). Give the right one in Hz."
        raise Question(why, "rate")
    return to_recording(table, name, answers)


def _signals(arrays: Mapping[str, _Array], name: str, answers: Mapping[str, str]) -> str:
    sizes = {key: math.prod(array.shape) for key, array in arrays.items() if not _is_time(key)}
    sizes = {key: size for key, size in sizes.items() if size > 1}
    if not sizes:
        raise InputError(
            f"{name} holds no matrix of real numbers, on its own or in a struct. "
            "Save the samples as one matrix of channels and time."
        )
    major = [key for key, size in sizes.items() if size * _MINOR > max(sizes.values())]
    if len(sizes) == 1 or (len(major) == 1 and "variable" not in answers):
        return major[0]
    choices = {key: " × ".join(map(str, arrays[key].shape)) for key in sizes}
    why = f"{name} holds several arrays: {listing(sizes)}. Say which one is the recording."
    return choose(answers, "variable", choices, why)


def _scope(key: str) -> str:
    return key.rpartition(".")[0]


def _word(key: str) -> str:
    return key.rpartition(".")[2].replace("_", "").lower()


def _is_time(key: str) -> bool:
    return _word(key) in ("t", "time", "times", "timestamps") or (
        _word(key).startswith("time") and time_unit(_word(key)) is not None
    )


def _values(array: _Array) -> NDArray[np.float64]:
    with np.errstate(all="ignore"):
        return array.fetch(slice(None), slice(None)).astype(np.float64).ravel()


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is a damaged or cut MATLAB file. Copy or save it again.")


def _loaded(path: Path, name: str) -> Variables:
    from scipy.io import loadmat

    check_loadable(path, name, "Save it with -v7.3, which is read piece by piece.")
    items = {key: value for key, value in loadmat(path).items() if not key.startswith("__")}
    for key, value in list(items.items()):
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            items |= {f"{key}.{field}": value.flat[0][field] for field in value.dtype.names}
    variables: Variables = {}
    for key, value in items.items():
        if not isinstance(value, np.ndarray):
            continue
        if value.dtype.kind in "iuf":
            variables[key] = _in_memory(value)
        elif value.dtype.kind == "U":
            variables[key] = [str(text).strip() for text in value.flat]
        elif value.dtype.kind == "O" and all(_is_text(cell) for cell in value.flat):
            variables[key] = ["".join(cell.flat).strip() for cell in value.flat]
    return variables


def _is_text(cell: object) -> bool:
    return isinstance(cell, np.ndarray) and cell.dtype.kind == "U"


def _in_memory(value: NDArray[np.generic]) -> _Array:
    matrix = np.squeeze(value)
    matrix = matrix.reshape(-1, 1) if matrix.ndim < 2 else matrix
    return _Array(value.shape, lambda rows, columns: matrix[rows, columns])


def _on_disk(path: Path, name: str) -> Variables:
    import h5py

    state, variables = FileState.of(path), Variables()
    with h5py.File(path, "r") as file:
        check_links(file, name)
        items = {key: item for key, item in file.items() if not key.startswith("#")}
        for key, item in list(items.items()):
            if isinstance(item, h5py.Group) and "MATLAB_sparse" not in item.attrs:
                items |= {f"{key}.{field}": value for field, value in item.items()}
        for key, item in items.items():
            if not isinstance(item, h5py.Dataset) or item.attrs.get("MATLAB_empty"):
                continue
            kind = _class(item)
            if kind == "char":
                variables[key] = _texts(item)
            elif kind == "cell" and item.size <= MAX_SIGNALS and _LABELS.fullmatch(_word(key)):
                cells = [file[reference] for reference in item[()].flat]
                if all(_class(cell) == "char" for cell in cells):
                    variables[key] = ["".join(_texts(cell))[:200] for cell in cells]
            elif _NUMERIC.fullmatch(kind) and item.dtype.kind in "iuf":
                variables[key] = _in_file(state, item.name, item.shape[::-1], name)
    return variables


def _class(item: Any) -> str:
    kind = item.attrs.get("MATLAB_class", "double")
    return kind.decode() if isinstance(kind, bytes) else str(kind)


def _texts(item: Any) -> list[str]:
    if item.attrs.get("MATLAB_empty") or item.size > _LONGEST_TEXT:
        return []
    rows = np.atleast_2d(item[()].T).astype("<u2")
    return [row.tobytes().decode("utf-16-le", "replace").strip(" \0") for row in rows]


def _in_file(state: FileState, key: str, shape: tuple[int, ...], name: str) -> _Array:
    def fetch(rows: slice, columns: slice) -> NDArray[np.generic]:
        import h5py

        state.check(name)
        wanted = iter((rows, columns))
        index = [0 if n == 1 else next(wanted) for n in shape]
        try:
            with h5py.File(state.path, "r") as file:
                # HDF5 lists the axes in the opposite order to MATLAB.
                piece = np.asarray(file[key][tuple(index[::-1])]).T
        except (OSError, KeyError, ValueError, RuntimeError):
            raise _damaged(name) from None
        return piece if piece.ndim == 2 else piece.reshape(-1, 1)

    return _Array(shape, fetch)
