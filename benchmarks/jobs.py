"""A long feature job on two cores against one: from EDF on disk to the cache, start-up included.

Needs Linux, two cores and 6 GB of temporary space.
"""

import os
import tempfile
import time
from contextlib import closing
from pathlib import Path

from timing import print_hardware, print_ratio, print_times

from fractaleeg.engine.compute.cache import FeatureCache
from fractaleeg.engine.compute.foreground import compute
from fractaleeg.engine.compute.jobs import plan_for
from fractaleeg.engine.compute.plans import Plan
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.features.methods.band_power import BandPower
from fractaleeg.engine.features.methods.eigenwavelet import EigenWavelet

DAYS = 7
ROUNDS = 2
LABELS = "Fp1 F3 C3 P3 O1 F7 T7 P7 Fz Cz Pz Fp2 F4 C4 P4 O2 F8 T8 P8"


def timed(plans: list[Plan], cores: list[int]) -> float:
    os.sched_setaffinity(0, cores)
    with tempfile.TemporaryDirectory() as folder, closing(FeatureCache(Path(folder))) as cache:
        start = time.perf_counter()
        errors = compute(cache, plans, workers=len(cores))
        seconds = time.perf_counter() - start
    assert not errors, errors
    return seconds


def main() -> None:
    # Each worker imports this file again, and a real one would not load SciPy's filters.
    from simulated import write_long_edf

    cores = sorted(os.sched_getaffinity(0))[:2]
    print_hardware("numpy", "numba")
    print(f"{24 * DAYS} h of 19 simulated channels at 256 Hz")
    with tempfile.TemporaryDirectory() as folder, closing(Workspace(folder)) as library:
        for day in range(DAYS):
            path = write_long_edf(Path(folder, f"{day}.edf"), LABELS.split(), hours=24, seed=day)
            entry = library.add(path, "simulated").entry
        plans = [plan_for(library, entry.subject_id, m) for m in (EigenWavelet(), BandPower())]
        for title, job in {
            "Eigen-wavelet": plans[:1],
            "With band power, as in compare": plans,
        }.items():
            rounds = [(timed(job, cores[:1]), timed(job, cores)) for _ in range(ROUNDS)]
            one, two = map(min, zip(*rounds, strict=True))
            print_times({"one core": one, "two cores": two})
            print_ratio(f"{title}, two cores against one", one / two, target=1.6)


if __name__ == "__main__":
    main()
