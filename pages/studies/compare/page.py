"""The frame of the Compare page, and which of its two studies an address asks for."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from ....components import widgets
from ....engine.settings import PAPER, RECOMMENDED
from ....engine.studies.compare.study import Compare
from ....engine.studies.contrast.study import Contrast
from ....engine.studies.study import Study
from ....routes.services import services
from ...common.page import Address, Page
from ...common.presets import preset_switch, usual_preset, with_preset
from ...common.recordings import nothing_yet
from ...common.study_view import VIEWS, StudyView, chosen_subjects, settings_and_body
from . import published, recommended

QUESTION = "Does the scaling differ between two states or two groups?"


def _pick(address: Address) -> type[Study[Any]]:
    if address.get("study") == Contrast.name:
        return Contrast
    published_names = {*Compare.declared(address.among(["method"])), *published.VIEW_NAMES}
    own = address.among(Contrast.declared().keys() - published_names)
    preset = address.get("preset", RECOMMENDED if own else usual_preset(address, published_names))
    return Compare if preset == PAPER or address.get("study") == Compare.name else Contrast


def _results(address: Address, study: Study[Any], result: Any) -> list[Any]:
    if isinstance(study, Compare):
        return published.results(with_preset(address, PAPER), study, result)
    return recommended.results(with_preset(address, RECOMMENDED), result)


def layout(address: Address) -> Component:
    everyone = services().library.catalog.subjects()
    as_published = _pick(address) is Compare
    name = "demo-compare" if as_published else "demo"
    if not everyone:
        return nothing_yet("Compare", QUESTION, name)
    address = with_preset(address, PAPER if as_published else RECOMMENDED)
    choices, shown = (published if as_published else recommended).choices(
        address, everyone, chosen_subjects(address)
    )
    demo = widgets.action_button("Try the simulated demo", name, style="quiet")
    heading = widgets.heading("Compare", QUESTION, demo, *preset_switch(address, kept=["subject"]))
    body = settings_and_body(address, elsewhere=shown)
    return html.Div(
        [heading, choices, *body], className="content" if as_published else "content answer"
    )


PAGE = Page("/compare", "Compare", layout)
VIEWS[PAGE.path] = StudyView((Contrast, Compare), _results, suits=recommended.suits, pick=_pick)
