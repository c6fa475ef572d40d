"""How often the bootstrap's 95% intervals hold the exponent of a simulated process.

Each cell gives two shares: of intervals that hold the true exponent, and of those that hold the
mean of all runs' estimates. They part where the estimator is biased.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

import fractaleeg as fe

RUNS, RESAMPLES, FIRST_SEED = 500, 200, 1000
SOURCES = 4
# Samples and octaves: the default band, in 2 s at 256 Hz and at 2 kHz; then longer windows.
LEADER_WINDOWS = ((512, (1, 4)), (4000, (3, 7)), (2560, (3, 6)), (15360, (3, 7)))
# 5 s and 120 s at 256 Hz in the default band, 5 s at 500 Hz likewise, then from octave 3.
EIGEN_WINDOWS = ((1280, (1, 4)), (30720, (1, 4)), (2500, (2, 5)), (1280, (3, 5)), (7680, (3, 6)))


def shares(estimates: np.ndarray, interval: np.ndarray, truth: ArrayLike) -> str:
    low, high = np.moveaxis(interval, -1, 0)
    held = (np.mean((low <= x) & (x <= high)) for x in (truth, estimates.mean(axis=0)))
    return ", ".join(f"{share:4.0%}" for share in held)


def simulated(process: Callable[..., np.ndarray], n_times: int, runs: int) -> np.ndarray:
    return np.array([process(n_times=n_times, seed=FIRST_SEED + n) for n in range(runs)])


def leaders() -> None:
    processes = {f"fBm {h}": (partial(fe.simulate.fbm, h), h, 0.0) for h in (0.3, 0.5, 0.7, 0.9)}
    processes["MRW"] = partial(fe.simulate.mrw, 0.7, intermittency=0.08), 0.74, -0.08
    for n_times, octaves in LEADER_WINDOWS:
        for name, (process, c1, c2) in processes.items():
            x = simulated(process, n_times, RUNS)
            found = fe.wavelet_leaders(x, octaves=octaves, resamples=RESAMPLES)
            limits = found.bootstrap.interval
            print(
                f"leaders, {n_times:5} samples, octaves {octaves}, {name:7}: "
                f"c1 {shares(found.c1, limits[:, 0], c1)}; c2 {shares(found.c2, limits[:, 1], c2)}",
                flush=True,
            )


def white(*, n_times: int, seed: int) -> np.ndarray:
    """Its H is -1/2 at every octave, since sampling does not bend it."""
    return np.random.default_rng(seed).standard_normal((SOURCES, n_times))


def eigenwavelet() -> None:
    processes = {"white": (white, -0.5)}
    for h in ([0.3] * SOURCES, [0.7] * SOURCES, np.linspace(0.3, 0.9, SOURCES)):
        processes[f"fBm {h[0]:.1f}-{h[-1]:.1f}"] = partial(fe.simulate.ofbm, h), h
    for n_times, octaves in EIGEN_WINDOWS:
        for name, (process, h) in processes.items():
            x = simulated(process, n_times, RUNS // SOURCES)  # each run gives several intervals
            found = fe.eigenwavelet(x, octaves=octaves, resamples=RESAMPLES)
            eigen = shares(found.h_eigen, found.bootstrap.interval_eigen, h)
            univariate = shares(found.h_univariate, found.bootstrap.interval_univariate, h)
            print(
                f"eigen-wavelet, {n_times:5} samples, octaves {octaves}, {name:11}: "
                f"eigen {eigen}; univariate {univariate}",
                flush=True,
            )


if __name__ == "__main__":
    leaders()
    eigenwavelet()
