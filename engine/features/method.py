"""What a feature method declares."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..settings import PAPER, RECOMMENDED, preset_setting, setting
from ..wording import count, duration
from .octaves import band_below
from .signal_settings import SignalSettings
from .usable_band import LEAST_RATIO, Usable

RECOMMENDED_WINDOW_S, STAGE_WINDOW_S = 4.0, 30.0
RECOMMENDED_BAND = (3.0, 30.0)  # above it, scalp EEG is mostly muscle


class Column(NamedTuple):
    feature: str
    channel: str  # a label, a pair of labels or a rank


@dataclass(frozen=True)
class Estimate:
    """Features that a study tests together, as the components of one vector."""

    key: str
    title: str
    features: tuple[str, ...]
    axis: str  # the quantity and its unit
    component: str = "channel"  # what one component is


def window_setting(default: float) -> Any:
    return setting(default, "Length of a window", unit="s", between=(0.1, 3600))


def epoch_setting(default: int) -> Any:
    text = "Length of a window in samples, in place of seconds; 0 is off"
    return setting(default, text, between=(0, 2**24))


@dataclass(frozen=True, kw_only=True)
class Method(SignalSettings, ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    # Part of the cache key: raise it with any change to the numbers.
    version: ClassVar[int]
    features: ClassVar[Mapping[str, str]]  # the title of each
    # The first is the one that a verdict rests on.
    estimates: ClassVar[tuple[Estimate, ...]]
    needs_independent_channels: ClassVar[bool] = False
    fits_spectrum: ClassVar[bool] = False  # and so is told, by `within`, what is usable of it
    scales_on_threads: ClassVar[bool] = False  # measured: it seldom holds the GIL

    window: float = window_setting(120.0)
    epoch: int = epoch_setting(0)
    preset: str = preset_setting(PAPER)

    @classmethod
    def recommended(cls) -> dict[str, Any]:
        grid = {"window": RECOMMENDED_WINDOW_S, "epoch": 0}
        return super().recommended() | grid | cls.over(RECOMMENDED_BAND)

    @classmethod
    def over(cls, band: tuple[float, float]) -> dict[str, Any]:
        """The settings that make it describe these frequencies, if it has any."""
        return {}

    @property
    def follows_usable_band(self) -> bool:
        """Whether its band is a default, which gives way to the recordings' filters."""
        usual = self.over(RECOMMENDED_BAND)
        return self.preset == RECOMMENDED and bool(usual) and usual.items() <= self.values().items()

    def cut_to(self, top: float, rates: Sequence[float]) -> Self:
        """With that default band, as far as it lies below `top`."""
        top = max(top, LEAST_RATIO * RECOMMENDED_BAND[0])
        return replace(self, **self.over(band_below(RECOMMENDED_BAND, top, rates)))

    def within(self, usable: Usable) -> Self:
        """For recordings of which these frequencies are usable. No setting changes."""
        return self

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        """A `window` that is asked for wins over an `epoch` that is only the default."""
        return super().from_values({"epoch": 0, **values} if "window" in values else values)

    def wrapped(self) -> tuple["Method", ...]:
        """The other methods whose code makes this one's numbers."""
        return ()

    def identity(self) -> list[Any]:
        """For the cache key: the name, version and settings of this method and all it wraps."""
        values = {name: value for name, value in self.values().items() if name != "preset"}
        return [self.name, self.version, values, *(m.identity() for m in self.wrapped())]

    def n_times(self, sfreq: float) -> int:
        return self.epoch or max(1, round(self.window * sfreq))

    @property
    def length(self) -> str:
        """Of a window, as it reads in a sentence."""
        return count(self.epoch, "sample") if self.epoch else duration(self.window)

    @property
    def job_title(self) -> str:
        return f"{self.title[0].lower()}{self.title[1:]}, windows of {self.length}"

    @property
    def grid(self) -> dict[str, Any]:
        """The settings that give another method the same windows, of the same signal."""
        length = {"epoch": self.epoch} if self.epoch else {"window": self.window}
        usual = self.preset == PAPER and self.signal == SignalSettings().signal
        return length if usual else length | self.signal

    def highest_hz(self, sfreq: float) -> float:
        """Where its fit ends, if it is set in frequencies."""
        return 0.0

    @abstractmethod
    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        """Cautions for such a recording. Raise `InputError` if it cannot be analysed at all."""

    @abstractmethod
    def columns(self, labels: Sequence[str]) -> list[Column]:
        """What `compute` returns for channels with these labels."""

    @abstractmethod
    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        """Windows × channels × time in, windows × columns out.

        A masked sample is NaN. What cannot skip it gives NaN for that channel.
        """
