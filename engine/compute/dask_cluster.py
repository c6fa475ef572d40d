"""Workers on other machines, through a Dask scheduler. They need only the recordings."""

import importlib
import logging
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import closing, contextmanager
from typing import Any

from threadpoolctl import threadpool_limits

from ..errors import InputError
from ..version import VERSION
from ..wording import listing
from .chunks import Chunk
from .work import Work

CONNECT_S = 3.0
DESERTED_S = 30.0  # for a lost worker or scheduler to come back
WATCH_S = 1.0


@contextmanager
def connected(address: str | None) -> Iterator["Cluster | None"]:
    if address is None:
        yield None
    else:
        with closing(Cluster(address)) as cluster:
            yield cluster


def _greeting() -> Callable[[list[str]], tuple[str, list[str]]]:
    """A local function travels by value, so it runs even where FractalEEG is not installed."""

    def greet(paths: list[str]) -> tuple[str, list[str]]:
        try:
            version = importlib.import_module("fractaleeg").__version__
        except ImportError:
            return "", []
        return version, [path for path in paths if not os.access(path, os.R_OK)]

    return greet


def _on_one_thread(function: Callable[[Work], bytes], work: Work) -> bytes:
    threadpool_limits(1)  # as in a local worker: more threads would sum in another order
    return function(work)


class Cluster(Executor):
    """Dask itself gives a lost worker's chunks to the others."""

    def __init__(self, address: str) -> None:
        self.address, self.size = address, 1
        self._waiting: dict[Future[bytes], Any] = {}
        self._closed = threading.Event()
        self._connecting = threading.Lock()
        self._client = self._connect()
        try:
            self.check([])
        except InputError:
            self.close()
            raise
        threading.Thread(target=self._watch, name="cluster", daemon=True).start()

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask, which is an extra. Install it with "
                "`pip install 'dask[distributed]'`, or leave the option out."
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            if not self.address.strip():  # Dask would start a cluster of its own
                raise ValueError
            return Client(self.address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
            raise self._unreachable() from error

    def _unreachable(self) -> InputError:
        return InputError(
            f"No Dask scheduler answers at {self.address!r}. Start one with `dask scheduler`, and "
            "give the address that it prints, such as tcp://127.0.0.1:8786."
        )

    def _deserted(self) -> InputError:
        return InputError(
            f"The scheduler at {self.address} has no worker. Start some with `dask worker "
            f"{self.address}`, then try again: what was computed is kept."
        )

    def _threads(self) -> int:
        try:
            if self._client.status != "running":
                raise OSError
            return sum(self._client.nthreads(callback_timeout=DESERTED_S).values())
        except (OSError, RuntimeError, AttributeError) as error:
            raise self._unreachable() from error

    def check(self, chunks: Iterable[Work]) -> None:
        with self._connecting:
            if self._client.status != "running":
                self._client.close()
                self._client = self._connect()
        deadline = time.monotonic() + CONNECT_S
        while not (threads := self._threads()):
            if time.monotonic() > deadline:
                raise self._deserted()
            time.sleep(0.2)
        self.size = threads
        paths = sorted({str(c.file.path) for c in chunks if isinstance(c, Chunk)})
        # A worker that does not answer is leaving, and Dask will give it nothing more.
        for worker, (version, unseen) in self._client.run(
            _greeting(), paths, on_error="ignore"
        ).items():
            if version != VERSION:
                has = f"has FractalEEG {version}" if version else "lacks FractalEEG"
                raise InputError(f"The worker {worker} {has}. Install version {VERSION} there.")
            if unseen:
                raise InputError(
                    f"The worker {worker} cannot read {listing(unseen, most=3)}. Every worker must "
                    "see the recordings at the same paths: mount them there."
                )

    def executor(self) -> Executor:
        return self

    def submit(self, function: Callable[..., Any], /, *args: Any, **_: Any) -> Future[Any]:
        local: Future[bytes] = Future()
        try:
            remote = self._client.submit(_on_one_thread, function, *args, pure=False)
        except Exception:  # Dask raises plain ones once its scheduler is gone
            local.set_exception(self._unreachable())
            return local
        self._waiting[local] = remote
        remote.add_done_callback(lambda done: self._settle(local, done.result))
        return local

    def _settle(self, local: Future[bytes], fetch: Callable[[], bytes]) -> None:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        outcome: bytes | Exception
        try:
            outcome = fetch()
        except KilledWorker:
            outcome = InputError(
                "Several workers died on the same chunk, perhaps for lack of memory. Give them "
                "more with --memory-limit, or use a shorter window."
            )
        except (FutureCancelledError, OSError):
            outcome = self._unreachable()
        except Exception as error:
            outcome = error
        self._finish(local, outcome)

    def _finish(self, local: Future[bytes], outcome: bytes | Exception) -> None:
        if self._waiting.pop(local, None) is None:
            return
        if isinstance(outcome, Exception):
            local.set_exception(outcome)
        else:
            local.set_result(outcome)

    def _watch(self) -> None:
        """Follows the number of workers. Without any, Dask would wait for ever."""
        last_seen = time.monotonic()
        while not self._closed.wait(WATCH_S):
            try:
                if self._waiting:
                    if not (threads := self._threads()):
                        raise self._deserted()
                    self.size = threads
                last_seen = time.monotonic()
            except InputError as error:
                if time.monotonic() - last_seen > DESERTED_S:
                    for local in list(self._waiting):
                        self._finish(local, error)

    def close(self) -> None:
        self._closed.set()
        self._client.close()
