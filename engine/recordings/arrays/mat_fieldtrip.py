"""FieldTrip's raw data, as `ft_datatype_raw` lays it out: trials of channels × time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import count
from ..header import Kind, Span
from ..limits import check_extent, check_rate, check_shape
from ..recording import Recording
from ..units import microvolts_per
from .mat_variables import Array, Cells, Variables, scope_of, word_of
from .table import Fetch, Table, to_recording

CELLS = ("trial", "time", "label", "chanunit", "chantype")

_KINDS: dict[str, Kind] = {"ecg": "ecg", "eog": "eog", "emg": "emg", "trigger": "trigger"}
_NOT_EEG = ("meg", "ref", "headloc", "nirs", "clock", "eyetracker", "misc")  # how such types begin
_TIMES_CHECKED = 1000  # of a trial
_WAY_OUT = (
    "Save the continuous data, as ft_preprocessing gives it without cfg.trl, or save each trial "
    "in a file of its own."
)


def raw_structs(variables: Variables) -> dict[str, list[Array]]:
    """The trials of each struct, by its name. That is empty if the fields were saved singly."""
    return {
        scope_of(key): value.arrays
        for key, value in variables.items()
        if isinstance(value, Cells)
        and key.rpartition(".")[2] == "trial"
        and isinstance(variables.get(key.removesuffix("trial") + "label"), list)
    }


def is_about_trials(key: str) -> bool:
    return word_of(key) in ("sampleinfo", "trialinfo", "trl")


def read_raw(variables: Variables, struct: str, name: str, answers: Mapping[str, str]) -> Recording:
    """Its trials in the order of time, with a gap wherever samples were left out between them."""
    prefix = f"{struct}." if struct else ""
    fields = {k.removeprefix(prefix): v for k, v in variables.items() if k.startswith(prefix)}
    labels, trials = _texts(fields, "label"), raw_structs(variables)[struct]
    kept = [n for n, trial in enumerate(trials) if trial.size]
    if any(trials[n].shape[:-1] != (len(labels),) for n in kept):
        raise InputError(
            f"{name} has {count(len(labels), 'label')}, but not every trial has a row for each. "
            "Save FieldTrip's trials as channels × time."
        )
    lengths = {n: trials[n].shape[1] for n in kept}
    check_shape(name, len(labels), sum(lengths.values()))
    times = _times(fields, lengths, len(trials), name)
    rate = _rate(fields, times, lengths, name)
    begins = _begins(fields, times, lengths, len(trials), rate, name)
    kept.sort(key=begins.__getitem__)

    messages = [f"The samples are those of the FieldTrip struct {struct}."] if struct else []
    units = _from_header(fields, "chanunit", labels)
    table = Table(
        "MATLAB",
        (len(labels), sum(lengths.values())),
        _joined([trials[n] for n in kept]),
        time_axis=1,
        headings=[
            f"{label} ({unit})" if microvolts_per(unit) else label
            for label, unit in zip(labels, units, strict=True)
        ],
        rate=rate,
        messages=messages,
    )
    recording = to_recording(table, name, answers)
    types = dict(zip(labels, _from_header(fields, "chantype", labels), strict=True))
    header = replace(
        recording.header,
        channels=tuple(
            replace(channel, kind=_kind(types.get(channel.label, "")) or channel.kind)
            for channel in recording.header.channels
        ),
    )
    if len(kept) > 1:
        sfreq = header.channels[0].sfreq
        runs = _runs([(begins[n], lengths[n]) for n in kept], name)
        segments = tuple(Span(begin / sfreq, length / sfreq) for begin, length in runs)
        check_extent(name, sfreq, segments)
        said = f"Its {len(kept):,} trials make one recording with {count(len(runs) - 1, 'gap')}."
        if len(runs) < len(kept):
            said += (
                " Trials that follow each other are joined. If each was filtered or had its "
                "baseline removed on its own, there are steps at the joins."
            )
        header = replace(header, segments=segments, messages=(*header.messages, said))
    return replace(recording, header=header)


def _texts(fields: Variables, key: str) -> list[str]:
    return value if isinstance(value := fields.get(key), list) else []


def _number(fields: Variables, key: str) -> float | None:
    value = fields.get(key)
    return float(value.values()[0]) if isinstance(value, Array) and value.size == 1 else None


def _from_header(fields: Variables, key: str, labels: Sequence[str]) -> list[str]:
    """The header is that of the original file, so it may list other channels, in another order."""
    for scope in ("", "hdr."):
        known, values = _texts(fields, f"{scope}label"), _texts(fields, f"{scope}{key}")
        if values and len(values) == len(known):
            by_label = dict(zip(known, values, strict=True))
            # A channel that was derived since has the unit that all others have.
            usual = values[0] if len(set(values)) == 1 else ""
            return [by_label.get(label, usual) for label in labels]
    return [""] * len(labels)


def _kind(chantype: str) -> Kind | None:
    return "other" if chantype.lower().startswith(_NOT_EEG) else _KINDS.get(chantype.lower())


def _times(fields: Variables, lengths: Mapping[int, int], n: int, name: str) -> dict[int, Array]:
    if not isinstance(cells := fields.get("time"), Cells):
        return {}
    times = cells.arrays
    if len(times) != n or any(
        not times[at].size == max(times[at].shape, default=1) == length
        for at, length in lengths.items()
    ):
        raise InputError(
            f"{name} does not have a time for each sample of each trial. Correct its field time."
        )
    return {at: times[at] for at in lengths}


def _rate(
    fields: Variables, times: Mapping[int, Array], lengths: Mapping[int, int], name: str
) -> float | None:
    """The times have the last word: resampling leaves the header's rate as it was."""
    stated, original = _number(fields, "fsample"), _number(fields, "hdr.Fs")
    longest = max(lengths, key=lengths.__getitem__)
    if not times or lengths[longest] < 2:
        return original if stated is None else stated
    step = math.ceil(lengths[longest] / _TIMES_CHECKED)
    some = times[longest].values(step)
    with np.errstate(all="ignore"):
        period = (some[-1] - some[0]) / (len(some) - 1) / step
        off = np.abs(some - np.linspace(some[0], some[-1], len(some))).max()
        if not (period > 0 and off <= period + 1e-6 * np.abs(some).max()):
            raise InputError(f"The times in {name} do not rise evenly. {_WAY_OUT}")
        rate = float(1 / period)
    check_rate(name, rate)
    if stated is not None and not abs(stated / rate - 1) <= 0.01:
        raise InputError(
            f"{name} states a rate of {stated:g} Hz, but its times give {rate:g} Hz. "
            "Correct its field fsample or time."
        )
    if stated is None and original and abs(original / rate - 1) < 1e-4:
        return original
    return float(f"{stated or rate:.7g}")


def _begins(
    fields: Variables,
    times: Mapping[int, Array],
    lengths: Mapping[int, int],
    n: int,
    rate: float | None,
    name: str,
) -> dict[int, int]:
    """Each trial's first sample, by sampleinfo or else by its times."""
    if len(lengths) == 1:
        return dict.fromkeys(lengths, 0)
    begins = [math.nan]
    if isinstance(info := fields.get("sampleinfo"), Array) and info.shape == (n, 2):
        bounds = info.values().reshape(n, 2).tolist()
        # After resampling, it may still count the samples of the original file.
        if all(bounds[at][1] - bounds[at][0] + 1 == length for at, length in lengths.items()):
            begins = [bounds[at][0] for at in lengths]
    if math.isnan(begins[0]) and times and rate:
        begins = [float(times[at].values(length)[0]) * rate for at, length in lengths.items()]
    if not all(abs(begin) < 2**53 for begin in begins):
        raise InputError(f"{name} does not say when each of its {n:,} trials began. {_WAY_OUT}")
    return {at: round(begin - begins[0]) for at, begin in zip(lengths, begins, strict=True)}


def _runs(trials: Sequence[tuple[int, int]], name: str) -> list[tuple[int, int]]:
    """From each trial's first sample and length, those of the unbroken stretches."""
    runs = [(0, trials[0][1])]
    for (before, taken), (begin, length) in pairwise(trials):
        if begin < before + taken:
            raise InputError(
                f"The {len(trials):,} trials of {name} overlap in time, or are each timed from "
                f"their own event, so they are not one recording. {_WAY_OUT}"
            )
        if begin == before + taken:
            runs[-1] = (runs[-1][0], runs[-1][1] + length)
        else:
            runs.append((begin - trials[0][0], length))
    return runs


def _joined(trials: Sequence[Array]) -> Fetch:
    ends = np.cumsum([trial.shape[1] for trial in trials])

    def piece(n: int, rows: slice, first: int, stop: int) -> NDArray[np.generic]:
        n_rows, length = trials[n].shape
        begin = int(ends[n]) - length
        columns = slice(max(first - begin, 0), min(stop - begin, length))
        if n_rows == 1:  # a vector is fetched as a column
            return trials[n].fetch(columns, slice(None)).T
        return trials[n].fetch(rows, columns)

    def fetch(rows: slice, columns: slice) -> NDArray[np.generic]:
        first, stop, step = columns.indices(int(ends[-1]))
        low, high = np.searchsorted(ends, [first, stop - 1], side="right").tolist()
        return np.hstack([piece(n, rows, first, stop) for n in range(low, high + 1)])[:, ::step]

    return fetch
