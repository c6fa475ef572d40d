"""What Windows and macOS do differently, simulated."""

import errno
import importlib.util
import io
import json
import mimetypes
import os
import shutil
import signal
import sys
import time
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
import pytest
from making import eeg_like, write_edf
from packaging.requirements import Requirement

from fractaleeg.app import create_app
from fractaleeg.cli import main
from fractaleeg.engine.compute import cache, workers
from fractaleeg.engine.errors import InputError
from fractaleeg.engine.intake.uploads import Uploads
from fractaleeg.engine.intake.zips import unpack
from fractaleeg.engine.library.outputs import drafted
from fractaleeg.progress import progress_bar
from fractaleeg.routes.services import Services

ROOT = Path(__file__).resolve().parents[1]


def test_media_types_do_not_come_from_the_registry(library):
    for ending in (".js", ".css", ".svg"):
        mimetypes.add_type("text/plain", ending)
    with closing(Services(library, 1)) as services:
        client = create_app(services).server.test_client()
        scripts = [part.split('"')[0] for part in client.get("/").text.split('<script src="')[1:]]
        assert any("component-suites" in each for each in scripts)
        expected = dict.fromkeys(scripts, "text/javascript")
        for ending, media_type in {"css": "text/css", "svg": "image/svg+xml"}.items():
            asset = next(ROOT.glob(f"assets/**/*.{ending}")).relative_to(ROOT)
            expected[f"/{asset.as_posix()}"] = media_type
        for address, media_type in expected.items():
            with client.get(address) as reply:
                assert reply.mimetype == media_type


@pytest.mark.parametrize(("encoding", "accented"), [("cp1252", "é"), ("ascii", "e")])
def test_narrow_output_spells_out_what_it_lacks(tmp_path, monkeypatch, encoding, accented):
    def printed(*arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in "12"]
        monkeypatch.setattr(sys, "stdout", streams[0])
        monkeypatch.setattr(sys, "stderr", streams[1])
        assert main([*map(str, arguments)]) == 0
        return streams[0].buffer.getvalue().decode(encoding)

    text = "−3 ≥ α é 発≠"
    path = write_edf(tmp_path / "a.edf", eeg_like(2, 10), marks=[(1, 0, text)])
    assert f"-3 >= alpha {accented} \\u767a\\u2260" in printed("add", path, "--subject", text)
    assert json.loads(printed("inspect", path, "--json"))["annotations"][0]["text"] == text


@pytest.fixture
def open_files_stay(monkeypatch):
    """As on Windows, where a file that is open cannot be deleted."""

    def rmtree(folder, ignore_errors=False):
        held = {each.path for each in psutil.Process().open_files()}
        for file in [each for each in Path(folder).rglob("*") if each.is_file()]:
            if str(file.resolve()) not in held:
                file.unlink()
            elif not ignore_errors:
                raise PermissionError(errno.EACCES, "It is being used by another process")

    monkeypatch.setattr(shutil, "rmtree", rmtree)


def test_a_cache_that_the_dashboard_holds_open_is_cleared(tmp_path, open_files_stay):
    with (
        closing(cache.FeatureCache(tmp_path / "cache")) as dashboard,
        closing(cache.FeatureCache(tmp_path / "cache")) as command,
    ):
        dashboard.put("key", cache.pack([np.zeros(3)]))
        command.clear()
        assert len(command) == len(dashboard) == 0


def test_a_damaged_cache_is_closed_before_it_is_deleted(tmp_path, open_files_stay):
    with closing(cache.FeatureCache(tmp_path / "cache")) as features:
        features.put("key", cache.pack([np.zeros(3)]))
        features.close()
        (tmp_path / "cache/cache.db").write_bytes(b"damaged" * 999)
        assert features.get("key") is None


def test_an_old_upload_that_is_held_open_stops_nothing(library, open_files_stay):
    (old := library.incoming / "old").mkdir()
    with (old / "a.edf").open("wb"):
        os.utime(old, (0, 0))
        assert Uploads(library).begin("b.edf", 1, "")[1] == 0


def test_a_table_that_excel_holds_open_is_kept_and_named(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    (out := tmp_path / "table.csv").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match=r"table\.csv.*Close it"), drafted(out) as draft:
        draft.write_bytes(b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def uploaded(library, name, folder):
    uploads = Uploads(library)
    upload_id, _ = uploads.begin(name, 1, "")
    uploads.append(upload_id, 0, io.BytesIO(b"1"))
    return uploads.gather({upload_id: name}, folder)


def test_an_upload_gets_no_name_that_windows_reserves(library, tmp_path):
    uploaded(library, "aux/NUL.edf:x?. ", tmp_path / "drop")
    assert (tmp_path / "drop/_aux/_NUL.edf_x_").read_bytes() == b"1"


def test_a_path_too_long_for_windows_is_named_as_that(library, tmp_path, monkeypatch):
    def mkdir(path, real=Path.mkdir, **options):
        if len(str(path)) >= 248:
            raise FileNotFoundError(errno.ENOENT, "The system cannot find the path", str(path))
        real(path, **options)

    name = f"{'a' * 130}/{'b' * 130}/c.edf"
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(name, "1")
        archive.writestr("d.edf", "1")
    monkeypatch.setattr(Path, "mkdir", mkdir)
    monkeypatch.setattr(sys, "platform", "win32")
    (note,) = unpack(tmp_path / "a.zip", tmp_path / "out", name="a.zip")
    assert "too long for Windows" in note
    assert (tmp_path / "out/d.edf").exists()
    with pytest.raises(InputError, match="too long for Windows"):
        uploaded(library, name, tmp_path / "drop")


def test_a_pool_on_windows_has_at_most_61_processes(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda size, **_: size)
    assert workers.Local(64).executor() == 61


def test_the_bar_follows_a_slow_stage_after_a_quick_one(capsys):
    with progress_bar("Adding", "file") as show:
        time.sleep(0.11)
        show(5000, 5000)
        for done in range(3):
            time.sleep(0.11)
            show(done, 3)
    assert " 1/3 " in capsys.readouterr().err


@pytest.fixture
def environment():
    spec = importlib.util.spec_from_file_location("environment", ROOT / "scripts/environment.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


@pytest.mark.parametrize(
    ("computer", "words"),
    [
        (("win-amd64", "AMD64", (3, 14)), ""),
        (("win32", "AMD64", (3, 12)), "64-bit"),
        (("win-arm64", "ARM64", (3, 12)), "64-bit"),
        (("macosx-10.15-universal2", "x86_64", (3, 13), "13.6"), ""),
        (("macosx-10.15-universal2", "x86_64", (3, 14), "13.6"), "Intel Mac"),
        (("macosx-10.15-universal2", "arm64", (3, 14), "15.1"), ""),
        (("macosx-10.15-universal2", "arm64", (3, 12), "11.7"), "macOS 12"),
        (("linux-x86_64", "x86_64", (3, 10)), "3.11 or later"),
    ],
)
def test_the_start_script_says_what_is_not_supported(environment, computer, words):
    reason = environment.unsupported(*computer)
    assert words in reason
    assert bool(reason) == bool(words)


def test_on_windows_the_start_script_leaves_ctrl_c_to_the_dashboard(environment, monkeypatch):
    def interrupted(command):
        signal.raise_signal(signal.SIGINT)
        return 130

    monkeypatch.setattr(environment, "os", type("os", (), {"name": "nt"}))
    monkeypatch.setattr(environment.subprocess, "call", interrupted)
    before = signal.getsignal(signal.SIGINT)
    try:
        with pytest.raises((SystemExit, KeyboardInterrupt)) as ended:
            environment.hand_over("python")
    finally:
        signal.signal(signal.SIGINT, before)
    assert ended.value.args == (130,)


def test_an_intel_mac_gets_the_last_llvmlite_that_has_a_wheel_for_it():
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    pins = [Requirement(line) for line in lines if line.startswith("llvmlite")]
    intel = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    assert [str(pin.specifier) for pin in pins if pin.marker.evaluate(intel)] == ["==0.45.1"]
