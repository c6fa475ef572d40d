"""FieldTrip's structs, rates under other names, and damaged files, in both of MATLAB's formats."""

from contextlib import suppress

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat
from vendors import save_hdf5_mat

from fractaleeg import read
from fractaleeg.engine.errors import InputError, Question
from fractaleeg.engine.recordings.arrays.mat import holds_samples, variables_of

LABELS = ["F3", "F4", "Cz"]
X = np.random.default_rng(0).normal(0, 20, (3, 1200))  # 6 s at 200 Hz

every_version = pytest.mark.parametrize("save", [savemat, save_hdf5_mat])


def cell(*items):
    cells = np.empty(len(items), object)
    for n, item in enumerate(items):
        cells[n] = item
    return cells


def raw(*bounds, rows=slice(None), locked=False, without=(), **more):
    """Trials of X, each from one sample up to another. Locked ones are timed from their start."""
    bounds = bounds or [(0, 1200)]
    struct = {
        "label": cell(*LABELS[rows]),
        "fsample": 200.0,
        "trial": cell(*(X[rows, a:b] for a, b in bounds)),
        "time": cell(*((np.arange(a, b) - a * locked) / 200 for a, b in bounds)),
        "sampleinfo": np.array([(a + 1, b) for a, b in bounds], float),
    }
    return {key: value for key, value in (struct | more).items() if key not in without}


@pytest.fixture(params=[savemat, save_hdf5_mat], ids=["v7", "v7.3"])
def opened(request, tmp_path):
    def write_and_read(variables, **options):
        request.param(tmp_path / "a.mat", variables)
        return read(tmp_path / "a.mat", **options)

    return write_and_read


@pytest.mark.parametrize(
    "variables",
    [
        {"data": raw()},
        raw(),
        {"eeg": raw(without=["fsample", "sampleinfo"], hdr={"Fs": 1000.0})},
        {"eeg": raw(without=["fsample", "time"], hdr={"Fs": 200.0}), "trl": np.ones((5, 3))},
    ],
    ids=["struct", "single fields", "resampled", "header's rate"],
)
def test_continuous_fieldtrip_data_is_read_whole(opened, variables):
    recording = opened(variables)
    assert (recording.labels, recording.rates_hz, recording.span_s) == (LABELS, [200] * 3, 6)
    assert np.array_equal(recording.block([0, 1, 2], 0, 6), X)


def test_mne_reads_the_same_from_a_fieldtrip_file(opened, tmp_path):
    recording = opened({"data": raw()})
    info = mne.create_info(LABELS, 200.0, "eeg")
    theirs = mne.io.read_raw_fieldtrip(tmp_path / "a.mat", info)
    assert np.array_equal(recording.block([0, 1, 2], 0, 6), theirs.get_data())


@pytest.mark.parametrize("rows", [slice(None), slice(1, 2)], ids=["three channels", "one"])
@pytest.mark.parametrize(
    "how",
    [{"locked": True}, {"without": ["sampleinfo"]}, {"sampleinfo": np.ones((3, 2))}],
    ids=["by sampleinfo", "by time", "stale sampleinfo"],
)
def test_trials_keep_their_places_in_time(opened, rows, how):
    recording = opened({"data": raw((900, 1200), (200, 400), (400, 600), rows=rows, **how)})
    expected = X[rows][-1].copy()
    expected[600:900] = np.nan
    assert recording.gaps == ((2, 1.5),)
    assert np.array_equal(recording.samples(LABELS[rows][-1], 0, 5), expected[200:], equal_nan=True)
    assert "3 trials make one recording with 1 gap" in recording.header.messages[-1]


@pytest.mark.parametrize(
    ("struct", "cause"),
    [
        (raw((0, 400), (300, 700)), "overlap in time.*ft_preprocessing"),
        (raw((0, 400), (600, 900), locked=True, without=["sampleinfo"]), "their own event"),
        (raw((0, 400), (600, 900), without=["sampleinfo", "time"]), "does not say when"),
        (raw(fsample=250.0), "250 Hz, but its times give 200 Hz"),
        (raw(trial=cell(X.T)), "not every trial has a row for each"),
        (raw(time=cell(np.r_[0:600, 700:1300] / 200)), "do not rise evenly"),
    ],
)
def test_trials_that_are_no_recording_are_refused(opened, struct, cause):
    with pytest.raises(InputError, match=f"a.mat.*{cause}"):
        opened({"data": struct})


def test_units_and_types_come_from_the_header_by_label(opened):
    hdr = {
        "label": cell("Cz", "O1", "F4", "F3"),
        "chanunit": cell("unknown", "uV", "V", "mV"),
        "chantype": cell("ecg", "eeg", "unknown", "eeg"),
    }
    recording = opened({"data": raw(hdr=hdr, elec={"chanunit": cell("V", "V", "V")})})
    assert recording.labels == LABELS
    assert [channel.kind for channel in recording.header.channels] == ["eeg", "eeg", "ecg"]
    assert recording.block([0, 1, 2], 0, 6) == pytest.approx(X * [[1e3], [1e6], [1]])


def test_of_several_structs_the_user_chooses(opened):
    variables = {"rest": raw(), "task": raw((0, 400))}
    with pytest.raises(Question, match="rest and task"):
        opened(variables)
    assert opened(variables, answers={"variable": "task"}).duration_s == 2


def test_a_matrix_beside_a_struct_is_still_the_recording(opened):
    recording = opened({"data": raw(), "ecg": X[0], "fs": 100.0})
    assert (recording.labels, recording.duration_s) == (["Ch1"], 12)
    assert "FieldTrip struct data was not read" in " ".join(recording.header.messages)


@pytest.mark.parametrize(
    "variables",
    [
        {"clip": {"data": X, "sampling_frequency": 200.0, "data_length_sec": 6.0}},
        {"dataStruct": {"data": X.T, "iEEGsamplingRate": 200.0, "nSamplesSegment": 1200.0}},
        {"eeg": {"data": X, "hdr": {"Fs": 200.0}, "cfg": {"old": {"fs": 1000.0}}}},
        {"record": X, "hdr": {"frequency": np.full(3, 200.0)}},
        {"data": X, "fs_eeg": 200.0, "fs_audio": 44100.0, "orig_fs": 1000.0},
        {"data": X, "fs": 200.0, "hdr": {"Fs": 1000.0}},
        {"data": X, "t": np.arange(1200) / 200, "hdr": {"Fs": 1000.0}},
    ],
)
def test_a_rate_is_found_under_other_names(opened, variables):
    assert opened(variables).rates_hz == [200] * 3


@pytest.mark.parametrize(
    "more",
    [
        {"frequency": 12.0},
        {"ecg": {"x": X[0], "Fs": 500.0}},
        {"hdr": {"Fs": 200.0}, "eeg_fs": 250.0},
        {"hdr": {"frequency": np.array([200.0, 200.0, 1.0])}},
    ],
)
def test_a_doubtful_rate_is_asked_for(opened, more):
    with pytest.raises(Question) as asked:
        opened({"data": X, **more}, answers={"variable": "data"})
    assert asked.value.key == "rate"
    assert opened({"data": X, **more}, answers={"variable": "data"}, rate=64).rates_hz[0] == 64


def test_the_users_rate_wins_over_one_under_an_unusual_name(opened):
    assert opened({"data": X, "iEEGsamplingRate": 400.0}, rate=200).rates_hz[0] == 200


@every_version
def test_small_variables_are_given_as_matlab_shows_them(tmp_path, save):
    small = {"begin": np.array([[1.0], [5.0]]), "s": {"both": X[:, :2], "kinds": cell("a", "bc")}}
    save(tmp_path / "list.mat", small)
    save(tmp_path / "more.mat", small | {"data": np.zeros((2, 50_001))})
    save(tmp_path / "raw.mat", {"data": raw()})
    found = variables_of(tmp_path / "more.mat", "more.mat")
    assert {key: np.asarray(value).tolist() for key, value in found.items()} == {
        "begin": [[1], [5]],
        "s.both": X[:, :2].tolist(),
        "s.kinds": ["a", "bc"],
    }
    assert [holds_samples(tmp_path / f"{n}.mat") for n in ("list", "more", "raw")] == [0, 1, 1]


def use(path):
    """Anything but a result or an InputError fails the test."""
    assert holds_samples(path) in (True, False)
    with suppress(InputError):
        variables_of(path, path.name)
    with suppress(InputError):
        recording = read(path)
        for n, channel in enumerate(recording.header.channels[:3]):
            for segment in recording.header.segments:
                assert recording.block_at([n], round(segment.onset * channel.sfreq), 9).size == 9


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("matlab")


def compressed(path, variables):
    savemat(path, variables, do_compression=True)


@pytest.mark.parametrize("save", [savemat, compressed, save_hdf5_mat])
@settings(max_examples=30)
@given(st.randoms(use_true_random=True))
def test_damaged_bytes_give_a_result_or_an_input_error(folder, save, random):
    path = folder / "damaged.mat"
    save(path, {"data": raw((0, 8), (10, 16), hdr={"Fs": 200.0})})
    data = bytearray(path.read_bytes())
    for _ in range(random.randint(1, 4)):
        data[random.randrange(128, len(data))] = random.choice([0, 1, 255, random.randrange(256)])
    path.write_bytes(data[: random.randrange(len(data))] if random.random() < 0.1 else data)
    use(path)


NUMBERS = st.builds(
    lambda shape, values: np.resize(np.array(values), shape),
    st.sampled_from([(1, 1), (1, 8), (8, 1), (2, 2), (3, 8), (3, 1), (3, 8, 2), (0, 0), (3, 0)]),
    st.lists(st.floats() | st.sampled_from([0.0, 1.0, 8.0, 200.0]), min_size=1, max_size=4),
)
VALUES = NUMBERS | st.lists(NUMBERS | st.just("F3"), min_size=1, max_size=3).map(lambda x: cell(*x))
FIELDS = st.sampled_from([*raw(), "data", "Fs", "eeg_fs", "unit", "chanunit"])


@every_version
@settings(max_examples=40)
@given(st.dictionaries(FIELDS, VALUES, max_size=2), st.sets(FIELDS, max_size=2))
def test_odd_fields_give_a_result_or_an_input_error(folder, save, odd, lacking):
    save(folder / "odd.mat", {"data": raw((0, 8), (10, 18), without=lacking, **odd)})
    use(folder / "odd.mat")


@pytest.mark.parametrize(
    ("times", "marked", "said"),
    [
        ({"sz_start": 1.5, "sz_end": 4.0}, [(1.5, 2.5)], "in seconds"),
        ({"seizure_samples": [[200, 400], [800, 1000]]}, [(1, 1), (4, 1)], "in samples"),
        ({"sz_start": 300.0, "sz_end": 800.0}, [], "No seizure was marked from sz_start"),
    ],
)
def test_seizure_times_beside_the_samples_are_marked_or_named(opened, times, marked, said):
    recording = opened({"eeg": X, "fs": 200.0, **{k: np.array(v, float) for k, v in times.items()}})
    assert [(mark.onset, mark.duration) for mark in recording.annotations] == marked
    assert said in " ".join(recording.header.messages)
