"""What one running server keeps: its library, its jobs and its uploads."""

import threading

from flask import current_app

from ..engine.intake.activities import Activities
from ..engine.intake.uploads import Uploads
from ..engine.library.jobs import Jobs
from ..engine.library.library import Library
from ..engine.library.scheduler import Scheduler
from ..engine.library.workers import default_workers, processes
from ..engine.studies.background import BackgroundStudies

KEY = "fractaleeg"


class Services:
    def __init__(self, library: Library, workers: int | None = None) -> None:
        self.library = library
        self.uploads = Uploads(library)
        self.activities = Activities()
        self.jobs = Jobs(library, Scheduler(library.cache, processes, workers or default_workers()))
        self.studies = BackgroundStudies(self.jobs)
        self._resuming = threading.Thread(target=self.jobs.resume_interrupted, daemon=True)
        self._resuming.start()

    def close(self) -> None:
        self.activities.close()
        self._resuming.join()
        self.jobs.scheduler.close()
        self.library.close()


def services() -> Services:
    """Those of the server that is answering this request."""
    found: Services = current_app.extensions[KEY]
    return found
