"""`fe.aperiodic` against fooof on real spectra: agreement, and CPU time on one core.

python benchmarks/aperiodic.py    (needs the dev extra, and the public recordings in ../shared)
"""

import sys
import time
from pathlib import Path

import numpy as np
from timing import best_times, one_core, print_hardware, print_ratio

import fractaleeg as fe

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests/support"))
from folders import SHARED
from fooof_oracle import fooof_fits, real_spectra

EACH = 50  # spectra of each data set
CLOSE = 0.02


def compare(*, window: int, segment: int, knee: bool) -> None:
    freqs, spectra = real_spectra(SHARED / "data", each=EACH, window=window, segment=segment)
    print(f"\n{len(spectra)} windows of {window} s, segments of {segment} s, knee={knee}")
    fooof_fits(freqs, spectra[:1], knee=knee)
    start = time.process_time()
    models = fooof_fits(freqs, spectra, knee=knee)
    theirs = time.process_time() - start
    task = {"ours": lambda: fe.aperiodic(freqs, spectra, knee=knee)}
    ours = best_times(task, rounds=5, clock=time.process_time)["ours"]

    exponents, expected = task["ours"]().exponent, [m.aperiodic_params_[-1] for m in models]
    gaps = np.abs(exponents - expected)
    print(f"  within {CLOSE} of fooof: {np.mean(gaps <= CLOSE):.1%}")
    print(f"  difference: median {np.nanmedian(gaps):.1g}, 95% {np.nanquantile(gaps, 0.95):.1g}")
    print(f"  failed: ours {np.isnan(exponents).sum()}, fooof {np.isnan(expected).sum()}")
    each = 1000 / len(spectra)
    print(f"  a spectrum: ours {ours * each:.3f} ms, fooof {theirs * each:.1f} ms")
    print_ratio("  speed", theirs / ours, target=None if knee else 150)


if __name__ == "__main__":
    print_hardware("fooof", "numba", "scipy")
    with one_core():
        compare(window=30, segment=2, knee=False)
        compare(window=4, segment=1, knee=False)
        compare(window=30, segment=2, knee=True)
