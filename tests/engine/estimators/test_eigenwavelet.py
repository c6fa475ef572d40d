import re
import warnings

import numpy as np
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fractaleeg.engine.errors import InputError, SettingError
from fractaleeg.engine.estimators import RangeWarning
from fractaleeg.engine.estimators.eigenwavelet.estimator import (
    eigenwavelet,
    fitted_octaves,
    minimum_samples,
)
from fractaleeg.engine.estimators.wavelets import WAVELETS
from fractaleeg.engine.simulate.processes import ofbm


def walks(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape).cumsum(axis=-1)


def by_the_formulas(x, octaves, wavelet, weights, reference_octave):
    """The method from convolutions, LAPACK and polyfit, sharing no code with the estimator."""
    (first, last), m, bank = octaves, len(x), pywt.Wavelet(wavelet)
    details = []
    for _ in range(min(last, int(np.log2(x.shape[1] / (bank.dec_len + 1))))):
        detail, x = (
            np.array([np.convolve(row, taps, "valid")[::2] for row in x])
            for taps in (bank.dec_hi, bank.dec_lo)
        )
        if detail.shape[1] < max(m, 3):
            break
        details.append(detail)
    n = np.array([d.shape[1] for d in details])
    ends = [np.sum(n >= m - rank + 8) for rank in range(1, m + 1)]
    reference = min(reference_octave or last, *ends)

    def log2_eigenvalues(d):
        return np.log2(np.linalg.eigvalsh(d @ d.T / d.shape[1]))

    def over_blocks(d):
        size = min(n[reference - 1], d.shape[1])
        starts = range(0, d.shape[1] - size + 1, size)
        return np.mean([log2_eigenvalues(d[:, s : s + size]) for s in starts], axis=0)

    def line(y, end):
        j = np.arange(first, end + 1)
        return np.polyfit(j, y[j - 1], 1, w=np.sqrt(n[j - 1]) if weights == "count" else None)

    cross = np.array([np.log2(np.abs(d @ d.T) / d.shape[1]) for d in details])
    diagonal = np.diagonal(cross, axis1=1, axis2=2)
    plain = np.array([log2_eigenvalues(d) for d in details])
    corrected = np.array([over_blocks(d) for d in details])
    return {
        "counts": n,
        "octaves": (first, len(n)),
        "eigen_octaves": (first, reference),
        "log2_diagonal": diagonal,
        "log2_eigenvalues": corrected,
        "log2_eigenvalues_plain": plain,
        "h_univariate": (line(diagonal, len(n))[0] - 1) / 2,
        "h_cross": (line(cross.reshape(len(n), -1), len(n))[0].reshape(m, m) - 1) / 2,
        "h_eigen": (line(corrected, reference)[0] - 1) / 2,
        "h_eigen_plain": [(line(plain[:, r], ends[r])[0] - 1) / 2 for r in range(m)],
    }, (line(diagonal, len(n)), line(corrected, reference))


@pytest.mark.filterwarnings("ignore::fractaleeg.engine.estimators.RangeWarning")
@pytest.mark.parametrize("wavelet", WAVELETS)
@settings(max_examples=25)
@given(
    n_channels=st.integers(1, 26),
    extra=st.integers(0, 40) | st.integers(0, 7000),
    first=st.integers(1, 3),
    span=st.integers(1, 6),
    weights=st.sampled_from(["count", "uniform"]),
    reference=st.none() | st.integers(1, 6),
)
def test_any_shape_agrees_with_the_formulas(
    wavelet, n_channels, extra, first, span, weights, reference
):
    scales = {"octaves": (first, first + span), "wavelet": wavelet}
    options = {"weights": weights, "reference_octave": reference and first + min(reference, span)}
    x = walks(n_channels, minimum_samples(n_channels, **scales) + extra, seed=extra)
    result = eigenwavelet(x, **scales, **options)
    fields, lines = by_the_formulas(x, **scales, **options)
    assert result.reason == ""
    for name, expected in fields.items():
        assert_allclose(getattr(result, name), expected, rtol=0, atol=1e-6, err_msg=name)
    for fit, line in zip((result.fit_univariate, result.fit_eigen), lines, strict=True):
        assert_allclose([fit.slope, fit.intercept], line, rtol=0, atol=1e-6)
    if reference is None:
        assert fitted_octaves(*x.shape, **scales) == fields["eigen_octaves"]


@pytest.mark.parametrize("h", [0.3, 0.5, 0.8])
def test_one_channel_recovers_its_exponent(h):
    result = eigenwavelet(ofbm(h, n_times=2**18, seed=1)[0], octaves=(4, 10))
    assert result.h_univariate == pytest.approx([h], abs=0.025)
    assert result.h_eigen == pytest.approx([h], abs=0.025)


def test_mixing_misleads_univariate_exponents_but_not_eigenvalues():
    y = ofbm([0.3, 0.7], n_times=2**17, mixing=[[1, 0.6], [-0.5, 1]], seed=1)
    result = eigenwavelet(y, octaves=(4, 9))
    assert result.h_eigen == pytest.approx([0.3, 0.7], abs=0.04)
    assert result.h_univariate.min() > 0.5


def test_the_correction_undoes_the_repulsion_of_equal_eigenvalues():
    noise = np.random.default_rng(0).standard_normal((100, 12, 2048))
    result = eigenwavelet(noise, octaves=(1, 6), increments=True)
    assert np.ptp(result.h_eigen_plain.mean(axis=0)) > 0.2
    assert result.h_eigen.mean(axis=0) == pytest.approx(np.full(12, 0.5), abs=0.01)


def test_exponents_are_not_clipped():
    noise = np.random.default_rng(0).standard_normal(2**16)
    smooth = noise.cumsum().cumsum()
    assert eigenwavelet(noise).h_eigen == pytest.approx([-0.5], abs=0.02)
    assert eigenwavelet(smooth, octaves=(4, 9), wavelet="db3").h_eigen == pytest.approx(
        [1.5], abs=0.04
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [(0.0, "flat"), (-187.3, "flat"), (np.linspace(-5, 90, 4096), "flat"), (np.nan, "NaN")],
)
def test_a_dead_channel_leaves_the_others_their_own_exponents(row, cause):
    x = walks(4, 4096)
    alive = eigenwavelet(x[1:])
    x[0] = row
    result = eigenwavelet(x)
    assert cause in result.reason.item()
    assert np.isnan([result.h_eigen, result.h_eigen_plain, result.h_cross[0]]).all()
    assert_allclose(result.h_univariate, [np.nan, *alive.h_univariate])
    assert_allclose(result.h_cross[1:, 1:], alive.h_cross)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_a_closed_bipolar_chain_has_no_eigen_exponents(dtype):
    electrodes = np.random.default_rng(0).standard_normal((5, 4096))
    result = eigenwavelet((electrodes - np.roll(electrodes, 1, axis=0)).astype(dtype))
    assert "linearly dependent" in result.reason.item()
    assert np.isnan([result.h_eigen, result.h_eigen_plain]).all()
    assert np.isfinite(result.h_cross).all()


def test_a_faint_channel_is_not_taken_for_a_dependent_one():
    x = walks(3, 4096) * [[1], [1], [1e-4]]
    assert eigenwavelet(x).reason == ""


@pytest.mark.parametrize("n_channels", [1, 3])
def test_a_dropout_that_fills_a_block_leaves_no_corrected_exponents(n_channels):
    x = walks(n_channels, 4096)
    x[0, :1500] = 12.3
    result = eigenwavelet(x)
    assert "part of the window" in result.reason.item()
    assert np.isnan(result.h_eigen).all()
    assert np.isfinite([result.h_univariate, result.h_eigen_plain]).all()


def test_channels_that_never_overlap_have_no_cross_exponent():
    x = walks(2, 4096) * np.tile(np.repeat([[1, 0, 0, 0], [0, 0, 1, 0]], 64, axis=1), 16)
    result = eigenwavelet(x)
    assert "uncorrelated" in result.reason.item()
    assert np.isnan(result.h_cross[0, 1])
    assert np.isfinite(result.h_eigen).all()


def test_a_cut_range_is_noted_and_warned_of():
    # Octaves 4, 5 and 6 have 48, 23 and 10 coefficients.
    with pytest.warns(RangeWarning, match="octave 4 instead of 7.*octave 5 instead of 7") as caught:
        result = eigenwavelet(walks(19, 800), octaves=(1, 7))
    assert (result.octaves, result.eigen_octaves) == ((1, 5), (1, 4))
    assert result.notes == tuple(str(warning.message) for warning in caught)
    assert caught[0].filename == __file__
    assert fitted_octaves(19, 800, octaves=(1, 7)) == (1, 4)


def test_the_setting_of_the_paper_is_not_cut():
    result = eigenwavelet(walks(19, 30720))
    assert_array_equal(result.counts, [15359, 7678, 3838, 1918])
    assert (result.notes, result.bootstrap) == ((), None)


@given(st.integers(1, 40), st.integers(1, 5), st.sampled_from(["db1", "db2", "db10"]))
def test_the_minimum_length_is_enough_and_one_less_is_not(n_channels, first, wavelet):
    options = {"octaves": (first, first + 3), "wavelet": wavelet}
    least = minimum_samples(n_channels, **options)
    x = walks(n_channels, least)
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        assert np.isfinite(eigenwavelet(x, **options).h_eigen).all()
    with pytest.raises(InputError, match=f"at least {least:,} samples"):
        eigenwavelet(x[:, 1:], **options)
    # One sample fewer really lacks the octave, or its coefficients.
    taps, count = pywt.Wavelet(wavelet).dec_len, least - 1
    for _ in range(first + 1):
        count = (count - taps) // 2 + 1
    assert count < n_channels + 7 or np.log2((least - 1) / (taps + 1)) < first + 1


def test_samples_by_channels_is_refused_with_a_hint():
    with pytest.raises(InputError, match="time is the last axis"):
        eigenwavelet(walks(4096, 19))


def test_no_channels_are_refused():
    with pytest.raises(InputError, match="no channel"):
        eigenwavelet(np.empty((0, 4096)))


@pytest.mark.parametrize(
    ("name", "value", "remedy"),
    [
        ("wavelet", "haar", "db1, db2"),
        ("wavelet", 2, "db10"),
        ("weights", "n_j", "count, uniform"),
        ("octaves", (3, 3), "first < last"),
        ("octaves", (0, 4), "1 <= first"),
        ("octaves", (1.5, 4), "whole numbers"),
        ("octaves", (1, 2, 3), "first and the last"),
        ("octaves", 4, "first and the last"),
        ("reference_octave", 1, "from 2 to 4"),
        ("reference_octave", 5, "from 2 to 4"),
        ("increments", "no", "True or False"),
        ("resamples", -1, "from 0"),
        ("resamples", 1, "at least 2"),
        ("seed", 0.5, "whole number"),
    ],
)
def test_a_bad_option_is_shown_with_the_choices(name, value, remedy):
    with pytest.raises(SettingError, match=f"{name} is {re.escape(repr(value))}.*{remedy}"):
        eigenwavelet(walks(2, 1024), **{name: value})
