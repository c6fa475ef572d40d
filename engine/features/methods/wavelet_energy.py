"""Wavelet log-energies: the plain features from which every wavelet exponent is a slope."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...estimators.signals import rounding_noise
from ...estimators.wavelets import coefficient_counts, daubechies, details, samples_needed
from ...stats.samples import mean_over
from ...wording import count
from ..method import Column, Estimate, Method

N_OCTAVES = 6
FILTERS = daubechies("db3")

_CHUNK_VALUES = 2**16  # windows are filtered together up to this size, which stays in the cache


@dataclass(frozen=True, kw_only=True)
class WaveletEnergy(Method):
    """log2 of the mean squared detail at each octave, in µV². Octave 1 is the finest."""

    name = "wavelet_energy"
    title = "Wavelet log-energy"
    version = 1
    features: ClassVar = {
        f"energy_{j}": f"Log energy at octave {j}" for j in range(1, N_OCTAVES + 1)
    }
    estimates = (
        Estimate("wavelet_energy", title, tuple(features), "log₂ µV²", "octave and channel"),
    )

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        n_times = self.n_times(sfreq)
        usable = len(coefficient_counts(n_times, FILTERS))
        if not usable:
            raise InputError(
                f"A window of {count(n_times, 'sample')} is too short for a wavelet. "
                f"Use at least {samples_needed(1, 1, FILTERS)} samples."
            )
        if usable >= N_OCTAVES:
            return []
        return [
            f"A window of {count(n_times, 'sample')} has no energy past octave {usable}. "
            f"All {N_OCTAVES} octaves take {samples_needed(N_OCTAVES, 1, FILTERS)} samples."
        ]

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(feature, label) for feature in self.features for label in labels]

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        n_windows, n_channels, n_times = windows.shape
        usable = min(N_OCTAVES, len(coefficient_counts(n_times, FILTERS)))
        energy = np.full((n_windows, N_OCTAVES, n_channels), np.nan)
        step = max(1, _CHUNK_VALUES // (n_channels * n_times))
        with np.errstate(invalid="ignore", over="ignore"):
            for start in range(0, n_windows, step):
                chunk = windows[start : start + step]
                noise = np.nan_to_num(rounding_noise(chunk)) ** 2
                for j, detail in enumerate(details(chunk, FILTERS, usable)):
                    power = (mean_over if self.masks else np.mean)(np.square(detail), axis=-1)
                    # The energy of rounding error doubles with each octave, as a constant's does.
                    real = (power > noise * 2 ** (j + 1)) & (power < np.inf)
                    energy[start : start + step, j] = np.where(real, power, np.nan)
        np.log2(energy, out=energy)
        return energy.reshape(n_windows, N_OCTAVES * n_channels)
