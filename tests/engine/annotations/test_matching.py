"""Rows reach their own recording, and never another."""

import struct
from datetime import datetime, time, timedelta

import edfio
import pytest
from label_files import EVENING, read_text, recording, times

from fractaleeg.engine.errors import InputError, Question

EVENTS = "onset\tduration\ttrial_type\n5\t2\tseizure\n"
# At 256 Hz: "[" after 512 samples and "]" after 256 more.
WFDB = b"\x00\x58\x17\xfc## time resolution: 256\x00" + struct.pack(
    "<3H", 32 * 1024 + 512, 33 * 1024 + 256, 0
)


def named(*names):
    return [recording(name, id=n) for n, name in enumerate(names)]


def owners(file):
    return [row.recording_id for row in file.rows]


@pytest.mark.parametrize(
    ("written", "owner", "said"),
    [
        ("PN06-1.EDF", 0, False),
        ("D:\\eeg\\PN10-4.5.6", 1, False),
        ("PNO6-1.edf", 0, True),
        ("PN06-2.edf", None, False),
        ("PN10-45.6.edf", None, False),
    ],
)
def test_a_name_is_matched_despite_slips_but_not_to_a_neighbour(tmp_path, written, owner, said):
    file = read_text(
        tmp_path, f"file,onset,end\n{written},5,9", named("PN06-1.edf", "PN10-4.5.6.edf")
    )
    assert (owners(file), bool(file.messages)) == ([owner], said)


@pytest.mark.parametrize(
    ("name", "text", "own", "other"),
    [
        ("chb01_03.edf.seizures", WFDB, "chb01_03.edf", "chb02_01.edf"),
        ("sub-a_run-1_events.tsv", EVENTS, "sub-a_run-1_ieeg.vhdr", "sub-b_run-1_eeg.edf"),
        ("chb01_03_seizures.csv", "onset,end\n5,9", "chb01_03.edf", "chb01_04.edf"),
        (
            "a.csv_bi",
            "# bname = aaa_s001_t000\nchannel,start_time,stop_time,label\nTERM,1,2,seiz",
            "aaa_s001_t000.edf",
            "aab_s001_t000.edf",
        ),
    ],
)
def test_a_side_file_goes_to_its_sibling_and_never_to_a_stranger(tmp_path, name, text, own, other):
    assert owners(read_text(tmp_path, text, named(other, own), name=name)) == [1]
    file = read_text(tmp_path, text, named(other), name=name)
    assert (owners(file), file.reviewed, file.messages) == ([None], (), ())


def test_each_repeated_name_is_asked_about(tmp_path):
    text, recordings, answers = (
        "file,onset\na,5\nb,6",
        named("a.edf", "a.edf", "b.edf", "b.edf"),
        {},
    )
    for answer in "12":
        with pytest.raises(Question) as asked:
            read_text(tmp_path, text, recordings, answers=answers)
        answers[asked.value.key] = answer
    assert owners(read_text(tmp_path, text, recordings, answers=answers)) == [1, 2]


def test_dates_and_times_find_the_recording_that_was_running(tmp_path):
    nights = [recording(f"{n}.edf", id=n, start=EVENING + timedelta(days=n)) for n in range(3)]
    text = "onset\n2024-02-03 00:00:00\n2024-02-01 23:31:00\n2024-03-01 12:00:00"
    file = read_text(tmp_path, text, nights)
    assert [(r.recording_id, r.onset) for r in file.rows] == [(1, 1800), (0, 60), (None, None)]
    assert "line 4" in file.messages[-1]


def test_rows_of_several_days_are_not_put_on_one_undated_recording(tmp_path):
    text = "onset\n2024-02-01 23:31:00\n2024-02-02 23:32:00"
    with pytest.raises(InputError, match="several days"):
        read_text(tmp_path, text, [recording(dated=False)])


def test_several_patients_are_not_put_on_one_recording(tmp_path):
    text = "patient,onset\nchb01,5\n,6\nchb02,7"
    assert owners(read_text(tmp_path, text, named("chb02_01.edf"))) == [None, None, 0]
    with pytest.raises(Question) as asked:
        read_text(tmp_path, text)
    assert owners(read_text(tmp_path, text, answers={asked.value.key: "1"})) == [1, 1, None]


def hypnogram(start):
    return edfio.Edf(
        [],
        recording=edfio.Recording(startdate=start.date()),
        starttime=start.time(),
        annotations=[edfio.EdfAnnotation(30, 30, "Sleep stage 2")],
    ).to_bytes()


def test_a_hypnogram_is_shifted_to_its_recordings_start_and_reviews_nothing(tmp_path):
    data, name = hypnogram(EVENING + timedelta(seconds=90)), "SC4001EC-Hypnogram.edf"
    file = read_text(tmp_path, data, named("SC4002E0-PSG.edf", "SC4001E0-PSG.edf"), name=name)
    assert (times(file), owners(file), file.reviewed) == ([(120, 30)], [1], ())
    assert "90 s after" in file.messages[0]
    assert owners(read_text(tmp_path, data, named("SC4002E0-PSG.edf"), name=name)) == [None]


def test_a_cut_wfdb_file_is_refused(tmp_path):
    assert times(read_text(tmp_path, WFDB, name="night.edf.seizures")) == [(2, 1)]
    with pytest.raises(InputError, match="cut short"):
        read_text(tmp_path, WFDB[:-2], name="night.edf.seizures")


def test_a_siena_list_may_name_its_file_once_and_wrongly_and_mistype_its_start(tmp_path):
    text = (
        "File name: PN01.edf\nRegistration start time: 16.00.00\nRegistration end time: 08.00.00\n"
        "Seizure n 1\nStart time: 21:00:00\nEnd time: 21.00.50\n"
        "Seizure n 2\nStart time: 07.00.00\nEnd time: 07.01.00\n"
    )
    start = datetime.combine(EVENING, time(19))
    file = read_text(tmp_path, text, [recording("PN01-1.edf", start=start, span_s=13 * 3600)])
    assert (times(file), owners(file)) == ([(7200, 50), (43_200, 60)], [1, 1])
    assert file.clocks == (("PN01-1.edf", 19 * 3600),)
    assert len(file.messages) == 2
