from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from making import ELECTRODES, eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.engine.compute.plans import select
from fractaleeg.engine.features.dependence import closing_a_cycle, dependent_in_numbers, probe
from fractaleeg.engine.features.methods.band_power import BandPower
from fractaleeg.engine.features.methods.eigenwavelet import EigenWavelet

CHAINS = ["Fp1 F7 T3 T5 O1", "Fp2 F8 T4 T6 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"]
BANANA = [pair for chain in map(str.split, CHAINS) for pair in pairwise(chain)]


def selected(library, *paths, method=None):
    entries = [library.add(path, "s").entry for path in paths]
    return select(library.cache, entries, method or EigenWavelet())


def dropped(selection):
    return [item.label for item in selection.dropped]


def test_chbmit_loses_what_the_paper_drops_and_its_second_t8_p8(library, shared):
    selection = selected(library, *(shared / "data/chbmit").glob("*.edf"))
    assert len(selection.labels) == 19
    assert sorted(dropped(selection)) == ["FP2-F4", "P3-O1", "T7-P7", "T8-P8"]
    assert set(selection.indices.values()) == {tuple(sorted({*range(22)} - {2, 7, 8}))}


def test_the_numbers_alone_find_chbmits_three_cycles_in_spite_of_quantisation(shared):
    recording = fe.read(shared / "data/chbmit/chb01_03_NonSeizure.edf")
    steps = np.array([channel.step for channel in recording.header.channels[:22]])
    assert (
        len(
            dependent_in_numbers(
                probe(recording, range(22), recording.header.segments).covariance, steps
            )
        )
        == 3
    )


def test_no_siena_patient_loses_a_channel(library, shared):
    for folder in (shared / "data/siena").iterdir():
        assert len(selected(library, *folder.glob("*.edf")).labels) == 17


def test_a_double_banana_leaves_16(library, tmp_path):
    names = sorted({name for pair in BANANA for name in pair})
    potential = dict(zip(names, eeg_like(len(names), 30), strict=True))
    samples = [potential[a] - potential[b] for a, b in BANANA]
    path = write_edf(tmp_path / "a.edf", samples, [f"{a}-{b}" for a, b in BANANA])
    selection = selected(library, path)
    assert len(selection.labels) == 16
    assert dropped(selection) == ["P3-O1", "Fp2-F4"]
    assert len(selected(library, path, method=BandPower()).labels) == 18


@pytest.mark.parametrize("digital_range", [(-32768, 32767), (-1024, 1023)])
def test_an_average_reference_loses_one(library, tmp_path, digital_range):
    x = eeg_like(10, 30)
    path = write_edf(tmp_path / "a.edf", x - x.mean(axis=0), digital_range=digital_range)
    selection = selected(library, path)
    assert dropped(selection) == ["O2"]
    assert "average reference" in selection.notes()[0]


def test_bridged_electrodes_lose_one(library, tmp_path):
    x = eeg_like(10, 30)
    x[3] = x[2] + np.random.default_rng(0).normal(0, 0.3, x.shape[1])
    assert dropped(selected(library, write_edf(tmp_path / "a.edf", x))) == ["P3"]


def test_a_strong_common_signal_is_no_dependence(library, tmp_path):
    x = eeg_like(10, 30) / 10 + 5 * eeg_like(1, 30, seed=1)
    assert dropped(selected(library, write_edf(tmp_path / "a.edf", x))) == []


def test_a_flat_channel_is_dropped_and_named(library, tmp_path):
    x = eeg_like(4, 30)
    x[1] = 12.5
    selection = selected(library, write_edf(tmp_path / "a.edf", x))
    assert selection.labels == ("Fp1", "C3", "P3")
    assert selection.notes() == ["F3 is left out: it is flat or holds no numbers."]


def test_a_recording_of_flat_channels_is_refused_by_name(library, tmp_path):
    with pytest.raises(fe.InputError, match=r"a\.edf.*flat"):
        selected(library, write_edf(tmp_path / "a.edf", np.zeros((3, 2560))))


def test_channels_are_matched_across_spellings_and_orders(library, tmp_path):
    first = write_edf(tmp_path / "a.edf", eeg_like(4, 20), ["T3", "Cz", "O1", "ECG"])
    labels = ["EEG O1-REF", "EEG F3-REF", "EEG T7-REF", "EEG CZ-REF"]
    selection = selected(
        library, first, write_edf(tmp_path / "b.edf", eeg_like(4, 20, seed=1), labels)
    )
    assert selection.labels == ("T3", "Cz", "O1")
    assert list(selection.indices.values()) == [(0, 1, 2), (2, 3, 0)]
    assert dropped(selection) == ["EEG F3-REF"]


def test_a_recording_with_another_montage_is_left_out_by_name(library, tmp_path):
    usual = [write_edf(tmp_path / f"{n}.edf", eeg_like(3, 20, seed=n)) for n in range(2)]
    odd = write_edf(tmp_path / "odd.edf", eeg_like(3, 20, seed=9), ELECTRODES[-3:])
    selection = selected(library, odd, *usual)
    assert len(selection.indices) == 2
    assert selection.notes()[0].startswith("odd.edf shares no channel with this subject's other 2")


@given(st.lists(st.permutations(ELECTRODES).map(lambda names: names[:2]), min_size=1, max_size=15))
def test_what_the_cycles_leave_is_a_basis_of_the_montage(pairs):
    matrix = np.array([[(e == a) - (e == b) for e in ELECTRODES] for a, b in pairs])
    kept = np.delete(matrix, closing_a_cycle([f"{a}-{b}" for a, b in pairs]), axis=0)
    assert len(kept) == np.linalg.matrix_rank(kept) == np.linalg.matrix_rank(matrix)
