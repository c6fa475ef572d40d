"""Background jobs of the dashboard. The catalog remembers them, so that they outlive a restart."""

import itertools
import json
import threading
from dataclasses import dataclass
from functools import partial

from ..errors import InputError
from ..features.method import Method
from ..features.registry import JOB_METHODS
from ..library.records import JobRecord, JobState, Subject
from .plans import Plan, make_plan, select, select_for
from .scheduler import Scheduler, Task
from .usable_bands import in_usable_band, usable_top
from .work import Batch
from .workspace import Workspace


@dataclass(frozen=True)
class Job:
    """A job as it stands now."""

    id: int
    title: str
    state: JobState
    progress: float  # 0 to 1
    error: str = ""


def plan_for(
    library: Workspace, subject_id: int, method: Method, recording_id: int | None = None
) -> Plan:
    """The plan for a subject, or for one of its recordings."""
    entries = library.catalog.entries(subject_id)
    method = in_usable_band(method, [entries], partial(usable_top, library.cache))
    if recording_id is None:
        return make_plan(entries, select(library.cache, entries, method), method)
    entry = library.catalog.entry(recording_id)
    return make_plan([entry], select_for(library.cache, entries, entry, method), method)


@dataclass
class _Passing:
    """A job that only a study can describe, so the catalog does not hold it.

    After a restart it goes on when its page is next opened. Its id is negative.
    """

    id: int
    title: str
    batch: Batch
    task: Task

    def job(self) -> Job:
        task = self.task
        return Job(self.id, self.title, task.state, task.done / task.total, task.error)


class Jobs:
    def __init__(self, library: Workspace, scheduler: Scheduler) -> None:
        self.library = library
        self.scheduler = scheduler
        self._database = library.catalog.database
        self._lock = threading.RLock()
        self._tasks: dict[int, tuple[str, Task]] = {}  # by job id, with the key of its plan
        self._passing: dict[str, _Passing] = {}  # by the key of its batch
        self._passing_ids = itertools.count(-1, -1)

    def request_for(self, subject: Subject | None, batch: Batch) -> Job | None:
        """Like `request`, for any work of a study."""
        if subject and isinstance(batch, Plan) and batch.whole and not self.library.read_only:
            return self.request(batch, subject.id)
        with self._lock:
            known = self._passing.get(batch.key)
            if known and known.task.state == "running":
                return known.job()
            if all(chunk.key in self.library.cache for chunk in batch.chunks):
                self._passing.pop(batch.key, None)
                return None
            if not known or known.task.state == "done":
                title = f"{subject.title}: {batch.title}" if subject else batch.title
                known = _Passing(
                    next(self._passing_ids), title, batch, self.scheduler.submit(batch)
                )
                self._passing[batch.key] = known
            return known.job()

    def _passing_with(self, job_id: int) -> _Passing | None:
        return next((known for known in self._passing.values() if known.id == job_id), None)

    def request(self, plan: Plan, subject_id: int, recording_id: int | None = None) -> Job | None:
        """The job that computes a plan, started if need be. None once the plan is cached.

        A job that was cancelled or has failed stays so until it is resumed.
        """
        if self.library.read_only:
            return self.request_for(self.library.catalog.subject(subject_id), plan)
        what = (subject_id, recording_id, plan.method.name, json.dumps(plan.method.values()))
        with self._lock:
            found = self._records(
                "subject_id = ? AND recording_id IS ? AND method = ? AND settings = ?", *what
            )
            record = found[0] if found else None
            key, task = self._tasks.get(record.id if record else 0, ("", None))
            if record and task and task.state == "running" and key == plan.key:
                return self._job(record)
            if all(chunk.key in self.library.cache for chunk in plan.chunks):
                if record:
                    self.dismiss(record.id)
                return None
            if record and record.state in ("cancelled", "failed") and key in ("", plan.key):
                return self._job(record)
            if record:
                self.dismiss(record.id)
            with self._database.writing() as db:
                record = JobRecord(
                    *db.execute(
                        "INSERT INTO jobs (subject_id, recording_id, method, settings, state) "
                        "VALUES (?, ?, ?, ?, 'running') RETURNING *",
                        what,
                    ).fetchone()
                )
            self._submit(record.id, plan)
            return self._job(record)

    def listed(self) -> list[Job]:
        """The jobs that are running or need attention."""
        with self._lock:
            records = self._records("state != 'done'")
            # Jobs whose subject or recording was removed have lost their record.
            for job_id in self._tasks.keys() - {record.id for record in records}:
                self.scheduler.cancel(self._tasks.pop(job_id)[1])
            self._passing = {k: p for k, p in self._passing.items() if p.task.state != "done"}
            return [*map(self._job, records), *(known.job() for known in self._passing.values())]

    def cancel(self, job_id: int) -> None:
        with self._lock:
            if job_id in self._tasks:
                self.scheduler.cancel(self._tasks[job_id][1])
            if known := self._passing_with(job_id):
                self.scheduler.cancel(known.task)

    def dismiss(self, job_id: int) -> None:
        with self._lock:
            self.cancel(job_id)
            self._tasks.pop(job_id, None)
            if known := self._passing_with(job_id):
                del self._passing[known.batch.key]
                return
            with self._database.writing() as db:
                db.execute("DELETE FROM jobs WHERE id = ?", (job_id,))

    def resume(self, job_id: int) -> None:
        with self._lock:
            if job_id in self._tasks and self._tasks[job_id][1].state == "running":
                return
            if (known := self._passing_with(job_id)) and known.task.state != "running":
                known.task = self.scheduler.submit(known.batch)
            for record in self._records("id = ?", job_id):
                try:
                    method = JOB_METHODS[record.method].from_values(json.loads(record.settings))
                    plan = plan_for(self.library, record.subject_id, method, record.recording_id)
                except InputError as error:
                    self._record_state(job_id, "failed", str(error))
                else:
                    self._record_state(job_id, "running")
                    self._submit(job_id, plan)

    def resume_interrupted(self) -> None:
        """Go on with what was running when the last server stopped."""
        with self._database.writing() as db:
            db.execute("DELETE FROM jobs WHERE state = 'done'")
        for record in self._records("state = 'running'"):
            self.resume(record.id)

    def _submit(self, job_id: int, plan: Plan) -> None:
        task = self.scheduler.submit(plan, partial(self._ended, job_id))
        self._tasks[job_id] = (plan.key, task)

    def _ended(self, job_id: int, task: Task) -> None:
        self._record_state(job_id, task.state, task.error)

    def _record_state(self, job_id: int, state: JobState, error: str = "") -> None:
        with self._database.writing() as db:
            db.execute("UPDATE jobs SET state = ?, error = ? WHERE id = ?", (state, error, job_id))

    def _records(self, condition: str, *values: object) -> list[JobRecord]:
        with self._database.reading() as db:
            rows = db.execute(f"SELECT * FROM jobs WHERE {condition} ORDER BY id", values)
            return [JobRecord(*row) for row in rows]

    def _job(self, record: JobRecord) -> Job:
        catalog = self.library.catalog
        what = catalog.subject(record.subject_id).title
        if record.recording_id is not None:
            what += f", {catalog.entry(record.recording_id).name}"
        method = JOB_METHODS[record.method].from_values(json.loads(record.settings))
        title = f"{what}: {method.job_title}"
        _, task = self._tasks.get(record.id, ("", None))
        progress = task.done / task.total if task else 0.0
        return Job(record.id, title, record.state, progress, record.error)
