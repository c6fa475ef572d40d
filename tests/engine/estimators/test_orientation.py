"""Which axis is time. Any warning that a test does not expect fails it."""

import numpy as np
import pandas as pd
import pytest
from making import eeg_like

import fractaleeg as fe

X = eeg_like(64, 4)  # 64 channels × 1,024 samples
NAMES = [f"E{n}" for n in range(64)]
ESTIMATES = {
    "dfa": "alpha",
    "higuchi": "dimension",
    "mfdfa": "h",
    "mfdma": "h",
    "chhabra_jensen": "width_all",
    "stationplot": "area",
    "wavelet_leaders": "c1",
    "eigenwavelet": "h_univariate",
}


@pytest.mark.parametrize("name", ESTIMATES)
def test_every_estimator_takes_a_dataframe_as_time_by_channels(name):
    x = eeg_like(3, 16)
    found, expected = (getattr(fe, name)(given) for given in (pd.DataFrame(x.T), x))
    assert getattr(found, ESTIMATES[name]) == pytest.approx(getattr(expected, ESTIMATES[name]))


@pytest.mark.parametrize("columns", [None, NAMES])
def test_a_dataframe_of_1024_by_64_gives_64_exponents(columns):
    assert fe.dfa(pd.DataFrame(X.T, columns=columns)).alpha == pytest.approx(fe.dfa(X).alpha)


def test_named_columns_of_white_noise_are_channels():
    noise = np.random.default_rng(0).standard_normal((1024, 64))
    assert fe.dfa(pd.DataFrame(noise, columns=NAMES)).alpha.shape == (64,)


def test_a_series_and_a_dataframe_of_channels_by_time_give_what_their_arrays_give():
    assert fe.dfa(pd.Series(X[0])).alpha == fe.dfa(X[0]).alpha
    assert np.array_equal(fe.dfa(pd.DataFrame(X, index=NAMES)).alpha, fe.dfa(X).alpha)


def test_a_tall_dataframe_with_a_window_in_each_row_keeps_its_result_and_is_flagged():
    windows = eeg_like(500, 178 / 256)
    frame = pd.DataFrame(windows, columns=[f"X{n}" for n in range(178)])
    with pytest.warns(UserWarning, match="time along axis 1"):
        assert np.array_equal(fe.dfa(frame).alpha, fe.dfa(windows).alpha)


def test_a_dataframe_with_more_channels_than_samples_is_flagged():
    with pytest.warns(UserWarning, match="If time runs down axis 0"):
        fe.higuchi(pd.DataFrame(eeg_like(256, 0.5).T))


def test_a_transposed_array_gets_a_warning_that_names_the_axis_and_the_callers_line():
    with pytest.warns(UserWarning, match=r"\(1024, 64\) looks transposed.*axis 1.*axis 0") as said:
        assert fe.dfa(X.T).alpha.shape == (1024,)
    assert [warning.filename for warning in said] == [__file__]


def test_a_tall_batch_of_windows_gets_no_warning():
    assert fe.higuchi(eeg_like(2000, 0.5)).dimension.shape == (2000,)
    assert fe.higuchi(np.random.default_rng(0).random((2000, 512))).dimension.shape == (2000,)
