"""What every estimator checks of its input, and the reasons it gives for a NaN."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, SettingError
from .orientation import time_last

Floats = NDArray[np.float64]

NOT_FINITE = "The window holds NaN or infinity."
FLAT = "A channel is flat."

_ROUNDING = 1e-14  # some fifty roundings of a double


def as_signals(x: ArrayLike) -> NDArray[Any]:
    """`x` as an array of real numbers with time last.

    Its type and layout are kept, so that a large batch can be converted a window at a time.
    Masked samples become NaN.
    """
    return time_last(x, as_numbers(x, "time"))


def as_numbers(x: ArrayLike, last_axis: str) -> NDArray[Any]:
    """Like `as_signals`, without a look at which way round it lies."""
    try:
        signals = np.asarray(x)
    except ValueError as error:
        raise InputError("The signals differ in length. Cut them to one length.") from error
    if signals.dtype.kind not in "biuf":
        raise InputError(f"The signal holds values of type {signals.dtype}. Pass real numbers.")
    if signals.ndim == 0:
        raise InputError(
            f"The signal is a single value. Pass an array with {last_axis} as its last axis."
        )
    if isinstance(x, np.ma.MaskedArray) and np.ma.is_masked(x):
        signals = np.where(np.ma.getmaskarray(x), np.nan, signals)
    return signals


def whole_number(name: str, value: object, *, least: int) -> int:
    """The option called `name`, which must be an integer of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise SettingError(f"{name} is {value!r}. Use a whole number from {least} upwards.")
    return int(value)


def as_range(name: str, value: Any, unit: str, *, from_zero: bool = False) -> tuple[float, float]:
    """The option called `name`, which must be two ascending numbers."""
    try:
        low, high = np.asarray(value, dtype=np.float64).reshape(2).tolist()
    except (TypeError, ValueError):
        low = high = math.nan
    if not (0 <= low < high < math.inf and (low > 0 or from_zero)):
        least = "from 0" if from_zero else "above 0"
        raise SettingError(
            f"{name} is {value!r}. Give two numbers {least} in {unit}, the lower one first."
        )
    return low, high


def first_trouble(troubles: Mapping[str, NDArray[np.bool_]]) -> NDArray[np.str_]:
    """For each signal the first of these sentences that is true of it, or ""."""
    found = {text: where for text, where in troubles.items() if where.any()}
    if not found:
        return np.full(next(iter(troubles.values())).shape, "")
    return np.select(list(found.values()), list(found), default="")


def bootstrap_options(resamples: object, seed: object) -> tuple[int, int]:
    """The number of replicates, which is 0 or at least 2, and the seed of their draws."""
    count = whole_number("resamples", resamples, least=0)
    if count == 1:
        raise SettingError("resamples is 1, which has no spread. Use 0 for none, or at least 2.")
    return count, whole_number("seed", seed, least=0)


def rounding_noise(signals: NDArray[Any]) -> Floats:
    """For each signal, the amplitude below which a fluctuation is only rounding error.

    Filtering a constant or a trend leaves such a residue in proportion to its level, which a few
    samples are enough to tell. The first and last samples are among them.
    """
    probes = signals[..., [0, signals.shape[-1] // 3, -1]]
    level: Floats = np.abs(probes, dtype=np.float64).max(axis=-1)
    return _ROUNDING * level
