"""The Daubechies transform without padding, and the options that wavelet estimators share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pywt
from numpy.typing import ArrayLike

from ..errors import SettingError
from .signals import Floats, whole_number

WAVELETS = tuple(f"db{moments}" for moments in range(1, 11))
WEIGHTS = ("count", "uniform")

_FEWEST_COEFFICIENTS = 3
_COARSEST_OCTAVE = 62  # no array is long enough for another


@dataclass(frozen=True)
class Filters:
    """A wavelet's taps, in the order of the samples they multiply."""

    low: tuple[float, ...]
    high: tuple[float, ...]

    @property
    def length(self) -> int:
        return len(self.low)


def daubechies(wavelet: str) -> Filters:
    """The filters of "db1" to "db10"; the number counts the vanishing moments."""
    if not isinstance(wavelet, str) or wavelet not in WAVELETS:
        raise SettingError(f"wavelet is {wavelet!r}. Choose from {', '.join(WAVELETS)}.")
    return _filters(wavelet)


@cache
def _filters(wavelet: str) -> Filters:
    low = tuple(pywt.Wavelet(wavelet).rec_lo)
    return Filters(low, high=tuple(tap if m % 2 else -tap for m, tap in enumerate(reversed(low))))


def octave_range(octaves: tuple[int, int]) -> tuple[int, int]:
    """The first and last octave of a fit, checked. Octave 1 is the finest."""
    refusal = SettingError(
        f"octaves is {octaves!r}. Give the first and the last as whole numbers with "
        f"1 <= first < last <= {_COARSEST_OCTAVE}, such as (1, 4)."
    )
    try:
        first, last = (whole_number("octaves", j, least=1) for j in octaves)
    except (TypeError, ValueError):
        raise refusal from None
    if not first < last <= _COARSEST_OCTAVE:
        raise refusal
    return first, last


def octave_weights(weights: str, counts: Sequence[int]) -> Floats:
    """Each octave's weight in a fit: its number of coefficients, or the same for all."""
    if not isinstance(weights, str) or weights not in WEIGHTS:
        raise SettingError(f"weights is {weights!r}. Choose from {', '.join(WEIGHTS)}.")
    return np.array(counts, dtype=np.float64) if weights == "count" else np.ones(len(counts))


def coefficient_counts(n_times: int, filters: Filters) -> tuple[int, ...]:
    """How many coefficients each usable octave has, from octave 1."""
    counts: list[int] = []
    count = n_times
    while (filters.length + 1) << (len(counts) + 1) <= n_times:
        count = (count - filters.length) // 2 + 1
        if count < _FEWEST_COEFFICIENTS:
            break
        counts.append(count)
    return tuple(counts)


def samples_needed(octave: int, count: int, filters: Filters) -> int:
    """The least length at which `octave` is usable and has `count` coefficients."""
    length = max(count, _FEWEST_COEFFICIENTS)
    for _ in range(octave):
        length = 2 * (length - 1) + filters.length
    return max(length, (filters.length + 1) << octave)


def details(x: ArrayLike, filters: Filters, n_octaves: int) -> Iterator[Floats]:
    """The L2-normalised detail coefficients along the last axis, an octave at a time.

    Only coefficients that lie wholly inside the signal are kept.
    """
    approximation = np.asarray(x, dtype=np.float64)
    for _ in range(n_octaves):
        spans = np.lib.stride_tricks.sliding_window_view(approximation, filters.length, axis=-1)
        yield _weigh(spans[..., ::2, :], filters.high)
        approximation = _weigh(spans[..., ::2, :], filters.low)


def _weigh(spans: Floats, taps: tuple[float, ...]) -> Floats:
    total = np.zeros(spans.shape[:-1])
    for m, tap in enumerate(taps):
        total += tap * spans[..., m]
    return total
