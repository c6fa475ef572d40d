"""What a study gets its numbers from: the cache, or word that they must be computed first."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from numpy.typing import NDArray

from ..features.channels import Selection
from ..features.cleaning.rules import Findings
from ..features.method import Method
from ..features.table import FeatureTable
from ..library.records import Entry
from .cache import FeatureCache
from .cleaning import findings_by_recording
from .foreground import table_now
from .plans import Plan, Spans, load_table, select
from .usable_bands import usable_top
from .work import Batch, Bundle, Calculation


class Pending(Exception):
    """Whoever runs the study computes these, then runs it again from the top.

    So a study can ask in stages, and need not know whether a script or a page is waiting.
    """

    def __init__(self, batches: Sequence[Batch]) -> None:
        super().__init__()
        self.batches = tuple(batches)
        self.meanwhile: Callable[[], Any] = lambda: None


@contextmanager
def meanwhile(so_far: Callable[[], Any]) -> Iterator[None]:
    """Gives the part or result that a page may show while the slow step inside is computed."""
    try:
        yield
    except Pending as pending:
        pending.meanwhile = so_far
        raise


class Workbench:
    def __init__(self, cache: FeatureCache) -> None:
        self.cache = cache

    def select(
        self, entries: Sequence[Entry], method: Method, within: Spans | None = None
    ) -> Selection:
        return select(self.cache, entries, method, within)

    def findings(self, entries: Sequence[Entry]) -> dict[int, Findings]:
        return findings_by_recording(self.cache, entries)

    def usable_top(self, entries: Sequence[Entry]) -> float:
        """Where the usable band of a subject's recordings ends, in Hz."""
        return usable_top(self.cache, entries)

    def require(self, title: str, plans: Sequence[Plan]) -> None:
        """Has many small plans computed as one job, before their tables are taken one by one."""
        chunks = {chunk.key: chunk for plan in plans for chunk in plan.chunks}
        if not all(key in self.cache for key in chunks):
            raise Pending([Bundle(title, tuple(chunks.values()))])

    def tables(self, plans: Sequence[Plan]) -> list[FeatureTable]:
        if lacking := [p for p in plans if not all(c.key in self.cache for c in p.chunks)]:
            raise Pending(lacking)
        loaded = [load_table(self.cache, plan) for plan in plans]
        if damaged := [plan for plan, (_, whole) in zip(plans, loaded, strict=True) if not whole]:
            raise Pending(damaged)
        return [table for table, _ in loaded]

    def reload(self, plan: Plan) -> FeatureTable:
        """For a finished study's exports. What the cache has dropped since is computed again."""
        with closing(self.cache):
            return table_now(self.cache, plan)

    def results(self, title: str, steps: Sequence[Calculation]) -> list[list[NDArray[Any]]]:
        found = [self.cache.get(step.key) for step in steps]
        if any(arrays is None for arrays in found):
            raise Pending([Bundle(title, tuple(steps))])
        return [arrays for arrays in found if arrays is not None]
