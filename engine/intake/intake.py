"""Takes files, folders and zips into a library. One bad file does not stop the rest."""

import secrets
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from ..annotations.readers import looks_like_labels, looks_like_roster, read_roster
from ..errors import InputError, Question
from ..library.catalog import checked_name
from ..library.history import History
from ..library.library import Added, Library
from ..library.who import Edit, checked_text
from ..wording import count, listing
from . import bids
from .layouts import Namesakes, data_set_of, place
from .rosters import apply_roster
from .survey import Survey
from .waiting import Waiting, WaitingList, asking_alike
from .zips import unpack


@dataclass
class Report:
    added: list[Added] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    rosters: list[str] = field(default_factory=list)  # what each sheet of who is who has done

    def summary(self) -> str:
        sentences = []
        if new := [added for added in self.added if added.new]:
            subjects = listing(dict.fromkeys(added.subject for added in new), most=3)
            sentences.append(f"Added {count(len(new), 'recording')} to {subjects}.")
        if known := len(self.added) - len(new):
            sentences.append(f"The library had {count(known, 'recording')} already.")
        return " ".join([*sentences, *self.rosters])

    def remarks(self) -> list[str]:
        """Each repair once, with the files that needed it; then the other notes."""
        names: dict[str, list[str]] = {}
        for added in self.added:
            for message in added.entry.header.messages:
                names.setdefault(message, []).append(added.entry.name)
        repairs = [f"{listing(of, most=2)}: {text}" for text, of in names.items()]
        return [*repairs, *dict.fromkeys(self.notes)]


def _namesake_notes(added: Sequence[Added], known: Collection[str]) -> list[str]:
    """A subject that was there already, among new ones, may be a namesake or a copy."""
    grown = dict.fromkeys(each.subject for each in added if each.new)
    old = [name for name in grown if name in known]
    if not 0 < len(old) < len(grown):
        return []
    return [
        f"The library had {listing(old, most=4)} already, and the new recordings joined the "
        "earlier ones. If those are copies or another person's, move them under Who is who."
    ]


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
        library.check_writable()
        self.library = library
        self.subject = checked_name(subject, "subject") if subject.strip() else ""
        self.label, self.group = checked_text(label, "label"), checked_text(group, "group")
        self.answers = dict(answers or {})
        self.progress, self.stop = progress, stop or threading.Event()
        self.batch = secrets.token_hex(8)
        self.staging = library.incoming / self.batch
        self.report = Report()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        WaitingList(self.library).tidy(self.batch)

    def keep_waiting(self) -> None:
        """Rosters wait only for the recordings that they came with."""
        if all(item.is_labels for item in self.report.waiting):
            self.say_who_is_who()
        WaitingList(self.library).change(put=self.report.waiting)

    def say_who_is_who(self) -> None:
        """Apply the rosters, and then the subject, group and label that were given outright."""
        report = self.report
        spent = apply_rosters(self.library, report.waiting, report)
        report.waiting = [item for item in report.waiting if item not in spent]
        given = self.subject or None, self.group or None, self.label or None
        if any(given):
            History(self.library).apply([Edit(added.entry.id, *given) for added in report.added])
            _follow_moves(self.library, report)

    def take(self, paths: Sequence[Path]) -> None:
        survey = self._survey(paths)
        ids: dict[Path, int] = {}
        known = {subject.name for subject in self.library.catalog.subjects()}
        in_bids = any(map(bids.subject_of, survey.recordings))
        namesakes = Namesakes(self.library, self.library.catalog.all_entries() if in_bids else ())
        for done, (path, folder) in enumerate(survey.naming_folders().items()):
            self.progress(done, len(survey.recordings))
            if self.stop.is_set():
                return
            placing = place(path, folder)
            subject = self.subject or namesakes.name_for(placing.subject, path)
            if not self.subject and subject != placing.subject:
                self.report.notes.append(
                    f"Another data set has a {placing.subject} too, so this one is {subject}."
                )
            item = Waiting(
                self.batch,
                path,
                is_labels=False,
                answers={**placing.answers, **self.answers},
                subject=subject,
                named=bool(self.subject),
                label=self.label or placing.label,
                group=self.group or placing.group,
            )
            if added := add_recording(self.library, item, self.report):
                ids[path] = added.entry.id
        self.progress(len(survey.recordings), len(survey.recordings))
        self.report.notes += _namesake_notes(self.report.added, known)
        for path in survey.labels:
            scope, near = survey.scope_of(path)
            self.report.waiting.append(
                Waiting(
                    self.batch,
                    path,
                    is_labels=True,
                    answers=self.answers,
                    subject=self.subject or (scope.name if scope and not near else ""),
                    scope=self.library.catalog.stored_path(scope) if scope else "",
                    companions=[ids[other] for other in near if other in ids],
                    refused=[other.name for other in near if other not in ids],
                )
            )

    def _survey(self, paths: Sequence[Path]) -> Survey:
        survey = Survey(
            None if self.library.allowed is None else self.library.admits, self.progress
        )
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
        if survey.forbidden:
            self.report.problems.append(
                f"Left out, since they lead outside the folders that this server allows: "
                f"{listing((path.name for path in survey.forbidden), most=4)}. Upload them instead."
            )
        if signals := [path.name for path in survey.other_signals]:
            self.report.notes.append(
                f"Passed over {count(len(signals), 'file')} of EMG, ECG or other signals that are "
                f"not EEG: {listing(signals, most=4)}."
            )
        told = self.report.notes if survey.recordings else self.report.problems
        told += survey.foreign.values()
        if others := survey.passed_over + survey.zips[len(archives) :]:
            self.report.notes.append(
                f"Passed over {count(len(others), 'file')} with neither EEG nor labels: "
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
            item.path,
            item.subject,
            label=item.label,
            group=item.group,
            answers=item.answers,
            named=item.named,
        )
        if added.new and bids.subject_of(item.path):
            corrections = bids.corrections(item.path, added.entry.header)
            library.catalog.correct(added.entry.id, data_set=data_set_of(item.path), **corrections)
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
        if added.replaced:
            report.notes.append(
                f"{added.entry.name} of {added.subject} has other content than before. Marks "
                "that you made or imported were kept: check that they still belong to it."
            )
        return added
    return None


def apply_rosters(library: Library, files: Sequence[Waiting], report: Report) -> list[Waiting]:
    """Apply those of the files that say who is who. Returns those that hold nothing else."""
    rosters = [f for f in files if f.is_labels and looks_like_roster(f.path, f.answers)]
    read = []
    for file in rosters:
        try:
            read.append((file, *read_roster(file.path, file.answers)))
        except InputError as error:
            report.problems.append(str(error))
    # Sheets that make subjects go before those that only speak of them.
    read.sort(key=lambda each: not any(row.recording and row.subject for row in each[1]))
    for file, rows, messages in read:
        if file.path.name == "participants.tsv" and (own := _bids_subjects(library, file)):
            # It speaks of its own data set, whatever the subjects of others are called.
            rows = [replace(row, subject=own[row.subject]) for row in rows if row.subject in own]
        applied = apply_roster(library, rows, file.companions)
        said = [applied.sentence, *messages, *applied.notes]
        if applied.n_used:
            report.rosters.append(f"{file.path.name}: {said[0]}")
            report.notes += [f"{file.path.name}: {note}" for note in said[1:]]
        else:
            why = " ".join(said[1:]) or "Fill in a group or a label below the header."
            # One that only lay among the recordings is no reason to call their import a failure.
            told = report.notes if report.added else report.problems
            told.append(f"{file.path.name} changed nothing. {why}")
    _follow_moves(library, report)
    return [f for f in rosters if not looks_like_labels(f.path, f.path.name, f.answers)]


def _bids_subjects(library: Library, file: Waiting) -> dict[str, str]:
    """The library's name for each subject that came with the file."""
    everyone, paths = History(library).everyone(), library.catalog.paths()
    labels = {id_: bids.subject_of(Path(paths[id_])) for id_ in file.companions if id_ in paths}
    return {label: everyone[id_].subject for id_, label in labels.items() if label}


def _follow_moves(library: Library, report: Report) -> None:
    if report.rosters:
        now = History(library).everyone()
        report.added = [a._replace(subject=now[a.entry.id].subject) for a in report.added]


def apply_waiting_rosters(library: Library, batch: str, report: Report) -> None:
    """Once none of the recordings that came with them has a question left."""
    waiting = WaitingList(library)
    files = waiting.listed(batch)
    if all(file.is_labels for file in files):
        waiting.change(drop=apply_rosters(library, files, report))


def answer_recordings(library: Library, waiting_id: int, answer: str, *, all_alike: bool) -> Report:
    """Answer a recording's question, and with `all_alike` those of its batch that ask the same."""
    waiting, report = WaitingList(library), Report()
    batch = waiting.batch_of(waiting_id)
    alike = [item for item in asking_alike(batch, waiting_id) if all_alike or item.id == waiting_id]
    labels = [item for item in batch if item.is_labels]
    for item in alike:
        answered = replace(item, answers={**item.answers, item.key: answer})
        if added := add_recording(library, answered, report):
            labels = [_joined(library, other, item.path, added.entry.id) for other in labels]
        elif report.problems and item == alike[0]:
            raise InputError(report.problems[0])  # most likely the answer's fault: ask again
    waiting.change(drop=alike, put=[*report.waiting, *labels])
    if batch:
        apply_waiting_rosters(library, batch[0].batch, report)
    return report


def _joined(library: Library, labels: Waiting, path: Path, recording_id: int) -> Waiting:
    """The labels, now that a recording which they may have waited for is in."""
    if path.name not in labels.refused or not path.is_relative_to(library.root / labels.scope):
        return labels
    refused = list(labels.refused)
    refused.remove(path.name)
    return replace(labels, companions=[*labels.companions, recording_id], refused=refused)
