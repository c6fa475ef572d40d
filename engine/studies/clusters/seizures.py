"""A subject's seizures, as the trees compare them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...library.records import Mark, Subject
from ...wording import elapsed
from ..values import Windows

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Seizure:
    """A clip's usable epochs."""

    subject: Subject
    recording_id: int
    recording: str
    mark: Mark
    start: Floats
    end: Floats
    values: Floats  # epochs × channels
    control_values: Floats  # of line length
    course: Floats  # the first principal component of the values, or their mean
    control: Floats

    @property
    def title(self) -> str:
        return f"{self.subject.title}, {self.recording} at {elapsed(self.mark.onset)}"


@dataclass(frozen=True)
class SubjectSeizures:
    subject: Subject
    channels: tuple[str, ...]
    rates_hz: frozenset[float]
    seizures: tuple[Seizure, ...]
    scree: tuple[Floats, Floats]  # shares of the variance: of the feature, of line length
    notes: tuple[str, ...]
    sources: tuple[Windows, ...]
