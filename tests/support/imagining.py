"""Studies on simulated feature tables, with no samples behind them: quick enough for hundreds."""

import itertools
from datetime import datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from fractaleeg.engine.compute.plans import load_table
from fractaleeg.engine.compute.workbench import Workbench
from fractaleeg.engine.errors import InputError
from fractaleeg.engine.features.channels import select_channels
from fractaleeg.engine.features.dependence import Probe
from fractaleeg.engine.library.records import Entry, Mark, StoredFile, Subject
from fractaleeg.engine.recordings.header import Channel, Header, Span
from fractaleeg.engine.studies.runner import part_of
from fractaleeg.engine.studies.study import Refusal

_ids = itertools.count(1)


def entry(seconds, *, at=None, seizures=(), marks=(), label="", channels=("C3",), sfreq=256):
    """A recording that starts `at` so many seconds on its subject's clock, or has no date."""
    id_ = next(_ids)
    start = None if at is None else datetime(2020, 1, 1) + timedelta(seconds=float(at))
    signals = tuple(Channel(name, "uV", sfreq, "eeg") for name in channels)
    every = [Mark(*seizure, "Seizure", True, id=next(_ids)) for seizure in seizures]
    return Entry(
        f"{id_}.edf",
        StoredFile(Path(f"/nowhere/{id_}.edf"), 0, 0, str(id_)),
        Header("EDF", signals, (Span(0, seconds),), start),
        (*every, *(Mark(*mark, False) for mark in marks)),
        label,
        id=id_,
    )


class Imagined(Workbench):
    """`values(entry, starts, columns)` gives windows × columns. `asked` lists the chunks."""

    def __init__(self, entries, values):
        self.entries, self.values, self.asked = {e.id: e for e in entries}, values, []

    def select(self, entries, method, within=None):
        return select_channels(
            {e.id: e.header for e in entries},
            {e.id: e.name for e in entries},
            lambda _, channels: Probe(np.eye(len(channels)), np.zeros(len(channels), bool)),
            independent=False,
        )

    def findings(self, entries):
        return {}

    def usable_top(self, entries):
        return 0.45 * entries[0].header.channels[0].sfreq

    def require(self, title, plans):
        pass

    def reload(self, plan):
        return self.tables([plan])[0]

    def tables(self, plans):
        return [load_table(SimpleNamespace(get=self._chunks(plan).get), plan)[0] for plan in plans]

    def _chunks(self, plan):
        found = {}
        for chunk in plan.chunks:
            recording, method = self.entries[chunk.recording_id], chunk.method
            labels = [recording.header.channels[index].label for index in chunk.channels]
            places = chunk.run.places
            starts = places * method.n_times(chunk.sfreq) / chunk.sfreq
            columns = method.columns(plan.selection.labels if chunk.pairs else labels)
            values, none = self.values(recording, starts, columns), np.zeros(len(starts))
            found[chunk.key] = (values, none, np.zeros(values.shape), none)[
                : 4 if method.masks else 2
            ]
            self.asked.append(chunk)
        return found

    def results(self, title, steps):
        return [list(step.function(*step.arguments)) for step in steps]


def imagine(study, subjects, values, *, groups=None, bench=None, refusing=False):
    """The study's result for lists of entries, one for each subject.

    A subject that has no part fails the test, unless that is `refusing`.
    """
    bench = bench or Imagined([e for entries in subjects for e in entries], values)
    cohort = {}
    for n, entries in enumerate(subjects):
        n_seizures = sum(len(e.seizures) for e in entries)
        group = groups[n] if groups else ""
        cohort[Subject(n, f"s{n}", group, len(entries), n_seizures, 0, True)] = entries
    study = study.fitted_to(cohort, bench)
    parts, refusals = [], []
    for subject, entries in cohort.items():
        try:
            parts.append(part_of(bench, study, subject, entries))
        except InputError as error:
            if not refusing:
                raise
            refusals.append(Refusal(subject, str(error)))
    return study.conclude(parts, refusals, bench)


def drift(rng, shape, memory):
    """Noise with an SD of 1 that forgets over `memory` rows."""
    from scipy.signal import lfilter

    keep = np.exp(-1 / memory)
    start = keep * rng.standard_normal((1, *shape[1:]))
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(shape), 0, start)[0]


def within_level(outcomes, level=0.05):
    """False claims are binomial: no more of them than 19 in 20 honest tests would make."""
    from scipy.stats import binom

    outcomes = list(outcomes)
    assert "too little data" not in outcomes
    print(f"{outcomes.count('above chance')} of {len(outcomes)} claimed")
    return outcomes.count("above chance") <= binom.ppf(0.95, len(outcomes), level)
