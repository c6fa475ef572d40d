"""Text as headsets write it: columns that are not EEG, clocks that wobble, and cut files."""

import contextlib
import gzip
import re
from datetime import datetime, time, timedelta

import numpy as np
import pytest
from folders import DATA
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.io import savemat
from scipy.signal import lfilter

from fractaleeg.engine.errors import InputError, Question
from fractaleeg.engine.recordings.arrays import rows, text
from fractaleeg.engine.recordings.readers import looks_like_numbers, read

REPORTED = DATA / "reported"
HEADSETS = ["openbci_gui_a.txt", "openbci_old_a.txt", "brainflow_a.csv", "mind_monitor_a.csv"]
HEADSETS += ["jittered_times_a.csv", "emotiv_csv_a.csv", "physionet_csv_a.csv"]
N = 2500
AT = np.arange(N)
RANDOM = np.random.default_rng(16)
EEG = lfilter([6], [1, -0.95], RANDOM.normal(size=(16, N))).round(2)
UNIX = 1.6e9
ARRIVALS = UNIX + (AT // 10 + 1) * 0.04 + np.repeat(RANDOM.uniform(0, 0.015, N // 10), 10)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    path = tmp_path_factory.mktemp("headsets") / "rest.csv"

    def opened(columns, above=(), rate=None, end="\n", **answers):
        body = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
        path.write_text("\n".join([*above, *body]) + end, encoding="utf-8")
        return read(path, rate=rate, answers=answers)

    return opened


def eeg_of(recording):
    return [n for n, channel in enumerate(recording.header.channels) if channel.kind == "eeg"]


def stored(recording):
    n_times = round(recording.duration_s * recording.rates_hz[0])
    return recording.source.read(eeg_of(recording), 0, n_times)


def said(recording):
    return " ".join(recording.header.messages)


NOT_EEG = {
    "counter": AT + 17,
    "wrapping counter": AT % 256,
    "counter in twos": 2 * AT % 256,
    "counter of packets": AT // 12,
    "seconds": AT / 250,
    "milliseconds, rounded": np.round(AT * 3.90625),
    "Unix time": ARRIVALS,
    "Unix milliseconds": np.round(ARRIVALS * 1000),
    "constant": np.full(N, 4.0),
    "battery": 100 - AT // 900,
    "band power": np.repeat(RANDOM.uniform(size=N // 25), 25),
    "band power among blanks": np.where(AT % 16, np.nan, EEG[9]),
    "marker": (AT % 300 == 7) * 3,
}
STILL_EEG = {
    "quantised": np.round(EEG[3] / 20),
    "barely above one step": np.round(EEG[3] / 70),
    "flat for most of the time": np.where(AT < 0.95 * N, 0, EEG[3]),
    "clipped": np.clip(EEG[3], 15, None),
    "offset": EEG[3] + 187_000,
    "drift": EEG[3] + 50 * AT,
    "settling": EEG[3] + 1e5 * -np.expm1(-AT / 500),
    "raw counts": np.round(EEG[3] * 45) + 2**30,
    "volts": EEG[3] * 1e-6,
    "mostly missing": np.where(AT < 0.9 * N, np.nan, EEG[3]),
}


@pytest.mark.parametrize("what", NOT_EEG)
@pytest.mark.parametrize("place", [0, 3])
def test_what_is_no_eeg_is_set_aside_by_its_values_and_keeps_its_place(opened, what, place):
    columns = [*EEG[:place], NOT_EEG[what], *EEG[place:3]]
    recording = opened(columns, rate=250)
    assert_array_equal(stored(recording), EEG[:3])
    assert_array_equal(recording.samples(place, 0, 10), NOT_EEG[what])
    assert f"Set aside as not EEG: Ch{place + 1} (" in said(recording)


@pytest.mark.parametrize("what", STILL_EEG)
def test_odd_eeg_is_not_set_aside(opened, what):
    assert eeg_of(opened([AT % 256, *EEG[:3], STILL_EEG[what]], rate=250)) == [1, 2, 3, 4]


def test_openbcis_own_sample_reads_as_numpy_reads_it(shared):
    (path,) = (shared / "data/openbci").glob("*.txt")
    recording = read(path)
    expected = np.loadtxt(path, delimiter=",", skiprows=5, usecols=range(1, 9)).T
    assert_array_equal(stored(recording), expected)
    assert (recording.rates_hz[0], recording.gaps) == (250, ())
    assert recording.header.channels[0].in_microvolts


def test_a_dead_channel_with_an_electrodes_name_stays_eeg(opened):
    for names in ("Fp1,Fp2,Cz", "LA1,LA2,LA3"):
        assert eeg_of(opened([*EEG[:2], 0 * AT], [names], 250)) == [0, 1, 2]


@pytest.mark.parametrize("save", [np.save, lambda path, x: savemat(path, {"data": x})])
def test_a_long_array_is_judged_from_end_to_end(tmp_path, save):
    late = np.concatenate([np.zeros(300 * N), np.tile(EEG[1], 60)])
    x = np.array([np.arange(360 * N) % 256, np.tile(EEG[0], 360), late], np.float32)
    save(path := tmp_path / ("a.npy" if save is np.save else "a.mat"), x)
    assert eeg_of(read(path, rate=250)) == [1, 2]


def test_three_small_columns_after_a_headsets_eeg_are_its_accelerometer(opened):
    recording = opened([AT % 256, *EEG[:5], *(EEG[5:8] / 400 + 0.5)], rate=250)
    assert eeg_of(recording) == [1, 2, 3, 4, 5]
    assert "Ch7, Ch8 and Ch9 (an accelerometer" in said(recording)


@pytest.mark.parametrize(("n_eeg", "n_spare"), [(4, 5), (8, 10), (16, 10)])
def test_brainflows_boards_keep_their_dead_channels(opened, n_eeg, n_spare):
    eeg = np.vstack([EEG[: n_eeg - 1], np.full(N, 187500.0)])
    recording = opened([AT % 256, *eeg, *EEG[:3], *np.zeros((n_spare, N)), ARRIVALS, 0 * AT])
    assert_array_equal(stored(recording), eeg)
    assert (recording.rates_hz[0], recording.header.channels[1].unit) == (250, "uV")


def test_another_board_with_as_many_columns_keeps_its_eeg(opened):
    assert_array_equal(stored(opened([AT % 256, *EEG[:12], ARRIVALS, 0 * AT])), EEG[:12])


@pytest.mark.parametrize(("n_eeg", "rate"), [(4, 200), (8, 250), (16, 125)])
@pytest.mark.parametrize("comma", [False, True])
def test_openbcis_older_text_with_time_stamps(opened, n_eeg, rate, comma):
    stamps = [f" 12:00:{n // 5 * 5 / rate:06.3f}" for n in AT]
    spelt = [[f" {v:.2f}".replace(".", "," if comma else ".") for v in x] for x in EEG]
    title = ["%OpenBCI Raw EEG Data", f"%Sample Rate = {rate}.0 Hz", "%Last Column = Timestamp"]
    recording = opened([AT % 256, *spelt[:n_eeg], *spelt[:3], stamps], title)
    assert_array_equal(stored(recording), EEG[:n_eeg])
    assert (recording.header.start_clock, recording.gaps) == (time(12), ())


def test_commas_in_both_roles_are_named(opened):
    columns = [AT % 256, *([f" {v:.2f}".replace(".", ",") for v in x] for x in EEG[:4])]
    doubted = opened(columns, rate=250)
    assert (eeg_of(doubted), "comma=decimal" in said(doubted)) == ([], True)
    assert_array_equal(stored(opened(columns, rate=250, comma="decimal")), EEG[:4])


CLOCKS = {
    "packets": ARRIVALS,
    "milliseconds": np.round(ARRIVALS * 1000),
    "from zero": ARRIVALS - UNIX,
    "whole seconds": UNIX + AT // 250,
    "noisy": UNIX + AT / 250 + RANDOM.normal(0, 0.003, N),
    "slightly": AT / 250 + np.repeat(RANDOM.uniform(0, 0.0035, N // 10), 10),
    "once a packet": np.where(AT % 10, np.nan, ARRIVALS),
    "a stall that is made up for": np.where((AT > 900) & (AT < 1000), ARRIVALS[1000], ARRIVALS),
}


@pytest.mark.parametrize("how", CLOCKS)
@pytest.mark.parametrize("rate", [None, 250])
def test_a_clock_that_wobbles_makes_no_gap(opened, how, rate):
    recording = opened([EEG[0], CLOCKS[how], EEG[1]], ["C3,timestamp,C4"], rate)
    assert (recording.labels, recording.rates_hz) == (["C3", "C4"], [250, 250])
    assert recording.header.segments == ((0, 10),)


@pytest.mark.parametrize("how", ["packets", "milliseconds", "noisy", "whole seconds"])
@pytest.mark.parametrize("rate", [None, 250])
def test_a_pause_shows_through_the_wobble(opened, how, rate):
    kept = (AT < 1000) | (AT >= 1500)
    recording = opened([CLOCKS[how][kept], EEG[0, kept]], ["time,C3"], rate)
    (gap,) = recording.gaps
    assert gap == pytest.approx((4, 2), abs=0.02)


def test_a_given_rate_wins_over_a_clock_and_says_so(opened):
    recording = opened([ARRIVALS, EEG[0]], ["time,C3"], 256)
    assert recording.rates_hz == [256]
    assert "about 250 Hz, but 256 Hz was used" in said(recording)
    assert opened([AT / 255.9, EEG[0]], ["time,C3"], 256).rates_hz == [256]


def test_a_clock_that_is_set_back_is_named(opened):
    recording = opened([ARRIVALS - 3600 * (AT >= 1200), EEG[0]], ["time,C3"])
    assert (recording.header.segments, "go back" in said(recording)) == (((0, 10),), True)


@pytest.mark.parametrize("clock", [[], [ARRIVALS]])
@pytest.mark.parametrize(("first", "n_lost"), [(700, 1), (250, 10), (1000, 100)])
def test_dropped_packets_leave_a_gap(opened, clock, first, n_lost):
    kept = (first > AT) | (first + n_lost <= AT)
    recording = opened([x[kept] for x in (AT % 256, *EEG[:2], *clock)], rate=250)
    assert_array_equal(recording.samples(1, 0, 10), np.where(kept, EEG[0], np.nan))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y/%m/%d %H:%M:%S.%f",
        "%d.%m.%Y %H:%M:%S.%f",
        '"%d/%m/%Y %H:%M:%S,%f"',
        "%m/%d/%y %I:%M:%S.%f %p",
        "%d-%b-%Y %H:%M:%S.%f",
        "%b %d %Y %H:%M:%S:%f",
        "'[%H:%M:%S.%f %d/%m/%Y]'",
        "%Y-%m-%d,%H:%M:%S.%f",
    ],
)
@pytest.mark.parametrize("place", [0, 2])
def test_stamps_in_any_spelling_run_past_midnight(opened, spelling, place):
    start = datetime(2021, 3, 4, 23, 59, 59)
    stamps = [(start + timedelta(seconds=n / 250)).strftime(spelling) for n in range(500)]
    columns, names = list(EEG[:2, :500]), ["C3", "C4"]
    columns.insert(place, stamps)
    names.insert(place, "Date,Time" if "%d," in spelling else "When")
    recording = opened(columns, [",".join(names)])
    assert (recording.start, recording.header.segments) == (start, ((0, 2),))
    assert_array_equal(stored(recording), EEG[:2, :500])


def test_a_date_that_can_be_read_in_two_ways_is_not_guessed(opened):
    columns = [[f"03/04/2021 10:20:30.{n}" for n in range(10)], EEG[0, :10]]
    unsure = opened(columns, ["Time,C3"])
    assert (unsure.start, unsure.header.start_clock) == (None, time(10, 20, 30))
    assert "dates=day-first" in said(unsure)
    assert opened(columns, ["Time,C3"], dates="month-first").start.month == 3


def test_a_date_in_the_title_is_no_sample(opened):
    assert_array_equal(stored(opened([EEG[0]], ["# x", "03/04/2021 10:20", "C3"], 250)), EEG[:1])


def test_physionets_count_of_intervals_and_its_missing_samples(opened):
    above = ["'sample interval','Fz'", "'0.00390625 sec','mV'"]
    recording = opened([AT, ["-", *EEG[0, 1:]]], above)
    assert recording.rates_hz[0] == 256
    assert_array_equal(stored(recording)[0], [np.nan, *EEG[0, 1:] * 1000])


def test_mind_monitors_events_are_marks_even_in_the_first_row(tmp_path):
    heading, *body = (REPORTED / "mind_monitor_a.csv").read_text().splitlines()
    connected = "2021-03-04 10:20:29.900" + "," * 35 + "/muse/event/connected MuseS-1"
    (tmp_path / "a.csv").write_text("\n".join([heading, connected, *body]))
    recording = read(tmp_path / "a.csv")
    assert [mark.text for mark in recording.annotations] == ["connected MuseS-1", *["blink"] * 3]
    onsets = [mark.onset for mark in recording.annotations]
    assert onsets == pytest.approx([0, 1.185, 3.899, 6.610], abs=0.05)  # by their stamps
    assert recording.duration_s == 8


def test_mind_monitors_one_row_a_second_is_no_eeg(opened):
    stamps = [f"2021-03-04 10:{n // 60:02}:{n % 60:02}.{n % 7:03}" for n in range(300)]
    recording = opened([stamps, *EEG[:4, :300]], ["TimeStamp,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10"])
    assert (eeg_of(recording), "Constant" in said(recording)) == ([], True)


@pytest.mark.parametrize("above", [[], ["state,C3,C4,Marker"]])
def test_words_are_left_out_wherever_they_begin(opened, above):
    late = np.where(AT == 2000, "[eyes shut]", "")
    recording = opened([["rest"] * N, *EEG[:2], late], above, 250)
    assert_array_equal(stored(recording), EEG[:2])
    assert "Columns of words" in said(recording)


def test_a_word_among_samples_is_still_a_fault(opened):
    with pytest.raises(InputError, match=r"Line 2,001 of rest\.csv has 'off'"):
        opened([EEG[0], [*EEG[1, :2000], "off", *EEG[1, 2001:]]], rate=250)


def test_a_last_line_cut_anywhere_costs_at_most_that_line(tmp_path):
    lines = (REPORTED / "openbci_gui_a.txt").read_text().splitlines()[:75]
    (path := tmp_path / "a.txt").write_text("\n".join(lines))
    whole = stored(read(path))
    for length in [1, 6, 50, *range(len(lines[-1]) - 28, len(lines[-1]))]:
        path.write_text("\n".join([*lines[:-1], lines[-1][:length]]))
        cut = read(path)
        n_times = 69 if "last line, 75" in said(cut) else 70
        assert_array_equal(stored(cut), whole[:, :n_times])


def test_a_number_that_may_have_lost_digits_is_named(opened):
    numbers = [f"{value:.2f}" for value in EEG[0]]
    assert "cut short" in said(opened([[*numbers, "4"]], rate=250, end=""))
    assert "cut short" not in said(opened([numbers], rate=250, end=""))


@pytest.mark.parametrize("name", HEADSETS)
def test_a_headsets_file_is_found_and_read_alike_however_it_is_saved(tmp_path, name):
    lines = (REPORTED / name).read_text().splitlines()[:400]
    (tmp_path / name).write_text("\n".join(lines))
    plain = read(tmp_path / name, rate=250)
    european = [
        re.sub(r"(?<=\d)\.(?=\d)", ",", re.sub(r"[,\t]", ";", line)) for line in lines if line
    ]
    (path := tmp_path / "a.csv.gz").write_bytes(
        gzip.compress("\r\n".join(european).encode("utf-16"))
    )
    assert looks_like_numbers(path)
    other = read(path, rate=250)
    assert other.header.channels == plain.header.channels
    assert (other.header.segments, other.start) == (plain.header.segments, plain.start)
    assert_array_equal(stored(other), stored(plain))


def test_a_packed_file_is_held_to_the_limit_as_unpacked(tmp_path, monkeypatch):
    packed = gzip.compress(b"1\n7\n" * 2**19)
    (path := tmp_path / "a.csv.gz").write_bytes(packed[:-20])
    with pytest.raises(InputError, match="cut gzip"):
        read(path, rate=100)
    path.write_bytes(packed)
    monkeypatch.setattr(text, "MAX_TEXT_BYTES", 2**20)
    with pytest.raises(InputError, match="1 MiB"):
        read(path, rate=100)


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        ("4,2.5\n" * 6000, "10,000 values"),
        ("4 2\r" * 6000, "10,000 values"),
        ("a," * 4999 + "a\n" + "7," * 4999 + "7", "the 4,096 that"),
    ],
)
def test_text_past_a_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch, content, limit):
    for module in (text, rows):
        monkeypatch.setattr(module, "MAX_TEXT_VALUES", 10_000)
    monkeypatch.delattr(text, "RowReader")
    (tmp_path / "a.csv").write_text(content)
    with pytest.raises(InputError, match=limit):
        read(tmp_path / "a.csv", rate=100)


def test_a_clock_that_tells_no_rate_asks_for_it(opened):
    with pytest.raises(Question) as asked:
        opened([AT**1.3, EEG[0]], ["time (s),C3"])
    assert asked.value.key == "rate"


PIECES = [*",;\t \n\"':-/.#", "", "nan", "inf", "1e308", "-1e308", "0", "9" * 400, "x", "99:99:99"]
PIECES += ["/muse/", "31/02/2021 ", "0000-00-00", " PM", "999:00:00", "1614853230"]


@settings(max_examples=150, deadline=None)
@given(
    name=st.sampled_from(HEADSETS),
    n_lines=st.sampled_from([1, 3, 7, 80]),
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), st.sampled_from(PIECES))),
    rate=st.sampled_from([None, 250]),
)
def test_a_spoilt_file_opens_or_gets_our_own_error(opened, name, n_lines, edits, rate):
    content = "\n".join((REPORTED / name).read_text().split("\n", n_lines)[:-1])
    for where, length, piece in edits[:3]:
        at = int(where * len(content))
        content = content[:at] + piece + content[at + length :]
    with contextlib.suppress(InputError):
        recording = opened([[content]], rate=rate, end="")
        assert recording.block_at([0], 0, 5).shape == (1, 5)


@settings(max_examples=150, deadline=None)
@given(
    clock=st.sampled_from([*NOT_EEG.values(), *CLOCKS.values()]),
    edits=st.lists(st.tuples(st.integers(0, 99), st.integers(1, 99), st.floats()), max_size=3),
    above=st.sampled_from([[], ["time,C3"], ["sample,C3"], ["packet,C3"]]),
    rate=st.sampled_from([None, 250]),
)
def test_any_times_give_every_row_a_place_or_our_own_error(opened, clock, edits, above, rate):
    times = clock[:100].astype(float)
    for first, length, value in edits:
        times[first : first + length] = value
    with contextlib.suppress(InputError):
        recording = opened([times, EEG[0, :100]], above, rate)
        assert recording.duration_s * recording.rates_hz[0] == pytest.approx(100)
        assert all(gap.duration > -1e-6 for gap in recording.gaps)
