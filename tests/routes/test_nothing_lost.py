"""Whatever the server has confirmed is still there, and results equal an undisturbed run's."""

import hashlib
import itertools
import json
import os
import random
import resource
import shutil
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psutil
import pytest
import requests
from making import add_subject, eeg_like, write_edf
from serving import running_server

import fractaleeg as fe
from fractaleeg.engine.compute.workspace import Workspace

SETTINGS = {"window": 5, "states": "interictal,ictal"}
PIECE = 20_000
SEED = int(os.environ.get("KILL_SEED", 0))


class User:
    """Keeps what the server has confirmed."""

    def __init__(self, folder):
        self.template = write_edf(folder / "template.edf", eeg_like(4, 30)).read_bytes()
        self.uploads, self.marks, self.serial = {}, [], itertools.count()

    def upload(self, url):
        """After a failure, the next call goes on with the same file."""
        name = f"u{len(self.uploads)}.edf"
        content = self.template[:-2] + len(self.uploads).to_bytes(2, "little")
        form = {"name": name, "size": len(content), "fingerprint": name}
        begun = self.answer(requests.post(f"{url}/_/uploads", form))
        for offset in range(begun["received"], len(content), PIECE):
            piece = content[offset : offset + PIECE]
            self.answer(requests.put(f"{url}/_/uploads/{begun['id']}?offset={offset}", piece))
        form = {"id": begun["id"], "name": name, "subject": "uploaded"}
        if problems := self.answer(requests.post(f"{url}/_/imports", form))["problems"]:
            raise fe.InputError(problems[0])
        self.uploads[name] = content

    def mark(self, url):
        mark = {"onset": 1, "duration": 0, "text": f"mark {next(self.serial)}", "seizure": False}
        self.answer(requests.post(f"{url}/_/recordings/1/marks", json={"after": mark}))
        self.marks.append(mark["text"])

    @staticmethod
    def answer(response):
        if not response.ok:
            raise fe.InputError(response.json()["error"])
        return response.json()

    def finds_everything(self, library):
        with closing(sqlite3.connect(library.root / "catalog.sqlite")) as db:
            assert db.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        entries = {entry.name: entry for entry in library.catalog.all_entries()}
        for entry in entries.values():
            assert hashlib.sha256(entry.file.path.read_bytes()).hexdigest() == entry.file.sha256
        for name, content in self.uploads.items():
            assert entries[name].file.path.read_bytes() == content
        assert len(entries) - 4 - len(self.uploads) in (0, 1)  # one may lack its confirmation
        assert set(self.marks) <= {mark.text for mark in library.catalog.entry(1).marks}


@pytest.fixture
def user(library, tmp_path):
    add_subject(library, tmp_path, "s", seconds=300)
    return User(tmp_path)


def studied(library, **settings):
    return fe.study("compare", "s", library=library.root, **SETTINGS | settings).to_dict()


@pytest.fixture
def undisturbed(tmp_path, user):
    (folder := tmp_path / "calm").mkdir()
    with closing(Workspace(folder)) as calm:
        add_subject(calm, folder, "s", seconds=300)
    return lambda **settings: studied(calm, **settings)


def ask_for_study(url, **settings):
    """Starts its jobs, and is ok once they have ended."""
    return requests.get(f"{url}/_/report/compare", {"subject": "s"} | SETTINGS | settings)


def wait_for_study(url, **settings):
    deadline = time.monotonic() + 120
    while not (response := ask_for_study(url, **settings)).ok:
        assert time.monotonic() < deadline, response.text
        time.sleep(0.2)


def until_the_server_is_gone(step, url):
    with suppress(requests.RequestException):
        while True:
            step(url)


@pytest.mark.slow
def test_the_server_and_a_worker_are_killed_at_random_moments(library, user, undisturbed):
    rng, windows = random.Random(SEED), itertools.count(200)
    asked = []

    def study(url):
        asked.append(next(windows) / 64)
        wait_for_study(url, window=asked[-1])

    for _ in range(4):
        with (
            running_server(library.root, more=["--workers", 1]) as server,
            ThreadPoolExecutor() as pool,
        ):
            steps = (user.upload, user.mark, study)
            busy = [pool.submit(until_the_server_is_gone, step, server.url) for step in steps]
            try:
                parent, deadline = psutil.Process(server.process.pid), time.monotonic() + 60
                while not (
                    workers := [c for c in parent.children() if "spawn_main" in str(c.cmdline())]
                ):
                    assert time.monotonic() < deadline
                    time.sleep(0.05)
                time.sleep(rng.uniform(0, 3))
                workers[0].kill()
                time.sleep(rng.uniform(0, 3))
            finally:
                server.process.kill()
            assert [each.exception() for each in busy] == [None] * 3
        user.finds_everything(library)
    assert min(len(user.uploads), len(user.marks)) > 4
    for window in asked[-4:]:
        assert studied(library, window=window) == undisturbed(window=window)


@pytest.mark.slow
def test_a_full_disk_is_named_and_costs_nothing(library, user, undisturbed):
    """A limit on the size of files stands in for the full disk: writes fail half way."""
    with running_server(library.root, more=["--workers", 1]) as server:
        user.upload(server.url)
        user.mark(server.url)
        wait_for_study(server.url, window=10)
        usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        for room in (4000, 30_000):
            resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (room, usual[1]))
            with pytest.raises(fe.InputError, match="room"):
                user.upload(server.url)
            with suppress(fe.InputError):  # at the larger limit a mark may fit
                user.mark(server.url)
            assert "Check that its disk has room" in ask_for_study(server.url).text
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)
        user.upload(server.url)
        user.mark(server.url)
    user.finds_everything(library)
    assert len(user.marks) < 4
    assert studied(library) == undisturbed()


def delete(folder):
    shutil.rmtree(folder)


def overwrite(folder):
    for file in folder.rglob("*"):
        if file.is_file() and not file.name.endswith("-shm"):
            with file.open("r+b") as opened:
                opened.write(random.Random(0).randbytes(file.stat().st_size))


def cut_short(folder):
    for file in [folder / "cache.db", *folder.rglob("*.val")]:
        os.truncate(file, file.stat().st_size // 2)


@pytest.mark.slow
def test_the_cache_is_damaged_or_deleted_under_a_running_server(library, user, undisturbed):
    with running_server(library.root, more=["--workers", 1]) as server:
        wait_for_study(server.url)
        for seed, harm in enumerate((delete, overwrite, cut_short), start=1):
            user.mark(server.url)
            harm(library.cache.folder)
            wait_for_study(server.url, seed=seed)
            assert studied(library, seed=seed) == undisturbed(seed=seed)
    user.finds_everything(library)


@pytest.mark.slow
def test_the_command_line_works_beside_the_server(library, user, undisturbed, tmp_path):
    command = [sys.executable, "-m", "fractaleeg", "--library", library.root]
    settings = [f"--set={name}={value}" for name, value in SETTINGS.items()]
    other = write_edf(tmp_path / "other.edf", eeg_like(4, 20, seed=7))
    with running_server(library.root) as server, ThreadPoolExecutor() as pool:
        steps = (user.upload, user.mark)
        busy = [pool.submit(until_the_server_is_gone, step, server.url) for step in steps]
        try:
            ask_for_study(server.url)
            printed = subprocess.check_output(
                [*command, "study", "compare", "s", "--json", *settings]
            )
            subprocess.check_call([*command, "add", other])
            subprocess.check_call([*command, "cache", "--clear"])
            wait_for_study(server.url, seed=1)
        finally:
            server.process.kill()
        assert [each.exception() for each in busy] == [None] * 2
    assert json.loads(printed) == undisturbed()
    library.remove(library.catalog.entries(library.catalog.subject("other").id))
    user.finds_everything(library)
