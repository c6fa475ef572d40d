"""Multivariate self-similarity from the eigenvalues of the wavelet spectrum.

Lucas, Abry, Wendt and Didier (2023), "Epileptic seizure prediction from eigen-wavelet multivariate
selfsimilarity analysis of multi-channel EEG signals", EUSIPCO.
"""

import warnings
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...errors import InputError
from .. import RangeWarning
from ..regression import LineFit
from ..signals import FLAT, NOT_FINITE, Floats, as_signals, bootstrap_options
from .bootstrap import EigenWaveletBootstrap, block_bootstrap
from .plan import Plan, fitted_octaves, make_plan, minimum_samples
from .spectra import log_spectra

__all__ = [
    "EigenWaveletBootstrap",
    "EigenWaveletResult",
    "RangeWarning",
    "eigenwavelet",
    "estimate_quietly",
    "fitted_octaves",
    "minimum_samples",
]

DEPENDENT = "The channels are linearly dependent, or one is vanishingly small beside the others."
PARTLY_DEPENDENT = (
    "A channel is flat, or the channels are linearly dependent, for part of the window."
)
UNCORRELATED = "Two channels are exactly uncorrelated at an octave, so have no cross exponent."
SINGULAR_RESAMPLES = "Most resamples are singular: the last octave has too few coefficients."
FEW_RESAMPLES = "The test that all exponents are equal needs more usable resamples than channels."


@dataclass(frozen=True, eq=False)
class EigenWaveletResult:
    """Exponents of M channels over J octaves, counted from octave 1. Leading axes are the batch.

    Eigenvalues ascend at each octave. Their exponents keep that order of rank, and so need not
    ascend themselves.
    """

    h_univariate: Floats
    """(..., M): from each channel's own power."""
    h_cross: Floats
    """(..., M, M): from the magnitude of each pair's cross-spectrum."""
    h_eigen: Floats
    """(..., M): from the bias-corrected eigenvalues."""
    h_eigen_plain: Floats
    """(..., M): from the eigenvalues of whole octaves, which repel each other at coarse ones."""
    log2_diagonal: Floats
    """(..., J, M): what `h_univariate` is fitted to."""
    log2_eigenvalues: Floats
    """(..., J, M): what `h_eigen` is fitted to."""
    log2_eigenvalues_plain: Floats
    """(..., J, M): what `h_eigen_plain` is fitted to."""
    counts: NDArray[np.int64]
    """(J,): the number of coefficients at each octave."""
    octaves: tuple[int, int]
    """The first and last octave fitted for `h_univariate` and `h_cross`."""
    eigen_octaves: tuple[int, int]
    """The first and last octave fitted for `h_eigen`."""
    fit_univariate: LineFit
    """The lines through `log2_diagonal` against the octave."""
    fit_eigen: LineFit
    """The lines through `log2_eigenvalues` against the octave."""
    notes: tuple[str, ...]
    """Says so if fewer octaves were fitted than asked for."""
    reason: NDArray[np.str_]
    """(...): why a window has NaN among its exponents or tests, and "" where it has none."""
    bootstrap: EigenWaveletBootstrap | None
    """Intervals and tests, if there were resamples."""


def eigenwavelet(
    x: ArrayLike,
    *,
    octaves: tuple[int, int] = (1, 4),
    wavelet: str = "db2",
    weights: str = "count",
    reference_octave: int | None = None,
    increments: bool = False,
    resamples: int = 0,
    seed: int = 0,
) -> EigenWaveletResult:
    """Self-similarity exponents of channels that may be mixtures of sources (Lucas et al. 2023).

    Mixing blends the sources' power laws in every channel, but leaves one in each eigenvalue of
    the channels' wavelet covariance. The default octaves are the paper's and give features: to
    recover the H of sampled fractional Brownian motion, start from octave 3 or above.

    Parameters
    ----------
    x
        Samples of shape (..., channels, time), in any one unit. A 1-D array is one channel.
    octaves
        The first and last octave of the fit. Octave j spans sfreq / 2**(j + 1) to sfreq / 2**j.
        Those with too few coefficients are left out, with a `RangeWarning`.
    wavelet
        "db1" to "db10".
    weights
        "count" weighs each octave by its number of coefficients; "uniform" weighs all alike.
    reference_octave
        Finer octaves are cut into blocks as long as this one, so that eigenvalues are equally
        biased at all of them. The fit of `h_eigen` ends here. By default it is the last octave.
    increments
        Take `x` as the increments of a self-similar path, which adds 1 to every exponent.
    resamples
        The number of bootstrap replicates: 0 for none, some hundreds for intervals and tests.
    seed
        Fixes the bootstrap's draws.

    Raises
    ------
    InputError
        If `x` is not an array of real numbers, or is shorter than `minimum_samples`.
    SettingError
        If an option is out of range.

    Examples
    --------
    >>> import fractaleeg as fe
    >>> y = fe.simulate.ofbm([0.3, 0.7], n_times=2**16, mixing=[[1, 0.6], [-0.5, 1]], seed=1)
    >>> fe.eigenwavelet(y, octaves=(4, 9)).h_eigen.round(1).tolist()
    [0.3, 0.7]
    """
    result = estimate_quietly(
        x,
        octaves=octaves,
        wavelet=wavelet,
        weights=weights,
        reference_octave=reference_octave,
        increments=increments,
        resamples=resamples,
        seed=seed,
    )
    for note in result.notes:
        warnings.warn(note, RangeWarning, stacklevel=2)
    return result


def estimate_quietly(
    x: ArrayLike,
    *,
    octaves: tuple[int, int],
    wavelet: str,
    weights: str,
    reference_octave: int | None = None,
    increments: bool = False,
    resamples: int = 0,
    seed: int = 0,
    fitted_only: bool = False,
) -> EigenWaveletResult:
    """`eigenwavelet` without its warning, for callers that report the fitted range themselves.

    With `fitted_only`, the logarithms begin at the first fitted octave, which is far less work.
    """
    signals = np.atleast_2d(as_signals(x))
    n_channels, n_times = signals.shape[-2:]
    if n_channels == 0:
        raise InputError(f"The signal of shape {signals.shape} has no channel. Pass at least one.")
    resamples, seed = bootstrap_options(resamples, seed)
    plan = make_plan(
        n_channels,
        n_times,
        octaves=octaves,
        wavelet=wavelet,
        weights=weights,
        reference_octave=reference_octave,
        increments=increments,
    )
    result = _estimate(signals, replace(plan, finest=plan.first) if fitted_only else plan)
    if not resamples:
        return result
    bootstrap = block_bootstrap(
        signals,
        plan,
        h_eigen=result.h_eigen,
        h_univariate=result.h_univariate,
        resamples=resamples,
        seed=seed,
    )
    reason = np.select(
        [result.reason != "", bootstrap.groups[..., 0] == 0, np.isnan(bootstrap.p_equal)],
        [result.reason, SINGULAR_RESAMPLES, FEW_RESAMPLES],
        default="",
    )
    return replace(result, bootstrap=bootstrap, reason=reason)


def _estimate(signals: NDArray[Any], plan: Plan) -> EigenWaveletResult:
    batch, m = signals.shape[:-2], plan.n_channels
    n_windows = prod(batch)
    diagonal, plain, corrected = np.empty((3, n_windows, plan.last - plan.finest + 1, m))
    h_cross = np.empty((n_windows, m, m))
    finite = np.empty(n_windows, dtype=np.bool_)
    done = 0
    for spectra in log_spectra(signals, plan):
        rows = slice(done, done + len(spectra.finite))
        diagonal[rows] = np.diagonal(spectra.cross, axis1=-2, axis2=-1)
        h_cross[rows] = plan.exponent(plan.fit(spectra.cross, plan.last).slope)
        plain[rows], corrected[rows] = spectra.plain, spectra.corrected
        finite[rows] = spectra.finite
        done = rows.stop

    univariate = plan.fit(diagonal, plan.last)
    eigen = plan.fit(corrected, plan.reference)
    h_plain = _plain_exponents(plain, plan)
    troubles = {
        NOT_FINITE: ~finite,
        FLAT: np.isnan(univariate.slope).any(axis=1),
        DEPENDENT: np.isnan(h_plain).any(axis=1),
        PARTLY_DEPENDENT: np.isnan(eigen.slope).any(axis=1),
        UNCORRELATED: np.isnan(h_cross).any(axis=(1, 2)),
    }

    def batched(values: NDArray[Any]) -> NDArray[Any]:
        return values.reshape(batch + values.shape[1:])

    return EigenWaveletResult(
        h_univariate=batched(plan.exponent(univariate.slope)),
        h_cross=batched(h_cross),
        h_eigen=batched(plan.exponent(eigen.slope)),
        h_eigen_plain=batched(h_plain),
        log2_diagonal=batched(diagonal),
        log2_eigenvalues=batched(corrected),
        log2_eigenvalues_plain=batched(plain),
        counts=np.array(plan.counts, dtype=np.int64),
        octaves=(plan.first, plan.last),
        eigen_octaves=(plan.first, plan.reference),
        fit_univariate=LineFit(batched(univariate.slope), batched(univariate.intercept)),
        fit_eigen=LineFit(batched(eigen.slope), batched(eigen.intercept)),
        notes=plan.notes,
        reason=batched(np.select(list(troubles.values()), list(troubles), default="")),
        bootstrap=None,
    )


def _plain_exponents(log2_eigenvalues: Floats, plan: Plan) -> Floats:
    """Each rank is fitted as far as its own eigenvalue can be trusted."""
    slopes = np.empty((len(log2_eigenvalues), plan.n_channels))
    for last in set(plan.last_by_rank):
        ranks = np.equal(plan.last_by_rank, last)
        slopes[:, ranks] = plan.fit(log2_eigenvalues[..., ranks], last).slope
    return plan.exponent(slopes)
