"""What `contrast` chooses and counts, on simulated feature tables."""

from dataclasses import replace

import cohorts
import numpy as np
import pytest
from cohorts import CHANNELS, DESIGNS, contrast_of
from imagining import Imagined, entry, imagine
from scipy.stats import binom

from fractaleeg.engine.errors import SettingError
from fractaleeg.engine.studies.contrast.study import Contrast


def in_task(recording, starts):
    marked = [(m.onset <= starts) & (starts < m.end) for m in recording.marks if m.text == "task"]
    return np.any([np.full(len(starts), recording.label == "task"), *marked], axis=0)


@pytest.mark.parametrize(
    ("design", "unit", "n"),
    [
        ("subjects", "subjects", 10),
        ("groups", "subjects", 15),
        ("episodes", "episodes", 8),
        ("recordings", "recordings", 14),
    ],
)
def test_with_no_setting_a_planted_change_is_found_with_its_size_and_place(design, unit, n):
    cohort = DESIGNS[design]()
    patients = {
        e.id
        for own, g in zip(cohort[0], cohort[1] or (), strict=False)
        for e in own
        if g == "patient"
    }

    def effect(recording, starts, column):
        changed = in_task(recording, starts) | (recording.id in patients)
        return -20.0 * changed * (column.feature == "c2" and column.channel.startswith("O"))

    found = contrast_of(cohort, 1, effect).to_dict()
    assert (found["outcome"], found["unit"], found["n"]) == ("differs", unit, n)
    c2 = found["features"]["c2"]
    # Three standard errors of the least exact design.
    assert c2["difference"] == pytest.approx(-10, abs=2.5)
    by_channel = [c2["channels"][name]["difference"] for name in CHANNELS]
    assert by_channel == pytest.approx([0, 0, -20, -20], abs=3)
    assert all(c2["channels"][name]["p_corrected"] < 0.05 for name in ("O1", "O2"))
    assert found["verdict"].startswith("Simulated data: c2 was lower")
    assert found["detection"]["scale_free"]["auc"] > found["detection"]["band_power"]["auc"] + 0.1
    assert found["features"]["h_eigen"]["channels"] == {}
    assert (found["settings"]["window"], found["settings"]["band"]) == (4, [3, 30])


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_drift_and_offsets_do_not_pass_for_a_difference(design):
    outcomes = [contrast_of(DESIGNS[design](), seed).outcome for seed in range(40)]
    assert "too little data" not in outcomes
    assert outcomes.count("differs") <= binom.ppf(0.99, len(outcomes), 0.05)


def huge(recording, starts, column):
    return 50.0 * (in_task(recording, starts) | bool(recording.seizures))


def clips(n, **more):
    return [entry(40, seizures=[(0, 40)], **more) for _ in range(n)]


@pytest.mark.parametrize(
    ("cohort", "words"),
    [
        (cohorts.subjects(5), "in 5 of 5 subjects"),
        (cohorts.subjects(5), "needs 1 more subject."),
        (cohorts.recordings((1, 6)), "needs 3 more recordings in “rest”"),
        (cohorts.groups((9, 1)), "needs 3 more subjects in “patient”"),
        (([[entry(3000), *clips(7)]], None), "7 of 7 pairs"),
        (([[entry(3000), *clips(7)]], None), "count as 1 pair: a test needs 5 more pairs"),
        # One drift would serve all pairs of a block of rest and a block of the task.
        (
            (
                [[entry(720, marks=[(60 * k, 40, ["rest", "task"][k > 5]) for k in range(12)])]],
                None,
            ),
            "count as 1 pair",
        ),
        # All of the seizures share one recording's offset.
        (
            (
                [
                    [
                        *(entry(60) for _ in range(8)),
                        entry(800, seizures=[(100 * k, 40) for k in range(8)]),
                    ]
                ],
                None,
            ),
            "count as 1 pair",
        ),
    ],
)
def test_too_few_separate_units_give_figures_and_no_claim(cohort, words):
    states = {"states": ("interictal", "ictal")} if cohort[0][0][-1].seizures else {}
    found = contrast_of(cohort, 0, huge, **states).to_dict()
    assert found["outcome"] == "too little data"
    assert words in found["verdict"]
    for feature in found["features"].values():
        assert feature["difference"] is not None
        assert (feature["p"], feature["p_corrected"]) == (None, None)
    assert all(score["p"] is None for score in found["detection"].values())


def test_a_value_is_the_mean_over_episodes_of_medians_over_at_most_150_windows():
    long, short = entry(4 * 1001, label="rest"), entry(12, label="rest")
    entries = [long, short, entry(12, label="task")]
    bench = Imagined(
        entries, lambda e, starts, columns: np.outer(starts / 1000, np.ones(len(columns)))
    )
    result = imagine(Contrast(), [entries], None, bench=bench)
    assert result.to_dict()["subjects"]["s0"]["values"]["rest"]["c1"] == pytest.approx(
        (2 + 0.004) / 2
    )
    asked = [c.run.places for c in bench.asked if c.recording_id == long.id]
    assert {(len(p), p[0], p[-1], *np.unique(np.diff(p))) for p in asked} == {(150, 0, 1000, 6, 7)}


def test_a_seizure_pairs_with_the_baseline_of_its_own_name():
    names = [f"p-{n}_{kind}.edf" for n in (1, 2, 10) for kind in ("baseline", "ictal")]
    made = [entry(40, seizures=[(0, 40)] * ("ictal" in name)) for name in names]
    entries = [replace(e, name=name) for e, name in zip(made, names, strict=True)]
    (part,) = contrast_of(([entries[1:] + entries[:1]], None), 0).parts
    pairs = {(pair.reference.entry.name, pair.targets[0].entry.name) for pair in part.pairs}
    assert pairs == set(zip(names[::2], names[1::2], strict=True))


def test_clips_are_compared_with_the_time_before_onset_and_told_of_the_order():
    found = contrast_of(([[entry(100, seizures=[(60, 40)])] for _ in range(6)], None), 0).to_dict()
    assert found["settings"]["states"] == ["before onset", "ictal"]
    assert any("always comes before" in message for message in found["messages"])


def test_sleep_stages_get_30_s_windows_under_any_spelling():
    # Each of the six N3 stretches pairs with the W that follows it.
    marks = [(120 * k, 120, f"Sleep stage {'W23'[k % 3]}") for k in range(19)]
    found = contrast_of(([[entry(2280, marks=marks)]], None), 0, states=("W", "N3")).to_dict()
    assert (found["settings"]["window"], found["unit"], found["n"]) == (30, "episodes", 6)


def pair(**more):
    return [entry(60, label=label, **{"channels": CHANNELS} | more) for label in ("rest", "task")]


@pytest.mark.parametrize(
    ("odd", "n", "words"),
    [
        (pair()[:1], 6, "Left out s6 (simulated) and s7 (simulated): no task time"),
        (
            pair(channels=("F3-C3", "F4-C4")),
            6,
            "s6 (simulated) and s7 (simulated): few or none of the channels",
        ),
        (pair(channels=CHANNELS[:3]), 8, "O2 is missing from s6 (simulated) and s7"),
        (pair(sfreq=500), 8, "differ in sampling rate (256 and 500 Hz)"),
        (pair(sfreq=16), 6, "no usable signal above 9 Hz"),
    ],
)
def test_odd_subjects_are_named_once_and_the_others_get_their_answer(odd, n, words):
    again = [replace(e, id=-e.id) for e in odd]
    found = contrast_of(([*(pair() for _ in range(6)), odd, again], None), 0, huge).to_dict()
    assert (found["outcome"], found["n"]) == ("differs", n)
    assert sum(words in message for message in found["messages"]) == 1


def test_subjects_with_no_channel_in_common_are_averaged_over_their_own():
    subjects = [pair(channels=(f"L{shaft}1", f"L{shaft}2")) for shaft in "ABDEGH"]
    found = contrast_of((subjects, None), 0, huge).to_dict()
    assert (found["outcome"], found["features"]["c1"]["channels"]) == ("differs", {})
    assert sum("no montage in common" in message for message in found["messages"]) == 1


def test_of_three_groups_two_are_compared_and_the_third_is_named():
    names = ["sham"] * 4 + ["a, treated"] * 5 + ["b"] * 6
    cohort = [[entry(60)] for _ in names], names
    found = contrast_of(cohort, 0).to_dict()
    assert (found["settings"]["groups"], found["n"]) == (["sham", "b"], 10)
    assert sum("in the group a, treated" in message for message in found["messages"]) == 1
    assert any("may differ in how they were recorded" in message for message in found["messages"])
    assert contrast_of(cohort, 0, groups='"A, treated",b').to_dict()["n"] == 11


def test_groups_at_different_rates_are_brought_to_one():
    names = ["a"] * 4 + ["b"] * 4
    cohort = [[entry(60, sfreq=256 if name == "a" else 500)] for name in names], names
    assert contrast_of(cohort, 0).design.panel.rate == 256


@pytest.mark.parametrize(
    ("n_channels", "words"),
    [(30, "in windows of 16 s"), (300, "eigenvalue H is left out")],
)
def test_many_channels_give_the_eigenvalues_a_longer_window_or_leave_them_out(n_channels, words):
    channels = tuple(f"G{n}" for n in range(1, n_channels + 1))
    found = contrast_of(([pair(channels=channels)], None), 0).to_dict()
    assert any(words in message for message in found["messages"])
    assert ("h_eigen" in found["features"]) == (n_channels == 30)
    assert len(found["features"]["h_univariate"]["channels"]) == n_channels


@pytest.mark.parametrize(
    ("cohort", "settings", "words"),
    [
        (([[entry(60)]], None), {}, "give the recordings two labels"),
        (
            cohorts.subjects(2),
            {"states": ("rest", "tsak")},
            "the state 'tsak'. Choose from rest or task",
        ),
        (
            cohorts.groups(),
            {"groups": ("control", "x")},
            "These subjects are in control and patient",
        ),
        (cohorts.subjects(2), {"preset": "paper"}, "holds a window of 120 s"),
    ],
)
def test_with_nothing_to_compare_the_way_out_is_said(cohort, settings, words):
    result = contrast_of(cohort, 0, **settings)
    assert (result.empty, result.outcome) == (True, "too little data")
    assert words in " ".join([result.verdict, *result.notes()])


def test_states_and_groups_exclude_each_other():
    with pytest.raises(SettingError, match="not both"):
        Contrast(states="a,b", groups="c,d")


def test_states_shorter_than_the_usual_window_need_only_a_shorter_one():
    marks = [(4 * k, 2, ["rest", "task"][k % 2]) for k in range(16)]
    cohort = [[entry(64, marks=marks)]], None
    assert "shorten the window" in contrast_of(cohort, 0, states="rest,task").notes()[0]
    assert contrast_of(cohort, 0, states="rest,task", window=2).to_dict()["n"] == 8
