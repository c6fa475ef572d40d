"""Where chunks run: in worker processes, or on threads of this process."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterable
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from multiprocessing.connection import wait
from multiprocessing.context import SpawnContext, SpawnProcess
from pathlib import Path
from types import ModuleType
from typing import Protocol

from threadpoolctl import threadpool_limits

from .work import Work

MOST_BY_DEFAULT = 8
MOST_ON_WINDOWS = 61  # processes in a pool
THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
APP = Path(__file__).resolve().parents[2] / "app.py"

_STARTING = threading.Lock()


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_BY_DEFAULT)


def _prepare_process() -> None:
    threadpool_limits(1)
    os.environ |= dict.fromkeys(THREAD_COUNTS, "1")  # for libraries that load later
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)  # paging comes first
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A pool's workers would wait for ever once their parent is killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


class _Process(SpawnProcess):
    """A spawned process runs the main script again, which a script without a guard cannot bear.

    No work needs anything from the user's script, so the process is not told of it. Only app.py is
    run again: it makes the package importable where that is not installed.
    """

    def start(self) -> None:
        with _STARTING:
            main = sys.modules["__main__"]
            if Path(getattr(main, "__file__", "")).resolve() != APP:
                sys.modules["__main__"] = ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = main


class _Context(SpawnContext):
    Process = _Process


class Workers(Protocol):
    @property
    def size(self) -> int:
        """How many chunks can run at once."""

    def executor(self) -> Executor: ...

    def check(self, chunks: Iterable[Work]) -> None:
        """Raise `InputError` now if the workers could not compute these."""


@dataclass(frozen=True)
class Local:
    size: int
    in_process: bool = False

    def executor(self) -> Executor:
        if self.in_process:
            return ThreadPoolExecutor(self.size)
        # Spawned, because a fork aborts once numba has started threads.
        size = min(self.size, MOST_ON_WINDOWS) if sys.platform == "win32" else self.size
        return ProcessPoolExecutor(size, mp_context=_Context(), initializer=_prepare_process)

    def check(self, chunks: Iterable[Work]) -> None:
        pass  # they see what this process sees


def kill(pool: ProcessPoolExecutor) -> None:
    """End its workers in the middle of their work. Python has a public way only from 3.14 on."""
    processes, results = list(pool._processes.values()), pool._result_queue
    for process in processes:
        process.kill()
    for process in processes:
        wait([process.sentinel])
    results._writer.close()  # type: ignore[attr-defined]  # else half a result is awaited for ever
    pool.shutdown()
