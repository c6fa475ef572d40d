"""Seizures as clinicians word them. The marks are made up, in the wordings of public data sets."""

import csv

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fractaleeg.engine.annotations.model import Companion
from fractaleeg.engine.annotations.readers import read_labels
from fractaleeg.engine.annotations.seizures import NO_END, read_texts
from fractaleeg.engine.annotations.words import names_a_seizure
from fractaleeg.engine.library.files import describe

ONSETS = [
    *("onset", "Onset", "ONSET", "sz onset", "Sz Onset #2", "seizure #2 onset", "eeg sz start"),
    *("EEG onset", "Z ELECTROGRAPHIC ONS", "SZ EVENT # (EEG SZ)", "ictal onset", "AD1-3 onset"),
    *("definite onset", "Seizure 2", "sz", "SzOnset", "sz_start", "Seizure begins", "UEO"),
    *("start of seizure", "Sz onset over left temporal", "Anfallsbeginn", "Début de crise"),
]
ENDS = [
    *("offset", "Offset", "end", "END", "sz offset", "sz end", "eeg sz end", "Seizure 2 end"),
    *("Z ELECTROGRAPHIC END", "definite off", "seizure off", "seizure over", "EEG end", "Sz stops"),
    *("end of seizure", "SzEnd", "ictal offset", "Anfallsende", "Fin de crise", "event over"),
]
REMARKS = [
    *("sz spreads to LAT3-4", "ictal spread over left side", "GTC", "tonic-clonic", "A1+A2 OFF"),
    *("clinical onset", "sz evolving", "nurse in room", "seizure continues", "lights off"),
    *("end of tonic phase", "clinical end", "post-ictal?"),
]


def seizures(marks, name=""):
    readings = read_texts([(t, 0, text) for t, text in marks.items()], name)
    return [(t, r.duration) for t, r in zip(marks, readings, strict=True) if r.seizure]


def doubts(marks, name=""):
    readings = read_texts([(t, 0, text) for t, text in marks.items()], name)
    return [reading.doubt for reading in readings if reading.doubt]


def test_only_a_seizure_is_taken_for_one():
    assert all(map(names_a_seizure, ["SEIZURE", "Seizure, focal", "sz_foc_ia", "Sz1", "ictal"]))
    assert all(
        map(names_a_seizure, ["Seizure without aura", "Seizure, no clinical signs", "absence"])
    )
    denied = [
        "no seizure",
        "seizure-free",
        "post-ictal",
        "interictal",
        "seizure?",
        "size",
        "Seizure-like artifact",
        "no evidence of seizure",
        "Szene",
    ]
    assert not any(map(names_a_seizure, denied))


@pytest.mark.parametrize("onset", ONSETS)
def test_any_onset_and_any_end_make_one_seizure_whatever_is_remarked(onset):
    for end in ENDS:
        assert seizures({60: onset, 150: end}) == [(60, 90)], end
    for remark in REMARKS:
        marks = {0: "REC START", 60: onset, 90: remark, 150: "sz offset", 170: "postictal slowing"}
        assert seizures(marks) == [(60, 90)], remark


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        ({55: "clinical onset", 60: "EEG onset", 140: "EEG end", 160: "clinical end"}, [(60, 80)]),
        ({10: "sz 1 onset", 50: "sz 2 onset", 90: "sz 2 end"}, [(10, 0), (50, 40)]),
        ({10: "onset", 50: "offset", 70: "onset", 90: "offset"}, [(10, 40), (70, 20)]),
        ({10: "sz onset", 2000: "onset", 2050: "offset"}, [(10, 0), (2000, 50)]),
        ({10: "sz onset", 500: "GTC", 600: "sz end"}, [(10, 590)]),
        ({0: "Start", 60: "sz onset", 100: "offset", 900: "End"}, [(60, 40)]),
        ({10: "Seizure", 100: "Seizure", 200: "absence"}, [(10, 0), (100, 0), (200, 0)]),
        ({10: "sz onset", 40: "sz spreads"}, [(10, 0)]),
    ],
)
def test_several_marks_are_sorted_into_their_seizures(marks, expected):
    assert seizures(marks) == expected
    assert doubts(marks).count(NO_END) == sum(not length for _, length in expected)


@pytest.mark.parametrize(
    "marks",
    [
        {0: "start", 600: "end"},
        {10: "stimulus onset", 40: "stimulus offset"},
        {10: "HV onset", 190: "HV offset", 300: "photic start", 400: "photic end"},
        {10: "sleep onset", 4000: "lights on"},
        {10: "onset", 10.5: "offset"},
        {t: ("onset", "offset")[t // 10 % 2] for t in range(0, 1000, 10)},
    ],
)
def test_the_edges_of_other_things_are_no_seizure(marks):
    assert (seizures(marks), doubts(marks)) == ([], [])


@pytest.mark.parametrize(
    ("marks", "named"),
    [
        ({60: "onset", 150: "offset"}, "taken for a seizure"),
        ({60: "onset"}, "may be a seizure's onset"),
        ({60: "poss onset", 90: "sz end"}, "doubts one"),
        ({90: "sz end"}, "start is not marked"),
        ({60: "sz onset", 1800: "End"}, "Check its edges"),
    ],
)
def test_what_is_in_doubt_is_named(marks, named):
    assert named in " ".join(doubts(marks))


def test_a_seizure_with_a_length_takes_in_the_remarks_and_edges_within_it():
    marks = [(60, 90, "Seizure"), (60, 0, "onset"), (90, 0, "sz spreads"), (400, 30, "Seizure")]
    assert [r.seizure for r in read_texts(marks)] == [True, False, False, True]
    marks = [(60, 0, "sz onset"), (90, 30, "tonic-clonic"), (200, 0, "sz end")]
    assert [r[:2] for r in read_texts(marks)] == [(True, 140), (False, 30), (False, 0)]


@pytest.mark.parametrize("length", [0, 0.004, 1, 5])
def test_the_length_of_an_edges_mark_means_nothing(length):
    readings = read_texts([(10, length, "Seizure onset"), (55, length, "Seizure end")])
    assert [r[:2] for r in readings] == [(True, 45), (False, length)]


def test_every_format_reads_the_same_words_alike(tmp_path):
    marks = {20: "sz onset #1", 30: "sz spreads", 50: "offset", 100: "onset", 130: "end"}
    annotations = [edfio.EdfAnnotation(t, None, text) for t, text in marks.items()]
    signal = edfio.EdfSignal(np.arange(1600.0), 8, label="C3")
    edfio.Edf([signal], annotations=annotations).write(tmp_path / "x.edf")
    edfio.Edf([], annotations=annotations).write(tmp_path / "x_marks.edf")
    for name, head in {"x_events.tsv": "onset trial_type", "x.tsv": "Time Label"}.items():
        with (tmp_path / name).open("w", newline="") as file:
            csv.writer(file, delimiter="\t").writerows([head.split(), *marks.items()])
    entry, expected = describe(tmp_path / "x.edf"), [(20, 30), (100, 30)]
    assert [(mark.onset, mark.duration) for mark in entry.seizures] == expected
    for name in ("x_marks.edf", "x_events.tsv", "x.tsv"):
        rows = read_labels(tmp_path / name, [Companion(1, "x.edf", entry.header)]).rows
        assert [(row.onset, row.duration) for row in rows if row.seizure] == expected, name


TEXTS = st.sampled_from([*ONSETS, *ENDS, *REMARKS]) | st.text(max_size=12)


@given(st.dictionaries(st.integers(0, 8000), TEXTS, max_size=12))
def test_joined_seizures_end_at_a_mark_and_a_missing_end_is_named(marks):
    found = seizures(marks)
    assert all(onset + length in marks and 0 <= length <= 3600 for onset, length in found)
    assert doubts(marks).count(NO_END) == sum(not length for _, length in found)
    assert sorted(found) == sorted(seizures(dict(reversed(marks.items()))))
