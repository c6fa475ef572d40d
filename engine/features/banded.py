"""What the methods that fit over a band of wavelet octaves have in common."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..settings import setting
from ..wording import count, duration
from .method import Method
from .octaves import centre_hz, octaves_of
from .usable_band import past_lowpass


def band_setting(low: float, high: float) -> Any:
    return setting((low, high), "Frequencies to fit over", unit="Hz", between=(0.001, 1e5))


def wavelet_setting(default: str) -> Any:
    return setting(default, "Daubechies wavelet", choices=[f"db{n}" for n in range(1, 11)])


@dataclass(frozen=True, kw_only=True)
class BandedMethod(Method):
    band: tuple[float, float] = band_setting(10.0, 85.0)
    octaves: tuple[int, int] | None = setting(
        None, "Octaves to fit over, in place of the band", between=(1, 24)
    )
    wavelet: str = wavelet_setting("db2")
    weights: str = setting("count", "Weights of the fit", choices=["count", "uniform"])

    @classmethod
    def over(cls, band: tuple[float, float]) -> dict[str, Any]:
        return {"band": band}

    @abstractmethod
    def fewest_samples(self, n_channels: int, octaves: tuple[int, int]) -> int: ...

    @abstractmethod
    def last_octave(self, n_channels: int, n_times: int, octaves: tuple[int, int]) -> int:
        """The coarsest that a window of this length lets the fit reach."""

    def octaves_at(self, sfreq: float) -> tuple[int, int]:
        first, last = self.octaves or octaves_of(self.band, sfreq)
        if first == last:
            raise InputError(
                f"At {sfreq:g} Hz the band {self.band[0]:g}–{self.band[1]:g} Hz holds a single "
                "octave, and a slope needs two. Lower the band's first frequency."
            )
        return first, last

    def highest_hz(self, sfreq: float) -> float:
        return centre_hz(self.octaves[0], sfreq) if self.octaves else min(self.band[1], sfreq / 2)

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        n_times, octaves = self.n_times(sfreq), self.octaves_at(sfreq)
        length = duration(n_times / sfreq)
        what = count(n_channels, "channel") if self.needs_independent_channels else "this fit"
        if n_times < (least := self.fewest_samples(n_channels, octaves)):
            raise InputError(
                f"{length} at {sfreq:g} Hz is {count(n_times, 'sample')}, too few for {what}: "
                f"{least:,} are needed. Use a window of at least "
                f"{duration(math.ceil(10 * least / sfreq) / 10)}."
            )
        notes = []
        if (last := self.last_octave(n_channels, n_times, octaves)) < octaves[1]:
            notes.append(
                f"The fit stops at octave {last}, not {octaves[1]}: {length} is too short to "
                f"measure slower activity in {what}. A longer window restores the full range."
            )
        if lowpass is not None and (top := self.highest_hz(sfreq)) > lowpass:
            notes.append(past_lowpass(top, lowpass))
        return notes
