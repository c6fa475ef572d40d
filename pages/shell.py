"""The frame around the pages: navigation, the dialog, and what happens on an error."""

import importlib
import logging
import pkgutil
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import (
    ALL,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    html,
    no_update,
    set_props,
)
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from ..components import widgets
from ..components.graphs import FONT
from ..components.widgets import aria
from ..engine.errors import InputError
from ..engine.studies.registry import STUDIES
from ..engine.version import VERSION
from ..routes.login import LOGOUT
from ..routes.services import services
from . import help as manual
from . import navigation, scaling, studies, tour, viewer
from .common.actions import ACTIONS, Dialog
from .common.page import Address, Page, Poll, Shell
from .common.study_view import VIEWS
from .library import actions as library_actions
from .library import intake_actions
from .library import page as library


def _study_pages() -> list[Page]:
    """Every file of `pages/studies`, in the order of the list of studies."""
    names = [module.name for module in pkgutil.iter_modules(studies.__path__)]
    modules = [importlib.import_module(f"{studies.__name__}.{name}") for name in names]
    order = list(STUDIES.values())
    pages: list[Page] = [module.PAGE for module in modules]
    return sorted(pages, key=lambda page: order.index(VIEWS[page.path].kinds[0]))


PAGES = {
    page.path: page
    for page in (library.PAGE, viewer.PAGE, scaling.PAGE, *_study_pages(), manual.PAGE)
}

QUICK_PAGES = ("/", "/viewer", manual.PATH)  # which never wait behind another's work
PATIENCE_S = 1.5  # after which a page says that it is working
LATE, TICKET, POLL = "late-page", "late-ticket", Poll("late-poll")

ACTION_MODULES = (library_actions, intake_actions)  # importing them fills ACTIONS

# Chromium would fetch a file again whenever the address changes, as on each page of EEG.
_ICON = quote((Path(__file__).parents[1] / "assets/icons/logo.svg").read_text("utf-8"))
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" href="data:image/svg+xml,ICON">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>""".replace("ICON", _ICON)

log = logging.getLogger(__name__)


def layout(*, guarded: bool) -> Any:
    brand = html.A([html.Img(src="/assets/icons/logo.svg", alt=""), "FractalEEG"], href="/")
    scheme = dmc.ColorSchemeToggle(
        lightIcon=widgets.icon("sun"),
        darkIcon=widgets.icon("moon"),
        color="gray",
        className="scheme",
    )
    leave = html.Form(widgets.submit("Log out", "quiet"), action=LOGOUT, method="post")
    masthead = [
        brand,
        html.Nav(id=Shell.NAVIGATION, **aria(label="Pages")),
        scheme,
        leave if guarded else None,
    ]
    return dmc.MantineProvider(
        [
            html.Button("Skip to the page", className="button skip"),
            html.Header(masthead, className="masthead"),
            html.Main(id=Shell.PAGE, tabIndex=-1),
            html.Footer(f"FractalEEG {VERSION} is research software, not a medical device."),
            html.Div(id=Shell.NOTICE),
            dmc.Modal(id=Shell.DIALOG, opened=False, closeButtonProps=aria(label="Close")),
            dcc.Store(id=Shell.ADDRESS),
            dcc.Store(id=Shell.CHOICE, storage_type="session"),
            dcc.Store(id=Shell.ACTION),
            dcc.Store(id=Shell.REPLY),
        ],
        theme={"fontFamily": FONT, "primaryColor": "indigo", "primaryShade": 8, "defaultRadius": 6},
        defaultColorScheme="auto",
    )


def sentence(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    log.error("Unexpected error", exc_info=error)
    return (
        f"FractalEEG met an error of its own ({type(error).__name__}). Your library is unharmed. "
        "Reload the page, and if it comes back please report it with the server's log."
    )


def report_error(error: Exception) -> None:
    """Whatever a callback raises becomes a sentence."""
    close = widgets.link_button("Reload", "", style="quiet")
    set_props(Shell.NOTICE, {"children": widgets.problem(sentence(error), close)})


def _drawn(address: Address) -> Component:
    try:
        if address.path not in PAGES:
            raise InputError(f"There is no page {address.path}. Choose one above.")
        return PAGES[address.path].layout(address)
    except Exception as error:
        home = widgets.link_button("Go to the Library", "/")
        return html.Div(widgets.problem(sentence(error), home), className="content")


def _waiting(address: Address, ticket: str) -> Component:
    title = PAGES[address.path].title if address.path in PAGES else ""
    card = widgets.empty(title, "Working on it. You can leave this page.", dmc.Loader(size="sm"))
    shown = html.Div(html.Div(card, className="content", role="status"), id=LATE)
    return html.Div([shown, dcc.Store(id=TICKET, data=ticket), POLL.timer(every_ms=100)])


@callback(
    Output(LATE, "children"),
    Output(TICKET, "data"),
    POLL.arm,
    POLL.ticks,
    State(Shell.ADDRESS, "data"),
    State(TICKET, "data"),
    prevent_initial_call=True,
)
def show_late_page(ticks: int, stored: dict[str, str], ticket: str) -> tuple[Any, str, int]:
    ticket, done = services().errands.ask(ticket, partial(_drawn, Address.parse(stored)), 0.3)
    return (done.result(), ticket, 0) if done else (no_update, ticket, ticks + 1)


@callback(
    Output(Shell.PAGE, "children"),
    Output(Shell.NAVIGATION, "children"),
    Output(Shell.NOTICE, "children"),
    Output(Shell.CHOICE, "data"),
    Input(Shell.ADDRESS, "data"),
    State(Shell.CHOICE, "data"),
    running=[(Output(Shell.PAGE, "className"), "loading", "")],
)
def show_page(
    stored: dict[str, Any], chosen: dict[str, Any] | None
) -> tuple[Component, list[Component], None, dict[str, Any]]:
    address = Address.parse(stored)
    if address.path in QUICK_PAGES:
        content = _drawn(address)
    else:
        ticket, done = services().errands.ask(None, partial(_drawn, address), PATIENCE_S)
        content = done.result() if done else _waiting(address, ticket)
    choice = navigation.Choice()
    with suppress(InputError):  # which the page explains
        choice = navigation.Choice.restored(chosen)
        choice = choice.after(address)
    # A new key for each visit, so that nothing of the last view's state lingers.
    page = html.Div([content, tour.guide(address)], key=str(stored["visit"]))
    return page, navigation.bar(PAGES, address, choice), None, choice.stored()


@callback(
    Output({navigation.MENU: ALL}, "children"),
    Input(navigation.MENU, "n_clicks"),
    State({navigation.MENU: ALL}, "id"),
    State(Shell.CHOICE, "data"),
    prevent_initial_call=True,
)
def show_readiness(clicks: int, ids: list[dict[str, str]], chosen: dict[str, Any]) -> list[str]:
    """Only once the menu is opened, since it reads every recording's marks."""
    if not clicks:
        raise PreventUpdate
    choice = navigation.Choice.restored(chosen)
    return [navigation.readiness(PAGES[each[navigation.MENU]], choice) for each in ids]


@callback(Output(Shell.REPLY, "data"), Input(Shell.ACTION, "data"), prevent_initial_call=True)
def run_action(request: dict[str, Any]) -> dict[str, Any]:
    try:
        outcome = ACTIONS[request["action"]](int(request["target"]), request["values"])
    except Exception as error:
        if not request["inDialog"]:
            report_error(error)
        else:
            set_props(Shell.DIALOG_PROBLEM, {"children": widgets.problem(sentence(error))})
        return {"serial": request["serial"]}
    if isinstance(outcome, Dialog):
        body = outcome.form(key=str(request["serial"]))
        set_props(Shell.DIALOG, {"opened": True, "title": outcome.title, "children": body})
        return {"serial": request["serial"]}
    set_props(Shell.DIALOG, {"opened": False})
    return {"serial": request["serial"], "go": outcome}


clientside_callback(
    "() => fe.address.current()", Output(Shell.ADDRESS, "data"), Input(Shell.ADDRESS, "id")
)
clientside_callback(
    "reply => fe.address.onReply(reply)", Input(Shell.REPLY, "data"), prevent_initial_call=True
)
clientside_callback(
    "(values, ids) => fe.address.onSelect(values, ids)",
    Input({"param": ALL, "was": ALL, "clears": ALL}, "value"),
    State({"param": ALL, "was": ALL, "clears": ALL}, "id"),
)
clientside_callback(
    "() => fe.address.onGraphClick(dash_clientside.callback_context)",
    Input({"graph": ALL}, "clickData"),
    State({"graph": ALL}, "figure"),
)
clientside_callback(
    "() => fe.address.onGraphDrag(dash_clientside.callback_context)",
    Input({"graph": ALL}, "relayoutData"),
    State({"graph": ALL}, "figure"),
)
