"""Wavelet leaders against pymultifracs, on one core.

Run as ``python benchmarks/leaders.py``. Exits with 1 if a speed-up misses its target. The
peer's bootstrap needs its extra: ``pip install "pymultifracs[bootstrap]"``.

The two share their coefficients and the formulas for the cumulants, but not their leaders:
pymultifracs sums three neighbours at octave 1 and halves the children, where the authors' toolbox
takes plain maxima. With a strong integration the finer octaves drop out of a leader, and then the
values must agree.
"""

import sys
import warnings
from functools import partial

import numpy as np
from numpy.typing import NDArray
from pymultifracs import mfa, wavelet_analysis
from timing import best_times, one_core, print_hardware, print_ratio, print_times

from fractaleeg.engine.estimators.leaders.estimator import wavelet_leaders
from fractaleeg.engine.simulate.processes import ofbm

Floats = NDArray[np.float64]

N_TIMES = 4000
FIRST, LAST = 3, 7
Q = np.arange(-5.0, 6.0)
WORK = {  # windows, options and the target
    "1,800 windows": (1800, {}, 12),
    "100 windows, 100 resamples": (100, {"resamples": 100}, 20),
    "1,800 windows, spectrum at 11 q": (1800, {"q": Q}, None),
}


def peer(columns: Floats, *, resamples: int = 1, q: Floats | None = None, gamma: int = 0) -> Floats:
    """c1 to c3 from one batched call, spared every octave and check that is not needed."""
    coefficients = wavelet_analysis(columns, wt_name="db3", j2=LAST)
    if gamma:
        coefficients = coefficients.integrate(gamma)
    result = mfa(
        coefficients.get_leaders(np.inf),
        [(FIRST, LAST)],
        weighted="Nj",
        n_cumul=3,
        q=q,
        R=resamples,
        bootstrap_weighted="Nj" if resamples > 1 else None,
        estimates="c" if q is None else "cms",
        check_regularity=False,
        min_j=FIRST,
    )
    return np.asarray(result.cumulants.log_cumulants).reshape(-1, 3).T


def difference(windows: Floats, gamma: int) -> float:
    ours = wavelet_leaders(windows, gamma=gamma)
    return np.abs(peer(windows.T, gamma=gamma) - [ours.c1, ours.c2, ours.c3]).max()


def main() -> int:
    warnings.filterwarnings("ignore", module="pymultifracs")
    print_hardware("numpy", "numba", "pymultifracs")
    windows = ofbm([0.7], n_times=1800 * N_TIMES, seed=0).reshape(-1, N_TIMES)
    apart, alike = difference(windows[:100], gamma=0), difference(windows[:100], gamma=10)
    print(f"Largest difference in c1 to c3: {apart:.1e} at gamma 0, {alike:.1e} at gamma 10")
    met = alike < 1e-6
    for label, (n_windows, options, target) in WORK.items():
        x = windows[:n_windows]
        # pymultifracs takes time first. It has its pick of layouts, and the copy costs it nothing.
        layouts = {"view": x.T, "contiguous": np.ascontiguousarray(x.T)}
        peers = {f"pymultifracs, {k}": partial(peer, v, **options) for k, v in layouts.items()}
        with one_core():
            ours = {"wavelet_leaders": partial(wavelet_leaders, x, **options)}
            times = best_times(ours | peers, rounds=5)
        print(f"{label}, of {N_TIMES:,} samples each")
        print_times(times)
        speed_up = min(times[name] for name in peers) / times["wavelet_leaders"]
        print_ratio("Speed-up", speed_up, target=target)
        met &= target is None or speed_up >= target
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
