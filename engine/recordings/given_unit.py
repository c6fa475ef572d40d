"""Gives a unit to the channels whose file names none that we know."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .header import Channel
from .recording import Recording, Source
from .units import is_other_quantity, microvolts_per


@dataclass(frozen=True)
class _Rescaled:
    source: Source
    factors: tuple[float, ...]

    def read(self, channels: Sequence[int], first: int, count: int) -> NDArray[np.float64]:
        factors = np.array([self.factors[channel] for channel in channels])
        scaled: NDArray[np.float64] = self.source.read(channels, first, count) * factors[:, None]
        return scaled


def lacks_unit(channel: Channel) -> bool:
    unknown = not channel.in_microvolts and not is_other_quantity(channel.unit)
    return unknown and channel.usable and channel.kind != "trigger"


def with_unit(recording: Recording, unit: str) -> Recording:
    factor = microvolts_per(unit)
    if factor is None:
        raise InputError(f"{unit!r} is no unit for {recording.name}. Give uV, mV, V or nV.")
    channels = recording.header.channels
    if not any(map(lacks_unit, channels)):
        return recording
    header = replace(
        recording.header,
        channels=tuple(
            replace(c, in_microvolts=True, step=c.step * factor) if lacks_unit(c) else c
            for c in channels
        ),
        messages=(
            *(text for text in recording.header.messages if "may not be microvolts" not in text),
            f"Channels without a known unit are taken to be in {unit}, as you said.",
        ),
    )
    factors = tuple(factor if lacks_unit(channel) else 1.0 for channel in channels)
    return replace(recording, header=header, source=_Rescaled(recording.source, factors))
