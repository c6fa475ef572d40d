"""From an MNE Raw to a recording."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import count, listing
from ..edf.annotations import MAX_ANNOTATIONS
from ..edf.header import EXPORT_AGAIN, western
from ..header import Annotation, Channel, Header, Kind, Span
from ..labels import kind_of
from ..limits import FileState, check_extent, check_shape
from ..mne_calls import JOINS, SKIP, opening
from ..recording import Recording
from ..units import microvolts_per

CUT = "The data file is cut short, so the recording ends with its last complete sample."
BEYOND = "Samples beyond those that the header declares were left out."
EVENTS_LOST = "The table of events is missing or damaged, so the recording has no annotations."

_BREAKS = (*JOINS, "boundary", "New Segment/")
_FIFF_VOLT = 107
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("seeg", "ecog", "dbs"), "eeg"),
    "ecg": "ecg",
    "eog": "eog",
    "emg": "emg",
    "stim": "trigger",
}


class Run(NamedTuple):
    """Samples of a Raw that follow each other without a break."""

    first: int
    stop: int
    onset: float | None = None  # seconds on any one clock, where the file tells


@dataclass
class Contents:
    """What a format's reader has found out. Times of marks count the Raw's samples."""

    format: str
    raw: Any
    channels: Sequence[Channel]
    gains: Sequence[float]  # from MNE's values to those of the recording
    runs: Sequence[Run]
    marks: Sequence[Annotation] = ()
    start: datetime | None = None
    start_clock: time | None = None
    messages: list[str] = field(default_factory=list)


@contextmanager
def staged(files: Mapping[str, bytes | str]) -> Iterator[Path]:
    """A passing folder of headers, so that MNE sees only what has been checked.

    Samples never go there, as a link or a copy: the Raw is pointed at them afterwards.
    """
    with TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary)
        for name, content in files.items():
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        yield folder


def field_text(field: bytes) -> str:
    """A text of fixed width, which ends at its first zero."""
    text = field.partition(b"\0")[0].strip()
    try:
        return text.decode()
    except UnicodeError:
        return western(text)


def epoched(name: str, n_epochs: int) -> InputError:
    return InputError(
        f"{name} is cut into {n_epochs:,} epochs, but a continuous recording is needed. "
        "Open the dataset from before the epochs were extracted."
    )


def unsupported(name: str, what: str) -> InputError:
    return InputError(f"{name} {what}, which cannot be read. Export the recording as EDF.")


def described(
    labels: Sequence[str], units: Sequence[str], sfreq: float, steps: Sequence[float]
) -> list[Channel]:
    """Channels of a format that does not say what they record."""
    return [
        Channel(
            label,
            unit,
            sfreq,
            kind_of(label, unit, labels),
            in_microvolts=microvolts_per(unit) is not None,
            step=abs(step),
        )
        for label, unit, step in zip(labels, units, steps, strict=True)
    ]


def stated_kind(label: str, mne_type: str, labels: Sequence[str]) -> Kind:
    """MNE calls EEG whatever nobody has typed, so there a telling label has the last word."""
    if mne_type != "eeg":
        return _KINDS.get(mne_type, "other")
    kind = kind_of(label, labels=labels)
    return kind_of(label) if kind == "other" else kind


def split(n_times: int, onsets: Mapping[int, float | None]) -> list[Run]:
    """The runs between breaks, given the time of the sample that follows each."""
    firsts = sorted({0, *(first for first in onsets if 0 < first < n_times)})
    stops = [*firsts[1:], n_times]
    return [Run(a, b, onsets.get(a)) for a, b in zip(firsts, stops, strict=True)]


def marks_of(raw: Any) -> list[Annotation]:
    notes = raw.annotations
    return [
        Annotation(
            float(onset - raw.first_time),
            float(np.nan_to_num(length)),
            str(text),
            tuple(map(str, on)),
        )
        for onset, length, text, on in zip(
            notes.onset, notes.duration, notes.description, notes.ch_names, strict=True
        )
    ]


def read_raw(raw: Any, name: str) -> Recording:
    with opening(name, "MNE"):
        # A copy, since MNE's methods change a Raw in place.
        return assemble(contents_of(raw.copy(), "MNE", raw.n_times), name)


def contents_of(raw: Any, format: str, n_times: int) -> Contents:
    """Everything as the Raw itself states it."""
    sfreq, labels, lowpass = float(raw.info["sfreq"]), raw.ch_names, float(raw.info["lowpass"])
    channels = []
    for label, mne_type, ch in zip(labels, raw.get_channel_types(), raw.info["chs"], strict=True):
        volts = bool(ch["unit"] == _FIFF_VOLT) and mne_type != "stim"
        channels.append(
            Channel(
                label,
                "V" if volts else "",
                sfreq,
                stated_kind(label, mne_type, labels),
                in_microvolts=volts,
                lowpass=lowpass if 0 < lowpass < sfreq / 2 else None,
                bad=label in raw.info["bads"],
            )
        )
    marks = marks_of(raw)
    runs = _recorded(marks, sfreq, int(n_times))
    start = raw.info["meas_date"]
    if start is not None and start.timestamp() != 0 and runs:
        start = start.replace(tzinfo=None) + timedelta(
            seconds=raw.first_time + runs[0].first / sfreq
        )
    else:
        start = None
    return Contents(
        format,
        raw,
        channels,
        [1e6 if channel.in_microvolts else 1.0 for channel in channels],
        runs,
        [mark for mark in marks if mark.text not in (SKIP, *_BREAKS)],
        start,
    )


def _recorded(marks: Iterable[Annotation], sfreq: float, n_times: int) -> list[Run]:
    holes = []
    for mark in marks:
        if mark.text == SKIP:
            holes.append((round(mark.onset * sfreq), round((mark.onset + mark.duration) * sfreq)))
        elif mark.text in _BREAKS:  # on the next sample, or half-way to it
            holes.append((math.floor(mark.onset * sfreq + 0.75),) * 2)
    runs = []
    first, skipped = 0, True
    for low, high in (*sorted(holes), (n_times, n_times)):
        if first < (stop := min(low, n_times)):
            runs.append(Run(first, stop, first / sfreq if skipped else None))
            skipped = False
        first, skipped = max(first, high), skipped or high > low
    return runs


def assemble(contents: Contents, name: str) -> Recording:
    channels, messages = tuple(contents.channels), contents.messages
    runs = [run for run in contents.runs if run.first < run.stop]
    check_shape(name, len(channels), len(runs))
    sfreq = channels[0].sfreq
    begins = _placed(runs, sfreq, messages)
    segments = tuple(
        Span(begin / sfreq, (run.stop - run.first) / sfreq)
        for begin, run in zip(begins, runs, strict=True)
    )
    check_extent(name, sfreq, segments)
    if len(contents.marks) > MAX_ANNOTATIONS:
        raise InputError(
            f"{name} has more than {MAX_ANNOTATIONS:,} annotations. Export it with fewer."
        )
    if not all(math.isfinite(gain) and gain for gain in contents.gains):
        raise InputError(f"{name} has a calibration that is zero or no number. {EXPORT_AGAIN}")

    firsts = [run.first for run in runs]

    def moved(seconds: float, nudge: float) -> float:
        index = max(bisect_right(firsts, seconds * sfreq + nudge) - 1, 0)
        return seconds + (begins[index] - firsts[index]) / sfreq

    annotations = []
    for mark in contents.marks:
        if math.isfinite(mark.onset + mark.duration):
            onset, end = moved(mark.onset, 0.25), moved(mark.onset + mark.duration, -0.25)
            annotations.append(
                replace(mark, onset=round(onset, 9), duration=round(max(end - onset, 0), 9))
            )
    if n_lost := len(contents.marks) - len(annotations):
        messages.append(f"Left out for lack of a time: {count(n_lost, 'annotation')}.")
    if bad := [each.label for each in channels if each.bad]:
        messages.append(f"Marked as bad in the file, so left out of the features: {listing(bad)}.")
    if unknown := [
        each.label for each in channels if each.kind == "eeg" and not each.in_microvolts
    ]:
        messages.append(
            f"The unit of {listing(unknown)} is missing or not a known voltage, so values are as "
            "stored and may not be microvolts."
        )

    raw, start = contents.raw, contents.start
    files = () if raw.preload else tuple(FileState.of(Path(f)) for f in raw.filenames if f)
    stored = np.cumsum([0, *(run.stop - run.first for run in runs)]).tolist()
    source = RawSource(raw, name, np.array(contents.gains, float), firsts, stored, files)
    # MNE finds most faults of the samples only when it reads them.
    if any(np.iscomplexobj(raw.get_data([0], at, at + 1)) for at in (0, runs[-1].stop - 1)):
        raise InputError(f"{name} holds complex numbers. Save the signals themselves.")
    clock = start.time() if start else contents.start_clock
    return Recording(
        name,
        Header(contents.format, channels, segments, start, clock, tuple(messages)),
        tuple(sorted(annotations, key=lambda each: (each.onset, each.text))),
        source,
    )


def _placed(runs: Sequence[Run], sfreq: float, messages: list[str]) -> list[int]:
    """Where each run begins, in samples since the first. One without a usable time follows on."""
    begins: list[int] = []
    end = n_unknown = 0
    origin = None
    for run in runs:
        begin = end
        if run.onset is not None and origin is not None:
            begin = round((run.onset - origin) * sfreq)
        if begins and (run.onset is None or origin is None or begin < end):
            n_unknown += 1
        if run.onset is not None and origin is None:
            origin = run.onset - end / sfreq
        begins.append(max(begin, end))
        end = begins[-1] + run.stop - run.first
    if len(runs) > 1:
        messages.append(
            f"The recording has {count(len(runs) - 1, 'break')}, which no analysis window crosses."
        )
    if n_unknown:
        messages.append(
            f"The file does not tell how much time passed at {count(n_unknown, 'break')}. "
            "None was counted, so later times may be off."
        )
    return begins


@dataclass(frozen=True, eq=False)
class RawSource:
    """MNE opens the file anew for each read, so threads share nothing that changes."""

    raw: Any
    name: str
    gains: NDArray[np.float64]
    firsts: Sequence[int]  # of each run, in the Raw
    stored: Sequence[int]  # how many samples come before each run, and at last how many in all
    files: tuple[FileState, ...]

    def read(self, channels: Sequence[int], first: int, count: int) -> NDArray[np.float64]:
        if not 0 <= first <= first + count <= self.stored[-1]:
            raise ValueError(f"Samples {first} to {first + count} are not all stored.")
        for file in self.files:
            file.check(self.name)
        picks, rows = np.unique(channels, return_inverse=True)
        out = np.empty((len(channels), count))
        done = 0
        while done < count:  # run by run, since MNE misreads across Nihon Kohden's blocks
            run = bisect_right(self.stored, first + done) - 1
            at = self.firsts[run] + first + done - self.stored[run]
            n = min(count - done, self.stored[run + 1] - first - done)
            try:
                with np.errstate(all="ignore"):
                    piece = self.raw.get_data(picks, at, at + n) * self.gains[picks, None]
                out[:, done : done + n] = piece[rows]
            except Exception:
                raise InputError(f"{self.name} has damaged samples. {EXPORT_AGAIN}") from None
            done += n
        out[np.isinf(out)] = np.nan
        return out
