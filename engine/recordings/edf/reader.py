"""EDF, EDF+, BDF and BDF+ files as recordings."""

from io import FileIO
from pathlib import Path

from ...wording import count
from ..header import Annotation, Header
from ..recording import Recording
from .annotations import Notes, read_notes
from .channels import read_channels
from .header import BLOCK, read_layout
from .records import EdfSource, fingerprint
from .start import read_start
from .timeline import Timeline, read_timeline

SUFFIXES = (".edf", ".bdf", ".rec")

# A mark that ends with the recording may overshoot it by the rounding of its times.
_OVERSHOOT_S = 0.01


def read_edf(path: Path, name: str) -> Recording:
    """Open a file without reading its samples.

    A file of annotations alone, such as a hypnogram, gives a recording without channels.
    """
    messages: list[str] = []
    with FileIO(path) as file:
        head = file.read(BLOCK)
        layout = read_layout(file, name, messages)
        channels, scales = read_channels(layout, messages)
        notes = read_notes(file, layout, name, messages)
        timeline = (
            read_timeline(file, layout, notes, name, messages) if channels else _no_samples(notes)
        )
        checksum = fingerprint(file, layout)
    start, start_clock = read_start(head, timeline.first_stamp, messages)
    annotations = _annotations(notes, timeline, messages)

    family, suffix = layout.format[:3], Path(name).suffix.lower()
    if suffix in (".edf", ".bdf") and suffix[1:] != family.lower():
        messages.append(
            f"The extension is {suffix}, but the file is {family} and was read as such."
        )
    return Recording(
        name=name,
        header=Header(
            layout.format, channels, timeline.segments, start, start_clock, tuple(messages)
        ),
        annotations=annotations,
        source=EdfSource(path.absolute(), name, layout, scales, checksum),
    )


def _no_samples(notes: Notes) -> Timeline:
    """Without samples, a stamp beyond the first second dates an event and not the start."""
    stamp = float(notes.stamps[0]) if len(notes.stamps) else 0.0
    return Timeline(stamp if 0 <= stamp < 1 else 0.0, ())


def _annotations(notes: Notes, timeline: Timeline, messages: list[str]) -> tuple[Annotation, ...]:
    annotations = tuple(
        Annotation(round(onset - timeline.first_stamp, 9), length, text)
        for onset, length, text in sorted(notes.marks, key=lambda mark: (mark[0], mark[2]))
    )
    if timeline.segments:
        end = timeline.segments[-1].end + _OVERSHOOT_S
        if n_outside := sum(
            each.onset < -_OVERSHOOT_S or each.onset + each.duration > end for each in annotations
        ):
            messages.append(
                f"The file has {count(n_outside, 'annotation')} partly or wholly outside the "
                "recorded time, kept as written."
            )
    return annotations
