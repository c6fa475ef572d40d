"""Hypnograms as lines and as XML, and seizure times in a MATLAB file."""

import numpy as np
import pytest
from folders import DATA
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from fractaleeg.engine.annotations.model import Companion
from fractaleeg.engine.annotations.readers import looks_like_labels, read_labels
from fractaleeg.engine.errors import InputError, Question
from fractaleeg.engine.recordings.header import Channel, Header, Span

STAGES = ["W"] * 8 + ["N1"] * 2 + ["N2"] * 10 + ["REM"] * 4
RUNS = [(0, 240, "W"), (240, 60, "N1"), (300, 300, "N2"), (600, 120, "REM")]
PROFUSION = """<?xml version="1.0" encoding="UTF-8"?><CMPStudyConfig><EpochLength>30</EpochLength>
<ScoredEvents><ScoredEvent><Name>SpO2 artifact</Name><Start>5</Start><Duration>9</Duration>
<Input>SaO2</Input></ScoredEvent></ScoredEvents><SleepStages>{}</SleepStages></CMPStudyConfig>"""


def night(seconds=720, name="x.edf", number=1):
    channels = (Channel("C3", "uV", 100, "eeg"),)
    return [Companion(number, name, Header("EDF", channels, (Span(0, seconds),)))]


def coded(rem):
    return [{"W": 0, "N1": 1, "N2": 2, "REM": rem}[stage] for stage in STAGES]


def read(path, companions=None, **answers):
    assert looks_like_labels(path, path.name)
    rows = read_labels(path, companions or night(), answers=answers).rows
    return [(row.onset, row.duration, row.text) for row in rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "lines",
    [
        STAGES,
        ["Stage", *(f'"Sleep stage {stage}"' for stage in STAGES), ""],
        ["Epoch;Stage", *(f"{n};{stage.lower()}" for n, stage in enumerate(STAGES, 1))],
        ["Stage,Scorer,Epoch", *(f"{stage},x,{n}" for n, stage in enumerate(STAGES, 1)), ",,"],
        [f"{n}\t{stage}" for n, stage in enumerate(STAGES)],
    ],
)
def test_a_stage_a_line_reads_the_same_however_it_is_saved(tmp_path, lines, end, encoding):
    (tmp_path / "x.txt").write_bytes(end.join(lines).encode(encoding))
    assert read(tmp_path / "x.txt") == RUNS


@pytest.mark.parametrize(("rem", "key"), [(4, "0W-4REM"), (5, "0W-5REM")])
def test_numbered_stages_are_asked_about_and_never_taken_for_eeg(tmp_path, rem, key):
    np.savetxt(tmp_path / "x.txt", coded(rem), fmt="%.1f")
    with pytest.raises(Question, match="hypnogram"):
        read(tmp_path / "x.txt")
    assert read(tmp_path / "x.txt", stage_codes=key) == RUNS


def test_coarse_eeg_is_no_hypnogram(tmp_path):
    np.savetxt(tmp_path / "x.txt", np.random.default_rng(0).integers(0, 6, 500), fmt="%d")
    assert not looks_like_labels(tmp_path / "x.txt", "x.txt")


def test_epochs_that_do_not_fill_the_recording_are_asked_about(tmp_path):
    (tmp_path / "x.txt").write_text("\n".join(STAGES))
    with pytest.raises(Question, match="how long an epoch is"):
        read(tmp_path / "x.txt", night(480))
    assert read(tmp_path / "x.txt", night(480), epoch="20")[-1] == (400, 80, "REM")


def test_compumedics_xml_gives_stages_and_keeps_an_event_to_its_channel(tmp_path):
    path = tmp_path / "x-profusion.xml"
    path.write_text(PROFUSION.format("".join(f"<SleepStage>{n}</SleepStage>" for n in coded(5))))
    assert read(path, night() + night(name="y.edf", number=2))[1:] == RUNS
    assert read_labels(path, night()).rows[0].channels == ("SaO2",)


def test_xml_expands_no_entity(tmp_path):
    text = '<!DOCTYPE x [<!ENTITY a "2">]><PSGAnnotation><EpochLength>&a;</EpochLength>'
    (tmp_path / "x.xml").write_text(f"{text}</PSGAnnotation>")
    with pytest.raises(InputError, match="entities"):
        read(tmp_path / "x.xml")


@pytest.mark.parametrize(
    "variables",
    [
        {"seizure_begin": [[100], [300]], "seizure_end": [[130], [345]], "fs": 512},
        {"szOnset": [100, 300], "szDuration": [30, 45]},
        {"seizure": {"start": [100, 300], "stop": [130, 345]}},
        {"seizure_times": [[100, 130], [300, 345]]},
    ],
)
def test_seizure_times_in_a_mat_file_go_by_many_names(tmp_path, variables):
    savemat(tmp_path / "x.mat", variables)
    assert read(tmp_path / "x.mat") == [(100, 30, ""), (300, 45, "")]


def test_seizure_times_that_may_count_samples_are_asked_about(tmp_path):
    savemat(tmp_path / "x.mat", {"sz_start": 10_000, "sz_end": 13_000})
    with pytest.raises(Question, match="unit"):
        read(tmp_path / "x.mat")
    assert read(tmp_path / "x.mat", time_unit="samples") == [(100, 30, "")]


def test_a_seizure_finds_its_hour_among_hourly_files(tmp_path):
    savemat(tmp_path / "ID01_info.mat", {"seizure_begin": 7190, "seizure_end": 7230})
    hours = [night(3600, f"ID01_{n}h.mat", n)[0] for n in (1, 2, 3)]
    rows = read_labels(tmp_path / "ID01_info.mat", hours).rows
    assert [(r.recording_id, r.onset, r.duration) for r in rows] == [(2, 3590, 10), (3, 0, 30)]


@pytest.mark.parametrize(
    "name", ["hypnogram_lines_a.txt", "hypnogram_xml_a.xml", "mat_seizure_times_a.mat"]
)
@settings(max_examples=60)
@given(data=st.data())
def test_a_cut_or_altered_file_opens_or_gets_our_own_error(tmp_path_factory, name, data):
    content = bytearray((DATA / "reported" / name).read_bytes())
    places = st.integers(0, len(content) - 1)
    values = st.integers(0, 255) | st.sampled_from(b"0123456789e.-<>/&\n ")
    for at, value in data.draw(st.lists(st.tuples(places, values), max_size=4)):
        content[at] = value
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(content[: data.draw(st.none() | places)])
    looks_like_labels(path, name)
    try:
        rows = read_labels(path, night(2160)).rows
    except InputError as error:
        assert name in str(error)
    else:
        assert all(row.remark for row in rows if row.onset is None)


def test_a_table_of_epochs_names_the_line_that_holds_no_stage(tmp_path):
    rows = [f"{n},{'N7' if n == 9 else stage}" for n, stage in enumerate(STAGES, 1)]
    (tmp_path / "x.csv").write_text("\n".join(["epoch,stage", *rows]))
    with pytest.raises(InputError, match="line 10 has “9 N7”"):
        read(tmp_path / "x.csv")
