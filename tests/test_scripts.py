"""The Python interface as a plain script meets it: no guard, a progress bar, Ctrl+C."""

import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from making import add_subject, eeg_like, write_edf

import fractaleeg as fe

UNGUARDED = """
import multiprocessing.process
import fractaleeg as fe

print("the script runs")
fe.features("0_0.edf", "moments", window=5, workers=2).to_pickle("table.pickle")
print(len(fe.Library(workers=2).features("s", "line_length", window=5)))
print(multiprocessing.Process().name)
"""

# Work that goes on for long after its first chunk.
LONG = """
import sys
import fractaleeg as fe

try:
    fe.Library(workers={workers}).features([], "wavelet_leaders", window=8, resamples=2000)
except KeyboardInterrupt:
    print("stopped", flush=True)
    sys.stdin.read()
"""


def test_importing_the_package_loads_neither_pandas_dash_nor_mne():
    code = "import sys; from fractaleeg import *; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "fractaleeg.api" in loaded
    assert not {"pandas", "dash", "mne"} & loaded


def test_a_script_without_a_main_guard_runs_once_on_several_workers(library, tmp_path):
    add_subject(library, tmp_path, "s")
    (tmp_path / "script.py").write_text(UNGUARDED)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    *lines, next_process = done.stdout.splitlines()
    assert lines == ["the script runs", str(4 * 12 * 4)]  # recordings, windows, channels
    assert int(next_process.removeprefix("Process-")) > 2  # so workers were started
    alone = fe.features(tmp_path / "0_0.edf", "moments", window=5, library=tmp_path / "other")
    assert pd.read_pickle(tmp_path / "table.pickle").equals(alone)


def test_only_long_work_shows_a_progress_bar(tmp_path, capsys, monkeypatch):
    path = write_edf(tmp_path / "a.edf", eeg_like(2, 10))
    monkeypatch.setattr("fractaleeg.api.BAR_AFTER_S", 0.3)
    monkeypatch.setattr(
        "fractaleeg.engine.compute.scheduler.perform",
        lambda work: time.sleep(0.6) or work.compute(),
    )
    fe.features(path, "moments", window=5)
    assert "Features: 100%" in capsys.readouterr().err
    monkeypatch.setattr("fractaleeg.api.BAR_AFTER_S", 60)
    fe.features(path, "moments", window=5)
    assert capsys.readouterr() == ("", "")


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
def test_an_interrupt_stops_the_work_and_its_workers(library, tmp_path, workers):
    n_chunks = 60
    for n in range(n_chunks):
        library.add(write_edf(tmp_path / f"{n}.edf", eeg_like(4, 64, seed=n)), "s")
    command = [sys.executable, "-c", LONG.format(workers=workers)]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as script:
        try:
            shown = next(line for line in script.stderr if "%" in line and " 0/" not in line)
            assert f"/{n_chunks}" in shown
            # A notebook signals its kernel alone, and a terminal the workers too.
            script.send_signal(signal.SIGINT)
            assert script.stdout.readline() == "stopped\n"
            children = psutil.Process(script.pid).children()
            assert not [child for child in children if "spawn_main" in " ".join(child.cmdline())]
            n_cached = len(library.cache)
            time.sleep(1)
            assert len(library.cache) == n_cached
        finally:
            script.kill()
    n_probes = 2 * n_chunks  # a probe and a stamp for each recording, beside the chunks
    assert n_probes < n_cached < n_probes + n_chunks / 2
