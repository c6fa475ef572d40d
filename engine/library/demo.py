"""Puts the simulated subjects into a library."""

import tempfile
from pathlib import Path

import edfio

from ..simulate.cohort import COHORT, LABELS, SFREQ, SimulatedRecording
from .library import Library

RANGE_UV = 1000.0


def add_demo(library: Library) -> list[str]:
    """Add the demo subjects, or what they lack. Returns their names."""
    with tempfile.TemporaryDirectory(dir=library.incoming) as folder:
        for subject in COHORT:
            for recording in subject.recordings():
                path = Path(folder) / recording.name
                _write(recording, path)
                entry = library.add(path, subject.name, simulated=True).entry
                library.catalog.correct(entry.id, reviewed=True)
    return [subject.name for subject in COHORT]


def _write(recording: SimulatedRecording, path: Path) -> None:
    signals = [
        edfio.EdfSignal(
            samples,
            SFREQ,
            label=label,
            physical_dimension="uV",
            physical_range=(-RANGE_UV, RANGE_UV),
        )
        for label, samples in zip(LABELS, recording.samples, strict=True)
    ]
    edfio.Edf(
        signals,
        recording=edfio.Recording(startdate=recording.start.date(), equipment_code="simulated"),
        starttime=recording.start.time(),
        annotations=[edfio.EdfAnnotation(*s, "Seizure (simulated)") for s in recording.seizures],
    ).write(path)
