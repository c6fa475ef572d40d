"""The Viewer page: its frame and controls. The scripts in `assets/viewer*.js` do the rest."""

import secrets
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, clientside_callback, dcc, html
from dash.development.base_component import Component

from ..components import viewer as controls
from ..components import widgets
from ..components.links import declared_in_view, href
from ..components.widgets import aria, data
from ..engine.annotations.artefacts import ARTEFACT, KEEP
from ..engine.compute.freshness import check_files
from ..engine.errors import InputError
from ..engine.explore.scaling.readings import READERS
from ..engine.features.methods.eigenwavelet import EigenWavelet
from ..engine.features.registry import FEATURES, METHODS
from ..engine.features.signal_settings import AUTO, MARKED, NONE
from ..engine.library.records import DECISION_TEXTS, Entry
from ..engine.library.timeline import make_timeline
from ..engine.recordings.montages import MONTAGES, parse_derivations
from ..engine.settings import RECOMMENDED, as_text
from ..engine.wording import count
from ..routes.services import services
from .common.actions import FOCUS, Dialog, Values, action, field
from .common.page import Address, Page
from .common.presets import TITLES
from .common.recordings import (
    CARRIED,
    DISPLAY,
    beside_picker,
    chosen_entry,
    entry_beside,
    in_preset,
    nothing_yet,
    pickers,
)

VIEW = "viewer-view"
WINDOWS_S = (1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0)


def _usual_window(entry: Entry) -> float:
    """The published window, unless the recording is too short to show a trend with it."""
    seconds = entry.header.duration_s
    return 120.0 if seconds >= 1200 else 30.0 if seconds >= 300 else 5.0


def _facts(entry: Entry, t: float) -> dict[str, Any]:
    catalog, clock = services().library.catalog, entry.header.start_clock
    tracks = make_timeline(catalog.entries(entry.subject_id)).tracks
    order = [None, *(other.id for track in tracks for other, _ in track), None]
    at = order.index(entry.id)
    return {
        "id": entry.id,
        "simulated": entry.simulated,
        "t": t,
        "span": entry.header.span_s,
        "gaps": entry.header.gaps,
        "clock": clock
        and 3600 * clock.hour + 60 * clock.minute + clock.second + clock.microsecond / 1e6,
        "previous": order[at - 1],
        "next": order[at + 1],
    }


def layout(address: Address) -> Component:
    entry = chosen_entry(address)
    if entry is None:
        return nothing_yet("Viewer", "What does the EEG look like?")
    catalog = services().library.catalog
    given = in_preset(address).among(["window", "epoch", "preset", "clean"])
    recommended = given.get("preset") == RECOMMENDED
    grid = EigenWavelet.from_values(
        given if recommended else {"window": _usual_window(entry)} | given
    )
    sfreq = next((c.sfreq for c in entry.header.channels if c.kind == "eeg"), 1.0)
    window = round(grid.epoch / sfreq, 3) if grid.epoch else grid.window
    shown = [(entry, address.t)]
    shown += filter(None, [entry_beside(address)])
    with suppress(InputError):  # the pane says why, in the place of the traces
        check_files(services().library.cache, [each for each, _ in shown])
    token = secrets.token_hex(4)  # tells this view's canvas from the last one's
    view = {
        "token": token,
        "recordings": [_facts(*each) for each in shown],
        "window": window,
        "preset": grid.preset,
        "trend": "h_univariate" if recommended else "h_eigen",
        "clean": grid.clean if recommended else "",
        "texts": {"artefact": ARTEFACT, "keep": KEEP, **DECISION_TEXTS},
        "display": DISPLAY,
        "carried": sorted(
            {name for kind in METHODS.values() for name in declared_in_view(kind, {})}
        ),
        "methods": {f: name for name in READERS for f in METHODS[name].features},
        "keys": {key: name for name, c in controls.COMMANDS.items() for key in c.keys},
    }
    montages = MONTAGES | {name: name for name in catalog.montages()}
    panes = [_pane(n, each, token, len(shown) > 1) for n, (each, _) in enumerate(shown)]
    below = _overview_controls(window, recommended=recommended)
    body = [html.Div(panes, className="panes"), below, _side(entry)]
    return html.Div(
        [
            _toolbars(entry, montages, two=len(shown) > 1),
            html.Div(body, className="viewer-body"),
            controls.help_sheet(),
            dcc.Store(id=VIEW, data=view),
        ],
        className="viewer",
    )


def _toolbars(entry: Entry, montages: dict[str, str], *, two: bool) -> Component:
    subject, recording, simulated = pickers(entry)
    steps = controls.joined(*map(controls.button, ("previousRecording", "nextRecording")))
    scaling = controls.button("scaling", "Scaling here", "primary push")
    edit = widgets.action_button("Your own montages", "edit-montage", symbol="edit")
    tools = html.Div(
        [
            html.Button(text, title=controls.tooltip("tool"), **data(tool=text.lower()))
            for text in ("Measure", "Mark")
        ],
        className="tabs push",
    )
    more = [controls.button("beside"), *([controls.button("lock")] if two else [])]
    more += [controls.button("overview"), controls.button("help")]
    rows = [
        [subject, recording, steps, simulated, *controls.navigation(), scaling],
        [*controls.display_settings(montages, edit), tools, controls.joined(*more)],
    ]
    return html.Div([html.Div(row, className="toolbar") for row in rows], className="toolbars")


def _pane(number: int, entry: Entry, token: str, titled: bool) -> Component:
    title = beside_picker(entry) if number else html.Strong(entry.name)
    canvas = html.Canvas(
        id="traces-beside" if number else "traces",
        className="traces",
        role="img",
        **data(view=token),
        **aria(label=f"Traces of {entry.name}"),
    )
    stage = [canvas, html.Canvas(className="pointer"), html.Div(className="scroller")]
    return html.Section(
        [
            html.Header([title, widgets.simulated_badge(entry.simulated)]) if titled else None,
            html.P(className="pane-notice caution", role="status"),
            html.Div([*stage, html.Div(className="pane-problem", role="alert")], className="stage"),
            html.Canvas(
                className="overview", role="img", **aria(label=f"Overview of {entry.name}")
            ),
        ],
        className="pane",
    )


def _overview_controls(window: float, *, recommended: bool) -> Component:
    cleanings = {AUTO: "Cleaned", MARKED: "Without marked artefacts", NONE: "No cleaning"}
    if not recommended:
        cleanings = {"": "Shaded, not cleaned"} | cleanings
    windows = {as_text(s): f"{s:g} s windows" for s in sorted({*WINDOWS_S, window})}
    return html.Div(
        [
            controls.select("preset", "Settings of the trend", TITLES),
            controls.select("trend", "Feature of the trend", FEATURES),
            controls.select("map", "Form of the trend", {0: "Line", 1: "Map"}),
            controls.select("window", "Window", windows),
            controls.select("clean", "Cleaning", cleanings),
            html.Div(id="trend-status", className="muted"),
        ],
        className="overview-controls",
    )


def _side(entry: Entry) -> Component:
    def panel(name: str, *content: Any) -> Component:
        return html.Div(content, className="panel", **data(panel=name))

    names = ("Marks", "Find", "Channels", "Export")
    tabs = [html.Button(name, **data(tab=name.lower())) for name in names]
    messages = entry.header.messages
    repairs = html.Details(
        [html.Summary(f"{count(len(messages), 'note')} on this file"), widgets.notes(messages)],
        className="repairs",
    )
    per_screen = {0: "As many as fit", **{n: f"{n} at a time" for n in (8, 16, 32, 64, 128, 256)}}
    marking = [controls.button(name, style="quiet") for name in ("markPage", "remove", "undo")]
    return html.Aside(
        [
            html.Div(tabs, className="tabs"),
            html.P(id="viewer-message", role="alert"),
            panel(
                "marks",
                html.Div(id="mark-types"),
                html.Div(id="mark-editor"),
                html.Div([html.Span(id="mark-filter"), *marking], className="panel-tools"),
                html.Div(id="mark-search"),
                html.Div(id="mark-list", className="list"),
                html.Div(id="mark-reviewed"),
            ),
            panel(
                "channels",
                controls.select("rows", "Channels on screen", per_screen, "scrollDown", "scrollUp"),
                html.Div(id="findings"),
                html.Div(id="channel-list", className="list"),
            ),
            panel("find", *_finding(entry)),
            panel("export", html.Div(id="export-panel", className="list")),
            controls.mask_key(),
            repairs if messages else None,
        ]
    )


def _finding(entry: Entry) -> list[Component]:
    steps = controls.joined(*map(controls.button, ("previousCandidate", "nextCandidate")))
    decisions = [controls.button("accept", "Accept"), controls.button("reject", "Reject")]
    subject = services().library.catalog.subject(entry.subject_id).name
    links = [
        dcc.Link("All recordings, and how well it does", href=href("/find", {"subject": subject}))
    ]
    return [
        html.P(
            "Stretches that may be seizures, best first. Nothing is marked until you accept it, "
            "and a seizure may be missing from the list.",
            className="muted",
        ),
        html.Div([steps, *decisions], className="row decisions"),
        html.P(id="candidate-status", role="status"),
        html.Div(id="candidate-list", className="list"),
        html.P(links, className="muted"),
    ]


@action
def edit_montage(target: int, values: Values) -> Dialog:
    own = services().library.catalog.montages()
    name = values.get("montage", "") if values.get("montage") in own else ""
    lines = dmc.Textarea(
        name="derivations",
        label="Derivations, one a line",
        description="Such as Fp1-F7, C3-AVG, or a channel's label. Empty it to delete the montage.",
        value="\n".join(own.get(name, ())),
        autosize=True,
        minRows=8,
        maxRows=18,
    )
    fields = [
        field("name", "Name", name, description="A new name makes a new one.", **FOCUS),
        lines,
    ]
    return Dialog("Your own montage", fields, "Save", "save-montage")


@action
def save_montage(target: int, values: Values) -> dict[str, str | None]:
    catalog, name = services().library.catalog, values["name"].strip()
    if name.casefold() in {text.casefold() for item in MONTAGES.items() for text in item}:
        raise InputError(f"{name} is the name of a built-in montage. Choose another.")
    deleting = name in catalog.montages() and not values["derivations"].strip()
    catalog.save_montage(name, [] if deleting else parse_derivations(values["derivations"]))
    return {"montage": None if deleting else name}


# Without an output, Dash would not call it when the page is drawn.
clientside_callback("view => fe.viewer.open(view)", Output("traces", "title"), Input(VIEW, "data"))

PAGE = Page("/viewer", "Viewer", layout, carries=CARRIED)
