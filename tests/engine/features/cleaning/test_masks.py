"""What the rules find, in simulated EEG with planted artefacts and in real EEG."""

import numpy as np
import planting
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from making import ELECTRODES, eeg_like
from planting import as_raw, scalp_like

import fractaleeg as fe
from fractaleeg.engine.features.cleaning.cells import BLOCK, Kind, cells_of, first_samples
from fractaleeg.engine.features.cleaning.mains import mains_hz, subtract_lines
from fractaleeg.engine.features.cleaning.masks import block_masks
from fractaleeg.engine.features.cleaning.rules import findings_of
from fractaleeg.engine.features.cleaning.survey import survey


def cleaned(x, labels=ELECTRODES, sfreq=256):
    """The findings, and the masks as channels × cells."""
    recording, channels = fe.read(as_raw(x, labels, sfreq)), list(range(len(x)))
    found = findings_of(survey(recording, channels), channels, recording.header.channels)
    n_cells = int(x.shape[1] / sfreq * 4)
    blocks = [block_masks(recording, channels, found.rules, n) for n in range(-(-n_cells // BLOCK))]
    return found, np.hstack(blocks)[:, :n_cells]


@settings(max_examples=50)
@given(st.integers(0, 10**9), st.sampled_from([64, 100, 173.61, 250, 256, 5000]))
def test_every_sample_lies_in_one_cell(sample, sfreq):
    cell = cells_of(np.array(sample), sfreq)
    assert first_samples(cell, sfreq) <= sample < first_samples(cell + 1, sfreq)


@pytest.mark.parametrize("sfreq", [128, 173.61, 500])
def test_each_artefact_is_masked_as_what_it_is_where_it_is(sfreq):
    x, rng = scalp_like(ELECTRODES, 130, sfreq=sfreq) / 3 + 4000, np.random.default_rng(1)

    def add(at, channels, signal):
        first = round(at * sfreq)
        x[channels, first : first + len(signal)] += signal

    burst = planting.muscle(rng, ["one"], sfreq)[0]
    add(119.5, 2, 12 * burst / burst.std())  # across the edge of two blocks
    add(30.1, 3, 300 * np.exp(-np.arange(sfreq) / sfreq / 0.1))
    add(50, [0, 5], 200 * np.hanning(round(0.35 * sfreq)))
    x[4, round(70 * sfreq) : round(72 * sfreq)] = 4001
    x[7, round(80 * sfreq) : round(80.2 * sfreq)] = 4100
    x[8, round(90.1 * sfreq)] = np.nan
    found, kinds = cleaned(x, sfreq=sfreq)
    expected = [
        (2, 119.6, 120.4, Kind.MUSCLE),
        (3, 30.1, 30.3, Kind.POP),
        *((channel, 50.1, 50.3, Kind.BLINK) for channel in (0, 1, 5, 6)),
        (4, 70.1, 71.9, Kind.FLAT),
        (7, 80.1, 80.1, Kind.CLIPPED),
        (8, 90.1, 90.1, Kind.MISSING),
    ]
    for channel, start, stop, kind in expected:
        assert set(kinds[channel, int(4 * start) : int(4 * stop) + 1]) == {kind}
        kinds[channel, int(4 * start) - 3 : int(4 * stop) + 5] = 0
    assert np.mean(kinds > 0) < 0.002
    assert (found.bad, found.skipped, found.rules.lines_hz) == ((), (), ())


def test_a_seizure_that_raises_all_rhythms_is_not_muscle():
    x = scalp_like(ELECTRODES, 60) / 3
    x[:, 256 * 20 : 256 * 23] *= 3.5
    assert np.mean(cleaned(x)[1][:, 80:92] == Kind.MUSCLE) < 0.1


@pytest.mark.parametrize("hz", [49.9, 60.05])
def test_mains_on_one_channel_is_found_with_its_harmonic_and_subtracted(hz):
    x, t = scalp_like(ELECTRODES, 60), np.arange(60 * 256) / 256
    y = x.copy()
    y[3] += (100 + t) * np.sin(2 * np.pi * hz * t) + 10 * np.sin(4 * np.pi * hz * t)
    found, kinds = cleaned(y)
    assert found.rules.lines_hz == pytest.approx([hz, 2 * hz], abs=0.03)
    assert mains_hz(found.rules.lines_hz) == round(hz)
    assert not kinds.any()
    y[0, 5] = np.nan
    subtract_lines(y, 256, found.rules.lines_hz)
    assert np.isnan(y).sum() == 1
    assert np.nanstd(y - x, axis=1).max() < 1


def test_bad_channels_are_named_with_their_reason():
    x = scalp_like(ELECTRODES, 60)
    x[1], x[4] = eeg_like(1, 60, seed=9)[0], 8 * x[4]
    assert cleaned(x)[0].bad == (
        (1, "resembles no other channel"),
        (4, "is over 5 times larger than the others"),
    )


@pytest.mark.parametrize(
    ("x", "labels", "sfreq", "words"),
    [
        (scalp_like("a", 30), ["Cz"], 256, "needs 8 channels"),
        (scalp_like("ab", 30), ["C3", "O1"], 256, "Blinks could not"),
        (scalp_like("abc", 30), ["LA1", "LA2", "LA3"], 256, "no names of scalp electrodes"),
        (
            scalp_like(ELECTRODES, 30, sfreq=64),
            ELECTRODES,
            64,
            "Muscle could not be looked for, since the usable band ends at 29 Hz",
        ),
        (eeg_like(10, 30), ELECTRODES, 256, "too few channels resemble each other"),
        (np.zeros((10, 2560)), ELECTRODES, 256, "Bad channels could not"),
    ],
)
def test_what_is_not_safe_is_skipped_and_said(x, labels, sfreq, words):
    found, _ = cleaned(x, labels, sfreq)
    assert words in " ".join(found.skipped)
    assert found.bad == ()


def test_in_depth_electrodes_a_spike_is_no_pop():
    x = scalp_like("abc", 30)
    x[0, 2560:2565] += 900
    assert not cleaned(x, ["LA1", "LA2", "LA3"])[1].any()
    assert cleaned(x, ["C3", "Cz", "C4"])[1][0, 40] == Kind.POP


def test_the_blinks_the_jaw_and_the_mains_of_a_real_headset_are_found(shared):
    (file,) = (shared / "data/openbci").glob("*.txt")
    x = np.loadtxt(file, delimiter=",", skiprows=5, usecols=range(1, 9)).T
    found, kinds = cleaned(x, ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"], 250)
    assert mains_hz(found.rules.lines_hz) == 60
    # The data set's times are model-labelled.
    for start, stop in ((4, 6), (15, 17), (79, 81)):
        assert np.any(kinds[0, 4 * start : 4 * stop] == Kind.BLINK), start
    for start, stop in ((8, 14), (82, 85)):
        assert (
            np.isin(kinds[:, 4 * start : 4 * stop], [Kind.MUSCLE, Kind.POP]).any(axis=1).sum() >= 4
        ), start
    assert np.mean(kinds[:, 4 * 22 : 4 * 70] > 0) < 0.05


def test_behind_a_notch_the_mains_is_named_by_its_odd_harmonics():
    assert [mains_hz(lines) for lines in ([], [120, 150], [100, 180], [60, 150])] == [
        None,
        50,
        60,
        60,
    ]


def test_one_eye_channel_is_enough_for_blinks_when_the_other_is_dead():
    x = scalp_like(ELECTRODES, 40) / 3
    x[5, 5120:5210] += 200 * np.hanning(90)
    x[0] = 0
    assert cleaned(x)[1][6, 80] == Kind.BLINK
