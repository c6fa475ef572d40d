"""Adds files with nobody there to look at a preview, as the command line and Python do."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, Question
from ..library.library import Added, Library
from ..wording import count
from .intake import Intake
from .previews import import_labels


@dataclass(frozen=True)
class Outcome:
    added: list[Added]
    done: list[str]  # a line for each file that was taken
    remarks: list[str]
    problems: list[InputError]
    nothing: bool  # no file was of any use


def add_at_once(library: Library, paths: Sequence[Path], **options: Any) -> Outcome:
    """`options` are those of `Intake`."""
    with Intake(library, **options) as intake:
        intake.take(paths)
        intake.say_who_is_who()
        report = intake.report
        previews = import_labels(library, [item for item in report.waiting if item.is_labels])
    done = []
    for entry, subject, new, _ in report.added:
        n_seizures = len(
            library.catalog.entry(entry.id).marked_seizures
        )  # with those just imported
        what = f"added, {count(n_seizures, 'seizure')}" if new else "there already"
        done.append(f"{subject}: {entry.name} ({what})")
    done += report.rosters
    remarks = report.remarks()
    problems = [InputError(problem) for problem in report.problems]
    problems += [Question(w.question, w.key, w.choices) for w in report.waiting if not w.is_labels]
    for shown in previews:
        if shown.error:
            problems.append(shown.error)
            continue
        done.append(f"{shown.file.path.name}: {shown.summary()}")
        remarks += [f"{shown.file.path.name}: {remark}" for remark in shown.remarks()]
    nothing = not (report.added or report.rosters) and all(shown.useless for shown in previews)
    return Outcome(report.added, done, remarks, problems, nothing)
