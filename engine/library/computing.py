"""Computes plans while the caller waits, as the command line and scripts do."""

from collections.abc import Callable, Sequence

from .cache import FeatureCache
from .plans import Plan
from .scheduler import Scheduler
from .workers import default_workers, processes, this_process

Progress = Callable[[int, int], None]  # chunks done, and chunks in all

# Starting worker processes takes about as long as computing this many samples.
WORTH_PROCESSES = 2**27


def compute(
    cache: FeatureCache,
    plans: Sequence[Plan],
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> dict[str, str]:
    """Bring the plans' chunks into the cache. Returns why any failed, by the plan's key."""
    # Reading each entry finds a damaged one now, while it can still be computed again.
    missing = [chunk for plan in plans for chunk in plan.chunks if cache.get(chunk.key) is None]
    if workers is None:
        size = sum(c.run.size * len(c.channels) * c.method.n_times(c.sfreq) for c in missing)
        workers = default_workers() if size > WORTH_PROCESSES else 1
    scheduler = Scheduler(cache, processes if workers > 1 else this_process, workers)
    try:
        tasks = [(plan, scheduler.submit(plan)) for plan in plans]
        total = sum(task.total for _, task in tasks)
        for _, task in tasks:
            ended = False
            while not ended:
                ended = task.ended.wait(0.1)
                if progress:
                    progress(sum(task.done for _, task in tasks), total)
    finally:
        scheduler.close()
    return {plan.key: task.error for plan, task in tasks if task.state == "failed"}
