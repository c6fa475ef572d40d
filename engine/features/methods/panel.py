"""The features that are compared side by side: the scale-free family, and band power."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...settings import RECOMMENDED, setting
from ...stats.samples import mean_over
from ..banded import BandedMethod, band_setting
from ..method import RECOMMENDED_BAND, Column, Method
from ..usable_band import Usable
from .aperiodic import Aperiodic
from .band_power import BandPower
from .chhabra_jensen import ChhabraJensen
from .eigenwavelet import EigenWavelet
from .fluctuation import Dfa
from .leaders import Leaders
from .univariate import Univariate

Floats = NDArray[np.float64]

# Each by its name in a sentence.
SCALE_FREE = {
    "h_univariate": "H",
    "h_eigen": "eigenvalue H",
    "c1": "c1",
    "c2": "c2",
    "width": "spectrum width",
    "dfa_alpha": "the DFA exponent",
    "aperiodic_exponent": "the aperiodic exponent",
}
CONTROL = {f"{band}_power": f"{band} power" for band in ("delta", "theta", "alpha", "beta")}
HIGH_POWER = "gamma_power"  # is not compared, but shows where muscle differs


SOURCES: dict[type[Method], tuple[str, ...]] = {
    Univariate: ("h_univariate",),
    Leaders: ("c1", "c2"),
    ChhabraJensen: ("width",),
    Dfa: ("dfa_alpha",),
    Aperiodic: ("aperiodic_exponent",),
    BandPower: (*CONTROL, HIGH_POWER),
}


@dataclass(frozen=True, kw_only=True)
class _AtOneRate(Method):
    """Exponents shift with the sampling rate, so recordings that differ in it are resampled."""

    estimates = ()

    band: tuple[float, float] = band_setting(*RECOMMENDED_BAND)
    rate: float | None = setting(None, "Resample to this first", unit="Hz", between=(1, 1e6))

    def part(self, kind: type[Method]) -> Method:
        """That method with this window and band, and otherwise as the preset has it."""
        scaled = self.preset == RECOMMENDED or issubclass(kind, BandedMethod)
        over = kind.over(self.band) if scaled else {}
        return kind.from_values({"preset": self.preset, **self.grid, **over})

    def resampled(self, windows: Floats, sfreq: float) -> tuple[Floats, float]:
        if self.rate in (None, sfreq):
            return windows, sfreq
        from scipy.signal import resample_poly  # slow to import, and seldom needed

        assert self.rate
        up, down = Fraction(self.rate / sfreq).limit_denominator(1000).as_integer_ratio()
        # An amplifier's offset would leak through the filter as a ripple.
        centred = windows - mean_over(windows, axis=-1)[..., None]
        return resample_poly(centred, up, down, axis=-1, padtype="line"), self.rate


@dataclass(frozen=True, kw_only=True)
class Panel(_AtOneRate):
    """Those that each channel has. One that the window or the rate rules out is NaN."""

    name = "panel"
    title = "Scale-free features and band power"
    version = 2
    fits_spectrum = True
    features: ClassVar = {f: kind.features[f] for kind, names in SOURCES.items() for f in names}

    h_from: float | None = setting(None, "Where H's fit starts, if above the band's", unit="Hz")

    usable: Usable = field(default_factory=Usable)

    def within(self, usable: Usable) -> Self:
        return replace(self, usable=self.usable & usable)

    def part(self, kind: type[Method]) -> Method:
        if self.h_from and kind is Univariate:
            return replace(self, band=(self.h_from, self.band[1]), h_from=None).part(kind)
        return super().part(kind).within(self.usable)

    def eigenvalues(self) -> "Eigenvalues":
        return Eigenvalues(**{name: getattr(self, name) for name in Eigenvalues.declared()})

    def wrapped(self) -> tuple[Method, ...]:
        return tuple(map(self.part, SOURCES))

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        self.part(Univariate).check(1, self.rate or sfreq, lowpass)
        return []

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(feature, label) for feature in self.features for label in labels]

    def compute(self, windows: Floats, sfreq: float) -> Floats:
        windows, sfreq = self.resampled(windows, sfreq)
        n_windows, n_channels = windows.shape[:2]
        found = []
        for method, names in zip(self.wrapped(), SOURCES.values(), strict=True):
            try:
                values = method.compute(windows, sfreq).reshape(n_windows, -1, n_channels)
            except InputError:
                values = np.full((n_windows, len(method.features), n_channels), np.nan)
            found.append(values[:, [list(method.features).index(name) for name in names]])
        return np.hstack(found).reshape(n_windows, -1)


@dataclass(frozen=True, kw_only=True)
class Eigenvalues(_AtOneRate):
    """The one that needs all channels at once, and so may need a longer window."""

    name = "eigenvalues"
    title = "Eigenvalue H"
    version = 1
    needs_independent_channels = True
    features: ClassVar = {"h_eigen": EigenWavelet.features["h_eigen"]}

    def wrapped(self) -> tuple[Method, ...]:
        return (self.part(EigenWavelet),)

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        self.part(EigenWavelet).check(n_channels, self.rate or sfreq, lowpass)
        return []

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column("h_eigen", str(rank + 1)) for rank in range(len(labels))]

    def compute(self, windows: Floats, sfreq: float) -> Floats:
        return self.part(EigenWavelet).compute(*self.resampled(windows, sfreq))[
            :, -windows.shape[1] :
        ]
