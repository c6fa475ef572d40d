import os
import shutil
import sqlite3
from contextlib import closing

import pytest
from making import eeg_like, write_edf

from fractaleeg import InputError
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.library.files import open_file
from fractaleeg.engine.library.history import History
from fractaleeg.engine.library.who import Edit


@pytest.fixture
def path(tmp_path):
    return write_edf(
        tmp_path / "a.edf", eeg_like(3, 20), marks=[(2, 3, "Seizure"), (9, 0, "blink")]
    )


def upload(library, path, subject="s"):
    return library.add(shutil.copyfile(path, library.incoming / path.name), subject).entry


def test_adding_twice_adds_nothing(library, path):
    assert [library.add(path, "s").new for _ in range(2)] == [True, False]
    (entry,) = library.catalog.entries(library.catalog.subject("s").id)
    assert [(m.onset, m.duration, m.seizure) for m in entry.marks] == [(2, 3, True), (9, 0, False)]


def test_the_patients_name_never_reaches_the_catalog(library, path):
    library.add(path, "s")
    assert b"Secret" in path.read_bytes()
    assert b"Secret" not in (library.root / "catalog.sqlite").read_bytes()


def test_removing_deletes_only_an_uploaded_copy_that_nobody_else_uses(library, path):
    in_place = library.add(path, "a").entry
    first, second = upload(library, path, "b"), upload(library, path, "c")
    library.remove([in_place, first])
    assert path.exists()
    assert second.file.path.exists()
    library.remove([second])
    assert list(library.uploads.iterdir()) == library.catalog.subjects() == []


def test_a_library_can_be_moved(library, path, tmp_path):
    upload(library, path)
    with closing(Workspace(shutil.copytree(library.root, tmp_path / "elsewhere"))) as moved:
        entry = moved.catalog.entry(1)
        assert entry.file.path.is_relative_to(moved.root)
        assert open_file(entry.file, entry.name).duration_s == 20


def test_a_moved_file_is_named_and_adding_it_again_keeps_its_marks(library, path):
    entry = library.add(path, "s").entry
    library.catalog.add_seizure(entry.id, 10, 12)
    moved = path.rename(path.with_name("b.edf"))
    with pytest.raises(InputError, match=r"a\.edf is no longer at"):
        open_file(entry.file, entry.name)
    again = library.add(moved, "s").entry
    assert (again.id, again.file.path, len(again.seizures)) == (entry.id, moved, 2)


def test_a_changed_file_is_never_read_under_its_old_checksum(library, path):
    entry = library.add(path, "s").entry
    os.utime(path, (1, 1))
    assert open_file(entry.file, entry.name).duration_s == 20
    write_edf(path, eeg_like(3, 20, seed=1), marks=[(2, 3, "Seizure"), (9, 0, "blink")])
    with pytest.raises(InputError, match="has changed on disk"):
        open_file(entry.file, entry.name)


@pytest.mark.parametrize("times", [(5, 5), (-1, 3), (15, 21), (1, 4), (float("nan"), 9)])
def test_a_seizure_that_cannot_be_is_refused(library, path, times):
    with pytest.raises(InputError, match=r"a\.edf"):
        library.catalog.add_seizure(library.add(path, "s").entry.id, *times)


def test_names_stay_text_and_never_collide(library, path, tmp_path):
    odd = "'; DROP TABLE subjects; --/../<b>"
    library.add(path, odd)
    (tmp_path / "other").mkdir()
    other = library.add(write_edf(tmp_path / "other/a.edf", eeg_like(3, 5)), odd).entry
    assert other.name == "a.edf (2)"
    with pytest.raises(InputError, match="already"):
        History(library).apply([Edit(other.id, name="a.edf")])
    assert [(s.name, s.n_recordings) for s in library.catalog.subjects()] == [(odd, 2)]


def test_a_newer_library_is_refused_untouched(library):
    catalog = library.root / "catalog.sqlite"
    with closing(sqlite3.connect(catalog)) as db:
        db.execute("PRAGMA user_version = 999")
    before = catalog.read_bytes()
    with pytest.raises(InputError, match="upgrade FractalEEG"):
        Workspace(library.root)
    assert catalog.read_bytes() == before


def test_relinking_finds_the_same_bytes_under_any_name_and_no_others(library, path, tmp_path):
    entry = library.add(path, "s").entry
    (tmp_path / "disk/deep").mkdir(parents=True)
    moved = path.rename(tmp_path / "disk/deep/renamed.edf")
    write_edf(
        tmp_path / "disk/a.edf", eeg_like(3, 20, seed=1), marks=[(2, 3, "Seizure"), (9, 0, "blink")]
    )
    assert library.relink([entry], tmp_path / "disk/a.edf") == []
    assert library.relink([entry], tmp_path / "disk") == [entry]
    assert library.catalog.entry(entry.id).file.path == moved
