from dataclasses import replace

import mne
import numpy as np
import pytest
from folders import DATA
from hypothesis import given
from hypothesis import strategies as st
from making import SFREQ, eeg_like, write_edf
from scipy import signal

import fractaleeg as fe
from fractaleeg.engine.explore import display
from fractaleeg.engine.recordings.filters import Filters
from fractaleeg.engine.recordings.header import Span
from fractaleeg.engine.recordings.montages import form_montage


def page(recording, start, stop, filters, pixels=10**6):
    rows = form_montage(recording.header.channels, "recorded").rows
    traces = display.page_traces(recording, rows, start, stop, pixels=pixels, filters=filters)
    return np.array([trace.values for trace in traces])


@pytest.mark.parametrize(
    ("sfreq", "highpass", "lowpass", "notch"),
    [(256, 1, 70, 0), (2000, 1, 70, 50), (500, 0.1, 0, 60), (100, 0.5, 70, 50), (256, 0, 15, 0)],
)
def test_pages_join_into_scipys_filter_of_the_whole_recording(
    tmp_path, sfreq, highpass, lowpass, notch
):
    path = write_edf(tmp_path / "a.edf", eeg_like(9, 100, sfreq=sfreq) + 600, sfreq=sfreq)
    recording = fe.read(path)
    expected = recording.block(range(9), 0, 100)
    for hz, kind in [(highpass, "high"), (lowpass, "low")]:
        if 0 < hz < sfreq / 2:
            expected = signal.sosfiltfilt(
                signal.butter(2, hz, kind, fs=sfreq, output="sos"), expected
            )
    if 0 < notch < sfreq / 2:
        expected = signal.filtfilt(*signal.iirnotch(notch, 30, fs=sfreq), expected)
    filters = Filters(highpass=highpass, lowpass=lowpass, notch=notch)
    pages = np.hstack([page(recording, t, t + 10, filters) for t in (40, 50)])
    assert np.abs(pages - expected[:, 40 * sfreq : 60 * sfreq]).max() < 0.01


def test_the_usual_filters_agree_with_mnes_butterworth(tmp_path):
    recording = fe.read(write_edf(tmp_path / "a.edf", eeg_like(2, 30)))
    expected = recording.block([0, 1], 0, 30)
    for edges in [(1, None), (None, 70)]:
        options = {"method": "iir", "iir_params": {"order": 2, "ftype": "butter"}, "verbose": False}
        expected = mne.filter.filter_data(expected, SFREQ, *edges, **options)
    assert page(recording, 10, 20, Filters()) == pytest.approx(expected[:, 2560:5120], abs=0.01)


def test_nothing_is_filtered_across_a_gap():
    recording = fe.read(DATA / "formats/gaps.edf")
    shown = page(recording, 0, 10, Filters())[0]
    assert np.isnan(shown[4 * 128 : 832]).all()
    alone = recording.samples(0, 6.5, 9.5)
    sections = signal.butter(2, 1, "high", fs=128, output="sos")
    assert shown[832:1216] == pytest.approx(signal.sosfiltfilt(sections, alone, padlen=0))


def test_nothing_is_filtered_across_a_break_of_unknown_length(tmp_path):
    whole = fe.read(write_edf(tmp_path / "a.edf", np.repeat([[-500.0, 500]], 5 * SFREQ, axis=1)))
    broken = replace(whole, header=replace(whole.header, segments=(Span(0, 5), Span(5, 5))))
    assert np.abs(page(whole, 0, 10, Filters())).max() > 100
    assert np.abs(page(broken, 0, 10, Filters())).max() < 1e-6


@pytest.fixture(scope="module")
def spikes(tmp_path_factory):
    x = np.zeros((1, 300 * SFREQ))
    x[0, 1000::7919], x[0, 5000::7919] = 400, -300
    return fe.read(write_edf(tmp_path_factory.mktemp("s") / "a.edf", x))


@given(st.integers(50, 2000), st.sampled_from([2**10, 2**23]))
def test_no_spike_of_one_sample_is_lost_or_moved(spikes, pixels, piece):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(display, "PIECE_VALUES", piece)
        low, high = page(spikes, 0, 300, Filters(highpass=0, lowpass=0), pixels).reshape(-1, 2).T
    for found, first in [(high > 399, 1000), (low < -299, 5000)]:
        places = np.arange(first, 300 * SFREQ, 7919) * pixels / (300 * SFREQ)
        assert np.flatnonzero(found) + 0.5 == pytest.approx(places, abs=0.53)
