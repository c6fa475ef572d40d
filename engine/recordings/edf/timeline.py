"""From the time stamps of EDF+ records to unbroken stretches of recording."""

from io import FileIO
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import count, duration, elapsed
from ..header import Span
from .annotations import Notes
from .header import EXPORT_AGAIN, MAX_SPAN_S, Layout
from .records import PIECE_BYTES, read_columns

MAX_GAPS = 100_000

_ROUNDING_S = 0.0011  # writers round stamps, some to milliseconds
_JITTER_S = 0.05  # the most that is put down to an unsteady clock
_NOTABLE_DRIFT_S = 0.01


class Timeline(NamedTuple):
    first_stamp: float  # seconds from the header's start time to the first sample
    segments: tuple[Span, ...]


def read_timeline(
    file: FileIO, layout: Layout, notes: Notes, name: str, messages: list[str]
) -> Timeline:
    """Place the records in time. Stamps count for more than the header's "continuous" flag."""
    n_records = _count_sound_records(file, layout, notes, name, messages)
    delays = _delays(layout, notes.stamps[:n_records], messages)
    first_stamp = float(delays[0])
    delays -= first_stamp
    starts = _segment_starts(layout, delays, name, messages)
    segments = tuple(
        Span(round(layout.seconds(first) + float(delays[first]), 9), layout.seconds(stop - first))
        for first, stop in zip(starts, [*starts[1:], n_records], strict=True)
    )
    if max(segments[-1].end, abs(first_stamp)) > MAX_SPAN_S:
        raise InputError(
            f"{name} claims to span more than {MAX_SPAN_S // 86_400} days, the most that can be "
            "read. Export it again, in shorter parts if it is that long."
        )
    if len(segments) > 1:
        messages.append(
            f"The recording has {count(len(segments) - 1, 'gap')}, "
            f"{duration(float(delays[starts[-1]]))} in all"
            f"{'' if layout.format.endswith('+D') else ', although it is marked as continuous'}. "
            "Gaps are left blank, and what follows them keeps its true time."
        )
    return Timeline(first_stamp, segments)


def _count_sound_records(
    file: FileIO, layout: Layout, notes: Notes, name: str, messages: list[str]
) -> int:
    """All records but an end that is not EEG: bytes out of step, appended or never written."""
    if not len(notes.stamps):
        return layout.n_records
    stamped = ~np.isnan(notes.stamps)
    n_sound = len(stamped) - int(stamped[::-1].argmax()) if stamped.any() else 0
    if n_sound == layout.n_records:
        return n_sound
    # Some writers leave stamps out; their records are told from damage by being otherwise normal.
    if not notes.garbled[n_sound:].any() and not (
        n_sound and (n_sound == layout.n_declared or _ends_in_zeros(file, layout))
    ):
        return layout.n_records
    # The first stamp may be in its place even if the header has the records' size wrong.
    if n_sound == 0 or (n_sound == 1 and notes.garbled[1:].any() and layout.n_declared != 1):
        raise InputError(
            f"{name} is damaged: its records are not where its header says. "
            "Copy or export it again."
        )
    messages.append(
        f"The last {duration(layout.seconds(layout.n_records - n_sound))} of the file are damaged "
        "or were never written, and were left out. Copy or export it again to get them."
    )
    return n_sound


def _ends_in_zeros(file: FileIO, layout: Layout) -> bool:
    last = range(layout.n_records - 1, layout.n_records)
    return not read_columns(file, layout, last, 0, min(layout.record_bytes, PIECE_BYTES)).any()


def _delays(
    layout: Layout, stamps: NDArray[np.float64], messages: list[str]
) -> NDArray[np.float64]:
    """How much later each record starts than it would without gaps; one value if none is known."""
    stamped = np.flatnonzero(~np.isnan(stamps))
    discontinuous = layout.format.endswith("+D")
    stuck = len(stamped) > 1 and not discontinuous and np.nanmin(stamps) == np.nanmax(stamps)
    if stuck or not len(stamped):
        if len(stamps) or discontinuous:
            messages.append(
                "The records have no usable time stamps, so they were taken to follow each other "
                "without gaps."
            )
        return stamps[stamped[:1]] if stuck else np.zeros(1)
    delays = stamps - np.arange(len(stamps)) * float(layout.record_s)
    if n_missing := len(stamps) - len(stamped):
        messages.append(
            f"The time stamp is missing from {count(n_missing, 'record')}, which may be damaged. "
            "Each was taken to follow the record before it."
        )
        latest = np.searchsorted(stamped, np.arange(len(stamps)), side="right") - 1
        delays = delays[stamped[latest.clip(0)]]
    return delays


def _segment_starts(
    layout: Layout, delays: NDArray[np.float64], name: str, messages: list[str]
) -> list[int]:
    """The first record, and each one that follows a gap."""
    record_s = float(layout.record_s)
    steps = np.diff(delays)
    setback = -float(steps.min(initial=0))
    if setback >= record_s / 2:
        record = int(steps.argmin())
        raise InputError(
            f"{name} has records that overlap: its time goes backwards by {duration(setback)} "
            f"after {elapsed(layout.seconds(record + 1))} of data. {EXPORT_AGAIN}"
        )
    most_samples = max(each.n_samples for each in layout.signals if not each.holds_annotations)
    # A clock that is sometimes early by so much is as often late by as much.
    slack = max(record_s / most_samples / 2, _ROUNDING_S, min(2 * setback, _JITTER_S))
    slack = min(slack, record_s / 2)
    jumps = np.flatnonzero(steps > slack) + 1
    if len(jumps) > MAX_GAPS:
        raise InputError(
            f"{name} has {count(len(jumps), 'gap')}, and at most {MAX_GAPS:,} can be read. "
            "Export it in shorter parts."
        )
    starts = [0]
    for record in jumps.tolist():
        if delays[record] - delays[starts[-1]] > slack:  # else it only makes up for lost time
            starts.append(record)

    late = np.maximum.reduceat(delays, starts) - delays[starts]
    early = delays[starts] - np.minimum.reduceat(delays, starts)
    if (drift := float(max(late.max(), early.max()))) > _NOTABLE_DRIFT_S:
        messages.append(
            f"The time stamps stray from the sampling rate by up to {duration(drift)}. The rate "
            "was trusted, so annotations may be off by that much."
        )
    return starts
