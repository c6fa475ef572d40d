"""`fe.features` and `fe.Library`: the commands' numbers, through the same cache."""

import copy
import json
import pickle
from html import unescape

import mne
import numpy as np
import pandas as pd
import pytest
from making import SFREQ, add_subject, eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.engine.compute import scheduler

TIDY = ["recording", "start", "channel", "feature", "value", "flag"]
ICTAL = {"window": 5, "states": ("interictal", "ictal"), "repeats": 5, "shams": 19}


@pytest.fixture
def edf(tmp_path):
    x = eeg_like(3, 40)
    x[0, :600] = 0
    marks = [(2, 0, "blink"), (20, 10, "Seizure")]
    return write_edf(tmp_path / "a.edf", x, marks=marks, start="2021-03-17 09:00")


@pytest.fixture
def computed(monkeypatch):
    """The chunks that are computed in this process."""
    chunks = []
    monkeypatch.setattr(scheduler, "perform", lambda work: chunks.append(work) or work.compute())
    return chunks


def raw_of(microvolts):
    info = mne.create_info(["C3", "C4", "Cz"], SFREQ, "eeg")
    return mne.io.RawArray(1e-6 * microvolts, info, verbose=False)


def read_csv(path):
    missing = {"keep_default_na": False, "na_values": {"value": ""}}
    return pd.read_csv(path, dtype={"channel": "str"}, **missing)


def test_features_of_a_path_are_the_commands_and_come_from_its_cache(run, edf, tmp_path, computed):
    run("features", edf, "--method=eigenwavelet", "--set=window=5", "--out", tmp_path / "t.csv")
    assert len(computed) == 1
    table = fe.features(edf, "eigenwavelet", window=5)
    assert len(computed) == 1
    assert list(table.columns) == TIDY
    assert set(table.query("start == 0").flag) == {"flat"}
    pd.testing.assert_frame_equal(table, read_csv(tmp_path / "t.csv"), check_exact=True)
    assert table.attrs["columns"]["start"]["unit"] == "s"
    assert fe.Library().recordings().empty


@pytest.mark.parametrize("opened", [fe.read, lambda path: mne.io.read_raw(path, verbose=False)])
def test_a_recording_and_a_raw_give_the_table_of_their_file(edf, opened):
    expected = fe.features(edf, "moments", window=5)
    pd.testing.assert_frame_equal(fe.features(opened(edf), "moments", window=5), expected)


def test_a_raw_is_in_microvolts_and_is_computed_again_only_once_it_has_changed(computed):
    x = eeg_like(3, 10)
    raw = raw_of(x)

    def means():
        return fe.features(raw, "moments", window=10).query("feature == 'mean'").value.tolist()

    assert means() == means() == pytest.approx(x.mean(axis=1))
    assert len(computed) == 1
    raw.apply_function(lambda volts: volts + 5e-6)
    assert means() == pytest.approx(x.mean(axis=1) + 5)


def test_features_takes_a_rate_and_a_unit(tmp_path):
    np.save(path := tmp_path / "volts.npy", 1e-6 * eeg_like(2, 10))
    with pytest.raises(fe.InputError, match=r"volts.npy does not state.*Pass rate=HZ"):
        fe.features(path, "moments")
    table = fe.features(path, "moments", window=10, rate=SFREQ, answers={"unit": "V"})
    assert table.query("feature == 'sd'").value.tolist() == pytest.approx([30, 30], rel=1e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda edf: fe.features("missing.edf", "dfa"), "missing.edf does not exist"),
        (lambda edf: fe.features(np.zeros((2, 9)), "dfa"), "ndarray is no recording"),
        (lambda edf: fe.features(edf, "hurst"), "Choose eigenwavelet"),
        (lambda edf: fe.features(edf, "dfa", windw=4), "windw"),
        (lambda edf: fe.features(edf, "eigenwavelet"), "a.edf.*shorter window"),
        (lambda edf: fe.features(fe.read(edf), "dfa", rate=100), "to fe.read"),
        (lambda edf: fe.features(edf, "dfa", workers=0), "workers is 0"),
        (lambda edf: fe.Library(workers=-1), "workers is -1"),
        (lambda edf: fe.Library().add(np.zeros((2, 9))), "ndarray holds nothing"),
        (lambda edf: fe.Library().add(raw_of(eeg_like(3, 2))), "Pass subject="),
        (lambda edf: fe.Library().features([], "dfa"), "is empty"),
    ],
)
def test_bad_input_gets_a_sentence(edf, call, words):
    with pytest.raises(fe.InputError, match=words):
        call(edf)


def test_a_library_lists_its_recordings_channels_and_marks(edf, tmp_path):
    with fe.Library(tmp_path / "own") as lib:
        empty = [lib.recordings(), lib.channels(), lib.marks()]
        added = lib.add(edf, subject="007", label="=1+1", group="control")
        recordings, channels, marks = lib.recordings(), lib.channels(), lib.marks()
    assert recordings.to_dict("records") == [
        {
            "subject": "007",
            "group": "control",
            "recording": "a.edf",
            "label": "=1+1",
            "start": pd.Timestamp("2021-03-17 09:00"),
            "duration_s": 40,
            "n_seizures": 1,
            "reviewed": False,
            "simulated": False,
        }
    ]
    assert added.equals(recordings)
    assert list(channels.columns) == ["subject", "recording", "channel", "kind", "bad"]
    assert channels.to_numpy().tolist() == [
        ["007", "a.edf", label, "eeg", False] for label in ("Fp1", "F3", "C3")
    ]
    assert list(marks.columns) == ["subject", "recording", "onset", "duration", "text", "seizure"]
    assert marks.to_numpy().tolist() == [
        ["007", "a.edf", 2, 0, "blink", False],
        ["007", "a.edf", 20, 10, "Seizure", True],
    ]
    for before, after in zip(empty, (recordings, channels, marks), strict=True):
        assert before.empty and before.dtypes.equals(after.dtypes)
    assert fe.Library().recordings().empty


def test_add_goes_on_past_a_bad_file_and_then_says_so(edf, tmp_path):
    (bad := tmp_path / "bad.edf").write_text("not EEG at all")
    lib = fe.Library()
    with pytest.raises(fe.InputError, match=r"bad\.edf is not"):
        lib.add([bad, edf], subject="p1")
    assert lib.recordings().recording.tolist() == ["a.edf"]


def test_add_takes_a_seizure_list_and_warns_of_an_unknown_answer(tmp_path):
    lib = fe.Library()
    with pytest.warns(UserWarning, match="'units'"):
        lib.add(write_edf(tmp_path / "a.edf", eeg_like(2, 40)), answers={"units": "V"})
    (sheet := tmp_path / "seizures.csv").write_text("file,onset,duration\na.edf,12,7\n")
    lib.add(sheet)
    assert lib.marks()[["onset", "duration", "seizure"]].to_numpy().tolist() == [[12, 7, True]]


def test_a_raw_is_added_once_with_its_marks_and_without_the_patients_name(tmp_path):
    raw = raw_of(eeg_like(3, 20))
    raw.set_annotations(mne.Annotations([12], [4], ["Seizure"]))
    raw.info["subject_info"] = {"last_name": "Quillon"}
    lib = fe.Library(tmp_path / "own")
    for _ in range(2):  # as when a notebook's cell is run again
        lib.add(raw, subject="p1")
    assert lib.marks()[["onset", "duration", "seizure"]].to_numpy().tolist() == [[12, 4, True]]
    stored, direct = lib.features("p1", "dfa"), fe.features(raw, "dfa")
    assert stored.value.tolist() == pytest.approx(direct.value.tolist(), abs=1e-9)
    (file,) = (tmp_path / "own").rglob("*.fif")
    assert b"Quillon" not in file.read_bytes()
    assert raw.info["subject_info"]["last_name"] == "Quillon"


def test_a_subjects_features_are_the_commands_with_group_and_state(run, edf, tmp_path, computed):
    lib = fe.Library()
    lib.add(edf, subject="p1", label="rest", group="control")
    lib.add(write_edf(tmp_path / "b.edf", eeg_like(2, 10)), subject="p2")
    table = lib.features(["p1"], "dfa", window=10)
    run("features", "p1", "--method=dfa", "--set=window=10", "--out", tmp_path / "t.csv")
    assert len(computed) == 1
    pd.testing.assert_frame_equal(table[TIDY], read_csv(tmp_path / "t.csv"), check_exact=True)
    assert set(zip(table.subject, table.group, strict=True)) == {("p1", "control")}
    assert table.query("channel == 'C3'").state.tolist() == ["rest", "rest", "ictal", "rest"]
    assert lib.features([], "dfa", window=10).subject.unique().tolist() == ["p1", "p2"]


def test_a_number_names_a_subject_and_is_not_its_place_in_the_library(edf, tmp_path):
    lib = fe.Library()
    lib.add(edf, subject=2)
    lib.add(write_edf(tmp_path / "b.edf", eeg_like(2, 10)), subject=1)
    assert set(lib.features([1], "moments", window=5).recording) == {"b.edf"}


def test_a_study_is_the_commands_and_comes_from_its_cache(run, library, tmp_path, computed):
    add_subject(library, tmp_path, "s")
    settings = ["window=5", "states=interictal,ictal", "repeats=5", "shams=19"]
    _, out, _ = run("study", "compare", *(f"--set={each}" for each in settings), "--json")
    n_chunks = len(computed)
    assert fe.Library().study("compare", **ICTAL).to_dict() == json.loads(out)
    assert len(computed) == n_chunks > 0


@pytest.fixture
def result(library, tmp_path):
    add_subject(library, tmp_path, "<b>s")
    return fe.study("compare", **ICTAL)


def test_a_notebook_shows_the_report_that_is_saved(result, tmp_path):
    result.save_report(tmp_path / "out.html")
    saved = (tmp_path / "out.html").read_text("utf-8")
    assert "&lt;b&gt;s" in saved and "data-figure" in saved
    framed = result._repr_html_().partition('srcdoc="')[2].removesuffix('"></iframe>')
    assert '"' not in framed
    assert unescape(framed) == saved
    assert "held out" in repr(result)


def test_a_report_is_never_saved_over_a_recording(result, tmp_path):
    with pytest.raises(fe.InputError, match=r"0_0\.edf is a recording"):
        result.save_report(tmp_path / "0_0.edf")


def test_a_result_keeps_the_attributes_that_it_was_released_with(result):
    assert (result.study, result.empty, result.settings["window"]) == ("compare", False, 5)
    assert [part.subject.name for part in result.comparisons] == ["<b>s"]
    assert {"comparisons", "tables"} <= set(dir(result))
    assert copy.deepcopy(result).text() == result.text()


def test_a_pickled_result_outlives_the_cache(result, run):
    stored, values = pickle.dumps(result), result.tables["values"]
    run("cache", "--clear")
    assert pickle.loads(stored).tables["values"].equals(values)
