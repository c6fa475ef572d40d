"""The Forecast page: warnings on held-out time, against chance."""

from collections.abc import Sequence
from typing import Any

from ...components import forecast_tables as tables
from ...components import widgets
from ...components.figures import forecast as figures
from ...components.graphs import graph
from ...components.verdicts import overall_row, subject_rows
from ...engine.library.records import Entry
from ...engine.studies.forecast.result import ForecastResult
from ...engine.studies.forecast.sets import OUR_READING, SETS, TABLE_RATE
from ...engine.studies.forecast.study import Forecast
from ...engine.studies.forecast.trials import SubjectForecast
from ...engine.wording import duration
from ..common.controls import shown_chooser, tabs
from ..common.page import Address
from ..common.study_view import StudyView, carried_by, study_page

PROTOCOLS = {"paper": "Paper's protocol", "short": "Shorter", "retrospective": "Retrospective"}
SHORTEST_S = 6 * 3600  # three lead seizures, two hours apart, with time before the first


def _suits(entries: Sequence[Entry]) -> int:
    enough = sum(len(entry.seizures) for entry in entries) >= 3
    return enough and sum(entry.header.duration_s for entry in entries) >= SHORTEST_S


def _draw(address: Address, study: Forecast, result: ForecastResult) -> list[Any]:
    rows = subject_rows(result.parts, result.refusals)
    if len(rows) > 1 and result.parts:
        subjects = [p.subject for p in result.parts] + [r.subject for r in result.refusals]
        rows.insert(0, overall_row(subjects, result.outcome, result.verdict))
    top = widgets.card(
        f"Verdicts, under the {result.protocol}",
        " ".join(["This works on recorded data, and raises no live alarm.", *result.cautions()]),
        *rows,
        controls=[tabs(address, "protocol", PROTOCOLS)[1]],
    )
    if not (trained := [part for part in result.parts if part.output.splits]):
        return [top]
    tested = [part for part in result.parts if part.n_seizures]
    best = next((trial.name for part in tested if (trial := part.best())), study.sets[0])
    name = address.get("set") if address.get("set") in study.sets else best
    sets = widgets.tabs(
        {s: s for s in study.sets}, name, {s: address.href(set=s) for s in study.sets}
    )
    which = f"{name} ({SETS[name].title}), with warnings of {duration(study.persistence)}"
    ours = f" {OUR_READING}" if SETS[name].similarity else ""
    timeline = widgets.card(
        "Timeline",
        f"{which}. A click opens the EEG there.{ours}",
        graph("timelines", figures.timelines(trained, name, carried_by(study, "c1"))),
        controls=[sets],
    )
    performance = _performance(result, tested, name, which) if tested else []
    return [top, timeline, *performance, *_first_part(address, trained)]


def _performance(
    result: ForecastResult, tested: Sequence[SubjectForecast], name: str, which: str
) -> list[Any]:
    return [
        widgets.card(
            "By subject",
            f"{which}. The paper's p is corrected for all subjects, sets and persistences. Nearby "
            "takes chance from the hours before each seizure, and shifted moves the seizures.",
            tables.by_subject(tested, name),
            graph("rates", figures.rates(tested, name)),
        ),
        widgets.card(
            "Against chance",
            "A point is a persistence, and the large one is yours. Filled points are above chance.",
            graph("chance", figures.against_chance(result, tested)),
        ),
        widgets.card(
            "Subjects above chance",
            f"How many of the {len(tested)} tested are above chance, by set and persistence.",
            graph("counts", figures.counts_above_chance(result, len(tested))),
        ),
        widgets.card(
            f"At {TABLE_RATE:g} false warnings an hour",
            "As in the paper's Table 3: means over the subjects above chance at any persistence, "
            "which need not be the one shown. Where none gives that rate, the nearest is shown. "
            "The paper's patients had depth electrodes.",
            tables.by_set(result),
        ),
    ]


def _first_part(address: Address, parts: Sequence[SubjectForecast]) -> list[Any]:
    shown, subjects = shown_chooser(address, parts)
    assert shown.output.contrast
    card = widgets.card(
        "Preictal against interictal time",
        "The paper's first part, on the training epochs. One arrow or * is a corrected p below "
        "0.01, two arrows below 0.001. This test finds differences readily: the sham has "
        f"interictal time on both sides. The boxes are those of {shown.subject.title}.",
        tables.contrasts(parts),
        graph("contrast", figures.contrast_boxes(shown.output.contrast)),
        controls=[subjects],
    )
    return [card]


PAGE = study_page(
    "/forecast",
    "Forecast",
    "Trained on the first seizures, would it have warned of the later ones better than chance?",
    StudyView(lambda address: Forecast, _draw, _suits),
    needs="This study needs many hours of one subject's EEG, with several seizures hours apart.",
    demo="The demo is 40 hours of a simulated subject, whose EEG changes before each seizure.",
    fields={"persistence": "Persistence (s)", "horizon": "Horizon (s)"},
)
