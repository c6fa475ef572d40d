import mne
import numpy as np
import pytest
from making import SFREQ, eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.engine.explore.display import page_traces
from fractaleeg.engine.library.records import Corrections
from fractaleeg.engine.recordings.filters import Filters
from fractaleeg.engine.recordings.montages import LONGITUDINAL, form_montage

SCALP = ["Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8"]
SCALP += ["P7", "P3", "Pz", "P4", "P8", "O1", "O2"]
OLD = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
OFF = Filters(highpass=0, lowpass=0)


def shown(recording, name, own=(), bad=()):
    channels = Corrections(bad=bad).applied_to(recording.header).channels
    montage = form_montage(channels, name, own)
    traces = page_traces(recording, montage.rows, 0, 4, pixels=4000, filters=OFF)
    return {row.label: trace.values for row, trace in zip(montage.rows, traces, strict=True)}


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    labels = [f"EEG {OLD.get(name, name)}-REF" for name in [*SCALP, "A1", "A2"]] + ["ECG"]
    return fe.read(write_edf(tmp_path_factory.mktemp("m") / "a.edf", eeg_like(22, 4), labels))


@pytest.fixture
def raw(recording):
    info = mne.create_info([*SCALP, "A1", "A2"], SFREQ, "eeg")
    return mne.io.RawArray(recording.block(range(21), 0, 4), info, verbose=False)


@pytest.mark.parametrize(("name", "first"), [("longitudinal", "Fp1-F7"), ("transverse", "F7-Fp1")])
def test_bipolar_montages_agree_with_mne(recording, raw, name, first):
    rows = shown(recording, name)
    *labels, last = rows
    assert (labels[0], len(labels), last) == (first, 18, "ECG")
    anodes, cathodes = map(list, zip(*(label.split("-") for label in labels), strict=True))
    expected = mne.set_bipolar_reference(raw, anodes, cathodes, verbose=False).get_data(labels)
    assert np.array([rows[label] for label in labels]) == pytest.approx(expected)


def test_the_longitudinal_order_is_temporal_then_parasagittal_then_midline(recording):
    firsts = list(shown(recording, "longitudinal"))[::4]
    assert firsts == ["Fp1-F7", "Fp2-F8", "Fp1-F3", "Fp2-F4", "Fz-Cz"]


@pytest.mark.parametrize("bad", [[], ["F3"]])
def test_the_average_agrees_with_mne_and_leaves_out_bad_channels(recording, raw, bad):
    raw.pick(SCALP).info["bads"] = bad
    expected = raw.set_eeg_reference("average", verbose=False)
    rows = shown(recording, "average", bad=tuple(map(SCALP.index, bad)))
    for name in set(SCALP) - set(bad):
        assert rows[f"{name}-AVG"] == pytest.approx(expected.get_data([name])[0])


@pytest.mark.parametrize(("name", "row"), [("cz", "T7-Cz"), ("ears", "T7-A1"), ("ears", "P4-A2")])
def test_references_agree_with_mne(recording, raw, name, row):
    electrode, reference = row.split("-")
    expected = raw.set_eeg_reference([reference], verbose=False).get_data([electrode])[0]
    assert shown(recording, name)[row] == pytest.approx(expected)


def test_a_bipolar_recording_is_remontaged_through_its_chains(tmp_path):
    truth = dict(zip(map(str.upper, SCALP), eeg_like(19, 4), strict=True))
    samples = [truth[a] - truth[b] for a, b in LONGITUDINAL]
    labels = [f"{a}-{b}" for a, b in LONGITUDINAL]
    recording = fe.read(write_edf(tmp_path / "a.edf", samples, labels))
    assert shown(recording, "transverse")["T7-C3"] == pytest.approx(
        truth["T7"] - truth["C3"], abs=0.1
    )
    assert (
        "no channels connect Fp1-Fp2"
        in form_montage(recording.header.channels, "transverse").notice
    )


def test_a_montage_that_cannot_be_formed_names_the_missing_electrodes(tmp_path):
    channels = fe.read(write_edf(tmp_path / "a.edf", eeg_like(17, 2), SCALP[:17])).header.channels
    partly, not_at_all = (form_montage(channels, name) for name in ("longitudinal", "ears"))
    assert len(partly.rows) == 14
    assert partly.notice == "4 derivations cannot be formed: O1 and O2 are missing."
    assert [row.label for row in not_at_all.rows] == SCALP[:17]
    assert "A1 and A2 are missing" in not_at_all.notice
    assert "numbered contacts" in form_montage(channels, "neighbours").notice


def test_neighbouring_contacts_stay_on_their_shaft(tmp_path):
    labels = ["LA1", "LA2", "LA3", "LA5", "T1", "T2", "T3", "T4"]
    recording = fe.read(write_edf(tmp_path / "a.edf", eeg_like(8, 4), labels))
    rows = shown(recording, "neighbours")
    assert list(rows) == ["LA1-LA2", "LA2-LA3", "T1-T2", "T2-T3", "T3-T4"]
    assert rows["T3-T4"] == pytest.approx(recording.samples(6, 0, 4) - recording.samples(7, 0, 4))


def test_the_users_own_montage_takes_any_spelling(recording, raw):
    rows = shown(recording, "mine", ["t3-o2", "ecg", "C3-avg", "C3-X9"])
    assert list(rows) == ["T7-O2", "ECG", "C3-AVG"]
    assert rows["T7-O2"] == pytest.approx(np.subtract(*raw.get_data(["T7", "O2"])))
