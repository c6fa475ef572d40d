"""The Classify page: StationPlot's classifier on labelled segments."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from ...components import widgets
from ...components.figures import classify as figures
from ...components.graphs import graph
from ...components.tables import table
from ...components.verdicts import overall_row, subject_rows
from ...engine.features.methods.segments import HULL, Segments
from ...engine.intake.layouts import BONN_SETS
from ...engine.library.records import Entry
from ...engine.studies.classify.result import ClassifyResult, Trials
from ...engine.studies.classify.study import PAPER_WINDOW_S, Classify
from ...engine.studies.episodes import has_state
from ...engine.studies.study import STILL_TESTING
from ...engine.wording import count, duration
from ..common.controls import tabs
from ..common.page import Address
from ..common.study_view import StudyView, study_page

BEST_SHOWN = 8


def _suits(study: Classify, entries: Sequence[Entry]) -> int:
    if wanted := [*(study.positive or ()), *(study.negative or ())]:
        return any(has_state(label, entries) for label in wanted)
    labels = [entry.label for entry in entries if entry.label]
    with_and_without = len({bool(entry.seizures) for entry in entries}) == 2
    if len(set(labels)) > 1:
        return len(labels)
    room = any(entry.seizures and entry.seizures[0].onset >= PAPER_WINDOW_S for entry in entries)
    return bool(labels) or with_and_without or room


def _draw(address: Address, study: Classify, result: ClassifyResult) -> list[Any]:
    rows = subject_rows([], result.refusals)
    if result.parts:
        subjects = [part.subject for part in result.parts]
        found = ("", STILL_TESTING) if result.unfinished else (result.outcome, result.verdict)
        rows.insert(0, overall_row(subjects, *found, result.cautions()))
    caption = "After Pratiher et al. (2018). Every score is of segments that training never saw."
    if any(part.subject.name.casefold() == "bonn" for part in result.parts):
        caption += f" {BONN_SETS}"
    cards = [widgets.card("Verdict", caption, *rows)]
    if not (trials := result.trials):
        return cards
    if all(len(example.samples) for example in result.examples):
        plots = graph("stationplots", figures.station_plots(result))
        caption = (
            "A typical segment of each class. Order 0 draws each sample (x) against the step to "
            "the next (Δx), and each higher order does the same with the steps. The outline is "
            "the hull."
        )
        cards.append(widgets.card("StationPlots", caption, plots))
    return cards if result.unfinished else [*cards, *_tested(address, study, result, trials)]


def _tested(address: Address, study: Classify, result: ClassifyResult, trials: Trials) -> list[Any]:
    kernel, kernels = tabs(address, "kernel", dict(reversed(figures.KERNEL_TITLES.items())))
    chosen_set, sets = tabs(address, "features", dict(reversed(figures.SETS.items())))
    shown, choices = tabs(address, "boxes", {"hull": "StationPlot", "best": "Best ranked"})
    features = [feature for feature in HULL if feature in trials.features]
    if shown == "best":
        features = [ranked.feature for ranked in trials.ranked[:BEST_SHOWN]]
    halves = [
        widgets.card(
            "Performance",
            f"Mean and SD over {count(study.repeats, 'random split')} into training and test, in "
            f"segments of {duration(result.settings['window'])}. The control is SD with line "
            "length. “Tuned” picks the best kernel in training.",
            _performance(result),
        ),
        widgets.card(
            "ROC curves",
            "The mean over the splits.",
            graph("roc", figures.roc_curves(trials, kernel)),
            controls=[kernels],
        ),
        widgets.card(
            "Misclassified segments",
            f"{figures.SETS[chosen_set]}, {kernel} kernel. A click opens the signal.",
            _misclassified(result, chosen_set, kernel),
            controls=[sets],
        ),
        widgets.card(
            "Ranking",
            "Which features help most in training; rank 1 is the best. The p-values test each "
            "feature alone, and choose nothing.",
            _ranking(result),
        ),
    ]
    return [
        html.Div(halves, className="two-columns"),
        widgets.card(
            "Features by class",
            "A point opens its segment, and a box the class's most typical one.",
            graph("boxes", figures.feature_boxes(result, features)),
            controls=[choices],
        ),
    ]


def _performance(result: ClassifyResult) -> Component:
    """Table II of Pratiher et al. (2018)."""
    frame = result.tables["performance"].iloc[::-1]
    titles = {
        "set": [figures.SETS[name] for name in frame["set"]],
        "kernel": [figures.KERNEL_TITLES[name] for name in frame["kernel"]],
    }
    return table("performance", frame, hide=("sd_sensitivity", "sd_specificity"), cells=titles)


def _ranking(result: ClassifyResult) -> Component:
    frame = result.tables["ranking"]
    titles = [Segments.features[name] for name in frame["feature"]]
    return table("ranking", frame, cells={"feature": titles}, style="scrolling")


def _misclassified(result: ClassifyResult, feature_set: str, kernel: str) -> Component:
    links = [
        html.A(figures.segment_title(result, row), href=figures.segment_link(result, row))
        for row, _, _ in result.misclassified(feature_set, kernel)
    ]
    if not links:
        return html.P("No segment was misclassified in any split.")
    frame = result.tables["misclassified"]
    return table(
        "misclassified",
        frame[(frame["set"] == feature_set) & (frame["kernel"] == kernel)],
        hide=("set", "kernel", "subject", "start"),
        cells={"recording": links},
        style="scrolling",
    )


PAGE = study_page(
    "/classify",
    "Classify",
    "Can a classifier tell recordings with two labels apart?",
    StudyView((Classify,), _draw, _suits),
    needs="This study needs recordings with two labels, such as the Bonn set, or marked seizures.",
    demo="The demo is 80 simulated segments, half of them with spikes.",
    fields={"positive": "Labels to detect", "negative": "Other labels"},
)
