"""Higuchi's dimension against reference values, known answers and its definition."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from references import FOLDER, cases_in, load, walks

from fractaleeg.engine.errors import InputError, SettingError
from fractaleeg.engine.estimators.chhabra_jensen import squash
from fractaleeg.engine.estimators.higuchi import higuchi

cases = cases_in("thesis.json")


@cases("higuchi")
def test_the_dimension_matches_the_reference(case):
    x = squash(load(case), 1) if case["params"]["preprocess"] else load(case)
    result = higuchi(x, kmax=case["params"]["kmax"])
    assert result.dimension == pytest.approx(case["values"]["fd"], abs=case["atol"])


@pytest.mark.parametrize(("name", "h"), [("fbm_H03", 0.3), ("fbm_H07", 0.7)])
def test_fractional_brownian_motion_has_dimension_two_minus_h(name, h):
    x = np.load(FOLDER / "inputs" / f"{name}.npy")
    assert higuchi(x).dimension == pytest.approx(2 - h, abs=0.015)


def test_a_line_has_dimension_one_and_white_noise_two():
    result = higuchi([np.arange(9999), np.diff(walks(10000))])
    assert result.dimension[0] == pytest.approx(1, abs=1e-12)
    assert result.dimension[1] == pytest.approx(2, abs=0.01)


@settings(max_examples=40)
@given(kmax=st.integers(2, 20), spare=st.integers(0, 100), n_signals=st.integers(1, 6))
def test_lengths_follow_their_definition(kmax, spare, n_signals):
    n = 2 * kmax + spare
    x = walks(n_signals, n, seed=spare)
    lengths = [
        np.mean([np.abs(np.diff(x[:, m::k])).mean(axis=1) for m in range(k)], axis=0) / k**2
        for k in range(1, kmax + 1)
    ]
    assert_allclose(higuchi(x, kmax=kmax).log_lengths, np.log(lengths).T + np.log(n - 1), atol=1e-9)


def test_a_signal_that_repeats_at_a_step_has_no_dimension_and_spoils_no_other():
    x = walks(3, 100)
    x[1] = np.sin(np.arange(100) % 5)
    result = higuchi(x)
    assert np.isnan(result.dimension[1])
    assert "repeats" in result.reason[1]
    assert_array_equal(result.dimension[::2], higuchi(x[::2]).dimension)


def test_a_window_must_hold_the_longest_step_from_every_start():
    with pytest.raises(InputError, match="at least 20 samples"):
        higuchi(walks(19))


@pytest.mark.parametrize("kmax", [1, 2.5, None])
def test_a_kmax_that_gives_no_slope_is_refused(kmax):
    with pytest.raises(SettingError, match="kmax"):
        higuchi(walks(100), kmax=kmax)
