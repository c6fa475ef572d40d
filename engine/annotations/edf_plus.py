"""EDF+ files that hold annotations alone, such as the hypnograms of Sleep-EDF."""

from dataclasses import replace
from datetime import timedelta

from ..errors import InputError
from ..recordings.edf.reader import read_edf
from ..recordings.header import Header
from ..recordings.recording import Recording
from ..wording import duration
from . import names
from .cells import between, time_of_day
from .model import LabelFile
from .owners import Match, Matcher
from .rows import joined_by_words, label_file, make_row
from .source import Source
from .words import names_a_seizure

_BLOCK, _LABEL = 256, 16


def recognises(source: Source) -> bool:
    return source.data.startswith((b"0       ", b"\xffBIOSEMI")) and len(source.data) >= _BLOCK


def has_no_signals(head: bytes) -> bool:
    field = head[_BLOCK - 4 : _BLOCK].strip(b" \0")
    starts = range(_BLOCK, _BLOCK + _LABEL * int(field), _LABEL) if field.isdigit() else ()
    labels = {head[at : at + _LABEL].strip(b" \0").lower() for at in starts}
    return bool(labels) and labels <= {b"edf annotations", b"bdf annotations"}


def read(source: Source) -> LabelFile:
    file = read_edf(source.path, source.name)
    header = file.header
    if header.channels:
        raise InputError(
            f"{source.name} holds signals, so it is no file of labels. "
            "Add it as a recording, and its annotations come with it."
        )
    source.messages.extend(header.messages)
    match = _recording(source, file)
    shift = _shift(source, header, match.companion.header) if match.companion else 0.0
    rows = []
    for n, mark in enumerate(file.annotations, 1):
        written = f"{mark.onset:.10g} s, {mark.duration:.10g} s, {mark.text}"
        seizure, onset = names_a_seizure(mark.text), mark.onset + shift
        row = make_row(
            f"annotation {n}", written, match, onset, mark.duration, text=mark.text, seizure=seizure
        )
        # Sleep-EDF pads its hypnograms to a whole day, so stages past the end are no fault.
        padding = mark.text.lower().startswith(("sleep stage", "movement time")) and onset >= 0
        rows.append(replace(row, remark="") if padding and row.onset is not None else row)
    rows = joined_by_words(source, rows)
    reviewed = [row.recording_id for row in rows if row.seizure]
    return replace(
        label_file(source, header.format, rows, reviewed=reviewed),
        start=header.start.isoformat() if header.start else None,
        start_clock=header.start_clock.isoformat() if header.start_clock else None,
    )


def _recording(source: Source, file: Recording) -> Match:
    matcher = Matcher(source)
    # Another night's recording is named like a hypnogram's own, and anonymised dates may agree.
    among = [each for each in source.companions if not names.stem(each.name).endswith("-psg")]
    if not names.stem(source.name).endswith("-hypnogram"):
        among = list(source.companions)
    if start := file.header.start:
        last = max((mark.onset + mark.duration for mark in file.annotations), default=0.0)
        running = {c.id for c in matcher.during(start - timedelta(seconds=1), length=last + 1)}
        among = (
            [each for each in among if each.header.start == start]
            or [each for each in among if each.id in running]
            or [each for each in among if not each.header.start]
        )
    return matcher.owner(among=among)


def _shift(source: Source, own: Header, recording: Header) -> float:
    if own.start and recording.start:
        shift = (own.start - recording.start).total_seconds()
    elif own.start_clock is not None and recording.start_clock is not None:
        shift = between(time_of_day(recording.start_clock), time_of_day(own.start_clock))
    else:
        source.say("A start time is missing, so both files were taken to start together.")
        return 0.0
    if shift:
        source.say(
            f"The annotations start {duration(abs(shift))} {'after' if shift > 0 else 'before'} "
            "the recording, so their times were shifted by that much."
        )
    return shift
