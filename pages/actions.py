"""What buttons and dialogs do. An action takes the id of its target and the form's values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from ..components import widgets
from ..components.links import href
from ..engine.library.demo import add_demo
from ..engine.library.records import Entry
from ..engine.wording import count, elapsed, parse_elapsed
from ..routes.services import services
from .page import Shell

Values = Mapping[str, str]
RELOAD = ""


@dataclass(frozen=True)
class Dialog:
    title: str
    content: Sequence[Any]
    button: str
    action: str
    target: int
    dangerous: bool = False

    def form(self, key: str) -> Component:
        buttons = [
            widgets.action_button("Cancel", "close"),
            widgets.submit(self.button, "danger" if self.dangerous else "primary"),
        ]
        return html.Form(
            [*self.content, html.Div(id=Shell.DIALOG_PROBLEM), html.Div(buttons, className="row")],
            className="dialog",
            key=key,
            **widgets.data(action=self.action, target=self.target),
        )


# An action opens a dialog, or gives the address to go to (`RELOAD` for this one), or neither.
Action = Callable[[int, Values], Dialog | str | None]
ACTIONS: dict[str, Action] = {"close": lambda target, values: None}


def action(function: Action) -> Action:
    ACTIONS[function.__name__.replace("_", "-")] = function
    return function


def _field(name: str, label: str, value: str = "", **more: Any) -> Any:
    return dmc.TextInput(name=name, label=label, value=value, **more)


FOCUS: dict[str, Any] = {"attributes": {"input": {"data-autofocus": "true"}}}


@action
def cancel_job(job_id: int, values: Values) -> None:
    services().jobs.cancel(job_id)


@action
def resume_job(job_id: int, values: Values) -> None:
    services().jobs.resume(job_id)


@action
def dismiss_job(job_id: int, values: Values) -> None:
    services().jobs.dismiss(job_id)


@action
def demo(target: int, values: Values) -> str:
    return href("/compare", {"subject": add_demo(services().library)})


@action
def edit_subject(subject_id: int, values: Values) -> Dialog:
    subject = services().library.catalog.subject(subject_id)
    fields = [
        _field(
            "name", "Name", subject.name, description="It shows in addresses: use a code.", **FOCUS
        ),
        _field("group", "Group", subject.group, description="Optional, such as an outcome."),
    ]
    return Dialog("Rename subject", fields, "Save", "save-subject", subject_id)


@action
def save_subject(subject_id: int, values: Values) -> str:
    services().library.catalog.edit_subject(subject_id, name=values["name"], group=values["group"])
    return href("/", {"subject": values["name"].strip()})


@action
def edit_recording(recording_id: int, values: Values) -> Dialog:
    catalog = services().library.catalog
    entry = catalog.entry(recording_id)
    subject = dmc.Autocomplete(
        name="subject",
        label="Subject",
        description="Another name moves it there. A new name makes a new subject.",
        value=catalog.subject(entry.subject_id).name,
        data=[subject.name for subject in catalog.subjects()],
    )
    label = _field("label", "Label", entry.label, description="Optional: a state for all of it.")
    fields = [_field("name", "Name", entry.name, **FOCUS), subject, label]
    return Dialog("Rename or move recording", fields, "Save", "save-recording", recording_id)


@action
def save_recording(recording_id: int, values: Values) -> str:
    services().library.catalog.edit_recording(
        recording_id, name=values["name"], subject=values["subject"], label=values["label"]
    )
    return href("/", {"subject": values["subject"].strip()})


def _removal(what: str, entries: Sequence[Entry], action: str, target: int) -> Dialog:
    uploaded = sum(services().library.owns(entry.file.path) for entry in entries)
    marks = sum(mark.source != "recording" for entry in entries for mark in entry.marks)
    lost = [count(uploaded, "uploaded file")] * bool(uploaded)
    lost += [f"{count(marks, 'mark')} that you added"] * bool(marks)
    text = f"This deletes the library's {' and '.join(lost)}, for good. " if lost else ""
    text += "Your original files are not touched."
    return Dialog(f"Remove {what}?", [html.P(text)], "Remove", action, target, dangerous=True)


@action
def ask_remove_subject(subject_id: int, values: Values) -> Dialog:
    catalog = services().library.catalog
    entries = catalog.entries(subject_id)
    what = f"{catalog.subject(subject_id).name} and its {count(len(entries), 'recording')}"
    return _removal(what, entries, "remove-subject", subject_id)


@action
def remove_subject(subject_id: int, values: Values) -> str:
    library = services().library
    library.remove(library.catalog.entries(subject_id))
    return "/"


@action
def ask_remove_recording(recording_id: int, values: Values) -> Dialog:
    entry = services().library.catalog.entry(recording_id)
    return _removal(entry.name, [entry], "remove-recording", recording_id)


@action
def remove_recording(recording_id: int, values: Values) -> str:
    library = services().library
    entry = library.catalog.entry(recording_id)
    library.remove([entry])
    return RELOAD if library.catalog.entries(entry.subject_id) else "/"


@action
def new_seizure(recording_id: int, values: Values) -> Dialog:
    entry = services().library.catalog.entry(recording_id)
    advice = html.P(
        f"Times count from the start of {entry.name}, which ends at {elapsed(entry.header.span_s)}."
        " Give seconds (754) or h:mm:ss (0:12:34).",
        className="muted",
    )
    fields = [advice, _field("onset", "Onset", **FOCUS), _field("end", "End")]
    return Dialog("Add a seizure", fields, "Add", "save-seizure", recording_id)


@action
def save_seizure(recording_id: int, values: Values) -> str:
    onset, end = parse_elapsed(values["onset"]), parse_elapsed(values["end"])
    services().library.catalog.add_seizure(recording_id, onset, end)
    return RELOAD


@action
def ask_remove_seizure(mark_id: int, values: Values) -> Dialog:
    text = html.P("Studies will no longer count it. The recording's file is not changed.")
    return Dialog("Remove this seizure?", [text], "Remove", "remove-mark", mark_id, dangerous=True)


@action
def remove_mark(mark_id: int, values: Values) -> str:
    services().library.catalog.remove_mark(mark_id)
    return RELOAD
