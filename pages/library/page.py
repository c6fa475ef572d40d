"""The Library page: subjects, their recordings and seizures, uploads and jobs."""

import math
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Output, State, callback, dcc, html, set_props
from dash.development.base_component import Component

from ...components import widgets
from ...components.intake import activity_row, preview_card, question_card
from ...components.links import href, viewer_href
from ...components.timeline import LEAD_S, timeline_strip
from ...components.widgets import action_button, aria, data, link_button
from ...engine.intake.demo import DEMOS
from ...engine.intake.previews import preview
from ...engine.intake.waiting import Waiting, WaitingList
from ...engine.library.disks import read_only_advice
from ...engine.library.records import Entry, Mark, Subject
from ...engine.library.timeline import make_timeline
from ...engine.wording import count, duration, elapsed, listing
from ...routes.services import services
from ..common.actions import RELOAD, Values, action
from ..common.page import Address, Page, Poll, Shell
from . import rereading, who

JOBS = "library-jobs"
ENDED = "library-ended"
POLL = Poll("library-poll")

ROWS = 50  # recordings on one page of the table


def layout(address: Address) -> Component:
    # Asked first, so that an import which ends while the page is drawn draws it again.
    ended = _ended()
    importing = any(activity.report is None for activity in services().activities.listed())
    catalog = services().library.catalog
    subjects = catalog.subjects()
    in_table = address.get("view") == "table"
    content = [
        widgets.heading(
            "Library",
            "What has been recorded, and where are the seizures?",
            *(_views(in_table) if subjects else []),
        ),
        _condition(),
        _drop_zone(subjects),
        html.Div(_jobs(), id=JOBS),
        dcc.Store(id=ENDED, data=ended),
        rereading.offer(),
        *_waiting(),
        POLL.timer(every_ms=1000),
    ]
    if not subjects:
        content.append(
            widgets.empty(
                "Start with a recording",
                "Drop an EDF file or a folder above, and click its name to read it. With none at "
                "hand, the demo shows eight simulated patients, from their EEG to a comparison.",
                action_button("Add the demo subjects", "demo", style="primary"),
                link_button("Read the tutorial", "/help"),
            )
        )
        return html.Div(content, className="content")
    content.append(who.name_reading(offer=not importing))
    if in_table:
        content.append(who.table(simulated=any(subject.simulated for subject in subjects)))
    else:
        chosen = catalog.subject(address.subjects[0]) if address.subjects else subjects[0]
        columns = [
            _subject_list(subjects, chosen),
            _subject(address, chosen, catalog.entries(chosen.id)),
        ]
        content.append(html.Div(columns, className="library"))
    return html.Div(content, className="content")


def _condition() -> Component | None:
    library = services().library
    if library.read_only:
        return widgets.problem(f"You can look, but not change. {read_only_advice(library.root)}")
    notice = library.catalog.database.backups.notice
    return widgets.problem(notice, action_button("Dismiss", "dismiss-notice")) if notice else None


@action
def dismiss_notice(target: int, values: Values) -> str:
    services().library.catalog.database.backups.dismiss_notice()
    return RELOAD


def _views(in_table: bool) -> list[Component | None]:
    views = {"subjects": "By subject", "table": "Who is who"}
    hrefs = {"subjects": "/", "table": who.TABLE}
    return [
        None if in_table else who.undo_button(),
        action_button("Feature cache", "edit-cache", style="quiet"),
        widgets.tabs(views, "table" if in_table else "subjects", hrefs),
    ]


def _drop_zone(subjects: Sequence[Subject]) -> Component:
    local = services().library.allowed is None
    where = "Files stay on this computer." if local else "Files go to this server's library."
    text = [
        html.Strong("Drop recordings, sheets, folders or zips anywhere on this page"),
        html.P(f"Sheets give seizures, groups or labels. {where}", className="muted"),
    ]
    subject = dmc.Autocomplete(
        id="upload-subject",
        placeholder="Subject (optional)",
        data=[subject.name for subject in subjects],
        w=200,
        size="xs",
        **aria(label="Subject of the uploaded files"),
    )
    buttons = [
        html.Button("Choose files", className="button primary", **data(choose="files")),
        action_button("Use a folder in place", "ask-folder"),
        action_button("Public data sets", "ask-download"),
    ]
    return html.Div(
        [widgets.icon("upload"), html.Div(text), html.Div([subject, *buttons], className="row")],
        className="drop-zone",
    )


def _jobs() -> Component | None:
    rows = [activity_row(activity) for activity in services().activities.listed()]
    rows += widgets.job_rows(services().jobs.listed(), dismissable=True)
    return widgets.card("Jobs", "", *rows) if rows else None


def _ended() -> int:
    return max((a.ended for a in services().activities.listed()), default=0)


@callback(
    Output(JOBS, "children"), POLL.arm, POLL.ticks, State(ENDED, "data"), prevent_initial_call=True
)
def show_jobs(ticks: int, ended: int) -> tuple[Component | None, int]:
    if _ended() > ended:  # an import has changed the library
        # A sheet of who is who may have dissolved the subject that is shown.
        latest = max(services().activities.listed(), key=lambda activity: activity.ended)
        go = who.TABLE if latest.report and latest.report.rosters else RELOAD
        set_props(Shell.REPLY, {"data": {"go": go, "ended": latest.ended}})
    return _jobs(), ticks + 1


def _waiting() -> list[Component]:
    library = services().library
    batches: dict[str, list[Waiting]] = {}
    for item in WaitingList(library).listed():
        batches.setdefault(item.batch, []).append(item)
    cards = []
    for batch in batches.values():
        # Labels wait until the recordings that they came with are in.
        if asking := [item for item in batch if not item.is_labels]:
            cards.append(question_card(asking, [w.path.name for w in batch if w.is_labels]))
        else:
            cards.append(preview_card(preview(library, batch)))
    return cards


def _facts(subject: Subject) -> str:
    facts = [count(subject.n_recordings, "recording"), duration(subject.duration_s)]
    return " · ".join([*facts, count(subject.n_seizures, "seizure")])


def _subject_list(subjects: Sequence[Subject], chosen: Subject) -> Component:
    links = [
        html.A(
            [html.Strong(subject.title), html.Span(_facts(subject), className="muted")],
            href=href("/", {"subject": subject.name}),
            **aria(current="true" if subject == chosen else "false"),
        )
        for subject in subjects
    ]
    demo = action_button("Add the demo subjects", "demo", style="quiet")
    return html.Nav(
        [
            html.H2(count(len(subjects), "subject")),
            html.Div(links),
            None if {s.name for s in DEMOS["contrast"]} <= {s.name for s in subjects} else demo,
        ],
        className="card subjects",
        **aria(label="Subjects"),
    )


def _subject(address: Address, subject: Subject, entries: Sequence[Entry]) -> Component:
    timeline = make_timeline(entries)
    controls = [
        link_button("Edit as a table", href("/", {"view": "table", "subject": subject.name})),
        link_button("Compare states", href("/compare", {"subject": subject.name})),
        action_button("Rename subject", "edit-subject", subject.id, symbol="edit"),
        action_button("Remove subject", "ask-remove-subject", subject.id, symbol="remove"),
    ]
    head = ["Recording", "Start", "Length", "Channels", "Quality", "Seizures", ""]
    pages = {str(n): f"{n + 1}–{min(n + ROWS, len(entries))}" for n in range(0, len(entries), ROWS)}
    first = address.get("from") if address.get("from") in pages else "0"
    hrefs = {key: address.href(subject=subject.name, **{"from": key}) for key in pages}
    rows = map(_recording, entries[int(first) :][:ROWS])
    return widgets.card(
        subject.title,
        _facts(subject) + (f" · group {subject.group}" if subject.group else ""),
        timeline_strip(timeline),
        widgets.notes(timeline.notes),
        widgets.tabs(pages, first, hrefs) if len(pages) > 1 else None,
        widgets.savable(
            widgets.plain_table(head, rows, name="recordings"),
            "CSV",
            "Parquet",
            source=f"subjects/{subject.id}/recordings",
            name="simulated recordings" if subject.simulated else "recordings",
        ),
        controls=controls,
    )


def _recording(entry: Entry) -> list[Any]:
    header = entry.header
    name: list[Any] = [html.A(entry.name, href=viewer_href(entry.id))]
    name += [widgets.badge(entry.label)] if entry.label else []
    if not entry.file.path.exists():
        relink = action_button("Relink", "ask-relink", entry.id)
        name.append(widgets.problem(f"Not found at {entry.file.path}.", relink))
    if header.messages:
        summary = html.Summary(f"{count(len(header.messages), 'note')} on this file")
        name.append(html.Details([summary, widgets.notes(header.messages)]))
    eeg = [channel for channel in header.channels if channel.kind == "eeg"]
    rates = listing((f"{rate:g}" for rate in sorted({c.sfreq for c in eeg})), most=2)
    channels = f"{len(eeg)} EEG at {rates} Hz" if eeg else "no EEG"
    if others := len(header.channels) - len(eeg):
        channels += f", {others} other"
    seizures = [_seizure(entry, mark) for mark in entry.marked_seizures]
    if not seizures:
        none = "none, reviewed" if entry.corrections.reviewed else "none marked"
        seizures.append(html.Span(none, className="" if entry.corrections.reviewed else "muted"))
    seizures.append(action_button("Add a seizure", "new-seizure", entry.id, symbol="plus"))
    buttons = [
        action_button("Rename or move recording", "edit-recording", entry.id, symbol="edit"),
        action_button("Remove recording", "ask-remove-recording", entry.id, symbol="remove"),
    ]
    start = f"{header.start:%Y-%m-%d %H:%M}" if header.start else None
    return [
        name,
        start or html.Span("unknown", className="muted"),
        duration(header.duration_s),
        action_button(channels, "edit-channels", entry.id, style="link"),
        html.Div(**data(quality=entry.id)),  # which assets/library_quality.js fills in
        html.Div(seizures, className="row"),
        html.Div(buttons, className="row end"),
    ]


def _seizure(entry: Entry, mark: Mark) -> Component:
    unsettled = entry.is_outlasted_by(mark)
    length = duration(mark.duration) if mark.duration else "no end"
    link = html.A(
        f"{elapsed(mark.onset)}, {'ends after the recording' if unsettled else length}",
        href=viewer_href(entry.id, max(0, math.floor(mark.onset) - LEAD_S)),
        title=mark.text,
    )
    settle = action_button("Settle its end", "ask-seizure-end", mark.id, style="link")
    remove = action_button("Remove seizure", "ask-remove-seizure", mark.id, symbol="close")
    return html.Span(
        [link, settle if unsettled or not mark.duration else None, remove], className="seizure-chip"
    )


PAGE = Page("/", "Library", layout)
