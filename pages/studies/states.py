"""The States page: features by sleep stage, or by any other label."""

from collections.abc import Sequence
from typing import Any

from dash import html

from ...components import widgets
from ...components.figures import states as figures
from ...components.graphs import graph
from ...components.tables import table
from ...components.verdicts import overall_row, subject_rows
from ...engine.annotations.stages import STAGES
from ...engine.library.records import Entry
from ...engine.studies.states.result import StatesResult, title_of
from ...engine.studies.states.study import States
from ..common.controls import channel_chooser, chooser, shown_chooser
from ..common.page import Address
from ..common.study_view import StudyView, carried_by, study_page


def _suits(study: States, entries: Sequence[Entry]) -> int:
    names = set(study.texts(entries).values())
    return 0 if len(names) < 2 else 3 if names <= set(STAGES) else 1 if "ictal" in names else 2


def _features(address: Address, result: StatesResult) -> tuple[figures.Shown, Any]:
    """Those to draw, with the control last. Of more than two, a list chooses one."""
    names, control = result.features[:-1], None
    places = list(range(len(names)))
    if len(names) > 2:
        first = names[result.parts[0].leading]
        options = {name: title_of(name) for name in (first, *names)}
        chosen, control = chooser(address, "feature", "Feature", options, 170)
        places = [names.index(chosen)]
    return {n: carried_by(result, result.features[n]) for n in (*places, len(names))}, control


def _draw(address: Address, study: States, result: StatesResult) -> list[Any]:
    several = len(result.parts) > 1
    rows = subject_rows([] if several else result.parts, result.refusals)
    if several:
        subjects = [part.subject for part in result.parts]
        rows.insert(0, overall_row(subjects, result.outcome, result.verdict, result.cautions()))
    caption = "Chance: each subject's own labels, shifted in time."
    top = widgets.card("Verdicts", caption, *rows)
    if result.empty:
        return [top]
    features, feature_list = _features(address, result)
    carried = next(iter(features.values()))
    channel, where, channels = channel_chooser(address, [part.channels for part in result.parts])
    shown, subjects_list = shown_chooser(address, result.parts)
    tests = result.tables["subjects"]
    halves = [
        widgets.card(
            "Medians",
            "The median of each channel's epochs, and then the median of the channels.",
            table("medians", result.tables["medians"], style="scrolling"),
        ),
        widgets.card(
            "Tests",
            "How much of each feature's variation the states explain, measured on ranks.",
            table(
                "subjects",
                tests,
                cells={"feature": [*map(title_of, tests["feature"])]},
                style="scrolling",
            ),
        ),
    ]
    if result.embedding:
        caption = (
            "A point is an epoch, placed by all its features and only then coloured by state. "
            "Colours that keep apart mean states that differ."
        )
        plane = graph("embedding", figures.embedding(result, carried))
        halves.insert(0, widgets.card("t-SNE", caption, plane))
    return [
        top,
        widgets.card(
            "Over time",
            f"{shown.subject.title}, {where}. A point is an epoch, and opens its EEG.",
            graph("trend", figures.trend(shown, result.names, channel, features)),
            controls=[feature_list, subjects_list, channels],
        ),
        widgets.card(
            "By state",
            f"The spread of all epochs, {where}. The bar is the median, and the points are a "
            "sample of epochs.",
            graph("violins", figures.violins(result, channel, features)),
        ),
        widgets.card("Each subject", "", *subject_rows(result.parts, [])) if several else None,
        halves.pop(1 if result.embedding else 0),
        html.Div(halves, className="two-columns"),
    ]


PAGE = study_page(
    "/states",
    "States",
    "Does the scaling follow sleep stages, or any other labels?",
    StudyView((States,), _draw, _suits, opens_recommended=True),
    needs="This study needs a hypnogram, marked stretches, or recordings with two or more labels.",
    demo="The demo is a simulated night of each of three sleepers.",
    fields={"states": "States"},
)
