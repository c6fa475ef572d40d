"""Clips and marks, opened by other people's readers."""

import json

import mne
import numpy as np
import pyedflib
import pytest
from epilepsy2bids.annotations import Annotations
from folders import DATA
from numpy.testing import assert_allclose

from fractaleeg.engine.explore.clips import clip_as_edf
from fractaleeg.engine.recordings.header import Annotation
from fractaleeg.engine.recordings.readers import read

SETS = DATA / "datasets"


def test_marks_load_in_epilepsy2bids_and_back_here(client, library, tmp_path, run):
    entry = library.add(SETS / "export/x.edf", "s").entry
    path = tmp_path / "x_events.tsv"
    path.write_bytes(client.get(f"/_/recordings/{entry.id}/marks.tsv").data)
    loaded = Annotations.loadTsv(path)
    assert loaded.getEvents() == [(20, 30)]
    assert np.flatnonzero(loaded.getMask(1)).tolist() == list(range(20, 30))
    _, out, _ = run("inspect", path, "--recording", SETS / "export/x.edf", "--json")
    assert [
        (mark["onset"], mark["duration"], mark["text"], mark["seizure"])
        for mark in json.loads(out)["annotations"]
    ] == [(5, 2, "blink", False), (20, 10, "seizure", True)]


@pytest.mark.parametrize(
    ("file", "labels", "filters"),
    [
        ("filter.edf", ["C3"], "HP:0.5Hz LP:35Hz"),
        ("labels_raw.fif", ["LeftHippo~pus-01", "LeftHippo~pus-02"], ""),
        ("rate_raw.fif", ["C3", "C4"], ""),
    ],
)
def test_a_clip_opens_in_pyedflib_in_mne_and_here(client, library, tmp_path, file, labels, filters):
    entry, source = library.add(SETS / "clips" / file, "s").entry, read(SETS / "clips" / file)
    path = tmp_path / "clip.edf"
    path.write_bytes(client.get(f"/_/recordings/{entry.id}/clip.edf?start=0&stop=20").data)
    with pyedflib.EdfReader(str(path)) as clip:
        assert (clip.getSignalLabels(), clip.getPrefilter(0)) == (labels, filters)
        assert clip.getSampleFrequency(0) == pytest.approx(source.rates_hz[0], rel=1e-6)
        assert clip.file_duration == pytest.approx(20, abs=0.1)
        values = clip.readSignal(0)
    expected = source.block_at([0], 0, len(values))[0]
    step = np.ptp(expected) / 2**15
    assert_allclose(values, expected, atol=step)
    assert_allclose(mne.io.read_raw_edf(path, verbose=0).get_data()[0] * 1e6, expected, atol=step)
    ours = read(path)
    assert (ours.labels, ours.gaps, ours.header.messages) == (labels, (), ())
    assert ours.header.channels[0].lowpass == source.header.channels[0].lowpass
    assert_allclose(ours.block_at([0], 0, len(values))[0], expected, atol=step)


@pytest.mark.parametrize("sfreq", [100, 173.61, 199.9, 256.41, 399.609756, 499.906994, 1000 / 3])
def test_a_clip_at_any_rate_and_with_any_labels_opens_in_pyedflib(tmp_path, sfreq):
    names = ["Фп1", "Фп2", "1", "Left temporal A deep 1", "Left temporal B deep 1"]
    values = np.random.default_rng(0).normal(0, 1e-5, (5, round(70 * sfreq)))
    source = read(mne.io.RawArray(values, mne.create_info(names, sfreq, "eeg"), verbose=0))
    marks = [Annotation(onset, 1.5, "crise é") for onset in (8.01, 40.0)]
    (path := tmp_path / "clip.edf").write_bytes(clip_as_edf(source, 5, 65, marks))
    with pyedflib.EdfReader(str(path)) as clip:
        assert len(set(clip.getSignalLabels())) == 5
        onsets, lengths, texts = clip.readAnnotations()
    assert_allclose([onsets, lengths], [[3.01, 35], [1.5, 1.5]])
    assert list(texts) == ["crise é"] * 2
