"""What a release gave its users must go on working. Add to these tests; never change them."""

import inspect
import shutil
from contextlib import closing
from pathlib import Path

import pytest

import fractaleeg as fe
from fractaleeg.engine.intake.previews import preview
from fractaleeg.engine.intake.waiting import WaitingList
from fractaleeg.engine.library.files import open_entry
from fractaleeg.engine.library.library import Library

ARGUMENTS = {
    "read": "source rate answers",
    "study": "name subjects library workers",
    "eigenwavelet": "x octaves wavelet weights reference_octave increments resamples seed",
    "wavelet_leaders": "x octaves wavelet weights gamma q p resamples seed",
    "chhabra_jensen": "x sigmoid min_r2 q scales",
    "mfdfa": "x sizes q order both_ends",
    "mfdma": "x sizes q",
    "dfa": "x sizes",
    "higuchi": "x kmax",
    "stationplot": "x order dimensions",
    "simulate.fbm": "h n_times seed",
    "simulate.fgn": "h n_times seed",
    "simulate.modulated_fbm": "h factors n_times seed",
    "simulate.mrw": "h intermittency n_times seed",
    "simulate.ofbm": "h n_times mixing seed",
    "simulate.pmodel": "p levels seed",
}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_a_public_function_keeps_its_arguments(name):
    home, _, last = name.rpartition(".")
    parameters = inspect.signature(getattr(getattr(fe, home) if home else fe, last)).parameters
    assert set(ARGUMENTS[name].split()) <= set(parameters)


def test_a_library_of_format_1_opens_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "data/library-1", tmp_path / "old")
    with closing(Library(folder)) as library:
        (subject,) = library.catalog.subjects()
        (entry,) = library.catalog.entries(subject.id)
        assert (subject.name, subject.group, subject.simulated) == ("ramp", "group", True)
        assert (entry.name, entry.label, entry.corrections.reviewed) == ("ramp.edf", "rest", True)
        assert [(m.onset, m.end, m.text, m.seizure, m.channels) for m in entry.marks] == [
            (1, 1, "from the file", False, ()),
            (2, 5, "Seizure", True, ("C3",)),
        ]
        assert [(c.kind, c.bad) for c in entry.header.channels] == [("eeg", True), ("ecg", False)]
        # The file holds 0, 1, 2... without a unit, which the user said is mV.
        assert open_entry(entry).samples(0, 1, 1.2) == pytest.approx([10_000, 11_000])
        assert library.catalog.montages() == {"mine": ("C3-C4",)}
        (shown,) = preview(library, WaitingList(library).listed())
        assert [(line.row.onset, line.fate) for line in shown.lines] == [(7, "new")]
