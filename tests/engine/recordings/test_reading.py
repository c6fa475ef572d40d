"""What holds for any file: faithful samples, plain refusals, little memory, no identity."""

import pickle
import traceback
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from pathlib import Path
from unittest import mock

import edfio
import numpy as np
import pytest
from building import header, plain, signal, stamp
from folders import DATA
from hypothesis import given, settings
from hypothesis import strategies as st
from making import eeg_like, write_edf

from fractaleeg.engine.errors import InputError
from fractaleeg.engine.recordings.edf import records as edf_records
from fractaleeg.engine.recordings.edf.reader import SUFFIXES
from fractaleeg.engine.recordings.readers import read

MADE = DATA / "formats"
RECORDINGS = sorted(path for path in MADE.iterdir() if path.suffix.lower() in SUFFIXES)
SEEDS = ["gaps.edf", "three_annotation_signals.bdf", "mixed_rates.edf", "sleep-Hypnogram.edf"]

texts = st.text(st.characters(categories=["L", "N", "P", "Zs"]), min_size=1, max_size=12)


@given(
    bdf=st.booleans(),
    per_record=st.lists(st.sampled_from([1, 7, 64]), min_size=1, max_size=5),
    record_s=st.sampled_from([0.25, 1, 30]),
    n_records=st.integers(1, 9),
    marks=st.lists(st.tuples(st.floats(0, 0.5), st.floats(0, 0.5), texts), max_size=4),
    start=st.datetimes(datetime(1986, 1, 1), datetime(2084, 1, 1)),
    piece_bytes=st.sampled_from([6, 100, 1000, 2**20]),
    seek_bytes=st.sampled_from([0, 8192]),
    seed=st.integers(0, 2**16),
)
def test_what_edfio_writes_is_read_back_in_pieces_of_any_size(
    opened, bdf, per_record, record_s, n_records, marks, start, piece_bytes, seek_bytes, seed
):
    rng = np.random.default_rng(seed)
    data = [rng.uniform(-200, 300, n * n_records) for n in per_record]
    span = n_records * record_s
    marks = [(round(at * span, 3), round(length * span, 3), text) for at, length, text in marks]
    file_type, signal_type = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    written = file_type(
        [
            signal_type(x, n / record_s, physical_dimension="uV", physical_range=(-200, 300))
            for x, n in zip(data, per_record, strict=True)
        ],
        recording=edfio.Recording(startdate=date(start.year, start.month, start.day)),
        starttime=start.time(),
        data_record_duration=record_s,
        annotations=[edfio.EdfAnnotation(*mark) for mark in marks],
    )
    channels = [i for i in rng.permutation(len(data)) if per_record[i] == per_record[0]]
    first, stop = sorted(rng.integers(0, len(data[0]) + 1, 2).tolist())
    half_step = 250 / (2 ** (24 if bdf else 16) - 1) + 1e-9

    with mock.patch.multiple(edf_records, PIECE_BYTES=piece_bytes, _SEEK_BYTES=seek_bytes):
        recording = opened(written.to_bytes())
        whole = [recording.samples(index, 0, span) for index in range(len(data))]
        block = recording.source.read(channels, first, stop - first)

    assert recording.start == start
    assert recording.rates_hz == pytest.approx([n / record_s for n in per_record])
    assert recording.header.segments == ((0, span),)
    assert sorted((a.onset, a.duration, a.text) for a in recording.annotations) == sorted(marks)
    for found, x in zip(whole, data, strict=True):
        np.testing.assert_allclose(found, x, rtol=0, atol=half_step)
    np.testing.assert_allclose(block, [data[i][first:stop] for i in channels], 0, half_step)


@settings(max_examples=400)
@given(
    name=st.sampled_from(SEEDS),
    edits=st.lists(
        st.tuples(
            st.integers(168, 255) | st.integers(0, 2200) | st.integers(0, 17_000),
            st.binary(min_size=1, max_size=8)
            | st.text("0123456789+-.,e \0\x14\x15", min_size=1, max_size=8).map(str.encode),
        ),
        max_size=4,
    ),
    length=st.none() | st.integers(0, 12_000),
)
def test_a_cut_or_altered_file_opens_or_is_refused_by_name(opened, name, edits, length):
    content = bytearray((MADE / name).read_bytes())
    for at, replacement in edits:
        content[at : at + len(replacement)] = replacement
    try:
        recording = opened(content[:length])
    except InputError as error:
        assert "night.edf" in str(error)
        return
    for index, channel in enumerate(recording.header.channels):
        for segment in recording.header.segments:
            first, count = (round(seconds * channel.sfreq) for seconds in segment)
            assert np.isfinite(recording.block_at([index], first, count)).all() == channel.usable


def everything_shown(open_it):
    try:
        recording = open_it()
    except InputError as error:
        return "".join(traceback.format_exception(error))
    return repr((recording.header, recording.annotations, pickle.dumps(recording)))


def assert_anonymous(text):
    for secret in ("quillon", "marigold", "zz-004", "aug-1971", "1971, 8", "brûløv", "feb-1966"):
        assert secret not in text.lower()


def test_the_patient_is_named_nowhere():
    for path in RECORDINGS:
        assert_anonymous(everything_shown(lambda path=path: read(path)))


def test_a_name_that_spills_into_other_fields_is_not_quoted(opened):
    content = plain()
    for at in range(0, 256 - 8):
        altered = content[:at] + b"Marigold" + content[at + 8 :]
        assert_anonymous(everything_shown(lambda altered=altered: opened(altered)))


def test_a_long_file_is_opened_and_read_in_little_memory(tmp_path):
    signals = [signal("EDF Annotations", 30), *[signal(f"G{n}", 256) for n in range(1, 65)]]
    n_records, record_bytes = 7200, 60 + 64 * 512
    path = tmp_path / "long.edf"
    with path.open("wb") as file:
        header_bytes = file.write(header(signals, n_records))
        for record in range(n_records):
            file.seek(header_bytes + record * record_bytes)
            file.write(stamp(record))
        file.truncate(header_bytes + n_records * record_bytes)

    tracemalloc.start()
    try:
        samples = read(path).samples(40, 0, n_records)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert not samples.any()
    assert peak - samples.nbytes < 8e6 < path.stat().st_size / 25


def test_one_huge_record_is_not_loaded_for_a_second_of_it(tmp_path):
    path = tmp_path / "one_record.edf"
    with path.open("wb") as file:
        file.truncate(
            file.write(header([signal(n_samples=10**7)] * 2, 1, record_s=10**4)) + 4 * 10**7
        )
    tracemalloc.start()
    try:
        block = read(path).block([0, 1], 5000, 5001)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert block.shape == (2, 1000)
    assert peak < 1e6


def test_a_pickled_recording_reads_from_another_folder_and_many_threads(tmp_path, monkeypatch):
    (tmp_path / "night.edf").write_bytes(plain(n_present=40))
    monkeypatch.chdir(tmp_path)
    recording = pickle.loads(pickle.dumps(read("night.edf")))
    monkeypatch.chdir(tmp_path.parent)
    with ThreadPoolExecutor(4) as pool:
        seconds = list(pool.map(lambda t: recording.samples(0, t, t + 1), range(40)))
    np.testing.assert_array_equal(np.concatenate(seconds), np.arange(4000))


@pytest.mark.parametrize(
    "change",
    [
        Path.unlink,
        lambda path: path.write_bytes(plain()[:-1]),
        lambda path: path.write_bytes(plain(time="10.00.00")),
    ],
    ids=["deleted", "cut", "replaced"],
)
def test_a_file_that_changed_after_opening_is_refused_on_reading(tmp_path, change):
    path = tmp_path / "upload.part"
    path.write_bytes(plain())
    recording = read(path, name="night.edf")
    assert recording.name == "night.edf"
    change(path)
    with pytest.raises(InputError, match=r"^night\.edf"):
        recording.samples(0, 0, 1)


def test_channels_of_different_rates_are_not_read_together():
    with pytest.raises(ValueError, match="share a rate"):
        read(MADE / "mixed_rates.edf").block([0, 2], 0, 1)


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        (MADE / "absent.edf", "does not exist"),
        (MADE / "nul\0.edf", "does not exist"),
        (MADE, "is a folder"),
        (MADE / "chb91-summary.txt", "not an EDF"),
    ],
    ids=["absent", "impossible", "folder", "text"],
)
def test_what_is_no_recording_is_refused_under_the_given_name(path, cause):
    with pytest.raises(InputError, match=f"^upload .*{cause}"):
        read(path, name="upload")


def test_a_file_that_may_not_be_opened_is_refused():
    with (
        mock.patch.object(Path, "open", side_effect=PermissionError(13, "Permission denied")),
        pytest.raises(InputError, match=r"plain\.edf cannot be read \(Permission denied\)"),
    ):
        read(MADE / "plain.edf")


def test_a_long_read_gives_edfios_samples(tmp_path):
    """From three million samples on, a compiled kernel decodes them."""
    path = write_edf(tmp_path / "long.edf", eeg_like(5, 4200), physical_range=(-700, 900))
    signals = edfio.read_edf(path).signals
    found = read(path).block_at([4, 0, 2], 77, 1_070_001)
    assert np.allclose(found, [signals[n].data[77:1_070_078] for n in (4, 0, 2)], rtol=0, atol=1e-9)
