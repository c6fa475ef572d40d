import csv
import json
import subprocess
import sys

import pytest
from making import add_subject, eeg_like, write_edf
from pyarrow import parquet

import fractaleeg as fe


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_add_goes_on_past_a_bad_file(run, library, tmp_path):
    folder = tmp_path / "patient"
    folder.mkdir()
    (folder / "a.edf").write_text("not EEG at all")
    whole = write_edf(folder / "b.edf", eeg_like(3, 20))
    (folder / "c.edf").write_bytes(whole.read_bytes()[:20_000])
    status, out, err = run("add", folder, "--group", "left", "--label", "rest")
    assert status == 1
    assert "a.edf is not" in err
    assert "c.edf: " in err
    assert "3/3" in err
    assert "patient: b.edf (added" in out
    subject = library.catalog.subject("patient")
    assert subject.group == "left"
    assert [entry.label for entry in library.catalog.entries(subject.id)] == ["rest", "rest"]


def test_features_writes_a_tidy_table_in_which_text_stays_text(run, tmp_path):
    x = eeg_like(3, 21)
    x[0, 3000:3400] = 0
    path = write_edf(tmp_path / "=1+1.edf", x)
    out = tmp_path / "table.csv"
    status, _, err = run(
        "features", path, "--method", "eigenwavelet", "--set", "window=10", "--out", out
    )
    table = rows(out)
    assert status == 0
    assert "Features" in err
    assert list(table[0]) == ["recording", "start", "channel", "feature", "value", "flag"]
    assert {row["recording"] for row in table} == {"'=1+1.edf"}
    channels = ["Fp1", "F3", "C3", "Fp1|F3", "Fp1|C3", "F3|C3", "1", "2", "3"]
    assert [row["channel"] for row in table] == channels * 2
    expected = fe.eigenwavelet(x[:, :2560]).h_eigen
    assert [float(row["value"]) for row in table[6:9]] == pytest.approx(expected, abs=1e-3)
    assert {(row["start"], row["value"], row["flag"]) for row in table[9:]} == {
        ("10.0", "", "flat")
    }


def test_study_prints_one_json_object_equal_to_the_python_call(run, library, tmp_path):
    add_subject(library, tmp_path, "s")
    settings = ["--set", "window=5", "--set", "states=interictal,ictal"]
    status, out, _ = run("--library", library.root, "study", "compare", "s", *settings, "--json")
    found = json.loads(out, parse_constant=pytest.fail)
    assert (status, found["study"], found["version"]) == (0, "compare", fe.__version__)
    assert found == fe.study("compare", "s", window=5, states=("interictal", "ictal")).to_dict()
    assert "held out" in run("study", "compare", *settings)[1]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("study compare nobody", 1, "no subject 'nobody'. It has s."),
        ("study compare", 1, "shorter window"),
        ("study compare --set window=0.1", 1, "too few for 4 channels"),
        ("study compare --set states=rest,task", 1, "no state 'rest'"),
        ("study compar", 2, "Choose contrast, compare"),
        ("study compare --set window=soon", 2, "window cannot be 'soon'"),
        ("features s --method hurst --out x.csv", 2, "Choose eigenwavelet"),
        ("features missing.edf --method eigenwavelet --out x.csv", 1, "missing.edf is not a file"),
        ("features s --method eigenwavelet --out 0_0.edf", 1, "is a recording"),
        ("features s --method eigenwavelet --out no/x.csv", 1, "does not exist"),
        ("add missing.edf", 1, "missing.edf does not exist"),
    ],
)
def test_bad_input_gets_a_sentence_and_its_status(
    run, library, tmp_path, monkeypatch, arguments, status, words
):
    monkeypatch.chdir(tmp_path)
    add_subject(library, tmp_path, "s", quiet=1)
    found, _, err = run(*arguments.split())
    assert found == status
    assert words in err


def test_the_library_alone_loads_no_web_framework():
    code = "import sys, fractaleeg as fe; fe.read, fe.eigenwavelet, fe.study; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numba" in loaded
    assert not {"dash", "flask", "plotly", "mne"} & set(loaded)


def test_a_parquet_table_holds_what_the_csv_holds(run, tmp_path):
    x = eeg_like(2, 20)
    x[0, :600] = 0
    path = write_edf(tmp_path / "a.edf", x)
    for out in ("t.csv", "t.parquet"):
        assert (
            run("features", path, "--method=moments", "--set=window=5", "--out", tmp_path / out)[0]
            == 0
        )
    with (tmp_path / "t.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        row |= {
            "start": float(row["start"]),
            "value": float(row["value"]) if row["value"] else None,
        }
    assert parquet.read_table(tmp_path / "t.parquet").to_pylist() == rows
    assert rows[0]["flag"] == "flat"
