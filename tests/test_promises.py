"""What a release gave its users must go on working. Add to these tests; never change them."""

import inspect
import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

import fractaleeg as fe
from fractaleeg.cli import _parser
from fractaleeg.engine.features.registry import METHODS
from fractaleeg.engine.intake.previews import preview
from fractaleeg.engine.intake.waiting import WaitingList
from fractaleeg.engine.library.files import open_entry
from fractaleeg.engine.library.library import Library
from fractaleeg.engine.library.mark_edits import change_mark
from fractaleeg.engine.library.records import Mark
from fractaleeg.engine.studies.registry import STUDIES
from fractaleeg.pages.shell import PAGES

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


COMMANDS = [
    "--library L --host H --port 1 --no-browser --workers 2",
    "serve --library L --host H --port 1 --no-browser --workers 2 --scheduler A",
    "serve --password-file F --url U --url V --allow-folder D --allow-folder E",
    "inspect F --recording E --rate 1 --set a=b --json",
    "add P Q --subject S --label L --group G --rate 1 --set a=b",
    "download chbmit chb01 --yes",
    "features F --method M --set a=b --rate 1 --out T --workers 2 --scheduler A",
    "study N S T --set a=b --json --report R --workers 2 --scheduler A",
    "cache --limit 1 --clear --library L",
]
PATHS = "/ /viewer /scaling /compare /seizures /forecast /classify /states /longterm /methods"


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_flags(command):
    assert _parser().parse_known_args(command.split())[1] == []


def test_pages_studies_methods_and_their_settings_keep_their_names():
    assert set(PATHS.split()) <= set(PAGES)
    assert "scheduler" in inspect.signature(fe.study).parameters
    released = json.loads((Path(__file__).parent / "data/settings.json").read_text())
    for name, settings in released.items():
        assert set(settings.split()) <= set((STUDIES | METHODS)[name].declared())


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


def test_a_library_of_format_1_takes_decisions_and_keeps_its_marks(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "data/library-1", tmp_path / "old")
    with closing(Library(folder)) as library:
        rejected = Mark(6, 2, "Rejected candidate", False, kind="rejected")
        change_mark(library.catalog, library.catalog.entry(1), None, rejected)
    marks = Library(folder).catalog.entry(1).marks
    assert [mark.type for mark in marks] == ["note", "seizure", "rejected"]


def test_a_library_of_format_2_opens_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "data/library-2", tmp_path / "old")
    with closing(Library(folder)) as library:
        (entry,) = library.catalog.all_entries()
        assert [(m.onset, m.end, m.text, m.type) for m in entry.marks] == [
            (0, 1.5, "read", "reviewed"),
            (1, 1, "from the file", "note"),
            (2, 5, "Seizure", "seizure"),
            (6, 7, "no", "rejected"),
            (8, 9, "mine", "Spindle"),
        ]
        assert open_entry(entry).samples(0, 1, 1.2) == pytest.approx([10_000, 11_000])
