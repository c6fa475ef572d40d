"""A stretch of a recording as EDF+, without the patient's identity or the date."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain, count

import edfio
import numpy as np

from ..errors import InputError
from ..recordings.edf.records import EdfSource
from ..recordings.header import Annotation
from ..recordings.recording import Recording, sample_index
from ..wording import duration, elapsed

MOST_SAMPLES = 2**27  # a clip is built in memory
_LABEL_BYTES = 16
_HIGHPASS_OR_NOTCH = re.compile(r"\b(?:HP|N|Notch): ?(?:DC|[0-9.]+ ?(?:Hz|s)?)", re.IGNORECASE)


def _record_seconds(rates: Sequence[float]) -> float:
    """A record length that holds a whole number of every channel's samples, or very nearly."""
    for seconds in (1.0, round(math.ceil(min(rates)) / min(rates), 6), 2.0, 5.0, 10.0, 30.0):
        if all(math.isclose(r * seconds, round(r * seconds), rel_tol=1e-6) for r in rates):
            return seconds
    raise InputError("These channels' rates fit no common EDF record. Export the original file.")


def _ascii(text: str, length: int) -> str:
    plain = unicodedata.normalize("NFKD", text).replace("μ", "u").encode("ascii", "ignore").decode()
    return "".join(filter(str.isprintable, plain))[:length]


def _labels(labels: Sequence[str]) -> dict[str, str]:
    """Labels that differ still do in EDF's 16 letters. A contact's number stands at the end."""
    short = {label: label for label in labels if label == _ascii(label, _LABEL_BYTES)}
    for index, label in enumerate(labels):
        if label in short:
            continue
        plain = _ascii(label, len(label) + _LABEL_BYTES).strip() or f"Ch{index + 1}"
        if len(plain) > _LABEL_BYTES:
            plain = plain.removeprefix("EEG ")
        if len(plain) > _LABEL_BYTES:
            plain = f"{plain[:9]}~{plain[-6:]}"
        tails = (f"#{n}" for n in count(2))
        numbered = (plain[: _LABEL_BYTES - len(tail)] + tail for tail in tails)
        short[label] = next(e for e in chain([plain], numbered) if e not in short.values())
    return short


def _filters(recording: Recording, index: int) -> str:
    """The cut-offs alone, since the rest of an EDF's field is free text."""
    stated = []
    if isinstance(source := recording.source, EdfSource):
        signals = [s for s in source.layout.signals if s.n_samples and not s.holds_annotations]
        stated = _HIGHPASS_OR_NOTCH.findall(signals[index].prefilter)
    if lowpass := recording.header.channels[index].lowpass:
        stated.append(f"LP:{lowpass:g}Hz")
    return _ascii(" ".join(stated), 80)


def _with_exact_stamps(edf: edfio.Edf) -> bytes:
    """edfio stamps a record 3.0067379999999997 for 3.006738, which strict readers call a gap."""
    content = bytearray(edf.to_bytes())
    first, n_records = edf.bytes_in_header_record, edf.num_data_records
    size = (len(content) - first) // n_records
    of_signals = sum(2 * signal.samples_per_data_record for signal in edf.signals)
    for index in range(n_records):
        begin, end = first + index * size + of_signals, first + (index + 1) * size
        stamp = f"+{index * edf.data_record_duration:.6f}".rstrip("0").rstrip(".").encode()
        rest = content[content.index(b"\x14", begin) : end]
        content[begin:end] = (stamp + rest).ljust(end - begin, b"\0")
    return bytes(content)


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
    signals, labels = [], _labels(recording.labels)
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
                label=labels[channel.label],
                physical_dimension="uV" if channel.in_microvolts else _ascii(channel.unit, 8),
                prefiltering=_filters(recording, index),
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
    return _with_exact_stamps(
        edfio.Edf(signals, data_record_duration=record, annotations=annotations)
    )
