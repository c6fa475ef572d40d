"""Compare as recommended: one answer for all the subjects."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from ....components import widgets
from ....components.figures import contrast as figures
from ....components.figures import scalp
from ....components.graphs import graph
from ....components.tables import table
from ....engine.errors import InputError
from ....engine.library.records import Entry, Subject
from ....engine.recordings.positions import position
from ....engine.settings import as_text
from ....engine.studies.contrast import sentences
from ....engine.studies.contrast.changes import Change
from ....engine.studies.contrast.result import ContrastResult
from ....engine.studies.contrast.sides import Sides, choose_sides, groups_offered, states_offered
from ....engine.studies.contrast.study import Contrast
from ....engine.studies.study import Study
from ....engine.wording import capitalised, count
from ....routes.services import services
from ...common.page import Address
from ...common.study_view import VIEWS, offer_of_all, subject_menu

MAIN_HEIGHT = 296
ANY_STATE = " "  # an address drops it, but a list needs a value


def suits(study: Study[Any], entries: Sequence[Entry]) -> int:
    """Everyone may take part: the study says itself whom it leaves out."""
    return 1


def choices(
    address: Address, everyone: Sequence[Subject], chosen: Sequence[Subject]
) -> tuple[Component, list[str]]:
    """The controls above the result, and the settings that they stand for."""
    controls = [subject_menu(address, everyone, chosen), *_side_controls(address, chosen)]
    controls.append(offer_of_all(address, chosen))
    return html.Div(controls, className="row sides"), ["states", "groups", "state"]


def _side_controls(address: Address, chosen: Sequence[Subject]) -> list[Any]:
    catalog = services().library.catalog
    cohort = {subject: catalog.entries(subject.id) for subject in chosen}
    states, groups = states_offered(cohort), groups_offered(cohort)
    try:
        study = VIEWS[address.path].study(address)
        assert isinstance(study, Contrast)
        sides = choose_sides(cohort, study, study.states, study.groups, study.state)
    except InputError:
        if not address.among(["states", "groups", "state"]):
            return []
        anew = address.href(states=None, groups=None, state=None)
        return [widgets.link_button("Compare what the data offer", anew)]
    controls: list[Any] = []
    if len(states) > 1 and len(groups) > 1:
        links = {
            "states": address.href(groups=None, state=None, states=tuple(states[:2])),
            "groups": address.href(states=None, groups=tuple(groups[:2])),
        }
        kind = "groups" if sides.of_groups else "states"
        controls.append(widgets.tabs({"states": "States", "groups": "Groups"}, kind, links))
    offered = groups if sides.of_groups else states
    controls += [_side_select(sides, 1, offered), "against", _side_select(sides, 0, offered)]
    if sides.of_groups and states:
        options = [
            {"value": ANY_STATE, "label": "any state"},
            *dict.fromkeys([*states, sides.state or states[0]]),
        ]
        controls += [
            "in",
            widgets.address_select("state", "State", sides.state or ANY_STATE, options, w=150),
        ]
    return controls


def _side_select(sides: Sides, side: int, offered: Sequence[str]) -> Any:
    """Each option is the whole setting. Choosing the other side's name exchanges the two."""
    own, other = sides.names[side], sides.names[1 - side]
    options = []
    for name in {name.casefold(): name for name in (*offered, *sides.names)}.values():
        pair = (own if name == other else other, name)
        options.append({"value": as_text(pair if side else pair[::-1]), "label": name})
    label = "Compared" if side else "Reference"
    setting = "groups" if sides.of_groups else "states"
    # What each list clears also tells their ids apart.
    clears = "who,feature" if side else "feature,who"
    return widgets.address_select(
        setting, label, as_text(sides.names), options, clears=clears, w=150
    )


def results(address: Address, result: ContrastResult) -> list[Any]:
    library = widgets.link_button("Go to the Library", "/")
    if result.empty:
        everyone = services().library.catalog.subjects()
        widen = widgets.link_button("Use all subjects", address.href(subject=None))
        some = 0 < len(address.subjects) < len(everyone)
        advice = widgets.empty(
            "No answer yet", result.problem, *([library, widen] if some else [library])
        )
        return [advice, _remarks(result)]
    lead = sentences.leading(result.changes, control=False)
    assert lead
    change = result.changes.get(address.get("feature"), lead)
    return [
        _answer(address, result, change),
        html.Div([_values(result, change), _where(result, change)], className="two-columns"),
        _boxes(result, change),
        html.Div([_forest(address, result), _detection(result)], className="two-columns"),
        _remarks(result),
        _numbers(result),
    ]


def _answer(address: Address, result: ContrastResult, shown: Change) -> Component:
    warnings = [html.P(warning, className="caution") for warning in result.warnings()]
    control: list[Any] = [result.control]
    if (power := sentences.leading(result.changes, control=True)) and power is not shown:
        control += [
            " ",
            html.A(
                f"Show {power.words}",
                href=address.href(feature=power.feature),
                className="button link",
            ),
        ]
    lead = sentences.leading(result.changes, control=False)
    if lead and lead.feature != "h_univariate":
        n = sum(not change.is_control for change in result.changes.values())
        control.insert(
            0, f"Of {count(n, 'scale-free feature')}, that is the clearest; all are below. "
        )
    content = [html.P(result.answer, className="lead"), html.P(control), *warnings]
    return html.Section(content, className="card sentence", **widgets.data(outcome=result.outcome))


def _values(result: ContrastResult, change: Change) -> Component:
    assert result.units and result.design
    noun = sentences.unit_noun(result.units, result.design.sides)
    options = [{"value": name, "label": one.title} for name, one in result.changes.items()]
    control = widgets.address_select(
        "feature", "Feature", change.feature, options, clears="who", w=150
    )
    return widgets.card(
        f"{change.title} in each {noun}",
        "The bars are means. Click a point to open its EEG.",
        graph("difference", figures.values_by_side(result, change, height=MAIN_HEIGHT)),
        controls=[control],
    )


def _where(result: ContrastResult, change: Change) -> Component:
    note = ""
    if change.feature == "h_eigen" and "h_univariate" in result.changes:
        note, change = (
            "Eigenvalue H has no single electrode, so this is H. ",
            result.changes["h_univariate"],
        )
    if not change.channels:
        advice = "These subjects share no channel. Choose subjects of one montage to see where."
        return widgets.card("Where", advice)
    spots = figures.spots(result, change)
    placed = [spot for spot in spots if position(spot.label)]
    placed = placed if 2 * len(placed) >= len(spots) else []
    quantity = (
        f"Difference in {figures.axis_title(change) if not change.is_control else 'log₁₀ µV²'}"
    )
    ring = " A ring marks a steady difference, not a large one."
    graphs = []
    if placed:
        graphs.append(graph("map", scalp.scalp_map(placed, quantity, height=MAIN_HEIGHT)))
    if rest := [spot for spot in spots if spot not in placed]:
        graphs.append(graph("channels", scalp.channel_bars(rest, quantity, height=MAIN_HEIGHT)))
    return widgets.card(
        f"Where {change.words} differs",
        f"{note}{sentences.where(change)}{ring if sentences.largest_channels(change) else ''}",
        html.Div(graphs, id="scalp-map"),
    )


def _boxes(result: ContrastResult, change: Change) -> Component:
    assert result.units and result.design
    fact = sentences.finding(change, result.units, result.design.sides)
    return widgets.card(
        f"{change.title}, side by side",
        f"{capitalised(fact)}. A box holds the middle half of the windows, each averaged "
        "over the channels. Click one to open its most typical window.",
        graph("boxes", figures.side_by_side(result, change)),
    )


def _forest(address: Address, result: ContrastResult) -> Component:
    assert result.units
    links = {name: address.href(feature=name) for name in result.changes}
    figure = figures.forest(list(result.changes.values()), links, paired=result.units.paired)
    return widgets.card(
        "All features",
        f"Effect sizes of “{result.names[1]}” minus “{result.names[0]}”, with 95% intervals. "
        "Filled points pass "
        "the corrected test. Click one to show that feature above.",
        graph("forest", figure),
    )


def _detection(result: ContrastResult) -> Component:
    assert result.units and result.design
    title = "How well they tell the two apart"
    if result.unfinished:
        return widgets.card(title, "This is still being computed.")
    if not (found := result.detection):
        return widgets.card(title, "There are too few episodes or subjects to hold any out.")
    how = sentences.held_out(found, result.units, result.design.sides)
    return widgets.card(
        title,
        f"{how} An area under the curve (AUC) of 0.5 is chance. {sentences.gain(found)}",
        graph("roc", figures.roc_curves(found)),
    )


def _remarks(result: ContrastResult) -> Component | None:
    if (notes := widgets.notes(filter(None, [result.choices(), *result.remarks()]))) is None:
        return None
    return widgets.card("What was compared, and what was left out", "", notes, style="remarks")


def _numbers(result: ContrastResult) -> Component:
    titles = [change.title for change in result.changes.values()]
    passing = [change.found for change in result.changes.values()]
    tables = result.tables
    content = [
        html.Summary("The numbers"),
        table(
            "features",
            tables["features"],
            cells={"feature": titles},
            strong={"p_corrected": passing},
        ),
        table("subjects", tables["subjects"], style="scrolling"),
    ]
    return html.Details(content, className="card settings numbers")
