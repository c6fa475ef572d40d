"""MATLAB files as recordings: which variable holds the samples, and what the others say of them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, Question
from ...wording import count, listing
from ..recording import Recording
from ..units import microvolts_per
from .mat_checks import is_hdf5
from .mat_fieldtrip import CELLS, is_about_trials, raw_structs, read_raw
from .mat_seizures import seizure_times, with_seizures
from .mat_variables import Array, Cells, Variables, read_variables, scope_of, word_of
from .rates import choose, given_rate, time_unit
from .table import MAX_TIMED_SAMPLES, Table, as_matrix, to_recording

_RATE = re.compile(
    r"(fs|sr|srate|sfreq|fsamp(le)?|samp(le|ling)?(rate|freq(uency)?))(hz)?|freq|rate"
)
# These count only where neither those names, nor times, nor the user give a rate.
_LOOSE_RATE = re.compile(
    r"([is]?eeg|ecog|lfp|data|sig(nal)?|rec(ording)?|nominal)?"
    r"(fs|sr|sf|srate|sfreq|fsampl?(e|ing)?|samplesper(s|sec|second)"
    r"|(sa?mpl?(e|ing)?|acq(uisition)?)(rate|fs?|fq|freq(uency)?))"
    r"([is]?eeg|ecog|lfp)?((in)?hz)?"
)
_HEADER_RATE = re.compile(r"(.*\.)?(hdr|header|info)\.(frequency|freq|rate)", re.IGNORECASE)
_LABELS = re.compile(r"(ch|chan|channel|elec|electrode)?(labels?|names?)|channels|electrodes")
_UNIT = re.compile(r"units?")
# Beside a matrix this many times larger, a variable is no rival for being the recording.
_MINOR = 100
_FEWEST_SAMPLES = 1000  # in an array that is taken for a signal, and not for a list
_MOST_LISTED = 100_000
_LARGEST_LIST_BYTES = 2**22


def recognises(head: bytes) -> bool:
    return head[124:128] in (b"\0\1IM", b"\0\2IM", b"\1\0MI", b"\2\0MI")


def variables_of(path: Path, name: str) -> dict[str, NDArray[np.float64] | list[str]]:
    """The texts, and the vectors and matrices of at most 100,000 values, in MATLAB's shape.

    A struct's fields are named as in MATLAB: info.fs.
    """
    return _listed(read_variables(path, name, lambda key: True), _MOST_LISTED)


def _listed(variables: Variables, most: int) -> dict[str, NDArray[np.float64] | list[str]]:
    found: dict[str, NDArray[np.float64] | list[str]] = {}
    for key, value in variables.items():
        if isinstance(value, list) and len(value) <= most:
            found[key] = value
        elif isinstance(value, Array) and len(value.shape) <= 2 and value.size <= most:
            found[key] = value.values().reshape(value.shape)
    return found


def holds_samples(path: Path) -> bool:
    """Whether a variable has 1,000 numbers or more. True if the file is too damaged to tell."""
    try:
        if not is_hdf5(path) and path.stat().st_size > _LARGEST_LIST_BYTES:
            return True
        variables = read_variables(path, path.name, lambda key: word_of(key) == "trial")
    except (InputError, OSError):
        return True
    return any(_n_numbers(value) >= _FEWEST_SAMPLES for value in variables.values())


def _n_numbers(value: Array | Cells | list[str]) -> int:
    if isinstance(value, Cells):
        return sum(array.size for array in value.arrays)
    return value.size if isinstance(value, Array) else 0


def read_mat(path: Path, name: str, answers: Mapping[str, str]) -> Recording:
    variables = read_variables(
        path, name, lambda key: word_of(key) in CELLS or _LABELS.fullmatch(word_of(key))
    )
    recording = _read_samples(variables, name, answers)
    times = seizure_times(_listed(variables, _FEWEST_SAMPLES))
    return with_seizures(recording, times) if times else recording


def _read_samples(variables: Variables, name: str, answers: Mapping[str, str]) -> Recording:
    arrays = {
        key: value
        for key, value in variables.items()
        if isinstance(value, Array) and value.size and key.count(".") < 2
    }
    structs = {key or "trial": trials for key, trials in raw_structs(variables).items()}
    # A matrix of samples beside FieldTrip's struct comes first: libraries hold such files.
    has_matrix = answers.get("variable") in arrays or any(
        max(array.shape, default=1) >= _FEWEST_SAMPLES
        for key, array in arrays.items()
        if not (_is_time(key) or is_about_trials(key))
    )
    if not structs or (has_matrix and answers.get("variable") not in structs):
        return _read_matrix(variables, arrays, list(structs), name, answers)
    key = next(iter(structs))
    if len(structs) > 1:
        choices = {key: count(len(trials), "trial") for key, trials in structs.items()}
        why = f"{name} holds several FieldTrip structs: {listing(structs)}. Say which to read."
        key = choose(answers, "variable", choices, why)
    return read_raw(variables, key if f"{key}.trial" in variables else "", name, answers)


def _read_matrix(
    variables: Variables,
    arrays: Mapping[str, Array],
    structs: list[str],
    name: str,
    answers: Mapping[str, str],
) -> Recording:
    key = _signals(arrays, name, answers)
    table = Table("MATLAB", as_matrix(arrays[key].shape, name), arrays[key].fetch)
    if len(arrays) > 1 or structs:
        table.messages.append(f"The samples are those of the variable {key}.")
    if structs:
        table.messages.append(
            f"The FieldTrip struct {listing(structs)} was not read. To read it, save it in a file "
            "of its own."
        )

    # What stands in another struct describes other samples.
    near = {k: v for k, v in variables.items() if scope_of(k) in ("", scope_of(key)) and k != key}
    rates = {}
    for other, value in sorted(near.items(), key=lambda item: len(scope_of(item[0]))):
        if isinstance(value, list):
            if _LABELS.fullmatch(word_of(other)):
                table.headings = value
            elif _UNIT.fullmatch(word_of(other)) and len(set(value)) == 1:
                table.unit = value[0] if microvolts_per(value[0]) else ""
        elif isinstance(value, Cells):
            continue
        elif (size := value.size) == 1 and _RATE.fullmatch(word_of(other)):
            rates[other] = float(value.values()[0])
        elif _is_time(other) and size == max(value.shape) and size in table.shape and size > 1:
            table.times = value.values() if size <= MAX_TIMED_SAMPLES else None
    table.rate = _one_rate(rates, name, answers)
    try:
        return to_recording(replace(table, messages=[*table.messages]), name, answers)
    except Question as question:
        is_lacking = question.key == "rate" and given_rate(answers, name) is None
        if not (is_lacking and (rates := _loose_rates(variables, key))):
            raise
    table.rate = _one_rate(rates, name, answers)
    table.messages.append(f"The sampling rate is that of the variable {next(iter(rates))}.")
    return to_recording(table, name, answers)


def _loose_rates(variables: Variables, key: str) -> dict[str, float]:
    """Those under less usual names, or in a struct that has no samples of its own."""
    own = scope_of(key)
    foreign = tuple(
        f"{scope_of(other)}."
        for other, value in variables.items()
        if scope_of(other) not in ("", own)
        and _n_numbers(value) >= min(_FEWEST_SAMPLES, _n_numbers(variables[key]))
    )
    rates = {}
    for other, value in variables.items():
        is_named = _LOOSE_RATE.fullmatch(word_of(other)) or _HEADER_RATE.fullmatch(other)
        if not is_named or other == key or other.startswith(foreign):
            continue
        # Some headers give a rate for each channel.
        if isinstance(value, Array) and 0 < value.size < _FEWEST_SAMPLES and len(value.shape) <= 2:
            first, *rest = value.values().tolist()
            rates[other] = first
            rates |= {f"{other}({n})": rate for n, rate in enumerate(rest, 2) if rate != first}
    return rates


def _one_rate(rates: Mapping[str, float], name: str, answers: Mapping[str, str]) -> float | None:
    if len(set(rates.values())) == 1:
        return next(iter(rates.values()))
    if rates and given_rate(answers, name) is None:
        stated = listing(f"{other} = {rate:g}" for other, rate in rates.items())
        why = f"{name} states more than one sampling rate ({stated}). Give the right one in Hz."
        raise Question(why, "rate")
    return None


def _signals(arrays: Mapping[str, Array], name: str, answers: Mapping[str, str]) -> str:
    sizes = {key: array.size for key, array in arrays.items() if not _is_time(key)}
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


def _is_time(key: str) -> bool:
    return word_of(key) in ("t", "time", "times", "timestamps") or (
        word_of(key).startswith("time") and time_unit(word_of(key)) is not None
    )
