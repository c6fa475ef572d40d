"""A stretch of a recording as EDF+, without the patient's identity or the date."""

import math
import unicodedata
from collections.abc import Iterable, Sequence

import edfio
import numpy as np

from ..errors import InputError
from ..recordings.header import Annotation
from ..recordings.recording import Recording, sample_index
from ..wording import duration, elapsed

MOST_SAMPLES = 2**27  # a clip is built in memory


def _record_seconds(rates: Sequence[float]) -> float:
    """A record length that holds a whole number of every channel's samples, or very nearly."""
    for seconds in (1.0, round(math.ceil(min(rates)) / min(rates), 6), 2.0, 5.0, 10.0, 30.0):
        if all(math.isclose(r * seconds, round(r * seconds), rel_tol=1e-6) for r in rates):
            return seconds
    raise InputError("These channels' rates fit no common EDF record. Export the original file.")


def _ascii(text: str, length: int) -> str:
    plain = unicodedata.normalize("NFKD", text).replace("μ", "u").encode("ascii", "ignore").decode()
    return "".join(filter(str.isprintable, plain))[:length]


def clip_as_edf(
    recording: Recording, start: float, stop: float, marks: Iterable[Annotation]
) -> bytes:
    """Unfiltered channels as recorded, in whole records that cover the stretch where they can."""
    header = recording.header
    segment = next((s for s in header.segments if s.onset <= start < s.end), None)
    if (
        segment is None
        or not start < stop
        or any(start < gap.end and gap.onset < stop for gap in header.gaps)
    ):
        raise InputError(
            f"A clip of {recording.name} must end after it starts, between 0 and "
            f"{elapsed(header.span_s)}, and cross no gap. Choose other times."
        )
    channels = [(index, channel) for index, channel in enumerate(header.channels) if channel.usable]
    rates = [channel.sfreq for _, channel in channels]
    record = _record_seconds(rates)
    n_records = min(
        math.ceil((stop - start) / record - 1e-6), math.floor((segment.end - start) / record + 1e-6)
    )
    if not 0 < n_records * record * sum(rates) <= MOST_SAMPLES:
        raise InputError(
            f"A clip of {recording.name} can last from {duration(record)} to "
            f"{duration(MOST_SAMPLES // sum(rates))}. Choose other times."
        )
    signals = []
    for index, channel in channels:
        per_record = round(channel.sfreq * record)
        first = sample_index(start, channel.sfreq)
        samples = recording.block_at([index], first, n_records * per_record)[0]
        if not np.isfinite(samples).all():
            raise InputError(
                f"{channel.label} of {recording.name} lacks samples there, which EDF cannot say. "
                "Choose other times."
            )
        signals.append(
            edfio.EdfSignal(
                samples,
                per_record / record,
                label=_ascii(channel.label, 16),
                physical_dimension="uV" if channel.in_microvolts else _ascii(channel.unit, 8),
            )
        )
    end = start + n_records * record
    annotations = [
        edfio.EdfAnnotation(
            round(max(mark.onset, start) - start, 6),
            round(min(mark.onset + mark.duration, end) - max(mark.onset, start), 6) or None,
            "".join(c if c.isprintable() else " " for c in mark.text),
        )
        for mark in marks
        if mark.onset < end and (mark.onset >= start or mark.onset + mark.duration > start)
    ]
    return edfio.Edf(signals, data_record_duration=record, annotations=annotations).to_bytes()
