"""The candidates of one recording as far as its features have come, for the Viewer."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...compute.jobs import Job, Jobs
from ...compute.workbench import Workbench
from ...library.records import Entry
from .candidates import Candidate, search
from .learning import lessons_of, teachers_among
from .reading import Searched, Values
from .study import Find, features_of, learning_notes


@dataclass(frozen=True)
class SoFar:
    candidates: list[Candidate]
    trained_on: int  # seizures
    notes: list[str]
    job: Job | None  # None once nothing is left to compute


def search_so_far(jobs: Jobs, study: Find, entry: Entry) -> SoFar:
    """Starts what is missing. Raises `InputError` if the recording cannot be searched."""
    catalog, bench = jobs.library.catalog, Workbench(jobs.library.cache)
    own = Searched.of(entry, study, bench)
    others = [e for e in catalog.entries(entry.subject_id) if e.id != entry.id]
    marked = [e for e in others if e.marks or e.corrections.reviewed]
    everyone = sorted([own, *study.opened(marked, bench)[0]], key=lambda each: each.entry.id)
    teachers = teachers_among(everyone)
    subject = catalog.subject(entry.subject_id)
    # The scheduler serves the latest request first.
    learning = jobs.request_for(subject, features_of(teachers)) if teachers else None
    job = jobs.request_for(subject, features_of([own]))
    lessons = lessons_of(teachers) if teachers and not learning else None
    model: Sequence[Values] = ()
    if lessons and lessons.suffice:
        # Here and not as a job: it takes a moment, and the user waits for it after each decision.
        step = lessons.fitting("both")
        if step.key not in bench.cache:
            bench.cache.put(step.key, step.compute())
        model = bench.cache.get(step.key) or ()
    found, notes, _ = search(own, lessons.keys if lessons else (), model, study.most)
    trained_on = lessons.n_seizures if lessons and model else 0
    return SoFar(found, trained_on, [] if job else learning_notes(lessons) + notes, job or learning)
