"""Runs a study on a library's subjects while the caller waits, as scripts do."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ..compute.foreground import Progress, compute
from ..compute.work import Batch
from ..compute.workbench import Pending, Workbench
from ..compute.workers import Workers
from ..compute.workspace import Workspace
from ..errors import InputError, SettingError
from ..library.records import Entry, Subject
from .episodes import unsettled_notes
from .study import Cohort, Refusal, Study, StudyResult, SubjectFeatures

Part = TypeVar("Part")

MOST_STAGES = 8  # no study asks so often, unless the cache loses what it is given


@dataclass(frozen=True)
class Run:
    """A finished study, with what it was given."""

    study: Study[Any]  # as it was asked for, before any default was fitted to the data
    inputs: Cohort
    result: StudyResult

    @property
    def paths(self) -> list[Path]:
        return [entry.file.path for entries in self.inputs.values() for entry in entries]


def chosen_subjects(library: Workspace, names: Sequence[str]) -> list[Subject]:
    """The named subjects, or all."""
    subjects = [library.catalog.subject(name) for name in dict.fromkeys(names)]
    subjects = subjects or library.catalog.subjects()
    if not subjects:
        raise InputError(
            f"The library in {library.root} is empty. Add recordings with `fractaleeg add`."
        )
    return subjects


def part_of(
    bench: Workbench, study: Study[Part], subject: Subject, entries: Sequence[Entry]
) -> Part:
    """Raises `Pending` until the features are there, and `InputError` if there is no part."""
    study.check(subject, entries)
    try:
        plans = study.plans(bench, subject, entries)
    except InputError as error:
        raise InputError(f"{subject.name}: {error}") from error
    return study.analyse(SubjectFeatures(subject, entries, plans, bench.tables(plans), bench))


def conclusion(
    bench: Workbench,
    study: Study[Part],
    cohort: Cohort,
    parts: Sequence[Part],
    refusals: Sequence[Refusal],
) -> StudyResult:
    result = study.conclude(parts, refusals, bench)
    notes = [note for pair in cohort.items() for note in unsettled_notes(*pair)]
    return replace(result, about_marks=tuple(notes)) if notes else result


def run_study(
    library: Workspace,
    study: Study[Any],
    names: Sequence[str],
    *,
    workers: Workers | int | None = None,
    progress: Progress | None = None,
) -> Run:
    """Compute what is missing, then the study. A subject's fault costs that subject alone."""
    if names and not study.takes_subjects:
        raise SettingError(f"{study.name} runs on simulated signals, and takes no subject.")
    subjects = chosen_subjects(library, names) if study.takes_subjects else []
    if not (names or study.mixes_simulated_unasked):
        subjects = [subject for subject in subjects if not subject.simulated] or subjects
    entries = {subject: library.catalog.entries(subject.id) for subject in subjects}
    bench = Workbench(library.cache)
    fitted = study.fitted_to(entries, bench)
    run = partial(compute, library.cache, workers=workers, progress=progress)
    steps = {s.name: partial(part_of, bench, fitted, s, entries[s]) for s in subjects}
    found = _in_stages(steps, run)
    refusals = [Refusal(s, str(found[s.name])) for s in subjects if _failed(found[s.name])]
    parts = [found[s.name] for s in subjects if not _failed(found[s.name])]
    (result,) = _in_stages(
        {study.name: partial(conclusion, bench, fitted, entries, parts, refusals)}, run
    ).values()
    library.cache.trim()
    if _failed(result):
        raise result
    assert isinstance(result, StudyResult)
    return Run(study, entries, result)


def _failed(outcome: object) -> bool:
    return isinstance(outcome, InputError)


def _in_stages(
    steps: Mapping[str, Callable[[], Any]], run: Callable[[Sequence[Batch]], Mapping[str, str]]
) -> dict[str, Any]:
    """Each step's value or its `InputError`. What the steps wait for is computed together."""
    found: dict[str, Any] = {}
    for _ in range(MOST_STAGES):
        waiting = {}
        for name in [name for name in steps if name not in found]:
            try:
                found[name] = steps[name]()
            except Pending as pending:
                waiting[name] = pending.batches
            except InputError as error:
                found[name] = error
        if not waiting:
            return found
        errors = run([batch for batches in waiting.values() for batch in batches])
        for name, batches in waiting.items():
            if problem := next((errors[b.key] for b in batches if b.key in errors), None):
                found[name] = InputError(f"{name}: {problem}")
    lost = "the cache was cleared meanwhile. Run it again."
    return {name: found.get(name, InputError(f"{name}: {lost}")) for name in steps}
