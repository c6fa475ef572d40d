"""Runs a study on a library's subjects: at once for a script, or step by step for a page."""

import threading
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ..errors import InputError, SettingError
from ..library.computing import Progress, compute
from ..library.jobs import Job, Jobs, plan_for
from ..library.library import Library
from ..library.plans import Plan, load_table
from ..library.records import Entry, Subject
from .study import Refusal, Study, StudyResult, SubjectFeatures

Part = TypeVar("Part")

REMEMBERED_PARTS = 128


def chosen_subjects(library: Library, names: Sequence[str]) -> list[Subject]:
    """The named subjects, or all."""
    subjects = [library.catalog.subject(name) for name in dict.fromkeys(names)]
    subjects = subjects or library.catalog.subjects()
    if not subjects:
        raise InputError(
            f"The library in {library.root} is empty. Add recordings with `fractaleeg add`."
        )
    return subjects


def _plans(
    library: Library, study: Study[Any], subject: Subject, entries: Sequence[Entry]
) -> list[Plan]:
    study.check(subject, entries)
    plans, errors = [], []
    for method in study.methods():
        try:
            plans.append(plan_for(library, subject.id, method))
        except InputError as error:
            errors.append(error)
    if errors and (study.needs_every_method or not plans):
        raise InputError(f"{subject.name}: {errors[0]}") from errors[0]
    return plans


def _analyse(
    library: Library,
    study: Study[Part],
    subject: Subject,
    entries: Sequence[Entry],
    plans: Sequence[Plan],
) -> Part | None:
    """None if the cache turns out to have lost some of the features."""
    loaded = [load_table(library.cache, plan) for plan in plans]
    if not all(whole for _, whole in loaded):
        return None
    return study.analyse(SubjectFeatures(subject, entries, plans, [table for table, _ in loaded]))


def run_study(
    library: Library,
    study: Study[Any],
    names: Sequence[str],
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Compute what is missing, then the study. A subject's fault costs that subject alone."""
    if not study.takes_subjects:
        if names:
            raise SettingError(f"{study.name} runs on simulated signals, and takes no subject.")
        return study.conclude([], [])
    refusals, planned, parts = [], [], []
    for subject in chosen_subjects(library, names):
        entries = library.catalog.entries(subject.id)
        try:
            planned.append((subject, entries, _plans(library, study, subject, entries)))
        except InputError as error:
            refusals.append(Refusal(subject, str(error)))
    every_plan = [plan for _, _, plans in planned for plan in plans]
    errors = compute(library.cache, every_plan, workers=workers, progress=progress)
    for subject, entries, plans in planned:
        try:
            if problem := next((errors[plan.key] for plan in plans if plan.key in errors), None):
                raise InputError(f"{subject.name}: {problem}")
            part = _analyse(library, study, subject, entries, plans)
            if part is None:
                raise InputError(f"{subject.name}: the cache was cleared meanwhile. Run it again.")
            parts.append(part)
        except InputError as error:
            refusals.append(Refusal(subject, str(error)))
    return study.conclude(parts, refusals)


@dataclass(frozen=True)
class Standing:
    """A study as far as its features have come."""

    result: StudyResult  # of the subjects that are ready
    jobs: tuple[Job, ...]  # of the others
    n_ready: int


class BackgroundStudies:
    """Asks for features as jobs, and remembers each subject's part while its data stay the same."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self._parts: OrderedDict[object, Any] = OrderedDict()
        self._lock = threading.Lock()

    def standing(self, study: Study[Any], subjects: Sequence[Subject]) -> Standing:
        library = self.jobs.library
        parts, refusals, waiting = [], [], []
        # The scheduler serves the latest request first.
        for subject in reversed(subjects):
            entries = tuple(library.catalog.entries(subject.id))
            key = (study, subject, entries)
            with self._lock:
                try:
                    if key not in self._parts:
                        plans = _plans(library, study, subject, entries)
                        while not (jobs := self._request(plans, subject)):
                            if part := _analyse(library, study, subject, entries, plans):
                                self._parts[key] = part
                                break
                        waiting += jobs
                except InputError as error:
                    refusals.append(Refusal(subject, str(error)))
                if key in self._parts:
                    self._parts.move_to_end(key)
                    parts.append(self._parts[key])
                if len(self._parts) > REMEMBERED_PARTS:
                    self._parts.popitem(last=False)
        result = study.conclude(parts[::-1], refusals[::-1])
        return Standing(result, tuple(waiting[::-1]), len(parts) + len(refusals))

    def _request(self, plans: Sequence[Plan], subject: Subject) -> list[Job]:
        return [job for plan in reversed(plans) if (job := self.jobs.request(plan, subject.id))]
