"""The Long-term page: days of recording against a baseline."""

from collections.abc import Sequence
from typing import Any

from dash import html

from ...components import widgets
from ...components.figures import longterm as figures
from ...components.graphs import graph
from ...components.tables import table
from ...components.verdicts import overall_row, subject_rows
from ...engine.features.registry import in_words
from ...engine.library.records import Entry
from ...engine.studies.longterm.result import LongTermResult, extremes
from ...engine.studies.longterm.study import LongTerm
from ...engine.wording import capitalised
from ..common.controls import channel_chooser, shown_chooser
from ..common.page import Address
from ..common.study_view import StudyView, carried_by, study_page


def _suits(study: LongTerm, entries: Sequence[Entry]) -> int:
    return any(entry.label.casefold() == study.baseline.casefold() for entry in entries)


def _draw(address: Address, study: LongTerm, result: LongTermResult) -> list[Any]:
    rows = subject_rows([], result.refusals)
    if result.parts:
        subjects = [part.subject for part in result.parts]
        rows.insert(0, overall_row(subjects, result.outcome, result.verdict, result.cautions()))
    caption = (
        f"After França (2020). An epoch is extreme if it lies {study.sds:g} SDs or more above its "
        "subject's mean at baseline. In the test, each subject counts once."
    )
    top = widgets.card("Verdict", caption, *rows)
    if result.empty:
        return [top]
    carried = carried_by(result, study.feature)
    channel, where, channels = channel_chooser(address, [part.channels for part in result.parts])
    shown, subjects_list = shown_chooser(address, result.parts)
    halves = [
        widgets.card(
            f"By group: {unit}s",
            f"A point is a {unit}, and opens its most extreme epoch.",
            graph(f"{unit}s", figures.violins(result, channel, carried, daily=unit == "day")),
        )
        for unit in ("subject", "day")
    ]
    return [
        top,
        widgets.card(
            "By day",
            f"{capitalised(extremes(study.feature))}, {where}. A click opens that day's highest.",
            graph("by-day", figures.by_day(result.parts, channel, carried)),
            controls=[channels],
        ),
        widgets.card("Each subject", "", *subject_rows(result.parts, [])),
        widgets.card(
            capitalised(f"{in_words(shown.feature)} against {in_words(shown.beside)}"),
            f"All epochs of {shown.subject.title}. A brighter cell holds more of them. A click "
            "opens "
            "one.",
            graph("hexagons", figures.hexagonal_bins(shown, channel, carried)),
            controls=[subjects_list],
        ),
        html.Div(halves, className="two-columns"),
        widgets.card(
            "Summary",
            "Extreme epochs, as the median over channels. Rises are in percentage points.",
            table("subjects", result.tables["subjects"]),
        ),
    ]


PAGE = study_page(
    "/longterm",
    "Long-term",
    "Does the EEG drift from its baseline over days, and more so in one group?",
    StudyView((LongTerm,), _draw, _suits),
    needs="This study needs recordings with the baseline label, and later ones with another label.",
    demo="The demo is a week of each of eight simulated rats, in two groups.",
    fields={"feature": "Feature", "baseline": "Baseline label"},
)
