"""Multifractal analysis by wavelet leaders and p-leaders.

Wendt, Abry and Jaffard (2007), "Bootstrap for empirical multifractal analysis", IEEE Signal
Processing Magazine; Leonarduzzi et al. (2016), "p-exponent and p-leaders, Part II", Physica A.
The conventions are those of the authors' toolboxes, as used by Gadhoumi et al. (2015).
"""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import RangeWarning
from ..regression import LineFit
from ..signals import NOT_FINITE, Floats, as_signals, bootstrap_options
from .bootstrap import LeaderBootstrap, resample, summarise
from .kernel import log_leaders, log_units
from .masked import bridged, masked_cumulants
from .plan import Plan, fitted_octaves, make_plan, minimum_samples
from .spectrum import moment_orders, spectrum

__all__ = [
    "LeaderBootstrap",
    "LeaderResult",
    "RangeWarning",
    "estimate_quietly",
    "fitted_octaves",
    "minimum_samples",
    "wavelet_leaders",
]

PARTLY_FLAT = "The signal is flat, or a pure trend, for all or part of the window."
UNCORRECTED = "The p-leaders are uncorrected, as eta_p ≤ 0. Raise gamma or lower p."


@dataclass(frozen=True, eq=False)
class LeaderResult:
    """Exponents from J octaves, counted from octave 1. Leading axes are the batch.

    gamma is not subtracted: c1, h and h_min include it, and zeta includes q times it.
    """

    c1: Floats
    """(...): the most common regularity, where the spectrum peaks."""
    c2: Floats
    """(...): 0 for a monofractal, and the more negative the wider the spectrum."""
    c3: Floats
    """(...): the spectrum's asymmetry."""
    h_min: Floats
    """(...): from the largest coefficients. Ordinary leaders are biased unless it is above 0."""
    eta_p: Floats | None
    """(...): the like for p-leaders, from the coefficients' p-th powers. None without `p`."""
    q: Floats | None
    """(Q,): the orders of the moments. Without them the next three are None too."""
    zeta: Floats | None
    """(..., Q): the scaling function."""
    h: Floats | None
    """(..., Q): the regularity that each order picks out."""
    D: Floats | None
    """(..., Q): the dimension of the set of times with that regularity."""
    cumulants: Floats
    """(..., 3, J): mean, variance and third central moment of ln(leaders). NaN before the fit."""
    fit: LineFit
    """(..., 3): the lines through `cumulants` against the octave. Slopes are c times ln 2."""
    counts: NDArray[np.int64]
    """(J,): the number of leaders at each octave."""
    octaves: tuple[int, int]
    """The first and last octave fitted."""
    notes: tuple[str, ...]
    """Says so if fewer octaves were fitted than asked for."""
    reason: NDArray[np.str_]
    """(...): why a window has NaN, or that its p-leaders are uncorrected; otherwise ""."""
    bootstrap: LeaderBootstrap | None
    """Replicates and intervals, if there were resamples."""


def wavelet_leaders(
    x: ArrayLike,
    *,
    octaves: tuple[int, int] = (3, 7),
    wavelet: str = "db3",
    weights: str = "count",
    gamma: float = 0,
    q: ArrayLike | None = None,
    p: float | None = None,
    resamples: int = 0,
    seed: int = 0,
) -> LeaderResult:
    """Log-cumulants and the multifractal spectrum from wavelet leaders (Wendt et al. 2007).

    A leader is the largest wavelet coefficient near a time, at its octave or any finer one.
    Fractional Brownian motion gives c1 = H and c2 = 0. The defaults are those of Gadhoumi et al.
    (2015), for 2 s at 2 kHz.

    Parameters
    ----------
    x
        Samples of shape (..., time), in any unit.
    octaves
        The first and last octave of the fit. Octave j spans sfreq / 2**(j + 1) to sfreq / 2**j.
        Those with too few leaders are left out, with a `RangeWarning`.
    wavelet
        "db1" to "db10".
    weights
        "count" weighs each octave by its number of leaders; "uniform" weighs all alike.
    gamma
        The order of a fractional integration, from 0 to 10. Raise it until `h_min` is above 0,
        and keep one value for a whole study.
    q
        The orders at which to estimate `zeta`, `h` and `D`, such as ``range(-5, 6)``.
    p
        From 0.1 to 20 for p-leaders, which take a p-norm in place of the largest coefficient and
        so suit rougher signals. None or infinity gives ordinary leaders.
    resamples
        The number of bootstrap replicates: 0 for none, some hundreds for intervals.
    seed
        Fixes the bootstrap's draws, which are the same for every window.

    Raises
    ------
    InputError
        If `x` is not an array of real numbers, or is shorter than `minimum_samples`.
    SettingError
        If an option is out of range.

    Examples
    --------
    >>> import fractaleeg as fe
    >>> result = fe.wavelet_leaders(fe.simulate.fbm(0.7, n_times=2**16, seed=1))
    >>> print(f"{result.c1:.1f} {abs(result.c2):.1f}")
    0.7 0.0
    """
    result = estimate_quietly(
        x,
        octaves=octaves,
        wavelet=wavelet,
        weights=weights,
        gamma=gamma,
        q=q,
        p=p,
        resamples=resamples,
        seed=seed,
    )
    for note in result.notes:
        warnings.warn(note, RangeWarning, stacklevel=2)
    return result


def estimate_quietly(
    x: ArrayLike,
    *,
    octaves: tuple[int, int] = (3, 7),
    wavelet: str = "db3",
    weights: str = "count",
    gamma: float = 0,
    q: ArrayLike | None = None,
    p: float | None = None,
    resamples: int = 0,
    seed: int = 0,
    all_octaves: bool = False,
    skip_nan: bool = False,
) -> LeaderResult:
    """`wavelet_leaders` without its warning, for callers that report the fitted range themselves.

    `all_octaves` adds the cumulants of the octaves before the fit, and changes nothing else.
    With `skip_nan`, NaN is a masked sample, and there are neither orders nor resamples.
    """
    signals = as_signals(x)
    resamples, seed = bootstrap_options(resamples, seed)
    orders = None if q is None else moment_orders(q)
    plan = make_plan(
        signals.shape[-1],
        octaves=octaves,
        wavelet=wavelet,
        weights=weights,
        gamma=gamma,
        p=p,
        all_octaves=all_octaves,
    )
    # A flat or broken window passes through the arithmetic, and is then given NaN and a reason.
    with np.errstate(all="ignore"):
        return _estimate(signals, plan, orders, resamples, seed, skip_nan)


def _estimate(
    signals: NDArray[Any], plan: Plan, q: Floats | None, resamples: int, seed: int, skip_nan: bool
) -> LeaderResult:
    batch = signals.shape[:-1]
    n = math.prod(batch)
    levels, (peaks, powers) = np.empty(n), np.empty((2, n, plan.last))
    cumulants = np.empty((n, 3, plan.last))
    spectra = np.empty((3, n, 0 if q is None else len(q)))
    replicates = np.empty((n, 3, resamples))
    if skip_nan:
        masked = np.ascontiguousarray(signals, np.float64).reshape(n, -1)
        signals = bridged(masked)
    for chunk in log_leaders(signals, plan):
        rows = chunk.rows
        levels[rows], peaks[rows], powers[rows] = chunk.levels, chunk.peaks, chunk.powers
        cumulants[rows] = chunk.cumulants
        if skip_nan:
            cumulants[rows] = masked_cumulants(masked[rows], chunk.logs, chunk.edges, plan)
        if q is not None:
            spectra[:, rows] = spectrum(chunk, plan, q)
        if resamples:
            replicates[rows] = resample(chunk, plan, resamples, seed)

    spoilt = np.isnan(cumulants[:, 0, plan.fitted]).any(axis=1)
    units = log_units(levels, plan)
    h_min = plan.exponent(np.log(peaks) + units)
    eta_p = np.full(n, np.nan)
    if plan.p < math.inf:
        eta_p = plan.exponent(np.log(powers) + plan.p * units, plan.coefficient_weights)
        units += _log_correction(eta_p, plan)
    cumulants[:, 0] += units
    fit = plan.fit(cumulants)
    c = fit.slope / math.log(2)
    drift = plan.exponent(units)[:, None]
    replicates[:, 0] += drift
    if q is not None:
        spectra[0] += q * drift
        spectra[1] += drift

    def batched(values: Floats) -> Floats:
        values[spoilt] = np.nan
        return values.reshape(batch + values.shape[1:])

    trouble = np.select([np.isnan(levels), spoilt, eta_p <= 0], [1, 2, 3])
    zeta, h, dimension = (None if q is None else batched(values) for values in spectra)
    return LeaderResult(
        c1=batched(c[:, 0].copy()),
        c2=batched(c[:, 1].copy()),
        c3=batched(c[:, 2].copy()),
        h_min=batched(h_min),
        eta_p=batched(eta_p) if plan.p < math.inf else None,
        q=q,
        zeta=zeta,
        h=h,
        D=dimension,
        cumulants=cumulants.reshape(*batch, 3, plan.last),
        fit=LineFit(batched(fit.slope), batched(fit.intercept)),
        counts=np.array(plan.counts, dtype=np.int64),
        octaves=(plan.first, plan.last),
        notes=plan.notes,
        reason=np.array(["", NOT_FINITE, PARTLY_FLAT, UNCORRECTED])[trouble].reshape(batch),
        bootstrap=summarise(batched(c), batched(replicates)) if resamples else None,
    )


def _log_correction(eta_p: Floats, plan: Plan) -> Floats:
    """Makes up for the finer octaves that a p-leader should sum, and that sampling has lost."""
    decay = -math.log(2) * eta_p[:, None]
    growth = np.expm1(decay * plan.octaves) / np.expm1(decay)
    return np.where(decay < 0, -np.log(growth) / plan.p, 0.0)
