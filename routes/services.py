"""What one running server keeps: its library, its jobs and its uploads."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from typing import Any

from flask import current_app, request

from ..engine.compute.jobs import Jobs
from ..engine.compute.scheduler import Scheduler
from ..engine.compute.workers import Local, Workers, default_workers
from ..engine.compute.workspace import Workspace
from ..engine.errors import InputError
from ..engine.intake.activities import Activities
from ..engine.intake.uploads import Uploads
from ..engine.studies.background import BackgroundStudies
from .errands import Errands

KEY = "fractaleeg"
TICKET, PATIENCE_S = "X-Ticket", 0.3
IDLE_S = 60.0  # by then a study has read what its jobs computed


class Services:
    def __init__(self, library: Workspace, workers: Workers | int | None = None) -> None:
        if workers is None or isinstance(workers, int):
            workers = Local(workers or default_workers())
        self.library = library
        self.uploads = Uploads(library)
        self.activities = Activities()
        self.jobs = Jobs(library, Scheduler(library.cache, workers))
        self.studies = BackgroundStudies(self.jobs)
        self.errands = Errands()
        self._closing = threading.Event()
        self._keeper = threading.Thread(target=self._keep_house, daemon=True)
        self._keeper.start()

    def _keep_house(self) -> None:
        with suppress(InputError):  # a library that cannot be written to still opens
            self.jobs.resume_interrupted()
        while not self._closing.wait(IDLE_S):
            self.library.catalog.database.backups.catch_up()
            if self.jobs.scheduler.idle_s >= IDLE_S:
                with suppress(InputError):  # the next job will report a cache that cannot be used
                    self.library.cache.trim()

    def close(self) -> None:
        self.activities.close()
        self._closing.set()
        self._keeper.join()
        self.jobs.scheduler.close()
        self.library.close()


def errand(view: Callable[..., Any]) -> Callable[..., Any]:
    """For a route that may take long. It answers 202 until it is done, and the page asks again."""

    @wraps(view)
    def patient(**arguments: Any) -> Any:
        if TICKET not in request.headers:
            return view(**arguments)
        ticket, done = services().errands.ask(
            request.headers[TICKET], partial(view, **arguments), PATIENCE_S
        )
        return done.result() if done else ("", 202, {TICKET: ticket})

    return patient


def services() -> Services:
    """Those of the server that is answering this request."""
    found: Services = current_app.extensions[KEY]
    return found
