"""Chhabra-Jensen, MF-DFA, DFA and Higuchi against their peers, on one core.

Run as ``python benchmarks/thesis_estimators.py``. Exits with 1 if a speed-up misses its target.
"""

import sys
from collections.abc import Callable, Mapping
from functools import partial

import antropy
import numpy as np
from MFDFA import MFDFA
from numpy.typing import NDArray
from timing import best_times, one_core, print_hardware, print_ratio, print_times

from fractaleeg.engine.estimators.chhabra_jensen import chhabra_jensen
from fractaleeg.engine.estimators.fluctuation.estimator import dfa, mfdfa
from fractaleeg.engine.estimators.higuchi import higuchi
from fractaleeg.engine.simulate.processes import ofbm

Floats = NDArray[np.float64]
Task = Callable[[], Floats]

N_EPOCHS, N_TIMES = 500, 1024
Q = np.arange(-15.0, 16.0)
Q_WITHOUT_ZERO = Q[Q != 0]  # the MFDFA package drops that order
SIZES = 2 ** np.arange(2, 9)
BATCH_SIZES = (10, 25, 100, 500)


def spectrum(epochs: Floats) -> Floats:
    result = chhabra_jensen(epochs)
    return np.column_stack([result.alpha, result.f, result.Dq, result.width, result.height])


def numpy_spectrum(epochs: Floats, batch_size: int) -> Floats:
    """The same spectrum from whole-array operations, without any checks of the input."""
    parts = [numpy_sums(epochs[k : k + batch_size]) for k in range(0, len(epochs), batch_size)]
    log_sums, sums_alpha = (np.concatenate(part, axis=1) for part in zip(*parts, strict=True))
    lever = np.log(SIZES) - np.log(SIZES).mean()

    def fit(y: Floats) -> tuple[Floats, Floats]:
        slope = np.tensordot(lever / (lever @ lever), y, axes=1)
        return slope, slope**2 * (lever @ lever) / (len(y) * y.var(axis=0))

    (alpha, r2_alpha), (f, r2_f) = fit(sums_alpha), fit(Q * sums_alpha - log_sums)
    dimensions = np.divide(Q * alpha - f, Q - 1, out=alpha.copy(), where=Q != 1)
    kept = (r2_alpha >= 0.9) & (r2_f >= 0.9)
    least, most = {"where": kept, "initial": np.inf}, {"where": kept, "initial": -np.inf}
    width = alpha.max(axis=1, **most) - alpha.min(axis=1, **least)
    return np.column_stack([alpha, f, dimensions, width, 1 - f.min(axis=1, **least)])


def numpy_sums(x: Floats) -> tuple[Floats, Floats]:
    """One exponential for each box and order, in place, and both sums in one matrix product."""
    z = x - x.mean(axis=1, keepdims=True)
    z *= -np.sqrt((N_TIMES - 1) / np.vecdot(z, z))[:, None]
    y = 1 / (1 + np.exp(z, out=z))
    p = y.reshape(len(x), -1, SIZES[0]) @ np.ones(SIZES[0])
    p /= p.sum(axis=1, keepdims=True)
    sums = np.empty((len(SIZES), len(x), len(Q), 2))
    for scale in range(len(SIZES)):
        log_p = np.log(p)
        powers = (Q[:, None] * log_p.ravel()).reshape(len(Q), *p.shape)
        np.exp(powers, out=powers)
        weights = np.stack([np.ones_like(p), log_p], axis=-1)
        np.matmul(powers.swapaxes(0, 1), weights, out=sums[scale])
        p = p[:, ::2] + p[:, 1::2]
    return np.log(sums[..., 0]), sums[..., 1] / sums[..., 0]


def fluctuations(epochs: Floats) -> Floats:
    return mfdfa(epochs, sizes=SIZES, q=Q_WITHOUT_ZERO, both_ends=True).log_fluctuations


def peer_fluctuations(epochs: Floats) -> Floats:
    return np.log([MFDFA(epoch, lag=SIZES, q=Q_WITHOUT_ZERO, order=1)[1] for epoch in epochs])


def race(title: str, ours: Task, peers: Mapping[str, Task], *, target: float, rounds: int) -> bool:
    """Whether `ours` agrees with every peer and beats the quickest by the `target`."""
    difference = np.max([np.abs(ours() - peer()).max() for peer in peers.values()])
    with one_core():
        times = best_times({"fractaleeg": ours, **peers}, rounds=rounds)
    print(f"{title}; largest difference in values {difference:.1e}")
    print_times(times)
    speed_up = min(times[name] for name in peers) / times["fractaleeg"]
    print_ratio("  Speed-up", speed_up, target=target)
    return bool(speed_up >= target and difference < 1e-6)


def main() -> int:
    print_hardware("numpy", "numba", "MFDFA", "antropy")
    print(f"{N_EPOCHS} epochs of {N_TIMES} samples of fractional Brownian motion")
    x = ofbm([0.3], n_times=N_EPOCHS * N_TIMES, seed=0).reshape(N_EPOCHS, N_TIMES)
    met = [
        race(
            f"Chhabra-Jensen, {len(Q)} q",
            partial(spectrum, x),
            {f"NumPy, {n} at a time": partial(numpy_spectrum, x, n) for n in BATCH_SIZES},
            target=4,
            rounds=15,
        ),
        race(
            f"MF-DFA, {len(Q_WITHOUT_ZERO)} q, {len(SIZES)} sizes",
            partial(fluctuations, x),
            {"MFDFA": partial(peer_fluctuations, x)},
            target=50,
            rounds=7,
        ),
        race(
            "DFA",
            lambda: dfa(x).alpha,
            {"antropy": lambda: np.array([antropy.detrended_fluctuation(epoch) for epoch in x])},
            target=5,
            rounds=25,
        ),
        race(
            "Higuchi, kmax 10",
            lambda: higuchi(x, kmax=10).dimension,
            {"antropy": lambda: np.array([antropy.higuchi_fd(epoch, kmax=10) for epoch in x])},
            target=1.5,
            rounds=50,
        ),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
