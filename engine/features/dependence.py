"""Channels that the others determine. They make the wavelet spectrum singular."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pywt
from numpy.typing import NDArray

from ..recordings.header import Span
from ..recordings.labels import bipolar
from ..recordings.recording import Recording
from .octaves import nearest_octave

# Part of the cache key: raise it with any change to `probe`.
VERSION = 1
# Where a cycle allows a choice, these go, as in Lucas et al.
DROPPED_BY_THE_PAPER = (("T7", "P7"), ("P3", "O1"), ("FP2", "F4"))

STRETCHES = 6
STRETCH_S = 15.0
# Rounding noise is white and EEG is not, so a dependence shows best at low frequencies.
PROBE_HZ = 12.0
# In CHB-MIT null eigenvalues reach 2e-4 of the median, and real ones start at 4e-2.
NULL_SHARE = 5e-4


class Probe(NamedTuple):
    """A look at stretches spread over a recording."""

    covariance: NDArray[np.float64]  # of wavelet details; NaN if there are too few of them
    dead: NDArray[np.bool_]  # flat or NaN in most stretches


def closing_a_cycle(labels: Sequence[str]) -> list[int]:
    """Bipolar labels are the edges of a graph over electrodes: one edge of each cycle can go."""
    edges = [(index, pair) for index, label in enumerate(labels) if (pair := bipolar(label))]
    last = {pair: order for order, pair in enumerate(DROPPED_BY_THE_PAPER, start=1)}
    joined: dict[str, set[str]] = {}
    redundant = []
    for index, (a, b) in sorted(edges, key=lambda edge: last.get(edge[1], 0)):
        group = joined.setdefault(a, {a})
        if b in group:
            redundant.append(index)
            continue
        group |= joined.get(b, {b})
        joined.update(dict.fromkeys(group, group))
    return sorted(redundant)


def probe(
    recording: Recording, channels: Sequence[int], segments: Sequence[Span], *, masks: bool = False
) -> Probe:
    """With `masks`, a few missing samples do not count against a channel."""
    pieces = stretches(recording, channels, segments)
    if masks:
        pieces = [_filled(x) for x in pieces]
    alive = np.array([np.isfinite(x).all(axis=1) & (x != x[:, :1]).any(axis=1) for x in pieces])
    dead = alive.mean(axis=0) < 0.5
    usable = [
        np.where(dead[:, None], 0.0, x)
        for x, lives in zip(pieces, alive, strict=True)
        if (lives | dead).all()
    ]
    sfreq = recording.header.channels[channels[0]].sfreq
    for octave in range(nearest_octave(PROBE_HZ, sfreq), 0, -1):
        details = [_details(x, octave) for x in usable if x.shape[1] >= 12 * 2**octave]
        if sum(d.shape[1] for d in details) >= 4 * len(channels):
            # Weighted so that one stretch with an artefact does not drown the rest.
            weights = np.array([1 / (np.mean(d**2) or 1.0) for d in details])
            spectra = [d @ d.T / d.shape[1] for d in details]
            return Probe(np.average(spectra, axis=0, weights=weights), dead)
    return Probe(np.full((len(channels), len(channels)), np.nan), dead)


def _filled(x: NDArray[np.float64]) -> NDArray[np.float64]:
    """With each channel's mean in the place of NaN, if that is under half of it."""
    known = np.isfinite(x)
    level = np.where(known, x, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    return np.where(known, x, np.where(known.mean(axis=1) > 0.5, level, np.nan)[:, None])


def stretches(
    recording: Recording, channels: Sequence[int], segments: Sequence[Span]
) -> list[NDArray[np.float64]]:
    """Samples from all parts of those segments."""
    ends = np.cumsum([segment.duration for segment in segments])
    starts = set()
    for position in (np.arange(STRETCHES) + 0.5) / STRETCHES * ends[-1]:
        index = int(np.searchsorted(ends, position))
        segment = segments[index]
        length = min(STRETCH_S, segment.duration)
        middle = segment.end - (ends[index] - position)
        starts.add((min(max(middle - length / 2, segment.onset), segment.end - length), length))
    sfreq = recording.header.channels[channels[0]].sfreq
    # Two samples short, so that rounding cannot reach into a gap.
    return [
        recording.block_at(channels, round(start * sfreq), max(1, round(length * sfreq) - 2))
        for start, length in sorted(starts)
    ]


def _details(x: NDArray[np.float64], octave: int) -> NDArray[np.float64]:
    details: NDArray[np.float64] = pywt.wavedec(x, "db2", level=octave)[1]
    return details[:, 3:-3]


def dependent_in_numbers(covariance: NDArray[np.float64], steps: NDArray[np.float64]) -> list[int]:
    """The channels to drop so that no combination of the rest vanishes.

    A combination vanishes if it is tiny beside the typical one, or small and no more than
    rounding to the digital `steps` would leave.
    """
    scale = np.sqrt(np.diag(covariance))
    if not (scale > 0).all():
        return []
    kept = list(range(len(covariance)))
    while len(kept) > 1:
        correlation = covariance[np.ix_(kept, kept)] / np.outer(scale[kept], scale[kept])
        values, vectors = np.linalg.eigh(correlation)
        loadings = np.abs(vectors[:, 0] / scale[kept])
        rounding = np.sum((loadings * steps[kept]) ** 2) / 12
        typical = values[len(values) // 2]
        limit = max(NULL_SHARE * typical, min(4 * rounding, 0.05 * typical), 1e-9)
        if values[0] > limit:
            break
        # The last channel with a real part in it: the choice then holds from file to file.
        del kept[np.flatnonzero(loadings >= loadings.max() / 2)[-1]]
    return sorted(set(range(len(covariance))) - set(kept))
