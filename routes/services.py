"""What one running server keeps: its library, its jobs and its uploads."""

import threading
from contextlib import suppress

from flask import current_app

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


def services() -> Services:
    """Those of the server that is answering this request."""
    found: Services = current_app.extensions[KEY]
    return found
