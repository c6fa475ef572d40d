"""Runs the chunks that the cache lacks, each once, the most recently wanted first."""

import logging
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue
from typing import cast

from ..errors import InputError
from ..library.records import JobState
from .cache import FeatureCache
from .work import Batch, Dependent, Work, needs_of, perform
from .workers import Workers, kill

ATTEMPTS = 3
GRACE_S = 1.0  # for work that nobody wants any more. Starting workers anew takes about as long

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Task:
    """The computation of one batch."""

    total: int
    queue: deque[Work]  # not yet handed to a worker
    missing: set[str]  # keys that are not yet cached
    on_end: Callable[["Task"], None]
    state: JobState = "running"
    error: str = ""
    blocked: list[Work] = field(default_factory=list)  # until what they need is cached
    ended: threading.Event = field(default_factory=threading.Event)

    @property
    def done(self) -> int:
        return self.total - len(self.missing)

    def waits_for(self, work: Work) -> bool:
        return work.key in self.missing or any(_needs(each, work) for each in self.blocked)

    def unblock(self, done: Work) -> None:
        self.queue.extendleft(reversed([each for each in self.blocked if _needs(each, done)]))
        self.blocked = [each for each in self.blocked if not _needs(each, done)]


def _needs(work: Work, other: Work) -> bool:
    return any(need.key == other.key for need in needs_of(work))


class Scheduler:
    """One thread owns all the state below. Other threads send it messages."""

    def __init__(self, cache: FeatureCache, workers: Workers) -> None:
        self.cache = cache
        self._workers = workers
        self._executor: Executor | None = None
        self._tasks: list[Task] = []
        self._running: dict[str, tuple[Work, Future[bytes]]] = {}
        self._last_busy = time.monotonic()
        self._deaths: Counter[str] = Counter()
        self._inbox: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name="scheduler", daemon=True)
        self._thread.start()

    def submit(self, batch: Batch, on_end: Callable[[Task], None] = lambda task: None) -> Task:
        chunks = {chunk.key: chunk for chunk in batch.chunks}
        missing = {key: chunk for key, chunk in chunks.items() if key not in self.cache}
        task = Task(len(chunks), deque(missing.values()), set(missing), on_end)
        self._inbox.put(partial(self._start, task))
        return task

    def cancel(self, task: Task) -> None:
        self._inbox.put(partial(self._end, task, "cancelled"))
        task.ended.wait()
        later = threading.Timer(GRACE_S, self._inbox.put, [self._drop_unwanted])
        later.daemon = True
        later.start()

    @property
    def idle_s(self) -> float:
        return 0.0 if self._tasks else time.monotonic() - self._last_busy

    def close(self) -> None:
        """Stop. Tasks do not end: what they cached is there for the next start."""
        self._inbox.put(None)
        self._thread.join()
        if self._running and isinstance(self._executor, ProcessPoolExecutor):
            kill(self._executor)
        elif self._running and isinstance(self._executor, ThreadPoolExecutor):
            # A thread cannot be stopped, so it is left to end a long step alone.
            self._executor.shutdown(wait=False, cancel_futures=True)
            wait([future for _, future in self._running.values() if not future.done()], GRACE_S)
        elif self._executor:
            self._executor.shutdown(cancel_futures=True)

    def _drop_unwanted(self) -> None:
        """A pool can only be ended whole, so work that is still wanted starts again."""
        chunks = [chunk for chunk, future in self._running.values() if not future.done()]
        wanted = [[task for task in self._tasks if task.waits_for(chunk)] for chunk in chunks]
        if all(wanted) or not isinstance(self._executor, ProcessPoolExecutor):
            return
        kill(self._executor)
        self._executor = None
        for chunk, tasks in zip(chunks, wanted, strict=True):
            del self._running[chunk.key]
            for task in tasks:
                task.queue.appendleft(chunk)

    def _serve(self) -> None:
        while message := self._inbox.get():
            try:
                message()
                self._feed()
            except Exception as error:
                # Without this thread every page would wait for ever.
                for task in list(self._tasks):
                    self._end(task, "failed", _explain(error, "The job"))
        self.cache.close()

    def _start(self, task: Task) -> None:
        self._tasks.insert(0, task)
        if not task.missing:
            self._end(task, "done")
            return
        try:
            self._workers.check(task.queue)
        except InputError as error:
            self._end(task, "failed", str(error))

    def _end(self, task: Task, state: JobState, error: str = "") -> None:
        if task not in self._tasks:
            return
        self._last_busy = time.monotonic()
        self._tasks.remove(task)
        task.state, task.error = state, error
        try:
            task.on_end(task)
        except InputError as problem:
            log.error("%s", problem)
        task.ended.set()

    def _feed(self) -> None:
        # Enough that no worker waits, few enough that a cancel or a newer task takes hold at once.
        slots = 2 * self._workers.size
        for task in list(self._tasks):
            while task.state == "running" and task.queue and len(self._running) < slots:
                chunk = task.queue.popleft()
                if chunk.key in self.cache:  # another task or another process got there first
                    self._stored(chunk)
                elif chunk.key not in self._running:
                    self._start_or_block(task, chunk)

    def _start_or_block(self, task: Task, chunk: Work) -> None:
        results = [self.cache.get(need.key) for need in needs_of(chunk)]
        lacking = [n for n, found in zip(needs_of(chunk), results, strict=True) if found is None]
        if lacking:
            task.blocked.append(chunk)
            task.queue.extendleft(reversed(lacking))
        else:
            given = [found for found in results if found is not None]
            self._dispatch(chunk, cast(Dependent, chunk).given(given) if given else chunk)

    def _dispatch(self, chunk: Work, ready: Work) -> None:
        executor = self._executor = self._executor or self._workers.executor()
        try:
            future = executor.submit(perform, ready)
        except BrokenExecutor as error:
            future = Future()
            future.set_exception(error)
        self._running[chunk.key] = chunk, future
        future.add_done_callback(
            lambda done: self._inbox.put(partial(self._collect, chunk, executor, done))
        )

    def _collect(self, chunk: Work, executor: Executor, future: Future[bytes]) -> None:
        if self._running.get(chunk.key, (None, None))[1] is not future:
            return  # its worker was ended
        del self._running[chunk.key]
        waiting = [task for task in self._tasks if task.waits_for(chunk)]
        try:
            self.cache.put(chunk.key, future.result())
        except BrokenExecutor:
            if executor is self._executor:
                executor.shutdown(wait=False)
                self._executor = None
            self._deaths[chunk.key] += 1
            if self._deaths[chunk.key] < ATTEMPTS:
                for task in waiting:
                    task.queue.appendleft(chunk)
                return
            problem = (
                f"A worker died {self._deaths.pop(chunk.key)} times on {chunk.name}, perhaps for "
                "lack of memory. Try again with fewer workers or a shorter window."
            )
        except Exception as error:
            problem = _explain(error, chunk.name)
        else:
            self._stored(chunk)
            return
        for task in waiting:
            self._end(task, "failed", problem)

    def _stored(self, chunk: Work) -> None:
        for task in list(self._tasks):
            task.unblock(chunk)
            task.missing.discard(chunk.key)
            if not task.missing:
                self._end(task, "done")


def _explain(error: Exception, what: str) -> str:
    if isinstance(error, InputError):
        return str(error)
    log.error("%s failed", what, exc_info=error)
    return (
        f"{what} could not be computed ({type(error).__name__}: {error}). "
        "Try again, and if it fails again please report it with the log."
    )
