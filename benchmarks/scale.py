"""From EDF on disk to the eigen-wavelet table: beside a script of MNE, NumPy and PyWavelets, and
for ten times the recording. The data are simulated.

Each run is a whole process on one core, with an empty cache. Needs Linux, and 12 GB to spare.
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

N_CHANNELS, WINDOW, ROUNDS = 23, 120 * 256, 5
SETTLING_S = 3  # a file that is younger may still be changing, and gets a full checksum


def script(path: Path, out: Path) -> None:
    """Reads eight windows at a time, and writes the same table. No checksum, and no flags."""
    import mne
    from eigenwavelet_baseline import baseline

    raw = mne.io.read_raw_edf(path, verbose="error")
    upper, names = np.triu_indices(N_CHANNELS, 1), raw.ch_names
    columns = [f"{name},h_univariate" for name in names]
    columns += [f"{names[a]}|{names[b]},h_cross" for a, b in zip(*upper, strict=True)]
    columns += [f"{rank + 1},h_eigen" for rank in range(N_CHANNELS)]
    with out.open("w") as table:
        table.write("recording,start,channel,feature,value,flag\n")
        for first in range(0, raw.n_times, 8 * WINDOW):
            x = raw.get_data(start=first, stop=first + 8 * WINDOW)
            h = baseline(x.reshape(N_CHANNELS, -1, WINDOW).swapaxes(0, 1), 1)
            rows = np.hstack([h["h_univariate"], h["h_cross"][:, *upper], h["h_eigen"]])
            for n, row in enumerate(rows.tolist()):
                start = (first + n * WINDOW) / 256
                lines = zip(columns, row, strict=True)
                table.writelines(f"{path.name},{start},{c},{value},\n" for c, value in lines)


def whole_process(path: Path, who: str) -> tuple[float, float, np.ndarray]:
    """Seconds, the peak resident bytes, and the table's values."""
    os.sync()  # so that writing the file does not run on into the measurement
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "table.csv")
        ours = ["-m", "fractaleeg", "features", path, "--method=eigenwavelet", "--library", folder]
        command = [*ours, "--out", out] if who == "ours" else [__file__, path, out]
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *command], stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        assert status == 0
        return seconds, 1e3 * usage.ru_maxrss, np.loadtxt(out, delimiter=",", usecols=4, skiprows=1)


def forgotten(path: Path) -> Path:
    """Out of the system's file cache, in which a day stays and ten may not."""
    os.sync()
    time.sleep(SETTLING_S)
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    return path


def main() -> None:
    from simulated import write_long_edf
    from timing import one_core, print_hardware, print_ratio

    print_hardware("numpy", "numba", "mne", "pywavelets")
    # As pip does on installing, and has done for the peers.
    compileall.compile_dir(Path(__file__).parents[1] / "engine", quiet=1)
    labels = [f"E{n}" for n in range(N_CHANNELS)]
    with tempfile.TemporaryDirectory() as folder, one_core():
        day = write_long_edf(Path(folder, "day.edf"), labels, hours=24)
        time.sleep(SETTLING_S)
        rounds = [[whole_process(day, who) for who in ("ours", "script")] for _ in range(ROUNDS)]
        ours, peer = (min(runs, key=lambda run: run[0]) for runs in zip(*rounds, strict=True))
        print(f"24 h: {ours[0]:.2f} s and {ours[1] / 1e6:.0f} MB; the script {peer[0]:.2f} s")
        print(f"Largest difference between the tables: {np.abs(ours[2] - peer[2]).max():.1e}")
        print_ratio("Faster than the script", peer[0] / ours[0], target=2.5)
        ten_days = write_long_edf(Path(folder, "ten.edf"), labels, hours=240)
        one, ten = (whole_process(forgotten(path), "ours") for path in (day, ten_days))
    print_ratio("Time for ten times the recording, both from the disk", ten[0] / one[0], limit=11)
    print_ratio("Peak resident memory", ten[1] / one[1], limit=1.3)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        script(Path(sys.argv[1]), Path(sys.argv[2]))
    else:
        main()
