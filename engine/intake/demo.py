"""Puts a study's simulated subjects into a library."""

import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np

from ..library.library import Library
from ..simulate import demos
from ..simulate.cohort import COHORT, SimulatedRecording

RANGE_UV = 1000.0


class DemoSubject(NamedTuple):
    name: str
    recordings: Callable[[], Iterable[SimulatedRecording]]
    group: str = ""
    reviewed: bool = True


DEMOS = {
    # The last one's seizure is left for the user to find.
    "contrast": [
        DemoSubject(f"Simulated patient {n}", partial(demos.patient, n, marked=n < 8), "", n < 8)
        for n in range(1, 9)
    ],
    "compare": [DemoSubject(subject.name, subject.recordings) for subject in COHORT],
    "clusters": [DemoSubject("Simulated seizure kinds", partial(demos.two_kinds_of_seizure, 1))],
    "forecast": [DemoSubject("Simulated forecast", partial(demos.days_with_seizures, 1))],
    "classify": [DemoSubject("Simulated segments", partial(demos.labelled_segments, 1))],
    "states": [DemoSubject(f"Simulated sleeper {n}", partial(demos.night, n)) for n in (1, 2, 3)],
    "longterm": [
        DemoSubject(
            f"Simulated rat {n}",
            partial(demos.animal, n, planted=n <= 4),
            "injured" if n <= 4 else "sham",
        )
        for n in range(1, 9)
    ],
}


def add_demo(library: Library, study: str = "compare") -> list[str]:
    """Add the demo subjects, or what they lack. Returns their names."""
    for subject in DEMOS[study]:
        add_simulated(library, subject)
    return [subject.name for subject in DEMOS[study]]


def add_simulated(library: Library, subject: DemoSubject) -> None:
    library.check_writable()
    with tempfile.TemporaryDirectory(dir=library.incoming) as folder:
        for recording in subject.recordings():
            path = Path(folder) / recording.name
            _write(recording, path)
            added = library.add(
                path, subject.name, label=recording.label, group=subject.group, simulated=True
            )
            if subject.reviewed:
                library.catalog.correct(added.entry.id, reviewed=True)


def _write(recording: SimulatedRecording, path: Path) -> None:
    limit = max(RANGE_UV, float(np.ceil(np.abs(recording.samples).max())))
    signals = [
        edfio.EdfSignal(
            samples,
            recording.sfreq,
            label=label,
            physical_dimension="uV",
            physical_range=(-limit, limit),
        )
        for label, samples in zip(recording.channels, recording.samples, strict=True)
    ]
    marks = [
        *((*seizure, "Seizure (simulated)") for seizure in recording.seizures),
        *recording.marks,
    ]
    edfio.Edf(
        signals,
        recording=edfio.Recording(startdate=recording.start.date(), equipment_code="simulated"),
        starttime=recording.start.time(),
        annotations=[edfio.EdfAnnotation(*mark) for mark in marks],
    ).write(path)
