"""How the detector does on recordings that it has not learned from. This is retrospective."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...compute.workbench import Workbench
from ...stats.events import EventCounts, szcore_counts, widened
from ...stats.spans import Floats, common, total, touching, union, without
from .candidates import Candidate, Rule
from .features import SETS
from .learning import Lessons, like_seizures
from .reading import Searched, Span, spans_of
from .scores import Scores, above_background

MOST_FOLDS = 20  # beyond that, several recordings are held out at once


@dataclass
class HeldOut:
    events: list[Candidate] = field(default_factory=list)
    n_seizures: int = 0
    latencies_s: list[float] = field(default_factory=list)  # of the seizures that were found
    n_false: int = 0  # events that touch background, before any merging
    background_s: float = 0.0
    alarm_s: float = 0.0  # of that background
    szcore: EventCounts = field(default_factory=EventCounts)

    @property
    def n_found(self) -> int:
        return len(self.latencies_s)

    @property
    def latency_s(self) -> float:
        return float(np.median(self.latencies_s)) if self.latencies_s else math.nan

    @property
    def hours(self) -> float:
        return self.background_s / 3600

    def __add__(self, other: "HeldOut") -> "HeldOut":
        return HeldOut(**{name: own + getattr(other, name) for name, own in vars(self).items()})


def held_out(lessons: Lessons, bench: Workbench) -> dict[str, HeldOut]:
    """By set of features. Empty unless two recordings have seizures."""
    with_seizures = [each for each in lessons.teachers if each.entry.seizures]
    if len(with_seizures) < 2:
        return {}
    free = [each for each in lessons.teachers if each.is_reviewed and not each.entry.seizures]
    n = min(len(with_seizures), MOST_FOLDS)
    folds = [[*with_seizures[first::n], *free[first::n]] for first in range(n)]
    found = {name: HeldOut() for name in SETS}
    fitted = bench.results(
        "Testing the detector on recordings that it has not seen",
        [lessons.fitting(name, [e.entry.id for e in fold]) for fold in folds for name in SETS],
    )
    for number, fold in enumerate(folds):
        models = fitted[number * len(SETS) :][: len(SETS)]
        for recording in fold:
            if all(models):
                scores = like_seizures(recording, lessons.keys, models)
            else:  # the others teach too little, and so the search would fall back on this
                scores = [above_background(recording)] * len(SETS)
            for name, each in zip(SETS, scores, strict=True):
                found[name] += _tally(recording, each, "learned" if all(models) else "background")
    return found


def _tally(recording: Searched, scores: Scores, rule: Rule) -> HeldOut:
    entry = recording.entry
    events = [Candidate.of(entry, event, rule) for event in scores.events()]
    raised = np.reshape([(event.onset, event.end) for event in events], (-1, 2))
    seizures = [(mark.onset, max(mark.end, mark.onset + 1)) for mark in entry.seizures]
    recorded = union([(segment.onset, segment.end) for segment in entry.header.segments])
    background = without(recorded, [*widened(spans_of(entry.marked_seizures)), *recording.skipped])
    return HeldOut(
        events=events,
        n_seizures=len(seizures),
        latencies_s=_latencies(seizures, raised),
        n_false=int(touching(background, *raised.T).sum()),
        background_s=total(background),
        alarm_s=total(common(background, union(raised))),
        szcore=szcore_counts(seizures, raised, entry.header.span_s),
    )


def _latencies(seizures: Sequence[Span], raised: Floats) -> list[float]:
    found = []
    for (onset, _), (low, high) in zip(seizures, widened(seizures), strict=True):
        if hits := [start for start, end in raised if start < high and low < end]:
            found.append(float(hits[0] - onset))
    return found
