"""The user's own sheets: every spelling reads alike, and a real doubt is asked about."""

import csv
import io
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from label_files import EVENING, read_text, recording, times

from fractaleeg.engine.annotations import source
from fractaleeg.engine.annotations.readers import looks_like_labels, read_labels
from fractaleeg.engine.annotations.sheets import workbooks
from fractaleeg.engine.errors import InputError, Question


def at(seconds, pattern):
    return (EVENING + timedelta(seconds=seconds)).strftime(pattern)


STYLES = {
    "seconds": ("Start (s)", "End (s)", lambda s: f"{s:.2f}"),
    "milliseconds": ("onset_ms", "offset_ms", lambda s: f"{s * 1000}"),
    "elapsed": ("Onset", "Stop", lambda s: str(timedelta(seconds=s))),
    "clock": ("Start time", "End time", lambda s: at(s, "%H:%M:%S")),
    "am/pm": ("From", "To", lambda s: at(s, "%I:%M:%S %p")),
    "iso": ("Begin", "End", lambda s: at(s, "%Y-%m-%dT%H:%M:%S")),
    "day first": ("Beginn", "Ende", lambda s: at(s, "%d.%m.%Y %H:%M:%S")),
    "month first": ("startTime", "endTime", lambda s: at(s, "%m/%d/%y %I:%M:%S %p")),
    "month named": ("Début", "Fin", lambda s: at(s, "%d %b %Y, %H:%M:%S")),
}


@given(
    marks=st.lists(st.tuples(st.integers(0, 1700), st.integers(1, 90)), max_size=4),
    style=st.sampled_from(list(STYLES)),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    decimal=st.sampled_from(".,"),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from([[], [["Ward 3, week 5"], []], [["Start time", "23:30:00"]]]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_every_spelling_of_a_sheet_gives_the_marks_it_was_written_from(
    tmp_path_factory, marks, style, separator, encoding, decimal, case, title, newline
):
    marks = [(100, 20), *marks, (1790, 30)]  # the last one crosses midnight
    *headings, spell = STYLES[style]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=newline)
    writer.writerows([*title, map(case, [*headings, "Label"])])
    for onset, length in marks:
        cells = [spell(onset), spell(onset + length)]
        cells = [cell.replace(".", decimal) if style == "seconds" else cell for cell in cells]
        writer.writerows([[*cells, "Crise, généralisée"], ["", "", ""]])
    data = text.getvalue().encode(encoding)
    file = read_text(tmp_path_factory.getbasetemp(), data, name="list.txt")
    assert times(file) == marks
    assert {(r.text, r.seizure, r.recording_id) for r in file.rows} == {
        ("Crise, généralisée", True, 1)
    }
    assert bool(file.messages) == (encoding == "cp1252")


MIDNIGHT = [recording(start=datetime(2024, 2, 1, 0, 10), span_s=7200)]
TWO_DATES = [recording(start=datetime(2024, m, d, 9), id=m) for m, d in ((1, 2), (2, 1))]


@pytest.mark.parametrize(
    ("text", "recordings", "key", "onsets"),
    [
        ("onset\n0:30:00", MIDNIGHT, "times", {"elapsed": 1800, "clock": 1200}),
        ("elapsed onset\n1:30", MIDNIGHT, "short_times", {"mm:ss": 90, "hh:mm": 5400}),
        ("onset;end\n1.234;", MIDNIGHT, "decimal", {"point": 1.234, "comma": 1234}),
        ('onset,end\n"1,234",', MIDNIGHT, "decimal", {"point": 1234, "comma": 1.234}),
        ("date,time\n01/02/2024,9:01:00", TWO_DATES, "dates", {"day-first": 60, "month-first": 60}),
        ("EEG onset,Clinical onset\n5,9", MIDNIGHT, "onset_column", {"1": 5, "2": 9}),
        ("onset\n5", TWO_DATES, "recording", {"1": 5, "2": 5}),
        (
            "clock time\n23:31:00",
            [recording(span_s=100_000)],
            "day for line 2",
            {"1": 60, "2": 86_460},
        ),
    ],
)
def test_a_real_doubt_is_asked_about_and_settled(tmp_path, text, recordings, key, onsets):
    with pytest.raises(Question, match=r"seizures\.csv") as asked:
        read_text(tmp_path, text, recordings)
    assert (asked.value.key, set(asked.value.choices)) == (key, set(onsets))
    for answer, onset in onsets.items():
        assert read_text(tmp_path, text, recordings, answers={key: answer}).rows[0].onset == onset
    with pytest.raises(InputError, match=answer):
        read_text(tmp_path, text, recordings, answers={key: "perhaps"})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("onset;duration\n12.345;5", (12.345, 5)),
        ("onset;duration\n1.234;2,5", (1234, 2.5)),
        ("onset,duration\n1.234,2", (1.234, 2)),
        ("onset,duration\n12:34,1:30", (754, 90)),
        ("onset (min),duration (s)\n1.5,20", (90, 20)),
        ("date,time,duration\n02/02/2024,00:01:00,1 min", (1860, 60)),
        ("date,start,end\n01/02/2024,23:59:50,00:00:10", (1790, 20)),
        ("onset end\n5 9", (5, 4)),
        ("no,onset,end\n1,5,9\nTotal,5,9", (5, 4)),
        ("onset,duration\n(ms),(s)\n1500,2", (1.5, 2)),
        ("| onset | end |\n|---|---|\n| 5 | 9 |", (5, 4)),
        ("date,start,end\n45323,23:31:00,23:31:09", (60, 9)),
    ],
)
def test_what_the_sheet_or_recording_settles_is_not_asked(tmp_path, text, expected):
    file = read_text(tmp_path, text)
    assert (times(file), file.messages) == ([expected], ())


def test_rows_without_labels_are_seizures_only_if_something_says_so(tmp_path):
    assert read_text(tmp_path, "Seizure onset\n5", name="a.csv").rows[0].seizure
    assert read_text(tmp_path, "onset,Seizure type\n5,focal", name="a.csv").rows[0].seizure
    with pytest.raises(Question) as asked:
        read_text(tmp_path, "onset\n5", name="a.csv")
    file = read_text(tmp_path, "onset\n5", name="a.csv", answers={asked.value.key: "no"})
    assert (file.rows[0].seizure, file.reviewed) == (False, ())


def test_times_of_day_need_their_recording(tmp_path):
    with pytest.raises(InputError, match="recording is needed"):
        read_text(tmp_path, "start,end\n23:59:45,00:00:30", [])


@pytest.mark.parametrize("row", ["soon,9", ",9", "9,5", "62,5,100,5"])
def test_an_unreadable_row_is_kept_and_reported(tmp_path, row):
    file = read_text(tmp_path, f"onset,end\n1,2\n{row}")
    assert times(file) == [(1, 1), (None, None)]
    assert file.messages == (f"In line 3: {file.rows[1].remark}",)
    assert file.reviewed == ()


@pytest.mark.parametrize(
    ("text", "expected", "word"),
    [
        ("onset,end\n3590,3700", (3590, 110), "outside"),
        ("clock onset,end\n23:29:50,23:30:20", (-10, 30), "outside"),
        ("onset,end\n45323.98,45323.9805", (72, 43.2), "serial"),
        ("onset,end,duration\n5,9,40", (5, 4), "disagree"),
        ("onset,end of it all\n5,9", (5, None), "not understood"),
        ("onset,label\n5,possible seizure", (5, None), "not counted"),
    ],
)
def test_a_doubtful_mark_is_kept_as_written_with_a_message(tmp_path, text, expected, word):
    file = read_text(tmp_path, text)
    assert times(file) == [expected]
    assert word in " ".join(file.messages)


def test_marks_of_start_and_end_make_one_seizure(tmp_path):
    file = read_text(tmp_path, "time,event\n5,Seizure onset\n7,nurse\n30,Seizure end")
    assert [(row.onset, row.duration) for row in file.rows if row.seizure] == [(5, 25)]


def test_no_seizure_beside_a_name_reviews_that_recording(tmp_path):
    file = read_text(tmp_path, "file,onset,label\nnight.edf,,no seizure")
    assert (file.rows, file.reviewed, file.messages) == ((), (1,), ())


def test_other_columns_are_never_repeated(tmp_path):
    file = read_text(tmp_path, "Patient,Date of birth,Onset\nJo Doe,1970-03-04,5\nJo Doe,1970,x")
    assert "Doe" not in repr(file)
    assert "1970" not in repr(file)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "marks.csv",
            "recording,onset,duration,label,seizure,channels\n"
            'night.edf,1.234,2.125,\'=odd end,yes,"T7,T8"\nnight.edf,9,0,seizure?,no,all',
        ),
        (
            "marks.tsv",
            "onset\tduration\teventType\tchannels\trecordingDuration\tlabel\n"
            "1.234\t2.125\tsz\tT7,T8\t3600\t'=odd end\n9\t0\tbckg\tn/a\t3600\tseizure?\n"
            "0\t3600\tbckg\tn/a\t3600\tn/a",
        ),
    ],
)
def test_an_export_reads_back_unchanged(tmp_path, name, text):
    file = read_text(tmp_path, text, name=name)
    assert [(r.onset, r.duration, r.text, r.seizure, r.channels) for r in file.rows] == [
        (1.234, 2.125, "=odd end", True, ("T7", "T8")),
        (9, 0, "seizure?", False, ()),
    ]
    assert (file.messages, file.reviewed) == ((), (1,))


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("cell", "onset"),
    [(1.234, 1.234), (time(0, 1, 2), 1862), (timedelta(seconds=62), 1862), (EVENING, 0)],
)
def test_the_sheet_with_times_is_found_and_its_typed_cells_read(tmp_path, cell, onset):
    data = workbook(About=[["age", 4]], List=[["Seizures"], [], [None, "Onset"], [None, cell]])
    assert times(read_text(tmp_path, data, answers={"times": "clock"})) == [(onset, None)]


def test_of_two_sheets_with_times_the_user_chooses(tmp_path):
    data = workbook(A=[["onset"], [1]], B=[["onset"], [2]])
    with pytest.raises(Question) as asked:
        read_text(tmp_path, data)
    assert times(read_text(tmp_path, data, answers={asked.value.key: "B"})) == [(2, None)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "Save it as .xlsx"),
        (bytes(range(256)), "neither text"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b'onset,label\n1,"seizure\n2,seizure\n', "quotation mark"),
        (b"onset,end\n1,2\nend,onset\n9,5\n", "second header"),
        (b"onset\n" + b"1\n" * source.MOST_ROWS, "200,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(tmp_path, data, cause):
    with pytest.raises(InputError, match=f"seizures.csv.*{cause}"):
        read_text(tmp_path, data)


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_BYTES", 1000)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(2000))
    with pytest.raises(InputError, match="unpacks to more"):
        read_text(tmp_path, data.getvalue())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "12\n-3\n"),
        ("a.csv", "time,Fp1,Fp2\n0,1.5,2\n0.004,1,2\n"),
        ("a.csv", "Time (s),Fp1,label\n0,1.5,0\n0.004,1,1\n"),
        ("a.csv", "time,value\n0,1.5\n0.004,1\n"),
        ("a.csv", "time,1,2\n0,1.5,3\n0.004,1,3\n"),
        ("a.csv", "time,EEG\n0,1.5\n0.004,1\n"),
        ("a.csv", "Start time,10:00:00\nFp1,Fp2\n1,2\n3,4\n"),
        ("subject_info.csv", "patient_id, age_years, seizure, rec_time_minutes\nPN00,55,IAS,198\n"),
        ("notes.txt", "Seizures start at the time given.\n"),
        ("SHA256SUMS.txt", "0a1b chb01/chb01_03.edf.seizures\n"),
    ],
)
def test_samples_and_other_tables_do_not_look_like_labels(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert not looks_like_labels(tmp_path / name, name)


def test_a_workbook_past_the_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for row in [("onset", "duration"), *((n, 1) for n in range(50))]:
        book.active.append(row)
    book.save(tmp_path / "many.xlsx")
    monkeypatch.setattr("fractaleeg.engine.annotations.source.MOST_ROWS", 50)
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(InputError, match="more than 50 rows"):
        read_labels(tmp_path / "many.xlsx", [])
