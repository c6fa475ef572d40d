"""Fair timing on one core, for every benchmark."""

import os
import platform
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_limits


@contextmanager
def one_core() -> Iterator[None]:
    """Allow numerical libraries one thread and, where the system can, stay on one core."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    if cores:
        os.sched_setaffinity(0, {max(cores)})
    try:
        with threadpool_limits(limits=1):
            yield
    finally:
        if cores:
            os.sched_setaffinity(0, cores)


def best_times(
    tasks: Mapping[str, Callable[[], object]],
    *,
    rounds: int = 9,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, float]:
    """Each task's shortest time in seconds, after one untimed run.

    The tasks take turns, so that a busy spell on the machine slows them all alike.
    """
    for task in tasks.values():
        task()
    best = dict.fromkeys(tasks, float("inf"))
    for _ in range(rounds):
        for name, task in tasks.items():
            start = clock()
            task()
            best[name] = min(best[name], clock() - start)
    return best


def print_times(times: Mapping[str, float]) -> None:
    width = max(map(len, times))
    for name, seconds in times.items():
        print(f"  {name:{width}}  {1000 * seconds:8.1f} ms")


def print_ratio(
    label: str, ratio: float, *, target: float | None = None, limit: float | None = None
) -> None:
    """A `target` is to be reached, and a `limit` not to be passed."""
    verdict = ""
    if target is not None:
        verdict = f" (target {target:g}x: {'met' if ratio >= target else 'MISSED'})"
    if limit is not None:
        verdict = f" (limit {limit:g}x: {'met' if ratio <= limit else 'MISSED'})"
    print(f"{label}: {ratio:.{1 if ratio > 2 else 2}f}x{verdict}")


def print_hardware(*packages: str) -> None:
    """The processor, the system, and the versions of Python and of `packages`."""
    print(f"{_processor()}, {platform.system()} {platform.machine()}")
    versions = (f"{package} {version(package)}" for package in packages)
    print(", ".join([f"Python {platform.python_version()}", *versions]))


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    for line in info.read_text().splitlines() if info.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or "unknown processor"
