"""`aperiodic` and `envelope_dfa`, from a recording to its table."""

import numpy as np
import pytest
from making import SFREQ, eeg_like, write_edf
from scipy.signal import butter, filtfilt, iirnotch, sosfiltfilt, welch

import fractaleeg as fe
from fractaleeg.engine.features.methods.envelope import EnvelopeDfa


def values(file, feature="aperiodic_exponent", **settings):
    table = fe.features(file, "aperiodic", workers=1, **settings)
    return table.value[table.feature == feature].to_numpy()


def samples(file, seconds):
    return fe.read(file).block_at([0, 1], 0, seconds * SFREQ)


def sine(hz, seconds):
    return np.sin(2 * np.pi * hz * np.arange(seconds * SFREQ) / SFREQ)


@pytest.mark.parametrize(("window", "segment"), [(4, 1), (8, 2)])
def test_its_values_are_the_fit_to_scipys_spectrum(tmp_path, window, segment):
    file = write_edf(tmp_path / "a.edf", eeg_like(2, window) + 30 * sine(11, window))
    fit = fe.aperiodic(*welch(samples(file, window), SFREQ, nperseg=segment * SFREQ))
    table = fe.features(file, "aperiodic", window=window, workers=1)
    expected = [fit.exponent, fit.offset, *fit.peaks[:, 0, :2].T]
    assert table.value.to_numpy() == pytest.approx(np.ravel(expected), abs=1e-6)
    assert table.value[table.feature == "peak_hz"].to_numpy() == pytest.approx(11, abs=0.3)


@pytest.mark.parametrize("preset", ["paper", "recommended"])
@pytest.mark.parametrize("stated", [True, False])
def test_the_fit_passes_a_filter_only_if_asked_to(tmp_path, preset, stated):
    x = eeg_like(2, 60)
    low = sosfiltfilt(butter(12, 22, fs=SFREQ, output="sos"), x)
    whole = write_edf(tmp_path / "a.edf", x)
    cut = write_edf(tmp_path / "b.edf", low, prefiltering="LP:20Hz" if stated else "")
    settings = {"preset": preset, "window": 60, "clean": "none"}
    # A filter that the header does not state is found a few decibels into its slope.
    leeway = 0.2 if stated else 0.3
    assert values(cut, **settings) == pytest.approx(values(whole, **settings), abs=leeway)
    assert (values(cut, band=(3, 40), **settings) > 4).all()


@pytest.mark.slow
def test_contrast_as_published_stops_all_subjects_at_the_lowest_filter(library, tmp_path):
    for subject, lowpass in (("a", "LP:20Hz"), ("b", "")):
        for seed, label in enumerate(["rest", "task"]):
            x = eeg_like(2, 8, seed=seed + len(lowpass))
            file = write_edf(tmp_path / f"{subject}{label}.edf", x, prefiltering=lowpass)
            library.add(file, subject, label=label)
    table = fe.study("contrast", preset="paper", window=8, workers=1).tables["values"]
    found = table.query("feature == 'aperiodic_exponent' and recording == 'btask.edf'").value
    assert found.to_numpy() == pytest.approx(values(file, window=8, band=(1, 20)))


@pytest.mark.parametrize("clean", ["none", "auto"])
@pytest.mark.parametrize("spoiler", ["line", "notch"])
def test_the_mains_and_its_notch_are_left_out(tmp_path, spoiler, clean):
    x = eeg_like(2, 60)
    y = x + 100 * sine(50, 60) if spoiler == "line" else filtfilt(*iirnotch(60, 20, SFREQ), x)
    plain, spoilt = write_edf(tmp_path / "a.edf", x), write_edf(tmp_path / "b.edf", y)
    options = {"band": (10, 70), "max_peaks": 0}
    truth = values(plain, window=60, **options)
    unaware = fe.aperiodic(*welch(y, SFREQ, nperseg=2 * SFREQ), **options).exponent
    # The far skirts of a notch stay in.
    errors = values(spoilt, window=60, clean=clean, **options) - truth
    assert (np.abs(errors) < np.abs(unaware - truth) / 4).all()


def test_the_envelope_keeps_a_long_window_and_says_where_its_scales_are_cut():
    assert EnvelopeDfa.from_values({"preset": "recommended"}).check(1, SFREQ, None) == []
    assert "end at 12 s" in EnvelopeDfa(window=60).check(1, SFREQ, None)[0]
    assert "Boxes start at" in EnvelopeDfa(band=(4, 8)).check(1, SFREQ, None)[0]
    with pytest.raises(fe.InputError, match="at least 20 s"):
        EnvelopeDfa(window=4).check(1, SFREQ, None)
