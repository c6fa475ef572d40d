"""The whole study, on simulated feature tables and on files."""

import json
from dataclasses import replace

import numpy as np
import pytest
from imagining import Imagined, drift, entry, imagine
from making import eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.engine.errors import InputError, SettingError
from fractaleeg.engine.intake.demo import DemoSubject, add_simulated
from fractaleeg.engine.simulate import demos
from fractaleeg.engine.studies.forecast.sets import SETS
from fractaleeg.engine.studies.forecast.study import Forecast

HOUR = 3600
ONSETS = HOUR * np.array([8.2, 12.1, 17.6, 23.3, 28.9, 36.4, 41.0, 47.7, 52.2, 59.5, 65.1, 70.6])


def forecast(**settings):
    return Forecast.from_values({"window": 15} | settings)


def subject(onsets, hours=72, channels="AB"):
    return [entry(hours * HOUR, at=0, seizures=[(t, 60) for t in onsets], channels=channels)]


def noise(seed, effect=lambda t, column: 0):
    rng = np.random.default_rng(seed)

    def values(recording, starts, columns):
        shifts = [effect(starts, column) + 0 * starts for column in columns]
        return 3 * rng.random((len(starts), len(columns))) + np.transpose(shifts)

    return values


def before(onsets, t):
    return np.append(onsets, np.inf)[np.searchsorted(onsets, t)] - t < 1400


def planted(t, column):
    """In channels B, D and E, and of state similarity in the third band alone."""
    band = column.feature.startswith(("log_energy", "entropy")) and column.feature[-1] != "3"
    return 2.0 * before(ONSETS, t) * (column.channel in "BDE1" and not band)


@pytest.fixture(scope="module")
def found():
    entries = subject(ONSETS, channels="ABCDEF")
    bench = Imagined(entries, noise(0, planted))
    return imagine(forecast(), [entries], None, bench=bench), bench


def test_a_planted_change_is_forecast_by_every_set(found):
    result = found[0].to_dict()
    assert result["outcome"] == "above chance"
    assert result["protocol"] == "paper's protocol"
    for name in SETS:
        own = result["subjects"]["s0"][name]
        assert own["n_seizures"] == 9
        assert own["sensitivity"] >= 0.85
        assert own["outcome"] == "above chance"
        assert 1100 < own["lead_time"] < 3000
        assert result["table"][name]["n_subjects"] == 1
    chosen = result["subjects"]["s0"]["FS4"]["chosen"][0]
    assert sorted(chosen["channels"]) == ["B", "D", "E"]
    assert result["subjects"]["s0"]["SS"]["chosen"][0]["band_hz"] == pytest.approx([64, 89.6])


def test_the_first_part_finds_the_channels_that_changed(found):
    contrast = found[0].to_dict()["subjects"]["s0"]["contrast"]["c1"]
    assert all(contrast["p"][channel] < 0.001 for channel in "BDE")
    assert contrast["best_channel"] in "BDE"
    assert contrast["p_power"]["8-14"] < 0.001


def test_the_test_span_gets_only_the_chosen_channels_and_band():
    entries = subject(ONSETS, channels="ABCDEF")
    bench = Imagined(entries, noise(0, planted))
    imagine(forecast(sets="SS,FS1"), [entries], None, bench=bench)
    late = [c for c in bench.asked if (c.run.first + c.run.size) * c.method.window > ONSETS[2]]
    assert {c.channels for c in late} == {(1,), (3,), (4,)}
    assert {(c.method.name, getattr(c.method, "band", 0)) for c in late} == {
        ("energy_entropy", 3),
        ("wavelet_leaders", (11.8, 187.5)),
    }


def test_persistence_horizon_and_fewer_sets_ask_for_nothing_new():
    entries, keys = subject(ONSETS[:6], hours=38, channels="ABCD"), []
    fixed = np.random.default_rng(0).random(99_991)

    def values(recording, starts, columns):
        offsets = [sum(map(ord, "".join(column))) * 977 for column in columns]
        return fixed[(starts[:, None].astype(int) + offsets) % len(fixed)]

    for settings in ({}, {"persistence": 600, "horizon": 60}, {"sets": "FS5"}):
        bench = Imagined(entries, values)
        imagine(forecast(**settings), [entries], None, bench=bench)
        keys.append({chunk.key for chunk in bench.asked})
    assert keys[0] == keys[1] > keys[2]


def without_effect(seed):
    """By turns: plain, drifting, with a daily rhythm that the seizures share, and clustered."""
    rng, kind, hours = np.random.default_rng(seed), seed % 4, 96
    onsets = np.sort(rng.uniform(7, hours, 16))
    if kind == 2:
        days = 24 * rng.integers(0, 4, 24)
        onsets = np.sort((days + rng.vonmises(0, 1.5, 24) * 12 / np.pi + 18).clip(7, hours - 1))
    if kind == 3:
        followers = onsets[:, None] + rng.exponential(1.5, (16, 2)).cumsum(axis=1)
        onsets = np.sort(np.r_[onsets, followers[followers < hours]])
    onsets = HOUR * onsets
    minutes = np.arange(hours * 60) * 60.0
    since = minutes - np.r_[-np.inf, onsets][np.searchsorted(onsets, minutes)]
    slow = 0.3 * drift(rng, minutes.shape, 10) + 2 * np.exp(-since / 1800)
    slow += (kind in (1, 3)) * (drift(rng, minutes.shape, 400) + minutes / minutes[-1])
    slow += (kind >= 2) * np.cos(2 * np.pi * (minutes / HOUR - 18) / 24)

    def values(recording, starts, columns):
        white = rng.random((len(starts), len(columns)), np.float32)
        return 3 * white + slow[starts.astype(int) // 60, None]

    return subject(onsets, hours, channels="A"), values


@pytest.mark.slow
def test_at_most_8_percent_of_subjects_without_an_effect_are_above_chance():
    outcomes, uncorrected, seed = [], 0, 0
    while len(outcomes) < 200:
        entries, values = without_effect(seed := seed + 1)
        try:
            (part,) = imagine(forecast(), [entries], values).parts
        except InputError:
            continue
        if part.outcome != "too little data":
            outcomes.append(part.outcome)
            uncorrected += any(trial.p_chance <= 0.05 for trial in part.trials.values())
    print(f"{outcomes.count('above chance')} of 200 claimed; uncorrected {uncorrected}")
    assert outcomes.count("above chance") <= 16 < uncorrected


def test_warnings_that_only_know_the_time_of_day_are_no_forecast():
    onsets = HOUR * (24 * np.arange(14) + 18 + np.random.default_rng(1).uniform(0, 1, 14))

    def evening(t, column):
        return 2.0 * (np.abs(t / HOUR % 24 - 18) < 2.5)

    (part,) = imagine(forecast(sets="FS1"), [subject(onsets, 336)], noise(1, evening)).parts
    assert part.best().q_chance < 0.001
    assert part.outcome == "no evidence"
    assert "daily rhythm" in part.verdict


@pytest.mark.parametrize("settings", [{}, {"interictal_length": 300, "persistence": 600}])
def test_one_cluster_under_one_warning_is_no_forecast(settings):
    """The features rise now and then, as they did before the seizures that were trained on."""
    cluster = 24 * HOUR + 150 * np.arange(6)
    rises = np.r_[ONSETS[:3], 20 * HOUR, cluster[0], 28 * HOUR]
    entries = subject(np.r_[ONSETS[:3], cluster], 30)
    study = forecast(sets="FS1", lead_gap=0, **settings)
    (part,) = imagine(study, [entries], noise(0, lambda t, column: 2.0 * before(rises, t))).parts
    assert part.best().q_chance < 0.05 < part.best().p_nearby
    assert part.outcome == "no evidence"
    assert "under the same warning count as one" in part.verdict


def test_too_few_seizures_says_how_many_are_needed():
    for n, tested in ((2, "none"), (4, "2")):
        (part,) = imagine(forecast(), [subject(ONSETS[:n], 26)], noise(0, planted)).parts
        assert part.outcome == "too little data"
        assert f"{n} lead seizures recorded, {tested} tested. A verdict needs 4" in part.verdict


def test_missing_spans_are_named_with_the_protocols_that_fit():
    onsets = HOUR * np.array([3.1, 7.3, 11.2, 15.9, 19.4, 24.0, 28.8, 32.5])
    entries, values = subject(onsets, 34), noise(0, lambda t, column: 2.0 * before(onsets, t))
    with pytest.raises(
        InputError, match=r"4 h from any seizure \(it has 0\).*short or protocol=retro"
    ):
        imagine(forecast(), [entries], values)
    short = imagine(forecast(protocol="short", sets="FS1"), [entries], values)
    assert (short.protocol, short.parts[0].n_seizures) == ("shorter protocol", 5)
    back = imagine(forecast(protocol="retrospective", sets="FS4"), [entries], values)
    assert back.parts[0].verdict.startswith(
        "Above chance, in retrospect: similarity and c1 (FS4) warned of 8 of 8"
    )
    for split in back.parts[0].output.splits:
        ((low, high),) = split.test
        assert ((split.epochs[:, 1] <= low) | (high <= split.epochs[:, 0])).all()
    assert forecast(preictal=600).protocol_title == "altered protocol"


def test_training_waits_until_late_epochs_are_known_to_be_interictal():
    onsets = HOUR * np.array([1, 4, 7, 30, 35, 40, 45])
    (part,) = imagine(forecast(sets="FS1"), [subject(onsets, 48)], noise(0)).parts
    (split,) = part.output.splits
    assert (split.interictal - 60).tolist() == [[11 * HOUR, 12 * HOUR], [13 * HOUR, 14 * HOUR]]
    assert split.test[0, 0] - 60 == 18 * HOUR


def test_a_recording_without_the_channels_is_not_watched():
    entries = [
        *subject(ONSETS[:6], 38),
        entry(6 * HOUR, at=38 * HOUR, seizures=[(3 * HOUR, 60)], channels="XY"),
    ]
    (part,) = imagine(forecast(sets="FS1"), [entries], noise(0)).parts
    assert part.n_seizures == 3
    assert any("Not tested: 1 lead seizure" in note for note in part.notes)
    assert any(entries[1].name in note for note in part.notes)


@pytest.mark.parametrize(
    "settings", [{"horizon": 1800}, {"window": 30}, {"sets": "FS7"}, {"interictal_gap": 60}]
)
def test_settings_that_cannot_work_are_refused(settings):
    with pytest.raises(SettingError):
        Forecast.from_values(settings)


SMALL = {"train_seizures": 2, "preictal": 360, "lead_gap": 600}
SMALL |= {"interictal_gap": 400, "interictal_length": 300, "persistence": 300}


def test_later_data_change_no_earlier_warning(tmp_path, library):
    """One file holds it all, so even the choice of channels could see what comes later."""
    x, onsets = eeg_like(4, 9000, sfreq=128), [1500, 2400, 3900, 5500, 7000, 8500]
    for onset in onsets:
        x[:3, (onset - 360) * 128 : onset * 128] += (
            eeg_like(3, 360, sfreq=128, seed=1).cumsum(1) / 99
        )
    x = x.clip(-900, 900)

    def warnings(name, samples, marked):
        marks = [(t, 30, "Seizure") for t in marked]
        path = write_edf(tmp_path / f"{name}.edf", samples, sfreq=128, marks=marks)
        library.add(path, name)
        own = fe.study("forecast", [name], **SMALL).to_dict()["subjects"][name]
        return {key: np.reshape(own[key]["warnings"], (-1, 2)) for key in SETS}

    whole = warnings("whole", x, onsets)
    for cut in (4000, 5400):
        other = x.copy()
        other[:, cut * 128 :] = 7 * eeg_like(4, 9000 - cut, sfreq=128, seed=9).clip(-99, 99)
        other[0, cut * 128 :] = 0
        earlier = [t for t in onsets if t < cut]
        changed = warnings(f"changed{cut}", other, [*earlier, cut + 700])
        removed = warnings(f"removed{cut}", x[:, : cut * 128], earlier)
        for name in SETS:
            seen = [
                np.minimum(w[name][w[name][:, 0] <= cut], cut) for w in (whole, changed, removed)
            ]
            assert len(seen[0])
            assert seen[0].tolist() == seen[1].tolist() == seen[2].tolist()


@pytest.mark.parametrize(
    ("sfreq", "channels", "montage"),
    [(256, ("F7", "T7", "P7", "O1"), "bipolar"), (2000, ("LH1", "LH2"), "recorded")],
)
def test_it_runs_from_scalp_and_depth_files(library, run, sfreq, channels, montage):
    def recordings():
        rng, onsets = np.random.default_rng(0), [1350, 2100, 3000, 3850, 4750, 5550]
        t = np.arange(5600)
        slow = 0.3 + 0.69 * np.any([(onset - 360 <= t) & (t < onset) for onset in onsets], axis=0)
        x = 40 * demos.slowed(slow.repeat(sfreq), len(channels), sfreq, rng)
        seizures = tuple((onset, 20) for onset in onsets)
        made = demos.SimulatedRecording("a.edf", demos.FIRST_START, x, seizures)
        yield replace(made, sfreq=sfreq, channels=channels)

    add_simulated(library, DemoSubject("s", recordings))
    settings = [f"--set={k}={v}" for k, v in (SMALL | {"montage": montage}).items()]
    status, out, _ = run("study", "forecast", "--json", "--workers", 1, *settings)
    own = json.loads(out)["subjects"]["s"]
    assert (status, own["simulated"]) == (0, True)
    for name in ("FS1", "FS4", "SS", "eigen", "band_power"):
        assert (own[name]["n_seizures"], own[name]["sensitivity"]) == (4, 1), name
        assert own[name]["time_in_warning"] < 0.8
    assert own["SS"]["chosen"][0]["band_hz"][1] <= 0.45 * sfreq
    assert ("-" in own["FS1"]["chosen"][0]["channels"][0]) == (montage == "bipolar")


def test_a_good_control_does_not_help_the_sets():
    def control_only(t, column):
        return 2.0 * before(ONSETS, t) * column.feature.startswith("power")

    plain, helped = (
        imagine(forecast(sets="FS1,FS2,band_power"), [subject(ONSETS)], values).parts[0]
        for values in (noise(3), noise(3, control_only))
    )
    assert helped.passes(helped.best(control=True))
    for key, trial in plain.trials.items():
        if trial.name != "band_power":
            assert (trial.q_chance, trial.p_shift) == (
                helped.trials[key].q_chance,
                helped.trials[key].p_shift,
            )
