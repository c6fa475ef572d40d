"""`clean` and `montage`, from a recording to its table."""

import csv

import mne
import numpy as np
import planting
import pytest
from making import ELECTRODES, eeg_like, write_edf
from planting import as_raw, scalp_like, values_of

import fractaleeg as fe
from fractaleeg.engine.compute.chunks import Chunk
from fractaleeg.engine.compute.cleaning import MaskWork
from fractaleeg.engine.features.registry import METHODS
from fractaleeg.engine.library.mark_edits import change_mark
from fractaleeg.engine.library.records import Mark

SHORT = {"preset": "recommended", "workers": 1}


def flags_of(table):
    lost = table[table.value.isna()]
    return set(zip(lost.start, lost.channel, lost.flag, strict=True))


@pytest.mark.parametrize("method", METHODS)
def test_nothing_under_a_mark_reaches_a_value_and_other_channels_keep_theirs(method):
    window = 120 if method == "envelope_dfa" else 4  # as recommended
    x, mark = eeg_like(3, 4 * window), window + 1
    tables = []
    for junk in (0, 5000):
        y = x.copy()
        y[1, mark * 256 : (mark + 1) * 256] += junk * np.sin(np.arange(256))
        raw = as_raw(y, ELECTRODES[:3], 256)
        raw.set_annotations(mne.Annotations(mark, 1, "BAD_junk", ch_names=[["F3"]]))
        tables.append(fe.features(raw, method, clean="marked", **SHORT))
    plain = fe.features(as_raw(x, ELECTRODES[:3], 256), method, clean="none", **SHORT)
    np.testing.assert_allclose(tables[1].value, tables[0].value)
    clear = (plain.start != window) | plain.channel.isin(["Fp1", "C3", "Fp1|C3"])
    np.testing.assert_allclose(tables[1].value[clear], plain.value[clear], atol=1e-9)
    hit = tables[1].query("start == @window and channel == 'F3'")
    skips = method in (
        "eigenwavelet",
        "wavelet_leaders",
        "aperiodic",
        "band_power",
        "line_length",
        "moments",
        "wavelet_energy",
    )
    assert hit.flag.iloc[0] == ("" if skips else "artefact")


def test_a_flat_channel_costs_the_others_nothing_and_each_lost_value_says_why(tmp_path, run):
    x = scalp_like(ELECTRODES, 40)
    x[1, : 4 * 256], x[2] = 0, 9 * x[2]
    marks = [(8, 2.5, "Artifact"), (12, 1, "no artifact")]
    file = write_edf(tmp_path / "a.edf", x.clip(-999, 999), marks=marks)
    none, auto = (
        fe.features(file, "line_length", window=4, clean=clean) for clean in ("none", "auto")
    )
    assert flags_of(none) == {(0, label, "flat") for label in ELECTRODES}
    expected = {(0, "F3", "flat")} | {
        (8, label, "artefact") for label in ELECTRODES if label != "C3"
    }
    assert flags_of(auto) == expected | {(start, "C3", "bad_channel") for start in range(0, 40, 4)}
    out = tmp_path / "t.csv"
    _, _, err = run(
        "features", file, "--method", "line_length", "--set", "preset=recommended", "--out", out
    )
    assert "C3 is over 5 times larger than the others in a.edf" in err
    assert [
        row["flag"] for row in csv.DictReader(out.read_text().splitlines())
    ] == auto.flag.tolist()


def test_the_user_overrules_a_bad_channel_and_takes_a_mask_back(library, tmp_path):
    x = scalp_like(ELECTRODES, 40) / 3
    x[2] *= 7
    x[3, 2570:2600] += 300
    entry = library.add(write_edf(tmp_path / "a.edf", x), "s").entry

    def table(method):
        return fe.Library(workers=1).features("s", method, preset="recommended")

    assert "C3" not in set(table("eigenwavelet").channel)
    assert {(8, "P3", "artefact"), (8, "C3", "bad_channel")} <= flags_of(table("dfa"))
    library.catalog.mark_bad(entry.id, 2, bad=False)
    change_mark(
        library.catalog, entry, None, Mark(9, 3, "Not an artefact", False, channels=("P3-O1",))
    )
    assert "C3" in set(table("eigenwavelet").channel)
    assert not {place for place in flags_of(table("dfa")) if place[0] == 8}


def test_masks_are_found_once_and_a_mark_recomputes_only_its_own_windows(
    library, tmp_path, monkeypatch
):
    file = write_edf(tmp_path / "a.edf", scalp_like(ELECTRODES, 200))
    before, entry, computed = file.read_bytes(), library.add(file, "s").entry, []
    for kind in (Chunk, MaskWork):
        monkeypatch.setattr(
            kind, "compute", lambda self, real=kind.compute: computed.append(self) or real(self)
        )
    lib = fe.Library(workers=1)
    first = lib.features("s", "eigenwavelet", preset="recommended")
    lib.features("s", "dfa", preset="recommended", window=10)
    assert [work.block for work in computed if isinstance(work, MaskWork)] == [0, 1]
    for onset, windows in ((11.5, [2, 3]), (130, [32])):
        computed.clear()
        change_mark(library.catalog, entry, None, Mark(onset, 1, "Artefact", False))
        marked = lib.features("s", "eigenwavelet", preset="recommended")
        assert [chunk.run.places.tolist() for chunk in computed] == [windows]
    assert set(marked.start[marked.value.fillna(9) != first.value.fillna(9)]) == {8, 12, 128}
    assert file.read_bytes() == before


@pytest.mark.parametrize("clean", ["none", "marked"])
@pytest.mark.parametrize("montage", ["average", "bipolar"])
def test_a_montage_gives_the_numbers_of_signals_that_mne_derived(montage, clean):
    raw = as_raw(scalp_like(ELECTRODES, 12) + 100 * np.arange(10)[:, None], ELECTRODES, 256)
    if montage == "average":
        derived = raw.copy().set_eeg_reference(verbose=False)
    else:
        ends = ELECTRODES[:4] + ELECTRODES[5:9], ELECTRODES[1:5] + ELECTRODES[6:]
        derived = mne.set_bipolar_reference(raw, *ends, verbose=False).pick(range(-8, 0))
    for method in ("eigenwavelet", "moments"):
        ours = fe.features(raw, method, montage=montage, clean=clean, **SHORT)
        theirs = fe.features(derived, method, clean="none", **SHORT)
        assert ours.channel.tolist() == theirs.channel.tolist()
        np.testing.assert_allclose(ours.value, theirs.value, atol=1e-6)


def test_an_artefact_on_one_channel_does_not_spread_through_the_average():
    x = scalp_like(ELECTRODES, 40) / 3 + 1000 * np.arange(10)[:, None]
    y = x.copy()
    y[3, 2600:2630] += 3000
    truth, spoilt, mended = (
        values_of(
            signal, ELECTRODES, 256, "moments", "sd", montage="average", window=4, clean=clean
        )[2, 4:]
        for signal, clean in ((x, "none"), (y, "none"), (y, "auto"))
    )
    assert np.all(spoilt > 3 * truth)
    assert mended == pytest.approx(truth, rel=0.05)


def test_gaps_and_a_recording_that_is_all_artefact_get_flags_and_no_fault():
    raw = as_raw(scalp_like(ELECTRODES, 30), ELECTRODES, 256)
    raw.set_annotations(mne.Annotations([0, 9.1], [30, 3.3], ["BAD", "BAD_ACQ_SKIP"]))
    table = fe.features(raw, "eigenwavelet", **SHORT)
    assert (set(table.start), set(table.flag)) == ({0, 4, 16, 20, 24}, {"artefact"})


def test_the_recommended_band_stops_at_a_filter(tmp_path):
    file = write_edf(tmp_path / "a.edf", eeg_like(2, 12), prefiltering="LP:15Hz")
    cut, given = (
        fe.features(file, "eigenwavelet", **SHORT, **band) for band in ({}, {"band": (3, 15)})
    )
    np.testing.assert_array_equal(cut.value, given.value)


@pytest.mark.slow
@pytest.mark.parametrize(
    "artefact", [planting.muscle, planting.pop, planting.blink, planting.mains]
)
def test_most_of_a_planted_error_goes_from_real_eeg(shared, artefact):
    errors = []
    for seed, file in enumerate(sorted(shared.glob("data/siena/*/*_baseline.edf"))[::3]):
        x, *about = planting.read_eeg(file)
        y, hit = planting.planted(x, *about, artefact, np.random.default_rng(seed))
        truth, *others = (
            values_of(
                signal, *about, "eigenwavelet", "h_univariate", preset="recommended", clean=clean
            )
            for signal, clean in ((x, "none"), (y, "none"), (y, "auto"))
        )
        errors.append([np.abs(other - truth)[hit] for other in others])
    before, after = np.hstack(errors)
    assert np.isfinite(after).mean() > 0.75
    # The benchmark has the figures, from three times as many recordings.
    assert np.nanmedian(after) < np.nanmedian(before) / 2


def test_lost_packets_cost_only_their_own_moments():
    x = scalp_like("abc", 60)
    x[:, 100 :: 10 * 256] = np.nan
    table = fe.features(as_raw(x, ELECTRODES[:3], 256), "eigenwavelet", **SHORT)
    assert table.query("feature == 'h_univariate'").value.notna().sum() == 15 * 3
