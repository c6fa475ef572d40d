"""Seizure times among a MATLAB file's variables, whatever they are called."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...wording import count, listing
from ..header import Annotation
from ..recording import Recording

_SEIZURE = re.compile(r"seiz|(?<![a-z])sz|(?<!inter)(?<!pre)(?<!post)ictal")
_ROLES = {
    "onset": re.compile(r"begin|start|onset"),
    "end": re.compile(r"end|stop|offset"),
    "duration": re.compile(r"dur|length"),
}
_IN_SAMPLES = re.compile(r"samp|idx|ind(ex|ices)")


class SeizureTimes(NamedTuple):
    variables: list[str]
    onsets: list[float]
    ends: list[float]  # NaN where there is none; empty if they are not as many as the onsets
    in_samples: bool  # as their names say


def seizure_times(variables: Mapping[str, object]) -> SeizureTimes | None:
    """From vectors such as `seizure_begin` and `sz.offset`, or from one matrix of both."""
    named: dict[str, NDArray[np.float64]] = {
        key: value
        for key, value in variables.items()
        if isinstance(value, np.ndarray) and _SEIZURE.search(key.lower())
    }
    keys = {
        role: next((key for key in named if words.search(key.lower())), None)
        for role, words in _ROLES.items()
    }
    if keys["onset"] and keys["onset"] != keys["end"]:
        used = [key for key in (keys["onset"], keys["end"] or keys["duration"]) if key]
        onsets = named[used[0]].ravel()
        ends = named[used[1]].ravel() if used[1:] else np.full(len(onsets), math.nan)
        if len(ends) != len(onsets):
            ends = ends[:0]
        elif keys["duration"] and not keys["end"]:
            ends = onsets + ends
    elif used := [key for key, value in named.items() if _is_pairs(value)][:1]:
        pairs = named[used[0]]
        onsets, ends = pairs.T if pairs.shape[1] == 2 else pairs
    else:
        return None
    in_samples = bool(_IN_SAMPLES.search(used[0].lower()))
    return SeizureTimes(used, onsets.tolist(), ends.tolist(), in_samples)


def with_seizures(recording: Recording, times: SeizureTimes) -> Recording:
    """Times that stand beside the samples. Those that do not plainly fit them are only named."""
    if not times.onsets:
        return recording
    per_second = max(recording.rates_hz) if times.in_samples else 1.0
    spans = [
        (a / per_second, b / per_second) for a, b in zip(times.onsets, times.ends, strict=False)
    ]
    names, marks = listing(times.variables), list(recording.annotations)
    if spans and all(0 <= a < b <= recording.header.span_s + 1 for a, b in spans):
        marks += [Annotation(a, b - a, "Seizure") for a, b in spans]
        unit = "samples" if times.in_samples else "seconds"
        message = f"{count(len(spans), 'seizure')} from {names}, taken in {unit}."
    else:
        message = (
            f"No seizure was marked from {names}, which are not onsets and ends in seconds within "
            "the recording. Mark them in the Viewer, or add them as a sheet."
        )
    header = replace(recording.header, messages=(*recording.header.messages, message))
    return replace(recording, header=header, annotations=tuple(marks))


def _is_pairs(value: NDArray[np.float64]) -> bool:
    if value.ndim != 2 or 2 not in value.shape:
        return False
    onsets, ends = value.T if value.shape[1] == 2 else value
    return bool(np.all(onsets < ends) and np.all(ends[:-1] <= onsets[1:]))
