"""Wavelet leaders against known answers and against the formulas in plain NumPy."""

import tracemalloc

import numpy as np
import pytest
import pywt
from folders import DATA
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp, softmax

from fractaleeg.engine.errors import InputError, SettingError
from fractaleeg.engine.estimators import RangeWarning
from fractaleeg.engine.estimators.leaders.estimator import (
    estimate_quietly,
    minimum_samples,
    wavelet_leaders,
)
from fractaleeg.engine.simulate.processes import ofbm

INPUTS = DATA / "reference" / "inputs"
Q = np.array([-4, -0.5, 0, 2, 5])
EVERYTHING = pytest.mark.parametrize(
    "options", [{"q": Q, "p": p, "resamples": 5} for p in (None, 2)], ids=["leaders", "p-leaders"]
)


def walks(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape).cumsum(axis=-1)


def numbers(result):
    """All of a window's exponents along the last axis."""
    exponents = np.stack([result.c1, result.c2, result.c3, result.h_min], axis=-1)
    limits = result.bootstrap.interval
    rest = result.zeta, result.h, result.D, result.bootstrap.c3, limits[..., 0], limits[..., 1]
    return np.concatenate([exponents, *rest], axis=-1)


def restated(x, *, octaves, wavelet, weights, gamma, p):
    low = np.array(pywt.Wavelet(wavelet).rec_lo)
    high, shift = low[::-1] * (-1) ** np.arange(len(low)), len(low) // 2 - 1
    sizes, logs, u = [], [], np.zeros(len(x))
    for j in range(1, octaves[1] + 1):
        e = np.abs(np.correlate(x, high)[::2]) * 2 ** (j * (gamma - 0.5))
        x = np.correlate(x, low)[::2]
        children = u[shift : shift + 2 * len(e)].reshape(-1, 2)
        u = e**p + children.mean(axis=1) if p else np.maximum(e, children.max(axis=1))
        near = np.array([u[:-2], u[1:-1], u[2:]])
        if j >= octaves[0]:
            sizes.append(e)
            logs.append(np.log2(near.sum(axis=0) ** (1 / p) if p else near.max(axis=0)))
    js = np.arange(octaves[0], octaves[1] + 1)

    def slope(y, counted=logs):
        w = np.sqrt([len(values) for values in counted]) if weights == "count" else None
        return np.polyfit(js, y, 1, w=w)[0]

    if p and (eta := slope([np.log2(np.mean(e**p)) for e in sizes], sizes)) > 0:
        growth = (1 - 2 ** (-js * eta)) / (1 - 2**-eta)
        logs = [y - np.log2(g) / p for y, g in zip(logs, growth, strict=True)]
    lns = [y * np.log(2) for y in logs]
    shares = [softmax(np.outer(Q, y), axis=1) for y in lns]
    return {
        "c1": slope([y.mean() for y in logs]),
        "c2": slope([y.var() for y in lns]) / np.log(2),
        "c3": slope([np.mean((y - y.mean()) ** 3) for y in lns]) / np.log(2),
        "h_min": slope([np.log2(e.max()) for e in sizes]),
        "zeta": slope([logsumexp(np.outer(Q, y), axis=1, b=1 / len(y)) for y in lns]) / np.log(2),
        "h": slope([r @ y for r, y in zip(shares, logs, strict=True)]),
        "D": 1 + slope([(r * np.log2(r * r.shape[1])).sum(axis=1) for r in shares]),
    }


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(
    n_times=st.integers(22, 1500),
    first=st.integers(1, 3),
    span=st.integers(1, 4),
    wavelet=st.sampled_from(["db1", "db3"]),
    weights=st.sampled_from(["count", "uniform"]),
    gamma=st.floats(0, 2),
    p=st.sampled_from([None, 0.5, 1, 2, 3.7]),
    rough=st.booleans(),
)
def test_results_follow_the_formulas(n_times, first, span, rough, **options):
    asked = first, first + span
    assume(n_times >= minimum_samples(octaves=asked, wavelet=options["wavelet"]))
    x = walks(n_times + 1, seed=n_times)
    x = np.diff(x) if rough else x[1:]
    result = estimate_quietly(x, octaves=asked, q=Q, **options)
    for name, expected in restated(x, octaves=result.octaves, **options).items():
        assert_allclose(getattr(result, name), expected, rtol=0, atol=1e-8, err_msg=name)


@pytest.mark.parametrize(
    ("h", "gamma", "c1", "c2"),
    [
        (0.3, 0, 0.233, -0.008),
        (0.3, 1, 0.266, 0.003),
        (0.7, 0, 0.688, 0.003),
        (0.7, 1, 0.699, -0.004),
    ],
)
def test_fbm_gives_its_exponent_with_the_known_bias_of_short_windows(h, gamma, c1, c2):
    result = wavelet_leaders(ofbm([h] * 300, n_times=4000, seed=1), gamma=gamma)
    assert result.c1.mean() - gamma == pytest.approx(c1, abs=0.008)
    assert result.c2.mean() == pytest.approx(c2, abs=0.004)


def test_the_spectrum_of_fbm_is_one_point():
    x = ofbm([0.7] * 20, n_times=2**15, seed=3)
    result = wavelet_leaders(x, octaves=(4, 9), gamma=1, q=[-2, 0, 2])
    assert_allclose(result.zeta.mean(axis=0), [-3.4, 0, 3.4], atol=0.03)
    assert_allclose(result.h.mean(axis=0), 1.7, atol=0.02)
    assert_allclose(result.D.mean(axis=0), 1, atol=0.02)


def test_a_multifractal_random_walk_has_negative_c2():
    result = wavelet_leaders(np.load(INPUTS / "mrw.npy")[:64000].reshape(16, 4000))
    assert result.c1.mean() == pytest.approx(0.76, abs=0.03)
    assert -0.1 < result.c2.mean() < -0.03


def test_white_noise_leaves_p_leaders_uncorrected_until_it_is_integrated():
    x = np.diff(walks(2**14))
    result = wavelet_leaders(x, p=2)
    assert result.eta_p == pytest.approx(-1, abs=0.1)
    assert "uncorrected" in result.reason.item()
    assert np.isfinite(result.c1)
    assert wavelet_leaders(x, p=2, gamma=1).reason == ""


def test_intervals_surround_the_estimate_and_hold_the_true_cumulants():
    result = wavelet_leaders(ofbm([0.7] * 500, n_times=4000, seed=2), resamples=200)
    low, high = result.bootstrap.interval[:, 0].T
    assert result.bootstrap.c1.shape == (500, 200)
    assert ((low < result.c1) & (result.c1 < high)).all()
    for cumulant, truth in enumerate([0.7, 0]):
        low, high = result.bootstrap.interval[:, cumulant].T
        assert 0.92 <= np.mean((low < truth) & (truth < high)) < 0.995


def test_the_seed_fixes_the_replicates():
    one, same, other = (wavelet_leaders(walks(4000), resamples=9, seed=s) for s in (1, 1, 2))
    assert_array_equal(one.bootstrap.c2, same.bootstrap.c2)
    assert (one.bootstrap.c2 != other.bootstrap.c2).all()


@EVERYTHING
@pytest.mark.parametrize(("gain", "offset"), [(1e-200, 0), (-1e-6, 0), (1e200, 0), (1, 1e6)])
def test_gain_and_offset_do_not_matter(options, gain, offset):
    x = walks(2001)
    changed = wavelet_leaders(gain * x + offset, **options)
    assert_allclose(numbers(changed), numbers(wavelet_leaders(x, **options)), rtol=0, atol=1e-7)


@EVERYTHING
@pytest.mark.parametrize("layout", [np.asarray, np.asfortranarray, np.float32, np.int16])
def test_a_window_has_the_same_bits_alone_and_in_any_batch(options, layout):
    x = np.round(20 * walks(3, 15, 2001))
    batch = numbers(wavelet_leaders(layout(x), **options))
    for index in [(0, 0), (0, 1), (2, 1), (2, 2), (2, 14)]:
        assert_array_equal(batch[index], numbers(wavelet_leaders(x[index], **options)))


@EVERYTHING
def test_an_empty_batch_gives_empty_results(options):
    assert numbers(wavelet_leaders(np.empty((2, 0, 2001)), **options)).shape[:2] == (2, 0)


@EVERYTHING
@pytest.mark.parametrize(
    ("where", "value", "reason"),
    [
        (np.s_[:], 0, "flat"),
        (np.s_[:], -3276.8, "flat"),
        (np.s_[:], np.arange(2001) / 7, "trend"),
        (np.s_[900:1000], 1e5 / 3, "flat"),
        (0, np.inf, "NaN or infinity"),
        (-1, np.nan, "NaN or infinity"),
    ],
)
def test_a_bad_window_gives_nan_with_a_reason_and_spoils_no_other(options, where, value, reason):
    x = walks(3, 2001)
    clean = numbers(wavelet_leaders(x, **options))
    x[1, where] = value
    result = wavelet_leaders(x, **options)
    assert np.isnan(numbers(result)[1]).all()
    assert reason in result.reason[1]
    assert result.reason[0] == result.reason[2] == ""
    assert_array_equal(numbers(result)[::2], clean[::2])


@EVERYTHING
def test_finer_octaves_are_given_on_request_and_change_nothing_else(options):
    x = walks(2001)
    x[500:520] = 0
    plain, full = (estimate_quietly(x, all_octaves=on, **options) for on in (False, True))
    assert np.isnan(plain.cumulants).all(axis=0).tolist() == [True] * 2 + [False] * 5
    assert np.isnan(full.cumulants).all(axis=0).tolist() == [True] + [False] * 6
    assert_array_equal(numbers(full), numbers(plain))


def test_the_minimum_length_is_named_and_is_enough_for_two_octaves():
    # Five coefficients give three leaders, and each finer octave needs 2 n + 4 values.
    assert minimum_samples() == 140
    with pytest.raises(InputError, match="at least 140 samples"):
        wavelet_leaders(walks(139))
    with pytest.warns(RangeWarning, match="octave 4 instead of 7"):
        result = wavelet_leaders(walks(140), resamples=5)
    assert result.octaves == (3, 4)
    assert np.isfinite(result.bootstrap.interval).all()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("gamma", value) for value in (-1, np.nan, "1")),
        *(("p", value) for value in (0, -np.inf, 1000, True)),
        *(("q", value) for value in ([], [np.nan], [[1, 2]], [[1], [2, 3]], "2")),
        ("resamples", 1),
        ("weights", "n_j"),
    ],
)
def test_a_bad_option_is_refused_by_name(name, value):
    with pytest.raises(SettingError, match=f"^{name} is"):
        wavelet_leaders(walks(4000), **{name: value})


def test_memory_does_not_grow_with_the_samples_of_a_batch():
    x = np.broadcast_to(walks(4000).astype(np.float32), (2, 1000, 4000))
    wavelet_leaders(x[0, 0], q=Q, resamples=5)
    tracemalloc.start()
    try:
        wavelet_leaders(x, q=Q, resamples=5)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < x.nbytes / 8
