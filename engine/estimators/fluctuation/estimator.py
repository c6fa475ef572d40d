"""Scaling exponents from how a signal's running sum strays from its trend, box by box.

DFA: Peng et al. (1994), Physical Review E 49. MF-DFA: Kantelhardt et al. (2002), Physica A 316.
MF-DMA: Gu and Zhou (2010), Physical Review E 82. The multifractal defaults and derivatives are
those of França et al. (2018), Frontiers in Physiology 9.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...errors import SettingError
from ..lanes import Batch, require_length, to_rows
from ..regression import fit_line
from ..signals import Floats, whole_number
from ..vectors import LANES
from . import kernel
from .moments import Integers, Moments, as_orders
from .sizes import FEWEST_BOXES, THESIS_SIZES, as_sizes, doubling, growing, log_spaced

__all__ = ["DfaResult", "FluctuationResult", "dfa", "mfdfa", "mfdma"]

ONLY_TREND = "At one size every box is flat once its trend is removed."
FLAT_BOX = "A box is flat once its trend is removed, so orders q ≤ 0 have no moment."
FEW_ORDERS = "There are too few orders q for a spectrum, so it has no width."

_SMALLER = " or smaller sizes"

# Some signals' numbers, their boxes' variances as (groups, boxes, LANES), and their noise.
_Variances = Iterator[tuple[slice, Floats, Floats]]


@dataclass(frozen=True, eq=False)
class DfaResult:
    """Fluctuations at S sizes of box, and their exponent. Leading axes are the batch."""

    alpha: Floats
    """(...): the slope of `log_fluctuations` against the logarithm of `sizes`."""
    sizes: NDArray[np.int64]
    """(S,): the length of a box in samples."""
    log_fluctuations: Floats
    """(..., S): ln F, in the signal's unit."""
    reason: NDArray[np.str_]
    """(...): why a window's exponent is NaN, and "" where it is not."""


@dataclass(frozen=True, eq=False)
class FluctuationResult:
    """Fluctuations of Q orders at S sizes of box, and their spectrum. Leading axes are the batch.

    The spectrum has A points, fewer than Q, because each takes a derivative over several orders.
    """

    q: Floats
    """(Q,): the orders. Positive ones stress the large fluctuations, negative ones the small."""
    sizes: NDArray[np.int64]
    """(S,): the length of a box in samples."""
    h: Floats
    """(..., Q): the generalised Hurst exponent, the slope of ln F_q against ln `sizes`."""
    tau: Floats
    """(..., Q): q h - 1."""
    q_spectrum: Floats
    """(A,): the orders of `alpha` and `f`."""
    alpha: Floats
    """(..., A): the singularity exponent, the derivative of `tau`."""
    f: Floats
    """(..., A): q alpha - tau."""
    width: Floats
    """(...): the range of `alpha`."""
    log_fluctuations: Floats
    """(..., S, Q): ln F_q, in the signal's unit."""
    reason: NDArray[np.str_]
    """(...): why a window has NaN among its exponents or as its width, and "" where it has none."""


def dfa(x: ArrayLike, *, sizes: ArrayLike | None = None) -> DfaResult:
    """Detrended fluctuation analysis (Peng et al. 1994): `mfdfa` at q = 2, about straight lines.

    White noise gives 0.5, fractional Gaussian noise H, and fractional Brownian motion H + 1.

    Parameters
    ----------
    x
        Samples of shape (..., time), in any unit.
    sizes
        Every box length to fit, in samples and ascending. By default they grow by a fifth from 4
        to a tenth of the window, as in antropy.

    Raises
    ------
    InputError
        If `x` is not an array of real numbers, or is too short for the sizes.
    SettingError
        If `sizes` is out of range.

    Examples
    --------
    >>> import fractaleeg as fe
    >>> noise = fe.simulate.fgn(0.7, n_times=2**16, seed=1)
    >>> print(f"{fe.dfa(noise).alpha:.1f}")
    0.7
    """
    batch = Batch(x)
    if sizes is None:
        require_length(batch.n_times, 58, "DFA")  # the first length with a second size
        sizes = growing(4, 0.1 * batch.n_times)
    sizes = as_sizes(sizes, least=3)
    require_length(batch.n_times, sizes[-1], "the largest box", _SMALLER)
    counts = batch.n_times // sizes
    squares = np.empty((batch.size, len(sizes)))
    for rows, variances, _ in _about_polynomials(batch, sizes, counts, order=1):
        means = np.empty((len(variances), len(sizes), LANES))
        kernel.mean_variances(variances, counts, means)
        to_rows(means, squares[rows])
    fluctuations = np.sqrt(squares)
    logs = np.log(np.where(fluctuations > batch.noise[:, None] * sizes, fluctuations, np.nan))
    alpha = fit_line(np.log(sizes), logs).slope
    logs += np.log(batch.unit)[:, None]
    return DfaResult(
        alpha=batch.shaped(alpha),
        sizes=sizes,
        log_fluctuations=batch.shaped(logs),
        reason=batch.reason({ONLY_TREND: np.isnan(alpha)}),
    )


def mfdfa(
    x: ArrayLike,
    *,
    sizes: ArrayLike | None = None,
    q: ArrayLike | None = None,
    order: int = 1,
    both_ends: bool = False,
) -> FluctuationResult:
    """Multifractal detrended fluctuation analysis (Kantelhardt et al. 2002).

    Fractional Gaussian noise has h = H at every order. `alpha` is the forward difference of `tau`,
    so the last order has none.

    A box without any fluctuation makes the orders q ≤ 0 NaN, and the width with them. In a box of
    4, three equal samples in a row can do that: give coarsely quantised signals larger boxes.

    Parameters
    ----------
    x
        Samples of shape (..., time), in any unit.
    sizes
        Every box length to fit, in samples and ascending, from `order` + 2. By default they are the
        powers of two from 4 to 256, as far as a quarter of the window.
    q
        The orders, ascending. By default -15 to 15.
    order
        The degree of the polynomial taken from the running sum in each box.
    both_ends
        Cut as many boxes again from the end of the window, so that no sample is left over.

    Raises
    ------
    InputError
        If `x` is not an array of real numbers, or is too short for the sizes.
    SettingError
        If an option is out of range.

    Examples
    --------
    >>> import fractaleeg as fe
    >>> noise = fe.simulate.fgn(0.7, n_times=2**16, seed=1)
    >>> fe.mfdfa(noise, sizes=[32, 64, 128, 256, 512], q=[-2, 2, 4]).h.round(1).tolist()
    [0.7, 0.7, 0.7]
    """
    batch, orders = Batch(x), _ascending_orders(q)
    order = whole_number("order", order, least=1)
    if sizes is None:
        usual = as_sizes(doubling(*THESIS_SIZES, order), least=order + 2)
        require_length(batch.n_times, FEWEST_BOXES * usual[1], "MF-DFA")
        sizes = usual[FEWEST_BOXES * usual <= batch.n_times]
    sizes = as_sizes(sizes, least=order + 2)
    require_length(batch.n_times, sizes[-1], "the largest box", _SMALLER)
    counts = batch.n_times // sizes
    if both_ends:
        # Where no sample is left over, the boxes from the end are those from the start.
        counts[batch.n_times % sizes > 0] *= 2
    variances = _about_polynomials(batch, sizes, counts, order)
    logs = _log_fluctuations(batch, variances, sizes, counts, orders)
    return _spectrum(batch, logs, sizes, orders, span=2)


def mfdma(
    x: ArrayLike, *, sizes: ArrayLike | None = None, q: ArrayLike | None = None
) -> FluctuationResult:
    """Multifractal detrending moving average analysis, backward (Gu and Zhou 2010).

    Fractional Gaussian noise has h = H at every order. `alpha` is the slope of `tau` over seven
    neighbouring orders, so three at each end have none.

    By convention no mean is removed, so the offset of `x` matters: it pulls h towards 1. Subtract
    the mean first unless `x` is a measure.

    Parameters
    ----------
    x
        Samples of shape (..., time), in any unit.
    sizes
        Every length of the moving average and its boxes, in samples and ascending. By default up
        to 31 in even ratio from 4 to 256, or to a quarter of the window if that is less.
    q
        The orders, ascending. By default -15 to 15.

    Raises
    ------
    InputError
        If `x` is not an array of real numbers, or is too short for the sizes.
    SettingError
        If an option is out of range.

    Examples
    --------
    >>> import fractaleeg as fe
    >>> noise = fe.simulate.fgn(0.5, n_times=2**16, seed=1)
    >>> fe.mfdma(noise, sizes=[32, 64, 128, 256, 512], q=[-2, 2, 4]).h.round(1).tolist()
    [0.5, 0.5, 0.5]
    """
    batch, orders = Batch(x), _ascending_orders(q)
    if sizes is None:
        smallest, largest = THESIS_SIZES
        require_length(batch.n_times, FEWEST_BOXES * (smallest + 1), "MF-DMA")
        sizes = log_spaced(smallest, min(largest, batch.n_times // FEWEST_BOXES))
    sizes = as_sizes(sizes, least=2)
    require_length(
        batch.n_times, 2 * sizes[-1] - 1, "the largest box, with its moving average,", _SMALLER
    )
    counts = (batch.n_times - sizes + 1) // sizes
    variances = _about_moving_averages(batch, sizes, counts)
    logs = _log_fluctuations(batch, variances, sizes, counts, orders)
    return _spectrum(batch, logs, sizes, orders, span=7)


def _ascending_orders(q: ArrayLike | None) -> Floats:
    orders = as_orders(q)
    if (np.diff(orders) <= 0).any():
        raise SettingError(f"q is {q!r}. List the orders once each, in ascending order.")
    return orders


def _about_polynomials(batch: Batch, sizes: Integers, counts: Integers, order: int) -> _Variances:
    bases = kernel.polynomial_bases(sizes, order)
    for rows, lanes, noise in batch.chunks():
        variances = np.empty((len(lanes), counts.sum(), LANES))
        kernel.polynomial_residuals(lanes, sizes, counts, bases, variances)
        yield rows, variances, noise


def _about_moving_averages(batch: Batch, sizes: Integers, counts: Integers) -> _Variances:
    for rows, lanes, noise in batch.chunks(centre=False):
        variances = np.empty((len(lanes), counts.sum(), LANES))
        kernel.moving_average_residuals(lanes, sizes, counts, variances)
        yield rows, variances, noise


def _log_fluctuations(
    batch: Batch, chunks: _Variances, sizes: Integers, counts: Integers, q: Floats
) -> Floats:
    """ln F_q of the standardised signals, as (signals, sizes, orders)."""
    moments = Moments(q, counts)
    log_counts, divisors = np.log(counts)[:, None, None], np.where(q, q, 1)
    logs = np.empty((batch.size, len(sizes), len(q)))
    for rows, boxes, noise in chunks:
        kernel.to_amplitudes(boxes, sizes, counts, noise)
        log_sums, mean_logs = moments(boxes)
        log_sums -= log_counts
        log_sums[:, :, q == 0] = mean_logs[:, :, q == 0]
        log_sums[np.isinf(log_sums)] = np.nan
        to_rows(log_sums, logs[rows])
    logs /= divisors
    return logs


def _spectrum(
    batch: Batch, logs: Floats, sizes: Integers, q: Floats, *, span: int
) -> FluctuationResult:
    """The exponents, with each alpha as the slope of tau over `span` neighbouring orders."""
    h = fit_line(np.log(sizes), logs, axis=1).slope
    logs += np.log(batch.unit)[:, None, None]
    tau = q * h - 1
    n_points = max(0, len(q) - span + 1)
    middle = slice((span - 1) // 2, (span - 1) // 2 + n_points)
    alpha = np.zeros((batch.size, n_points))
    neighbours = q[np.arange(span)[:, None] + np.arange(n_points)]
    levers = neighbours - neighbours.mean(axis=0)
    for k, lever in enumerate(levers / np.square(levers).sum(axis=0)):
        alpha += lever * tau[:, k : k + n_points]
    width = np.ptp(alpha, axis=-1) if n_points > 1 else np.full(batch.size, np.nan)
    troubles = {
        ONLY_TREND: np.isnan(h[:, q > 0]).any(axis=-1),
        FLAT_BOX: np.isnan(h).any(axis=-1),
        FEW_ORDERS: np.isnan(width),
    }
    return FluctuationResult(
        q=q,
        sizes=sizes,
        h=batch.shaped(h),
        tau=batch.shaped(tau),
        q_spectrum=q[middle].copy(),
        alpha=batch.shaped(alpha),
        f=batch.shaped(q[middle] * alpha - tau[:, middle]),
        width=batch.shaped(width),
        log_fluctuations=batch.shaped(logs),
        reason=batch.reason(troubles),
    )
