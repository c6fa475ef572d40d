"""Chhabra-Jensen, MF-DFA, MF-DMA, DFA and Higuchi as feature methods."""

import json

import numpy as np
import pytest
from folders import DATA
from numpy.testing import assert_allclose, assert_array_equal

from fractaleeg.engine.errors import InputError, SettingError
from fractaleeg.engine.features.methods.chhabra_jensen import ChhabraJensen
from fractaleeg.engine.features.methods.fluctuation import Dfa, MfDfa, MfDma
from fractaleeg.engine.features.methods.higuchi import Higuchi

FOLDER = DATA / "reference"
CASES = json.loads((FOLDER / "thesis.json").read_text(encoding="utf-8"))["cases"]
VALUES = {case["id"]: case["values"] for case in CASES}
EEG = np.load(FOLDER / "inputs" / "eeg_like.npy")
WINDOWS = EEG[: 6 * 1024].reshape(3, 2, 1024)

every_method = pytest.mark.parametrize("method", [ChhabraJensen, MfDfa, MfDma, Dfa, Higuchi])


def table(method, windows=WINDOWS):
    return dict(zip(method.columns(["A", "B"]), method.compute(windows, 256).T, strict=True))


@pytest.mark.parametrize(
    ("method", "column", "case", "key"),
    [
        (ChhabraJensen, ("width", "A"), "chj/eeg_like/0-1024/zsig", "width"),
        (ChhabraJensen, ("height", "B"), "chj/eeg_like/1024-2048/zsig", "height"),
        (ChhabraJensen, ("width_all", "B"), "chj/eeg_like/1024-2048/zsig", "width_all_q"),
        (ChhabraJensen, ("height_all", "A"), "chj/eeg_like/0-1024/zsig", "height_all_q"),
        (ChhabraJensen, ("n_kept", "B"), "chj/eeg_like/1024-2048/zsig", "n_kept"),
        (Dfa, ("dfa_alpha", "A"), "dfa/eeg_like/0-1024", "alpha"),
        (Higuchi, ("higuchi_dimension", "A"), "higuchi/eeg_like/0-1024/k10/antropy", "fd"),
    ],
)
def test_columns_hold_the_reference_values(method, column, case, key):
    assert table(method())[column][0] == pytest.approx(VALUES[case][key], abs=1e-8)


@pytest.mark.parametrize("method", [MfDfa, MfDma])
def test_h2_tells_white_noise_from_its_running_sum(method):
    noise = np.random.default_rng(0).standard_normal((40, 2, 1024))
    noise[:, 1] = noise[:, 1].cumsum(axis=-1)
    columns = table(method(sizes=(8, 64)), noise)
    assert columns[f"{method.name}_h2", "A"].mean() == pytest.approx(0.5, abs=0.05)
    assert columns[f"{method.name}_h2", "B"].mean() > 0.9


@every_method
def test_volts_and_offset_change_no_feature(method):
    plain, other = (method().compute(x, 256) for x in (WINDOWS, 1e-6 * WINDOWS + 0.01))
    assert_allclose(other, plain, atol=1e-7, equal_nan=False)


@every_method
@pytest.mark.parametrize("bad", [0.1, np.nan, np.inf])
def test_a_bad_channel_is_nan_in_its_own_columns_only(method, bad):
    windows = WINDOWS.copy()
    windows[1, 0] = bad
    clean = table(method())
    for column, values in table(method(), windows).items():
        assert_array_equal(values, np.where([0, column.channel == "A", 0], np.nan, clean[column]))


@every_method
def test_the_default_epoch_needs_no_note_and_a_short_one_is_refused(method):
    assert method().n_times(500) == 1024
    assert method().check(2, 256, None) == []
    assert all(estimate.features == (estimate.key,) for estimate in method.estimates)
    with pytest.raises(InputError, match=r"at least \d+ samples"):
        method(epoch=12).check(2, 256, None)


def test_a_window_in_seconds_is_cropped_to_whole_boxes_with_a_note():
    method = ChhabraJensen.from_values({"window": 2.2, "scales": "2,8"})
    assert "first 1,024" in method.check(1, 500, None)[0]
    expected = VALUES["chj/eeg_like/0-1024/zsig"]["width"]
    assert method.estimate(EEG[:1100], 500).width == pytest.approx(expected, abs=1e-9)


def test_default_scales_reach_down_to_boxes_of_four():
    assert ChhabraJensen().estimate(EEG[:4096], 256).sizes[[0, -1]].tolist() == [1024, 4]


@pytest.mark.parametrize(
    ("method", "last"),
    [
        (MfDfa(epoch=300), 64),
        (MfDma(epoch=300), 75),
        (Dfa(epoch=300, sizes=(4, 256)), 73),
        (ChhabraJensen(epoch=256, scales=(2, 12)), 1),
    ],
)
def test_boxes_are_cut_to_what_the_window_allows_with_a_note(method, last):
    assert method.estimate(EEG[: method.epoch], 256).sizes[-1] == last
    assert "longer window" in method.check(1, 256, None)[0]


@pytest.mark.parametrize("method", [MfDfa, Dfa])
def test_sizes_that_give_no_slope_are_refused(method):
    with pytest.raises(SettingError, match="Raise the largest"):
        method(sizes=(20, 22))
