"""Wavelet energy and entropy beside SciPy's FFTs at the full rate; and a forecast's memory.

The data are simulated. Needs 1 GB of temporary space.
"""

import tempfile
import time
import tracemalloc
from contextlib import closing
from pathlib import Path

import numpy as np
from scipy import fft
from scipy.special import entr
from simulated import write_long_edf
from timing import best_times, one_core, print_hardware, print_ratio, print_times

import fractaleeg as fe
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.estimators.state_similarity import BANDS_HZ, energy_entropy
from fractaleeg.engine.simulate.demos import background

SFREQ = 2000


def at_the_full_rate(x: np.ndarray) -> np.ndarray:
    """One forward transform for all filters, and all windows at once."""
    half = x.shape[1] // 2
    padded = np.pad(x - x.mean(axis=1, keepdims=True), ((0, 0), (half, half)), "reflect")
    spectra, hz = fft.rfft(padded), fft.rfftfreq(padded.shape[1], 1 / SFREQ)
    energies = np.empty((len(x), len(BANDS_HZ), 16))
    for band, (low, high) in enumerate(BANDS_HZ):
        for n in range(16):
            u = hz / (low * (high / low) ** ((n + 0.5) / 16))
            response = 2 * u**20 * np.exp(20 / 3 * (1 - u**3))
            w = fft.ifft(spectra * response, padded.shape[1], overwrite_x=True)[:, half:-half]
            power = w.real**2 + w.imag**2
            inner = power[:, 1:-1]
            maxima = (inner > power[:, :-2]) & (inner >= power[:, 2:])
            energies[:, band, n] = np.einsum("wt,wt->w", inner, maxima)
    total = energies.sum(axis=-1)
    entropy = entr(energies / total[..., None]).sum(axis=-1) / np.log(16)
    return np.stack([np.log(total), entropy], axis=-1)


def speed() -> None:
    x = 50 * background((1, 600 * SFREQ), SFREQ, np.random.default_rng(0)).reshape(300, -1)
    tasks = {
        "FractalEEG": lambda: energy_entropy(x, SFREQ, list(BANDS_HZ)),
        "SciPy": lambda: np.vstack([at_the_full_rate(part) for part in np.split(x, 10)]),
    }
    print("Ten minutes of one channel at 2 kHz, in four bands, on one core:")
    with one_core():
        print_times(times := best_times(tasks, rounds=5))
    print_ratio("Faster than SciPy", times["SciPy"] / times["FractalEEG"], target=8)
    error = np.abs(tasks["FractalEEG"]() - tasks["SciPy"]()).max(axis=(0, 1))
    print(f"Largest difference: {error[0]:.3f} in ln E (limit 0.05), {error[1]:.4f} in entropy")


def memory(folder: Path, hours: int) -> int:
    with closing(Workspace(folder)) as library:
        path = write_long_edf(
            folder / "long.edf", ["C3", "C4", "P3", "P4", "O1", "O2"], hours=hours
        )
        entry = library.add(path, "long").entry
        for onset in range(12 * 3600 + 100, hours * 3600, 3 * 3600):
            library.catalog.add_seizure(entry.id, onset, onset + 60)
        tracemalloc.start()
        fe.study("forecast", library=folder, workers=1, train_seizures=3)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        before, start = len(library.cache), time.perf_counter()
        for other in ({"persistence": 600}, {"horizon": 300}):
            fe.study("forecast", library=folder, train_seizures=3, **other)
        print(
            f"{hours} h, {path.stat().st_size / 1e6:,.0f} MB of EDF: peak {peak / 1e6:.0f} MB. "
            f"Another persistence or horizon: {(time.perf_counter() - start) / 2:.1f} s, and "
            f"{len(library.cache) - before} chunks computed"
        )
    return peak


if __name__ == "__main__":
    print_hardware("numpy", "scipy", "numba")
    speed()
    with tempfile.TemporaryDirectory() as folder:
        memory(Path(folder, "compiling"), 22)
        short, long = (memory(Path(folder, str(hours)), hours) for hours in (24, 96))
    print_ratio("Peak memory for four times the recording", long / short)
