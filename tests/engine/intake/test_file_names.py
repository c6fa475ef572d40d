from pathlib import PurePosixPath

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fractaleeg.engine.intake.file_names import readings
from fractaleeg.engine.library.who import Who, edited


def library_of(paths):
    """As adding leaves them: a subject for each folder, or else for each file."""
    files = map(PurePosixPath, paths)
    return {n: Who(f.name, f.parent.name or f.stem, "", "", None) for n, f in enumerate(files, 1)}


def read(paths, called=None):
    now = library_of(paths)
    (reading,) = readings(now)
    wanted, _ = edited(now, reading.edits(reading.guess(), called or {}))
    return [(who.subject, who.group, who.label) for who in wanted.values()]


@pytest.mark.parametrize("folder", ["", "all/"])
@pytest.mark.parametrize(
    ("pattern", "subjects", "parts", "labels"),
    [
        ("{}_{}.edf", ["Subject01", "Subject02"], ["1", "2"], None),
        ("{}{}.edf", ["S001", "S002"], ["R01", "R02"], None),
        ("{}_task-{}_eeg.edf", ["sub-01", "sub-ab"], ["rest", "nback2"], None),
        ("{}_ses-1_task-{}_run-1_eeg.vhdr", ["sub-01", "sub-02"], ["rest"], None),
        ("{}_{}.edf", ["p3", "p10"], ["eyes open", "rest"], None),
        ("{}_{}.edf", ["p3", "p4"], ["eyes_open", "eyes_closed"], ["open", "closed"]),
        ("{}_{}.edf", ["p3", "p4"], ["left_hand", "rest"], ["left hand", "rest"]),
        ("{1}-{0}.EDF", ["P1", "P2"], ["pre", "post"], None),
        ("{}-3_{}.edf", ["PN00", "PN05"], ["baseline", "ictal"], None),
        ("study2024_{}_{}.edf", ["p1", "p2"], ["rest", "task"], None),
        ("{}_{}.edf", ["01", "02", "03"], ["rest", "task"], None),
    ],
)
def test_names_give_subject_and_label(folder, pattern, subjects, parts, labels):
    paths = [folder + pattern.format(subject, part) for subject in subjects for part in parts]
    assert read(paths) == [(s, "", label) for s in subjects for label in labels or parts]


def test_folders_that_are_subjects_states_or_groups_are_taken_for_what_they_are():
    assert read(["x/run1.edf", "x/run2.edf", "y/run1.edf", "y/run2.edf"])[3] == ("y", "", "run2")
    states = [f"{state}/p{n}.edf" for state in ("open", "closed") for n in range(3)]
    assert read(states)[3] == ("p0", "", "closed")
    groups = [f"{'case' if n < 2 else 'control'}/p{n}_{s}.edf" for n in range(4) for s in "ab"]
    assert read(groups)[7] == ("p3", "control", "b")


def test_a_word_before_the_number_gives_the_group_and_the_user_names_the_parts():
    paths = [f"{group}_0{n}_{s}.edf" for group in ("ad", "hc") for n in (1, 2) for s in ("a", "b")]
    called = {"group": {"hc": "control"}, "label": {"a": " ", "b": "open, dim"}}
    assert read(paths, called)[-2:] == [
        ("hc_02", "control", "a"),
        ("hc_02", "control", "open, dim"),
    ]


def test_the_hours_of_a_long_recording_are_not_offered_as_states():
    hours = [f"chb0{s}/chb0{s}_{n:02}.edf" for s in (1, 2) for n in range(8)]
    (reading,) = readings(library_of(hours))
    assert not reading.is_worth_offering()


@settings(max_examples=200)
@given(st.lists(st.text("ab1é²_- .(", min_size=1, max_size=9), min_size=1, max_size=6))
def test_any_names_have_a_reading_whose_parts_come_from_them(stems):
    now = {n: Who(f"{stem}.edf", "s", "", "", None) for n, stem in enumerate(stems)}
    for reading in readings(now):
        edited(now, reading.edits(reading.guess(), {}))
        for key, piece in reading.pieces.items():
            assert key == "present" or all(v and v in stems[n] for n, v in piece.values.items())
