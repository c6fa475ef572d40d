"""Where samples lie in time, by a packet counter, or by a clock that stamps them as they arrive."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .contents import Series

_WINDOW_ROWS = 512  # a late packet is made up for within so many; a pause is not
_LONGEST_PACKET = 32
_USUAL_RATES_HZ = (100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 600, 1000, 1024)
_CRYSTAL_ERROR = 0.005  # of a headset's rate


class Pace(NamedTuple):
    period: float  # in the clock's unit
    error: float  # of the period, as a share of it
    lost: NDArray[np.int64]  # samples missing after each row but the last
    n_resets: int  # how often the clock was set back


def lost_by_counter(counter: Series) -> NDArray[np.int64] | None:
    """The samples missing after each row but the last, or None if it does not count packets."""
    changes = np.flatnonzero(np.diff(counter))
    if len(changes) < 4 or not np.all(np.abs(counter) < 2**53):
        return None
    packet = int(np.median(lengths := np.diff(changes)))
    if packet > _LONGEST_PACKET or np.mean(lengths == packet) < 0.8:
        return None
    steps = np.diff(counter)[changes]
    if np.count_nonzero(steps < 0) >= 3:  # by now it has shown which values it takes
        values, ranks = np.unique(counter, return_inverse=True)
        skipped = (np.diff(ranks)[changes] - 1) % len(values)
    else:
        step = max(float(np.median(steps)), 1.0)
        skipped = np.round((steps - step) % (np.ptp(counter) + step) / step).astype(np.int64)
    lost = np.zeros(len(counter) - 1, np.int64)
    lost[changes] = skipped * packet
    lost[0] = 0  # OpenBCI begins with a row of zeros
    return lost if np.count_nonzero(lost) <= len(changes) / 5 else None


def pace(times: Series, lost: NDArray[np.int64]) -> Pace | None:
    """The period and the pauses, beyond the samples known to be `lost`. None if it is no clock."""
    from scipy.ndimage import minimum_filter1d

    rows = np.flatnonzero(np.isfinite(times))
    rows = rows[1:][np.diff(times[rows]) != 0]  # those with a new stamp
    if len(rows) < 4:
        return None
    places = np.concatenate([[0], np.cumsum(lost + 1)])[rows].astype(np.float64)
    stamps = times[rows] - times[rows[0]]
    window = max(int(_WINDOW_ROWS / np.mean(np.diff(rows))), 2)
    lag = max(min(2 * window, len(rows) // 10), 1)
    period = float(np.median((stamps[lag:] - stamps[:-lag]) / (places[lag:] - places[:-lag])))
    if not 0 < period < np.inf:
        return None

    late = stamps / period - places  # in samples
    piece = max(min(window, len(rows) // 8), 2)
    wobble = np.median(np.ptp(late[: len(late) // piece * piece].reshape(-1, piece), axis=1))
    least = max(1.5 * float(wobble), 2.5)
    # A stamp can be late but not early, so the least lateness on either side shows a lasting shift.
    before = minimum_filter1d(late, window, mode="nearest", origin=(window - 1) // 2)[:-1]
    after = minimum_filter1d(late, window, mode="nearest", origin=-(window // 2))[1:]
    jumps = np.diff(late)
    resets = np.flatnonzero(jumps < -max(4 * least, _WINDOW_ROWS / 2))
    lost, breaks, since = lost.copy(), [*resets + 1], 0
    for at in np.flatnonzero((after - before > least) & (jumps > least / 2)):
        begin = max(since, at + 1 - window, *(resets[resets < at][-1:] + 1))
        if (shift := after[at] - late[begin : at + 1].min()) > least:
            lost[rows[at + 1] - 1] += round(min(shift, 2.0**40))
            breaks.append(since := int(at) + 1)

    # One slope through all the stretches between breaks.
    stretch = np.searchsorted(np.sort(breaks), np.arange(len(rows)), side="right")
    sizes = np.maximum(np.bincount(stretch), 1)
    x, y = (v - (np.bincount(stretch, v) / sizes)[stretch] for v in (places, stamps))
    if not (period := float(x @ y / (x @ x))) > 0:
        return None
    error = float(np.std(y - period * x) / np.std(period * x))
    return Pace(period, error, lost, len(resets))


def nominal_rate(measured: float, error: float) -> float | None:
    """The rate that the headset was set to, or None if the clock is too unsteady to tell."""
    usual = min(_USUAL_RATES_HZ, key=lambda rate: abs(rate - measured))
    if error < 0.02 and abs(measured / usual - 1) < _CRYSTAL_ERROR + error / 4:
        return float(usual)
    return float(f"{measured:.4g}") if error < 0.005 else None
