"""Recordings that are only numbers: text, NumPy and MATLAB."""

import contextlib
from datetime import datetime

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.io import savemat
from vendors import LABELS, MICROVOLTS, save_hdf5_mat

from fractaleeg.engine.errors import InputError, Question
from fractaleeg.engine.recordings.arrays import mat_checks as numbers_mat_checks
from fractaleeg.engine.recordings.arrays import text as numbers_text
from fractaleeg.engine.recordings.readers import looks_like_numbers, read

NAN = np.nan
every_version = pytest.mark.parametrize("save", [savemat, save_hdf5_mat])


def everything(recording):
    return recording.block(range(len(recording.labels)), 0, recording.span_s)


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    """Opens text as a recording."""
    path = tmp_path_factory.mktemp("numbers") / "night.csv"

    def opened(content, rate=100, encoding="utf-8", **answers):
        path.write_bytes(content.encode(encoding))
        return read(path, rate=rate, answers=answers)

    return opened


def test_bonn_and_rat_read_as_numpy_reads_them(shared):
    bonn = [min((shared / "data" / "bonn" / letter).iterdir()) for letter in "ZONFS"]
    for path in [*bonn, shared / "data" / "rat" / "ca1_1000hz.npy"]:
        assert looks_like_numbers(path)
        recording = read(path, rate=173.61)
        (channel,) = recording.header.channels
        assert (channel.kind, channel.in_microvolts) == ("eeg", False)
        expected = np.loadtxt(path) if path in bonn else np.load(path)
        assert_array_equal(everything(recording)[0], expected)


@pytest.mark.parametrize("rate", [None, 0, -1, NAN, "fast", "1,000"])
def test_the_rate_is_asked_for_until_it_is_usable(text, rate):
    with pytest.raises(Question, match=r"night\.csv") as asked:
        text("1\n5\n2\n", rate)
    assert asked.value.key == "rate"


@given(
    rows=st.lists(
        st.lists(st.floats(allow_infinity=False), min_size=3, max_size=3), min_size=1, max_size=20
    ),
    spelling=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", " .", " ,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], ["Export of ward 3", ""], ["# made in 2020"]]),
)
def test_a_table_comes_back_however_it_is_spelled(text, rows, spelling, encoding, newline, title):
    separator, decimal = spelling
    rows = [[0.5, -1.25, 3.0], *rows, [-7.5, 1.0, 2.0]]
    body = [separator.join(map(repr, row)).replace(".", decimal) for row in rows]
    heading = separator.join(f"{label} (µV)" for label in LABELS)
    content = newline.join([*title, heading, *body])
    recording = text(content, encoding=encoding, time_unit="signal")
    assert recording.labels == LABELS
    assert_array_equal(everything(recording).T, rows)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Fz,Cz\n1,\n,\nNaN,4\n,\n", [[1, NAN, NAN], [NAN, NAN, 4]]),
        ("Fz;Cz;\n1.234,5;2;\n3;4,5;\n", [[1234.5, 3], [2, 4.5]]),
        ('Fz,Cz\n"1,5","2,5"\n', [[1.5], [2.5]]),
        ("Fz (mV),Cz_V\n1,2\n", [[1e3], [2e6]]),
        ("Fz\tCz\nmV\tuV\n1\t2\n", [[1e3], [2]]),
        (",Fz\n0,5.5\n1,3.5\n", [[5.5, 3.5]]),
        ("1,5\n2\n-3,25\n", [[1.5, 2, -3.25]]),
        ("0       \n5       \n", [[0, 5]]),
        ("4\n\n2\n\n3\n\n\n", [[4, 2, 3]]),
        ("Fz (mV),Cz\n-,-\n1,2\n", [[1e3], [2]]),
        ("Fz（mV）,Cz\n1,2\n", [[1e3], [2]]),
        ("Fz,note,Cz\n4,ok,2\n3,,1\n5,eyes shut,6\n", [[4, 3, 5], [2, 1, 6]]),
        ("Z,N,S\n4,5,6\n3,2,1\n", [[4, 3], [5, 2], [6, 1]]),
        ("4 2 3 9\n", [[4, 2, 3, 9]]),
    ],
)
def test_cells_keep_their_place_and_value(text, content, expected):
    assert_array_equal(everything(text(content)), expected)


@pytest.mark.parametrize(
    ("content", "key", "outcomes"),
    [
        ("1,5\n" * 30, "comma", {"decimal": (1, 30), "columns": (2, 30)}),
        ("4\n\n2\n7\n", "blank_lines", {"missing": (1, 4), "ignore": (1, 3)}),
        ("5 2 7\n4 1 6\n", "time_axis", {"rows": (3, 2), "columns": (2, 3)}),
        ("0;1\n" + "-4;2\n" * 30, "first_line", {"headings": (2, 30), "samples": (2, 31)}),
        ("".join(f"{n};7\n" for n in range(30)), "time_unit", {"ms": (1, 30), "signal": (2, 30)}),
    ],
)
def test_what_can_be_read_in_two_ways_is_asked(text, content, key, outcomes):
    with pytest.raises(Question) as asked:
        text(content)
    assert asked.value.key == key
    assert set(outcomes) <= set(asked.value.choices)
    for answer, shape in outcomes.items():
        assert everything(text(content, **{key: answer})).shape == shape


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("Fz,Cz\n1,2\n3,x\n", 3),
        ("Fz,Cz\n1.5,x\n3,4\n", 2),
        ("Fz,Cz\nx,2.5\n3.5,4\n", 2),
        ("Fz,Cz\n1.5,2\n3\n4.5,5\n", 3),
        ("Fz,Cz,Pz\n1.5,x,y\n3,4,5\n", 2),
        ("#DIV/0!,2\n3.5,4\n", 1),
        ("Fz,Cz\n4,2\n3\n4,5\n", 3),
        ("12o\n3\n", 1),
        ("1\n1_0\n", 2),
        ("1\n#DIV/0!\n3\n", 2),
    ],
)
def test_a_bad_cell_is_named_by_its_line(text, content, line):
    with pytest.raises(InputError, match=f"Line {line} of night"):
        text(content)


@pytest.mark.parametrize("rate", [100, 173.61, 256, 512, 800])
def test_rounded_times_give_the_rate(text, rate):
    content = "Time (s),Fz\n" + "".join(f"{n / rate:.3f},1\n" for n in range(8000))
    recording = text(content, None)
    assert (recording.labels, recording.rates_hz, recording.gaps) == (["Fz"], [rate], ())


def test_times_that_jump_make_a_gap(text):
    times = [*range(0, 1000, 10), *range(3000, 4000, 10)]
    recording = text("time_ms,Fz\n" + "".join(f"{t},{t}\n" for t in times), None)
    assert recording.header.segments == ((0, 1), (3, 1))
    assert recording.samples(0, 3, 4)[0] == 3000


@pytest.mark.parametrize("times", [[0, 2, 1, 3], [0, 1, 1, 2], np.arange(99) ** 1.2])
def test_irregular_times_need_a_rate(text, times):
    content = "t [s],Fz\n" + "".join(f"{t},1\n" for t in times)
    with pytest.raises(Question, match="do not rise evenly"):
        text(content, None)
    recording = text(content, 100)
    assert recording.rates_hz == [100]
    assert "The times" in recording.header.messages[0]


def test_stamps_give_the_start_and_a_comment_the_rate(text):
    stamped = text("when,Fz\n" + "".join(f"2020-03-04 05:06:07.{n},1\n" for n in range(10)), None)
    assert (stamped.start, stamped.rates_hz) == (datetime(2020, 3, 4, 5, 6, 7), [10])
    assert text("% Sample Rate = 250 Hz\n1\n5\n", None).rates_hz == [250]


@pytest.mark.parametrize(
    "content",
    [
        "About these data\n\n100 segments of 23.6 s\n",
        "0123456789 a.edf\n" * 99,
        "participant_id\tage\n" + "1\t30\n" * 99,
        "start_time,end_time\n" + "10,20\n" * 99,
        "onset,duration,label\n" + "10,20,1\n" * 99,
    ],
)
def test_notes_and_lists_do_not_look_like_numbers(tmp_path, content):
    (tmp_path / "a.txt").write_text(content)
    assert not looks_like_numbers(tmp_path / "a.txt")


@pytest.mark.parametrize(
    "array", [MICROVOLTS, MICROVOLTS.T, MICROVOLTS.T.copy(), MICROVOLTS[None].astype(">f8")]
)
def test_time_is_the_long_axis_of_an_array(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    assert_array_equal(everything(read(tmp_path / "a.npy", rate=100)), MICROVOLTS)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.array([{}]), "never loaded"),
        (np.ones(9, complex), "no real numbers"),
        (np.ones((2, 3, 99)), "2 × 3 × 99"),
        (np.ones((0, 3)), "no samples"),
    ],
)
def test_arrays_that_are_no_signals_are_refused(tmp_path, array, cause):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.npy", rate=100)


@every_version
@pytest.mark.parametrize("in_struct", [False, True])
@pytest.mark.parametrize("data", [MICROVOLTS, MICROVOLTS.T])
def test_matlab_gives_rate_labels_and_unit(tmp_path, save, in_struct, data):
    variables = {"data": data, "Fs": 250.0, "channels": np.array(LABELS, object), "unit": "mV"}
    save(tmp_path / "a.mat", {"clip": variables} if in_struct else variables)
    recording = read(tmp_path / "a.mat")
    assert (recording.labels, recording.rates_hz) == (LABELS, [250] * 3)
    assert_array_equal(everything(recording), MICROVOLTS * 1000)


@every_version
def test_one_of_several_variables_is_asked_for(tmp_path, save):
    save(tmp_path / "a.mat", {"a": MICROVOLTS, "b": MICROVOLTS[1], "t": np.arange(400) / 200})
    with pytest.raises(Question) as asked:
        read(tmp_path / "a.mat")
    assert (asked.value.key, asked.value.choices) == ("variable", {"a": "3 × 400", "b": "1 × 400"})
    recording = read(tmp_path / "a.mat", answers={"variable": "b"})
    assert recording.rates_hz == [200]
    assert_array_equal(everything(recording), MICROVOLTS[[1]])


def test_links_to_other_files_are_refused(tmp_path):
    save_hdf5_mat(tmp_path / "other.mat", {"data": MICROVOLTS})
    save_hdf5_mat(tmp_path / "a.mat", {"fs": 100.0})
    with h5py.File(tmp_path / "a.mat", "r+") as file:
        file["data"] = h5py.ExternalLink(tmp_path / "other.mat", "data")
    with pytest.raises(InputError, match="not followed"):
        read(tmp_path / "a.mat")


def test_files_beyond_a_limit_are_refused(tmp_path, text, monkeypatch):
    with pytest.raises(InputError, match="5,000 channels"):
        text(("a," * 4999 + "a\n") + "7," * 4999 + "7")
    monkeypatch.setattr(numbers_text, "MAX_TEXT_BYTES", 10)
    with pytest.raises(InputError, match=r"Save it as \.npy"):
        text("1\n" * 6)
    monkeypatch.setattr(numbers_mat_checks, "MAX_LOADED_BYTES", 10**4)
    savemat(tmp_path / "a.mat", {"data": np.zeros(10**4)}, do_compression=True)
    with pytest.raises(InputError, match=r"-v7\.3"):
        read(tmp_path / "a.mat")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.npy", np.save),
        ("a.csv", lambda path, x: np.savetxt(path, x.T, "%.2f", ",", header="time,Fz,Cz")),
        ("a.txt", lambda path, x: np.savetxt(path, x.T, "%d")),
        ("a.mat", lambda path, x: savemat(path, {"s": {"x": x, "labels": np.array(LABELS, "O")}})),
        ("a.mat", lambda path, x: save_hdf5_mat(path, {"x": x, "fs": 100.0})),
    ],
)
def test_cut_or_altered_files_open_or_get_our_own_error(tmp_path, name, write):
    write(path := tmp_path / name, np.vstack([np.arange(30) / 100, MICROVOLTS[:2, :30]]))
    original, random = path.read_bytes(), np.random.default_rng(3)
    for trial in range(300):
        content = bytearray(original)
        if trial % 5:
            content[random.integers(len(content))] = random.integers(256)
        else:
            del content[random.integers(len(content)) :]
        path.write_bytes(content)
        looks_like_numbers(path)
        with contextlib.suppress(InputError):
            read(path, rate=100, answers={"time_unit": "signal"}).block_at([0], 0, 30)
