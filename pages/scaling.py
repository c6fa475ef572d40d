"""The Scaling page: the fits behind one window's numbers, under any estimator."""

import re
from typing import Any

from dash import html
from dash.development.base_component import Component

from ..components import widgets
from ..components.colours import WINDOWS
from ..components.figures import scaling as figures
from ..components.glossary import explained
from ..components.graphs import graph
from ..components.links import declared_in_view, from_view, href
from ..engine.errors import InputError, SettingError
from ..engine.explore.scaling.parts import Looking
from ..engine.explore.scaling.readings import READERS
from ..engine.explore.scaling.window import WindowScaling, fitted_to, second_window, window_scaling
from ..engine.features.method import Method
from ..engine.features.methods.higuchi import Higuchi
from ..engine.features.methods.stationplot import StationPlot
from ..engine.features.registry import METHODS
from ..engine.features.signal_settings import AUTO, NONE
from ..engine.library.records import Entry
from ..engine.wording import elapsed, listing
from ..routes.services import services
from .common.page import Address, Page
from .common.presets import preset_switch
from .common.recordings import (
    CARRIED,
    beside_picker,
    chosen_entry,
    entry_beside,
    in_preset,
    nothing_yet,
    pickers,
)

QUESTION = "How is this stretch of EEG shared between slow and fast activity?"
CAPTIONS = {
    "eigenvalues": "Power of each uncorrelated part, from fast to slow.",
    "variances": "From fast to slow. A line that rises more steeply has a higher H.",
    "cumulant-1": "Leaders are the trace's largest local swings at each octave.",
    "cumulant-2": "A falling line means that activity comes in bursts.",
    "boxes": "From short stretches to long ones.",
}
TABS = {
    name: re.sub(" (exponents|spectrum|dimension)$", "", METHODS[name].title) for name in READERS
}


def layout(address: Address) -> Component:
    entry = chosen_entry(address)
    if entry is None:
        return nothing_yet("Scaling", QUESTION)
    address = in_preset(address)
    name = address.get("method", "eigenwavelet")
    if name not in READERS:
        raise InputError(f"There is no estimator {name!r}. Choose {listing(READERS, joiner='or')}.")
    given = address.among(address.values)
    declared = declared_in_view(METHODS[name], given) | Looking.declared()
    del declared["preset"]  # which has a switch
    places = [(entry, address.t), *filter(None, [entry_beside(address)])]
    windows: list[WindowScaling] = []
    refused = False
    try:
        library = services().library
        method = fitted_to(library, from_view(METHODS[name], given), [e for e, _ in places])
        looking = from_view(Looking, given)
        windows.append(window_scaling(library, *places[0], method, looking, address.get("channel")))
        windows += [
            second_window(library, *place, method, looking, windows[0]) for place in places[1:]
        ]
        cards = _cards(windows, method, looking)
        body = [
            _verdicts(windows),
            html.Div(cards[:2], className="two-columns"),
            _remarks(address, windows, method),
            html.Div(cards[2:], className="two-columns") if cards[2:] else None,
        ]
    except InputError as error:
        body, refused = [widgets.problem(str(error))], isinstance(error, SettingError)
    at = {"recording": entry.id, "t": round(windows[0].start, 6) if windows else address.t}
    trend = None if name == "eigenwavelet" else next(iter(METHODS[name].features))
    eeg = widgets.link_button(
        "See the EEG", address.href("/viewer", method=None, trend=trend, **at), style="primary"
    )
    reset = address.href(**dict.fromkeys(declared))
    return html.Div(
        [
            widgets.heading(
                "Scaling", QUESTION, *pickers(entry), *_steps(address, windows[:1], "t"), eeg
            ),
            _choices(address, name, places, windows),
            *explained(body),
            widgets.settings_fold(declared, address.among(declared), reset, opened=refused),
        ],
        className="content",
    )


def _steps(address: Address, windows: list[WindowScaling], name: str) -> list[Component]:
    def step(symbol: str, title: str, t: float, possible: bool) -> Component:
        return html.A(
            widgets.icon(symbol),
            className="button square",
            title=title,
            role="link",
            href=address.href(**{name: round(t, 6)}) if possible else None,
            **widgets.aria(label=title, disabled=str(not possible).lower()),
        )

    return [
        html.Div(
            [
                step("back", "Previous window", max(0, 2 * w.start - w.end), w.start > 0),
                html.Output(f"{elapsed(w.start)} – {elapsed(w.end)}"),
                step("forward", "Next window", w.end, w.end < w.entry.header.span_s - 1e-6),
            ],
            className="joined",
        )
        for w in windows
    ]


def _choices(
    address: Address, name: str, places: list[tuple[Entry, float]], windows: list[WindowScaling]
) -> Component:
    kept = address.among(["subject", "recording", *CARRIED.split(","), "channel"])
    hrefs = {key: href(address.path, kept | {"method": key}) for key in TABS}
    controls = [widgets.tabs(TABS, name, hrefs)]
    place = ["subject", "recording", "t", "beside", "t2", "channel", "method"]
    controls += preset_switch(address, kept=place)
    if windows and windows[0].channel:
        labels = list(windows[0].labels)
        controls.append(
            widgets.address_select("channel", "Channel", windows[0].channel, labels, w=120)
        )
    entry, t = places[0]
    if len(places) > 1:
        remove = address.href(beside=None, t2=None)
        second = [beside_picker(places[1][0]), *_steps(address, windows[1:], "t2")]
        second.append(widgets.link_button("Remove", remove, style="quiet"))
    else:
        # The next seizure, since that is what a window is usually set against.
        length = windows[0].end - windows[0].start if windows else 0
        later = [s for s in entry.seizures if s.onset > t]
        t2 = later[0].onset + min(length, later[0].duration / 2) if later else t + length
        target = address.href(beside=entry.id, t2=round(t2, 6))
        second = [widgets.link_button("Lay a second window over it", target)]
    return html.Section(
        [*controls, html.Div(second, className="row")], className="card scaling-choices"
    )


def _cleaning(address: Address, scaling: WindowScaling, method: Method) -> Component:
    """What was masked, and the exponents with and without that."""
    lines = [html.P(scaling.cleaning)]
    if not scaling.other:
        return html.Div(lines, className="cleaning")
    for fit in sorted([scaling.shown, scaling.other], key=lambda fit: fit.cleaned):
        line: list[Any] = [html.Strong(f"{figures.fit_name(fit)}: ")]
        line.append(fit.words if fit.reading else f"no value. {fit.words}")
        if fit is scaling.shown:
            line.append(widgets.badge("shown"))
        elif fit.reading and fit.cleaned != method.masks:
            target = address.href(clean=AUTO if fit.cleaned else NONE)
            line.append(html.A(f"Show it {figures.fit_name(fit).lower()}", href=target))
        lines.append(html.P(line))
    return html.Div(lines, className="cleaning")


def _key(windows: list[WindowScaling], number: int) -> Component | None:
    """Which of two windows is meant."""
    scaling = windows[number]
    simulated = " (simulated)" if scaling.entry.simulated else ""
    text, style = f"● {figures.window_name(scaling)}{simulated}:", {"color": WINDOWS[number]}
    return html.Span(text, className="window-key", style=style) if len(windows) > 1 else None


def _verdicts(windows: list[WindowScaling]) -> Component:
    content: list[Any] = []
    for n, scaling in enumerate(windows):
        doubts = [html.Span(text, className="warnings") for text in scaling.warnings]
        sentence = [_key(windows, n), figures.verdict(scaling), *doubts]
        content.append(html.P(sentence, className="lead"))
    return html.Section(content, className="card scaling-verdict")


def _remarks(address: Address, windows: list[WindowScaling], method: Method) -> Component:
    content: list[Any] = []
    for n, scaling in enumerate(windows):
        content += [
            html.P([_key(windows, n), scaling.aperiodic.words], className="aperiodic"),
            _cleaning(address, scaling, method),
        ]
    notes = dict.fromkeys(note for scaling in windows for note in scaling.notes)
    return widgets.card("Spectrum, cleaning and cautions", "", *content, widgets.notes(notes))


def _slider(scaling: WindowScaling, method: Method, number: int) -> Component:
    if isinstance(method, Higuchi):
        return figures.kmax_slider(scaling, method.kmax)
    return figures.range_slider(scaling, number)


def _cards(windows: list[WindowScaling], method: Method, looking: Looking) -> list[Component]:
    reading = windows[0].reading
    diagrams = list(enumerate(reading.diagrams))
    if reading.exponents and method.masks:  # which often leaves no eigenvalues to lead with
        diagrams.reverse()
    cards = [
        widgets.card(
            diagram.title,
            CAPTIONS[diagram.key] + ("" if place else " The slider fits another range."),
            graph(diagram.key, figures.log_log(windows, n)),
            None if place else _slider(windows[0], method, n),
        )
        for place, (n, diagram) in enumerate(diagrams)
    ]
    if reading.exponents:
        interval = (
            f"The bars are 95% intervals from {looking.draws} bootstrap resamples. They show how "
            "much the estimate varies, but not how far it may be biased."
        )
        if not any(window.reading.eigen for window in windows):
            interval = "From the samples that cleaning kept. Masked windows get no intervals."
        groups = (
            " g1, g2 and so on mark groups of similar exponents; the test tends to find too many."
            if len(windows) == 1 and reading.eigen
            else ""
        )
        cards += [
            widgets.card(
                f"{title} exponents", caption, graph(f"h-{kind}", figures.exponents(windows, kind))
            )
            for title, kind, caption in [
                ("Eigenvalue", "eigen", interval + groups),
                ("Univariate", "univariate", interval),
            ]
        ]
    if any(window.reading.spectrum for window in windows):
        caption = (
            "A wider arch means a more uneven trace. The thin lines are surrogates: the same "
            "power spectrum with random phases."
        )
        spectra = graph("spectrum", figures.multifractal_spectra(windows))
        cards.append(widgets.card("Multifractal spectrum", caption, spectra))
    if isinstance(method, StationPlot):
        cards += [
            widgets.card(
                f"StationPlot in {n}-D",
                "Each sample against the step to the next, with the outline (hull) of all points.",
                graph(f"station-{n}", figures.station_plot(windows, method.order, n)),
            )
            for n in range(2, 2 + len(reading.hulls))
        ]
    if any(window.aperiodic.curves for window in windows):
        caption = "The power law under the spectrum's peaks (Donoghue et al. 2020)."
        if not windows[0].channel:
            caption += " Averaged over the channels."
        fits = graph("aperiodic", figures.aperiodic_fits(windows))
        cards.append(widgets.card("Aperiodic fit", caption, fits))
    caption = "Power by frequency (Welch's method)."
    if reading.diagrams:
        caption += " The dashed line is a power law over the fitted range."
    if reading.exponents:
        caption += " Its slope β is about 2H + 1. Averaged over the channels."
    return [
        *cards,
        widgets.card("Power spectrum", caption, graph("power", figures.power_spectra(windows))),
    ]


PAGE = Page("/scaling", "Scaling", layout, carries=CARRIED)
