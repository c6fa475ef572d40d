"""How well `find` finds seizures in public EEG, and how fast: `finding.py ../shared/data`.

With `--day` it also times a simulated day of 23 channels against its eigen-wavelet job.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from scipy.stats import binomtest
from simulated import write_long_edf
from timing import one_core, print_hardware, print_ratio

from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.intake.at_once import add_at_once
from fractaleeg.engine.stats.events import rate_interval
from fractaleeg.engine.studies.find.study import Find
from fractaleeg.engine.studies.runner import run_study


def share(n: int, of: int) -> str:
    low, high = binomtest(n, of).proportion_ci()
    return f"{n} of {of} ({low:.0%} to {high:.0%})"


def accuracy(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as root, closing(Workspace(root)) as library:
        add_at_once(library, [folder])
        result = run_study(library, Find(), [], workers=1).result
        print(folder.name)
        for name, x in result.pooled.items():
            low, high = rate_interval(x.n_false, x.hours)
            print(
                f"  {name}: found {share(x.n_found, x.n_seizures)}, median delay "
                f"{x.latency_s:.1f} s; {x.n_false} false in {x.hours:.2f} h, "
                f"{x.n_false / x.hours:.1f} an hour ({low:.1f} to {high:.1f}); "
                f"{x.alarm_s / x.background_s:.1%} of background in alarm; F1 {x.szcore.f1:.2f}"
            )
        seizures = {entry.id: entry.seizures for entry in library.catalog.all_entries()}
        with library.catalog.database.writing() as db:
            db.execute("DELETE FROM marks")
        firsts = {}
        for part in run_study(library, Find(), [], workers=1).result.parts:
            for candidate in part.candidates:
                firsts.setdefault(candidate.entry.id, candidate)
        n_first = sum(
            any(s.onset < first.end and first.onset < s.end for s in seizures[id_])
            for id_, first in firsts.items()
        )
        print(f"  nothing marked: the seizure comes first in {share(n_first, len(seizures))}")


def whole_command(*arguments: object) -> tuple[float, float]:
    """Seconds, and peak resident megabytes."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "fractaleeg", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1e3


def speed() -> None:
    print_hardware("numpy", "numba")
    labels, runs = [f"E{n}" for n in range(23)], {}
    with tempfile.TemporaryDirectory() as folder, one_core():
        for hours in (0.1, 2.4, 24):  # the first compiles what is not compiled yet
            path = write_long_edf(Path(folder, f"{hours}.edf"), labels, hours=hours)
            library = "--library", Path(folder, str(hours)), "--workers", 1
            whole_command("add", path, *library[:2])
            table = "--method", "eigenwavelet", "--out", Path(folder, "table.csv")
            eigen, _ = whole_command("features", path.stem, *table, *library)
            runs[hours] = whole_command("study", "find", *library)
            print(
                f"{hours} h: {runs[hours][0]:.1f} s, {runs[hours][1]:.0f} MB; eigen {eigen:.1f} s"
            )
    print_ratio("A day, against its eigen-wavelet job", runs[24][0] / eigen, limit=30)
    print_ratio("Memory for ten times the recording", runs[24][1] / runs[2.4][1], limit=1.3)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--day", action="store_true")
    arguments = parser.parse_args()
    for name in ("chbmit-2ch", "siena-long"):
        accuracy(arguments.data / name)
    if arguments.day:
        speed()
