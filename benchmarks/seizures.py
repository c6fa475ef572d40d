"""The thesis's 137 seizures, simulated: their distances against dtaidistance, and their page."""

import tempfile
import time
from contextlib import closing
from functools import partial

import numpy as np
from dashboard import dashboard
from dtaidistance import dtw as peer
from timing import best_times, one_core, print_hardware, print_ratio, print_times

from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.estimators import dtw
from fractaleeg.engine.intake.demo import DemoSubject, add_simulated
from fractaleeg.engine.simulate.demos import two_kinds_of_seizure

SEIZURES = (3, 7, 36, 8, 13, 7, 4, 20, 9, 3, 17, 10)  # of the thesis's twelve patients


def distances() -> None:
    rng = np.random.default_rng(0)
    lengths = (70 + 70 * rng.lognormal(0, 0.7, sum(SEIZURES))) / 2.048
    series = [rng.standard_normal(int(n)).cumsum() for n in lengths]
    tasks = {
        "ours": partial(dtw.distances, series),
        "dtaidistance": partial(
            peer.distance_matrix_fast,
            series,
            inner_dist="euclidean",
            parallel=False,
            use_pruning=False,
        ),
    }
    assert np.allclose(*(task() for task in tasks.values()))
    with one_core():
        times = best_times(tasks)
    print_times(times)
    print_ratio("Our time over dtaidistance's", times["ours"] / times["dtaidistance"], limit=1.2)


def page_times() -> None:
    with tempfile.TemporaryDirectory() as folder:
        with closing(Workspace(folder)) as library:
            for n, count in enumerate(SEIZURES):
                recordings = partial(two_kinds_of_seizure, n, n_seizures=count)
                add_simulated(library, DemoSubject(f"s{n}", recordings))
        with dashboard(folder) as page:

            def drawn(search: str) -> float:
                page.evaluate("document.querySelector('.graph-tree')?.classList.add('old')")
                start = time.perf_counter()
                page.evaluate("search => fe.address.go('/seizures?' + search)", search)
                page.wait_for_selector(".graph-tree:not(.old) .point")
                return time.perf_counter() - start

            page.goto("/")
            page.wait_for_selector(".subjects")
            start = time.perf_counter()
            times = {"first visit, to the tree": drawn("preset=paper")}
            page.wait_for_selector(".exports")
            times["first visit, to the test's verdict"] = time.perf_counter() - start
            times["another cut"] = float(np.median([drawn(f"n_clusters={n}") for n in range(3, 8)]))
            times["another step pattern, to the tree"] = drawn("steps=symmetric2")
    print_times(times)


if __name__ == "__main__":
    print_hardware("numba", "dtaidistance")
    distances()
    page_times()
