"""The Methods page: three studies of the estimators themselves (França 2020)."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from ...components import widgets
from ...components.figures import methods as figures
from ...components.graphs import graph
from ...components.links import href
from ...components.tables import table
from ...components.verdicts import subject_rows
from ...engine.errors import InputError
from ...engine.studies.redundancy.result import RedundancyResult
from ...engine.studies.registry import STUDIES
from ...engine.studies.stability.result import StabilityResult
from ...engine.studies.study import Study, StudyResult
from ...engine.studies.sweep.result import SweepResult
from ...routes.services import services
from ..common.page import Address, Page
from ..common.study_view import VIEWS, StudyView, chosen_subjects, settings_and_body, subject_menu

QUESTIONS = {
    "stability": "How close does each estimator come to the truth, on simulated signals?",
    "redundancy": "Does a scale-free feature only repeat size, line length or band power?",
    "sweep": "Which sampling rate and epoch length separate seizures best?",
}


def _name(address: Address) -> str:
    if (name := address.get("study", "stability")) not in QUESTIONS:
        raise InputError(f"This page has no study {name!r}. Choose stability, redundancy or sweep.")
    return name


def layout(address: Address) -> Component:
    name = _name(address)
    kind, everyone = STUDIES[name], services().library.catalog.subjects()
    hrefs = {
        key: href(address.path, {"study": key, "subject": address.subjects}) for key in QUESTIONS
    }
    tabs = widgets.tabs({key: key.capitalize() for key in QUESTIONS}, name, hrefs)
    content: list[Any] = [widgets.heading("Methods", QUESTIONS[name], tabs)]
    if kind.takes_subjects and not everyone:
        library = widgets.link_button("Go to the Library", "/")
        advice = widgets.empty("The library is empty", "This study needs recordings.", library)
        return html.Div([*content, advice], className="content")
    if kind.takes_subjects:
        menu = subject_menu(address, everyone, chosen_subjects(address))
        content.append(html.Div(menu, className="row sides"))
    style = "content answer" if kind.takes_subjects else "content"
    return html.Div([*content, *settings_and_body(address)], className=style)


def _stability(result: StabilityResult) -> list[Any]:
    first, *others = result.verdicts()
    caption = (
        "Estimates (mean and SD) beside the true value. Each simulated signal is measured as it "
        "is, and again after the sigmoid that França (2020) applies to EEG."
    )
    exponents = figures.against_truth(result, ("H", "c1", "2 − D"), "exponent")
    widths = figures.against_truth(result, ("c2", "width"), "c2 or width, for q from −5 to 5")
    return [
        html.Section([html.P(first, className="lead"), widgets.notes(others)], className="card"),
        widgets.card("Exponents", caption, graph("exponents", exponents)),
        widgets.card(
            "Multifractality",
            "The same for c2 and the width. Without the sigmoid, Chhabra-Jensen needs a signal "
            "that is never negative, and only the p-model is one.",
            graph("widths", widths),
        ),
        widgets.card(
            "Bias and SD",
            "Bias is the mean error. These are without the sigmoid.",
            table("bias", result.tables["bias"]),
        ),
    ]


def _redundancy(result: RedundancyResult) -> list[Any]:
    caption = (
        "Near 0, a feature tells you something new. The median over channels, then over subjects."
    )
    maps = [
        widgets.card(title, caption, graph(measure, figures.overlap_map(result, measure)))
        for title, measure in [
            ("Correlation (Pearson's r)", "pearson"),
            ("Mutual information (bits)", "information"),
        ]
        if not result.empty
    ]
    top = [html.P(result.verdict(), className="lead"), widgets.notes(result.notes())]
    return [html.Section(top, className="card"), html.Div(maps, className="two-columns")]


def _sweep(result: SweepResult) -> list[Any]:
    rows = subject_rows(result.sweeps, result.refusals)
    caution = (
        "After França (2020). Channels and epoch lengths are not independent, so the p for the "
        "sampling rates is too small."
    )
    caption = (
        "D is the change of the width in seizures, in SDs of the time outside them. A point is a "
        "channel, and opens its scaling in the first seizure."
    )
    cards = [widgets.card("Verdicts", caution, *rows)]
    if not result.empty:
        cards.append(
            widgets.card(
                "Effect size", caption, graph("sweep", figures.sweep_figure(result.sweeps))
            )
        )
    return cards


def _draw(address: Address, study: Study[Any], result: StudyResult) -> list[Any]:
    drawers: dict[str, Any] = {"stability": _stability, "redundancy": _redundancy, "sweep": _sweep}
    drawn: list[Any] = drawers[study.name](result)
    return drawn


PAGE = Page("/methods", "Methods", layout, question="How good are the estimators themselves?")
VIEWS[PAGE.path] = StudyView(
    tuple(STUDIES[name] for name in QUESTIONS), _draw, pick=lambda address: STUDIES[_name(address)]
)
