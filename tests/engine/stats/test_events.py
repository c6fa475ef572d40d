"""SzCORE's scores, against its authors' own package."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from fractaleeg.engine.stats.events import rate_interval, szcore_counts

SECONDS = 3000
EDGES = st.lists(st.integers(0, SECONDS), unique=True, max_size=16).map(sorted)
EVENTS = EDGES.map(lambda edges: list(zip(edges[::2], edges[1::2], strict=False)))


@given(EVENTS, EVENTS)
def test_scores_are_timescorings(true, detected):
    theirs = EventScoring(Annotation(true, 1, SECONDS), Annotation(detected, 1, SECONDS))
    ours = szcore_counts(true, detected[::-1], SECONDS)
    assert (ours.n_true, ours.n_hit, ours.n_false) == (theirs.refTrue, theirs.tp, theirs.fp)
    np.testing.assert_allclose(
        [ours.sensitivity, ours.precision, ours.f1, ours.false_per_day],
        [theirs.sensitivity, theirs.precision, theirs.f1, theirs.fpRate],
    )


def test_a_rates_interval_leaves_two_and_a_half_percent_in_each_tail():
    low, high = rate_interval(3, 0.5)
    assert (poisson.sf(2, low * 0.5), poisson.cdf(3, high * 0.5)) == pytest.approx((0.025, 0.025))
