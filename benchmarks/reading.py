"""Opening and paging through a 24 h EDF+, against MNE. Run: python benchmarks/reading.py"""

import multiprocessing
import resource
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import edfio
import numpy as np
from mne.io import read_raw_edf
from numpy.typing import NDArray
from timing import best_times, one_core, print_hardware, print_ratio, print_times

from fractaleeg import read

SECONDS, N_CHANNELS, SFREQ = 24 * 3600, 23, 256
PAGE_S, N_PAGES = 10, 200
MARK_EVERY_S, MARK_BYTES = 600, 64
MEMORY_TARGET_MB = 100
STARTS = np.random.default_rng(0).integers(SECONDS - PAGE_S, size=N_PAGES).tolist()

Pager = Callable[[int], NDArray[np.float64]]


def write_day(path: Path) -> None:
    """An EDF+C that repeats a minute of noise, with a mark every ten minutes."""
    noise = 50 * np.random.default_rng(0).standard_normal((N_CHANNELS, 60 * SFREQ))
    signals = [
        edfio.EdfSignal(x, SFREQ, label=f"EEG {n}", physical_dimension="uV")
        for n, x in enumerate(noise)
    ]
    minute = edfio.Edf(signals, data_record_duration=1, annotations=[]).to_bytes()
    header = bytearray(minute[: 256 * (N_CHANNELS + 2)])
    records = np.frombuffer(minute, np.uint8, offset=len(header)).reshape(60, -1)
    header[236:244] = f"{SECONDS:<8}".encode()
    # The annotation signal comes last, and is widened to hold later stamps and the marks.
    width_at = 256 + 216 * (N_CHANNELS + 1) + 8 * N_CHANNELS
    header[width_at : width_at + 8] = f"{MARK_BYTES // 2:<8}".encode()
    with path.open("wb") as file:
        file.write(header)
        for second in range(SECONDS):
            marks = f"+{second}\x14\x14\0"
            if second % MARK_EVERY_S == 0:
                marks += f"+{second}\x1530\x14Mark\x14\0"
            file.write(records[second % 60, : 2 * N_CHANNELS * SFREQ])
            file.write(marks.encode().ljust(MARK_BYTES, b"\0"))


def open_ours(path: Path) -> Pager:
    recording = read(path)
    assert len(recording.annotations) == SECONDS // MARK_EVERY_S
    return lambda start: recording.block(range(N_CHANNELS), start, start + PAGE_S)


def open_mne(path: Path) -> Pager:
    """Its pages are in volts, and are not converted while timed."""
    raw = read_raw_edf(path, preload=False, verbose="error")
    assert len(raw.annotations) == SECONDS // MARK_EVERY_S
    return lambda start: raw.get_data(start=start * SFREQ, stop=(start + PAGE_S) * SFREQ)


READERS = {"FractalEEG": open_ours, "MNE": open_mne}


def page_through(pager: Pager) -> None:
    for start in STARTS:
        pager(start)


def peak_mb() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage starts from the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def extra_memory_mb(reader: str, path: Path) -> float:
    before = peak_mb()
    page_through(READERS[reader](path))
    return peak_mb() - before


def compare(title: str, tasks: dict[str, Callable[[], object]]) -> None:
    times = best_times(tasks, rounds=5)
    print(title)
    print_times(times)
    print_ratio("  speed against MNE", times["MNE"] / times["FractalEEG"], target=1)


def main() -> None:
    print_hardware("numpy", "mne")
    with tempfile.TemporaryDirectory() as folder, one_core():
        path = Path(folder, "day.edf")
        write_day(path)
        print(f"24 h EDF+, {N_CHANNELS} channels at {SFREQ} Hz, in the system's file cache")
        pagers = {name: opener(path) for name, opener in READERS.items()}
        for start in STARTS:
            ours, theirs = (pager(start) for pager in pagers.values())
            np.testing.assert_allclose(ours, 1e6 * theirs, rtol=0, atol=1e-6)
        compare("Open", {name: partial(opener, path) for name, opener in READERS.items()})
        compare(
            f"{N_PAGES} pages of {PAGE_S} s, with equal values",
            {name: partial(page_through, pager) for name, pager in pagers.items()},
        )
        print("Extra peak memory to open and page, in a fresh process")
        for name in READERS:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                extra = fresh.submit(extra_memory_mb, name, path).result()
            verdict = "met" if extra < MEMORY_TARGET_MB else "MISSED"
            target = "" if name == "MNE" else f" (target under {MEMORY_TARGET_MB} MB: {verdict})"
            print(f"  {name:10}  {extra:8.1f} MB{target}")


if __name__ == "__main__":
    main()
