import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fractaleeg.engine.errors import SettingError
from fractaleeg.engine.simulate.processes import ofbm


@pytest.mark.parametrize("h", [0.1, 0.5, 0.75, 0.97])
def test_paths_have_the_covariance_of_fractional_brownian_motion(h):
    paths = np.concatenate([ofbm([h] * 100, n_times=16, seed=s) for s in range(60)])
    s, t = np.meshgrid(np.arange(1, 17), np.arange(1, 17))
    theory = (s ** (2 * h) + t ** (2 * h) - np.abs(t - s) ** (2 * h)) / 2
    scale = (s * t) ** h
    # The standard error is at most sqrt(2 / 6000) = 0.018.
    assert_allclose(paths.T @ paths / len(paths) / scale, theory / scale, rtol=0, atol=0.06)


def test_increments_have_the_covariance_that_mixing_gives_independent_sources():
    mixing = np.array([[1, 0.6], [-0.5, 2]])
    steps = np.diff(ofbm([0.3, 0.6], n_times=2**17, mixing=mixing, seed=0))
    assert_allclose(np.cov(steps), mixing @ mixing.T, rtol=0, atol=0.05)


def test_a_seed_repeats_the_paths():
    paths = ofbm([0.3, 0.7], n_times=101, seed=3)
    assert paths.shape == (2, 101)
    assert_array_equal(paths, ofbm([0.3, 0.7], n_times=101, seed=3))
    assert (paths != ofbm([0.3, 0.7], n_times=101, seed=4)).all()


@pytest.mark.parametrize("n_times", [1, 2, 3])
def test_the_shortest_paths_exist(n_times):
    assert np.isfinite(ofbm(0.7, n_times=n_times, seed=0)).sum() == n_times


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("h", [0.5, 1]),
        ("h", [0, 0.5]),
        ("h", []),
        ("h", [np.nan, 0.5]),
        ("h", "rough"),
        ("n_times", 0),
        ("n_times", 10.5),
        ("mixing", np.eye(3)),
        ("mixing", [[1, np.inf], [0, 1]]),
        ("seed", -1),
    ],
)
def test_a_bad_argument_is_refused_by_name(name, value):
    with pytest.raises(SettingError, match=f"^{name} is "):
        ofbm(**{"h": [0.3, 0.7], "n_times": 64, name: value})
