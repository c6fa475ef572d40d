"""Arithmetic on stretches of time: rows of start and end, in order and apart."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

SLACK_S = 1e-6


def union(spans: ArrayLike, *, bridge: float = SLACK_S) -> Floats:
    """Spans in any order. Those no more than `bridge` apart become one."""
    rows = np.asarray(spans, float).reshape(-1, 2)
    rows = rows[rows[:, 1] > rows[:, 0]]
    if not len(rows):
        return rows
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    ends = np.maximum.accumulate(rows[:, 1])
    breaks = rows[1:, 0] > ends[:-1] + bridge
    return np.column_stack([rows[np.r_[True, breaks], 0], ends[np.r_[breaks, True]]])


def outside(spans: Floats) -> Floats:
    return np.concatenate([[-np.inf], spans.ravel(), [np.inf]]).reshape(-1, 2)


def common(one: Floats, other: Floats) -> Floats:
    edges = np.unique(np.concatenate([one.ravel(), other.ravel()]))
    pieces = np.column_stack([edges[:-1], edges[1:]])
    return union(pieces[(holding(one, edges[:-1]) >= 0) & (holding(other, edges[:-1]) >= 0)])


def without(spans: Floats, removed: ArrayLike) -> Floats:
    return common(spans, outside(union(removed)))


def holding(spans: Floats, times: ArrayLike) -> NDArray[np.intp]:
    """The row with start <= time < end, or -1."""
    passed = np.searchsorted(spans.ravel(), np.asarray(times), "right")
    return np.where(passed % 2, passed // 2, -1)


def touching(spans: Floats, starts: ArrayLike, ends: ArrayLike) -> NDArray[np.bool_]:
    """Whether each stretch shares any time with the spans."""
    following = np.searchsorted(spans[:, 1], np.asarray(starts), "right")
    return np.asarray(np.append(spans[:, 0], np.inf)[following] < np.asarray(ends))


def total(spans: Floats) -> float:
    return float(np.sum(spans[:, 1] - spans[:, 0]))


def _sums(spans: Floats) -> Floats:
    return np.concatenate([[0], np.cumsum(spans[:, 1] - spans[:, 0])])


def passed_by(spans: Floats, times: ArrayLike) -> Floats:
    """How much of the spans lies before each time."""
    if not len(spans):
        return np.zeros(np.shape(times))
    return np.asarray(np.interp(np.asarray(times), spans.ravel(), _sums(spans).repeat(2)[1:-1]))


def shares(spans: Floats, stretches: Floats) -> Floats:
    """How many seconds of each of the `stretches` lie in the spans."""
    return np.diff(passed_by(spans, stretches))[:, 0]


def time_at(spans: Floats, passed: Floats) -> Floats:
    """The inverse of `passed_by`."""
    sums = _sums(spans)
    rows = np.clip(np.searchsorted(sums, passed, "right") - 1, 0, len(spans) - 1)
    return np.asarray(spans[rows, 0] + passed - sums[rows])
