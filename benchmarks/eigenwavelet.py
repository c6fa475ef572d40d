"""The eigen-wavelet estimator against batched NumPy with PyWavelets, on one core.

Run as ``python benchmarks/eigenwavelet.py``. Exits with 1 if the speed-up misses its target.
"""

import sys
from functools import partial

import numpy as np
from eigenwavelet_baseline import baseline
from numpy.typing import NDArray
from timing import best_times, one_core, print_hardware, print_ratio, print_times

from fractaleeg.engine.estimators.eigenwavelet.estimator import eigenwavelet
from fractaleeg.engine.simulate.processes import ofbm

Floats = NDArray[np.float64]

N_WINDOWS, N_CHANNELS, N_TIMES = 30, 19, 30720
BATCH_SIZES = (1, 2, 5, 30)
TARGET = 5


def simulated_hour() -> Floats:
    """Windows as the application cuts them: views into one block of channels by time."""
    mixing = np.random.default_rng(0).standard_normal((N_CHANNELS, N_CHANNELS))
    h = np.linspace(0.2, 0.8, N_CHANNELS)
    block = ofbm(h, n_times=N_WINDOWS * N_TIMES, mixing=mixing, seed=0)
    return block.reshape(N_CHANNELS, N_WINDOWS, N_TIMES).transpose(1, 0, 2)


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
