"""Folders, zips and labels, through the `add` command."""

import shutil
import zipfile

import numpy as np
import pytest
from folders import DATA
from making import eeg_like, write_edf
from physionet_mock import physionet

import fractaleeg as fe
from fractaleeg.engine.compute.jobs import plan_for
from fractaleeg.engine.features.methods.band_power import BandPower
from fractaleeg.engine.library.files import open_entry
from fractaleeg.engine.library.timeline import make_timeline

MADE = DATA / "formats"
CHB = ["chb91_01.edf", "chb91_02.edf", "chb91_03.edf", "chb91-summary.txt"]
MONITOR = "sub-90_task-monitor_eeg.edf"


def folder_of(folder, *names):
    folder.mkdir(parents=True)
    for name in names:
        shutil.copyfile(MADE / name, folder / name)
    return folder


def entries(library, subject):
    return library.catalog.entries(library.catalog.subject(subject).id)


def seizures(library, subject):
    return [[(m.onset, m.duration) for m in entry.seizures] for entry in entries(library, subject)]


def starts(library, subject):
    return [[at for _, at in track] for track in make_timeline(entries(library, subject)).tracks]


def test_a_chbmit_folder_is_used_in_place_and_adding_it_twice_adds_nothing(run, library, tmp_path):
    folder = folder_of(tmp_path / "chbmit/chb91", *CHB)
    (folder.parent / "RECORDS").write_text("chb91/chb91_01.edf\n")
    (folder / "chb91_04.edf").write_text("half a download")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    for _ in range(2):
        status, _, err = run("add", folder.parent)
        assert status == 1
        assert "chb91_04.edf is not" in err
        assert seizures(library, "chb91") == [[(3, 4)], [(1, 2), (5, 3)], []]
    assert all(entry.corrections.reviewed for entry in entries(library, "chb91"))
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
    assert [*library.uploads.iterdir(), *library.incoming.iterdir()] == []


def test_a_zip_gives_the_same_library_and_leaves_nothing_behind(run, library, tmp_path):
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        for name in CHB:
            archive.write(MADE / name, f"set/chb91/{name}")
    assert run("add", tmp_path / "set.zip")[0] == 0
    assert seizures(library, "chb91") == [[(3, 4)], [(1, 2), (5, 3)], []]
    assert open_entry(entries(library, "chb91")[0]).duration_s == 9
    assert list(library.incoming.iterdir()) == []


def test_a_summary_puts_undated_recordings_on_one_clock_across_midnight(run, library, tmp_path):
    blocks = []
    for n, clock in enumerate(["23:59:00", "24:00:05", "1:30:00"], start=1):
        if n != 2:
            write_edf(tmp_path / f"chb92_0{n}.edf", eeg_like(2, 20, seed=n))
        blocks.append(
            f"File Name: chb92_0{n}.edf\nFile Start Time: {clock}\nNumber of Seizures in File: 0\n"
        )
    (tmp_path / "chb92-summary.txt").write_text(
        "Data Sampling Rate: 256 Hz\n\n" + "\n".join(blocks)
    )
    assert run("add", tmp_path)[0] == 0
    assert starts(library, "chb92") == [[0, 5460]]
    write_edf(tmp_path / "chb92_02.edf", eeg_like(2, 20, seed=2))
    run("add", tmp_path / "chb92_02.edf", tmp_path / "chb92-summary.txt")
    assert starts(library, "chb92") == [[0, 65, 5460]]


def test_a_siena_folder_follows_its_list(run, library, tmp_path):
    run("add", folder_of(tmp_path / "PN90", "PN90-1.edf", "PN90-2.3.edf", "Seizures-list-PN90.txt"))
    assert seizures(library, "PN90") == [[(250, 55)], [(82, 40), (412, 31)]]
    # From 23:55:20 to 14:12:08 on the next day.
    assert starts(library, "PN90") == [[0, 280 + 14 * 3600 + 12 * 60 + 8]]


def test_sleep_edf_nights_find_their_subject_and_hypnogram(run, library, tmp_path):
    for night in "12":
        content = (MADE / "sleep-PSG.edf").read_bytes()
        (tmp_path / f"SC401{night}E0-PSG.edf").write_bytes(content[:-1] + night.encode())
    shutil.copyfile(MADE / "sleep-Hypnogram.edf", tmp_path / "SC4012EC-Hypnogram.edf")
    assert run("add", tmp_path)[0] == 0
    first, second = entries(library, "SC401")
    assert (len(first.marks), second.marks[0].text) == (0, "Sleep stage W")
    assert not second.corrections.reviewed


def test_bids_side_files_give_seizures_times_kinds_and_groups(run, library, tmp_path):
    root = tmp_path / "bids"
    eeg = root / "sub-7/ses-1/eeg"
    eeg.mkdir(parents=True)
    (root / "dataset_description.json").write_text("{}")
    (root / "participants.tsv").write_text("participant_id\tgroup\nsub-7\tfocal\n")
    scans = ["filename\tacq_time"]
    for number, moment in [(1, "2020-01-01T23:00:00.000000Z"), (2, "2020-01-02T01:00:00")]:
        stem = f"sub-7_ses-1_run-{number}"
        write_edf(eeg / f"{stem}_eeg.edf", eeg_like(4, 20, seed=number))
        rows = "5\t3\tseizure\n" * (number == 2)
        (eeg / f"{stem}_events.tsv").write_text(f"onset\tduration\ttrial_type\n{rows}")
        (eeg / f"{stem}_channels.tsv").write_text(
            "name\ttype\tstatus\nFp1\tECG\tgood\nF3\tEEG\tbad\n"
        )
        scans.append(f"eeg/{stem}_eeg.edf\t{moment}")
    (eeg.parent / "sub-7_ses-1_scans.tsv").write_text("\n".join(scans))
    folder_of(root / "derivatives/clean", "plain.edf")
    assert run("add", root)[0] == 0
    (subject,) = library.catalog.subjects()
    assert (subject.name, subject.group) == ("sub-7", "focal")
    assert seizures(library, "sub-7") == [[], [(5, 3)]]
    assert starts(library, "sub-7") == [[0, 7200]]
    assert plan_for(library, subject.id, BandPower(window=5)).selection.labels == ("C3", "P3")


def test_a_sheet_for_one_of_several_recordings_is_asked_about(run, library, tmp_path):
    run("add", MADE / MONITOR, MADE / "PN90-1.edf", "--subject", "s")
    status, _, err = run("add", MADE / "sheet_semicolon.csv", "--subject", "s")
    assert status == 1
    assert f"--set recording=1 (s / {MONITOR})" in err
    assert seizures(library, "s") == [[], []]
    run("add", MADE / "sheet_semicolon.csv", "--subject", "s", "--set", "recording=1")
    assert seizures(library, "s") == [[], [(62.5, 37.75), (225, 45)]]


def test_an_overlapping_seizure_is_kept_and_an_unread_row_is_named(run):
    run("add", MADE / MONITOR, MADE / "sheet_semicolon.csv")
    _, out, err = run("add", MADE / "sheet_end_before_start.csv")
    assert "1 new seizure, 1 row not read" in out
    assert "overlaps the seizure at 0:01:02.5" in err


def test_plain_numbers_need_their_rate_and_can_be_given_a_unit(run, library, tmp_path):
    np.save(tmp_path / "x.npy", np.arange(1000.0))
    status, _, err = run("add", tmp_path / "x.npy")
    assert (status, "--rate HZ" in err) == (1, True)
    run("add", tmp_path / "x.npy", "--rate", "100")
    run("add", tmp_path / "x.npy", "--rate", "100", "--set", "unit=mV")
    (entry,) = entries(library, "x")
    assert open_entry(entry).samples(0, 1, 1.02).tolist() == [100_000, 101_000]


def test_a_download_shows_size_and_licence_and_adds_the_subject(run, library):
    files = {f"chbmit/1.0.0/chb91/{name}": (MADE / name).read_bytes() for name in CHB}
    with physionet(files):
        status, _, err = run("download", "chbmit", "chb91")
    assert status == 0
    assert err.index("Open Data Commons") < err.index("Downloading")
    assert seizures(library, "chb91") == [[(3, 4)], [(1, 2), (5, 3)], []]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "n_subjects", "n_seizures"),
    [
        ("chbmit", 1, 4),
        ("chbmit-2ch", 15, 67),
        ("siena", 8, 29),
        ("siena-long", 1, 4),
        ("siena-headers", 2, 0),
        ("sleep", 1, 0),
        ("eegmat", 3, 0),
        ("bonn", 1, 0),
        ("rat", 1, 0),
    ],
)
def test_every_real_recording_imports(run, library, shared, folder, n_subjects, n_seizures):
    folder = shared / "data" / folder
    assert run("add", folder, *["--rate", "1000"] * (folder.name == "rat"))[0] == 0
    files = [path for path in folder.rglob("*") if path.suffix.lower() in (".edf", ".txt", ".npy")]
    subjects = library.catalog.subjects()
    assert sum(subject.n_recordings for subject in subjects) == len(files)
    assert (len(subjects), sum(s.n_seizures for s in subjects)) == (n_subjects, n_seizures)
    if folder.name == "bonn":
        found = {(e.name[0], e.label, e.header.channels[0].sfreq) for e in entries(library, "Bonn")}
        assert found == {(*pair, 173.61) for pair in zip("ZONFS", "ABCDE", strict=True)}


@pytest.fixture
def patients(tmp_path):
    """Two patients whose files have the same name."""
    for n in (1, 2):
        (tmp_path / f"ward/P{n}/eeg").mkdir(parents=True)
        write_edf(tmp_path / f"ward/P{n}/eeg/day1.edf", eeg_like(2, 60, seed=n))
    return tmp_path / "ward"


@pytest.mark.parametrize("fault", ["cut", "absent"])
def test_labels_never_fall_to_another_patient(run, library, patients, fault):
    (patients / "P2/seizures.csv").write_text("onset,end,label\n30,40,seizure\n")
    broken = patients / "P2/eeg/day1.edf"
    broken.write_bytes(broken.read_bytes()[:300]) if fault == "cut" else broken.unlink()
    _, _, err = run("add", patients)
    assert "Left out 1 row" in err
    assert [subject.n_seizures for subject in library.catalog.subjects()] == [0]


def test_a_sheets_patient_column_finds_each_subject(run, library, patients):
    rows = ["patient,file,onset,end,label", "P2,day1.edf,30,40,seizure", "p1,day1.edf,5,9,seizure"]
    (patients / "all.csv").write_text("\n".join([*rows, "P3,day1.edf,1,2,seizure"]))
    assert "Left out 1 row" in run("add", patients)[2]
    assert [seizures(library, name) for name in ("P1", "P2")] == [[[(5, 4)]], [[(30, 10)]]]
    (patients / "other.csv").write_text(f"{rows[0]}\nP3,day1.edf,50,55,seizure")
    assert run("add", patients / "other.csv", "--subject", "P1")[0] == 1


def test_adding_a_moved_folder_again_relinks_it_and_new_content_is_told(run, library, patients):
    run("add", patients / "P1", "--subject", "first")
    library.catalog.correct(1, reviewed=True)
    moved = (patients / "P1").rename(patients / "moved")
    run("add", moved)
    assert [entry.file.path.parts[-3] for entry in library.catalog.all_entries()] == ["moved"]
    write_edf(moved / "eeg/day1.edf", eeg_like(2, 30))
    assert "other content than before" in run("add", moved)[2]
    assert not entries(library, "first")[0].corrections.reviewed


def test_time_before_a_listed_seizure_is_not_interictal_though_its_file_is_absent(
    run, library, tmp_path
):
    blocks = ["Data Sampling Rate: 256 Hz\n"]
    for n, clock in enumerate(["08:00:00", "12:00:00", "12:01:05"], start=1):
        blocks.append(f"File Name: chb93_0{n}.edf\nFile Start Time: {clock}")
        blocks.append(f"Number of Seizures in File: {int(n == 3)}")
        if n < 3:
            write_edf(tmp_path / f"chb93_0{n}.edf", eeg_like(2, 60, seed=n))
    blocks.append("Seizure Start Time: 100 seconds\nSeizure End Time: 120 seconds")
    (tmp_path / "chb93-summary.txt").write_text("\n".join(blocks))
    run("add", tmp_path)
    library.catalog.add_seizure(
        library.add(write_edf(tmp_path / "x.edf", eeg_like(2, 9)), "chb93").entry.id, 0, 9
    )
    found = fe.study("compare", window=5, repeats=1).to_dict()["subjects"]["chb93"]
    assert found["n_windows"] == {"interictal": 12, "preictal": 12}


def test_a_known_subject_among_new_ones_is_pointed_out(tmp_path, run):
    names = ["chb01_01.edf", "chb01_02.edf", "chb02_01.edf", "chb01_03.edf"]
    paths = [write_edf(tmp_path / name, eeg_like(2, 5, seed=n)) for n, name in enumerate(names)]
    assert "already" not in run("add", paths[0])[2]
    assert "The library had chb01 already" in run("add", *paths[1:3])[2]
    assert "already" not in run("add", paths[3])[2]
