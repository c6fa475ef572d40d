"""A catalog that is lost, and a library that cannot be written to."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from making import eeg_like, write_edf

from fractaleeg import InputError
from fractaleeg.engine.library.backups import KEPT_DAYS
from fractaleeg.engine.library.disks import cause_and_way_out
from fractaleeg.engine.library.library import Library

OLD = Path(__file__).parents[2] / "data/library-1"
HARMS = {
    "empty": lambda path: path.write_bytes(b""),
    "missing": Path.unlink,
    "damaged": lambda path: path.write_bytes(path.read_bytes()[:4096].ljust(40_000, b"x")),
}


@pytest.fixture
def upload(library):
    entry = library.add(write_edf(library.incoming / "a.edf", eeg_like(2, 20)), "s").entry
    library.catalog.add_seizure(entry.id, 3, 9)
    library.close()
    return entry.file.path


def seizures(library):
    return [(m.onset, m.end) for entry in library.catalog.all_entries() for m in entry.marks]


@pytest.mark.parametrize("fault", HARMS)
def test_a_lost_catalog_is_restored_and_that_is_said(library, upload, fault, caplog):
    HARMS[fault](library.root / "catalog.sqlite")
    again = Library(library.root)
    assert seizures(again) == [(3, 9)]
    assert f"was {fault}, so it was restored" in caplog.text
    assert "restored" in again.catalog.database.backups.notice


@pytest.mark.parametrize("fault", HARMS)
def test_so_it_is_while_the_library_is_open(library, upload, fault):
    HARMS[fault](library.root / "catalog.sqlite")
    if fault == "damaged":
        library.close()  # which must not put the damage in the backup's place
        with pytest.raises(InputError, match="was restored"):
            seizures(library)
    assert seizures(library) == [(3, 9)]


def test_without_a_backup_the_loss_is_said_and_no_upload_is_deleted(library, upload, caplog, run):
    shutil.rmtree(library.root / "backups")
    HARMS["damaged"](catalog := library.root / "catalog.sqlite")
    damaged = catalog.read_bytes()
    with pytest.raises(InputError, match="no backup"):
        Library(library.root)
    assert catalog.read_bytes() == damaged
    HARMS["empty"](catalog)
    again = Library(library.root)
    assert "starts empty" in caplog.text
    # The same bytes, known from elsewhere, need no copy in the store. The old one stays.
    again.add(Path(shutil.copy(upload, library.root.parent)), "s")
    again.add(Path(shutil.copy(upload, library.incoming)), "s")
    assert upload.exists()
    assert run("add", library.uploads, "--subject", "t")[0] == 0


def test_backups_rotate_and_one_is_made_before_a_migration(tmp_path):
    folder = shutil.copytree(OLD, tmp_path / "old")
    (backups := folder / "backups").mkdir()
    for day in range(1, 10):
        shutil.copy2(OLD / "catalog.sqlite", backups / f"catalog-2020-01-0{day}.sqlite")
    Library(folder).close()
    days = sorted(path.name for path in backups.glob("catalog-*"))
    assert (len(days), days[0]) == (KEPT_DAYS, "catalog-2020-01-04.sqlite")
    with closing(sqlite3.connect(backups / "before-format-2.sqlite")) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)
        assert db.execute("SELECT COUNT(*) FROM marks").fetchone() == (2,)


def as_a_reader(folder, *arguments):
    """Root may write anywhere, unless it gives that up."""
    humble = ["setpriv", "--bounding-set", "-dac_override"] if os.geteuid() == 0 else []
    command = [*humble, sys.executable, "-m", "fractaleeg", *arguments, "--library", folder]
    paths = [folder, *folder.rglob("*")]
    for path in paths:
        path.chmod(0o500 if path.is_dir() else 0o400)
    try:
        return subprocess.run(command, capture_output=True, text=True, check=False)
    finally:
        for path in paths:
            path.chmod(0o700)


@pytest.mark.slow
def test_a_read_only_library_gives_its_results_and_a_write_names_the_cause(library, tmp_path, run):
    path = write_edf(tmp_path / "a.edf", eeg_like(2, 60))
    library.add(path, "s")
    library.close()
    status, result, _ = run("study", "find", "--json")
    path.rename(tmp_path / "away.edf")  # so that only the cache can answer
    done = as_a_reader(library.root, "study", "find", "--json")
    assert (status, done.returncode, json.loads(done.stdout)) == (0, 0, json.loads(result))
    for write in (["add", tmp_path / "away.edf"], ["cache", "--clear"], ["cache", "--limit", "1"]):
        refused = as_a_reader(library.root, *write)
        assert (refused.returncode, "is read-only" in refused.stderr) == (1, True), refused.stderr


@pytest.mark.slow
def test_a_read_only_library_of_format_1_opens_and_computes(tmp_path):
    folder = shutil.copytree(OLD, tmp_path / "old")
    done = as_a_reader(folder, "study", "find", "--json")
    assert "ramp" in json.loads(done.stdout)["subjects"], done.stderr
    assert (folder / "catalog.sqlite").read_bytes() == (OLD / "catalog.sqlite").read_bytes()


def test_a_full_disk_is_named_as_that(library):
    with closing(sqlite3.connect(library.root / "small")) as db:
        db.execute("PRAGMA max_page_count = 1")
        with pytest.raises(sqlite3.OperationalError) as caught:
            db.execute("CREATE TABLE t (x)")
    assert "is full" in cause_and_way_out(library.root, caught.value)
