"""What a file holds and how it is read, without adding it to anything."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..annotations.model import Companion
from ..annotations.readers import read_labels
from ..errors import InputError, with_way_to_answer
from ..recordings.readers import open_recording
from ..wording import count, duration, elapsed
from .survey import Survey

_PER_SIGNAL = ("labels", "kinds", "units", "rates_hz", "unusable_channels")
FACTS = (
    *("kind", "format", *_PER_SIGNAL),
    *("duration_s", "span_s", "start", "start_clock", "gaps", "annotations"),
)
# An EDF+ of annotations alone could have had signals, and has none.
_NO_SIGNALS: dict[str, Any] = {key: [] for key in (*_PER_SIGNAL, "gaps")}
_NO_SIGNALS |= {"duration_s": 0.0, "span_s": 0.0}


def inspect(path: Path, recordings: Sequence[Path], answers: Mapping[str, str]) -> dict[str, Any]:
    """The facts of a recording, or of a file of labels that belongs to `recordings`."""
    found: dict[str, Any] = {"status": "refused", "messages": [], **dict.fromkeys(FACTS)}
    try:
        survey = Survey()
        if path.is_file():
            survey.look_at(path)
        found |= _labels(path, recordings, answers) if survey.labels else _recording(path, answers)
    except InputError as error:
        return found | {"messages": [with_way_to_answer(error)]}
    return found | {"status": "warning" if found["messages"] else "opens"}


def _recording(path: Path, answers: Mapping[str, str]) -> dict[str, Any]:
    recording = open_recording(path, answers)
    header = recording.header
    return {
        "messages": list(header.messages),
        "kind": "recording",
        "format": header.format,
        "labels": recording.labels,
        "kinds": [channel.kind for channel in header.channels],
        "units": [channel.unit for channel in header.channels],
        "rates_hz": recording.rates_hz,
        "unusable_channels": [n for n, channel in enumerate(header.channels) if not channel.usable],
        "duration_s": header.duration_s,
        "span_s": header.span_s,
        "start": header.start and header.start.isoformat(),
        "start_clock": header.start_clock and header.start_clock.isoformat(),
        "gaps": [gap._asdict() for gap in header.gaps],
        "annotations": [
            {"onset": a.onset, "duration": a.duration, "text": a.text}
            | {"recording": None, "seizure": None}
            for a in recording.annotations
        ],
    }


def _labels(path: Path, recordings: Sequence[Path], answers: Mapping[str, str]) -> dict[str, Any]:
    companions = [
        Companion(number, other.name, open_recording(other, answers).header)
        for number, other in enumerate(recordings, start=1)
    ]
    labels = read_labels(path, companions, answers=answers)
    rows = [row for row in labels.rows if row.onset is not None]
    rows.sort(key=lambda row: (row.recording, row.onset, row.text))
    return {
        "messages": list(labels.messages),
        "kind": "annotations",
        "format": labels.format,
        **(_NO_SIGNALS if labels.format.startswith(("EDF", "BDF")) else {}),
        "start": labels.start,
        "start_clock": labels.start_clock,
        "annotations": [
            {"onset": row.onset, "duration": row.duration, "text": row.text or None}
            | {"recording": row.recording or None, "seizure": row.seizure}
            for row in rows
        ],
    }


def inspection_lines(name: str, found: Mapping[str, Any]) -> list[str]:
    """The facts as a terminal shows them."""
    if found["status"] == "refused":
        return []
    lines = [f"{name}: {found['format']}"]
    if found["kind"] == "recording":
        start = found["start"] or f"date unknown, {found['start_clock'] or 'time unknown'}"
        lines += [f"Start: {start}", f"Length: {duration(found['duration_s'])}"]
        lines += [f"Gap: {duration(g['duration'])} at {elapsed(g['onset'])}" for g in found["gaps"]]
        lines.append(f"{count(len(found['labels']), 'channel')}:")
        columns = zip(
            found["labels"], found["kinds"], found["rates_hz"], found["units"], strict=True
        )
        lines += [f"  {a:<18}{kind:<9}{rate:>9g} Hz  {unit}" for a, kind, rate, unit in columns]
    lines.append(
        count(len(found["annotations"]), "annotation") + (":" if found["annotations"] else "")
    )
    for mark in found["annotations"]:
        length = "" if mark["duration"] is None else f"{mark['duration']:g} s"
        words = [mark["recording"], mark["text"], "[seizure]" if mark["seizure"] else ""]
        lines.append(f"  {mark['onset']:>12.3f} s {length:>10}  {'  '.join(filter(None, words))}")
    return lines
