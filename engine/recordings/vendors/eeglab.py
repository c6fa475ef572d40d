"""EEGLAB datasets: a .set file, with the samples in it or in a .fdt file beside it."""

import math
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from ...errors import InputError
from ..arrays.mat_checks import check_loadable
from ..header import Annotation
from ..limits import check_rate, check_shape
from ..mne_calls import opening
from ..recording import Recording
from .parts import missing, sibling
from .raw import CUT, Contents, Run, assemble, described, epoched, split, staged, stated_kind

_BOUNDARIES = ("boundary", "-99")  # the second where event types are numbers


def read_eeglab(path: Path, name: str) -> Recording:
    messages: list[str] = []
    with opening(name, "EEGLAB") as mne:
        from pymatreader import read_mat  # type: ignore[import-untyped, unused-ignore]

        check_loadable(path, name, "In EEGLAB, save it as two files, .set and .fdt.")
        eeg = read_mat(path)
        eeg = eeg.get("EEG", eeg)
        if int(eeg.get("trials", 1)) > 1:
            raise epoched(name, int(eeg["trials"]))
        n, n_times, sfreq = int(eeg["nbchan"]), int(eeg["pnts"]), float(eeg["srate"])
        check_shape(name, n, n_times)
        check_rate(name, sfreq)
        stored = eeg.pop("data")
        data = _data_file(path, stored, name, messages) if isinstance(stored, str) else None
        if data:
            present, spare = divmod(data.stat().st_size, 4 * n)
            if (present, spare) > (n_times, 0):
                raise InputError(
                    f"{data.name} is larger than {name} declares, so they do not belong together. "
                    "Save the dataset again in EEGLAB."
                )
            if present < n_times:
                n_times = present
                messages.append(CUT)
        elif np.shape(stored) not in ((n, n_times), (n * n_times,)):
            raise ValueError("The samples have not the declared shape.")
        del stored
        if data:
            with staged({"r.set": path.read_bytes(), "r.fdt": ""}) as folder:
                raw = mne.io.read_raw_eeglab(folder / "r.set")
            raw.filenames = [data.absolute()]
        else:
            raw = mne.io.read_raw_eeglab(path, preload=True)

        labels = [str(each) for each in _column(eeg.get("chanlocs"), "labels")] or raw.ch_names
        channels = [
            replace(channel, kind=stated_kind(channel.label, mne_type, labels))
            for channel, mne_type in zip(
                described(labels, ["µV"] * n, sfreq, [0.0] * n),
                raw.get_channel_types(),
                strict=True,
            )
        ]
        marks, runs = _events(eeg.get("event"), sfreq, n_times)
        return assemble(
            Contents("EEGLAB", raw, channels, [1e6] * n, runs, marks, messages=messages), name
        )


def _data_file(path: Path, stated: str, name: str, messages: list[str]) -> Path:
    """Always the file of the same stem, which can be found without loading the dataset."""
    if (data := sibling(path, ".fdt")) is None:
        raise missing(name, f"{path.stem}.fdt")
    if PureWindowsPath(stated).name.lower() != data.name.lower():
        messages.append(f"The header names another file, but {data.name} beside it was read.")
    return data


def _events(events: Any, sfreq: float, n_times: int) -> tuple[list[Annotation], list[Run]]:
    """A boundary's duration counts the samples that were removed there. MNE would clip it."""
    types, latencies = _column(events, "type"), _column(events, "latency")
    lengths = _column(events, "duration") or [0] * len(types)
    marks, removed = [], dict[int, float]()
    for kind, latency, duration in zip(types, latencies, lengths, strict=True):
        text = f"{kind:g}" if isinstance(kind, float) else str(kind)
        at, length = _number(latency) - 1, _number(duration)
        if text not in _BOUNDARIES or math.isnan(at):
            marks.append(Annotation(at / sfreq, length / sfreq if length > 0 else 0.0, text))
        elif (first := math.floor(at + 0.75)) > 0:
            # Importers give a length of 0 or 1 to pauses that they know nothing about.
            removed[first] = removed.get(first, 0) + (length if length > 1 else math.nan)
    onsets: dict[int, float | None] = {0: 0.0}
    shift = 0.0
    for first, length in sorted(removed.items()):
        shift += 0 if math.isnan(length) else length
        onsets[first] = None if math.isnan(length) else (first + shift) / sfreq
    return marks, split(n_times, onsets)


def _column(records: Any, key: str) -> list[Any]:
    """One field of a struct array, which pymatreader shapes by its length and the file's age."""
    if isinstance(records, list):
        return [each[key] for each in records if key in each]
    if not isinstance(records, dict) or key not in records:
        return []
    values = records[key]
    return list(values) if isinstance(values, list) else np.atleast_1d(values).tolist()


def _number(value: Any) -> float:
    return float(np.ravel(value)[0]) if value is not None and np.size(value) == 1 else math.nan
