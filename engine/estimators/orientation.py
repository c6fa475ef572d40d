"""Which axis of a signal is time. Arrays have it last, and DataFrames usually down their rows."""

import sys
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import warn

MOST_CHANNELS = 256  # a longer last axis is a plausible window
TALL = 4  # so many times more rows than columns
CLEARLY = 2.0  # times rougher along one axis than along the other
LOOKED_AT = 2048  # rows, and columns
FEWEST_ROWS = 32  # fewer make no window, so they are channels


def time_last(x: Any, signals: NDArray[Any]) -> NDArray[Any]:
    """`signals`, which is `x` as an array, turned if `x` is a DataFrame of time × channels.

    A table may also hold a window in each row. Samples that follow each other are alike, which
    tells the two apart where the shape cannot. A doubtful case is left as it is, with a warning.
    """
    if signals.ndim < 2 or not signals.size:
        return signals
    n_rows, n_columns = signals.shape[-2:]
    tall = n_rows > n_columns
    is_frame = "pandas" in sys.modules and isinstance(x, sys.modules["pandas"].DataFrame)
    if n_rows < FEWEST_ROWS or not (tall or is_frame):
        return signals
    down, across = _roughness(signals[(0,) * (signals.ndim - 2)][:LOOKED_AT, :LOOKED_AT])
    runs_down, runs_across = across > CLEARLY * down, down > CLEARLY * across
    if is_frame:
        named = not all(isinstance(label, Number) for label in x.columns)
        if tall and (runs_down or (named and not runs_across)):
            return signals.T
        if not tall and not runs_down:
            return signals
        warn(
            f"This DataFrame has {n_rows:,} rows of {n_columns:,} values, and each row was taken "
            "as a signal, with time along axis 1. If time runs down axis 0, pass its transpose, "
            "frame.to_numpy().T. If the rows are signals, pass frame.to_numpy()."
        )
    elif runs_down or (not runs_across and n_columns <= min(MOST_CHANNELS, n_rows // TALL)):
        last = signals.ndim - 1
        warn(
            f"This array of shape {signals.shape} looks transposed. Time was taken to be its last "
            f"axis, axis {last}, with {n_columns:,} samples. If time is axis {last - 1}, pass "
            "x.swapaxes(-1, -2)."
        )
    return signals


def _roughness(table: NDArray[Any]) -> tuple[float, float]:
    """Mean squared steps down the columns and along the rows, less any constant step."""
    with np.errstate(all="ignore"):
        values = np.nan_to_num(table.astype(np.float64), posinf=0, neginf=0)
        if values.shape[1] < 2:
            return 0.0, np.inf
        down = np.diff(values, axis=0).var(axis=0).mean()
        across = np.diff(values, axis=1).var(axis=0).mean()
    return float(down), float(across)
