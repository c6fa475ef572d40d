"""What a Python caller can say to `fe.read` and to `samples`."""

import numpy as np
import pytest
from making import eeg_like, write_edf

import fractaleeg as fe

X = eeg_like(3, 2)


@pytest.mark.parametrize(("unit", "factor"), [("V", 1e6), ("mV", 1e3), ("uV", 1), ("nV", 1e-3)])
def test_a_unit_that_is_given_turns_the_samples_into_microvolts(tmp_path, unit, factor):
    np.save(tmp_path / "a.npy", X / factor)
    recording = fe.read(tmp_path / "a.npy", rate=256, answers={"unit": unit})
    assert recording.samples(1, 0, 2) == pytest.approx(X[1])
    assert recording.to_mne().get_data() == pytest.approx(1e-6 * X)


def test_a_files_own_unit_wins_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="a.edf states the unit.*'V' is not used"):
        recording = fe.read(write_edf(tmp_path / "a.edf", X), answers={"unit": "V"})
    assert recording.samples(0, 0, 2) == pytest.approx(X[0], abs=0.05)


def test_an_unknown_unit_is_refused_and_an_unknown_key_is_warned_of(tmp_path):
    np.save(path := tmp_path / "a.npy", X)
    with pytest.raises(fe.InputError, match=r"'furlong' is no unit for a\.npy"):
        fe.read(path, rate=256, answers={"unit": "furlong"})
    with pytest.warns(UserWarning, match="'units'.*The keys are rate, unit,") as said:
        fe.read(path, rate=256, answers={"units": "V"})
    assert said[0].filename == __file__


def test_samples_takes_a_label_as_the_file_spells_it_or_as_is_common(tmp_path):
    recording = fe.read(write_edf(tmp_path / "a.edf", X, ["EEG Fp1-REF", "C3", "C4"]))
    for label, row in [("C4", 2), ("EEG Fp1-REF", 0), ("fp1", 0)]:
        assert recording.samples(label, 0, 2) == pytest.approx(X[row], abs=0.05)
    with pytest.raises(fe.InputError, match=r"a\.edf has no channel 'Oz'\. It has EEG Fp1-REF"):
        recording.samples("Oz", 0, 2)


def test_a_label_that_two_channels_answer_to_is_refused(tmp_path):
    recording = fe.read(write_edf(tmp_path / "a.edf", X, ["EEG C3", "C3", "C4"]))
    with pytest.raises(fe.InputError, match=r"2 channels called 'c3'.*0 or 1"):
        recording.samples("c3", 0, 2)
