import numpy as np
import pytest
from making import write_edf
from scipy.signal import butter, sosfiltfilt

import fractaleeg as fe
from fractaleeg.engine.features.cleaning.survey import survey
from fractaleeg.engine.features.octaves import band_below
from fractaleeg.engine.features.usable_band import usable_top


def power_law(exponent, seed=0, sfreq=256):
    noise = np.fft.rfft(np.random.default_rng(seed).standard_normal((3, 60 * sfreq)))
    hz = np.fft.rfftfreq(60 * sfreq, 1 / sfreq).clip(1)
    x = np.fft.irfft(noise * hz ** (-exponent / 2))
    return 100 * x / x.std()


def top_of(path, lowpass=None):
    recording = fe.read(path)
    channels = [n for n, c in enumerate(recording.header.channels) if c.kind == "eeg"]
    return usable_top(survey(recording, channels).spectrum, recording.rates_hz[0] / 2, lowpass)


@pytest.mark.parametrize("exponent", [0, 1, 2, 3, 4])
def test_a_power_law_with_rhythms_and_mains_is_usable_nearly_to_nyquist(tmp_path, exponent):
    t = np.arange(60 * 256) / 256
    x = power_law(exponent) + sum(40 * np.sin(2 * np.pi * hz * t) for hz in (10, 20, 50))
    assert top_of(write_edf(tmp_path / "a.edf", x)) == 0.9 * 128
    assert top_of(tmp_path / "a.edf", lowpass=70) == 70


@pytest.mark.parametrize("cutoff", [20, 35, 70])
def test_a_filter_that_the_header_does_not_state_is_found(tmp_path, cutoff):
    x = sosfiltfilt(butter(4, cutoff, fs=256, output="sos"), power_law(1.5))
    assert 0.7 * cutoff < top_of(write_edf(tmp_path / "a.edf", x)) < 1.05 * cutoff


def test_no_octave_is_centred_past_the_usable_band():
    assert band_below((3, 30), 90, [256, 500]) == (3, 30)
    assert band_below((3, 30), 28.85, [64]) == (3, 28.8)
    # At 200 Hz the octave nearest to 30 Hz is centred on 37.5.
    assert band_below((3, 30), 35, [200, 256]) == (3, 18.75)
