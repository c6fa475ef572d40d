"""Warning arithmetic on small cases worked by hand, and the tests against chance."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from imagining import entry
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from fractaleeg.engine.stats import discriminant, spans
from fractaleeg.engine.studies.forecast import chance
from fractaleeg.engine.studies.forecast.clock import make_clock
from fractaleeg.engine.studies.forecast.minutes import Series, stamps_in
from fractaleeg.engine.studies.forecast.result import at_rate
from fractaleeg.engine.studies.forecast.scores import score, watch


def watching(positive, *, onsets=(), files=((0, 36120),)):
    """The first decision is at 60 s and the fifth at 120 s, so one file has ten watched hours."""
    entries = [
        entry(b - a, at=a, seizures=[(t - a, 30) for t in onsets if a <= t < b]) for a, b in files
    ]
    clock = make_clock(entries, 7200, in_order=True)
    stamps = stamps_in(clock.unbroken)
    on = np.any([(a <= stamps) & (stamps <= b) for a, b in positive], axis=0)
    return watch(clock, stamps, np.where(on, 1.0, -1.0))


def test_five_in_a_row_warn_and_four_do_not():
    found = score(watching([(600, 645), (675, 720), (3000, 3060)]), 1800, 0)
    assert found.warnings.tolist() == [[3060, 4860]]
    assert (found.time_in_warning, found.false_per_hour) == (0.05, 0.1)


def test_overlapping_warnings_are_one():
    found = score(watching([(3000, 3060), (4500, 4590)], onsets=[6000]), 1800, 0)
    assert found.warnings.tolist() == [[3060, 6390]]
    assert (found.sensitivity, found.lead_time) == (1, 2940)
    assert (found.warnings_per_hour, found.false_per_hour) == (0.1, 0)


@pytest.mark.parametrize(
    ("onset", "horizon", "forecast", "false"),
    [
        (3059, 0, 0, 0),  # it detects the seizure: no forecast, but not false either
        (3060, 0, 1, 0),
        (4859, 0, 1, 0),
        (4860, 0, 0, 1),
        (3359, 300, 0, 0),
        (3360, 300, 1, 0),
    ],
)
def test_a_seizure_at_a_warnings_edge(onset, horizon, forecast, false):
    found = score(watching([(3000, 3060)], onsets=[onset]), 1800, horizon)
    assert found.n_forecast == forecast
    # The half hour before the seizure could not have held a false warning.
    assert found.false_per_hour == pytest.approx(false / 9.5)


def test_a_long_gap_counts_neither_for_nor_against():
    seen = watching([(3000, 3060), (9000, 9060)], files=[(0, 3720), (7200, 18120)], onsets=[7230])
    found = score(seen, 1800, 0)
    assert seen.watched.tolist() == [[120, 3720], [7320, 18120]]
    assert found.scored.tolist() == [False, True]
    assert found.false_per_hour == 1 / 4
    assert found.time_in_warning == (660 + 1800) / 14400
    assert len(seen.onsets) == 0  # it came before any warning could


def test_a_short_gap_breaks_no_warning():
    found = score(watching([(3000, 3060)], files=[(0, 3720), (3900, 14700)]), 1800, 0)
    assert found.scored.tolist() == [True]
    assert found.time_in_warning == (1800 - 180) / 14400


def test_decisions_on_both_sides_of_a_gap_are_not_in_a_row():
    assert not len(watching([(3690, 7290)], files=[(0, 3720), (7200, 9000)]).triggers)


def test_only_lead_seizures_count():
    found = score(watching([(9000, 9060)], onsets=[3000, 10000, 17230]), 1800, 0)
    assert len(found.lead_times) == 2
    assert (found.n_forecast, found.false_per_hour) == (0, 0)


def test_an_observation_is_the_minute_that_ends_at_its_stamp():
    end = np.arange(2.0, 200, 2)
    series = Series(end, np.where(end > 120, np.nan, end), 2.0)
    assert series.means(np.array([60.0, 75, 150])).tolist() == [31, 45, 106]
    assert np.isnan(series.means(np.array([165.0]))).all()  # under half of it is sound


pairs = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), max_size=6)


@given(pairs, pairs)
def test_spans_behave_as_sets_of_seconds(one, other):
    def seconds(rows):
        return {t for low, high in rows for t in range(int(low), int(high))}

    a, b = spans.union(one), spans.union(other)
    assert seconds(spans.common(a, b)) == seconds(one) & seconds(other)
    assert seconds(spans.without(a, b)) == seconds(one) - seconds(other)
    assert spans.shares(a, b).sum() == pytest.approx(len(seconds(one) & seconds(other)))
    if len(a):
        assert spans.time_at(a, np.arange(spans.total(a))).tolist() == sorted(seconds(one))


@given(st.integers(1, 60), st.floats(0, 1), st.floats(0.001, 0.999))
def test_the_binomial_test_is_scipys(n, share, rho):
    k = round(share * n)
    expected = stats.binomtest(k, n, rho, alternative="greater").pvalue
    assert chance.p_binomial(k, n, rho) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("horizon", [0, 600])
def test_a_random_predictor_does_as_well_as_chance_says(horizon):
    rng, length, persistence = np.random.default_rng(0), 400_000, 1800
    seen = watching([(0, 0)], onsets=np.arange(1, 21) * 19_000, files=[(0, length)])
    found, expected, p = [], [], []
    for _ in range(1000):
        triggers = np.sort(rng.uniform(0, length, rng.poisson(100)))
        scored = score(type(seen)(**vars(seen) | {"triggers": triggers}), persistence, horizon)
        blind = chance.chance_sensitivity(scored.time_in_warning, persistence, horizon)
        found.append(scored.sensitivity)
        expected.append(blind)
        p.append(chance.p_binomial(scored.n_forecast, 20, blind))
    assert np.mean(found) == pytest.approx(np.mean(expected), abs=0.01)
    assert 0.01 < np.mean(np.array(p) <= 0.05) <= 0.05


def test_how_many_seizures_it_takes():
    assert chance.fewest_seizures(0.05) == 3  # 0.25² is 0.0625, and 0.25³ is 0.016
    assert chance.seizures_to_confirm(0.05) == 6  # 4 of 6 passes, and happens 9 times in 10


def test_table_3_interpolates_between_persistences():
    curves = np.array([[300, 0.5], [600, 0.7], [900, 0.9]])
    assert at_rate(curves, np.array([0.4, 0.2, 0.0]), 0.15) == pytest.approx([675, 0.75])
    assert at_rate(curves, np.array([0.9, 0.6, 0.4]), 0.15).tolist() == [900, 0.9]


def test_the_discriminant_is_scikit_learns():
    rng, preictal = np.random.default_rng(0), np.arange(400) < 100
    x = rng.standard_normal((400, 2, 3)) @ rng.standard_normal((3, 3)) + preictal[:, None, None]
    x[5, 1, 0] = np.nan
    fitted = discriminant.fit(x, preictal)
    for channel in range(2):
        rows = np.isfinite(x[:, channel]).all(axis=1)
        peer = LinearDiscriminantAnalysis(solver="lsqr", priors=[0.5, 0.5])
        peer.fit(x[rows, channel], preictal[rows])
        assert fitted[channel] == pytest.approx([*peer.coef_[0], *peer.intercept_], rel=2e-3)


def test_the_vote_needs_a_majority():
    nan = np.nan
    three = discriminant.vote(np.array([[1, 2, -9], [9, -1, -1], [1, 1, nan], [1, -1, nan]]))
    assert (three > 0).tolist() == [True, False, True, False]
    assert discriminant.vote(np.array([[5.0, -1]])) < 0
    assert np.isnan(discriminant.vote(np.array([[5, nan, nan]])))
