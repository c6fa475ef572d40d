"""The comparison in one table."""

from dash import html
from dash.development.base_component import Component

from ..engine.studies.compare.result import CONTROL, CompareResult, Comparison, EstimateResult
from .colours import estimate_colour
from .widgets import number, savable


def summary_table(result: CompareResult) -> Component:
    states = result.settings["states"]
    groups = [
        html.Th(
            [
                html.Span("● ", style={"color": estimate_colour(estimate.key)}),
                estimate.title + (" (control)" if estimate.key == CONTROL else ""),
            ],
            colSpan=4,
            className="first",
        )
        for estimate in result.estimates
    ]
    windows = html.Th("Windows", colSpan=3, className="first")
    names = [*states, "flagged"]
    cells = [html.Th("Subject"), html.Th("Channels")]
    cells += [html.Th(name, className="" if n else "first") for n, name in enumerate(names)]
    for _ in result.estimates:
        cells += [
            html.Th(name, className="" if n else "first")
            for n, name in enumerate(("score", "AUC", "held out", "sham p"))
        ]
    head = html.Thead([html.Tr([html.Th(colSpan=2), windows, *groups]), html.Tr(cells)])
    body = html.Tbody([_row(part) for part in result.comparisons])
    return savable(html.Div(html.Table([head, body]), className="table summary"), "CSV", "Parquet")


def _row(part: Comparison) -> Component:
    dropped = f"Left out: {', '.join(part.dropped)}" if part.dropped else None
    cells = [
        html.Td(part.subject.title),
        html.Td(
            f"{len(part.channels)}" + (f" (−{len(part.dropped)})" if dropped else ""), title=dropped
        ),
        html.Td(number(len(part.windows[0].start), ",d"), className="first"),
        html.Td(number(len(part.windows[1].start), ",d")),
        html.Td(number(part.n_flagged, ",d")),
    ]
    for result in part.estimates.values():
        cells += _figures(result, part.beats_chance(result))
    return html.Tr(cells)


def _figures(result: EstimateResult, found: bool) -> list[html.Td]:
    strong = "found" if found else ""
    return [
        html.Td(number(result.tests.score, ".2f"), className="first"),
        html.Td(number(result.paper.auc, ".2f")),
        html.Td(number(result.auc_held_out, ".2f", strong)),
        html.Td(number(result.p_sham, ".3f", strong)),
    ]
