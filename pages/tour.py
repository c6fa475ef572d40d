"""The demo's three steps, from traces to a comparison."""

from dash import html
from dash.development.base_component import Component

from ..components import widgets
from ..components.links import href
from ..engine.intake.demo import DEMOS, add_demo
from ..engine.settings import RECOMMENDED
from ..engine.simulate.demos import ONSET_S
from ..routes.services import services
from .common.actions import Values, action
from .common.page import Address

_PATIENTS = [subject.name for subject in DEMOS["contrast"]]
_FIRST = {"subject": _PATIENTS[0], "preset": RECOMMENDED, "tour": 1}
# By page: its address, its sentence, and the button that leads to it.
STEPS = {
    "/viewer": (
        href("/viewer", _FIRST | {"t": ONSET_S - 3}),
        "In this simulated EEG a seizure starts on the left. The arrow keys turn the page.",
        "",
    ),
    "/scaling": (
        href("/scaling", _FIRST | {"t": ONSET_S + 20}),
        "This is 4 s of that seizure. Each line shows how power grows towards slow frequencies, "
        "and its slope gives the exponent H.",
        "Next: its scaling",
    ),
    "/compare": (
        href("/compare", _FIRST | {"subject": _PATIENTS}),
        "Here H in seizures is compared with H before them, in all the simulated patients. To do "
        "that with your own EEG, drop its files on any page.",
        "Next: compare the patients",
    ),
}


@action
def demo(target: int, values: Values) -> str:
    add_demo(services().library, "contrast")
    return STEPS["/viewer"][0]


def guide(address: Address) -> Component | None:
    if not (address.get("tour") and address.path in STEPS):
        return None
    step = list(STEPS).index(address.path) + 1
    onwards = [
        widgets.link_button(text, target, style="primary")
        for target, _, text in list(STEPS.values())[step : step + 1]
    ]
    text = html.P([html.Strong(f"Demo, {step} of {len(STEPS)}. "), STEPS[address.path][1]])
    close = widgets.link_button("Close", address.href(tour=None), style="quiet")
    return html.Div([text, *onwards, close], className="tour", role="note")
