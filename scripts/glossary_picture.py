"""Draws the glossary's picture from simulated signals."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import butter, sosfiltfilt

import fractaleeg as fe

SFREQ, SECONDS = 256, 6
N = SFREQ * SECONDS
SIGNALS = {
    "Lower H and c1 (0.1): rougher, with more fast activity": fe.simulate.fbm(
        0.1, n_times=N, seed=1
    ),
    "Higher H and c1 (0.9): smoother and slower": fe.simulate.fbm(0.9, n_times=N, seed=1),
    "c2 at zero, narrow spectrum: even activity": fe.simulate.fbm(0.5, n_times=N, seed=2),
    "c2 below zero, wide spectrum: bursts": fe.simulate.mrw(
        0.5, intermittency=0.3, n_times=N, seed=2
    ),
}

figure = Figure(figsize=(9, 3.4), layout="constrained")
for axes, (title, x) in zip(figure.subplots(2, 2, sharex=True).flat, SIGNALS.items(), strict=True):
    shown = sosfiltfilt(butter(2, (1, 70), "bandpass", fs=SFREQ, output="sos"), x)
    axes.plot(np.arange(N) / SFREQ, shown, color="#1357a6", linewidth=0.7)
    axes.set_title(title, loc="left", fontsize=10)
    axes.set(yticks=[], xlim=(0, SECONDS))
    axes.spines[["left", "top", "right"]].set_visible(False)
figure.supxlabel(
    "Seconds. Simulated signals, filtered from 1 to 70 Hz as in the Viewer.", fontsize=9
)
figure.savefig(Path(__file__).resolve().parents[1] / "docs/images/exponents.png", dpi=130)
