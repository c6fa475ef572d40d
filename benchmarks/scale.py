"""From EDF on disk to the eigen-wavelet table: beside a script of MNE, NumPy and PyWavelets, and
for ten times the recording. The data are simulated.

Each run is a process of its own, with an empty cache. Needs Linux and 12 GB of temporary space.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from timing import print_hardware, print_ratio

N_CHANNELS, WINDOW, ROUNDS = 23, 120 * 256, 3


def ours(path: Path) -> tuple[float, float, float]:
    from fractaleeg.engine.compute.cache import FeatureCache
    from fractaleeg.engine.compute.foreground import compute
    from fractaleeg.engine.compute.plans import load_table, make_plan, select
    from fractaleeg.engine.features.methods.eigenwavelet import EigenWavelet
    from fractaleeg.engine.library.files import describe

    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        cache, entries = FeatureCache(Path(folder, "cache")), [describe(path)]
        hashed = time.perf_counter()
        plan = make_plan(entries, select(cache, entries, EigenWavelet()), EigenWavelet())
        assert not compute(cache, [plan])
        table = load_table(cache, plan)[0]
        seconds = time.perf_counter() - start
    return seconds, float(table.values[:, table.where(["h_eigen"])].mean()), hashed - start


def script(path: Path) -> tuple[float, float]:
    """Reads eight windows at a time, on a thread for each core. No checksum, and no flags."""
    import mne
    from eigenwavelet import baseline

    def exponents(first: int) -> np.ndarray:
        x = raw.get_data(start=first, stop=first + 8 * WINDOW)
        return baseline(x.reshape(N_CHANNELS, -1, WINDOW).swapaxes(0, 1), 1)["h_eigen"]

    read = mne.io.read_raw_edf
    start = time.perf_counter()
    raw = read(path, verbose="error")
    with threadpool_limits(1), ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        found = np.concatenate(list(pool.map(exponents, range(0, raw.n_times, 8 * WINDOW))))
    return time.perf_counter() - start, float(found.mean())


def timed(who: str, path: Path, cores: list[int]) -> tuple[float, ...]:
    command = [sys.executable, __file__, who, path]
    os.sched_setaffinity(0, cores)
    return min(tuple(json.loads(subprocess.check_output(command))) for _ in range(ROUNDS))


def whole_command(path: Path) -> tuple[float, float]:
    """Seconds, and the peak resident bytes of all its processes together."""
    import psutil

    os.sync()  # so that writing the file does not run on into the measurement
    with tempfile.TemporaryDirectory() as folder:
        options = ["--library", folder, "--out", Path(folder, "table.csv")]
        command = [sys.executable, "-m", "fractaleeg", "features", path, "--method=eigenwavelet"]
        start, peak = time.perf_counter(), 0
        with psutil.Popen([*command, *options], stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                try:
                    peak = max(
                        peak, sum(p.memory_info().rss for p in [process, *process.children()])
                    )
                except psutil.NoSuchProcess:
                    continue
                time.sleep(0.02)
        assert process.returncode == 0
        return time.perf_counter() - start, peak


def main() -> None:
    from simulated import write_long_edf

    print_hardware("numpy", "numba", "mne", "pywavelets")
    cores, labels = sorted(os.sched_getaffinity(0))[:2], [f"E{n}" for n in range(N_CHANNELS)]
    with tempfile.TemporaryDirectory() as folder:
        day = write_long_edf(Path(folder, "day.edf"), labels, hours=24)
        write_long_edf(Path(folder, "short.edf"), labels, hours=4 / 3)
        for used in (cores[:1], cores):
            (fast, h, hashing), (slow, peer_h) = (
                timed(who, day, used) for who in ("ours", "script")
            )
            print(f"24 h on {len(used)} of the cores: {fast:.2f} s, and the script {slow:.2f} s")
            print(f"  Of our time, the checksum takes {hashing:.2f} s")
            print(f"  Mean eigenvalue H: {h:.6f} and {peer_h:.6f}")
            print_ratio("  Faster than the script", slow / fast, target=4)
        runs = [whole_command(day)]
        runs.append(whole_command(write_long_edf(Path(folder, "ten.edf"), labels, hours=240)))
    for hours, (seconds, peak) in zip((24, 240), runs, strict=True):
        print(f"`fractaleeg features` on {hours} h: {seconds:.1f} s, {peak / 1e6:.0f} MB")
    print_ratio("Time for ten times the recording", runs[1][0] / runs[0][0], limit=11)
    print_ratio("Peak resident memory", runs[1][1] / runs[0][1], limit=1.3)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        run, file = {"ours": ours, "script": script}[sys.argv[1]], Path(sys.argv[2])
        run(file.with_name("short.edf"))  # for the imports that each makes late
        print(json.dumps(run(file)))
    else:
        main()
