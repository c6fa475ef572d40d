"""What a series holds, judged by its values: a counter, a clock, or something as slow."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from .rates import SECONDS_PER

Series = NDArray[np.float64]

CLOCK_UNITS = ("s", "ms", "us", "ns")
COUNTER, CLOCK = "a counter", "times"
CONSTANT, STEPS, SPARSE = "one value throughout", "slow steps", "few or no values"
MOTION = "an accelerometer, by size and place"

_FEWEST_SAMPLES = 64
_JUDGED_VALUES = 2**21
_STRETCHES = 16
_SHORTEST_HOLD = 5  # samples, between a slow sensor's changes
_MOST_G = 8.0
_UNIX_SECONDS = (9e8, 4e9)  # 1998 to 2096


def excerpt(read: Callable[[int, int], Series], n_series: int, n_times: int) -> Series:
    """Series × stretches × time: all samples, or of a long recording stretches from end to end."""
    length = max(_JUDGED_VALUES // n_series // _STRETCHES, 2 * _FEWEST_SAMPLES)
    if n_times <= length * _STRETCHES:
        return read(0, n_times)[:, None]
    firsts = np.linspace(0, n_times - length, _STRETCHES).astype(int)
    return np.stack([read(int(first), length) for first in firsts], axis=1)


def unix_unit(times: Series) -> str | None:
    """The unit in which `times` count from 1970, if they are of that size."""
    finite = times[np.isfinite(times)]
    middle = float(np.median(finite)) if len(finite) else 0.0
    low, high = _UNIX_SECONDS
    return next((unit for unit in CLOCK_UNITS if low < middle * SECONDS_PER[unit] < high), None)


def contents(excerpts: Series, rate: float | None) -> list[str | None]:
    """What each series plainly holds, or None if it may be EEG."""
    if len(excerpts) < 2 or excerpts[0].size < _FEWEST_SAMPLES:
        return [None] * len(excerpts)
    steps = np.diff(excerpts)
    changing = np.mean(np.abs(steps) > 0, axis=(1, 2))
    found = [_rising(x, step, rate) for x, step in zip(excerpts, steps, strict=True)]
    liveliest = max((c for c, held in zip(changing, found, strict=True) if not held), default=0.0)
    for at, share in enumerate(changing):
        # Slow only beside the others: coarse or oversampled EEG holds its values too.
        if 5 * share < liveliest and (not found[at] or share < 1 / 64):
            found[at] = _slow(excerpts[at], steps[at]) or found[at]
    if COUNTER in found or CLOCK in found:
        for at in _accelerometer(excerpts, found):
            found[at] = found[at] or MOTION
    return found


def _rising(x: Series, steps: Series, rate: float | None) -> str | None:
    steps = steps[np.isfinite(steps)]
    rises, n_falls = steps[steps > 0], np.count_nonzero(steps < 0)
    if len(rises) < 4:
        return None
    typical = float(np.median(steps)) or float(np.mean(steps))
    if unit := unix_unit(x[:, :_FEWEST_SAMPLES]):
        finite = x[np.isfinite(x)]
        first, last = np.median(finite[:3]), np.median(finite[-3:])
        is_brief = np.median(np.abs(steps)) * SECONDS_PER[unit] < 1
        if is_brief and last > first and n_falls <= len(rises):
            return CLOCK
    if n_falls > len(rises) / 4:
        return None
    step = float(np.quantile(rises, 0.5, method="lower"))
    if step.is_integer() and np.mean(rises == step) >= 0.9 and not np.any(rises % step):
        wraps = -steps[steps < 0]  # far back, where coarse EEG falls as it rises
        return COUNTER if not len(wraps) or np.median(wraps) >= 4 * step else None
    if rate and any(abs(typical * rate / per_second - 1) < 0.02 for per_second in (1, 1e3)):
        return CLOCK
    # EEG on a steep drift never falls either, but no two of its steps are alike.
    is_even = np.mean(np.abs(rises / step - 1) < 1e-3) > 0.5
    is_rounded = len(np.unique(np.round(rises / step, 2))) <= 3
    repeats = len(rises) < 0.6 * len(steps) and np.mean(np.diff(steps > 0)) > len(rises) / len(
        steps
    )
    return CLOCK if not n_falls and (is_even or is_rounded or repeats) else None


def _slow(x: Series, steps: Series) -> str | None:
    n_finite = np.count_nonzero(np.isfinite(x))
    if np.count_nonzero(np.isfinite(steps)) <= n_finite / 10:
        return SPARSE
    if np.nanmin(x) == np.nanmax(x):
        return CONSTANT
    holds = np.diff(np.flatnonzero(np.abs(steps) > 0))
    if np.count_nonzero(holds < _SHORTEST_HOLD) <= len(holds) / 20:
        return STEPS
    # A marker leaves zero for a sample and returns.
    is_off = x.ravel() != 0
    are_pulses = np.count_nonzero(is_off[1:] & is_off[:-1]) <= np.count_nonzero(is_off) / 20
    return STEPS if are_pulses and np.nanmin(x) == 0 and np.mean(is_off) < 0.02 else None


def _accelerometer(excerpts: Series, found: Sequence[str | None]) -> list[int]:
    """Three neighbours, in g, after signals in microvolts."""
    values = np.nan_to_num(excerpts.reshape(len(excerpts), -1))
    is_small, spread = np.abs(values).max(axis=1) <= _MOST_G, values.std(axis=1)
    signals = [at for at, held in enumerate(found) if not held and not is_small[at]]
    if not signals:
        return []
    is_small &= spread < np.median(spread[signals]) / 15
    first = next((at for at in range(signals[0], len(found) - 2) if is_small[at : at + 3].all()), 0)
    return list(range(first, first + 3)) if first else []
