"""The Classify page: StationPlot's classifier on labelled segments."""

from collections.abc import Sequence
from typing import Any

from dash import html

from ...components import widgets
from ...components.figures import classify as figures
from ...components.graphs import graph
from ...components.verdicts import overall_row, subject_rows
from ...engine.features.methods.segments import HULL
from ...engine.library.records import Entry
from ...engine.studies.classify.result import ClassifyResult
from ...engine.studies.classify.study import Classify
from ...engine.wording import count, duration
from ..common.controls import tabs
from ..common.page import Address
from ..common.study_view import StudyView, study_page

BEST_SHOWN = 8


def _suits(entries: Sequence[Entry]) -> int:
    labels = [entry.label for entry in entries if entry.label]
    return len(labels) if len(set(labels)) > 1 else int(any(e.label or e.seizures for e in entries))


def _draw(address: Address, study: Classify, result: ClassifyResult) -> list[Any]:
    rows = subject_rows([], result.refusals)
    if result.parts:
        subjects = [part.subject for part in result.parts]
        rows.insert(0, overall_row(subjects, result.outcome, result.verdict, result.cautions()))
    caption = "The controls are ours. Scaling, ranking and tuning never see a split's test part."
    top = widgets.card("Verdict", caption, *rows)
    if not (trials := result.trials):
        return [top]
    kernel, kernels = tabs(address, "kernel", dict(reversed(figures.KERNEL_TITLES.items())))
    chosen_set, sets = tabs(address, "features", dict(reversed(figures.SETS.items())))
    shown, choices = tabs(address, "boxes", {"hull": "StationPlot", "best": "Best ranked"})
    features = [feature for feature in HULL if feature in trials.features]
    if shown == "best":
        features = [ranked.feature for ranked in trials.ranked[:BEST_SHOWN]]
    halves = [
        widgets.card(
            "Performance",
            f"Mean and SD over {count(study.repeats, 'split')}, in segments of "
            f"{duration(result.settings['window'])}. The baseline is SD with line length.",
            figures.performance_table(trials),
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
            figures.misclassified_table(result, chosen_set, kernel),
            controls=[sets],
        ),
        widgets.card(
            "Ranking",
            "Ranks are from the training parts. The p-values, of all segments, choose nothing.",
            figures.ranking_table(trials),
        ),
    ]
    cards = [
        top,
        html.Div(halves, className="two-columns"),
        widgets.card(
            "Features by class",
            "A point opens its segment, and a box the class's most typical one.",
            graph("boxes", figures.feature_boxes(result, features)),
            controls=[choices],
        ),
    ]
    if all(len(example.samples) for example in result.examples):
        plots = graph("stationplots", figures.station_plots(result))
        caption = "Each class's segment with the median hull: the signal against its differences."
        cards.insert(1, widgets.card("StationPlots", caption, plots))
    return cards


PAGE = study_page(
    "/classify",
    "Classify",
    "Does the shape of a segment's StationPlot tell two classes apart?",
    StudyView(lambda address: Classify, _draw, _suits),
    needs="This study needs recordings with two labels, such as the Bonn set, or marked seizures.",
    demo="The demo is 80 simulated segments, half of them with spikes.",
    fields={"positive": "Positive labels", "negative": "Negative labels"},
)
