"""The Find seizures page: every subject's candidates, and how well the detector does."""

from typing import Any

from dash import html

from ...components import widgets
from ...components.figures.find import candidates_over_time
from ...components.graphs import graph
from ...components.links import candidate_href
from ...components.tables import table
from ...components.verdicts import overall_row, subject_rows
from ...engine.studies.find.result import RULES, FindResult
from ...engine.studies.find.study import Find
from ...engine.wording import elapsed
from ..common.controls import shown_chooser
from ..common.page import Address
from ..common.study_view import StudyView, study_page

LISTED = 50


def _draw(address: Address, study: Find, result: FindResult) -> list[Any]:
    rows = subject_rows(result.parts, result.refusals)
    if len(result.parts) > 1:
        rows.insert(0, overall_row([p.subject for p in result.parts], "", result.verdict))
    caption = "Nothing is marked until you accept it, and a seizure may be missing from this list."
    cards = [widgets.card("Candidates for review", caption, *rows)]
    if result.empty:
        return cards
    shown, chooser = shown_chooser(address, result.parts)
    frame, best = result.tables["candidates"], shown.candidates[:LISTED]
    cells: dict[str, list[Any]] = {
        "onset": [html.A(elapsed(c.onset), href=candidate_href(c.entry.id, c.onset)) for c in best],
        "rule": [RULES[c.rule] for c in best],
    }
    own = frame[frame["subject"] == shown.subject.title][:LISTED]
    cards.append(
        widgets.card(
            f"Where they are in {shown.subject.title}",
            "A click opens the EEG. The score orders the list, and is no probability.",
            graph("candidates", candidates_over_time(shown)),
            table("candidates", own, hide=["subject"], cells=cells) if best else None,
            controls=[chooser],
        )
    )
    if result.pooled:
        cards.append(
            widgets.card(
                "How well the detector does",
                "In retrospect, on recordings held out of its training. The candidates use both "
                "kinds of features. A few hours of background give no rate for a day.",
                table("held_out", result.tables["held_out"]),
            )
        )
    return cards


PAGE = study_page(
    "/find",
    "Find seizures",
    "Where should I look for seizures?",
    StudyView((Find,), _draw, lambda study, entries: 1),
    needs="This study needs a recording of EEG, with or without marked seizures.",
    demo="",
)
