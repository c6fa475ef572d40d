"""Log power in the clinical bands: the plain feature that every exponent has to beat."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import listing
from ..method import Column, Estimate, Method
from ..spectra import welch

BANDS = {
    "delta_power": (0.5, 4.0),
    "theta_power": (4.0, 8.0),
    "alpha_power": (8.0, 13.0),
    "beta_power": (13.0, 30.0),
    "gamma_power": (30.0, 80.0),
}
SEGMENT_S = 2.0
_PIECE_SAMPLES = 2**18
SHORTEST_WINDOW_S = 0.5  # puts a frequency bin into every band


@dataclass(frozen=True, kw_only=True)
class BandPower(Method):
    """log10 of µV² in each band, by Welch's method: Hann segments of 2 s that overlap by half."""

    name = "band_power"
    title = "Band power"
    version = 1
    features: ClassVar = {band: f"Log {band.replace('_', ' ')}" for band in BANDS}
    estimates = (
        Estimate("band_power", "Band power", tuple(BANDS), "log₁₀ µV²", "band and channel"),
    )

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        if self.n_times(sfreq) < round(SHORTEST_WINDOW_S * sfreq):
            raise InputError(
                f"A window of {self.length} cannot resolve the delta band. "
                f"Use at least {SHORTEST_WINDOW_S:g} s."
            )
        missing = [name for name, (low, _) in BANDS.items() if low >= sfreq / 2]
        return [f"At {sfreq:g} Hz there is no {listing(missing, joiner='or')}."] if missing else []

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(band, label) for band in BANDS for label in labels]

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        return log_band_powers(windows, sfreq, list(BANDS.values()))


def log_band_powers(
    windows: NDArray[np.float64], sfreq: float, bands: Sequence[tuple[float, float]]
) -> NDArray[np.float64]:
    """Windows × (bands × channels). NaN for a band that the rate does not reach."""
    length = min(round(SEGMENT_S * sfreq), windows.shape[-1])
    hz = np.fft.rfftfreq(length, 1 / sfreq)
    inside = [slice(*hz.searchsorted([low, min(top, sfreq / 2)])) for low, top in bands]
    # A chunk's samples lie channel by channel.
    rows = windows.swapaxes(0, 1) if windows.strides[0] < windows.strides[1] else windows
    step = max(1, _PIECE_SAMPLES // rows[0].size)
    pieces = (rows[at : at + step].reshape(-1, rows.shape[-1]) for at in range(0, len(rows), step))
    spectra = (welch(piece, length, max(1, *(b.stop for b in inside))) for piece in pieces)
    # A matrix product would round differently from one batch size to another.
    power = np.vstack([np.transpose([each[:, b].sum(axis=1) for b in inside]) for each in spectra])
    power = power.reshape(*rows.shape[:2], -1).transpose(
        (0, 2, 1) if rows is windows else (1, 2, 0)
    )
    power[~(power > 0)] = np.nan
    return np.asarray(np.log10(power).reshape(len(windows), -1))
