"""Imports and downloads that run while the user goes on working."""

import itertools
import logging
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError
from ..library.library import Library
from .download import Offer, fetch
from .intake import Intake, Report
from .physionet import DATASETS

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Activity:
    id: int
    title: str
    share: float = 0.0
    report: Report | None = None  # once it has ended
    ended: int = 0  # counts up with each activity that ends
    stop: threading.Event = field(default_factory=threading.Event)

    def progress(self, done: int, total: int) -> None:
        self.share = done / total if total else 0.0


class Activities:
    def __init__(self) -> None:
        self._ids = itertools.count(1)
        self._listed: dict[int, Activity] = {}
        self._offers: dict[int, Offer] = {}

    def listed(self) -> list[Activity]:
        return list(self._listed.values())

    def end(self, activity_id: int) -> None:
        """Stop a running one, or dismiss one that has ended."""
        if activity := self._listed.get(activity_id):
            activity.stop.set()
            if activity.report:
                self._listed.pop(activity_id, None)

    def close(self) -> None:
        for activity in self.listed():
            activity.stop.set()

    def add(self, library: Library, path: Path, subject: str) -> None:
        self._start(f"Adding {path.name}", lambda a: _take(library, [path], a, Report(), subject))

    def tell(self, title: str, report: Report) -> None:
        """Show the report of something that has ended already."""
        number = next(self._ids)
        self._listed[number] = Activity(number, title, report=report)

    def remember(self, offer: Offer) -> int:
        """Keep an offer until the user accepts it, so that what was shown is what is fetched."""
        number = next(self._ids)
        self._offers[number] = offer
        return number

    def download(self, library: Library, offer_number: int) -> None:
        if (offer := self._offers.get(offer_number)) is None:
            raise InputError("The server has restarted since. Choose the data set again.")

        def work(activity: Activity) -> Report:
            report = Report()
            try:
                fetch(
                    offer,
                    download_folder(library, offer),
                    progress=activity.progress,
                    stop=activity.stop,
                )
            except InputError as error:
                report.problems.append(str(error))
            paths = downloaded(library, offer)
            return _take(library, paths, activity, report) if paths else report

        self._start(f"Downloading {offer.dataset.title}", work)

    def _start(self, title: str, work: Callable[[Activity], Report]) -> None:
        if any(a.title == title and a.report is None for a in self.listed()):
            raise InputError(f"{title} is under way already. Wait for it, or cancel it.")
        activity = Activity(next(self._ids), title)
        self._listed[activity.id] = activity

        def run() -> None:
            try:
                report = work(activity)
            except InputError as error:
                report = Report(problems=[str(error)])
            except Exception as error:
                log.exception("%s failed", title)
                report = Report(problems=[f"{title} failed ({type(error).__name__}). Try again."])
            if activity.stop.is_set():
                report.notes.append("Cancelled. Starting it again goes on where it stopped.")
            activity.report, activity.ended = report, next(self._ids)

        threading.Thread(target=run, daemon=True).start()


def download_folder(library: Library, offer: Offer) -> Path:
    return library.downloads / next(
        key for key, known in DATASETS.items() if known == offer.dataset
    )


def downloaded(library: Library, offer: Offer) -> list[Path]:
    """The offer's files that have arrived whole."""
    paths = (download_folder(library, offer) / file.path for file in offer.files)
    return [path for path in paths if path.is_file()]


def _take(
    library: Library, paths: Sequence[Path], activity: Activity, report: Report, subject: str = ""
) -> Report:
    with Intake(library, subject=subject, progress=activity.progress, stop=activity.stop) as intake:
        intake.report = report
        intake.take(paths)
        intake.keep_waiting()
    return report
