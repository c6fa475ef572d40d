"""DFA, MF-DFA and MF-DMA against reference values, known answers and their definitions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from references import FOLDER, cases_in, load, walks
from scipy.special import logsumexp

from fractaleeg.engine.errors import InputError, SettingError
from fractaleeg.engine.estimators.chhabra_jensen import squash
from fractaleeg.engine.estimators.fluctuation.estimator import dfa, mfdfa, mfdma

cases = cases_in("thesis.json")


def prepared(case):
    steps = {None: np.asarray, "diff": np.diff, "zscore(ddof=1)+logistic": lambda x: squash(x, 1)}
    return steps[case["params"]["preprocess"]](load(case))


def assert_matches(case, result):
    assert result.reason == ""
    assert_array_equal(result.sizes, case["params"]["sizes"])
    for name, expected in case["values"].items():
        computed = getattr(result, {"ln_Fq": "log_fluctuations"}.get(name, name))
        assert np.shape(computed) == np.shape(expected), name
        assert_allclose(computed, expected, rtol=0, atol=case["atol"], err_msg=name)


def log_power_means(variances, q):
    logs = np.log(variances) / 2
    return [(logsumexp(k * logs) - np.log(len(logs))) / k if k else logs.mean() for k in q]


@cases("dfa")
def test_dfa_and_its_default_sizes_match_the_reference(case):
    assert_matches(case, dfa(prepared(case)))


@cases("mfdfa")
def test_mfdfa_matches_the_reference(case):
    options = {name: case["params"][name] for name in ("sizes", "q", "order", "both_ends")}
    assert_matches(case, mfdfa(prepared(case), **options))


@cases("mfdma")
def test_mfdma_and_its_default_sizes_match_the_reference(case):
    sizes = case["params"]["sizes"] if case["id"].endswith("plain") else None
    assert_matches(case, mfdma(prepared(case), sizes=sizes, q=case["params"]["q"]))


@pytest.mark.parametrize(("name", "h"), [("fbm_H03", 0.3), ("fbm_H07", 0.7)])
def test_fractional_gaussian_noise_has_one_exponent_and_its_path_one_more(name, h):
    path, sizes = np.load(FOLDER / "inputs" / f"{name}.npy"), 2 ** np.arange(5, 10)
    assert dfa(path, sizes=sizes).alpha == pytest.approx(h + 1, abs=0.04)
    assert dfa(np.diff(path), sizes=sizes).alpha == pytest.approx(h, abs=0.03)
    for estimator in mfdfa, mfdma:
        assert estimator(np.diff(path), sizes=sizes, q=[-2, 0, 2]).h == pytest.approx(h, abs=0.04)


def test_mfdfa_recovers_the_spread_of_the_p_model():
    q = np.array([-4.0, -2, 2, 4])
    h = mfdfa(np.load(FOLDER / "inputs" / "pmodel_p04.npy"), sizes=2 ** np.arange(5, 11), q=q).h
    assert h == pytest.approx((1 - np.log2(0.4**q + 0.6**q)) / q, abs=0.05)


SIZES = st.lists(st.integers(7, 40), min_size=2, max_size=4, unique=True).map(sorted)
GRIDS = st.sampled_from([[2], [-15, 0, 15], np.linspace(-2, 2, 9), [-4.1, 0, 0.3, 3**0.5]])


@settings(max_examples=40)
@given(
    sizes=SIZES, spare=st.integers(0, 99), q=GRIDS, order=st.integers(1, 4), both_ends=st.booleans()
)
def test_mfdfa_follows_its_definition(sizes, spare, q, order, both_ends):
    x = np.diff(walks(sizes[-1] + spare + 1, seed=spare))
    profile, expected = np.cumsum(x - x.mean()), []
    for size in sizes:
        used = len(x) // size * size
        boxes = np.reshape([profile[:used], profile[-used:]][: 1 + both_ends], (-1, size))
        squares = np.polyfit(np.linspace(-1, 1, size), boxes.T, order, full=True)[1]
        expected.append(log_power_means(squares / size, q))
    result = mfdfa(x, sizes=sizes, q=q, order=order, both_ends=both_ends)
    assert_allclose(result.log_fluctuations, expected, atol=1e-9)


@settings(max_examples=40)
@given(sizes=SIZES, spare=st.integers(0, 99), q=GRIDS)
def test_mfdma_follows_its_definition(sizes, spare, q):
    x = walks(2 * sizes[-1] - 1 + spare, seed=spare)
    profile, expected = np.cumsum(x), []
    for size in sizes:
        residuals = profile[size - 1 :] - np.convolve(profile, np.ones(size) / size, "valid")
        boxes = residuals[: len(residuals) // size * size].reshape(-1, size)
        expected.append(log_power_means(np.square(boxes).mean(axis=1), q))
    assert_allclose(mfdma(x, sizes=sizes, q=q).log_fluctuations, expected, atol=1e-9)


def test_dfa_is_mfdfa_at_order_two():
    x = walks(5, 700)
    plain = dfa(x)
    full = mfdfa(x, sizes=plain.sizes, q=2)
    assert_allclose(plain.log_fluctuations, full.log_fluctuations[..., 0], atol=1e-12)
    assert np.isnan(full.width).all()
    assert "too few orders" in full.reason[0]


def test_the_spectrum_names_its_orders():
    assert_array_equal(mfdfa(walks(64)).q_spectrum, np.arange(-15, 15))
    assert_array_equal(mfdma(walks(64)).q_spectrum, np.arange(-12, 13))


def test_default_sizes_suit_the_length_and_the_order():
    assert mfdfa(walks(5000)).sizes.tolist() == [4, 8, 16, 32, 64, 128, 256]
    assert mfdfa(walks(200), order=3).sizes.tolist() == [8, 16, 32]
    assert mfdma(walks(200)).sizes[[0, -1]].tolist() == [4, 50]


def test_an_offset_pulls_mfdma_towards_one():
    assert mfdma(np.diff(walks(1025)) + 100).h == pytest.approx(1.05, abs=0.05)


@pytest.mark.parametrize("gain", [1e-200, 1e-6, 1e6, 1e200])
@pytest.mark.parametrize("estimator", [mfdfa, mfdma])
def test_gain_does_not_matter_even_at_high_orders(estimator, gain):
    x = walks(1024)
    assert_allclose(estimator(gain * x).h, estimator(x).h, atol=1e-10, equal_nan=False)


@pytest.mark.parametrize(("estimator", "level"), [(mfdfa, 0.0), (mfdfa, 31.7), (mfdma, 0.0)])
def test_a_flat_box_spoils_only_the_orders_up_to_zero_of_its_own_window(estimator, level):
    x = walks(2, 1024)
    x[0, 500:512] = level
    result = estimator(x)
    assert_array_equal(np.isnan(result.h[0]), result.q <= 0)
    assert np.isnan(result.width[0])
    assert "flat" in result.reason[0]
    assert_array_equal(result.h[1], estimator(x[1]).h)


def test_a_box_that_is_only_its_trend_counts_as_flat():
    x = walks(1024)
    x[512:520] = 0.1 * np.arange(8) + 7.3
    assert "q ≤ 0" in mfdfa(x, order=2).reason.item()
    assert "every box" in mfdfa(0.1 * np.arange(1024), order=2).reason.item()
    assert "every box" in dfa(np.repeat(walks(64), 4)).reason.item()


@pytest.mark.parametrize(
    ("estimator", "sizes", "least"),
    [(dfa, None, 58), (mfdfa, None, 32), (mfdma, None, 20), (dfa, [4, 9], 9), (mfdma, [4, 9], 17)],
)
def test_the_length_that_a_refusal_names_is_enough(estimator, sizes, least):
    with pytest.raises(InputError, match=f"at least {least} samples"):
        estimator(walks(least - 1), sizes=sizes)
    assert estimator(walks(least), sizes=sizes).reason == ""


@pytest.mark.parametrize(
    "option",
    [
        *({"sizes": s} for s in [16, [16], [8, 4], [4, 4], [2, 8], [4.5, 8], [4, np.inf], "few"]),
        {"sizes": [4, 8], "order": 3},
        {"order": 0},
        {"q": [2, 1]},
    ],
    ids=str,
)
def test_options_out_of_range_are_refused(option):
    with pytest.raises(SettingError):
        mfdfa(walks(1024), **option)
