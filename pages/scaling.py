"""The Scaling page: the log-log fits behind one window's exponents."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from ..components import scaling as figures
from ..components import widgets
from ..components.graphs import graph
from ..engine.errors import InputError, SettingError
from ..engine.library.records import Entry
from ..engine.studies.scaling import ScalingSettings, WindowScaling, window_scaling
from ..engine.wording import elapsed
from ..routes.services import services
from .choosing import CARRIED, chosen_entry, nothing_yet, pickers
from .page import Address, Page

QUESTION = "Is this window scale-free, and with which exponents?"
GROUPS = "g1, g2 and so on mark groups, which the test splits readily."


def layout(address: Address) -> Component:
    entry = chosen_entry(address)
    if entry is None:
        return nothing_yet("Scaling", QUESTION)
    declared = ScalingSettings.declared()
    values = address.among(declared)
    refused = False
    try:
        settings = ScalingSettings.from_values(values)
        scaling = window_scaling(services().library, entry, address.t, settings)
        body = _diagrams(scaling, settings)
        start, end = scaling.start, scaling.end
    except InputError as error:
        body, refused = [widgets.problem(str(error))], isinstance(error, SettingError)
        start = end = address.t
    reset = address.href(**dict.fromkeys(declared))
    return html.Div(
        [
            widgets.heading(
                "Scaling", QUESTION, *pickers(entry), *_steps(address, entry, start, end)
            ),
            widgets.settings_fold(declared, values, reset, opened=refused),
            *body,
        ],
        className="content",
    )


def _steps(address: Address, entry: Entry, start: float, end: float) -> list[Component]:
    def step(symbol: str, title: str, t: float, possible: bool) -> Component:

        return html.A(
            widgets.icon(symbol),
            className="button square",
            title=title,
            href=address.href(recording=entry.id, t=round(t, 6)) if possible else None,
            **widgets.aria(label=title, disabled=str(not possible).lower()),
        )

    eeg = address.href("/viewer", recording=entry.id, t=round(start, 6))
    see = widgets.link_button("See the EEG", eeg, style="primary")
    if end == start:
        return [see]
    steps = [
        step("back", "Previous window", max(0, 2 * start - end), start > 0),
        html.Output(f"{elapsed(start)} – {elapsed(end)}"),
        step("forward", "Next window", end, end < entry.header.span_s - 1e-6),
    ]
    return [html.Div(steps, className="joined"), see]


def _diagrams(scaling: WindowScaling, settings: ScalingSettings) -> list[Any]:
    eigen, univariate = figures.exponent_figures(scaling)
    interval = f"With 95% intervals from {settings.resamples} block-bootstrap resamples."
    cards = [
        widgets.card(
            "Eigenvalues",
            "One line for each eigenvalue of the wavelet spectrum. A slope is 2H + 1.",
            graph("eigenvalues", figures.eigenvalue_diagram(scaling)),
        ),
        widgets.card(
            "Wavelet variances",
            "One line for each channel, on the same axes. Mixing makes these look alike.",
            graph("variances", figures.variance_diagram(scaling)),
        ),
        widgets.card("Eigenvalue exponents", f"{interval} {GROUPS}", graph("h-eigen", eigen)),
        widgets.card("Univariate exponents", interval, graph("h-univariate", univariate)),
    ]
    verdict = [html.P(figures.verdict(scaling), className="lead"), widgets.notes(scaling.notes)]
    return [html.Section(verdict, className="card"), html.Div(cards, className="two-columns")]


PAGE = Page("/scaling", "Scaling", layout, carries=CARRIED)
