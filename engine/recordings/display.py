"""Samples as a screen shows them. Nothing here reaches a feature."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, sosfiltfilt

from .recording import Recording, sample_index

HIGHPASS_HZ, LOWPASS_HZ = 1.0, 70.0
# The high-pass forgets a page's edge within this time, so that pages join without a seam.
MARGIN_S = 3.0


class Trace(NamedTuple):
    first_s: float  # from the page's start
    step_s: float
    values: NDArray[np.float64]


def page_traces(
    recording: Recording, start: float, stop: float, *, pixels: int, filtered: bool
) -> list[Trace]:
    """Every channel of a page, with at most two values to a pixel."""
    groups: dict[tuple[float, bool], list[int]] = {}
    for index, channel in enumerate(recording.header.channels):
        slow = channel.kind in ("trigger", "other") or channel.sfreq < 8 * HIGHPASS_HZ
        groups.setdefault((channel.sfreq, filtered and not slow), []).append(index)
    traces = {}
    for (sfreq, filtering), indices in groups.items():
        first = sample_index(start, sfreq)
        count = max(1, sample_index(stop, sfreq) - first)
        margin = round(MARGIN_S * sfreq) if filtering else 0
        block = recording.block_at(indices, first - margin, count + 2 * margin)
        if filtering:
            block = _band_pass(block, sfreq)[:, margin:-margin]
        if count > 2 * pixels:
            block = _envelope(block, pixels)
        for index, values in zip(indices, block, strict=True):
            traces[index] = Trace(first / sfreq - start, count / sfreq / len(values), values)
    return [traces[index] for index in sorted(traces)]


@cache
def _sections(sfreq: float) -> NDArray[np.float64]:
    sections = [butter(2, HIGHPASS_HZ, "highpass", fs=sfreq, output="sos")]
    if sfreq > 2.2 * LOWPASS_HZ:
        sections.append(butter(2, LOWPASS_HZ, "lowpass", fs=sfreq, output="sos"))
    return np.vstack(sections)


def _band_pass(block: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
    """Forwards and backwards, each recorded stretch on its own: never across a gap."""
    finite = np.isfinite(block)
    live = finite.any(axis=1)
    if (finite[live] != finite[live][:1]).any():
        return np.vstack([_band_pass(row[None], sfreq) for row in block])
    edges = np.flatnonzero(np.diff(finite.any(axis=0), prepend=False, append=False))
    for low, high in edges.reshape(-1, 2):
        padding = min(high - low - 1, round(sfreq))
        block[live, low:high] = sosfiltfilt(
            _sections(sfreq), block[live, low:high], padtype="even", padlen=padding
        )
    return block


def _envelope(block: NDArray[np.float64], pixels: int) -> NDArray[np.float64]:
    """Each pixel's lowest and highest value, so that no spike is lost."""
    starts = np.arange(pixels) * block.shape[1] // pixels
    extremes = [edge.reduceat(block, starts, axis=1) for edge in (np.fmin, np.fmax)]
    return np.stack(extremes, axis=-1).reshape(len(block), -1)
