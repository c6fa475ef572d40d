"""The formats that are read through MNE, and the way to and from a Raw."""

import json
import subprocess
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor

import mne
import numpy as np
import pytest
import vendors
from eeglabio.raw import export_set
from folders import DATA
from numpy.testing import assert_allclose
from vendors import LABELS, MICROVOLTS, PATIENT, RATE, START, edit

from fractaleeg.engine.errors import InputError
from fractaleeg.engine.recordings.header import Annotation
from fractaleeg.engine.recordings.readers import parts, read

MADE = DATA / "formats"
FORMATS = {
    vendors.brainvision: "BrainVision",
    vendors.eeglab: "EEGLAB",
    vendors.eeglab_pair: "EEGLAB",
    vendors.fif: "FIF",
    vendors.packed_fif: "FIF",
    vendors.nihon: "Nihon Kohden",
    vendors.persyst: "Persyst",
    vendors.nicolet: "Nicolet",
}
every_format = pytest.mark.parametrize("write", FORMATS)


def everything(recording):
    return recording.block(range(len(recording.labels)), 0, recording.span_s)


def said(recording):
    return " ".join(recording.header.messages)


@pytest.mark.parametrize("name", ["test.vhdr", "test_nicolet_raw.data"])
def test_public_files_read_as_other_readers_agree(shared, name):
    folder = shared / "formats" / "public"
    entry = json.loads((folder / "expected.json").read_bytes())["files"][f"mne-python/{name}"]
    recording = read(path := folder / "mne-python" / name)
    assert recording.header.format == entry["format"]
    assert (recording.labels, recording.rates_hz) == (entry["labels"], entry["rates_hz"])
    assert recording.duration_s == entry["duration_s"]
    assert recording.start.isoformat() == entry["start"]
    assert set(parts(path)) == {path, *(folder / each for each in entry["companions"])}
    assert recording.annotations == tuple(
        Annotation(each["onset"], each["duration"], each["text"])
        for each in entry["annotations"] or ()
    )
    for sample in entry["samples"]:
        value = recording.block_at([sample["channel"]], sample["index"], 1).item()
        assert value == pytest.approx(sample["value"], abs=sample["tolerance"])


@every_format
def test_a_recording_opens_from_any_of_its_files(tmp_path, write, capfd):
    main = write(tmp_path)
    capfd.readouterr()
    for path in tmp_path.iterdir():
        assert parts(path)[0] == main
        assert set(parts(path)) == set(tmp_path.iterdir())
        recording = read(path)
        header = recording.header
        assert (recording.name, header.format, header.messages) == (main.name, FORMATS[write], ())
        assert (recording.labels, recording.rates_hz) == (LABELS, [RATE] * 3)
        assert [channel.kind for channel in header.channels] == ["eeg", "eeg", "ecg"]
        assert recording.start == (None if header.format == "EEGLAB" else START)
        marks = [(each.onset, each.text[-5:]) for each in recording.annotations]
        assert marks == ([] if write is vendors.nicolet else [(3, "spike")])
        assert_allclose(everything(recording), MICROVOLTS, atol=1e-3)
        assert PATIENT not in repr(header)
    assert capfd.readouterr() == ("", "")


@every_format
def test_threads_read_the_same_samples(tmp_path, write):
    recording = read(write(tmp_path))
    with ThreadPoolExecutor(4) as pool:
        pieces = list(pool.map(lambda at: recording.block_at([2, 0], at, 10), range(0, 400, 10)))
    assert_allclose(np.hstack(pieces), MICROVOLTS[[2, 0]], atol=1e-3)


@every_format
def test_cut_or_altered_files_open_or_get_our_own_error(tmp_path, write):
    main, random = write(tmp_path), np.random.default_rng(2)
    for path in parts(main):
        original = path.read_bytes()
        for trial in range(24):
            content = bytearray(original)
            if trial % 3:
                content[random.integers(min(len(content), 1200))] = random.integers(256)
            else:
                del content[random.integers(len(content)) :]
            path.write_bytes(content)
            assert parts(path)
            try:
                read(main).block_at([0], 0, 400)
            except InputError as error:
                assert "night" in str(error)
                assert PATIENT not in "".join(traceback.format_exception(error))
        path.write_bytes(original)


@pytest.mark.parametrize(
    ("write", "removed", "opened"),
    [
        (vendors.brainvision, "night.eeg", "night.vhdr"),
        (vendors.brainvision, "night.vmrk", "night.eeg"),
        (vendors.brainvision, "night.vhdr", "night.eeg"),
        (vendors.brainvision, "night.vhdr", "night.vmrk"),
        (vendors.eeglab_pair, "night.fdt", "night.set"),
        (vendors.eeglab_pair, "night.set", "night.fdt"),
        (vendors.nihon, "night.EEG", "night.21E"),
        (vendors.persyst, "night.dat", "night.lay"),
        (vendors.persyst, "night.lay", "night.dat"),
        (vendors.nicolet, "night.head", "night.data"),
        (vendors.nicolet, "night.data", "night.head"),
    ],
)
def test_a_missing_companion_is_named(tmp_path, write, removed, opened):
    write(tmp_path)
    (tmp_path / removed).unlink()
    with pytest.raises(InputError, match=f"without .*{removed}"):
        read(tmp_path / opened)


def test_nihon_kohden_opens_without_its_labels_and_says_so(tmp_path):
    path = vendors.nihon(tmp_path)
    (tmp_path / "night.21E").unlink()
    assert read(path).labels == ["FP1", "CZ", "X1"]
    assert "night.21E" in said(read(path))


@pytest.mark.parametrize(
    ("write", "data"),
    [
        (vendors.brainvision, "night.eeg"),
        (vendors.eeglab_pair, "night.fdt"),
        (vendors.fif, "night.fif"),
        (vendors.nihon, "night.EEG"),
        (vendors.persyst, "night.dat"),
        (vendors.nicolet, "night.data"),
    ],
)
def test_a_cut_data_file_is_read_as_far_as_it_goes(tmp_path, write, data):
    main = write(tmp_path)
    before = read(main)
    (tmp_path / data).write_bytes((tmp_path / data).read_bytes()[:-301])
    samples = everything(recording := read(main))
    assert "cut short" in said(recording)
    assert 300 <= samples.shape[1] < 400
    assert_allclose(samples, MICROVOLTS[:, : samples.shape[1]], atol=1e-3)
    with pytest.raises(InputError, match="after it was opened"):
        before.samples(0, 0, 1)


def test_a_renamed_set_opens_with_a_message(tmp_path):
    for path in parts(vendors.brainvision(tmp_path)):
        path.rename(path.with_stem("day"))
    recording = read(tmp_path / "day.eeg")
    assert "day.eeg" in said(recording)
    assert_allclose(everything(recording), MICROVOLTS, atol=1e-3)


def test_a_header_is_not_followed_out_of_its_folder(tmp_path):
    header = vendors.brainvision(tmp_path / "inner")
    header.with_suffix(".eeg").rename(tmp_path / "night.eeg")
    edit(header, "DataFile=night.eeg", "DataFile=../night.eeg")
    assert parts(header) == (header, header.with_suffix(".vmrk"))
    with pytest.raises(InputError, match=r"without night\.eeg"):
        read(header)


def boundary(folder, length):
    events = [("boundary", 0.5, 70.0), ("boundary", 200.5, length), ("spike", 301.0, 0.0)]
    return vendors.eeglab(folder, event=vendors.eeglab_fields(events)["event"])


@pytest.mark.parametrize(
    ("write", "pause"),
    [
        (lambda at: vendors.brainvision(at, "Mk2=New Segment,,201,1,0,20200304050619000000\n"), 10),
        (lambda at: vendors.brainvision(at, "Mk2=New Segment,,201,1,0\n"), 0),
        (lambda at: boundary(at, 1000.0), 10),
        (lambda at: boundary(at, np.nan), 0),
        (lambda at: vendors.nihon(at, [(0, 200), (12, 200)]), 10),
        (lambda at: vendors.persyst(at, "0=86395\n100=86396.01\n200=7\n"), 10),
        (lambda _: mne.concatenate_raws([vendors.raw().crop(0, 1.99), vendors.raw().crop(2)]), 0),
    ],
)
def test_a_pause_parts_segments_and_moves_what_follows(tmp_path, write, pause):
    recording = read(write(tmp_path))
    assert recording.header.segments == ((0, 2), (2 + pause, 2))
    assert [each.onset for each in recording.annotations] == [3 + pause]
    assert ("does not tell" in said(recording)) == (pause == 0)
    assert_allclose(recording.source.read([1], 150, 100), MICROVOLTS[[1], 150:250], atol=1e-3)
    assert read(recording.to_mne()).header.segments == recording.header.segments


@pytest.mark.parametrize("start", [START, None])
def test_an_acquisition_skip_is_a_gap(tmp_path, start):
    raw = vendors.raw(first_samp=300, start=start)
    raw.set_annotations(mne.Annotations([1, 3], [1, 0], ["BAD_ACQ_SKIP", "spike"]))
    raw.save(tmp_path / "skip.fif", verbose="error")
    recording = read(tmp_path / "skip.fif")
    assert (recording.gaps, recording.start) == (((1, 1),), start)
    assert recording.annotations == (Annotation(3, 0, "spike"),)
    assert_allclose(recording.samples(0, 2, 4), MICROVOLTS[0, 200:], atol=1e-3)


@pytest.mark.parametrize("naming", ["neuromag", "bids"])
def test_a_split_fif_is_one_recording(tmp_path, naming):
    volts = np.tile(MICROVOLTS, 50) * 1e-6
    raw = mne.io.RawArray(volts, vendors.raw().info, verbose="error")
    files = raw.save(
        tmp_path / "a_eeg.fif", split_size=2**20 + 10**5, split_naming=naming, verbose="error"
    )
    assert len(files) > 2
    assert parts(files[1]) == tuple(files)
    assert_allclose(everything(read(files[-1])), volts * 1e6, atol=1e-3)
    files[1].unlink()
    for path in (files[0], files[2]):
        with pytest.raises(InputError, match=f"without {files[1].name}"):
            read(path)


@pytest.mark.parametrize("version", ["v5", "v7.3"])
def test_eeglab_files_of_another_writer_open(tmp_path, version):
    marks = [["a", "b"], np.array([1.0, 2.0]), np.array([0.5, 0.0])]
    path = tmp_path / "a.set"
    export_set(str(path), MICROVOLTS * 1e-6, RATE, LABELS, annotations=marks, fmt=version)
    recording = read(path)
    assert recording.labels == LABELS
    assert recording.annotations == (Annotation(1, 0.5, "a"), Annotation(2, 0, "b"))
    assert_allclose(everything(recording), MICROVOLTS, atol=1e-3)


def test_epochs_are_refused(tmp_path):
    with pytest.raises(InputError, match="4 epochs"):
        read(vendors.eeglab(tmp_path, trials=4.0, pnts=100.0, data=MICROVOLTS.reshape(3, 100, 4)))


@pytest.mark.parametrize(
    ("write", "file", "old", "new"),
    [
        (vendors.brainvision, "night.vhdr", "BinaryFormat", "UseBigEndianOrder=YES\nBinaryFormat"),
        (vendors.persyst, "night.lay", "HeaderLength=0", "HeaderLength=6"),
        (vendors.nicolet, "night.head", "sample_bytes=2", "sample_bytes=4"),
    ],
)
def test_layouts_that_mne_would_misread_are_refused(tmp_path, write, file, old, new):
    main = write(tmp_path)
    edit(tmp_path / file, old, new)
    with pytest.raises(InputError, match="Export the recording as EDF"):
        read(main)


def test_the_extended_nihon_kohden_layout_is_refused(tmp_path):
    with (path := vendors.nihon(tmp_path, device=b"EEG-1200A V01.00")).open("r+b") as file:
        file.seek(0x3EE)
        file.write(b"\1")
    with pytest.raises(InputError, match="EEG-1200"):
        read(path)


def test_the_native_nicolet_format_is_refused_with_the_way_out(tmp_path):
    (tmp_path / "night.e").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match="EDF from the Nicolet software"):
        read(tmp_path / "night.e")


def test_a_unit_that_is_no_voltage_is_not_scaled(tmp_path):
    edit(header := vendors.brainvision(tmp_path), "Cz,,0.1,µV", "Cz,,0.1,µS")
    recording = read(header)
    assert not recording.header.channels[1].in_microvolts
    assert_allclose(everything(recording), MICROVOLTS, atol=1e-3)


def test_a_raw_comes_back_as_it_went():
    raw = vendors.raw(first_samp=120)
    recording = read(raw)
    raw.pick([2]).crop(1)
    back = recording.to_mne()
    assert not back.preload
    assert back.get_channel_types() == ["eeg", "eeg", "ecg"]
    assert back.info["meas_date"].replace(tzinfo=None) == START
    assert (list(back.annotations.onset), list(back.annotations.description)) == ([3], ["spike"])
    assert_allclose(back.copy().pick([2, 0]).get_data(), MICROVOLTS[[2, 0]] * 1e-6)


def test_gaps_reach_mne_as_skips():
    recording = read(MADE / "gaps.edf")
    raw = recording.to_mne()
    assert np.isfinite(raw.get_data()).all()
    assert_allclose(everything(read(raw)), everything(recording))


def test_mixed_rates_reach_mne_one_at_a_time():
    recording = read(MADE / "mixed_rates.edf")
    with pytest.raises(InputError, match="one rate"):
        recording.to_mne()
    assert recording.to_mne([2]).info["sfreq"] == recording.rates_hz[2]


def test_a_given_rate_is_mentioned_only_if_it_disagrees(tmp_path):
    path = vendors.nicolet(tmp_path)
    assert not said(read(path, rate=RATE))
    assert "256 Hz was not used" in said(read(path, rate=256))


def test_mne_is_not_loaded_for_edf_or_for_parts(tmp_path):
    script = (
        "import sys, pathlib; from fractaleeg.engine.recordings.readers import parts, read;"
        "read(sys.argv[1]); [parts(path) for path in pathlib.Path(sys.argv[2]).iterdir()];"
        "assert 'mne' not in sys.modules"
    )
    vendors.brainvision(tmp_path), vendors.fif(tmp_path)
    subprocess.run([sys.executable, "-c", script, MADE / "plain.edf", tmp_path], check=True)
