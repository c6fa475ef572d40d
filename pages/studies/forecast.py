"""The Forecast page: warnings on held-out time, against chance."""

import math
from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from ...components import widgets
from ...components.figures import forecast as figures
from ...components.graphs import graph
from ...components.tables import table
from ...components.verdicts import overall_row, subject_rows
from ...engine.library.records import Entry
from ...engine.studies.forecast.cumulants import LEVEL
from ...engine.studies.forecast.result import ForecastResult
from ...engine.studies.forecast.sets import OUR_READING, SETS, TABLE_RATE, set_title
from ...engine.studies.forecast.study import Forecast
from ...engine.studies.forecast.tables import CHANGES
from ...engine.studies.forecast.trials import SubjectForecast
from ...engine.wording import duration, p_value
from ..common.controls import shown_chooser, tabs
from ..common.page import Address
from ..common.study_view import StudyView, carried_by, study_page

PROTOCOLS = {"paper": "As published", "short": "Shorter", "retrospective": "Retrospective"}
FEWEST_LEADS = 3  # two to train on, and one to test


def _suits(study: Forecast, entries: Sequence[Entry]) -> int:
    enough = sum(len(entry.seizures) for entry in entries) >= FEWEST_LEADS
    return (
        enough
        and sum(entry.header.duration_s for entry in entries) >= FEWEST_LEADS * study.lead_gap
    )


def _draw(address: Address, study: Forecast, result: ForecastResult) -> list[Any]:
    rows = subject_rows(result.parts, result.refusals)
    if len(rows) > 1 and result.parts:
        subjects = [p.subject for p in result.parts] + [r.subject for r in result.refusals]
        rows.insert(0, overall_row(subjects, result.outcome, result.verdict))
    top = widgets.card(
        f"Verdicts, under the {result.protocol}",
        " ".join(
            [
                "It learns from the first seizures, and is tested on later ones. It raises no "
                "live alarm.",
                *result.cautions(),
            ]
        ),
        *rows,
        controls=[tabs(address, "protocol", PROTOCOLS)[1]],
    )
    if not (trained := [part for part in result.parts if part.output.splits]):
        return [top]
    tested = [part for part in result.parts if part.n_seizures]
    best = next((trial.name for part in tested if (trial := part.best())), study.sets[0])
    name = address.get("set") if address.get("set") in study.sets else best
    sets = widgets.tabs(
        {s: SETS[s].title for s in study.sets}, name, {s: address.href(set=s) for s in study.sets}
    )
    which = f"From {set_title(name)}, with warnings of {duration(study.persistence)}"
    ours = f" {OUR_READING}" if SETS[name].similarity else ""
    timeline = widgets.card(
        "Timeline",
        f"{which}. A click opens the EEG there.{ours}",
        graph("timelines", figures.timelines(trained, name, carried_by(result, "c1"))),
        controls=[sets],
    )
    performance = _performance(result, tested, name, which) if tested else []
    return [top, timeline, *performance, *_first_part(address, result, trained)]


def _performance(
    result: ForecastResult, tested: Sequence[SubjectForecast], name: str, which: str
) -> list[Any]:
    return [
        widgets.card(
            "By subject",
            f"{which}. Three tests must pass: against random warnings (corrected for all that was "
            "tried), against the hours near each seizure, and against seizures shifted in time.",
            _by_subject(result, name),
            graph("rates", figures.rates(tested, name)),
        ),
        widgets.card(
            "Against chance",
            "Each point is one length of warning, and the large point is the length set above. "
            "Random warnings would lie on the line. Filled points are above chance.",
            graph("chance", figures.against_chance(result, tested)),
        ),
        widgets.card(
            "Subjects above chance",
            f"How many of the {len(tested)} tested are above chance, for each choice of features "
            "and length of warning.",
            graph("counts", figures.counts_above_chance(result, len(tested))),
        ),
        widgets.card(
            f"At {TABLE_RATE:g} false warnings an hour",
            "Your results beside those of Gadhoumi et al. (2015), whose patients had depth "
            "electrodes. Each row averages the subjects that are above chance, at the length of "
            "warning that comes nearest to this rate.",
            _by_set(result),
        ),
    ]


def _first_part(
    address: Address, result: ForecastResult, parts: Sequence[SubjectForecast]
) -> list[Any]:
    shown, subjects = shown_chooser(address, parts)
    assert shown.output.contrast
    card = widgets.card(
        "Preictal against interictal time",
        "Did c1 and c2 change before the training seizures? One arrow or * means a corrected p "
        "below 0.01, and two arrows below 0.001. This published test is too lenient: see how many "
        "channels also differ between two interictal times. The boxes are those of "
        f"{shown.subject.title}.",
        _contrasts(result),
        graph("contrast", figures.contrast_boxes(shown.output.contrast)),
        controls=[subjects],
    )
    return [card]


def _by_subject(result: ForecastResult, name: str) -> Component:
    frame = result.tables["subjects"]
    chosen = (frame["set"] == name) & (frame["persistence"] == result.rules.persistence)
    frame = frame[chosen & (frame["n_seizures"] > 0)]
    hidden = ("set", "persistence", "n_forecast", "above_chance")
    return table("subjects", frame, hide=hidden, strong={"q_chance": list(frame["above_chance"])})


def _by_set(result: ForecastResult) -> Component:
    frame = result.tables["sets"]
    return table("sets", frame, cells={"set": [set_title(name) for name in frame["set"]]})


def _contrasts(result: ForecastResult) -> Component:
    frame = result.tables["contrast"]
    arrows = {f"p_{c}": list(map(_arrows, frame[f"p_{c}"], frame[f"z_{c}"])) for c in CHANGES}
    return table("contrast", frame, hide=[f"z_{change}" for change in CHANGES], cells=arrows)


def _arrows(p: float, z: float) -> Component:
    if math.isnan(p):
        return html.Span("–")
    arrow = "↑" if z > 0 else "↓"
    text = "none" if p >= LEVEL else arrow if p >= LEVEL / 10 else 2 * arrow
    return html.Span(text, title=p_value(p))


PAGE = study_page(
    "/forecast",
    "Forecast",
    "Could later seizures have been forecast from the first ones?",
    StudyView((Forecast,), _draw, _suits),
    needs="This study needs many hours of one subject's EEG, with several seizures hours apart.",
    demo="The demo is 40 hours of a simulated subject, whose EEG changes before each seizure.",
    fields={"persistence": "Warning lasts (s)", "horizon": "Least warning time (s)"},
)
