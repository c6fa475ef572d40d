"""Runs a study step by step, for a page that must not wait."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..compute.jobs import Job, Jobs
from ..compute.work import Batch
from ..compute.workbench import Pending, Workbench
from ..errors import InputError
from ..library.files import stamp_of
from ..library.records import Subject
from .runner import MOST_STAGES, conclusion, part_of
from .study import Refusal, Study, StudyResult

REMEMBERED = 128


@dataclass(frozen=True)
class Standing:
    """A study as far as its jobs have come."""

    result: StudyResult | None  # of the subjects that are ready, if those give one
    jobs: tuple[Job, ...]
    n_ready: int  # changes whenever the result does


@dataclass(frozen=True)
class _Waiting:
    batches: Sequence[Batch] = ()
    so_far: Any = None


class BackgroundStudies:
    """Asks for work as jobs, and remembers each step's outcome while its data stay the same."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self._bench = Workbench(jobs.library.cache)
        self._outcomes: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = threading.Lock()

    def standing(self, study: Study[Any], subjects: Sequence[Subject]) -> Standing:
        entries = {s: tuple(self.jobs.library.catalog.entries(s.id)) for s in subjects}
        # What was found of a file must not be remembered once it has changed, or is back.
        stamps = {s: tuple(stamp_of(entry.file) for entry in entries[s]) for s in subjects}
        data = tuple(entries.items()), tuple(stamps.values())
        fit = partial(study.fitted_to, entries, self._bench)
        study, _ = self._try(("fitted", study, data), fit, None)
        parts: list[Any] = []
        refusals: list[Refusal] = []
        waiting: list[Job] = []
        n_finished = 0
        # The scheduler serves the latest request first.
        for subject in reversed(subjects):
            step = partial(part_of, self._bench, study, subject, entries[subject])
            key = study.of_parts(), subject, entries[subject], stamps[subject]
            try:
                part, jobs = self._try(key, step, subject)
            except InputError as error:
                refusals.insert(0, Refusal(subject, str(error)))
                continue
            waiting[:0] = jobs
            parts[:0] = [] if part is None else [part]
            n_finished += not jobs
        result = None
        conclude = partial(conclusion, self._bench, study, entries, parts, refusals)
        if not waiting:
            result, waiting = self._try((study, data), conclude, None)
        elif not study.pools_subjects:
            result = conclude()
        steps_done = len(parts) + n_finished + len(refusals) + (not waiting)
        return Standing(result, tuple(waiting), 0 if result is None else 1 + steps_done)

    def _try(
        self, key: Hashable, step: Callable[[], Any], subject: Subject | None
    ) -> tuple[Any, list[Job]]:
        """The step's value, or what stands in for it and the jobs that it waits for."""
        with self._lock:
            for _ in range(MOST_STAGES):
                known = self._outcomes.pop(key, _Waiting())
                if isinstance(known, _Waiting):
                    asked = (self.jobs.request_for(subject, b) for b in reversed(known.batches))
                    if jobs := [job for job in asked if job]:
                        self._remember(key, known)
                        return known.so_far, jobs[::-1]
                    try:
                        known = step()
                    except Pending as pending:
                        known = _Waiting(pending.batches, pending.meanwhile())
                self._remember(key, known)
                if not isinstance(known, _Waiting):
                    return known, []
        raise InputError("The cache was cleared meanwhile. Reload the page.")

    def _remember(self, key: Hashable, outcome: Any) -> None:
        self._outcomes[key] = outcome
        if len(self._outcomes) > REMEMBERED:
            self._outcomes.popitem(last=False)
