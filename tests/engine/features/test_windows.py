import numpy as np
import pytest
from folders import DATA
from hypothesis import given
from hypothesis import strategies as st
from making import SFREQ, eeg_like
from scipy.signal import welch

import fractaleeg as fe
from fractaleeg.engine.features import windows
from fractaleeg.engine.features.methods.band_power import BANDS, BandPower
from fractaleeg.engine.features.methods.eigenwavelet import EigenWavelet
from fractaleeg.engine.features.octaves import octaves_of
from fractaleeg.engine.features.quality import Flag, flag_windows

FORMATS = DATA / "formats"


@pytest.mark.parametrize(
    ("band", "sfreq", "octaves"),
    [((10, 85), 256, (1, 4)), ((10, 85), 500, (2, 5)), ((11.8, 187.5), 2000, (3, 7))],
)
def test_a_band_in_hz_gives_the_papers_octaves(band, sfreq, octaves):
    assert octaves_of(band, sfreq) == octaves


def test_windows_keep_one_grid_and_never_cross_a_gap():
    # Recorded: 0 to 4, 6.5 to 9.5 and 60 to 63 s.
    runs = windows.grid(fe.read(FORMATS / "gaps.edf").header, 128, 256)
    assert [2 * (run.first + n) for run in runs for n in range(run.size)] == [0, 2, 60]


def test_flat_clipped_and_nan_channels_are_flagged():
    x = eeg_like(6, 10)
    x[1, 300 : 300 + SFREQ] = 3.0
    x[2] = np.minimum(x[2], 40)
    x[3, 7] = np.nan
    x[4, 300 : 300 + SFREQ // 2] = 3.0
    x[5] = np.round(x[5])
    expected = [Flag.NONE, Flag.FLAT, Flag.CLIPPED, Flag.NAN, Flag.NONE, Flag.NONE]
    assert flag_windows(x, SFREQ).tolist() == expected


@pytest.mark.parametrize("bad", [np.nan, -np.nan, np.inf, -np.inf])
def test_every_kind_of_non_number_is_flagged(bad):
    x = eeg_like(2, 4)
    x[0, -1] = bad
    x[1] = np.maximum(x[1] - 500, -530)
    assert flag_windows(x, SFREQ).tolist() == [Flag.NAN, Flag.CLIPPED]


@given(st.integers(0, 1500), st.integers(200, 300))
def test_a_flat_second_is_found_wherever_it_lies(start, length):
    x = eeg_like(1, 8)
    x[0, start : start + length] = 0.123
    assert (flag_windows(x, SFREQ)[0] == Flag.FLAT) == (length >= SFREQ)


@pytest.mark.parametrize(("sfreq", "seconds"), [(256, 10), (500, 5), (173.61, 4), (256, 1)])
def test_band_power_equals_scipys_welch(sfreq, seconds):
    x = eeg_like(3, seconds, sfreq=sfreq) + 500
    hz, density = welch(x, sfreq, nperseg=min(round(2 * sfreq), x.shape[1]))
    expected = [density[:, (a <= hz) & (hz < b)].sum(axis=1) * hz[1] for a, b in BANDS.values()]
    assert BandPower().compute(x[None], sfreq)[0] == pytest.approx(np.log10(expected).ravel())


def test_eigenwavelet_columns_name_the_values_they_stand_over():
    x, method = eeg_like(3, 20), EigenWavelet()
    values = dict(zip(method.columns("ABC"), method.compute(x[None], SFREQ)[0], strict=True))
    assert values["h_univariate", "B"] == pytest.approx(fe.eigenwavelet(x[1]).h_univariate[0])
    assert values["h_cross", "A|C"] == pytest.approx(fe.eigenwavelet(x[::2]).h_cross[0, 1])
    assert values["h_eigen", "3"] == fe.eigenwavelet(x).h_eigen[2]


def test_a_band_past_the_low_pass_gets_a_caution():
    assert "low-pass at 30 Hz" in EigenWavelet().check(2, 250, 30)[0]
    assert EigenWavelet(band=(3, 25)).check(2, 250, 30) == []
