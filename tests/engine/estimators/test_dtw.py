import numpy as np
import pytest
from numpy.testing import assert_allclose
from references import cases_in, load

from fractaleeg.engine.estimators import dtw

cases = cases_in("dtw.json")


def series_of(case):
    return [row[:n] for row, n in zip(load(case), case["params"]["lengths"], strict=True)]


@cases("dtw")
def test_distances_equal_those_of_dtaidistance_and_dtw_python(case):
    params = case["params"]
    found = dtw.distances(
        series_of(case), diagonal=params["diag"], power=params["power"], window=params.get("window")
    )
    assert_allclose(found, case["values"]["distance"], rtol=1e-12, atol=case["atol"])
    if params["power"] == 1:
        joined = np.concatenate(series_of(case))
        draws = np.outer([1, -2, 0], joined)
        edges = np.cumsum([0, *params["lengths"]])
        together = dtw.distances_of_draws(draws, edges, diagonal=params["diag"])
        assert_allclose(together, np.multiply.outer([1, 2, 0], case["values"]["distance"]), 1e-5)


@pytest.mark.parametrize("diagonal", [1, 2])
@pytest.mark.parametrize("seed", range(5))
def test_a_series_that_only_lingers_warps_back_exactly(seed, diagonal):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal(30)
    slower = np.repeat(x, rng.integers(1, 4, len(x)))
    assert dtw.distances([x, slower], diagonal=diagonal)[0, 1] == 0
    assert_allclose(dtw.warped_onto(x, slower, diagonal=diagonal), x)
    assert_allclose(dtw.warped_onto(slower, x, diagonal=diagonal), slower)


def test_a_single_point_meets_every_point_of_the_other_series():
    assert dtw.distances([np.array([1.0]), np.array([2.0, 4.0, 0.0])], diagonal=2)[0, 1] == 5


def test_draws_of_several_channels_equal_one_set_at_a_time():
    draws, edges = np.random.default_rng(0).standard_normal((5, 20, 3)), np.array([0, 4, 11, 20])
    each = [dtw.distances(np.split(draw, edges[1:-1]), diagonal=2) for draw in draws]
    assert_allclose(dtw.distances_of_draws(draws, edges, diagonal=2), each, rtol=1e-5)
