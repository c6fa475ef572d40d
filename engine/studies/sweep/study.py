"""Which rate and epoch length best separate ictal time from the rest (França 2020, chapter 5)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...compute.workbench import Workbench
from ...errors import InputError
from ...features.method import Method
from ...features.methods.decimated import DecimatedWidth
from ...features.signal_settings import SignalSettings
from ...library.records import Entry, Subject
from ...library.timeline import make_timeline
from ...settings import setting
from ...stats.smoothing import loess
from ...wording import listing
from ..episodes import NOWHERE, StateRules, episodes
from ..publications import FRANCA
from ..study import Refusal, Study, SubjectFeatures
from .result import Cell, SubjectSweep, SweepResult

Floats = NDArray[np.float64]

DIVISORS = (1, 2, 4)
SIZES = (256, 512, 1024, 2048, 4096)
FEWEST_EPOCHS = 3
STATES = ("ictal", "interictal")


def effect_size(ictal: Floats, others: Floats) -> float:
    """(ictal mean − interictal mean) / interictal SD."""
    ictal, others = ictal[np.isfinite(ictal)], others[np.isfinite(others)]
    if min(len(ictal), len(others)) < FEWEST_EPOCHS or not np.ptp(others):
        return np.nan
    return float((ictal.mean() - others.mean()) / others.std(ddof=1))


@dataclass(frozen=True, kw_only=True)
class Sweep(SignalSettings, Study[SubjectSweep]):
    name = "sweep"
    source = FRANCA
    paragraph = (
        "Following França (2020), the Chhabra-Jensen spectrum width was measured at several "
        "sampling rates and epoch lengths. Its effect size is the ictal mean less the mean outside "
        "seizures, over the SD outside seizures. Line length went through the same steps."
    )
    needs_every_method = False

    min_r2: float = setting(0.9, "Least R² of an order q that counts for the width", between=(0, 1))

    def methods(self) -> tuple[Method, ...]:
        return tuple(
            DecimatedWidth(epoch=size * divisor, divisor=divisor, min_r2=self.min_r2, **self.signal)
            for divisor in DIVISORS
            for size in SIZES
        )

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        if not subject.n_seizures:
            raise InputError(f"{subject.name} has no seizure marked. Mark one in the Viewer.")
        rates = sorted({c.sfreq for e in entries for c in e.header.channels if c.kind == "eeg"})
        if len(rates) > 1:
            raise InputError(
                f"{subject.name} has EEG at {listing(f'{rate:g}' for rate in rates)} Hz, and the "
                "sweep starts from one rate. Give each rate a subject of its own."
            )

    def analyse(self, data: SubjectFeatures) -> SubjectSweep:
        from scipy.stats import f_oneway  # takes most of a second to import

        timeline, outside = make_timeline(data.entries), StateRules(interictal_gap=0)
        cells, sources = [], []
        for plan, table in zip(data.plans, data.tables, strict=True):
            assert isinstance(plan.method, DecimatedWidth)
            inside = [episodes(state, table, timeline, outside) != NOWHERE for state in STATES]
            ictal, others = (table.values[rows] for rows in inside)
            d, control = np.reshape(list(map(effect_size, ictal.T, others.T)), (2, -1))
            if (kept := np.isfinite(d)).any():
                sfreq, method = plan.chunks[0].sfreq, plan.method
                cells.append(
                    Cell(
                        sfreq / method.divisor,
                        method.epoch // method.divisor,
                        method.epoch / sfreq,
                        tuple(np.array(plan.selection.labels)[kept].tolist()),
                        tuple(d[kept].tolist()),
                        tuple(control[kept].tolist()),
                    )
                )
                (source,) = replace(data, plans=[plan], tables=[table]).windows(
                    STATES, np.select(inside, [0, 1], NOWHERE)
                )
                sources.append(replace(source, suffix=f"_{cells[-1].rate_hz:g}hz_{cells[-1].size}"))
        if not cells:
            raise InputError(
                f"{data.subject.name} has no sampling rate and epoch length with {FEWEST_EPOCHS} "
                "epochs both inside "
                "and outside its seizures. Add longer recordings of each."
            )
        durations = np.array([cell.duration_s for cell in cells for _ in cell.d])
        effects = np.concatenate([cell.d for cell in cells])
        rates = np.array([cell.rate_hz for cell in cells for _ in cell.d])
        groups = [effects[rates == rate] for rate in np.unique(rates)]
        f, p = f_oneway(*groups) if len(groups) > 1 and min(map(len, groups)) > 1 else (np.nan,) * 2
        at = np.geomspace(durations.min(), durations.max(), 40)
        curve = at, loess(np.log2(durations), effects, np.log2(at))
        missing = len(self.methods()) - len(cells)
        notes = data.plans[0].selection.notes()
        notes += (
            [f"{missing} of the pairs of rate and epoch length gave too few epochs."]
            if missing
            else []
        )
        first = next((e.id, s.onset + s.duration / 2) for e in data.entries for s in e.seizures)
        return SubjectSweep(
            data.subject,
            tuple(cells),
            curve,
            float(f),
            float(p),
            tuple(notes),
            first,
            tuple(sources),
        )

    def conclude(
        self, parts: Sequence[SubjectSweep], refusals: Sequence[Refusal], bench: Workbench
    ) -> SweepResult:
        return SweepResult(**self.heading(refusals), sweeps=tuple(parts))
