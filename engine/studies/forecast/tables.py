"""The forecast's tables, and the values behind its timeline."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from ...features.method import Column
from ...features.methods.forecasting import POWER_BANDS_HZ
from ...features.table import FeatureTable
from ...tables import FEATURE, SPAN, SUBJECT, Field, Table, declare
from ..values import Windows
from .forecaster import Choice
from .sets import PAPER_PATIENTS, PAPER_TABLE
from .trials import SubjectForecast

SET = Field("set", "Features")
PERSISTENCE = Field("persistence", "Warning lasts", "s", SPAN)
RATES = (
    Field("sensitivity", "Sensitivity", shown=".1%"),
    Field("time_in_warning", "Time in warning", shown=".1%"),
    Field("warnings_per_hour", "Warnings an hour", shown=".2f"),
    Field("false_per_hour", "False warnings an hour", shown=".2f"),
    Field("lead_time", "Lead time", "s", SPAN),
)
TESTS = (
    Field("p_chance", "p", shown=".2g"),
    Field("q_chance", "Corrected p", shown=".2g"),
    Field("p_nearby", "p, nearby hours", shown=".2g"),
    Field("p_shift", "p, shifted seizures", shown=".2g"),
)
# What the paper's first part tests: a cumulant, then the power in each band.
CHANGES = {"cumulant": "Change"} | {
    f"power_{low:g}_{high:g}".replace(".", ""): f"{low:g}–{high:g} Hz"
    for low, high in POWER_BANDS_HZ
}


def _chosen(choices: Sequence[Choice]) -> str:
    if len({(frozenset(choice.channels), choice.band_hz) for choice in choices}) > 1:
        return "vary by seizure"
    labels, band = choices[0].channels, choices[0].band_hz
    channels = ", ".join(labels) if len(labels) <= 3 else f"all {len(labels)}"
    return f"{channels}; {band[0]:.0f}–{band[1]:.0f} Hz" if band else channels


def trials_table(parts: Sequence[SubjectForecast]) -> Table:
    fields = [
        *(SUBJECT, SET, PERSISTENCE, Field("chosen", "Channels")),
        Field("n_seizures", "Seizures", shown="d"),
        *(Field("n_forecast", "Warned of", shown="d"), *RATES, *TESTS),
        Field("above_chance", "Above chance", kind="bool"),
    ]

    def rows() -> Iterator[list[Any]]:
        for part in parts:
            for (name, persistence), trial in part.trials.items():
                yield [
                    *(part.subject.title, name, persistence, _chosen(part.output.choices[name])),
                    *(len(trial.score.lead_times), trial.score.n_forecast),
                    *(getattr(trial.score, rate.name) for rate in RATES),
                    *(trial.p_chance, trial.q_chance, trial.p_nearby),
                    trial.p_shift if part.shifts_can_tell else None,
                    part.passes(trial),
                ]

    return declare("By subject, features and length of warning", fields, rows)


def sets_table(by_set: Mapping[str, NamedTuple]) -> Table:
    paper = f"Gadhoumi et al. (2015), {PAPER_PATIENTS} patients"
    fields = [
        *(SET, Field("n_subjects", "Above chance", shown="d"), PERSISTENCE, *RATES),
        Field("paper_n_subjects", "Above chance", shown="d", group=paper),
        Field("paper_sensitivity", "Sensitivity", shown=".1%", group=paper),
        Field("paper_time_in_warning", "Time in warning", shown=".1%", group=paper),
    ]

    def rows() -> Iterator[list[Any]]:
        for name, row in by_set.items():
            if name in PAPER_TABLE:
                n, _, sensitivity, in_warning, *_ = PAPER_TABLE[name]
                yield [name, *row, n, round(sensitivity / 100, 3), round(in_warning / 100, 3)]
            else:
                yield [name, *row, None, None, None]

    return declare("By features, at the published rate of false warnings", fields, rows)


def warnings_table(parts: Sequence[SubjectForecast]) -> Table:
    times = [
        Field(name.lower(), f"{name}, from the first sample", "s", ",.0f")
        for name in ("Start", "End")
    ]
    return declare(
        "Warnings",
        [SUBJECT, SET, *times],
        lambda: (
            [part.subject.title, name, *span]
            for part in parts
            for name in part.watches
            for span in part.trials[name, part.rules.persistence].score.warnings
        ),
    )


def cumulants_table(parts: Sequence[SubjectForecast]) -> Table:
    fields = [
        *(SUBJECT, FEATURE, Field("n_channels", "Channels", shown="d")),
        Field("n_differing", "Channels that differ", shown="d"),
        Field("n_differing_sham", "Between two interictal times", shown="d"),
        Field("best_channel", "Best channel"),
        *(Field(f"p_{name}", title, shown=".2g") for name, title in CHANGES.items()),
        *(Field(f"z_{name}", f"{title}, z", shown=".2f") for name, title in CHANGES.items()),
    ]

    def rows() -> Iterator[list[Any]]:
        for part in parts:
            if not (found := part.output.contrast):
                continue
            for n, (best, power) in enumerate(zip(found.best, found.power, strict=True)):
                yield [
                    *(part.subject.title, f"c{n + 1}", len(found.channels)),
                    *(found.n_differing(n), found.n_differing(n, sham=True), found.channels[best]),
                    *(found.cumulants.p[best, n], *power.p, found.cumulants.z[best, n], *power.z),
                ]

    return declare("Preictal against interictal time", fields, rows)


def outputs_of(part: SubjectForecast) -> Windows:
    """Each set's probability of preictal time, at each moment of the test."""
    output, stamps = part.output, part.output.stamps
    recording, start = output.clock.places(stamps)
    table = FeatureTable(
        tuple(Column(f"output_{name}", "") for name in output.outputs),
        recording,
        start,
        start,
        expit(np.column_stack(list(output.outputs.values()))),
        np.zeros(len(stamps), np.uint8),
    )
    onsets, ends = output.clock.seizures.T
    lead = onsets - stamps[:, None]
    ictal = ((lead <= 0) & (stamps[:, None] <= ends)).any(axis=1)
    preictal = ((lead > 0) & (lead <= part.rules.preictal)).any(axis=1)
    return Windows(
        part.subject,
        {entry.id: entry.name for entry, _ in output.clock.track},
        partial(table.take, np.arange(len(stamps))),
        ("other", "preictal", "ictal"),
        np.select([ictal, preictal], [2, 1], 0),
        masked=output.masked,
    )
