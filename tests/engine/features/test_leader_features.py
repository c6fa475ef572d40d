"""Wavelet leaders and wavelet log-energies as columns of a feature table."""

import numpy as np
import pytest
from folders import DATA

from fractaleeg.engine.errors import InputError, SettingError
from fractaleeg.engine.features.methods.leaders import Leaders
from fractaleeg.engine.features.methods.wavelet_energy import WaveletEnergy

INPUTS = DATA / "reference" / "inputs"


def table(method, window, sfreq=2000.0):
    (row,) = method.compute(np.array([window]), sfreq)
    return dict(zip(method.columns(["A", "B"]), row, strict=True))


@pytest.fixture(scope="module")
def window():
    """Channels whose values the authors' toolbox gives, in tests/data/reference/leaders.json."""
    return [np.load(INPUTS / name)[:4000] for name in ("fbm_H07.npy", "mrw.npy")]


@pytest.mark.parametrize(("sfreq", "octaves"), [(2000, (3, 7)), (256, (1, 4)), (100, (1, 3))])
def test_the_band_is_cut_at_what_the_rate_has(sfreq, octaves):
    assert Leaders().octaves_at(sfreq) == octaves
    assert Leaders().check(19, sfreq, None) == []


def test_each_leader_column_holds_its_feature_and_channel(window):
    expected = {
        "c1": (0.7138, 0.7896),
        "c2": (0.0058, -0.0487),
        "c3": (0.0032, 0.1020),
        "h_min": (0.5812, 0.7116),
    }
    values = table(Leaders(), window)
    for feature, pair in expected.items():
        assert (values[feature, "A"], values[feature, "B"]) == pytest.approx(pair, abs=1e-4)


def test_settings_reach_the_estimator(window):
    values = table(Leaders(p=2, gamma=1, weights="uniform", octaves=(3, 7)), window, sfreq=256.0)
    assert values["c1", "B"] == pytest.approx(1.735627, abs=1e-6)


def test_with_resamples_the_feature_is_their_mean(window):
    values = table(Leaders(resamples=4000), window)
    assert values["c2", "B"] == pytest.approx(-0.0573, abs=0.004)
    assert values["h_min", "B"] == pytest.approx(0.7116, abs=1e-4)


def test_a_short_window_or_a_low_pass_is_told_in_words():
    assert "stops at octave 5, not 7" in Leaders(window=0.2).check(1, 2000, None)[0]
    assert "low-pass at 30 Hz" in Leaders().check(1, 256, 30)[0]
    with pytest.raises(InputError, match="32 are needed"):
        Leaders(window=0.1).check(1, 256, None)


@pytest.mark.parametrize("values", [{"p": 0.01}, {"resamples": 1}])
def test_a_setting_that_cannot_be_computed_is_refused_at_once(values):
    with pytest.raises(SettingError):
        Leaders(**values)


def test_white_noise_has_its_variance_at_every_octave():
    noise = np.random.default_rng(0).standard_normal((2, 2**18)) * [[1], [4]]
    for (_, channel), value in table(WaveletEnergy(), noise).items():
        assert value == pytest.approx({"A": 0, "B": 4}[channel], abs=0.08)


def test_octaves_that_a_window_lacks_have_no_energy(window):
    values = table(WaveletEnergy(), [channel[:200] for channel in window])
    assert {c.feature for c, v in values.items() if np.isnan(v)} == {"energy_5", "energy_6"}
    assert "past octave 4" in WaveletEnergy(window=1).check(2, 200, None)[0]
    with pytest.raises(InputError, match="at least 14 samples"):
        WaveletEnergy(window=0.1).check(2, 100, None)


@pytest.mark.parametrize("method", [Leaders(), Leaders(resamples=5), WaveletEnergy()])
@pytest.mark.parametrize("level", [12.3, np.nan, np.inf])
def test_a_flat_or_broken_channel_is_nan_and_spoils_no_other(method, level, window):
    for (_, channel), value in table(method, [window[0], np.full(4000, level)]).items():
        assert np.isnan(value) == (channel == "B")
