"""Detected events against true ones, by SzCORE's rules (Dan et al. 2024)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .spans import SLACK_S, Floats, touching, union

BEFORE_S, AFTER_S = 30.0, 60.0
MERGED_S, LONGEST_S = 90.0, 300.0


def widened(spans: ArrayLike) -> Floats:
    return np.asarray(np.reshape(spans, (-1, 2)) + np.array([-BEFORE_S, AFTER_S]))


@dataclass(frozen=True)
class EventCounts:
    n_true: int = 0
    n_hit: int = 0
    n_false: int = 0
    seconds: float = 0.0

    def __add__(self, other: "EventCounts") -> "EventCounts":
        return EventCounts(**{name: n + getattr(other, name) for name, n in vars(self).items()})

    @property
    def sensitivity(self) -> float:
        return _ratio(self.n_hit, self.n_true)

    @property
    def precision(self) -> float:
        return _ratio(self.n_hit, self.n_hit + self.n_false)

    @property
    def f1(self) -> float:
        return _ratio(2 * self.n_hit, self.n_hit + self.n_true + self.n_false)

    @property
    def false_per_day(self) -> float:
        return _ratio(86400 * self.n_false, self.seconds)


def szcore_counts(true: ArrayLike, detected: ArrayLike, seconds: float) -> EventCounts:
    """Any overlap with a widened true event is a hit."""
    references, events = widened(_as_scored(true)), _as_scored(detected)
    hit = references[touching(union(events), *references.T)]
    n_false = np.count_nonzero(~touching(union(hit), *events.T))
    return EventCounts(len(references), len(hit), int(n_false), seconds)


def _as_scored(spans: ArrayLike) -> Floats:
    pieces = [
        (start, min(end, start + LONGEST_S))
        for onset, end in union(spans, bridge=MERGED_S - SLACK_S)
        for start in np.arange(onset, end, LONGEST_S)
    ]
    return np.reshape(pieces, (-1, 2))


def rate_interval(n_events: int, exposure: float) -> tuple[float, float]:
    """The exact 95% interval of a Poisson rate."""
    from scipy.special import gammaincinv

    low = gammaincinv(n_events, 0.025) if n_events else 0.0
    return _ratio(low, exposure), _ratio(gammaincinv(n_events + 1, 0.975), exposure)


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
