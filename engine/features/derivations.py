"""The montage that features are computed in, as differences of recorded channels."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..recordings.header import Channel
from ..recordings.labels import Shafts, bipolar
from ..recordings.montages import form_montage
from ..stats.samples import mean_over
from .signal_settings import AVERAGE, RECORDED

Floats = NDArray[np.float64]
# Each is the place of one channel, and that of the channel which is taken from it.
Pairs = tuple[tuple[int, int], ...]

MEAN = -1  # as the second place: the mean of all channels
FEWEST_AVERAGED = 3


def derivations(
    channels: Sequence[Channel], montage: str, shafts: Shafts
) -> tuple[dict[str, tuple[int, int]], str]:
    """By label, or none where the channels stay as they are; and why, if that is a surprise.

    Bipolar is the longitudinal montage, or else neighbouring contacts, if it uses half of them.
    """
    if montage == RECORDED:
        return {}, ""
    kept = "so the channels are analysed as recorded."
    if 2 * sum(bipolar(channel.label) is not None for channel in channels) > len(channels):
        return (
            {},
            f"Bipolar channels have no average reference, {kept}" if montage == AVERAGE else "",
        )
    if montage == AVERAGE:
        if len(channels) < FEWEST_AVERAGED:
            return {}, f"An average reference needs {FEWEST_AVERAGED} channels, {kept}"
        return {channel.label: (n, MEAN) for n, channel in enumerate(channels)}, ""
    for name in ("longitudinal", "neighbours"):
        formed = form_montage(channels, name, shafts=shafts)
        rows = [row for row in formed.rows if sorted(row.weights.values()) == [-1, 1]]
        if 2 * len({place for row in rows for place in row.weights}) >= len(channels):
            ends = [sorted(row.weights, key=row.weights.__getitem__) for row in rows]
            return {r.label: (plus, minus) for r, (minus, plus) in zip(rows, ends, strict=True)}, ""
    return {}, f"Too few of the electrodes are neighbours for a bipolar montage, {kept}"


def derived(block: Floats, pairs: Pairs) -> Floats:
    """From channels × … × time. The mean is that of the channels that are not masked."""
    if not pairs:
        return block
    plus, minus = np.transpose(pairs)
    if minus[0] != MEAN:
        return np.asarray(block[plus] - block[minus])
    # Without their offsets, the mean does not jump where a channel drops out of it.
    levels = mean_over(block, axis=-1)[..., None]
    mean = mean_over(block - levels, axis=0) + mean_over(levels, axis=0)
    mean[np.isfinite(block).sum(axis=0) < FEWEST_AVERAGED] = np.nan
    return np.asarray(block[plus] - mean)


def weights_of(pairs: Pairs, n_channels: int) -> Floats:
    """Derivations × channels."""
    own = np.eye(n_channels)
    rows = [own[plus] - (1 / n_channels if minus == MEAN else own[minus]) for plus, minus in pairs]
    return np.array(rows) if pairs else own
