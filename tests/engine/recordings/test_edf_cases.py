"""The sample files, against how they were built or what other readers make of them."""

import json
from datetime import datetime, time

import edfio
import numpy as np
import pytest
from folders import DATA

from fractaleeg.engine.errors import InputError
from fractaleeg.engine.recordings.edf.reader import SUFFIXES, read_edf
from fractaleeg.engine.recordings.readers import read

MADE = DATA / "formats"


def cases(folder):
    entries = json.loads((folder / "expected.json").read_text(encoding="utf-8"))["files"]
    return {name: entry for name, entry in entries.items() if name.lower().endswith(SUFFIXES)}


def assert_named(entry, text):
    for naming in entry["naming"]:
        assert any(word in text.lower() for word in naming["any_of"]), (naming, text)


def assert_as_expected(path, entry):
    if entry["status"] == "refused":
        with pytest.raises(InputError, match=path.name) as refusal:
            read(path)
        assert_named(entry, str(refusal.value).replace(path.name, ""))
        return
    if entry["kind"] == "annotations":
        with pytest.raises(InputError, match="annotations but no signals"):
            read(path)
        recording = read_edf(path, path.name)
    else:
        recording = read(path)

    header = recording.header
    assert ("warning" if header.messages else "opens") == entry["status"], header.messages
    assert_named(entry, " ".join(header.messages))
    assert not any(path.name in message for message in header.messages)
    assert header.start == (entry["start"] and datetime.fromisoformat(entry["start"]))
    assert header.start_clock == (entry["start_clock"] and time.fromisoformat(entry["start_clock"]))
    facts = {
        "format": header.format,
        "labels": recording.labels,
        "units": [channel.unit for channel in header.channels],
        "rates_hz": pytest.approx(recording.rates_hz),
        "unusable_channels": [i for i, each in enumerate(header.channels) if not each.usable],
        "duration_s": pytest.approx(header.duration_s),
        "span_s": pytest.approx(header.span_s),
        "gaps": [pytest.approx(gap._asdict()) for gap in header.gaps],
    }
    for key, fact in facts.items():
        assert entry[key] is None or entry[key] == fact, key
    if entry["annotations"] is not None:
        assert [(each.onset, each.duration, each.text) for each in recording.annotations] == [
            (pytest.approx(each["onset"], abs=1e-6), each["duration"] or 0, each["text"])
            for each in entry["annotations"]
        ]
    for sample in entry["samples"] or []:
        index = sample["channel"]
        channel = header.channels[index]
        value = pytest.approx(sample["value"], abs=sample["tolerance"])
        assert channel.in_microvolts == (sample["unit"] == "uV")
        assert recording.source.read([index], sample["index"], 1)[0, 0] == value
        assert recording.samples(index, sample["time"], sample["time"] + 1)[0] == value
    for index in entry["unusable_channels"] or []:
        assert np.isnan(recording.samples(index, 0, 1)).all()


@pytest.mark.parametrize("name", cases(MADE))
def test_a_made_file_reads_as_it_was_built(name):
    assert_as_expected(MADE / name, cases(MADE)[name])


def test_other_projects_files_read_as_other_readers_agree(shared):
    folder = shared / "formats" / "public"
    assert cases(folder)
    for name, entry in cases(folder).items():
        assert_as_expected(folder / name, entry)


def test_real_recordings_read_as_in_edfio(shared):
    paths = sorted((shared / "data").rglob("*.edf"))
    assert paths
    for path in paths:
        recording, other = read(path), edfio.read_edf(path, lazy_load_data=False)
        assert recording.labels == list(other.labels)
        assert recording.duration_s == pytest.approx(other.duration)
        assert [(each.onset, each.duration, each.text) for each in recording.annotations] == [
            (pytest.approx(each.onset), each.duration or 0, each.text) for each in other.annotations
        ]
        for index, signal in enumerate(other.signals):
            assert recording.rates_hz[index] == pytest.approx(signal.sampling_frequency)
            factor = 1000 if signal.physical_dimension == "mV" else 1
            samples = recording.samples(index, 0, recording.span_s)
            assert np.abs(samples - signal.data * factor).max() < 1e-6, path


@pytest.mark.parametrize(
    ("name", "not_eeg"),
    [
        ("data/chbmit/chb01_03_NonSeizure.edf", {}),
        ("data/sleep/prerau_segment.edf", {}),
        ("data/eegmat/Subject00/Subject00_1.edf", {"other": "EEG A2-A1", "ecg": "ECG ECG"}),
        (
            "data/siena-headers/PN00-5_sample.edf",
            {"ecg": "EKG EKG", "other": "SPO2|HR|1|2", "trigger": "MK"},
        ),
        (
            "data/siena-headers/PN16-1.edf",
            {"other": "SPO2|HR|1|2|PLET|61|62|63|64|3|23|33|31|A|B|C|D", "trigger": "MK"},
        ),
        (
            "formats/public/edfio/short_psg.edf",
            {
                "eog": "EOG horizontal",
                "emg": "EMG submental",
                "other": "Resp oro-nasal|Temp rectal",
                "trigger": "Event marker",
            },
        ),
        (
            "formats/public/mne-python/test.bdf",
            {"other": "EXG1|EXG5|M2|M1|EXG8", "eog": "REOG|LEOG|IEOG", "trigger": "Status"},
        ),
        (
            "formats/public/mne-python/test.edf",
            {"other": "Ergo-Left|Ergo-Right", "trigger": "Status"},
        ),
        (
            "formats/public/mne-python/test_edf_stim_channel.edf",
            {
                "eog": "EOG VEOG_I|EOG VEOG_II",
                "other": "REF_EEG REF_EEG",
                "ecg": "ECG ECG1|ECG ECG2",
                "trigger": "DIG DTRIG",
            },
        ),
    ],
)
def test_eeg_is_told_from_other_signals_in_real_headers(shared, name, not_eeg):
    found = {each.label: each.kind for each in read(shared / name).header.channels}
    assert {label: kind for label, kind in found.items() if kind != "eeg"} == {
        label: kind for kind, labels in not_eeg.items() for label in labels.split("|")
    }
