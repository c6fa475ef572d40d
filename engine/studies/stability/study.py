"""Each estimator against the truth, on simulated processes (França 2020, chapter 3)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import simulate
from ...compute.workbench import Workbench
from ...estimators.chhabra_jensen import chhabra_jensen, squash
from ...estimators.eigenwavelet import estimator as eigenwavelet
from ...estimators.fluctuation.estimator import dfa, mfdfa, mfdma
from ...estimators.higuchi import higuchi
from ...estimators.leaders import estimator as leaders
from ...features.method import Method
from ...settings import setting
from ..publications import FRANCA
from ..study import Refusal, Study, SubjectFeatures
from .result import EPOCH, Finding, StabilityResult

Floats = NDArray[np.float64]

CORRELATED_EPOCHS = 2000  # puts a correlation within about 0.04
SIGMOIDS = (None, 0.1, 0.5, 1.0, 2.0)
# Beyond these orders a random walk's moments no longer exist, so there is no truth to compare.
Q = np.arange(-5.0, 6.0)
WAVELETS: dict[str, Any] = {"octaves": (3, 6), "weights": "count"}
P, H_WALK, INTERMITTENCY = 0.4, 0.72, 0.05


@dataclass(frozen=True)
class Process:
    name: str
    paths: Floats  # epochs × channels × time; estimators of one channel take the first
    truth: dict[str, float]  # by quantity


def _processes(n: int, seed: int) -> list[Process]:
    seeds = np.random.default_rng(seed).integers(2**31, size=n).tolist()
    size = {"n_times": EPOCH}

    def each(make: Callable[[int], Floats]) -> Floats:
        return np.array([np.atleast_2d(make(seed)) for seed in seeds])

    def monofractal(h: float) -> dict[str, float]:
        return {"H": h, "c1": h, "2 − D": h, "c2": 0.0, "width": 0.0}

    alpha = -(P**Q * math.log2(P) + (1 - P) ** Q * math.log2(1 - P)) / (P**Q + (1 - P) ** Q)
    cascade = {
        "H": (1 - math.log2(P**2 + (1 - P) ** 2)) / 2,
        "c1": -math.log2(P * (1 - P)) / 2,
        "2 − D": 1.0,
        "c2": -(math.log(P / (1 - P)) ** 2) / (4 * math.log(2)),
        "width": float(np.ptp(alpha)),
    }
    walk = {
        "H": H_WALK - INTERMITTENCY / 2,
        "c1": H_WALK + INTERMITTENCY / 2,
        "2 − D": H_WALK,
        "c2": -INTERMITTENCY,
        "width": INTERMITTENCY * float(np.ptp(Q)),
    }
    mixing = [[1, 0.6], [-0.5, 1]]
    return [
        Process(
            "fBm, H = 0.3", each(lambda s: simulate.fbm(0.3, seed=s, **size)), monofractal(0.3)
        ),
        Process(
            "fBm, H = 0.7", each(lambda s: simulate.fbm(0.7, seed=s, **size)), monofractal(0.7)
        ),
        Process("modulated fBm", _modulated(n, seed)[:, None], monofractal(0.7)),
        Process("p-model", each(lambda s: simulate.pmodel(P, levels=10, seed=s).cumsum()), cascade),
        Process(
            "random walk",
            each(lambda s: simulate.mrw(H_WALK, intermittency=INTERMITTENCY, seed=s, **size)),
            walk,
        ),
        # The truth is that of the rougher source, which the smoother one hides in each channel.
        Process(
            "mixed fBm",
            each(lambda s: simulate.ofbm([0.3, 0.7], mixing=mixing, seed=s, **size)),
            monofractal(0.3),
        ),
    ]


def _factors(n: int) -> Floats:
    return np.geomspace(1, 20, n)


def _modulated(n: int, seed: int) -> Floats:
    return simulate.modulated_fbm(0.7, factors=_factors(n), n_times=EPOCH, seed=seed)


def _estimates(paths: Floats, v: float | None) -> dict[tuple[str, str], Floats]:
    """Wavelets and Higuchi take the path, and the box methods its increments."""
    steps = np.diff(paths[:, 0], prepend=0)
    if v is not None:
        paths, steps = squash(paths, v), squash(steps, v)
    centred = steps - steps.mean(axis=-1, keepdims=True)
    wavelet = leaders.estimate_quietly(paths[:, 0], wavelet="db3", **WAVELETS)
    eigen = eigenwavelet.estimate_quietly(paths, wavelet="db2", **WAVELETS)
    boxes, moving = mfdfa(steps, q=Q), mfdma(centred, q=Q)
    second = int(np.flatnonzero(Q == 2)[0])
    found = {
        ("Eigen-wavelet", "H"): eigen.h_eigen[:, 0],
        ("Leaders", "c1"): wavelet.c1,
        ("DFA", "H"): dfa(steps).alpha,
        ("MF-DFA", "H"): boxes.h[:, second],
        ("MF-DMA", "H"): moving.h[:, second],
        ("Higuchi", "2 − D"): 2 - higuchi(paths[:, 0]).dimension,
        ("Leaders", "c2"): wavelet.c2,
        ("MF-DFA", "width"): boxes.width,
        ("MF-DMA", "width"): moving.width,
    }
    if (steps > 0).all():  # else it is no measure
        found["Chhabra-Jensen", "width"] = chhabra_jensen(steps, sigmoid=None, q=Q).width_all
    return found


@dataclass(frozen=True, kw_only=True)
class Stability(Study[None]):
    name = "stability"
    source = FRANCA
    paragraph = (
        "Following França (2020), each estimator was run on simulated processes with known "
        "exponents, as they are and after each epoch's z-score and sigmoid. No EEG was used."
    )
    takes_subjects = False

    epochs: int = setting(100, "Simulated epochs of each process", between=(10, 2000))

    def methods(self) -> tuple[Method, ...]:
        return ()

    def analyse(self, data: SubjectFeatures) -> None:
        return None

    def conclude(
        self, parts: Sequence[None], refusals: Sequence[Refusal], bench: Workbench
    ) -> StabilityResult:
        return _run(self)


@lru_cache(maxsize=4)
def _run(study: Stability) -> StabilityResult:
    found = [
        (Finding(process.name, name, what, v, process.truth[what], x.mean(), x.std(ddof=1)), x)
        for process in _processes(study.epochs, study.seed)
        for v in SIGMOIDS
        for (name, what), x in _estimates(process.paths, v).items()
    ]
    cascade = simulate.pmodel(P, levels=16, seed=study.seed).reshape(-1, EPOCH)
    widths = {
        "Chhabra-Jensen": chhabra_jensen(cascade, sigmoid=None).width_all,
        "MF-DFA": mfdfa(cascade).width,
        "MF-DMA": mfdma(cascade).width,
    }
    windows = _modulated(CORRELATED_EPOCHS, study.seed)
    exponents = {"Higuchi": higuchi(windows).dimension, "DFA": dfa(windows).alpha}

    def correlations(other: Floats) -> dict[str, float]:
        return {name: float(np.corrcoef(x, other)[0, 1]) for name, x in exponents.items()}

    return StabilityResult(
        study=study.name,
        settings=study.values(),
        refusals=(),
        rows=tuple(row for row, _ in found),
        estimates=tuple(x for _, x in found),
        width_variance={name: float(np.var(x, ddof=1)) for name, x in widths.items()},
        sd_correlation=correlations(windows.std(axis=1)),
        gain_correlation=correlations(_factors(CORRELATED_EPOCHS)),
    )
