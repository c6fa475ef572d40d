"""Made-up folders in the layouts of public data sets, each added to an empty library."""

import json
import shutil
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta

import pytest
from folders import DATA

from fractaleeg.engine.intake.at_once import add_at_once
from fractaleeg.engine.intake.rereading import outdated, reread, settle

SETS = DATA / "datasets"


def add(library, *names):
    outcome = add_at_once(library, [SETS / name for name in names])
    assert not outcome.problems
    return " ".join(outcome.remarks)


def held(library, what):
    catalog = library.catalog
    return {s.name: [what(entry) for entry in catalog.entries(s.id)] for s in catalog.subjects()}


def groups(library):
    return {subject.name: subject.group for subject in library.catalog.subjects()}


def seizures(entry):
    return [(mark.onset, mark.end) for mark in entry.seizures]


def kinds(entry):
    return {channel.label: channel.kind for channel in entry.header.channels}


def bad(entry):
    return [channel.label for channel in entry.header.channels if channel.bad]


@pytest.mark.parametrize("batches", [[["two_sets"]], [["two_sets/a"], ["two_sets/b"]] * 2])
def test_two_sets_that_each_have_a_sub_01_give_two_people(library, batches):
    said = " ".join(add(library, *batch) for batch in batches)
    assert groups(library) == {"sub-01": "epilepsy", "sub-01 (b)": "control"}
    assert held(library, seizures) == {"sub-01": [[(10, 30)]], "sub-01 (b)": [[]]}
    assert "Another data set has a sub-01" in said


def test_uploaded_sets_are_told_apart_and_known_again(library, tmp_path):
    for name in "aba":
        add(library, shutil.make_archive(tmp_path / "bids", "zip", SETS / "two_sets" / name))
    assert held(library, seizures) == {"sub-01": [[(10, 30)]], "sub-01 (bids)": [[]]}


def test_a_converters_eeg_does_not_overrule_a_label_that_says_otherwise(library):
    add(library, "typed/bids")
    ((found,),) = held(library, kinds).values()
    assert [label for label, kind in found.items() if kind == "eeg"] == ["Fp1", "C3", "O1", "T4"]
    assert held(library, lambda entry: entry.header.start) == {"sub-01": [None]}


def test_an_unknown_label_takes_its_type_from_the_side_file(library, tmp_path):
    for path in (SETS / "typed/bids/sub-01/eeg").iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes().replace(b"Photic", b"RAF-A1"))
    add(library, tmp_path / "sub-01_task-a_eeg.edf")
    assert held(library, kinds)["sub-01"][0]["RAF-A1"] == "eeg"


def test_a_remark_starts_no_seizure_in_a_list_in_edf_or_in_both(library):
    add(library, "remarked")
    assert held(library, seizures) == {f"sub-0{n}": [[(60, 200)]] for n in (1, 2, 3)}


def test_moments_are_joined_and_a_missing_end_is_named(library):
    said = add(library, "moments")
    assert held(library, seizures)["sub-01"] == [[(60, 200)]]
    assert said.count("end is missing") == 1
    assert said.startswith("sub-02")


def test_tuh_subjects_are_its_patients(library):
    add(library, "tuh_layout")
    assert held(library, seizures) == {"aaaaazza": [[], []], "aaaaazzb": [[]]}


def test_tuhs_two_lists_give_one_seizure(library):
    add(library, "tuh_both")
    assert held(library, seizures) == {"aaaaazzc": [[(10, 40)]]}


def test_side_files_higher_in_the_tree_apply_below(library):
    add(library, "inherit")
    facts = held(library, lambda e: (bad(e), kinds(e)["T4"], [mark.text for mark in e.marks]))
    assert facts == {
        "sub-01": [(["Fp1"], "ecg", ["photic"])] * 2,
        "sub-02": [(["Fp1"], "ecg", [])] * 2,
    }
    assert groups(library) == {"sub-01": "A", "sub-02": "C"}


def test_a_nearer_list_of_events_replaces_a_higher_one(library, tmp_path):
    folder = shutil.copytree(SETS / "inherit/sub-01", tmp_path / "set/sub-01")
    (folder / "eeg/sub-01_task-a_run-2_events.tsv").write_text("onset\ttrial_type\n1\tblink\n")
    add(library, folder)
    assert held(library, lambda e: [m.text for m in e.marks]) == {"sub-01": [["photic"], ["blink"]]}


def test_scans_give_the_start(library):
    add(library, "scans")
    starts = held(library, lambda entry: entry.header.start)
    assert starts["sub-01"] == starts["sub-02"] == [datetime(2020, 5, 1, 8)]
    assert starts["sub-03"][1] - starts["sub-03"][0] == timedelta(minutes=20)


def test_files_of_other_signals_are_passed_over_with_a_word(library):
    assert "2 files of EMG" in add(library, "modalities")
    assert held(library, lambda entry: entry.name[-7:]) == {"sub-01": ["eeg.edf"] * 2}


def test_a_label_may_hold_a_plus(library):
    add(library, "plus")
    assert held(library, bad) == {"sub-01+a": [["Fp1"]], "sub-01+b": [[]]}


def test_an_empty_list_reviews_nothing(library):
    add(library, "no_rows")
    assert held(library, lambda entry: entry.seizures_known) == {"sub-01": [False]}


def test_a_hypnogram_beside_its_recording_is_not_added_as_eeg(library):
    add(library, *(DATA / f"reported/hypnogram_lines_a.{ending}" for ending in ("edf", "txt")))
    ((texts,),) = held(library, lambda entry: {mark.text for mark in entry.marks}).values()
    assert texts == {"W", "N1", "N2", "N3", "REM"}


def test_a_seizure_that_outlasts_its_recording_waits_for_its_end(library, run, tmp_path):
    assert "An hour earlier, at 0:13:00" in add(library, "siena_hour")
    assert held(library, seizures) == {"PN91": [[]]}
    for study in ("contrast", "compare", "clusters", "forecast"):
        _, out, said = run("study", study, "--json")
        assert "ends after PN91-1.edf does, so it is not used" in said
        assert any("is not used" in message for message in json.loads(out)["messages"])
    listed = (SETS / "siena_hour/PN91/Seizures-list-PN91.txt").read_text()
    (tmp_path / "Seizures-list-PN91.txt").write_text(listed.replace("11.13.00", "10.13.00"))
    add(library, tmp_path / "Seizures-list-PN91.txt")
    add(library, "siena_hour")
    (entry,) = library.catalog.all_entries()
    assert [(mark.onset, mark.end) for mark in entry.marks] == [(720, 780)]


def as_the_first_release_read(library):
    """It took each remark for a seizure, no bare word for an end, and any counter for EEG."""
    add(library, "moments/sub-01", DATA / "reported/emotiv_edf_a.edf")
    with closing(sqlite3.connect(library.root / "catalog.sqlite")) as db, db:
        db.execute("UPDATE marks SET duration = 0, seizure = text != 'offset'")
        db.execute("UPDATE recordings SET corrections = json_remove(corrections, '$.reading')")
        db.execute("UPDATE recordings SET header = json_set(header, '$.channels[0].kind', 'eeg')")
    return library.catalog.all_entries()


def test_an_older_library_keeps_its_marks_until_the_user_agrees(library):
    before = as_the_first_release_read(library)
    changes = [change for one in reread(library) for change in one.changes]
    assert changes == [
        "No longer EEG: COUNTER.",
        "Seizures: 0:01:00 (no end) and 0:01:30 (no end); would be 0:01:00 to 0:03:20.",
    ]
    assert (library.catalog.all_entries(), outdated(library)) == (before, 2)
    library.catalog.add_seizure(before[1].id, 5, 9)
    settle(library, apply=True)
    headset, marked = library.catalog.all_entries()
    assert (seizures(marked), len(marked.marks)) == ([(5, 9), (60, 200)], 4)
    assert (kinds(headset)["COUNTER"], outdated(library)) == ("other", 0)


def test_the_old_reading_can_be_kept(library):
    before = as_the_first_release_read(library)
    settle(library, apply=False)
    after = library.catalog.all_entries()
    assert [(e.marks, e.header) for e in after] == [(e.marks, e.header) for e in before]
    assert outdated(library) == 0
