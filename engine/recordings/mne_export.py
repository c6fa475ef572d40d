"""From a recording to an MNE Raw."""

from collections.abc import Callable, Sequence
from datetime import UTC
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..wording import listing
from .header import Annotation, Header
from .mne_calls import JOINS, SKIP, quiet

_TYPES = {"trigger": "stim", "other": "misc"}


class RecordingRaw(mne.io.BaseRaw):  # type: ignore[misc]
    """A Raw whose samples come from a function of channels, first sample and count."""

    def __init__(self, info: Any, n_times: int, read: Callable[..., NDArray[np.float64]]) -> None:
        super().__init__(info, last_samps=[n_times - 1], raw_extras=[{"read": read}])

    def _read_segment_file(
        self, data: Any, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        block = self._raw_extras[fi]["read"](idx, start, stop - start)
        data[:] = block * cals if mult is None else mult @ block


def to_raw(
    name: str,
    header: Header,
    annotations: Sequence[Annotation],
    block_at: Callable[[Sequence[int], int, int], NDArray[np.float64]],
    picks: Sequence[int],
) -> RecordingRaw:
    if not len(picks) or not all(0 <= pick < len(header.channels) for pick in picks):
        raise InputError(f"{name} has channels 0 to {len(header.channels) - 1}. Choose among them.")
    channels = [header.channels[pick] for pick in picks]
    sfreq, *others = sorted({channel.sfreq for channel in channels})
    if others:
        raise InputError(
            f"{name} has channels at {listing(f'{r:g}' for r in (sfreq, *others))} Hz, "
            "but an MNE Raw has one rate. Choose channels that share one: to_mne(channels=[0, 1])."
        )
    indices = np.array(picks)
    in_volts = [channel.in_microvolts and channel.kind != "trigger" for channel in channels]
    gains = np.where(in_volts, 1e-6, 1.0)[:, None]
    begins = [round(segment.onset * sfreq) for segment in header.segments]
    ends = [at + round(s.duration * sfreq) for at, s in zip(begins, header.segments, strict=True)]
    gaps = list(zip(ends[:-1], begins[1:], strict=True))

    def read(rows: Any, first: int, count: int) -> NDArray[np.float64]:
        block: NDArray[np.float64] = gains[rows] * block_at(indices[rows].tolist(), first, count)
        for low, high in gaps:  # MNE's own convention, and NaN would spread through its filters
            block[:, max(low - first, 0) : max(high - first, 0)] = 0
        return block

    marks = [(each.onset, each.duration, each.text) for each in annotations]
    for low, high in gaps:
        texts = (SKIP,) if high > low else JOINS
        marks += [(low / sfreq, (high - low) / sfreq, text) for text in texts]
    with quiet():
        info = mne.create_info(
            [each.label or f"Ch{pick + 1}" for each, pick in zip(channels, picks, strict=True)],
            sfreq,
            [_TYPES.get(channel.kind, channel.kind) for channel in channels],
        )
        units = mne.io.constants.FIFF
        for entry, volts in zip(info["chs"], in_volts, strict=True):
            entry["unit"] = units.FIFF_UNIT_V if volts else units.FIFF_UNIT_NONE
        raw = RecordingRaw(info, ends[-1], read)
        if header.start:
            raw.set_meas_date(header.start.replace(tzinfo=UTC))
        if marks:
            raw.set_annotations(mne.Annotations(*map(list, zip(*marks, strict=True))))
    return raw
