"""The Chhabra-Jensen spectrum against reference values, the p-model and its definition."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from references import cases_in, load, walks
from scipy.special import logsumexp

from fractaleeg.engine.errors import InputError, SettingError
from fractaleeg.engine.estimators.chhabra_jensen import chhabra_jensen, squash

cases = cases_in("thesis.json")


@cases("chhabra_jensen")
def test_the_spectrum_matches_the_reference(case):
    params = case["params"]
    result = chhabra_jensen(
        load(case),
        sigmoid=1.0 if params["preprocess"] else None,
        min_r2=params.get("r2_min", 0),
        q=params["q"],
        scales=(params["log2_box_counts"][0], params["log2_box_counts"][-1]),
    )
    assert result.reason == ""
    for name, expected in case["values"].items():
        computed = getattr(result, name.removesuffix("_q"))
        assert_allclose(computed, expected, rtol=0, atol=case["atol"], err_msg=name)


@pytest.mark.parametrize("p", [0.01, 0.25, 0.45])
def test_the_p_model_gives_its_closed_form(p):
    measure = np.ones(1)
    for _ in range(10):
        measure = np.kron(measure, [p, 1 - p])
    q = np.arange(-50.0, 51)
    result = chhabra_jensen(measure, sigmoid=None, q=q)
    left = p**q / (p**q + (1 - p) ** q)
    alpha = -left * np.log2(p) - (1 - left) * np.log2(1 - p)
    assert_allclose(result.alpha, alpha, atol=1e-10)
    assert_allclose(result.f, q * alpha + np.log2(p**q + (1 - p) ** q), atol=1e-10)


GRIDS = [[0], [1], [-3], np.arange(-2, 2, 0.1), [7, -0.3, 2**0.5, 0, 7], [-15, 15], [0.01, 30]]


@settings(max_examples=40)
@given(
    first=st.integers(0, 3),
    more=st.integers(1, 4),
    size=st.integers(1, 5),
    sigmoid=st.sampled_from([-1, 0.1, 1, 4]),
    q=st.sampled_from(GRIDS),
)
def test_the_spectrum_follows_its_definition(first, more, size, sigmoid, q):
    counts = 2 ** np.arange(first, first + more + 1)
    x = walks(size * counts[-1], seed=size)
    y = 1 / (1 + np.exp(-sigmoid * (x - x.mean()) / x.std(ddof=1)))
    sums_alpha, sums_f = [], []
    for n_boxes in counts:
        log_p = np.log(y.reshape(n_boxes, -1).sum(axis=1) / y.sum())
        log_mu = np.outer(q, log_p) - logsumexp(np.outer(q, log_p), axis=1, keepdims=True)
        sums_alpha.append(np.exp(log_mu) @ log_p)
        sums_f.append((np.exp(log_mu) * log_mu).sum(axis=1))
    result = chhabra_jensen(x, sigmoid=sigmoid, q=q, scales=(first, first + more))
    assert_allclose(squash(x, sigmoid), y, atol=1e-12)
    assert_array_equal(result.sizes, len(x) // counts)
    assert_allclose(result.sums_alpha, sums_alpha, atol=1e-9)
    assert_allclose(result.alpha, np.polyfit(-np.log(counts), sums_alpha, 1)[0], atol=1e-9)
    assert_allclose(result.f, np.polyfit(-np.log(counts), sums_f, 1)[0], atol=1e-9)


def test_a_grid_that_misses_one_by_a_rounding_still_gives_the_information_dimension():
    result = chhabra_jensen(walks(1024), q=[1 + 2e-15])
    assert result.Dq == pytest.approx(result.alpha)


@pytest.mark.parametrize("gain", [1e-200, 1e-6, 1e6, 1e200])
@pytest.mark.parametrize("sigmoid", [None, 1.0])
def test_gain_does_not_matter_even_at_high_orders(gain, sigmoid):
    x = np.exp(walks(1024) / 3)
    scaled, plain = (chhabra_jensen(y, sigmoid=sigmoid) for y in (gain * x, x))
    assert_allclose(scaled.f, plain.f, atol=1e-10, equal_nan=False)


@pytest.mark.parametrize("spoilt", [[-1e-3, 1, 1, 1], [0, 0, 0, 0]])
def test_what_is_no_measure_gives_nan_and_spoils_no_other(spoilt):
    x = np.exp(walks(2, 1024) / 9)
    x[0, 8:12] = spoilt
    result = chhabra_jensen(x, sigmoid=None)
    assert "no measure" in result.reason[0]
    assert np.isnan(result.f[0]).all()
    assert result.n_kept[0] == 0
    assert_array_equal(result.f[1], chhabra_jensen(x[1], sigmoid=None).f)


def test_a_sigmoid_that_empties_a_box_says_so():
    assert "steep" in chhabra_jensen(walks(1024), sigmoid=1e4).reason.item()


def test_a_limit_that_no_order_reaches_leaves_only_the_full_width():
    result = chhabra_jensen(walks(1024), q=[-9, 9], min_r2=1)
    assert np.isnan([result.width, result.height]).all()
    assert result.width_all > 0
    assert "R²" in result.reason.item()


def test_squashing_a_flat_signal_gives_nan():
    assert np.isnan(squash(np.full((2, 1, 9), 0.1), 1)).all()


def test_a_length_that_the_boxes_do_not_divide_is_refused():
    with pytest.raises(InputError, match=r"no multiple of 256.*Cut it to 768"):
        chhabra_jensen(walks(1000))


@pytest.mark.parametrize(
    "option",
    [
        *({"scales": scales} for scales in [8, (8, 2), (4, 4), (-1, 3), (4, 256)]),
        *({"q": q} for q in [[], [np.nan], [[1, 2]], "all"]),
        *({"sigmoid": sigmoid} for sigmoid in [0, np.inf, "1"]),
        *({"min_r2": limit} for limit in [90, np.nan, None]),
    ],
    ids=str,
)
def test_options_out_of_range_are_refused(option):
    with pytest.raises(SettingError):
        chhabra_jensen(walks(1024), **option)
