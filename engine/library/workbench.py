"""What a study gets its numbers from: the cache, or word that they must be computed first."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from ..features.channels import Selection
from ..features.method import Method
from ..features.table import FeatureTable
from .cache import FeatureCache
from .plans import Plan, load_table, select
from .records import Entry
from .work import Batch, Calculation, Calculations


class Pending(Exception):
    """Whoever runs the study computes these, then runs it again from the top.

    So a study can ask in stages, and need not know whether a script or a page is waiting.
    """

    def __init__(self, batches: Sequence[Batch]) -> None:
        super().__init__()
        self.batches = tuple(batches)


class Workbench:
    def __init__(self, cache: FeatureCache) -> None:
        self.cache = cache

    def select(self, entries: Sequence[Entry], method: Method) -> Selection:
        return select(self.cache, entries, method)

    def tables(self, plans: Sequence[Plan]) -> list[FeatureTable]:
        self._require(plans)
        loaded = [load_table(self.cache, plan) for plan in plans]
        if damaged := [plan for plan, (_, whole) in zip(plans, loaded, strict=True) if not whole]:
            raise Pending(damaged)
        return [table for table, _ in loaded]

    def results(self, title: str, steps: Sequence[Calculation]) -> list[list[NDArray[Any]]]:
        found = [self.cache.get(step.key) for step in steps]
        if any(arrays is None for arrays in found):
            raise Pending([Calculations(title, tuple(steps))])
        return [arrays for arrays in found if arrays is not None]

    def _require(self, plans: Sequence[Plan]) -> None:
        if lacking := [p for p in plans if not all(c.key in self.cache for c in p.chunks)]:
            raise Pending(lacking)
