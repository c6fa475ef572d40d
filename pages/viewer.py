"""The Viewer page. `assets/viewer.js` pages through the traces; here is all that surrounds them."""

import secrets
from dataclasses import asdict
from typing import Any

from dash import Input, Output, State, callback, clientside_callback, dcc, html, no_update
from dash.development.base_component import Component

from ..components import widgets
from ..components.graphs import graph
from ..components.trend import trend_figure
from ..components.widgets import aria, data
from ..engine.errors import InputError
from ..engine.features.eigenwavelet import EigenWavelet
from ..engine.features.table import flagged_note
from ..engine.library.jobs import plan_for
from ..engine.library.plans import load_table
from ..engine.library.records import Entry
from ..engine.recordings.labels import side
from ..engine.settings import as_text
from ..engine.wording import count, duration, elapsed
from ..routes.services import services
from .choosing import CARRIED, chosen_entry, nothing_yet, pickers
from .page import Address, Page, Poll

VIEW, TREND, STATUS, REQUEST = "viewer-view", "trend-plot", "trend-status", "trend-request"
POLL = Poll("trend-poll")

WINDOWS_S = (2.0, 5.0, 10.0, 30.0, 60.0, 120.0)
LISTED_MARKS = 500


def _trend_window(entry: Entry) -> float:
    """The paper's window, unless the recording is too short to show a trend with it."""
    seconds = entry.header.duration_s
    return 120.0 if seconds >= 600 else 30.0 if seconds >= 300 else 5.0


def layout(address: Address) -> Component:
    entry = chosen_entry(address)
    if entry is None:
        return nothing_yet("Viewer", "What does the EEG look like?")
    settings = {"window": _trend_window(entry)} | address.among(EigenWavelet.declared())
    method = EigenWavelet.from_values(settings)
    token = secrets.token_hex(4)  # tells this view's canvas from the last one's
    view = {
        "token": token,
        "recording": entry.id,
        "t": address.t,
        "span": entry.header.span_s,
        "channels": [
            {
                "label": c.label,
                "side": side(c.label),
                "calibrated": c.kind == "eeg" and c.in_microvolts,
            }
            for c in entry.header.channels
        ],
        "marks": [asdict(mark) for mark in entry.marks],
        "gaps": entry.header.gaps,
    }
    canvas = html.Canvas(
        id="traces", role="img", **data(view=token), **aria(label=f"Traces of {entry.name}")
    )
    stage = html.Div([canvas, html.Div(id="traces-problem", role="alert")], className="stage")
    return html.Div(
        [
            _toolbar(entry, method),
            html.Div([stage, _trend(entry, method), _side(entry)], className="viewer-body"),
            dcc.Store(id=VIEW, data=view),
            dcc.Store(id=REQUEST, data={"recording": entry.id, "settings": method.values()}),
            POLL.timer(),
        ],
        className="viewer",
    )


def _key(command: str, symbol: str, title: str) -> Component:
    return html.Button(
        widgets.icon(symbol),
        className="button square",
        title=title,
        **aria(label=title),
        **data(command=command),
    )


def _toolbar(entry: Entry, method: EigenWavelet) -> Component:
    paging = [
        _key("first", "first", "First page (Home)"),
        _key("back", "page-back", "Previous page (← or PageUp)"),
        _key("nudgeBack", "back", "One second back (Shift+←)"),
        html.Output(id="viewer-time"),
        _key("nudge", "forward", "One second on (Shift+→)"),
        _key("forward", "page-forward", "Next page (→ or PageDown)"),
        _key("last", "last", "Last page (End)"),
    ]
    gain = [
        _key("smaller", "minus", "Smaller traces (↓)"),
        html.Output(id="viewer-gain"),
        _key("larger", "plus", "Larger traces (↑)"),
    ]
    filtering = html.Button(
        id="viewer-filter",
        className="button",
        title="Display filter on or off (F). Features never use it.",
        **data(command="filter"),
    )
    scaling = widgets.link_button(
        "Scaling here",
        f"/scaling?recording={entry.id}&window={as_text(method.window)}",
        style="primary",
        **data(carries=CARRIED),
    )
    groups = [html.Div(group, className="joined") for group in (paging, gain)]
    return html.Div(
        [html.Div(pickers(entry), className="row"), *groups, filtering, scaling],
        className="toolbar",
    )


def _trend(entry: Entry, method: EigenWavelet) -> Component:
    options = [
        {"value": as_text(seconds), "label": f"{seconds:g} s windows"}
        for seconds in sorted({*WINDOWS_S, method.window})
    ]
    window = widgets.address_select("window", "Window", as_text(method.window), options, w=130)
    plot = html.Div(graph("trend", trend_figure(entry, None, ()), toolbar=False), id=TREND)
    position = html.Div(html.Div(id="trend-page"), id="trend-overlay", title="Click to go there")
    return html.Div(
        [
            html.Div([html.H2("H trend"), window, html.Div(id=STATUS)], className="trend-heading"),
            html.Div([plot, position], className="trend-frame"),
        ],
        className="trend",
    )


def _side(entry: Entry) -> Component:
    # Seizures are listed however many other marks there are.
    marks = [m for n, m in enumerate(entry.marks) if n < LISTED_MARKS or m.seizure]
    items = [
        html.Button(
            [
                html.Span(mark.text or "(no text)"),
                html.Small(
                    elapsed(mark.onset) + f", {duration(mark.duration)}" * (mark.duration > 0)
                ),
            ],
            className="mark seizure" if mark.seizure else "mark",
            **data(goto=mark.onset),
        )
        for mark in marks
    ]
    more = len(entry.marks) - len(marks)
    remark = f"{more:,} more show on the traces." if more else "" if marks else "None yet."
    add = widgets.action_button("Add a seizure", "new-seizure", entry.id, symbol="plus")
    messages = entry.header.messages
    return html.Aside(
        [
            html.Div([html.H2("Annotations"), add], className="card-heading"),
            *items,
            html.P(remark, className="muted"),
            html.H2(f"{count(len(messages), 'note')} on this file") if messages else None,
            widgets.notes(messages),
        ]
    )


@callback(
    Output(TREND, "children"),
    Output(STATUS, "children"),
    POLL.arm,
    POLL.ticks,
    State(REQUEST, "data"),
)
def show_trend(ticks: int, request: dict[str, Any]) -> tuple[Any, Any, int]:
    library, method = services().library, EigenWavelet.from_values(request["settings"])
    try:
        entry = library.catalog.entry(request["recording"])
        plan = plan_for(library, entry.subject_id, method, entry.id)
    except InputError as error:
        return no_update, html.Span(str(error), className="caution"), 0
    job = services().jobs.request(plan, entry.subject_id, entry.id)
    table, whole = load_table(library.cache, plan)
    figure = graph("trend", trend_figure(entry, table, method.estimates[:2]), toolbar=False)
    if not whole:
        return figure, widgets.job_rows([job] if job else []), ticks + 1
    facts = " ".join(
        [
            f"{count(len(plan.selection.labels), 'channel')}.",
            *flagged_note(table.flags),
            *plan.notes,
        ]
    )
    return figure, html.Span(facts, title=facts, className="muted one-line"), 0


# Without an output, Dash would not call it when the page is drawn.
clientside_callback("view => fe.viewer.open(view)", Output("traces", "title"), Input(VIEW, "data"))

PAGE = Page("/viewer", "Viewer", layout, carries=CARRIED)
