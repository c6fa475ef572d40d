"""Which octaves a window's length allows, how they are cut into blocks, and how they are fitted."""

from dataclasses import dataclass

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

# The smallest eigenvalue collapses as the coefficients become as few as the channels, so an
# octave must have this many more. Each higher rank needs one fewer, as in the authors' toolbox.
_SPARE_COEFFICIENTS = 7


@dataclass(frozen=True, eq=False)
class Plan:
    """All that follows from the options and a window's shape, before any sample is read."""

    n_channels: int
    filters: Filters
    counts: tuple[int, ...]
    """Coefficients at each octave, from octave 1 to the last one fitted."""
    weights: Floats
    first: int
    reference: int
    """The octave that sets the length of a block, and ends the bias-corrected fit."""
    last_by_rank: tuple[int, ...]
    """Where the fit of each uncorrected eigenvalue ends, smallest eigenvalue first."""
    increments: bool
    notes: tuple[str, ...]
    finest: int = 1
    """The first octave that gets a spectrum, and so the first in every array of octaves."""

    @property
    def last(self) -> int:
        return len(self.counts)

    def blocks(self, octave: int) -> tuple[int, int]:
        """The number and the length of the blocks that `octave` is cut into."""
        length = self.counts[max(octave, self.reference) - 1]
        return self.counts[octave - 1] // length, length

    def fit(self, log2_power: Floats, last: int) -> LineFit:
        """Lines from the first octave to `last`, through values of shape (n, octaves, ...)."""
        octaves = np.arange(self.first, last + 1)
        fitted = log2_power[:, self.first - self.finest : last - self.finest + 1]
        return fit_line(octaves, fitted, weights=self.weights[octaves - 1], axis=1)

    def exponent(self, slope: Floats) -> Floats:
        """H, as power grows by 2H + 1 an octave in a path and by 2H - 1 in its increments."""
        return slope / 2 + (0.5 if self.increments else -0.5)


def minimum_samples(
    n_channels: int, *, octaves: tuple[int, int] = (1, 4), wavelet: str = "db2"
) -> int:
    """The shortest window that `eigenwavelet` accepts: one that fits the first two octaves."""
    n_channels = whole_number("n_channels", n_channels, least=1)
    first, _ = octave_range(octaves)
    return samples_needed(first + 1, n_channels + _SPARE_COEFFICIENTS, daubechies(wavelet))


def fitted_octaves(
    n_channels: int, n_times: int, *, octaves: tuple[int, int] = (1, 4), wavelet: str = "db2"
) -> tuple[int, int]:
    """The octaves over which `eigenwavelet` would fit `h_eigen`, for windows of this shape.

    Raises InputError, as it would, for fewer than `minimum_samples`.
    """
    n_times = whole_number("n_times", n_times, least=0)
    plan = make_plan(n_channels, n_times, octaves=octaves, wavelet=wavelet)
    return plan.first, plan.reference


def reach_of(n_channels: int, n_times: int, wavelet: str) -> tuple[int, int]:
    """The last octave that the univariate fit can reach, and that the eigenvalue fit can."""
    counts = np.array(coefficient_counts(n_times, daubechies(wavelet)))
    return int(np.sum(counts >= n_channels)), int(
        np.sum(counts >= n_channels + _SPARE_COEFFICIENTS)
    )


def make_plan(
    n_channels: int,
    n_times: int,
    *,
    octaves: tuple[int, int],
    wavelet: str,
    weights: str = "count",
    reference_octave: int | None = None,
    increments: bool = False,
) -> Plan:
    """Check the options of `eigenwavelet`, and cut the octaves to those the window supports."""
    first, last = octave_range(octaves)
    filters = daubechies(wavelet)
    reference = _reference_octave(reference_octave, first, last)
    if not isinstance(increments, bool | np.bool_):
        raise SettingError(f"increments is {increments!r}. Choose True or False.")
    least = minimum_samples(n_channels, octaves=(first, last), wavelet=wavelet)
    if n_times < least:
        raise InputError(_too_short(n_channels, n_times, least, first, wavelet))

    counts = tuple(n for n in coefficient_counts(n_times, filters)[:last] if n >= n_channels)
    last_by_rank = tuple(
        sum(n >= n_channels + _SPARE_COEFFICIENTS - rank for n in counts)
        for rank in range(n_channels)
    )
    ends = {
        "the eigenvalue fit ends": (last_by_rank[0], reference),
        "the univariate and cross fits end": (len(counts), last),
    }
    cuts = [
        f"{fit} at octave {end} instead of {wanted}"
        for fit, (end, wanted) in ends.items()
        if end < wanted
    ]
    note = (
        f"{count(n_times, 'sample')} give too few coarse coefficients for "
        f"{count(n_channels, 'channel')}, so {', and '.join(cuts)}."
    )
    return Plan(
        n_channels=n_channels,
        filters=filters,
        counts=counts,
        weights=octave_weights(weights, counts),
        first=first,
        reference=min(reference, last_by_rank[0]),
        last_by_rank=last_by_rank,
        increments=bool(increments),
        notes=(note,) if cuts else (),
    )


def _reference_octave(value: int | None, first: int, last: int) -> int:
    if value is None:
        return last
    if not isinstance(value, int | np.integer) or not first < value <= last:
        raise SettingError(
            f"reference_octave is {value!r}. With octaves {first} to {last}, use a whole number "
            f"from {first + 1} to {last}, or None for the last."
        )
    return int(value)


def _too_short(n_channels: int, n_times: int, least: int, first: int, wavelet: str) -> str:
    ways_out = "Use a longer window"
    if n_channels > 1:
        ways_out += ", or fewer channels"
    if first > 1:
        ways_out += ", or start from a finer octave"
    if n_channels > n_times:
        ways_out += ". Check too that time is the last axis"
    return (
        f"A window of {count(n_times, 'sample')} is too short: fitting "
        f"{count(n_channels, 'channel')} from octave {first} with {wavelet} takes at least "
        f"{count(least, 'sample')}. {ways_out}."
    )
