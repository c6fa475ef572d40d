"""Files that change under the cache, windows beyond memory, and work that is cancelled."""

import os
import signal
import subprocess
import sys
import time
import tracemalloc
from contextlib import closing

import numpy as np
import psutil
import pytest
from making import SFREQ, eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.engine.compute.scheduler import Scheduler
from fractaleeg.engine.compute.work import Bundle, Calculation
from fractaleeg.engine.compute.workers import Local
from fractaleeg.engine.features import windows
from fractaleeg.engine.features.methods.band_power import BandPower
from fractaleeg.engine.library import files


@pytest.mark.parametrize("keeps_date", [False, True])
def test_a_replaced_file_never_gets_the_old_numbers(library, tmp_path, run, keeps_date):
    path = write_edf(tmp_path / "a.edf", eeg_like(2, 20))
    library.catalog.add_seizure(library.add(path, "s").entry.id, 1, 5)
    command = (
        "features",
        "s",
        "--method",
        "moments",
        "--set",
        "window=5",
        "--out",
        tmp_path / "t.csv",
    )
    assert run(*command)[0] == 0
    before, old = path.stat(), (tmp_path / "t.csv").read_text()
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert run(*command)[0] == 0  # touched, but the same

    write_edf(path, eeg_like(2, 20, seed=1))
    assert path.stat().st_size == before.st_size
    if keeps_date:
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    files._last_stamps.clear()  # as in a new process
    status, _, said = run(*command)
    assert (status, "a.edf has changed on disk" in said) == (1, True)
    assert run("add", path, "--subject", "s")[0] == run(*command)[0] == 0
    assert (tmp_path / "t.csv").read_text() != old
    assert len(library.catalog.entry(1).seizures) == 1


@pytest.mark.parametrize("settings", [{}, {"clean": "marked"}, {"montage": "average"}])
@pytest.mark.parametrize("method", ["band_power", "wavelet_energy", "dfa"])
def test_a_large_window_in_pieces_gives_the_same_table(tmp_path, monkeypatch, method, settings):
    x = eeg_like(5, 60)
    x[3, 25 * SFREQ : 28 * SFREQ] = 0
    path = write_edf(tmp_path / "a.edf", x)
    whole = fe.features(path, method, window=20, library=tmp_path / "a", **settings)
    monkeypatch.setattr(windows, "CHUNK_SAMPLES", 1)
    monkeypatch.setattr(windows, "PIECE_SAMPLES", 2 * 20 * SFREQ)
    pieces = fe.features(path, method, window=20, library=tmp_path / "b", **settings)
    assert whole["value"].notna().any()
    assert pieces["flag"].equals(whole["flag"])
    np.testing.assert_allclose(pieces["value"], whole["value"], rtol=1e-9)


def test_a_window_beyond_the_budget_is_read_in_pieces_or_refused(tmp_path, monkeypatch):
    labels = [f"E{n}" for n in range(64)]
    path = write_edf(tmp_path / "a.edf", eeg_like(64, 200), labels)
    n_times = 200 * SFREQ
    monkeypatch.setattr(windows, "PIECE_SAMPLES", 2 * n_times)
    monkeypatch.setattr(windows, "MOST_SAMPLES", 32 * n_times)
    with pytest.raises(fe.InputError, match="Set window=100 or less"):
        fe.features(path, "eigenwavelet", window=200)
    step = fe.read(path), range(64), BandPower(window=200), windows.Run(0, 1)
    windows.compute_run(*step)
    tracemalloc.start()
    windows.compute_run(*step)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 64 * n_times * 8 / 2


def workers():
    return [c for c in psutil.Process().children() if "spawn_main" in " ".join(c.cmdline())]


@pytest.mark.slow
def test_cancelling_ends_a_step_that_would_never_end_and_spares_other_work(library):
    endless = Calculation("endless", time.sleep, (10_000,), 1, 1)
    other = Calculation("other", np.eye, (2,), 1, 1)
    with closing(Scheduler(library.cache, Local(1))) as scheduler:
        first = scheduler.submit(Bundle("", (endless,)))
        second = scheduler.submit(Bundle("", (other,)))  # which waits behind it
        while not (busy := workers()):
            time.sleep(0.01)
        scheduler.cancel(first)
        assert second.ended.wait(120)
        assert (first.state, second.state, busy[0].is_running()) == ("cancelled", "done", False)
        scheduler.submit(Bundle("", (endless,)))
    assert workers() == []
    assert np.array_equal(library.cache.get(other.key), np.eye(2))


ENDLESS = """
import sys, time
from fractaleeg import cli
from fractaleeg.engine.compute.foreground import compute
from fractaleeg.engine.compute.work import Bundle, Calculation

def study(args):
    step = Bundle("", (Calculation("endless", time.sleep, (10_000,), 1, 1),))
    with cli._computing(args) as (library, how):
        compute(library.cache, [step], workers=args.workers, progress=lambda *_: print(flush=True))

study.__name__ = "_study"
cli._study = study
sys.exit(cli.main())
"""


@pytest.mark.slow
@pytest.mark.parametrize("n", ["1", "2"])
def test_ctrl_c_does_not_wait_for_a_step_on_a_thread_or_in_a_worker(n):
    command = [sys.executable, "-c", ENDLESS, "study", "compare", "--workers", n]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            for _ in range(10):
                process.stdout.readline()
            children = psutil.Process(process.pid).children()
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 130
        finally:
            process.kill()
    assert psutil.wait_procs(children, 120)[1] == []


def test_a_large_file_that_is_not_added_is_read_once_and_never_stale(tmp_path, monkeypatch):
    def table(seed):
        path = write_edf(tmp_path / "a.edf", eeg_like(2, 20, seed=seed))
        os.utime(path, ns=(0, 0))  # the same size and date each time
        return fe.features(path, "moments", window=5, library=tmp_path / "library")

    expected = [table(0), table(1)]
    monkeypatch.setattr(files, "LARGE_BYTES", 0)
    monkeypatch.setattr(files.hashlib, "file_digest", None)
    assert not expected[0].equals(expected[1])
    assert table(0).equals(expected[0])
    assert table(1).equals(expected[1])
