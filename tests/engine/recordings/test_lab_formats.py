"""GDF, Neuroscan, Curry and EGI; formats that are only named; what all vendors' readers share."""

import pickle
import random
import shutil
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import mne
import numpy as np
import pytest
import vendors
from folders import DATA
from lab_formats import curry, egi, gdf, mff, neuroscan, old_curry
from numpy.testing import assert_allclose
from vendors import DIGITS, LABELS, MICROVOLTS, PATIENT, RATE, START, STEP

import fractaleeg as fe
from fractaleeg.engine.errors import InputError, Question
from fractaleeg.engine.library.files import open_entry
from fractaleeg.engine.recordings.header import Annotation
from fractaleeg.engine.recordings.readers import foreign_format, parts, read
from fractaleeg.engine.recordings.vendors import raw as vendors_raw

SETS = DATA / "datasets"
VARIANTS = {
    "gdf 1": partial(gdf, version=1.25),
    "gdf 1 in mV": partial(gdf, version=1.25, unit=("mV", 0, 1e3)),
    "gdf 2": gdf,
    "gdf 2 in V": partial(gdf, unit=("", 4256, 1e6)),
    "gdf 2 in nV": partial(gdf, unit=("", 4276, 1e-3)),
    "gdf 2.51": partial(gdf, version=2.51, texts=["spike"]),
    "gdf, events at another rate": partial(gdf, events=[(3001, 1, 0)], rate=1000),
    "cnt 16": neuroscan,
    "cnt 32": partial(neuroscan, width=4),
    "cnt in blocks": partial(neuroscan, block=40),
    "curry 8": curry,
    "curry 7": old_curry,
    "curry in mV": partial(curry, unit=("mV", 1e3)),
    "curry by channel": partial(curry, DataSampOrder="CHAN"),
    "curry as text": partial(curry, DataByteOrder="ASCII"),
    "egi in microvolts": egi,
    "egi in the converter's units": partial(egi, version=2),
}


def everything(recording):
    return recording.block(range(3), 0, recording.span_s)


def said(recording):
    return " ".join(recording.header.messages)


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_variant_opens_from_any_of_its_files_in_microvolts(tmp_path, variant):
    main = VARIANTS[variant](tmp_path)
    for path in tmp_path.iterdir():
        assert parts(path)[0] == main
        assert set(parts(path)) == set(tmp_path.iterdir())
        assert foreign_format(path) is None
        recording = read(path)
        assert recording.labels == (["E1", "E2", "E3"] if "egi" in variant else LABELS)
        assert (recording.rates_hz, said(recording)) == ([RATE] * 3, "")
        assert recording.start == (START.replace(day=3) if "cnt" in variant else START)
        assert [mark.onset for mark in recording.annotations] == [3]
        assert_allclose(everything(recording), MICROVOLTS, atol=1e-4)
        assert_allclose(recording.block([2, 0], 0.37, 1.63), MICROVOLTS[[2, 0], 37:163], atol=1e-4)
        assert PATIENT not in repr(recording.header)
    assert_allclose(everything(pickle.loads(pickle.dumps(recording))), MICROVOLTS, atol=1e-4)


@pytest.mark.parametrize(
    "variant", ["gdf 1", "gdf 2", "cnt 16", "cnt 32", "curry 8", "curry 7", "egi in microvolts"]
)
@pytest.mark.filterwarnings("ignore")
def test_mne_finds_the_same_in_these_files(tmp_path, variant):
    path = VARIANTS[variant](tmp_path)
    reader = getattr(mne.io, f"read_raw_{variant.split()[0]}")
    raw = reader(path.with_suffix(".dat") if variant == "curry 7" else path, verbose="critical")
    assert_allclose(everything(read(path)), raw.get_data()[:3] * 1e6, atol=1e-4)
    assert [mark.onset for mark in read(path).annotations] == list(raw.annotations.onset)


def test_gdf_events_have_their_words_and_their_ends(tmp_path):
    events = [(101, 1, 0), (151, 0x8001, 0), (201, 0x7FFE, 0), (301, 769, 25)]
    recording = read(gdf(tmp_path, version=2.51, texts=["seizure"], events=events))
    assert recording.annotations == (Annotation(1, 0.5, "seizure"), Annotation(3, 0.25, "769"))
    assert [segment.duration for segment in recording.header.segments] == [2, 2]


@pytest.mark.parametrize("width", [2, 4])
@pytest.mark.parametrize("scale", [0.002, 1, 15])
def test_a_cnt_without_a_count_of_samples_shows_its_width(tmp_path, width, scale):
    digits = np.round(DIGITS * scale * (1 if width == 2 or scale < 15 else 100)).astype(int)
    recording = read(neuroscan(tmp_path, width, declared=0, digits=digits))
    assert_allclose(everything(recording), digits * STEP, rtol=1e-6)
    assert f"They look like {8 * width}" in said(recording)


@pytest.mark.parametrize(("width", "declared"), [(2, 200), (4, 800)])
def test_a_cnt_whose_count_suggests_the_other_width_is_asked_about(tmp_path, width, declared):
    path = neuroscan(tmp_path, width, declared)
    with pytest.raises(Question, match="16 or 32 bits"):
        read(path)
    recording = read(path, answers={"bits": 8 * width})
    assert_allclose(recording.block(range(3), 0, 2), MICROVOLTS[:, :200], atol=1e-4)


def test_a_cnt_keeps_its_bad_channel_and_invents_no_date(tmp_path):
    header = read(neuroscan(tmp_path, bad="Cz", day="03/04/20")).header
    assert [channel.bad for channel in header.channels] == [False, True, False]
    assert (header.start, header.start_clock) == (None, START.time())


def test_curry_labels_follow_the_places_in_the_file(tmp_path):
    recording = read(curry(tmp_path, places=(3, 1, 2)))
    assert recording.labels == ["Cz", "ECG", "Fp1"]
    assert_allclose(recording.samples("Fp1", 0, 4), MICROVOLTS[0], atol=1e-4)


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (partial(curry, NumTrials=4), "4 epochs"),
        (partial(curry, DataGuid="{2912E8D8-F5C8-4E25-A8E7-A1385967DA09}"), "compressed"),
        (partial(curry, DataByteOrder="MOTOROLA"), "rare binary"),
        (partial(curry, NumSamples=800), "has not the size"),
        (partial(egi, version=5), "segments"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, write, words):
    with pytest.raises(InputError, match=words):
        read(write(tmp_path))


def test_a_lone_part_of_a_curry_recording_names_the_other(tmp_path):
    curry(tmp_path).rename(tmp_path / "other.cdt")
    with pytest.raises(InputError, match=r"without night\.cdt,"):
        read(tmp_path / "night.cdt.dpa")
    with pytest.raises(InputError, match=r"without other\.cdt\.dpa"):
        read(tmp_path / "other.cdt")


@pytest.mark.parametrize("write", [gdf, neuroscan, curry])
def test_a_cut_file_gives_what_is_there_and_says_so(tmp_path, write):
    path = write(tmp_path)
    path.write_bytes(path.read_bytes()[:-700])
    recording = read(path)
    assert "cut short" in said(recording)
    assert 2 <= recording.duration_s < 4
    assert_allclose(recording.block(range(3), 0, 2), MICROVOLTS[:, :200], atol=1e-4)


def test_a_lasting_egi_event_is_one_mark(tmp_path):
    assert read(egi(tmp_path, lasting=50)).annotations == (Annotation(3, 0.5, "spik"),)


@pytest.mark.parametrize("pause_s", [0, 10])
def test_an_mff_folder_is_one_recording_with_its_pauses_and_events(tmp_path, pause_s, capsys):
    folder = mff(tmp_path, pause_s)
    capsys.readouterr()
    for path in (folder, *folder.iterdir()):
        assert parts(path)[0] == folder / "signal1.bin"
        assert foreign_format(path) is None
    assert folder / "subject.xml" not in parts(folder)
    recording = read(folder)
    assert (recording.name, recording.start, len(recording.labels)) == ("night.mff", START, 33)
    assert recording.gaps == (((2.01, pytest.approx(10)),) if pause_s else ())
    assert recording.annotations == (Annotation(3 + pause_s, 0.5, "SEIZ seizure"),)
    values = everything(recording)
    assert_allclose(values[:, np.isfinite(values[0])], MICROVOLTS, atol=1e-4)
    assert capsys.readouterr().out == ""


def test_an_uploaded_mff_opens_from_the_librarys_store(library):
    (batch := library.incoming / "batch").mkdir()
    entry = library.add(mff(batch), "p1").entry
    shutil.rmtree(batch)
    assert_allclose(everything(open_entry(entry)), MICROVOLTS, atol=1e-4)


def test_an_mff_expands_no_entities(tmp_path):
    events = mff(tmp_path) / "Events_Marks.xml"
    vendors.edit(events, "?>", '?><!DOCTYPE eventTrack [<!ENTITY a "b">]>')
    with pytest.raises(InputError, match=r"night\.mff is damaged"):
        read(events.parent)


@pytest.mark.parametrize("write", [gdf, neuroscan, curry, egi, mff])
def test_a_folder_with_one_of_these_adds_one_recording(tmp_path, write):
    (folder := tmp_path / "p1").mkdir()
    write(folder)
    with fe.Library(tmp_path / "library") as library:
        library.add(folder)
        assert len(library.recordings()) == 1


@pytest.mark.parametrize("write", [gdf, neuroscan, curry, egi])
def test_altered_headers_give_a_recording_or_our_own_error(tmp_path, write):
    header = parts(write(tmp_path))[write is curry]
    whole, chance, refused = header.read_bytes(), random.Random(1), 0
    for _ in range(40):
        content = bytearray(whole[: chance.choice([None, None, chance.randrange(len(whole))])])
        for _ in range(min(len(content), 12)):
            content[chance.randrange(min(len(content), 1100))] = chance.choice(b"\0\x7f\xff19")
        header.write_bytes(content)
        try:
            assert read(header).block([0], 0, 0).size == 0
        except InputError as error:
            assert PATIENT not in str(error)
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "write",
    [vendors.brainvision, vendors.eeglab_pair, vendors.nihon, vendors.persyst],
)
def test_samples_are_read_in_place_where_no_link_can_be_made(tmp_path, monkeypatch, write):
    def refuse(*_):
        raise OSError("The system cannot move the file to a different disk drive")

    staged_bytes = []

    @contextmanager
    def watched(real=vendors_raw.TemporaryDirectory, **options):
        with real(**options) as folder:
            yield folder
            staged_bytes.extend(file.read_bytes() for file in Path(folder).iterdir())

    path = write(tmp_path)
    monkeypatch.setattr(Path, "symlink_to", refuse)
    monkeypatch.setattr(Path, "hardlink_to", refuse)
    monkeypatch.setattr(vendors_raw, "TemporaryDirectory", watched)
    assert_allclose(everything(read(path)), MICROVOLTS, atol=0.1)
    ending = {".vhdr": ".eeg", ".set": ".fdt", ".lay": ".dat"}.get(path.suffix, path.suffix)
    some_samples = path.with_suffix(ending).read_bytes()[-500:-400]
    assert path.suffix == ".lay" or staged_bytes
    assert not any(some_samples in content for content in staged_bytes)


def test_an_old_marker_file_opens_with_its_mark():
    (mark,) = read(SETS / "old_markers/x.vhdr").annotations
    assert mark.text == "Comment/blink"


def test_the_byte_1_in_a_marker_is_a_comma(tmp_path):
    path = vendors.brainvision(tmp_path, "Mk8=Comment,left\x01 then right,101,0,0\n")
    assert read(path).annotations[0].text == "Comment/left, then right"


def test_the_bad_channel_of_a_fif_is_bad_in_the_library(tmp_path):
    with fe.Library(tmp_path / "library") as library:
        library.add(SETS / "fif_bads")
        assert library.channels().query("bad").channel.tolist() == ["O1"]


@pytest.mark.parametrize(
    ("file", "head", "words"),
    [
        ("a.xdf", b"XDF:", "XDF"),
        ("renamed.edf", b"XDF:", "XDF"),
        ("EEG_12.TRC", b"* MICROMED  Brain-Quick file *", "Micromed"),
        ("a.erd", b"", "Natus"),
        ("a.nwb", b"\x89HDF\r\n\x1a\n", "NWB"),
        ("CSC1.ncs", b"######## Neuralynx Data File Header", "Neuralynx"),
        ("a.ns3", b"NEURALCD", "Blackrock"),
        ("a.cnt", b"RIFF\0\0\0\0CNT ", "ANT Neuro"),
        ("IM0001", bytes(128) + b"DICM", "DICOM"),
        ("a.smr", b"", "Spike2"),
        ("a.rhd", b"\x02\x27\x91\xc6", "Intan"),
    ],
)
def test_another_known_format_is_refused_by_its_name(tmp_path, file, head, words):
    (path := tmp_path / file).write_bytes(head + bytes(range(256)))
    with pytest.raises(InputError, match=f"{file} is in .*{words}.*EDF") as refusal:
        read(path)
    assert foreign_format(path) == str(refusal.value)


def test_formats_are_also_known_by_a_folder_or_a_neighbour(tmp_path):
    (tmp_path / "a.mefd").mkdir()
    (tmp_path / "100.hea").write_text("100 2 360 650000\n100.dat 212 200 11 1024 995 0 0 C3\n")
    (tmp_path / "100.dat").write_bytes(bytes(range(256)))
    for file, words in {"a.mefd": "MEF", "100.hea": "WFDB", "100.dat": "WFDB"}.items():
        assert words in foreign_format(tmp_path / file)
        with pytest.raises(InputError, match=words):
            read(tmp_path / file)
    assert foreign_format(tmp_path) is None


def test_a_folder_of_a_format_that_is_not_read_names_it_once(tmp_path, run):
    (folder := tmp_path / "lab").mkdir()
    for name in ("a.xdf", "b.xdf"):
        (folder / name).write_bytes(b"XDF:" + bytes(99))
    status, _, said = run("add", folder)
    assert (status, said.count("XDF format")) == (1, 1)


def test_a_readable_file_is_read_whatever_its_ending(tmp_path):
    path = gdf(tmp_path).rename(tmp_path / "night.trc")
    assert (foreign_format(path), read(path).labels) == (None, LABELS)
