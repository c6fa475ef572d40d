"""A week of one simulated channel on the Long-term page, beside a day: what is sent and held.

Needs Linux, and 1 GB of temporary space.
"""

import tempfile
import time
import tracemalloc
from contextlib import closing
from pathlib import Path

from dashboard import dashboard
from timing import print_hardware, print_ratio

import fractaleeg as fe
from fractaleeg.engine.compute.workspace import Workspace

SFREQ, EPOCH = 512, 1024
TABLE_BYTES = 2 * 25 + 8 * (5 + 1)  # for an epoch: two tables' places and flags, and six features


def measure(folder: Path, days: int) -> tuple[int, int]:
    from simulated import write_long_edf

    with closing(Workspace(folder)) as library:
        for n in range(2 * days):
            path = write_long_edf(folder / f"{n}.edf", ["ECoG"], hours=12, sfreq=SFREQ, seed=n)
            library.add(path, "rat", label="later" if n >= max(1, days // 2) else "baseline")
    fe.study("longterm", library=folder, workers=2)
    tracemalloc.start()
    fe.study("longterm", library=folder)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    with dashboard(str(folder)) as page:
        page.goto("/")
        page.wait_for_selector(".subjects")
        start = time.perf_counter()
        with page.expect_response(lambda r: "page.children" in (r.request.post_data or "")) as sent:
            page.get_by_role("link", name="Long-term").click()
        page.wait_for_selector(".graph-hexagons .point")
        seconds, size = time.perf_counter() - start, len(sent.value.body())
    epochs = days * 86400 * SFREQ // EPOCH
    print(
        f"{days} d, {epochs:,} epochs: drawn in {seconds:.1f} s from {size / 1e3:.0f} kB; peak "
        f"{peak / 1e6:.0f} MB, for tables of {epochs * TABLE_BYTES / 1e6:.0f} MB and "
        f"{epochs * EPOCH * 2 / 1e6:,.0f} MB of EDF"
    )
    print_ratio("  Peak memory over the tables", peak / (epochs * TABLE_BYTES))
    return size, peak


if __name__ == "__main__":
    print_hardware("numpy", "numba")
    with tempfile.TemporaryDirectory() as folder:
        day, week = (measure(Path(folder, str(days)), days) for days in (1, 7))
    print_ratio("Bytes sent for seven times the epochs", week[0] / day[0])
