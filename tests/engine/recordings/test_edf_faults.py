"""Kinds of fault beyond the sample files."""

from datetime import datetime, time

import numpy as np
import pytest
from building import header, plain, plus, ramp, signal, stamp

from fractaleeg.engine.errors import InputError
from fractaleeg.engine.recordings.edf import annotations as edf_annotations
from fractaleeg.engine.recordings.edf import timeline as edf_timeline


def said(recording):
    return " ".join(recording.header.messages)


def marks(recording):
    return [(each.onset, each.duration, each.text) for each in recording.annotations]


@pytest.mark.parametrize(
    ("unit", "microvolts"),
    [
        *[(unit, 1) for unit in ("uV", "[uV]", "microvol", "mcV", "мкВ", "uVolt", "ÂµV")],
        ("μV".encode("shift_jis"), 1),
        ("µV".encode("cp437"), 1),
        ("nV", 1e-3),
        ("mV", 1e3),
        ("MV", 1e3),
        ("Volts", 1e6),
    ],
)
def test_every_spelling_of_a_voltage_gives_microvolts(opened, unit, microvolts):
    recording = opened(plain([signal(unit=unit)]))
    assert recording.samples(0, 0, 4) == pytest.approx(np.arange(400) * microvolts)
    assert recording.header.channels[0].step == pytest.approx(microvolts)
    assert not recording.header.messages


@pytest.mark.parametrize("unit", ["uV^2", "uV/cm", "counts", "?V"])
def test_eeg_in_an_unknown_unit_is_left_as_stored_with_a_warning(opened, unit):
    recording = opened(plain([signal(unit=unit)]))
    assert not recording.header.channels[0].in_microvolts
    assert recording.samples(0, 0, 4) == pytest.approx(np.arange(400))
    assert "unit" in said(recording)


@pytest.mark.parametrize(
    ("prefilter", "hertz"),
    [
        ("HP:0.1Hz LP:75Hz N:50Hz", 75),
        ("HP: DC; LP: 417 Hz", 417),
        ("HP:0,16; LP:37,5", 37.5),
        ("lowpass 1.5 kHz", 1500),
        ("HP:-1Hz LP:-1Hz N:-1Hz", None),
        ("HP:0.5Hz LP:0Hz", None),
        ("", None),
    ],
)
def test_the_low_pass_comes_from_the_prefilter_field(opened, prefilter, hertz):
    assert opened(plain([signal(prefilter=prefilter)])).header.channels[0].lowpass == hertz


def test_samples_beyond_the_declared_range_are_not_clipped(opened):
    recording = opened(plain([signal(physical=(-20, 20), digital=(-10, 10))]))
    assert recording.samples(0, 0, 4) == pytest.approx(2 * np.arange(400))


@pytest.mark.parametrize("fields", [{"digital": (5, 5)}, {"physical": ("nan", "inf")}])
def test_a_channel_without_a_range_is_blank_and_spares_the_others(opened, fields):
    recording = opened(plain([signal("Cz", **fields), signal("Pz")]))
    assert np.isnan(recording.samples(0, 0, 4)).all()
    assert recording.samples(1, 0, 1) == pytest.approx(np.arange(100, 200))
    assert "Cz" in said(recording)


@pytest.mark.parametrize(("digital", "doubt"), [((9, -9), "polarity"), ((0, 65535), "amplitude")])
def test_an_impossible_digital_range_is_reported(opened, digital, doubt):
    assert doubt in said(opened(plain([signal(digital=digital)])))


def test_a_signal_without_samples_is_left_out(opened):
    recording = opened(plain([signal("Cz", 0), signal("Pz")]))
    assert recording.labels == ["Pz"]
    assert "Cz" in said(recording)


def test_rates_are_exact_for_decimal_record_lengths(opened):
    assert opened(plain([signal(n_samples=7)], record_s="0.07")).rates_hz == [100]


def test_a_cut_file_says_how_much_is_missing(opened):
    assert "the last 56 s are missing" in said(opened(plain(n_records=60)))


def test_records_beyond_the_count_are_read(opened):
    recording = opened(plain(n_records=1))
    assert recording.duration_s == 4
    assert "counts 1 record" in said(recording)


def test_padding_after_the_header_is_skipped(opened):
    recording = opened(header([signal()], 4, size=1024) + b" " * 512 + ramp(400).tobytes())
    assert recording.samples(0, 0, 4) == pytest.approx(np.arange(400))


def test_24_bit_samples_under_an_edf_header_are_read_as_such(opened):
    full = (-(2**23), 2**23 - 1)
    values = [-(2**23), -1, 0, 2**23 - 1]
    data = b"".join(value.to_bytes(3, "little", signed=True) for value in values)
    recording = opened(header([signal(n_samples=4, physical=full, digital=full)], 1) + data)
    assert recording.samples(0, 0, 1).tolist() == values


@pytest.mark.parametrize(
    ("fields", "start", "clock"),
    [
        ({"date": "01.01.85"}, None, time(9, 41, 7)),
        ({"date": "01.01.85", "recording": "Startdate 01-JAN-1985 X X X"}, None, time(9, 41, 7)),
        ({"date": "01.01.00", "recording": "Startdate X X X X"}, None, time(9, 41, 7)),
        ({"date": "01.01.85", "time": "00.00.00"}, None, None),
        ({"date": "31.02.21"}, None, time(9, 41, 7)),
        ({"time": "25.61.00"}, None, None),
        ({"date": "7/3/21", "time": "0:00:00"}, datetime(2021, 3, 7), time(0)),
    ],
)
def test_a_start_is_never_invented(opened, fields, start, clock):
    found = opened(plain(**fields)).header
    assert (found.start, found.start_clock) == (start, clock)


def test_a_late_first_record_moves_the_start_and_the_marks(opened):
    recording = opened(plus([stamp(60) + b"+60.5\x14Spike\x14", stamp(61)]))
    assert recording.start == datetime(2021, 3, 17, 9, 42, 7)
    assert marks(recording) == [(0.5, 0, "Spike")]


def test_samples_after_a_gap_keep_their_time(opened):
    samples = opened(plus([stamp(0), stamp(1.02)], reserved="EDF+D")).samples(0, 0, 2.02)
    np.testing.assert_array_equal(samples, [*range(100), np.nan, np.nan, *range(100, 200)])


def test_stamps_rounded_to_milliseconds_make_no_gaps(opened):
    recording = opened(plus([stamp(f"{n / 32:.3f}") for n in range(64)], record_s=1 / 32))
    assert not recording.gaps
    assert not recording.header.messages


def test_an_unsteady_clock_makes_no_gaps_but_hides_none(opened):
    recording = opened(plus([stamp(t) for t in (0, 1.01, 1.99, 3.015, 4, 10, 11)]))
    assert recording.gaps == ((5, 5),)
    assert "stray" in said(recording)


def test_a_drifting_clock_is_reported(opened):
    recording = opened(plus([stamp(f"{n * 1.001:.3f}") for n in range(101)]))
    assert recording.span_s == 101
    assert "0.1 s" in said(recording)


@pytest.mark.parametrize(
    "notes",
    [
        [b""] * 4,
        [stamp(0)] * 4,
        [stamp(0), b"", b"", b""],
        [b"", stamp(1), b"junk", stamp(3)],
    ],
)
def test_records_without_usable_stamps_follow_on_with_a_warning(opened, notes):
    recording = opened(plus(notes))
    assert recording.header.segments == ((0, 4),)
    assert "stamp" in said(recording)


def test_a_discontinuous_file_without_stamps_is_reported(opened):
    assert "stamps" in said(opened(plain(reserved="EDF+D")))


def test_what_follows_lost_bytes_is_not_taken_for_eeg(opened):
    content = plus([stamp(n) for n in range(10)])
    at = 768 + 5 * 280 + 20
    recording = opened(content[:at] + content[at + 101 :])
    assert recording.duration_s == 5
    assert "damaged" in said(recording)


def test_an_unfinished_download_ends_where_its_zeros_begin(opened):
    recording = opened(plus([stamp(n) for n in range(6)], n_records=10) + bytes(4 * 280))
    assert recording.duration_s == 6
    assert "never written" in said(recording)


def test_a_wrong_record_size_is_refused(opened):
    signals = [signal(n_samples=100), signal("EDF Annotations", 70)]
    with pytest.raises(InputError, match="not where its header says"):
        opened(header(signals, 10) + plus([stamp(n) for n in range(10)])[768:])


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        (b"+0\x14\x14Start\x14\0", [(0, 0, "Start")]),
        (b"+0\x14\x14\0+0\x14+5\x14+6\x14\0", [(0, 0, "+5"), (0, 0, "+6")]),
        (b"+0\x14\x14+0.1\x150.5\x14A\x14+0.7\x14B\x14", [(0.1, 0.5, "A"), (0.7, 0, "B")]),
        (b"+0\x14\x14\0" + b"0,25\x155e-1\x14A\x14\0", [(0.25, 0.5, "A")]),
        (b"+0\x14\x14\0+0.5\x15\x14No end", [(0.5, 0, "No end")]),
        (b"+0\x14\x14\0".ljust(80), []),
        (b"+0\x14\0", []),
    ],
)
def test_writers_habits_in_annotations_are_understood(opened, note, expected):
    recording = opened(plus([note]))
    assert marks(recording) == expected
    assert not recording.header.messages


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (plain(n_signals=4097), "at most 4,096"),
        (plain(record_s="1e-9"), "duration"),
        (plain(record_s="-1"), "duration"),
        (plain(record_s="9999999"), "366 days"),
        (plus([stamp(0), stamp(10**11)]), "366 days"),
        (plus([stamp(10**20), stamp(10**20)]), "366 days"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_absurd_sizes_are_refused(opened, content, cause):
    with pytest.raises(InputError, match=cause):
        opened(content)


def test_too_many_annotations_are_refused(opened):
    note = stamp(0) + b"+0\x14" + b"a\x14" * (edf_annotations.MAX_ANNOTATIONS + 1)
    with pytest.raises(InputError, match="more annotations"):
        opened(plus([note], slot_bytes=2_100_000))


def test_too_many_gaps_are_refused(opened, monkeypatch):
    monkeypatch.setattr(edf_timeline, "MAX_GAPS", 2)
    with pytest.raises(InputError, match="3 gaps"):
        opened(plus([stamp(2 * n) for n in range(4)]))
