import io

import edfio
import numpy as np
import pytest
from folders import DATA
from making import add_subject, eeg_like, write_edf
from pyarrow import parquet

import fractaleeg as fe
from fractaleeg.engine.compute.chunks import Chunk

MARKS = "/_/recordings/1/marks"
SOME = [
    {"onset": 1.234, "duration": 0, "text": "=cmd|' /C calc'!A0", "seizure": False},
    {
        "onset": 5,
        "duration": 2.5,
        "text": 'Tonic, "<b>élan</b>"',
        "seizure": True,
        "channels": ["C3", "F3"],
    },
    {"onset": 9, "duration": 1, "text": "seizure", "seizure": False, "channels": ["Fp1"]},
    {"onset": 12, "duration": 1, "text": "two\nlines\there", "seizure": False},
]


@pytest.fixture
def path(library, tmp_path):
    path = write_edf(tmp_path / "a.edf", eeg_like(3, 20), start="2021-03-17T09:41:07")
    library.add(path, "s")
    return path


def essence(marks):
    return [(m.onset, m.duration, m.text, m.seizure, m.channels) for m in marks]


def test_a_second_tab_cannot_overwrite_a_change_that_it_has_not_seen(client, library, path):
    content = path.read_bytes()
    (seen,) = client.post(MARKS, json={"after": SOME[1]}).json["marks"]
    assert client.post(MARKS, json={"before": seen, "after": seen | {"text": "first"}}).json["id"]
    for after in (seen | {"onset": 6}, None):
        assert (
            "another tab" in client.post(MARKS, json={"before": seen, "after": after}).json["error"]
        )
    assert essence(library.catalog.entry(1).marks) == [(5, 2.5, "first", True, ("C3", "F3"))]
    assert path.read_bytes() == content


@pytest.mark.parametrize("fault", [{"onset": 19}, {"duration": -1}, {"text": " "}, {"onset": "x"}])
def test_a_mark_that_cannot_be_is_refused(client, library, path, fault):
    assert client.post(MARKS, json={"after": SOME[1] | fault}).status_code == 422
    assert library.catalog.entry(1).marks == ()


@pytest.mark.parametrize(("kind", "name"), [("csv", "a_marks.csv"), ("tsv", "a_events.tsv")])
def test_exported_marks_import_again_unchanged(client, library, run, path, tmp_path, kind, name):
    for mark in SOME:
        client.post(MARKS, json={"after": mark})
    reply = client.get(f"{MARKS}.{kind}")
    assert name in reply.headers["Content-Disposition"]
    assert b"'=cmd" in reply.data
    (tmp_path / name).write_bytes(reply.data)
    assert run("add", path, tmp_path / name, "--subject", "again")[0] == 0
    assert essence(library.catalog.entry(2).marks) == essence(library.catalog.entry(1).marks)
    assert "0 new seizures, 4 there already" in run("add", tmp_path / name, "--subject", "s")[1]


def test_marks_in_parquet_keep_their_texts_and_times_exactly(client, path):
    def exported():
        return parquet.read_table(io.BytesIO(client.get(f"{MARKS}.parquet").data))

    empty = exported()
    marks = [*SOME, {"onset": 40 / 3, "duration": 1 / 256, "text": "007", "seizure": False}]
    for mark in marks:
        client.post(MARKS, json={"after": mark})
    assert (empty.num_rows, empty.schema) == (0, exported().schema)
    assert [tuple(row.values()) for row in exported().to_pylist()] == [
        ("a.edf", m["onset"], m["duration"], m["text"], m["seizure"], m.get("channels", []))
        for m in marks
    ]


def test_a_clip_has_the_samples_and_the_seizure_but_no_identity(client, path):
    client.post(MARKS, json={"after": SOME[1] | {"text": "Mrs Secret falls"}})
    content = client.get("/_/recordings/1/clip.edf?start=6&stop=10").data
    clip = edfio.read_edf(io.BytesIO(content))
    assert not any(word in content[:2000] for word in (b"Secret", b"2021", b"17.03.21"))
    assert (clip.labels, clip.reserved) == (("Fp1", "F3", "C3"), "EDF+C")
    assert clip.annotations == (edfio.EdfAnnotation(0, 1.5, "Seizure"),)
    assert clip.signals[1].data == pytest.approx(fe.read(path).samples(1, 6, 10), abs=0.01)


@pytest.mark.parametrize(
    "name", ["fractional_rate.edf", "mixed_rates.edf", "plain.bdf", "chb91_02.edf"]
)
def test_clips_keep_odd_rates(client, library, name):
    path = DATA / "formats" / name
    usable = [c for c in library.add(path, "s").entry.header.channels if c.usable]
    clip = edfio.read_edf(io.BytesIO(client.get("/_/recordings/1/clip.edf?start=2&stop=5").data))
    assert [s.sampling_frequency for s in clip.signals] == pytest.approx([c.sfreq for c in usable])
    expected = fe.read(path).samples(0, 2, 5)
    assert np.abs(clip.signals[0].data[: len(expected)] - expected).max() < 0.01


def test_a_clip_across_a_gap_is_refused(client, library):
    library.add(DATA / "formats/gaps.edf", "s")
    assert "cross no gap" in client.get("/_/recordings/1/clip.edf?start=2&stop=8").json["error"]


def test_a_changed_seizure_changes_the_study_and_computes_no_feature(
    client, library, tmp_path, monkeypatch
):
    def n_ictal():
        found = fe.study("compare", window=5, states="interictal,ictal", repeats=1).to_dict()
        return found["subjects"]["s"]["n_windows"]["ictal"]

    add_subject(library, tmp_path, "s")
    assert n_ictal() == 6
    monkeypatch.setattr(Chunk, "compute", None)
    (mark,) = client.get("/_/recordings/4/marks").json["marks"]
    client.post("/_/recordings/4/marks", json={"before": mark, "after": mark | {"duration": 10}})
    assert n_ictal() == 2
