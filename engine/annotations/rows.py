"""Rows as every format makes them, checked against their recording."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..wording import elapsed, listing
from .model import LabelFile, Row
from .owners import Match
from .seizures import OVERSHOOT_S, Written, hour_earlier, read_marks
from .source import Source

_MOST_REMARKS = 50


def make_row(
    where: str,
    written: str,
    match: Match,
    onset: float | None,
    duration: float | None,
    *remarks: str,
    text: str = "",
    seizure: bool = True,
    span_s: float | None = None,
) -> Row:
    """`span_s` is the recording's length as the file states it, for want of the recording."""
    notes = [match.remark, *remarks]
    if match.companion:
        span_s = match.companion.header.span_s
    if onset is not None and duration is not None and duration < 0:
        onset = None
        notes.append("It ends before it starts, so it is left out. Correct its times.")
    if onset is None:
        duration = None
    elif span_s is not None and not fits(onset, duration, span_s):
        notes.append(
            f"It runs from {elapsed(onset)} to {elapsed(onset + (duration or 0))}, partly or "
            f"wholly outside the recording, which ends at {elapsed(span_s)}. It is kept as written."
        )
        if seizure and 0 <= onset < span_s:
            notes.append("No study uses it until you settle its end on the Library page.")
            if end := hour_earlier(onset, duration or 0, span_s):
                notes.append(f"An hour earlier, at {elapsed(end)}, it would end inside.")
    elif match.companion and any(
        gap.onset <= onset and onset + (duration or 0) < gap.end
        for gap in match.companion.header.gaps
    ):
        notes.append("It lies in a gap, outside the recorded time. It is kept as written.")
    return Row(
        where=where,
        written=written,
        recording=match.name,
        recording_id=match.companion.id if match.companion else None,
        onset=None if onset is None else round(onset, 9),
        duration=None if duration is None else round(duration, 9),
        text=text,
        seizure=seizure,
        remark=" ".join(filter(None, notes)),
    )


def fits(onset: float, duration: float | None, span_s: float) -> bool:
    return 0 <= onset <= span_s and onset + (duration or 0) <= span_s + OVERSHOOT_S


def with_remark(row: Row, remark: str) -> Row:
    return replace(row, remark=f"{row.remark} {remark}".strip())


def joined_by_words(source: Source, rows: Sequence[Row]) -> list[Row]:
    """Each recording's rows as `read_marks` takes them: "onset" lasts until "offset"."""
    joined = list(rows)
    recordings: dict[tuple[str, int | None], dict[int, Written]] = defaultdict(dict)
    for place, row in enumerate(rows):
        if row.onset is not None:
            written = Written(row.onset, row.duration, row.text, row.seizure)
            recordings[row.recording, row.recording_id][place] = written
    for marks in recordings.values():
        readings = read_marks(list(marks.values()), source.name, lengths_are_meant=True)
        for place, (seizure, length, doubt) in zip(marks, readings, strict=True):
            row = replace(rows[place], seizure=seizure, duration=length)
            joined[place] = with_remark(row, doubt)
    return joined


def label_file(
    source: Source,
    format: str,
    rows: Sequence[Row],
    *,
    reviewed: Iterable[int | None] = (),
    clocks: Iterable[tuple[str, float]] = (),
) -> LabelFile:
    """A recording with a seizure that could not be read is not listed in full, so not reviewed."""
    partial = {row.recording_id for row in rows if row.onset is None and row.seizure}
    places = defaultdict(list)
    for row in rows:
        if row.remark:
            places[row.remark].append(row.where)
    remarks = [f"In {listing(where)}: {remark}" for remark, where in places.items()]
    if len(remarks) > _MOST_REMARKS:
        remarks[_MOST_REMARKS:] = [
            f"{len(remarks) - _MOST_REMARKS:,} more stand beside their rows."
        ]
    return LabelFile(
        format,
        tuple(rows),
        reviewed=tuple(n for n in dict.fromkeys(reviewed) if n is not None and n not in partial),
        clocks=tuple(clocks),
        messages=tuple(dict.fromkeys([*source.messages, *remarks])),
    )


def ids(matches: Iterable[Match]) -> list[int]:
    return [match.companion.id for match in matches if match.companion]
