"""The parts in which any estimator's view of a window is told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...estimators.eigenwavelet.estimator import EigenWaveletResult
from ...estimators.regression import LineFit
from ...settings import Settings, setting

Floats = NDArray[np.float64]

# A level line has a low R² however well it fits, so the residual must be large too.
POOR_R2, POOR_RESIDUAL = 0.9, 0.1


@dataclass(frozen=True, kw_only=True)
class Looking(Settings):
    fit: tuple[int, int] | None = setting(
        None, "Octaves to fit, in place of the method's own range", between=(0, 24)
    )
    draws: int = setting(200, "Bootstrap resamples of the eigen-wavelet", between=(50, 2000))
    surrogates: int = setting(39, "Phase-randomised surrogates", between=(19, 999))


@dataclass(frozen=True)
class Diagram:
    """Lines against the octave, which is log2 of the scale in samples."""

    key: str
    title: str
    axis: str
    octaves: Floats
    names: Sequence[str]
    values: Floats  # octaves × lines
    fitted: tuple[float, float]
    fit: LineFit

    def n_poor(self) -> int:
        inside = (self.fitted[0] - 1e-9 <= self.octaves) & (self.octaves <= self.fitted[1] + 1e-9)
        values = self.values[inside]
        residuals = values - np.outer(self.octaves[inside], self.fit.slope) - self.fit.intercept
        unexplained = np.mean(residuals**2, axis=0)
        poor = (unexplained > (1 - POOR_R2) * values.var(axis=0)) & (unexplained > POOR_RESIDUAL**2)
        return int(poor.sum())


@dataclass(frozen=True)
class Spectrum:
    axes: tuple[str, str]
    exponents: Floats  # the window first, then its surrogates: rows × q
    dimensions: Floats


@dataclass(frozen=True)
class Hull:
    points: Floats
    facets: NDArray[np.int32]  # in 2-D the corners in order, in 3-D triangles


@dataclass(frozen=True)
class Reading:
    verdict: str
    diagrams: Sequence[Diagram] = ()
    warnings: Sequence[str] = ()
    centre: float = 1.0  # an octave j lies at centre × rate / 2^j Hz
    spectrum: Spectrum | None = None
    exponents: Mapping[str, Floats] = field(default_factory=dict)  # "eigen" and "univariate"
    eigen: EigenWaveletResult | None = None  # with their intervals, which a masked window lacks
    hulls: Sequence[Hull] = ()

    def band(self, sfreq: float) -> tuple[float, float] | None:
        """The frequencies that the fit spans."""
        if not self.diagrams:
            return None
        low, high = (self.centre * sfreq / 2**j for j in reversed(self.diagrams[0].fitted))
        return low, min(high, sfreq / 2)
