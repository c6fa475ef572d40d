"""Takes files, folders and zips into a library. One bad file does not stop the rest."""

import secrets
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from ..errors import InputError, Question
from ..library.catalog import checked_name
from ..library.library import Added, Library
from ..wording import count, listing
from .layouts import bids_corrections, place
from .survey import Survey
from .waiting import Waiting, WaitingList, asking_alike
from .zips import unpack


@dataclass
class Report:
    added: list[Added] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def summary(self) -> str:
        sentences = []
        if new := [added for added in self.added if added.new]:
            subjects = listing(dict.fromkeys(added.subject for added in new), most=3)
            sentences.append(f"Added {count(len(new), 'recording')} to {subjects}.")
        if known := len(self.added) - len(new):
            sentences.append(f"The library had {count(known, 'recording')} already.")
        if self.waiting:
            sentences.append(f"The Library page asks you about {count(len(self.waiting), 'file')}.")
        return " ".join(sentences)

    def remarks(self) -> list[str]:
        """Each repair once, with the files that needed it; then the other notes."""
        names: dict[str, list[str]] = {}
        for added in self.added:
            for message in added.entry.header.messages:
                names.setdefault(message, []).append(added.entry.name)
        return [*(f"{listing(of, most=2)}: {text}" for text, of in names.items()), *self.notes]


class Intake:
    """One batch of files. What it unpacks or was uploaded is deleted on exit, unless it waits."""

    def __init__(
        self,
        library: Library,
        *,
        subject: str = "",
        label: str = "",
        group: str = "",
        answers: Mapping[str, str] | None = None,
        progress: Callable[[int, int], None] = lambda done, total: None,
        stop: threading.Event | None = None,
    ) -> None:
        self.library = library
        self.subject = checked_name(subject, "subject") if subject.strip() else ""
        self.label, self.group, self.answers = label, group, dict(answers or {})
        self.progress, self.stop = progress, stop or threading.Event()
        self.batch = secrets.token_hex(8)
        self.staging = library.incoming / self.batch
        self.report = Report()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        WaitingList(self.library).tidy(self.batch)

    def keep_waiting(self) -> None:
        WaitingList(self.library).change(put=self.report.waiting)

    def take(self, paths: Sequence[Path]) -> None:
        survey = self._survey(paths)
        folders: dict[Path, list[int]] = {}
        for done, (path, folder) in enumerate(survey.recordings.items()):
            self.progress(done, len(survey.recordings))
            if self.stop.is_set():
                return
            placing = place(path, folder)
            item = Waiting(
                self.batch,
                path.absolute(),
                is_labels=False,
                answers={**placing.answers, **self.answers},
                subject=self.subject or placing.subject,
                label=self.label or placing.label,
                group=self.group or placing.group,
            )
            if added := add_recording(self.library, item, self.report):
                folders.setdefault(path.parent.resolve(), []).append(added.entry.id)
        self.progress(len(survey.recordings), len(survey.recordings))
        everything = [added.entry.id for added in self.report.added]
        self.report.waiting += [
            Waiting(
                self.batch,
                path.absolute(),
                is_labels=True,
                answers=self.answers,
                subject=self.subject,
                companions=folders.get(path.parent.resolve(), everything),
            )
            for path in survey.labels
        ]

    def _survey(self, paths: Sequence[Path]) -> Survey:
        survey = Survey()
        for path in paths:
            before = len(survey.recordings) + len(survey.labels) + len(survey.zips)
            try:
                survey.look_at(path)
                if path.is_dir() and before == sum(
                    map(len, (survey.recordings, survey.labels, survey.zips))
                ):
                    raise InputError(
                        f"The folder {path.name} holds no recording and no labels that FractalEEG "
                        "knows. Give the folder with the EEG, or the files themselves."
                    )
            except InputError as error:
                self.report.problems.append(str(error))
        archives = list(survey.zips)
        for number, archive in enumerate(archives):
            folder = self.staging / f".zip{number}" / (archive.stem.strip(". ") or "zip")
            try:
                self.report.problems += unpack(archive, folder, name=archive.name)
                survey.look_at(folder)
            except InputError as error:
                self.report.problems.append(str(error))
        if others := survey.passed_over + survey.zips[len(archives) :]:
            self.report.notes.append(
                f"Passed over {count(len(others), 'file')} that hold neither EEG nor labels: "
                f"{listing((path.name for path in others), most=4)}."
            )
        if not (survey.recordings or survey.labels or self.report.problems):
            self.report.problems.append(
                f"{listing((path.name for path in paths), most=3)} held no recording and no "
                "labels that FractalEEG knows. Export the EEG as EDF."
            )
        return survey


def add_recording(library: Library, item: Waiting, report: Report) -> Added | None:
    """Add one recording, or put into the report why it was refused or what it asks."""
    try:
        added = library.add(
            item.path, item.subject, label=item.label, group=item.group, answers=item.answers
        )
        if added.new and (corrections := bids_corrections(item.path, added.entry)):
            library.catalog.correct(added.entry.id, **corrections)
    except Question as asked:
        asking = replace(item, question=str(asked), key=asked.key, choices=asked.choices)
        report.waiting.append(asking)
    except InputError as error:
        report.problems.append(str(error))
    except OSError as error:
        report.problems.append(
            f"{item.path.name} could not be added ({error.strerror}). Check that it and the "
            "library's disk can be used, and add it again."
        )
    else:
        report.added.append(added)
        return added
    return None


def answer_recordings(library: Library, waiting_id: int, answer: str) -> Report:
    """Give one answer to all recordings of a batch that ask the same as that one."""
    waiting, report = WaitingList(library), Report()
    batch = waiting.batch_of(waiting_id)
    alike = asking_alike(batch, waiting_id)
    for item in alike:
        answered = replace(item, answers={**item.answers, item.key: answer})
        if (
            add_recording(library, answered, report) is None
            and report.problems
            and item == alike[0]
        ):
            raise InputError(report.problems[0])  # most likely the answer's fault: ask again
    ids = [added.entry.id for added in report.added]
    labels = [replace(w, companions=[*w.companions, *ids]) for w in batch if w.is_labels]
    waiting.change(drop=alike, put=[*report.waiting, *labels])
    return report
