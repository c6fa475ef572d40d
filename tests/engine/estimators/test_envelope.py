"""DFA of an envelope, on noise and on rhythms whose amplitude has a known exponent."""

import numpy as np
import pytest
from scipy.signal import firwin, hilbert

import fractaleeg as fe
from fractaleeg.engine.errors import SettingError


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize("band", [(0.5, 4), (1, 4), (4, 8), (8, 13), (13, 30), (30, 80)])
def test_white_noise_gives_a_half_in_every_band(band):
    sfreq = 3 * band[1]
    alpha = fe.envelope_dfa(noise(100, 300 * sfreq), sfreq, band=band).alpha
    assert alpha.mean() == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("h", [0.6, 0.75, 0.9])
def test_a_planted_exponent_is_recovered_beside_a_rhythm_with_another(h):
    t = np.arange(1200 * 100) / 100

    def rhythm(hz, h, seed):
        amplitude = fe.simulate.fgn(h, n_times=len(t), seed=seed)
        return (1 + amplitude / amplitude.std() / 2) * np.sin(2 * np.pi * hz * t)

    x = [rhythm(10.5, h, seed) + rhythm(35, 0.99, seed + 10) / 2 for seed in range(8)]
    assert fe.envelope_dfa(x, 100).alpha.mean() == pytest.approx(h, abs=0.04)


def test_its_fluctuations_are_those_of_scipys_envelope():
    x = 30 * noise(200 * 128)
    found = fe.envelope_dfa(x, 128)
    assert (found.sizes[0], found.sizes[-1]) == (2 * 128, 20 * 128)
    taps = firwin(33, (8, 13), pass_zero=False, fs=128)
    expected = fe.dfa(np.abs(hilbert(np.convolve(x, taps, "valid"))), sizes=found.sizes)
    assert found.log_fluctuations == pytest.approx(expected.log_fluctuations, abs=0.005)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sfreq": 0}, "sampling rate"),
        ({"band": (30, 80)}, "below 50 Hz"),
        ({"band": (0, 4)}, "above 0"),
        ({"scales": (10, 12)}, "twice the shortest"),
        ({"band": (1, 4), "scales": (1, 5)}, "Let the scales reach"),
    ],
)
def test_what_cannot_be_measured_is_refused_with_the_way_out(options, words):
    with pytest.raises(SettingError, match=words):
        fe.envelope_dfa(noise(12000), **{"sfreq": 100} | options)
