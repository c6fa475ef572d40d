"""Sheets that say who is who, given to `add` or pasted."""

import csv
import io

import openpyxl
import pytest
from folders import DATA
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from making import eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.engine.annotations.readers import looks_like_labels, looks_like_roster, read_roster
from fractaleeg.engine.errors import InputError
from fractaleeg.engine.intake.pasting import copied_cells, paste
from fractaleeg.engine.library.history import History
from fractaleeg.engine.library.listings import who_table
from fractaleeg.engine.library.who import Edit
from fractaleeg.engine.table_files import write_csv

FILES = ["sub-01/a1.edf", "sub-01/rest.edf", "sub-02/007.edf", "sub-02/rest.edf"]


@pytest.fixture
def folder(tmp_path):
    for n, name in enumerate(FILES):
        (path := tmp_path / "eeg" / name).parent.mkdir(parents=True, exist_ok=True)
        write_edf(path, eeg_like(1, 4, seed=n))
    return tmp_path / "eeg"


@pytest.fixture
def give(run, folder, tmp_path):
    run("add", folder)

    def give(text, *options, encoding="utf-8"):
        (tmp_path / "who.csv").write_bytes(text.encode(encoding))
        return run("add", tmp_path / "who.csv", *options)

    return give


def stored(library, field):
    return [getattr(who, field) for who in History(library).everyone().values()]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("subject,group\nsub-01,Fälle\nsub-02,H\n", "utf-8"),
        (
            "Study;;\r\n;;\r\n GROUP ;Age;Subject ID\r\nFälle;3;SUB-01\r\n;;\r\nH;4;Sub 2",
            "cp1252",
        ),
        ("Participant\tCohort\n1.0\tFälle\n2.0\tH\n", "utf-16"),
        ("sep=;\nID;Diagnosis;Age at onset\n001;Fälle;3\n2,0;H;n/a\n", "utf-8-sig"),
        (",subject,group\n0,sub-01,Fälle\n1,sub-01,fälle\n2,sub-02,H\n3,sub-02,\n", "utf-8"),
    ],
)
def test_groups_read_the_same_however_they_were_saved(give, library, text, encoding):
    assert give(text, encoding=encoding)[0] == 0
    assert stored(library, "group") == ["Fälle", "Fälle", "H", "H"]


def test_a_sheet_moves_and_labels_and_can_be_given_again_and_undone(give, library):
    sheet = 'recording,subject,group,label\nA1,new,case,"open, dim"\n7,new,,{}\nrest,2,control,r\n'
    status, out, err = give(sheet.format("x"))
    assert status == 0
    assert "who.csv: Used 3 of 3 rows." in out
    assert "7 as 007.edf" in err
    assert stored(library, "subject") == ["new", "sub-01", "new", "sub-02"]
    assert stored(library, "group") == ["case", "", "case", "control"]
    give(sheet.format("y"))
    assert stored(library, "label") == ["open, dim", "", "y", "r"]
    History(library).take("undo", History(library).next_step("undo").id)
    assert stored(library, "label")[2] == "x"


def test_rows_that_cannot_be_used_are_named_and_the_others_apply(give, library):
    rows = ["zz.edf,a", "rest,b", "a1,c", "a1.edf,d", "007,open, dim", r"C:\eeg\sub-02\rest.edf,e"]
    status, _, err = give("\n".join(["file,label", *rows]))
    assert status == 0
    assert "zz.edf (line 2)" in err
    assert "line 3: rest fits rest.edf of sub-01 and rest.edf of sub-02" in err
    assert "label of a1.edf: c (line 4) and d (line 5)" in err
    assert "line 6, with more cells than the header" in err
    assert stored(library, "label") == ["", "", "", "e"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("subject,group\nnobody,a\n", "nobody (line 2)"),
        ("subject,group\n", "Fill in a group"),
        ("subject,age\nsub-01,3\n", "name the columns Subject and Group"),
        ('subject,group\nsub-01,"a\nsub-02,b\n', "quotation mark"),
        ("subject,group,group\nsub-01,a,b\n", "several columns named group"),
        ("recording,subject,group\na1,x,a\n007,y,b\n007,z,c\na1,y,d\n", "contradict"),
    ],
)
def test_a_sheet_of_no_use_is_refused_by_name(give, library, text, words):
    before = History(library).everyone()
    status, _, err = give(text)
    assert (status, History(library).everyone()) == (1, before)
    assert "who.csv" in err
    assert words in err


def test_a_bare_number_never_moves_a_recording_into_another_subject(give, library):
    give("recording,subject\na1,2\n")
    assert stored(library, "subject")[0] == "2"


def test_a_workbook_in_the_folder_gives_groups_labels_and_seizures(folder):
    book = openpyxl.Workbook()
    sheets = {
        "People": [["Everyone"], [], ["Subject", "Group"], [1, "case"], [2.0, "control"]],
        "Files": [["File", "Condition"], [7, "task"]],
        "Seizures": [["File", "Onset", "End"], ["a1.edf", 1, 2]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "study.xlsx")
    with fe.Library() as lib:
        added = lib.add(folder)
    assert added["group"].tolist() == ["case", "case", "control", "control"]
    assert added["label"].tolist() == ["", "", "task", ""]
    assert added["n_seizures"].tolist() == [1, 0, 0, 0]


def test_what_is_given_outright_wins_over_sheets_in_the_folder(run, library, folder):
    (folder / "files.csv").write_text("file,subject,label\na1,x,rest\n")
    (folder / "participants.tsv").write_text("participant_id\tgroup\nsub-09\tcase\n")
    status, _, err = run("add", folder, "--subject", "all")
    assert (status, set(stored(library, "subject"))) == (0, {"all"})
    assert stored(library, "label")[0] == "rest"
    assert "sub-09 (line 2)" in err


def test_the_librarys_own_tables_go_back_in_as_they_came_out(give, library):
    history = History(library)
    history.apply([Edit(2, group="-1", label="=a, b"), Edit(4, label='"c"')])
    labelled, saved = history.everyone(), io.BytesIO()
    write_csv(who_table(list(labelled.values())), saved)
    with fe.Library() as lib:
        listed = lib.recordings().to_csv()
    for text in (saved.getvalue().decode(), listed):
        history.take("undo", history.next_step("undo").id)
        assert give(text)[0] == 0
        assert history.everyone() == labelled
        assert not any(entry.marks for entry in library.catalog.all_entries())


@pytest.mark.parametrize(
    "text",
    [
        "file,label,onset,duration\na1.edf,seizure,1,2\n",
        "patient,group,file,start,end\n1,case,a1.edf,1,2\n",
        "subject,group,seizure onset\n1,case,1\n",
        "recording,label,t0,t1\na1.edf,seizure,1,2\n",
        "recording,label,start_sample\na1.edf,seizure,256\n",
        "Patient,Group\n1,case\n\nOnset,End\n1,2\n",
        "subject,label,Fp1,Fp2\n" + "1,0,1.5,2.5\n" * 200,
    ],
)
def test_seizure_lists_and_samples_are_no_rosters(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert not looks_like_roster(tmp_path / "a.csv")


def test_no_file_of_labels_among_the_samples_is_a_roster():
    files = [path for path in (DATA / "formats").iterdir() if looks_like_labels(path, path.name)]
    assert len(files) > 10
    assert not any(map(looks_like_roster, files))


def test_a_sheet_that_may_be_either_is_asked_about(give, library):
    sheet = "recording,group,start\na1,case,2\n"
    status, _, err = give(sheet)
    assert status == 1
    assert "--set holds=subjects" in err
    give(sheet, "--set", "holds=subjects")
    assert (stored(library, "group")[0], library.catalog.entry(1).seizures) == ("case", [])
    give(sheet, "--set", "holds=events", "--set", "seizures=yes")
    assert [mark.onset for mark in library.catalog.entry(1).seizures] == [2]


def test_adding_again_keeps_edits_unless_a_label_is_given(run, library, tmp_path):
    (path := tmp_path / "Z001.txt").write_text("1\n2\n" * 2048 + "3\n")
    run("add", path)
    history = History(library)
    history.apply([Edit(1, label="healthy")])
    run("add", path)
    assert stored(library, "label") == ["healthy"]
    run("add", path, "--label", "other", "--group", "g")
    assert (stored(library, "label"), stored(library, "group")) == (["other"], ["g"])
    history.take("undo", history.next_step("undo").id)
    assert stored(library, "label") == ["healthy"]


def test_guinea_bissau_gets_its_groups_from_its_own_sheet(run, library, shared):
    assert run("add", shared / "data/guinea-bissau")[0] == 0
    groups = [subject.group for subject in library.catalog.subjects()]
    assert (groups.count("epilepsy"), groups.count("control")) == (15, 24)


@pytest.mark.usefixtures("give")
@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Label\nx\ny\n", ["x", "y", "", ""]),
        ("007.edf\tx\na1\ty\n", ["y", "", "x", ""]),
        ("Subject\tState\nsub-02\tx\n", ["", "", "x", "x"]),
        ('"x" marks\ny, z\n', ['"x" marks', "y, z", "", ""]),
    ],
)
def test_a_paste_goes_by_names_where_it_has_them(library, text, labels):
    paste(library, text, [1, 2, 3, 4], "label")
    assert stored(library, "label") == labels
    with pytest.raises(InputError, match="room for label only"):
        paste(library, "x\ty\n", [1], "label")


WORDS = st.text("abé,;|\"' 1", min_size=1, max_size=8).map(lambda s: " ".join(f"w{s}".split()))


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    rows=st.lists(st.tuples(WORDS, WORDS), min_size=1, max_size=5),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from([[], [["Labels of the subjects"], []]]),
)
def test_what_a_spreadsheet_writes_is_read_back(tmp_path, rows, delimiter, encoding, title):
    with (tmp_path / "a.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([*title, ["Recording", "LABEL"], *rows])
    assert [(r.recording, r.label) for r in read_roster(tmp_path / "a.csv", {})[0]] == rows


@settings(max_examples=60)
@given(st.lists(st.lists(WORDS | st.just(""), min_size=2, max_size=2), min_size=1, max_size=5))
def test_copied_cells_are_read_back(rows):
    text = io.StringIO()
    csv.writer(text, dialect="excel-tab").writerows(rows)
    assert copied_cells(text.getvalue()) == rows
