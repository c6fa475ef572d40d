"""The tables of the Forecast page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from ..engine.features.methods.forecasting import POWER_BANDS_HZ
from ..engine.studies.forecast.cumulants import LEVEL
from ..engine.studies.forecast.result import ForecastResult
from ..engine.studies.forecast.sets import PAPER_PATIENTS, PAPER_TABLE, SETS
from ..engine.studies.forecast.trials import SubjectForecast
from ..engine.wording import p_value
from .widgets import number, table

RATES = (
    "Sensitivity (%)",
    "In warning (%)",
    "Warnings an hour",
    "False an hour",
    "Lead time (min)",
)


def _rates(found: Any) -> list[Component]:
    return [
        number(100 * found.sensitivity, ".1f"),
        number(100 * found.time_in_warning, ".1f"),
        number(found.warnings_per_hour, ".2f"),
        number(found.false_per_hour, ".2f"),
        number(found.lead_time / 60, ".1f"),
    ]


def by_subject(parts: Sequence[SubjectForecast], name: str) -> Component:
    rows = []
    for part in parts:
        if not (trial := part.at(name)):
            continue
        choices = part.output.choices[name]
        labels = choices[0].channels
        chosen = ", ".join(labels) if len(labels) <= 3 else f"all {len(labels)}"
        if len({(frozenset(choice.channels), choice.band_hz) for choice in choices}) > 1:
            chosen = "by fold"
        elif band := choices[0].band_hz:
            chosen += f"; {band[0]:.0f}–{band[1]:.0f} Hz"
        rows.append(
            [
                part.subject.title,
                chosen,
                number(len(trial.score.lead_times), "d"),
                *_rates(trial.score),
                number(trial.p_chance, ".2g"),
                number(trial.q_chance, ".2g", ("found" if part.passes(trial) else "")),
                number(trial.p_nearby, ".2g"),
                number(trial.p_shift if part.shifts_can_tell else None, ".2g"),
            ]
        )
    head = ["Subject", "Channels", "Seizures", *RATES, "p", "Corrected", "p nearby", "p shifted"]
    return table(head, rows, name="figures")


def by_set(result: ForecastResult) -> Component:
    rows = []
    for name in result.rules.sets:
        row = result.table_row(name)
        n, _, sensitivity, in_warning, *_ = PAPER_TABLE.get(name, [None] * 4)
        rows.append(
            [
                f"{name}: {SETS[name].title}",
                number(row.n_subjects, "d"),
                number(row.persistence / 60, ".1f"),
                *_rates(row),
                number(n, "d", "muted"),
                number(sensitivity, ".1f", "muted"),
                number(in_warning, ".1f", "muted"),
            ]
        )
    paper = [f"Paper: of {PAPER_PATIENTS}", "Paper: sensitivity", "Paper: in warning"]
    return table(["Set", "Above chance", "Persistence (min)", *RATES, *paper], rows, name="figures")


def _marks(p: float, z: float) -> Component:
    """Arrows on the page, and the corrected p in a saved table."""
    if np.isnan(p):
        return number(None, "")
    text = "none" if p >= LEVEL else ("↑" if z > 0 else "↓") * (1 + bool(p < LEVEL / 10))
    return html.Data(text, value=str(p), title=p_value(p))


def contrasts(parts: Sequence[SubjectForecast]) -> Component:
    rows = []
    for part in parts:
        if not (found := part.output.contrast):
            continue
        for n, (best, power) in enumerate(zip(found.best, found.power, strict=True)):
            rows.append(
                [
                    part.subject.title,
                    f"c{n + 1}",
                    f"{found.n_differing(n)} of {len(found.channels)}",
                    f"{found.n_differing(n, sham=True)} of {len(found.channels)}",
                    found.channels[best],
                    _marks(found.cumulants.p[best, n], found.cumulants.z[best, n]),
                    *map(_marks, power.p, power.z),
                ]
            )
    head = ["Subject", "Cumulant", "Channels that differ", "In the sham", "Best channel", "Change"]
    return table(
        [*head, *(f"{low:g}–{high:g} Hz" for low, high in POWER_BANDS_HZ)], rows, name="figures"
    )
