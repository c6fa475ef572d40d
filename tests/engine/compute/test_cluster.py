"""A real Dask scheduler and two workers, on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from types import SimpleNamespace

import pytest
import requests
from making import add_subject, eeg_like, write_edf
from serving import running_server

import fractaleeg as fe
from fractaleeg.engine.compute import dask_cluster as cluster
from fractaleeg.engine.compute.feature_tables import export_features
from fractaleeg.engine.compute.foreground import compute
from fractaleeg.engine.compute.jobs import plan_for
from fractaleeg.engine.features import windows
from fractaleeg.engine.features.methods.eigenwavelet import EigenWavelet

# Dask leaves its sockets to the garbage collector.
pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def dask(*arguments):
    command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@contextmanager
def running_cluster(folder, n_workers):
    file = folder / "scheduler.json"
    with ExitStack() as stack:
        scheduler = stack.enter_context(dask("scheduler", "--port", 0, "--scheduler-file", file))
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = ["--no-nanny", "--nthreads", 1, "--local-directory", folder]
        workers = [stack.enter_context(dask("worker", address, *options)) for _ in range(n_workers)]

        def all_there():
            try:
                with closing(cluster.Cluster(address)) as joined:
                    return joined.size == n_workers
            except fe.InputError:
                return not n_workers

        until(all_there)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)


@pytest.fixture(scope="module")
def two(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("dask"), 2) as running:
        yield running


@pytest.mark.slow
@pytest.mark.parametrize("study", ["compare", "contrast"])
def test_a_study_is_the_same_on_the_cluster(two, library, tmp_path, run, study):
    add_subject(library, tmp_path, "s")
    command = ["study", study, "--set=window=5", "--set=states=interictal,ictal", "--json"]
    status, remote, _ = run(*command, "--scheduler", two.address)
    library.cache.clear()
    assert (status, remote) == (0, run(*command)[1])


@pytest.mark.slow
def test_the_server_computes_on_the_cluster(two, library, tmp_path):
    import psutil

    add_subject(library, tmp_path, "s")
    with running_server(library.root, more=["--scheduler", two.address]) as server:
        report = f"{server.url}/_/report/compare?window=5&states=interictal,ictal"
        until(lambda: requests.get(report).ok)
        assert psutil.Process(server.process.pid).children() == []


@pytest.mark.slow
def test_an_unreachable_file_or_another_version_is_named(two, library, tmp_path, monkeypatch):
    plan = plan_for(library, add_subject(library, tmp_path, "s").id, EigenWavelet(window=5))
    (tmp_path / "0_3.edf").unlink()
    with closing(cluster.Cluster(two.address)) as joined:
        error = compute(library.cache, [plan], workers=joined)[plan.key]
    assert f"cannot read {tmp_path / '0_3.edf'}" in error
    assert not any(chunk.key in library.cache for chunk in plan.chunks)
    monkeypatch.setattr(cluster, "VERSION", "99")
    with pytest.raises(fe.InputError, match="Install version 99"):
        cluster.Cluster(two.address)


def test_an_unreachable_scheduler_is_named(run, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        status, _, messages = run("study", "compare", "--scheduler", address)
    assert status == 1
    assert f"No Dask scheduler answers at '{address}'" in messages


@pytest.mark.slow
def test_the_table_is_the_local_one_although_workers_are_killed(library, tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "CHUNK_SAMPLES", 2**15)
    monkeypatch.setattr(cluster, "DESERTED_S", 2)
    path, method = write_edf(tmp_path / "a.edf", eeg_like(6, 3000)), EigenWavelet(window=5)

    def table(name, workers, victim=None):
        def progress(done, total):
            if victim and total / 2 < done + 1 < total:
                victim.kill()

        library.cache.clear()
        out = tmp_path / name
        export_features(
            library, str(path), method, out, answers={}, workers=workers, progress=progress
        )
        return out.read_bytes()

    local = table("local.csv", 2)
    with running_cluster(tmp_path, 2) as running, closing(cluster.Cluster(running.address)) as both:
        first, second = running.workers
        assert table("remote.csv", both) == local
        assert table("killed.csv", both, first) == local
        assert first.poll() is not None
        with pytest.raises(fe.InputError, match="has no worker"):
            table("none.csv", both, second)
        assert not (tmp_path / "none.csv").exists()
        running.scheduler.kill()
        with pytest.raises(fe.InputError, match="No Dask scheduler answers"):
            table("none.csv", both)
