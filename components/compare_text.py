"""The comparison in words and in one table."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from ..engine.studies.compare_result import CONTROL, CompareResult, Comparison, EstimateResult
from ..engine.wording import count
from .colours import estimate_colour
from .widgets import badge, notes, simulated_badge

TONES = {"above chance": "found", "no evidence": "", "too little data": "caution"}


def verdicts(result: CompareResult) -> Component:
    rows = [
        verdict_row(p.subject.name, p.subject.simulated, p.outcome, p.verdict, p.notes)
        for p in result.comparisons
    ]
    rows += [
        verdict_row(r.subject.name, r.subject.simulated, "not studied", r.message, ())
        for r in result.refusals
    ]
    return html.Div(rows, className="verdicts")


def verdict_row(
    name: str, simulated: bool, outcome: str, sentence: str, remarks: Sequence[str]
) -> Component:
    badges = [outcome and badge(outcome, TONES.get(outcome, "refused")), simulated_badge(simulated)]
    who = html.Div([html.H3(name), html.Div(badges, className="row")])
    folded = html.Details([html.Summary(count(len(remarks), "note")), notes(remarks)])
    text = html.Div([html.P(sentence), folded if remarks else None])
    return html.Div([who, text], className="verdict")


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
    return html.Div(html.Table([head, body]), className="table summary")


def _row(part: Comparison) -> Component:
    dropped = f"Left out: {', '.join(part.dropped)}" if part.dropped else None
    cells = [
        html.Td(part.subject.title),
        html.Td(
            f"{len(part.channels)}" + (f" (−{len(part.dropped)})" if dropped else ""), title=dropped
        ),
        html.Td(f"{len(part.windows[0].start):,}", className="first"),
        html.Td(f"{len(part.windows[1].start):,}"),
        html.Td(f"{part.n_flagged:,}"),
    ]
    for result in part.estimates.values():
        cells += _figures(result, part.beats_chance(result))
    return html.Tr(cells)


def _figures(result: EstimateResult, found: bool) -> list[html.Td]:
    def number(value: float | None, digits: int) -> str:
        return "–" if value is None else f"{value:z.{digits}f}".replace("-", "−")

    strong = "found" if found else ""
    return [
        html.Td(number(result.tests.score, 2), className="first"),
        html.Td(number(result.paper.auc, 2)),
        html.Td(number(result.auc_held_out, 2), className=strong),
        html.Td(number(result.p_sham, 3), className=strong),
    ]
