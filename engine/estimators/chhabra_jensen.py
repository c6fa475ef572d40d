"""The multifractal spectrum of a measure, found without a Legendre transform.

Chhabra and Jensen (1989), "Direct determination of the f(α) singularity spectrum", Physical Review
Letters 62. The sigmoid and the defaults are those of França et al. (2018), "Fractal and
multifractal properties of electrographic recordings of human brain activity", Frontiers in
Physiology 9.
"""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, SettingError
from ..wording import count
from .fluctuation.moments import Moments, as_orders
from .lanes import Batch, require_length, to_rows
from .signals import Floats, whole_number
from .vectors import LANES, if_above, load, splat, store

__all__ = ["ChhabraJensenResult", "chhabra_jensen", "squash"]

NOT_A_MEASURE = "The window is no measure: a sample is negative, or a box is empty."
SATURATED = "The sigmoid is so steep that it leaves a box empty."
POOR_FIT = "No order q has fits that reach the R² limit."

_FINEST_SCALE = 40


@dataclass(frozen=True, eq=False)
class ChhabraJensenResult:
    """A spectrum at Q orders, from S sizes of box. Leading axes are the batch.

    P is a box's share of the measure, and mu is P**q as a share of its sum over the boxes.
    """

    q: Floats
    """(Q,): the orders. Positive ones stress the heavy boxes, and negative ones the light."""
    alpha: Floats
    """(..., Q): the singularity exponent, the slope of sum(mu ln P) against ln `sizes`."""
    f: Floats
    """(..., Q): the dimension of the set with that exponent, the slope of sum(mu ln mu)."""
    Dq: Floats
    """(..., Q): the generalised dimension."""
    r2_alpha: Floats
    """(..., Q): R² of the fit of `alpha`."""
    r2_f: Floats
    """(..., Q): R² of the fit of `f`."""
    r2_Dq: Floats
    """(..., Q): R² of the fit of `Dq`."""
    kept: NDArray[np.bool_]
    """(..., Q): whether `r2_alpha` and `r2_f` both reach the limit."""
    width: Floats
    """(...): the range of `alpha` over the orders kept."""
    height: Floats
    """(...): 1 minus the least `f` over the orders kept."""
    width_all: Floats
    """(...): the width over every order."""
    height_all: Floats
    """(...): the height over every order."""
    n_kept: NDArray[np.int64]
    """(...): the number of orders kept."""
    sizes: NDArray[np.int64]
    """(S,): the length of a box in samples, from the first scale to the last, so descending."""
    sums_alpha: Floats
    """(..., S, Q): sum(mu ln P), which `alpha` is fitted to."""
    reason: NDArray[np.str_]
    """(...): why a window's width is NaN, and "" where it is not."""


def squash(x: ArrayLike, v: float) -> Floats:
    """Each signal's z-scores through the sigmoid 1 / (1 + exp(-v z)), which makes it a measure.

    Time is the last axis, and the standard deviation divides by N - 1. A signal that is flat or
    not finite becomes NaN.
    """
    batch, slope = Batch(x), _slope("v", v)
    require_length(batch.n_times, 2, "a z-score")
    squashed = np.empty((batch.size, batch.n_times))
    with np.errstate(over="ignore", under="ignore"):
        for rows, lanes, _ in batch.chunks(gain=-slope):
            to_rows(1 / (1 + np.exp(lanes)), squashed[rows])
    return batch.shaped(squashed)


def chhabra_jensen(
    x: ArrayLike,
    *,
    sigmoid: float | None = 1.0,
    min_r2: float = 0.9,
    q: ArrayLike | None = None,
    scales: tuple[int, int] = (2, 8),
) -> ChhabraJensenResult:
    """The multifractal spectrum from weighted sums over boxes (Chhabra and Jensen 1989).

    Parameters
    ----------
    x
        Samples of shape (..., time), in any unit.
    sigmoid
        The slope with which `squash` turns each signal into a measure. None takes `x` itself as
        the measure: its offset then matters, and no sample may be negative.
    min_r2
        An order counts towards `width` and `height` if both its fits reach this R².
    q
        The orders, by default -15 to 15.
    scales
        The first and last s, where scale s cuts the window into 2**s boxes.

    Raises
    ------
    InputError
        If `x` is not an array of real numbers, or its length is no multiple of 2**last.
    SettingError
        If an option is out of range.

    Examples
    --------
    >>> import fractaleeg as fe
    >>> cascade = fe.simulate.pmodel(0.25, levels=10, seed=1)
    >>> result = fe.chhabra_jensen(cascade, sigmoid=None)
    >>> print(f"{result.width:.3f}")  # log2(0.75 / 0.25)
    1.585
    """
    batch, orders = Batch(x), as_orders(q)
    slope = None if sigmoid is None else _slope("sigmoid", sigmoid)
    if not isinstance(min_r2, Real) or not 0 <= min_r2 <= 1:
        raise SettingError(f"min_r2 is {min_r2!r}. Use a number from 0 to 1.")
    counts = _box_counts(batch, scales)
    sizes = batch.n_times // counts
    lever = np.log(sizes) - np.log(sizes).mean()

    moments = Moments(orders, counts)
    sums_alpha = np.empty((batch.size, len(counts), len(orders)))
    fits, extents = np.empty((batch.size, 3, 2, len(orders))), np.empty((batch.size, 2, 2))
    for rows, lanes, _ in batch.chunks(centre=slope is not None, gain=-slope if slope else 1.0):
        if slope:
            with np.errstate(over="ignore", under="ignore"):
                np.exp(lanes, out=lanes)
        shares = np.empty((len(lanes), counts.sum(), LANES))
        _box_shares(lanes, slope is not None, counts[-1], shares)
        log_sums, mean_logs = moments(shares)
        lines = np.empty((len(lanes), *fits.shape[1:], LANES))
        _fit(log_sums, mean_logs, orders, lever, lines)
        spans = np.empty((len(lanes), *extents.shape[1:], LANES))
        _extents(lines, float(min_r2), spans)
        to_rows(mean_logs, sums_alpha[rows])
        to_rows(lines, fits[rows])
        to_rows(spans, extents[rows])

    (alpha, r2_alpha), (f, r2_f), (dimensions, r2_dimensions) = np.moveaxis(fits, 0, 2)
    (width, height), (width_all, height_all) = np.moveaxis(extents, 0, 2)
    kept = (r2_alpha >= min_r2) & (r2_f >= min_r2)
    empty = SATURATED if slope else NOT_A_MEASURE
    return ChhabraJensenResult(
        q=orders,
        alpha=batch.shaped(alpha),
        f=batch.shaped(f),
        Dq=batch.shaped(dimensions),
        r2_alpha=batch.shaped(r2_alpha),
        r2_f=batch.shaped(r2_f),
        r2_Dq=batch.shaped(r2_dimensions),
        kept=batch.shaped(kept),
        width=batch.shaped(width),
        height=batch.shaped(height),
        width_all=batch.shaped(width_all),
        height_all=batch.shaped(height_all),
        n_kept=batch.shaped(kept.sum(axis=-1, dtype=np.int64)),
        sizes=sizes,
        sums_alpha=batch.shaped(sums_alpha),
        reason=batch.reason({empty: np.isnan(width_all), POOR_FIT: np.isnan(width)}),
    )


def _slope(name: str, value: Any) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and value != 0):
        raise SettingError(f"{name} is {value!r}. Use a finite number other than 0, such as 1.")
    return float(value)


def _box_counts(batch: Batch, scales: tuple[int, int]) -> NDArray[np.int64]:
    try:
        first, last = scales
    except (TypeError, ValueError):
        raise SettingError(f"scales is {scales!r}. Give the first and last, as (2, 8).") from None
    first = whole_number("The first scale", first, least=0)
    last = whole_number("The last scale", last, least=first + 1)
    if last > _FINEST_SCALE:
        raise SettingError(
            f"The last scale is {last}, which means 2^{last} boxes. Give the base-2 logarithm of "
            "the number of boxes, such as 8 for 256."
        )
    most = 2**last
    require_length(batch.n_times, most, f"scale {last}", " or a lower last scale")
    if batch.n_times % most:
        raise InputError(
            f"A window of {count(batch.n_times, 'sample')} is no multiple of {most:,}, the number "
            f"of boxes at scale {last}. Cut it to {batch.n_times // most * most:,} samples."
        )
    return 2 ** np.arange(first, last + 1, dtype=np.int64)


@njit(nogil=True, cache=True)
def _box_shares(lanes: Floats, logistic: bool, n_finest: int, shares: Floats) -> None:
    """P for every box, coarsest first, or NaN throughout if the signal is no measure.

    The measure is 1 / (1 + lanes) if `logistic`, else `lanes` itself.
    """
    size, n_boxes = lanes.shape[1] // n_finest, shares.shape[1]
    first_finest = n_boxes - n_finest
    zero, one, nan = splat(0.0), splat(1.0), splat(np.nan)
    for group in range(len(lanes)):
        x, p = lanes[group], shares[group]
        total = zero
        for box in range(n_finest):
            mass = zero
            for t in range(box * size, (box + 1) * size):
                y = load(x, t * LANES)
                mass = mass + (one / (one + y) if logistic else if_above(zero, y, nan, y))
            store(p, (first_finest + box) * LANES, mass)
            total = total + if_above(mass, splat(1e-290), mass, nan)
        shrink = one / total
        for box in range(first_finest, n_boxes):
            store(p, box * LANES, load(p, box * LANES) * shrink)
        # The scales lie as the levels of a binary heap do, less its top.
        n_coarsest = 2 * n_finest - n_boxes
        for box in range(first_finest - 1, -1, -1):
            halves = (2 * box + n_coarsest) * LANES
            store(p, box * LANES, load(p, halves) + load(p, halves + LANES))


@njit(nogil=True, cache=True)
def _fit(log_sums: Floats, mean_logs: Floats, q: Floats, lever: Floats, lines: Floats) -> None:
    """The slope and R² of alpha, f and Dq against the centred `lever`, as (groups, 3, 2, Q)."""
    n_scales, n_orders = len(lever), len(q)
    leverage = 0.0
    for scale in range(n_scales):
        leverage += lever[scale] * lever[scale]
    for group in range(len(lines)):
        means, sums = mean_logs[group], log_sums[group]
        for k in range(n_orders):
            # Each line's points are a * sum(mu ln P) + b * ln sum(P**q).
            dimension = (1.0, 0.0) if q[k] == 1 else (0.0, 1 / (q[k] - 1))
            for line, (of_mean, of_sum) in enumerate(((1.0, 0.0), (q[k], -1.0), dimension)):
                a, b = splat(of_mean), splat(of_sum)
                origin = a * load(means, k * LANES) + b * load(sums, k * LANES)
                total = squares = moment = splat(0.0)
                for scale in range(1, n_scales):
                    at = (scale * n_orders + k) * LANES
                    y = a * load(means, at) + b * load(sums, at) - origin
                    total, squares = total + y, squares + y * y
                    moment = moment + splat(lever[scale]) * y
                slope = moment * splat(1 / leverage)
                spread, explained = squares - total * total * splat(1 / n_scales), slope * moment
                # Points that are level lie on their line, though they have no spread to explain.
                r2 = if_above(explained + splat(1e-300), spread, splat(1.0), explained / spread)
                store(lines[group, line, 0], k * LANES, slope)
                store(lines[group, line, 1], k * LANES, r2)


@njit(nogil=True, cache=True)
def _extents(lines: Floats, min_r2: float, spans: Floats) -> None:
    """Width and height over the orders that reach `min_r2`, then over all, as (groups, 2, 2)."""
    nan, far = splat(np.nan), splat(np.inf)
    for group in range(len(lines)):
        alphas, r2_alpha = lines[group, 0, 0], lines[group, 0, 1]
        fs, r2_f = lines[group, 1, 0], lines[group, 1, 1]
        for span, least_r2 in enumerate((min_r2, 0.0)):
            limit, most, least, lowest = splat(least_r2), splat(-np.inf), far, far
            for at in range(0, lines.shape[3] * LANES, LANES):
                first, second = load(r2_alpha, at), load(r2_f, at)
                worse = if_above(first, second, second, first)
                alpha = if_above(limit, worse, nan, load(alphas, at))
                f = if_above(limit, worse, nan, load(fs, at))
                most, least = (
                    if_above(alpha, most, alpha, most),
                    if_above(least, alpha, alpha, least),
                )
                lowest = if_above(lowest, f, f, lowest)
            store(spans[group, span], 0, if_above(far, least, most - least, nan))
            store(spans[group, span], LANES, if_above(far, least, splat(1.0) - lowest, nan))
