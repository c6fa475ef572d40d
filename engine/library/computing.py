"""Computes batches while the caller waits, as the command line and scripts do."""

from collections.abc import Callable, Sequence

from .cache import FeatureCache
from .scheduler import Scheduler
from .work import Batch
from .workers import Local, Workers, default_workers

Progress = Callable[[int, int], None]  # chunks done, and chunks in all

# Starting worker processes takes about as long as computing this many samples.
WORTH_PROCESSES = 2**27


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
        size = sum(chunk.cost for chunk in missing)
        workers = default_workers() if size > WORTH_PROCESSES else 1
    if isinstance(workers, int):
        workers = Local(workers, in_process=workers == 1)
    scheduler = Scheduler(cache, workers)
    try:
        tasks = [(batch, scheduler.submit(batch)) for batch in batches]
        total = sum(task.total for _, task in tasks)
        for _, task in tasks:
            ended = False
            while not ended:
                ended = task.ended.wait(0.1)
                if progress:
                    progress(sum(task.done for _, task in tasks), total)
    finally:
        scheduler.close()
    return {batch.key: task.error for batch, task in tasks if task.state == "failed"}
