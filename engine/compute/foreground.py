"""Computes batches while the caller waits, as the command line and scripts do."""

from collections.abc import Callable, Sequence
from contextlib import closing

from threadpoolctl import threadpool_limits

from ..errors import InputError
from ..features.table import FeatureTable
from .cache import FeatureCache
from .chunks import Chunk
from .plans import Plan, load_table
from .scheduler import Scheduler
from .work import Batch, Work
from .workers import Local, Workers, default_workers

Progress = Callable[[int, int], None]  # chunks done, and chunks in all

# Starting worker processes takes about as long as computing this many samples.
WORTH_PROCESSES = 2**27


def _suited_to(missing: Sequence[Work]) -> Local:
    if sum(chunk.cost for chunk in missing) <= WORTH_PROCESSES:
        return Local(1, in_process=True)
    threads = all(isinstance(chunk, Chunk) and chunk.method.scales_on_threads for chunk in missing)
    return Local(n := default_workers(), in_process=threads or n == 1)


def compute(
    cache: FeatureCache,
    batches: Sequence[Batch],
    *,
    workers: Workers | int | None = None,
    progress: Progress | None = None,
) -> dict[str, str]:
    """Bring the batches' chunks into the cache. Returns why any failed, by the batch's key."""
    # Reading each entry finds a damaged one now, while it can still be computed again.
    missing = [chunk for batch in batches for chunk in batch.chunks if cache.get(chunk.key) is None]
    if workers is None:
        workers = _suited_to(missing)
    elif isinstance(workers, int):
        workers = Local(workers, in_process=workers == 1)
    scheduler = Scheduler(cache, workers)
    with threadpool_limits(1), closing(scheduler):
        tasks = [(batch, scheduler.submit(batch)) for batch in batches]
        total = sum(task.total for _, task in tasks)
        for _, task in tasks:
            ended = False
            while not ended:
                ended = task.ended.wait(0.1)
                if progress:
                    progress(sum(task.done for _, task in tasks), total)
    return {batch.key: task.error for batch, task in tasks if task.state == "failed"}


def table_now(cache: FeatureCache, plan: Plan) -> FeatureTable:
    """A plan that was computed before. If the cache has lost some of it, that is done again."""
    table, whole = load_table(cache, plan)
    if not whole:
        if errors := compute(cache, [plan], workers=1):
            raise InputError(errors[plan.key])
        table, whole = load_table(cache, plan)
    if not whole:
        raise InputError("The cache was cleared meanwhile. Try again.")
    return table
