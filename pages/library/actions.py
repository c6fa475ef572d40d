"""The actions on jobs, subjects, recordings and seizures."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

import dash_mantine_components as dmc
from dash import html

from ...components import widgets
from ...components.links import href
from ...engine.annotations.seizures import hour_earlier
from ...engine.errors import InputError
from ...engine.intake.demo import add_demo
from ...engine.library.history import History
from ...engine.library.mark_edits import change_mark
from ...engine.library.records import Entry
from ...engine.library.who import Edit, checked_text
from ...engine.recordings.given_unit import lacks_unit
from ...engine.recordings.header import Kind
from ...engine.wording import count, elapsed, parse_elapsed
from ...routes.services import services
from ..common.actions import FOCUS, RELOAD, Dialog, Values, action, field, typed_path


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
def edit_cache(target: int, values: Values) -> Dialog:
    cache = services().library.cache
    content = [
        html.P(f"{cache.summary()} Whatever is dropped is computed again when it is needed."),
        field(
            "limit",
            "Limit (GB)",
            f"{(cache.limit or 0) / 1e9:g}",
            description="The oldest features go first. 0 is no limit.",
            **FOCUS,
        ),
        widgets.checkbox(
            "clear", "Clear it now. Recordings and marks are not touched.", checked=False
        ),
    ]
    return Dialog("Feature cache", content, "Save", "save-cache")


@action
def save_cache(target: int, values: Values) -> str:
    cache = services().library.cache
    if "clear" in values:
        cache.clear()
    cache.set_limit(values["limit"].strip() or "0")
    return RELOAD


@action
def demo_compare(target: int, values: Values) -> str:
    return href("/compare", {"subject": add_demo(services().library), "preset": "paper"})


@action
def edit_subject(subject_id: int, values: Values) -> Dialog:
    subject = services().library.catalog.subject(subject_id)
    fields = [
        field(
            "name", "Name", subject.name, description="It shows in addresses: use a code.", **FOCUS
        ),
        field("group", "Group", subject.group, description="Optional, such as an outcome."),
    ]
    return Dialog("Rename subject", fields, "Save", "save-subject", subject_id)


@action
def save_subject(subject_id: int, values: Values) -> str:
    library, group = services().library, checked_text(values["group"], "group")
    with History(library).watching():
        library.catalog.edit_subject(subject_id, name=values["name"], group=group)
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
    label = field("label", "Label", entry.label, description="Optional: a state for all of it.")
    reviewed = widgets.checkbox(
        "reviewed",
        "Reviewed: every seizure in it is marked, even if there is none",
        checked=entry.corrections.reviewed,
    )
    fields = [field("name", "Name", entry.name, **FOCUS), subject, label, reviewed]
    return Dialog("Rename or move recording", fields, "Save", "save-recording", recording_id)


@action
def save_recording(recording_id: int, values: Values) -> str:
    history = History(services().library)
    history.apply(
        [Edit(recording_id, **{key: values[key] for key in ("name", "subject", "label")})]
    )
    services().library.catalog.correct(recording_id, reviewed="reviewed" in values)
    return href("/", {"subject": history.everyone()[recording_id].subject})


@action
def undo_edit(step_id: int, values: Values) -> str:
    history = History(services().library)
    shown = [id_ for id_, who in history.everyone().items() if who.subject == values.get("subject")]
    history.take("undo", step_id)
    # The subject that was shown may be gone, so the page follows its recordings.
    return href("/", {"subject": history.everyone()[shown[0]].subject}) if shown else RELOAD


@action
def edit_channels(recording_id: int, values: Values) -> Dialog:
    entry = services().library.catalog.entry(recording_id)
    channels = entry.header.channels
    kinds = {kind: kind.upper() if len(kind) == 3 else kind for kind in get_args(Kind)}
    rows = [
        [
            c.label,
            f"{c.sfreq:g} Hz",
            c.unit or "–",
            widgets.choice(f"kind-{n}", c.label, kinds, c.kind),
        ]
        for n, c in enumerate(channels)
    ]
    content: list[Any] = [
        html.P("Only EEG channels are analysed. The file is not changed.", className="muted"),
        widgets.plain_table(["Channel", "Rate", "Unit", "Kind"], rows, name="channels"),
    ]
    unit = dict(entry.file.answers).get("unit", "")
    if unit or any(map(lacks_unit, channels)):
        units = {"": "unknown", "uV": "µV", "mV": "mV", "V": "V", "nV": "nV"}
        chooser = widgets.choice("unit", "Unit", units, unit)
        content.append(html.Label(["Channels without a known unit are in ", chooser]))
    if rate := dict(entry.file.answers).get("rate"):
        content.append(field("rate", "Rate (Hz), if the file states none", rate))
    everywhere = "Do the same in this subject's other recordings with these channels"
    content.append(widgets.checkbox("everywhere", everywhere, checked=True))
    return Dialog(f"Channels of {entry.name}", content, "Save", "save-channels", recording_id)


@action
def save_channels(recording_id: int, values: Values) -> str:
    library = services().library
    entry = library.catalog.entry(recording_id)
    labels = [channel.label for channel in entry.header.channels]
    kinds = {n: values[f"kind-{n}"] for n in range(len(labels))}
    if not set(kinds.values()) <= set(get_args(Kind)):
        raise InputError("A channel's kind is not one of those on offer. Choose again.")
    before = dict(entry.file.answers)
    typed = {key: values[key].strip() for key in ("unit", "rate") if key in values}
    new_answers = {key: value for key, value in typed.items() if value != before.get(key, "")}
    changed = {n: kind for n, kind in kinds.items() if kind != entry.header.channels[n].kind}
    for other in library.catalog.entries(entry.subject_id) if "everywhere" in values else [entry]:
        if [channel.label for channel in other.header.channels] != labels:
            continue
        given = dict(other.file.answers)
        answers = {
            k: v for k, v in (given | new_answers).items() if v and (k != "rate" or k in given)
        }
        if answers != given:
            library.reread(other, answers)
        merged = dict(other.corrections.kinds) | changed
        library.catalog.correct(other.id, kinds=tuple(sorted(merged.items())))
    return RELOAD


@action
def ask_relink(recording_id: int, values: Values) -> Dialog:
    entry = services().library.catalog.entry(recording_id)
    where = field(
        "path",
        "Its new place",
        description="The file, or a folder to search. Other missing files are looked for too.",
        **FOCUS,
    )
    was = html.P(f"It was at {entry.file.path}.", className="muted")
    return Dialog(f"Relink {entry.name}", [was, where], "Relink", "relink", recording_id)


@action
def relink(recording_id: int, values: Values) -> str:
    library, place = services().library, typed_path(values["path"])
    missing = [entry for entry in library.catalog.all_entries() if not entry.file.path.exists()]
    library.relink(missing, place)
    if not (entry := library.catalog.entry(recording_id)).file.path.exists():
        raise InputError(
            f"No file at {place} has the content of {entry.name}. Give another place, or add the "
            "file as a new recording if it was changed."
        )
    return RELOAD


def _removal(what: str, entries: Sequence[Entry], action: str, target: int) -> Dialog:
    uploaded = sum(services().library.owns(entry.file.path) for entry in entries)
    marks = sum(mark.source != "recording" for entry in entries for mark in entry.marks)
    lost = [count(uploaded, "uploaded file")] if uploaded else []
    lost += [f"{count(marks, 'mark')} that you added"] if marks else []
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
    fields = [advice, field("onset", "Onset", **FOCUS), field("end", "End")]
    return Dialog("Add a seizure", fields, "Add", "save-seizure", recording_id)


@action
def save_seizure(recording_id: int, values: Values) -> str:
    onset, end = parse_elapsed(values["onset"]), parse_elapsed(values["end"])
    services().library.catalog.add_seizure(recording_id, onset, end)
    return RELOAD


@action
def ask_seizure_end(mark_id: int, values: Values) -> Dialog:
    entry, mark = services().library.catalog.mark(mark_id)
    span = entry.header.span_s
    text = f"It starts at {elapsed(mark.onset)}, and {entry.name} ends at {elapsed(span)}. "
    offered = ""
    if entry.is_outlasted_by(mark):
        earlier = hour_earlier(mark.onset, mark.duration, span)
        offered = elapsed(earlier or math.floor(span * 10) / 10)
        text += f"Its end was given as {elapsed(mark.end)}. "
        text += "An hour earlier would fit." if earlier else "It may end with the recording."
    fields = [html.P(text, className="muted"), field("end", "End", offered, **FOCUS)]
    return Dialog("Settle the seizure's end", fields, "Save", "save-seizure-end", mark_id)


@action
def save_seizure_end(mark_id: int, values: Values) -> str:
    catalog = services().library.catalog
    entry, mark = catalog.mark(mark_id)
    length = parse_elapsed(values["end"]) - mark.onset
    change_mark(catalog, entry, mark, replace(mark, duration=length, source="user"))
    return RELOAD


@action
def ask_remove_seizure(mark_id: int, values: Values) -> Dialog:
    text = html.P("Studies will no longer count it. The recording's file is not changed.")
    return Dialog("Remove this seizure?", [text], "Remove", "remove-mark", mark_id, dangerous=True)


@action
def remove_mark(mark_id: int, values: Values) -> str:
    services().library.catalog.remove_mark(mark_id)
    return RELOAD
