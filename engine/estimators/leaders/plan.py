"""Which octaves of leaders a window's length allows, and how they are fitted."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from ...errors import InputError, SettingError
from ...wording import count
from ..regression import LineFit, fit_line
from ..signals import Floats, whole_number
from ..wavelets import (
    Filters,
    coefficient_counts,
    daubechies,
    octave_range,
    octave_weights,
    samples_needed,
)

GAMMA_RANGE = (0.0, 10.0)
P_RANGE = (0.1, 20.0)  # a higher power of a small coefficient would underflow

_EDGES = 2  # the first and the last coefficient lack a neighbour, and so have no leader
FEWEST_LEADERS = 3  # for three cumulants


@dataclass(frozen=True, eq=False)
class Plan:
    """All that follows from the options and a window's length, before any sample is read."""

    filters: Filters
    gamma: float
    p: float
    """Infinite for ordinary leaders."""
    coefficients: tuple[int, ...]
    """How many each octave has, from octave 1 to the last one fitted."""
    counts: tuple[int, ...]
    """Leaders, likewise."""
    weights: Floats
    coefficient_weights: Floats
    first: int
    finest: int
    """The first octave whose leaders are kept."""
    notes: tuple[str, ...]

    @property
    def last(self) -> int:
        return len(self.counts)

    @property
    def fitted(self) -> slice:
        return slice(self.first - 1, self.last)

    @property
    def octaves(self) -> Floats:
        return np.arange(1.0, self.last + 1)

    def fit(self, values: Floats, weights: Floats | None = None) -> LineFit:
        """Lines over the fitted octaves, through values whose last axis ends at the last one."""
        weights = self.weights if weights is None else weights
        points = values[..., self.first - self.last - 1 :]
        return fit_line(self.octaves[self.fitted], points, weights=weights[self.fitted])

    def exponent(self, logs: Floats, weights: Floats | None = None) -> Floats:
        """The slope of natural logarithms against that of the scale."""
        return self.fit(logs, weights).slope / math.log(2)


def minimum_samples(*, octaves: tuple[int, int] = (3, 7), wavelet: str = "db3") -> int:
    """The shortest window that `wavelet_leaders` accepts: one that fits the first two octaves."""
    first, _ = octave_range(octaves)
    return samples_needed(first + 1, FEWEST_LEADERS + _EDGES, daubechies(wavelet))


def fitted_octaves(
    n_times: int, *, octaves: tuple[int, int] = (3, 7), wavelet: str = "db3"
) -> tuple[int, int]:
    """The octaves that `wavelet_leaders` would fit, for windows of this length.

    Raises InputError, as it would, for fewer than `minimum_samples`.
    """
    plan = make_plan(whole_number("n_times", n_times, least=0), octaves=octaves, wavelet=wavelet)
    return plan.first, plan.last


def make_plan(
    n_times: int,
    *,
    octaves: tuple[int, int],
    wavelet: str,
    weights: str = "count",
    gamma: float = 0,
    p: float | None = None,
    all_octaves: bool = False,
) -> Plan:
    """Check the options of `wavelet_leaders`, and cut the octaves to those the window supports."""
    first, last = octave_range(octaves)
    filters = daubechies(wavelet)
    gamma = _number("gamma", gamma, GAMMA_RANGE)
    if p is None or (isinstance(p, Real) and p == math.inf):
        p = math.inf
    else:
        p = _number("p", p, P_RANGE, ", or None for ordinary leaders")
    least = minimum_samples(octaves=(first, last), wavelet=wavelet)
    if n_times < least:
        raise InputError(
            f"A window of {count(n_times, 'sample')} is too short: fitting leaders from octave "
            f"{first} with {wavelet} takes at least {count(least, 'sample')}. Use a longer window"
            f"{', or start from a finer octave' if first > 1 else ''}."
        )

    available = coefficient_counts(n_times, filters)[:last]
    coefficients = tuple(n for n in available if n - _EDGES >= FEWEST_LEADERS)
    counts = tuple(n - _EDGES for n in coefficients)
    note = (
        f"{count(n_times, 'sample')} give too few coarse leaders, so the fit ends at octave "
        f"{len(counts)} instead of {last}."
    )
    return Plan(
        filters=filters,
        gamma=gamma,
        p=p,
        coefficients=coefficients,
        counts=counts,
        weights=octave_weights(weights, counts),
        coefficient_weights=octave_weights(weights, coefficients),
        first=first,
        finest=1 if all_octaves else first,
        notes=(note,) if len(counts) < last else (),
    )


def _number(name: str, value: object, between: tuple[float, float], otherwise: str = "") -> float:
    low, high = between
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise SettingError(
            f"{name} is {value!r}. Use a number from {low:g} to {high:g}{otherwise}."
        )
    return float(value)
