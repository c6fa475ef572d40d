"""Estimators that skip NaN, against PyWavelets, SciPy and fractional Brownian motion."""

import numpy as np
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import welch as scipy_welch
from scipy.special import digamma

import fractaleeg as fe
from fractaleeg.engine.estimators.eigenwavelet import masked
from fractaleeg.engine.features.methods.eigenwavelet import EigenWavelet
from fractaleeg.engine.features.methods.leaders import Leaders
from fractaleeg.engine.features.spectra import welch

OPTIONS = {"octaves": (2, 5), "wavelet": "db2", "weights": "count"}


def walks(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape).cumsum(axis=-1)


def test_without_a_mask_nothing_differs_from_the_plain_estimator():
    x = walks(0, 3, 4, 2000)
    plain = fe.eigenwavelet(x, **OPTIONS)
    cross, eigen = masked.h_cross_and_eigen(x, **OPTIONS)
    assert masked.h_univariate(x, **OPTIONS) == pytest.approx(plain.h_univariate)
    assert (cross, eigen) == (pytest.approx(plain.h_cross), pytest.approx(plain.h_eigen))


@settings(max_examples=25)
@given(st.integers(0, 1700), st.integers(1, 300))
def test_exactly_the_coefficients_that_touch_a_mask_are_skipped(start, length):
    x = walks(start, 2048)
    x[start : start + length] = np.nan
    wavelet, logs, counts, smooth = pywt.Wavelet("db2"), [], [], x
    for _ in range(5):
        rough, smooth = (
            np.convolve(smooth, taps, "valid")[::2] for taps in (wavelet.dec_hi, wavelet.dec_lo)
        )
        n, kept = len(rough), np.isfinite(rough).sum()
        bias = [(digamma(k / 2) - np.log(k / 2)) / np.log(2) for k in (n, kept)]
        logs.append(np.log2(np.nanmean(rough**2)) + bias[0] - bias[1])
        counts.append(n)
    slope = np.polyfit(range(2, 6), logs[1:], 1, w=np.sqrt(counts[1:]))[0]
    assert masked.h_univariate(x, **OPTIONS) == pytest.approx((slope - 1) / 2)


@pytest.mark.parametrize(
    ("kind", "feature"),
    [(EigenWavelet, "h_univariate"), (EigenWavelet, "h_eigen"), (Leaders, "c1"), (Leaders, "c2")],
)
def test_masking_a_fifth_of_fractional_brownian_motion_moves_no_mean(kind, feature):
    x = np.array([fe.simulate.fbm(0.6, n_times=400 * 2048, seed=n) for n in range(2)])
    x = x.reshape(2, 400, 2048).swapaxes(0, 1)
    holes = np.random.default_rng(0).random((400, 1, 8)) < 0.2
    method = kind.from_values({"preset": "recommended", "window": 8})
    own = [column.feature == feature for column in method.columns(["a", "b"])]
    whole, holed = (
        method.compute(y, 256)[:, own] for y in (x, np.where(holes.repeat(256, -1), np.nan, x))
    )
    assert np.isfinite(holed).mean() > 0.95
    assert np.nanmean(holed - whole) == pytest.approx(0, abs=0.01)


def test_spectra_equal_scipys_and_keep_their_level_beside_a_mask():
    x = np.random.default_rng(0).normal(5, 3, (400, 1024))
    expected = scipy_welch(x, 512, nperseg=512)[1]
    assert welch(x, 512)[:, 1:-1] == pytest.approx(expected[:, 1:-1])
    x[:, 300:700] = np.nan
    x[0, 100:900] = np.nan
    power = welch(x, 512)
    assert np.isnan(power[0]).all()
    assert power[1:].sum(axis=1).mean() == pytest.approx(9, rel=0.03)
