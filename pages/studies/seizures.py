"""The Seizures page: their dendrogram."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from ...components import widgets
from ...components.figures import clusters as figures
from ...components.figures.dendrogram import (
    COLOURINGS,
    control_tree,
    dendrogram,
    leaf_name,
    onset_link,
)
from ...components.graphs import graph
from ...components.tables import table
from ...components.verdicts import overall_row, subject_rows
from ...engine.studies.clusters.result import ClustersResult
from ...engine.studies.clusters.study import Clusters
from ...engine.wording import capitalised
from ..common.controls import chooser, tabs
from ..common.page import Address
from ..common.study_view import StudyView, carried_by, study_page


def _draw(address: Address, study: Clusters, result: ClustersResult) -> list[Any]:
    rows = subject_rows([], result.refusals)
    if result.parts:
        sentence = f"{result.kinds_sentence} {result.duration_sentence() if result.trees else ''}"
        subjects = [part.subject for part in result.parts]
        outcome = "" if result.unfinished else result.outcome
        rows.insert(0, overall_row(subjects, outcome, sentence, result.remarks()))
    nearest = html.P(result.nearest_sentence, className="lead") if result.nearest_sentence else None
    caption = "Chance: simulated seizures with the same durations and no subtypes."
    top = widgets.card("Verdict", caption, nearest, *rows)
    return [top, *_figures(address, study, result)] if result.trees else [top]


def _figures(address: Address, study: Clusters, result: ClustersResult) -> list[Component]:
    assert result.trees
    carried, trees = carried_by(result, study.feature) | {"map": 1}, result.trees
    course = "mean" if result.by_channel else "first principal component"
    by, colourings = tabs(address, "colour", COLOURINGS)
    cutting = widgets.address_form(
        {"n_clusters": "", "height": ""},
        widgets.hidden("height"),
        widgets.inline_field("n_clusters", "Clusters", str(trees.n_clusters)),
        widgets.submit("Cut", ""),
        className="row",
    )
    hidden = [] if any(part.subject.group for part in result.parts) else ["groups"]
    cards = [
        widgets.card(
            "Dendrogram",
            f"Seizures that join further right are more alike. Beside each is its {result.words} "
            f"over time (the {course} of the channels), on a pale bar as long as the seizure. Drag "
            "the blue line to cut the tree into clusters. A click opens the EEG.",
            graph("tree", dendrogram(result, by, carried), drags=("height", "n_clusters")),
            controls=[cutting, "Colour by", colourings],
        ),
        widgets.card(
            "Clusters",
            "The seizures of each cluster, stretched in time to match its most typical one, which "
            "is bold.",
            graph("warped", figures.warped_curves(result, carried)),
            table("clusters", result.tables["clusters"], hide=hidden, style="scrolling"),
        ),
    ]
    halves = [
        widgets.card(
            "Distances",
            "How much each two seizures differ, in the order of the tree. Point at a cell for "
            "their names. A click opens them side by side.",
            graph("distances", figures.distance_matrix(result, carried)),
        ),
        _one_seizure(address, result, carried),
        widgets.card(
            "Silhouette",
            "Near 1 the clusters stand apart; one outlier alone can do that. The dashed line is "
            "what it takes to beat chance. A click cuts there.",
            graph(
                "silhouette",
                figures.silhouettes(result, lambda n: address.href(n_clusters=n, height=None)),
            ),
        ),
        widgets.card(
            "Share of each principal component",
            "A line for each subject. The tree uses "
            f"{'every channel' if result.by_channel else 'only the first component'}.",
            graph("scree", figures.scree(result)),
        ),
        widgets.card(
            "Is it only duration?",
            result.duration_sentence(),
            graph("duration", figures.against_duration(result, carried)),
        ),
        widgets.card(
            "The tree of line length",
            "The control. Its leaves have the colours of the clusters above.",
            graph("control", control_tree(result, carried)),
        ),
    ]
    cards.append(html.Div(halves, className="two-columns"))
    if result.duration_test:
        by_group = graph("groups", figures.durations(result, carried))
        cards.append(widgets.card("Duration by group", result.duration_test.sentence(), by_group))
    return cards


def _one_seizure(address: Address, result: ClustersResult, carried: dict[str, Any]) -> Component:
    by_id = {str(seizure.mark.id): seizure for seizure in result.seizures}
    titles = {key: leaf_name(result, seizure) for key, seizure in by_id.items()}
    first, choose_first = chooser(address, "seizure", "Seizure", titles, "38%")
    others = {key: title for key, title in titles.items() if key != first}
    second, choose_second = chooser(address, "other", "Other seizure", others, "38%")
    link = onset_link(by_id[first], carried) + figures.beside(by_id[second])
    pair = [choose_first, widgets.link_button("Open beside", link), choose_second]
    return widgets.card(
        "One seizure",
        f"{capitalised(result.words)} by channel in {by_id[first].title}.",
        html.Div(pair, className="row"),
        graph("map", figures.channel_map(result, by_id[first], carried)),
    )


PAGE = study_page(
    "/seizures",
    "Seizures",
    "Which seizures are alike?",
    StudyView(
        (Clusters,),
        _draw,
        lambda study, entries: any(e.seizures for e in entries),
        opens_recommended=True,
    ),
    needs="This study needs three or more seizures, marked in the Viewer or imported from a list.",
    demo="The demo is one simulated subject with two kinds of seizure.",
    fields={"feature": "Feature"},
)
