import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fractaleeg.engine.estimators.eigenwavelet.estimator import eigenwavelet, minimum_samples
from fractaleeg.engine.simulate.processes import ofbm

MIXING = [[1, 0.4, -0.2], [-0.3, 1, 0.3], [0.2, -0.4, 1]]


def runs(h, n_runs, n_times=4096, mixing=MIXING):
    return np.array([ofbm(h, n_times=n_times, mixing=mixing, seed=s) for s in range(n_runs)])


@pytest.fixture(scope="module")
def equal_exponents():
    return eigenwavelet(runs([0.6] * 3, 200), octaves=(3, 6), resamples=100)


def test_equal_exponents_are_seldom_declared_different(equal_exponents):
    # At a nominal 5 % the authors' toolbox rejects 8.5 %; 200 runs give that a deviation of 2 %.
    assert 0.01 <= np.mean(equal_exponents.bootstrap.p_equal < 0.05) <= 0.125


@pytest.mark.parametrize("kind", ["eigen", "univariate"])
def test_intervals_hold_the_true_exponent(equal_exponents, kind):
    h = getattr(equal_exponents, f"h_{kind}")
    low, high = np.moveaxis(getattr(equal_exponents.bootstrap, f"interval_{kind}"), -1, 0)
    assert ((low < h) & (h < high)).all()
    assert 0.92 <= np.mean((low < 0.6) & (high > 0.6)) < 0.995


def test_different_exponents_are_found_and_grouped():
    x = runs([0.3, 0.3, 0.8], 20, n_times=2**14)
    bootstrap = eigenwavelet(x, octaves=(3, 8), resamples=100).bootstrap
    assert (bootstrap.p_equal < 1e-6).all()
    assert (bootstrap.p_neighbours[:, 1] < 1e-6).all()
    assert (bootstrap.p_pairs[:, 1:] < 1e-6).all()
    assert np.mean((bootstrap.groups == [1, 1, 2]).all(axis=1)) >= 0.75


def test_the_seed_alone_fixes_the_draws():
    x = runs([0.3, 0.5, 0.8], 3)
    batch = eigenwavelet(x, resamples=20, seed=7).bootstrap
    single = eigenwavelet(x[2], resamples=20, seed=7).bootstrap
    assert batch.h_eigen.shape == batch.h_univariate.shape == (3, 20, 3)
    for field in dataclasses.fields(batch):
        assert_array_equal(getattr(batch, field.name)[2], getattr(single, field.name), strict=True)
    assert (eigenwavelet(x[2], resamples=20, seed=8).bootstrap.h_eigen != single.h_eigen).all()


@pytest.mark.parametrize("dead", [4.2, np.nan, np.inf])
def test_a_dead_channel_leaves_the_others_their_intervals(dead):
    x = runs([0.3, 0.5, 0.8], 1)[0]
    clean = eigenwavelet(x, resamples=20).bootstrap
    x[0] = dead
    bootstrap = eigenwavelet(x, resamples=20).bootstrap
    assert_allclose(bootstrap.interval_univariate[1:], clean.interval_univariate[1:])
    for missing in bootstrap.interval_univariate[0], bootstrap.interval_eigen, bootstrap.p_equal:
        assert np.isnan(missing).all()
    assert_array_equal(bootstrap.groups, 0)


def test_one_channel_is_one_group():
    result = eigenwavelet(ofbm(0.5, n_times=1024, seed=0), resamples=20)
    assert (result.reason, result.bootstrap.p_equal, result.bootstrap.groups) == ("", 1, [1])


def test_no_more_resamples_than_channels_give_no_joint_test():
    result = eigenwavelet(runs([0.5] * 3, 1)[0], resamples=3)
    assert np.isnan(result.bootstrap.p_equal)
    assert "more usable resamples than channels" in result.reason.item()


def test_resamples_of_too_few_coefficients_give_no_intervals():
    x = ofbm([0.5] * 40, n_times=minimum_samples(40), seed=0)
    result = eigenwavelet(x, octaves=(1, 2), resamples=50)
    assert np.isfinite(result.h_eigen).all()
    assert np.isnan(result.bootstrap.interval_eigen).all()
    assert "singular" in result.reason.item()
