"""The eigen-wavelet estimator against batched NumPy with PyWavelets, on one core.

Run as ``python benchmarks/eigenwavelet.py``. Exits with 1 if the speed-up misses its target.
"""

import sys
from functools import partial

import numpy as np
import pywt
from numpy.typing import NDArray
from timing import best_times, one_core, print_hardware, print_ratio, print_times

from fractaleeg.engine.estimators.eigenwavelet.estimator import eigenwavelet
from fractaleeg.engine.simulate.processes import ofbm

Floats = NDArray[np.float64]

N_WINDOWS, N_CHANNELS, N_TIMES = 30, 19, 30720
N_OCTAVES = 4
BATCH_SIZES = (1, 2, 5, 30)
TARGET = 5


def simulated_hour() -> Floats:
    """Windows as the application cuts them: views into one block of channels by time."""
    mixing = np.random.default_rng(0).standard_normal((N_CHANNELS, N_CHANNELS))
    h = np.linspace(0.2, 0.8, N_CHANNELS)
    block = ofbm(h, n_times=N_WINDOWS * N_TIMES, mixing=mixing, seed=0)
    return block.reshape(N_CHANNELS, N_WINDOWS, N_TIMES).transpose(1, 0, 2)


def baseline(windows: Floats, batch_size: int) -> dict[str, Floats]:
    """The same exponents and spectra from library calls, without any checks of the input."""
    parts = [spectra(windows[w : w + batch_size]) for w in range(0, len(windows), batch_size)]
    cross, plain, corrected = (np.concatenate(part) for part in zip(*parts, strict=True))
    octaves = np.arange(1, N_OCTAVES + 1)
    weights = np.array(coefficient_counts())
    lever = weights * (octaves - np.average(octaves, weights=weights))

    def exponents(log2_power: Floats) -> Floats:
        return np.tensordot(log2_power, lever / (lever @ octaves), axes=(1, 0)) / 2 - 0.5

    h_cross = exponents(cross)
    return {
        "h_univariate": np.diagonal(h_cross, axis1=-2, axis2=-1),
        "h_cross": h_cross,
        "h_eigen": exponents(corrected),
        "h_eigen_plain": exponents(plain),
        "log2_diagonal": np.diagonal(cross, axis1=-2, axis2=-1),
        "log2_eigenvalues": corrected,
        "log2_eigenvalues_plain": plain,
    }


def coefficient_counts() -> list[int]:
    return [(N_TIMES >> j) - min(j, 2) for j in range(1, N_OCTAVES + 1)]


def spectra(approximation: Floats) -> tuple[Floats, Floats, Floats]:
    """No product is computed twice: an octave's spectrum is summed from those of its blocks."""
    counts = coefficient_counts()
    length = counts[-1]
    cross, plain, corrected = [], [], []
    for count in counts:
        padded = pywt.dwt(approximation, "db2", mode="zero")
        approximation, detail = (part[..., 1 : count + 1] for part in padded)
        n_blocks = count // length
        blocks = detail[..., : n_blocks * length].reshape(*detail.shape[:2], n_blocks, length)
        blocks, rest = blocks.swapaxes(1, 2), detail[..., n_blocks * length :]
        products = blocks @ blocks.mT
        whole = (products.sum(axis=1) + rest @ rest.mT) / count
        cross.append(np.log2(np.abs(whole)))
        plain.append(np.log2(np.linalg.eigvalsh(whole)))
        if n_blocks > 1:
            corrected.append(np.log2(np.linalg.eigvalsh(products / length)).mean(axis=1))
        else:
            corrected.append(plain[-1])
    return np.stack(cross, axis=1), np.stack(plain, axis=1), np.stack(corrected, axis=1)


def main() -> int:
    print_hardware("numpy", "numba", "pywavelets")
    print(f"One simulated hour at 256 Hz: {N_WINDOWS} windows of {N_CHANNELS} x {N_TIMES} samples")
    windows = simulated_hour()
    result = eigenwavelet(windows)
    difference = np.max(
        [np.abs(getattr(result, name) - v).max() for name, v in baseline(windows, 1).items()]
    )
    print(f"Largest difference from the baseline's values: {difference:.1e}")

    # The baseline has its pick of batch sizes and layouts, and the copy costs it nothing.
    layouts = {"view": windows, "contiguous": np.ascontiguousarray(windows)}
    baselines = {
        f"NumPy + PyWavelets, {layout}, {size} at a time": partial(baseline, x, size)
        for layout, x in layouts.items()
        for size in BATCH_SIZES
    }
    with one_core():
        trials = best_times(baselines, rounds=5)
        times = best_times(
            {
                "eigenwavelet": partial(eigenwavelet, windows),
                "best baseline": baselines[min(trials, key=trials.__getitem__)],
                "one pass (sum)": windows.sum,
            },
            rounds=50,
        )
        bootstrap = partial(eigenwavelet, windows[0], resamples=200)
        times |= best_times({"one window, 200 resamples": bootstrap}, rounds=3)
    print_times(trials | times)
    speed_up = min(times["best baseline"], *trials.values()) / times["eigenwavelet"]
    print_ratio("Speed-up over the best baseline", speed_up, target=TARGET)
    print_ratio("Time against one pass", times["eigenwavelet"] / times["one pass (sum)"])
    return 0 if speed_up >= TARGET and difference < 1e-6 else 1


if __name__ == "__main__":
    sys.exit(main())
