import errno
import hashlib
import random
import shutil
import threading
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from physionet_mock import physionet

from fractaleeg.engine.errors import InputError, SettingError
from fractaleeg.engine.intake import download
from fractaleeg.engine.intake.download import fetch, offer

CHB = "chbmit/1.0.0/"
FIRST, SECOND = CHB + "chb01/chb01_01.edf", CHB + "chb01/chb01_03.edf"
CHB01 = [CHB + "chb01/chb01-summary.txt", FIRST, SECOND, SECOND + ".seizures"]
OTHERS = """
chbmit/1.0.0/RECORDS chbmit/1.0.0/shoeb-icml-2010.pdf
chbmit/1.0.0/chb02/chb02_16+.edf chbmit/1.0.0/chb17/chb17a_03.edf
siena-scalp-eeg/1.0.0/subject_info.csv siena-scalp-eeg/1.0.0/PN00/PN00-1.edf
siena-scalp-eeg/1.0.0/PN10/PN10-4.5.6.edf siena-scalp-eeg/1.0.0/PN10/Seizures-list-PN10.txt
sleep-edfx/1.0.0/sleep-cassette/SC4001E0-PSG.edf sleep-edfx/1.0.0/sleep-cassette/SC4002E0-PSG.edf
sleep-edfx/1.0.0/sleep-cassette/SC4001EC-Hypnogram.edf sleep-edfx/1.0.0/SC-subjects.xls
sleep-edfx/1.0.0/sleep-cassette/SC4011E0-PSG.edf sleep-edfx/1.0.0/sleep-telemetry/ST7011J0-PSG.edf
"""
SIZE = 500_000
FILES = {name: random.Random(name).randbytes(SIZE) for name in CHB01 + OTHERS.split()}
WHOLE = {name.removeprefix(CHB): FILES[name] for name in CHB01}


@pytest.fixture(autouse=True)
def server(monkeypatch):
    monkeypatch.setattr(download, "BACKOFF_S", 0)
    with physionet(FILES) as mock:
        yield mock


@pytest.fixture
def chb01(server):
    offered = offer("chbmit", ["chb01"])
    server.requests.clear()
    return offered


def on_disk(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def ranges(server, path):
    return [request.range for request in server.requests if request.path == path]


def leave_part(folder, content):
    (folder / "chb01").mkdir()
    (folder / "chb01/chb01_01.edf.part").write_bytes(content)


def test_an_offer_tells_size_licence_and_citation_without_fetching_a_recording(server):
    offered = offer("chbmit", ["CHB01", "chb01"])
    assert offered.subjects == ("chb01",)
    assert {file.path: file.sha256 for file in offered.files} == {
        path: hashlib.sha256(content).hexdigest() for path, content in WHOLE.items()
    }
    for words in ("chb01: 4 files, 2.0 MB", "Open Data Commons", "Guttag"):
        assert words in offered.sentence()
    assert [r.path for r in server.requests if r.method == "GET"] == [CHB + "SHA256SUMS.txt"]


@pytest.mark.parametrize(
    ("dataset", "asked", "subjects", "n_files"),
    [
        ("chbmit", [], ("chb01", "chb02", "chb17"), 6),
        ("siena", ["pn10"], ("PN10",), 2),
        ("sleep-edf", [], ("SC400", "SC401", "ST701"), 5),
        ("sleep-edf", ["sc400"], ("SC400",), 3),
    ],
)
def test_a_subject_brings_its_recordings_and_labels(dataset, asked, subjects, n_files, tmp_path):
    offered = offer(dataset, asked)
    assert (offered.subjects, offered.size) == (subjects, n_files * SIZE)
    assert len(fetch(offered, tmp_path)) == n_files


def test_unknown_names_are_answered_with_the_real_ones():
    with pytest.raises(SettingError, match="chbmit, siena or sleep-edf"):
        offer("tuh")
    with pytest.raises(InputError, match=r"no subject 'chb1'. It has chb01, chb02 and chb17"):
        offer("chbmit", ["chb1"])


def test_a_sign_in_page_is_not_taken_for_an_empty_data_set(server):
    server.files[CHB + "SHA256SUMS.txt"] = b"<html>Welcome to the guest network</html>"
    with pytest.raises(InputError, match="sign in"):
        offer("chbmit")


def test_files_arrive_in_physionets_layout_with_steady_progress(chb01, tmp_path):
    seen = []
    paths = fetch(chb01, tmp_path, progress=lambda *step: seen.append(step))
    assert paths == [tmp_path / name for name in WHOLE]
    assert on_disk(tmp_path) == WHOLE
    assert seen == sorted(seen)
    assert seen[0][0] < SIZE
    assert seen[-1] == (4 * SIZE, 4 * SIZE)


def test_only_a_file_that_has_changed_is_fetched_again(server, chb01, tmp_path):
    fetch(chb01, tmp_path)[1].write_bytes(bytes(SIZE))
    server.requests.clear()
    fetch(chb01, tmp_path)
    assert [request.path for request in server.requests] == [FIRST]
    assert on_disk(tmp_path) == WHOLE


@pytest.mark.parametrize(
    ("part", "ignore_range", "asked"),
    [
        (FILES[FIRST][:1000], False, ["bytes=1000-"]),
        (FILES[FIRST][:1000], True, ["bytes=1000-"]),
        (FILES[FIRST], False, []),
        (bytes(1000), False, ["bytes=1000-", None]),
        (bytes(2 * SIZE), False, [None]),
    ],
    ids=["resumed", "range ignored", "whole", "spoilt", "too long"],
)
def test_a_partial_file_is_used_where_it_helps(server, chb01, tmp_path, part, ignore_range, asked):
    leave_part(tmp_path, part)
    server.ignore_range = ignore_range
    fetch(chb01, tmp_path)
    assert ranges(server, FIRST) == asked
    assert on_disk(tmp_path) == WHOLE


def test_a_busy_server_and_many_dropped_connections_are_outlasted(server, chb01, tmp_path):
    server.drops[FIRST], server.busy[SECOND] = [2**16] * 6, 2
    fetch(chb01, tmp_path)
    assert ranges(server, FIRST)[1:] == [f"bytes={n * 2**16}-" for n in range(1, 7)]
    assert on_disk(tmp_path) == WHOLE


@pytest.mark.parametrize(
    ("fault", "setting", "cause"),
    [
        ("missing", {FIRST}, "404"),
        ("corrupt", {FIRST}, "checksum"),
        ("busy", {FIRST: 99}, "503"),
        ("drops", {FIRST: [0] * 99}, "kept breaking"),
        ("silent", {FIRST}, "did not answer"),
        ("stalls", {FIRST: 0}, "did not answer"),
    ],
)
def test_one_bad_file_is_named_and_stops_no_other(
    server, chb01, tmp_path, monkeypatch, fault, setting, cause
):
    monkeypatch.setattr(download, "TIMEOUT_S", 1)
    monkeypatch.setattr(download, "RETRIES", 0)
    setattr(server, fault, setting)
    with pytest.raises(InputError, match=rf"3 of 4 files arrived. chb01_01.edf failed.*{cause}"):
        fetch(chb01, tmp_path)
    assert set(WHOLE) - set(on_disk(tmp_path)) == {"chb01/chb01_01.edf"}


def test_a_listed_file_that_is_gone_does_not_spoil_the_offer(server):
    server.missing.add(FIRST)
    assert offer("chbmit", ["chb01"]).size == 3 * SIZE


def test_being_offline_is_said_without_trying_every_file(server, chb01, tmp_path):
    server.offline = True
    with pytest.raises(InputError, match="internet connection"):
        offer("siena")
    with pytest.raises(InputError, match=r"0 of 4 files.*internet connection"):
        fetch(chb01, tmp_path)
    assert not ranges(server, CHB01[-1])


def test_a_stopped_download_returns_what_is_whole_and_goes_on_later(server, chb01, tmp_path):
    stop = threading.Event()
    paths = fetch(chb01, tmp_path, stop=stop, progress=lambda done, _: done > SIZE and stop.set())
    assert [path.name for path in paths] == ["chb01-summary.txt"]
    kept = len(on_disk(tmp_path)["chb01/chb01_01.edf.part"])
    fetch(chb01, tmp_path)
    assert ranges(server, FIRST) == [None, f"bytes={kept}-"]
    assert on_disk(tmp_path) == WHOLE


def test_room_is_checked_first_for_what_is_still_to_come(server, chb01, tmp_path, monkeypatch):
    free = SimpleNamespace(free=download.SPARE_BYTES + 4 * SIZE - 1)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: free)
    with pytest.raises(InputError, match=r"needs 2\.0 MB"):
        fetch(chb01, tmp_path)
    assert not server.requests
    leave_part(tmp_path, FILES[FIRST][:1])
    assert len(fetch(chb01, tmp_path)) == 4


def test_a_disk_that_fills_up_ends_the_download(server, chb01, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched, pytest.raises(InputError, match="disk is full"):
        patched.setattr(Path, "open", full)
        fetch(chb01, tmp_path)
    assert len(server.requests) == 1


def test_no_listing_leads_outside_the_folder(server, chb01, tmp_path):
    for path in ("../chb01_09.edf", "chb01/../../chb01_09.edf", "chb01/..\\..\\chb01_09.edf"):
        server.files[CHB + path] = b"outside"
    assert offer("chbmit", ["chb01"]) == chb01
    climbing = replace(chb01.files[1], path="../1.0.0/chb01/chb01_01.edf")
    fetch(replace(chb01, files=(climbing,)), tmp_path / "inside")
    assert [path.name for path in tmp_path.iterdir()] == ["inside"]
