"""DFA of a rhythm's envelope as a feature."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...estimators.envelope import BAND, FEWEST_BOXES, LEAST_RATIO, SCALES, envelope_dfa
from ...estimators.fluctuation.estimator import DfaResult
from ...settings import setting
from ...wording import duration
from ..method import Column, Estimate, Method


@dataclass(frozen=True, kw_only=True)
class EnvelopeDfa(Method):
    name = "envelope_dfa"
    title = "Envelope DFA"
    version = 1
    features: ClassVar = {"envelope_dfa": "Envelope DFA exponent"}
    estimates = (Estimate("envelope_dfa", "Envelope DFA exponent", ("envelope_dfa",), "α"),)

    band: tuple[float, float] = setting(
        BAND, "The rhythm whose envelope is taken", unit="Hz", between=(0.01, 1e5)
    )
    scales: tuple[float, float] = setting(
        SCALES, "Shortest and longest box", unit="s", between=(0.01, 720)
    )

    @classmethod
    def recommended(cls) -> dict[str, Any]:
        """Its scales are many seconds long, so it keeps its window."""
        return super().recommended() | {"window": cls.window}

    def highest_hz(self, sfreq: float) -> float:
        return self.band[1]

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        # An empty batch meets the estimator's own checks at no cost.
        sizes = self.estimate(np.empty((0, self.n_times(sfreq))), sfreq).sizes
        shortest, longest = sizes[[0, -1]] / sfreq
        notes = []
        if shortest > self.scales[0] + 1 / sfreq:
            notes.append(
                f"Boxes start at {shortest:.3g} s, not {self.scales[0]:g}: below that, the filter "
                "of this band correlates the envelope by itself."
            )
        if longest < self.scales[1] - 1 / sfreq:
            notes.append(
                f"Boxes end at {longest:.3g} s, not {self.scales[1]:g}. A window of "
                f"{duration(FEWEST_BOXES * self.scales[1])} restores the full range."
            )
        if lowpass is not None and self.band[1] > lowpass:
            notes.append(
                f"The band reaches past the recording's low-pass at {lowpass:g} Hz, so its "
                "envelope may be mostly noise. Choose a lower band."
            )
        return notes

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column("envelope_dfa", label) for label in labels]

    def estimate(self, x: NDArray[np.float64], sfreq: float) -> DfaResult:
        shortest, longest = self.scales
        allowed = x.shape[-1] / sfreq / FEWEST_BOXES
        if allowed < LEAST_RATIO * shortest:
            raise InputError(
                f"A window of {self.length} is too short for the envelope's scales of "
                f"{shortest:g}–{longest:g} s. Use one of {duration(FEWEST_BOXES * longest)}, or "
                f"at least {duration(FEWEST_BOXES * LEAST_RATIO * shortest)}."
            )
        return envelope_dfa(x, sfreq, band=self.band, scales=(shortest, min(longest, allowed)))

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        return self.estimate(windows, sfreq).alpha
