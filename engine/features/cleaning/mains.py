"""Finds the lines of the mains, and subtracts them. A notch filter would bend the spectrum."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

NOMINAL_HZ = (50.0, 60.0)
LINE_DB = 6.0  # above the spectrum on both sides
SIDE_HZ = (1.5, 5.0)  # from a line
LINE_HZ = 2.0  # either way: as far as a line leaks in Hann segments of 1 s
NOTCH_DB, RIM_DB = 6.0, 1.0  # below the spectrum on both sides: its floor, and where it ends
NOTCH_SIDE_HZ = (5.0, 8.0)
# A line counts that is there for a fifth of the time.
QUANTILE = 0.8
PIECE_S = 4.0
DEGREE = 3  # of the amplitude in time, which also absorbs a slight drift in frequency


def find_lines(hz: Floats, power: Floats) -> tuple[float, ...]:
    """From segments × channels × frequencies: the mains and its harmonics, in any channel."""
    if len(hz) < 2 or hz[1] > 1.0:
        return ()
    with np.errstate(divide="ignore"):
        level = 10 * np.log10(np.quantile(power, QUANTILE, axis=0))
    level = level[np.isfinite(level[:, 1:]).all(axis=1)]
    # Few segments give a rough spectrum, in which chance alone makes peaks.
    least = max(LINE_DB, 16 / np.sqrt(len(power)))
    found: dict[int, float] = {}
    for nominal in NOMINAL_HZ if len(level) else ():
        fundamental = nominal
        for multiple in range(1, int((hz[-1] - 1) / nominal) + 1):
            height, at = _peak(hz, level, multiple * fundamental)
            if height > least:
                fundamental = at if multiple == 1 else fundamental
                found.setdefault(round(multiple * nominal), round(at, 2))
    return tuple(sorted(found.values()))


def _peak(hz: Floats, level: Floats, near: float) -> tuple[float, float]:
    """Its height in the channel that has it most, and its exact frequency."""
    distance = np.abs(hz - near)
    beside = (SIDE_HZ[0] <= distance) & (distance <= SIDE_HZ[1])
    # The higher side, so that a filter's slope or the rim of a notch makes no peak.
    floor = np.max(
        [
            np.median(level[:, s], axis=1)
            for s in (beside & (hz < near), beside & (hz > near))
            if s.any()
        ],
        axis=0,
    )
    close = np.flatnonzero(distance[:-1] <= 0.6)
    above = level[:, close] - floor[:, None]
    channel, place = np.unravel_index(above.argmax(), above.shape)
    left, top, right = level[channel, close[place] - 1 : close[place] + 2]
    shift = np.clip((left - right) / (2 * min(left - 2 * top + right, -1e-9)), -0.5, 0.5)
    return float(above.max()), float(hz[close[place]] + shift * hz[1])


def gaps_of(hz: Floats, decibels: Floats, lines: Sequence[float]) -> list[tuple[float, float]]:
    """What a fit to the spectrum leaves out: these lines, and the notches of mains filters."""
    reaches = {float(round(line)): LINE_HZ for line in lines}
    for centre in (f for nominal in NOMINAL_HZ for f in np.arange(nominal, hz[-1], nominal)):
        if reach := _notch_reach(hz, decibels, centre):
            reaches[float(centre)] = max(LINE_HZ, reach)
    return [(centre - reach, centre + reach) for centre, reach in sorted(reaches.items())]


def _notch_reach(hz: Floats, decibels: Floats, centre: float) -> float:
    """In whole Hz either way, or 0 if there is no notch."""
    distance = np.abs(hz - centre)
    beside = (NOTCH_SIDE_HZ[0] <= distance) & (distance <= NOTCH_SIDE_HZ[1])
    sides = [side for side in (beside & (hz < centre), beside & (hz > centre)) if side.any()]
    if len(sides) < 2:
        return 0.0
    levels = [np.median(decibels[side]) for side in sides]
    # The lower side, so that the slope of a low-pass makes no notch.
    if not (decibels[distance <= 1] < min(levels) - NOTCH_DB).any():
        return 0.0
    expected = np.interp(hz, [hz[side].mean() for side in sides], levels)
    sunk = (distance < NOTCH_SIDE_HZ[0]) & (decibels < expected - RIM_DB)
    return float(np.ceil(distance[sunk].max()))


def mains_hz(lines: Sequence[float]) -> float | None:
    """50 or 60. Where a notch has taken the fundamental, odd harmonics are the surer sign."""

    def support(hz: float) -> float:
        multiples = [round(line / hz) for line in lines if abs(line - hz * round(line / hz)) < 2]
        return sum((1 + 3 * (n % 2)) / n for n in multiples)

    return max(NOMINAL_HZ, key=support) if lines else None


def subtract_lines(x: Floats, sfreq: float, lines: Sequence[float]) -> None:
    """In place, by least squares in pieces of about 4 s. Time is the last axis, and NaN stays."""
    if not lines:
        return
    n_pieces = max(1, round(x.shape[-1] / sfreq / PIECE_S))
    edges = np.linspace(0, x.shape[-1], n_pieces + 1).round().astype(int).tolist()
    for start, stop in pairwise(edges):
        piece = x[..., start:stop]
        waves, solver = _model(stop - start, sfreq, tuple(lines))
        amplitudes = piece @ solver
        for row in zip(*np.nonzero(~np.isfinite(amplitudes[..., 0])), strict=True):
            known = np.isfinite(piece[row])
            level = piece[row][known].mean() if known.any() else 0.0
            amplitudes[row] = np.where(known, piece[row], level) @ solver
        piece -= amplitudes @ waves


@lru_cache(maxsize=16)
def _model(n_times: int, sfreq: float, lines: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The waves as rows, and the matrix that gives their amplitudes."""
    # A short piece cannot tell a changing amplitude from the frequencies round the line.
    degree = min(DEGREE, int(n_times / sfreq))
    powers = np.polynomial.legendre.legvander(np.linspace(-1, 1, n_times), DEGREE).T
    phases = 2 * np.pi * np.outer(lines, np.arange(n_times) / sfreq)
    waves = np.vstack([powers[: degree + 1] * wave for wave in (*np.cos(phases), *np.sin(phases))])
    # An offset or a drift is fitted too, so that it cannot leak into them, and is then left in.
    return waves, np.linalg.pinv(np.vstack([waves, powers]))[:, : len(waves)].copy()
