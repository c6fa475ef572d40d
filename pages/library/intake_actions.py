"""The actions that bring files in: folders, downloads, answers and labels."""

from dataclasses import replace

import dash_mantine_components as dmc
from dash import html

from ...components.links import href
from ...engine.annotations.readers import looks_like_roster
from ...engine.annotations.sheets import roster
from ...engine.errors import InputError, Question
from ...engine.intake.download import offer
from ...engine.intake.intake import Report, answer_recordings, apply_waiting_rosters
from ...engine.intake.physionet import DATASETS
from ...engine.intake.previews import import_labels, preview
from ...engine.intake.waiting import Waiting, WaitingList, asking_alike
from ...routes.services import services
from ..common.actions import (
    FOCUS,
    RELOAD,
    Dialog,
    Values,
    action,
    field,
    folders_on_offer,
    typed_path,
)
from .who import TABLE


@action
def ask_folder(target: int, values: Values) -> Dialog:
    advice = html.P(
        "The files stay where they are, and are never changed or deleted. Subjects and labels of "
        "CHB-MIT, Siena, Sleep-EDF, BIDS and Bonn are found by themselves; elsewhere each folder "
        "is a subject.",
        className="muted",
    )
    fields = [
        field("path", "Full path of a folder or a file", description=folders_on_offer(), **FOCUS),
        field("subject", "Subject", description="Optional: puts everything into one subject."),
    ]
    return Dialog("Use a folder in place", [advice, *fields], "Add", "add-folder")


@action
def add_folder(target: int, values: Values) -> str:
    services().activities.add(services().library, typed_path(values["path"]), values["subject"])
    return RELOAD


@action
def end_activity(activity_id: int, values: Values) -> None:
    services().activities.end(activity_id)


@action
def ask_download(target: int, values: Values) -> Dialog:
    options = [{"value": key, "label": dataset.title} for key, dataset in DATASETS.items()]
    examples = ", ".join(dataset.example for dataset in DATASETS.values())
    content = [
        html.P(
            "The next step asks PhysioNet for sizes. Nothing of yours is sent.", className="muted"
        ),
        dmc.Select(
            name="collection", label="Data set", data=options, value="chbmit", allowDeselect=False
        ),
        field("subjects", "Subjects", description=f"Such as {examples}. Leave empty for all."),
    ]
    return Dialog("Download a public data set", content, "Show size and licence", "offer-download")


@action
def offer_download(target: int, values: Values) -> Dialog:
    offered = offer(values["collection"], values["subjects"].replace(",", " ").split())
    number = services().activities.remember(offered)
    return Dialog(
        offered.dataset.title, [html.P(offered.sentence())], "Download", "download", number
    )


@action
def download(offer_number: int, values: Values) -> str:
    services().activities.download(services().library, offer_number)
    return RELOAD


@action
def answer(waiting_id: int, values: Values) -> str:
    library, given = services().library, values["answer"].strip()
    waiting = WaitingList(library)
    batch = waiting.batch_of(waiting_id)
    item = next((item for item in batch if item.id == waiting_id), None)
    if not given:
        raise InputError("The answer is empty. Choose or type one.")
    if item and not item.is_labels:
        report = answer_recordings(library, waiting_id, given, all_alike="all" in values)
        _tell(item, report)
        return href("/", {"subject": report.added[0].subject}) if report.added else RELOAD
    if item and isinstance(asked := preview(library, [item])[0].error, Question):
        answered = replace(item, answers={**item.answers, asked.key: given})
        if asked.key == roster.QUESTION and looks_like_roster(item.path, answered.answers):
            waiting.change(put=[answered])
            return _apply_rosters(item)
        error = preview(library, [answered])[0].error
        if error and not isinstance(error, Question):
            raise error
        waiting.change(put=[answered])
    return RELOAD


@action
def skip_question(waiting_id: int, values: Values) -> str:
    waiting = WaitingList(services().library)
    skipped = asking_alike(waiting.batch_of(waiting_id), waiting_id)
    waiting.change(drop=skipped)
    return _apply_rosters(skipped[0]) if skipped else RELOAD


def _apply_rosters(item: Waiting) -> str:
    report = Report()
    apply_waiting_rosters(services().library, item.batch, report)
    _tell(item, report)
    return TABLE if report.rosters else RELOAD


def _tell(item: Waiting, report: Report) -> None:
    if report.problems or report.rosters:
        services().activities.tell(f"Adding {item.path.name}", report)


@action
def import_waiting_labels(waiting_id: int, values: Values) -> str:
    library = services().library
    waiting = WaitingList(library)
    previews = import_labels(library, [w for w in waiting.batch_of(waiting_id) if w.is_labels])
    # A file that was refused or still asks something stays until the user deals with it.
    waiting.change(drop=[shown.file for shown in previews if not shown.error])
    return RELOAD


@action
def discard_labels(waiting_id: int, values: Values) -> str:
    waiting = WaitingList(services().library)
    waiting.change(drop=waiting.batch_of(waiting_id))
    return RELOAD
