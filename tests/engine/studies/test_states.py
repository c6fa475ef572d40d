import json
from functools import partial

import numpy as np
import pytest
from imagining import drift, entry, imagine, within_level
from making import eeg_like, write_edf
from scipy.stats import kruskal, ttest_rel

import fractaleeg as fe
from fractaleeg.engine.annotations.stages import in_order, stage_of, stages_among
from fractaleeg.engine.intake.demo import DemoSubject, add_simulated
from fractaleeg.engine.simulate.demos import night
from fractaleeg.engine.stats.means import repeated_measures
from fractaleeg.engine.studies.states.chance import shift_test
from fractaleeg.engine.studies.states.study import States


@pytest.fixture
def without_t_sne(monkeypatch):
    monkeypatch.setattr(States, "_embedding", lambda *_: None)


@pytest.mark.parametrize(
    "texts",
    [
        ["W", "R", "N1", "N2", "N3"],
        ["Wake", "REM", "S1", "S2", "S3", "S4"],
        [f"Sleep stage {s}" for s in "WR1234"],
        ["SLEEP-S0", "SLEEP-REM", "SLEEP-S1", "SLEEP-S2", "SLEEP-S3", "SLEEP-S4"],
        ["Wake|0", "REM sleep|5", "Stage 1 sleep|1", "Stage 2 sleep|2", "Stage 3 sleep|3"],
        ["awake", "rem", "NREM 1", "NREM2", "SWS"],
        ["Stage - W", "Stage - R", "Stage I", "Stage II", "Stage III", "Stage IV"],
    ],
)
def test_the_usual_conventions_are_recognised_and_ordered(texts):
    expected = ["W", "REM", "N1", "N2", "N3", "N4"][: len(texts)]
    found = stages_among([*reversed(texts), "Sleep stage ?", "Movement time", "Arousal"])
    assert [found[text] for text in texts] == in_order(found.values()) == expected
    assert len(found) == len(texts)


def test_event_codes_are_no_hypnogram():
    assert stages_among(["1", "2", "S  1", "S  2", "rest"]) == {}
    assert stage_of("rest") is None


@pytest.mark.slow
def test_the_demos_stages_are_found(library, run):
    for n in range(3):
        add_simulated(library, DemoSubject(f"s{n}", partial(night, n, cycles=2)))
    found = json.loads(run("study", "states", "--json", "--set=epoch=4096")[1])
    assert found["outcome"] == "above chance"
    for subject in found["subjects"].values():
        assert (subject["outcome"], subject["simulated"]) == ("above chance", True)
        assert list(subject["stages"].values()) == ["W", "REM", "N1", "N2", "N3"]
        widths = [medians["width"] for medians in subject["medians"].values()]
        assert widths[0] < widths[2] < widths[4]
    two = fe.study("states", "s0", states=("n3", "Sleep stage W"), epoch=4096).to_dict()
    assert list(two["subjects"]["s0"]["medians"]) == ["Sleep stage W", "Sleep stage N3"]


def drifting_night(rng):
    """A hypnogram, or recordings with a label each. The features drift, and ignore both."""
    if rng.random() < 0.3:
        return [entry(60, label="ab"[n % 2]) for n in range(12)]
    lengths = 30 * rng.integers(1, 8, 16)
    stages = rng.permutation(["W", "N1", "N2", "N3"] * 4)
    marks = zip(np.cumsum(lengths) - lengths, lengths, stages.tolist(), strict=True)
    return [entry(int(lengths.sum()), marks=list(marks))]


def drifting(rng):
    def values(recording, starts, columns):
        shape = len(starts), len(columns)
        return drift(rng, shape, 1) + 2 * drift(rng, shape, 60)

    return values


@pytest.mark.slow
def test_drift_passes_for_an_effect_no_more_often_than_the_level_allows(without_t_sne):
    rng = np.random.default_rng(0)
    study = States(shifts=79)
    results = [imagine(study, [drifting_night(rng)], drifting(rng)) for _ in range(200)]
    assert within_level(result.parts[0].outcome for result in results)
    # A test that took the epochs as independent would be fooled nearly always.
    parts = [result.parts[0] for result in results]
    naive = [kruskal(*(p.values[p.states == n, 0, 0] for n in set(p.states))).pvalue for p in parts]
    assert np.mean(np.less(naive, 0.05)) > 0.5


@pytest.mark.slow
def test_the_anova_across_subjects_holds_its_level(without_t_sne):
    rng = np.random.default_rng(1)

    def cohort():
        subjects = [[entry(40, label=label) for label in "abc"] for _ in range(4)]
        return imagine(States(shifts=39), subjects, drifting(rng))

    assert within_level(cohort().outcome for _ in range(100))


def test_the_share_explained_is_kruskal_and_wallis_h_over_n_less_one():
    rng = np.random.default_rng(0)
    states = np.repeat([0, 1, 2, 0, 1, 2], 10)
    values = rng.standard_normal((60, 1, 1)) + states[:, None, None]
    found = shift_test(values, states, np.zeros(60, int), shifts=39, rng=rng)
    h = kruskal(*(values[states == n].ravel() for n in range(3))).statistic
    assert found.explained == pytest.approx([h / 59])


def test_repeated_measures_agree_with_the_paired_t_test_and_with_statsmodels():
    means = np.array([[3, 5, 6.5], [2, 6, 5], [4, 4.5, 8], [1, 3, 3.5], [5, 5, 9]])
    paired, two = ttest_rel(*means.T[:2]), repeated_measures(means[:, :2])
    assert (two.f, two.p) == pytest.approx((paired.statistic**2, paired.pvalue))
    assert repeated_measures(means).f == pytest.approx(12.041667)  # statsmodels' AnovaRM
    assert 1 <= repeated_measures(means).df[0] <= 2


def test_what_is_missing_is_named(library, tmp_path, run):
    library.add(write_edf(tmp_path / "a.edf", eeg_like(1, 60)), "bare")
    library.add(write_edf(tmp_path / "b.edf", eeg_like(1, 60, seed=1)), "one", label="rest")
    marks = [(0, 50, "rest"), (50, 5, "task")]
    library.add(write_edf(tmp_path / "c.edf", eeg_like(1, 60, seed=2), marks=marks), "short")
    status, _, err = run("study", "states")
    assert status == 1
    assert "bare has no labelled time. Add a hypnogram" in err
    assert "one has one state only, rest" in err
    assert "under 3 usable epochs of 1,024 samples: task. Add recordings that hold" in err


@pytest.mark.slow
def test_real_sleep_has_the_width_that_the_authors_code_gives(shared, run):
    run("add", shared / "data/sleep")
    result = fe.study("states")
    medians = result.to_dict()["subjects"]["sleep"]["medians"]
    assert medians["Sleep stage N3"]["width"] == pytest.approx(0.41, abs=0.01)
    assert max(medians, key=lambda s: medians[s]["delta_power"]) == "Sleep stage N3"
    assert result.embedding.places[0].shape == (len(result.parts[0].states), 2)


def test_rest_against_arithmetic_is_tested_across_subjects_only(shared, run, without_t_sne):
    for path in (shared / "data/eegmat").glob("*/*.edf"):
        run("add", path, "--label", "rest" if path.stem.endswith("1") else "arithmetic")
    found = fe.study("states").to_dict()
    assert [s["outcome"] for s in found["subjects"].values()] == ["too little data"] * 3
    assert set(found["subjects"]["Subject00"]["medians"]) == {"rest", "arithmetic"}
    assert found["anova"]["width"]["df"] == pytest.approx([1, 2])


def clips_that_end_in_the_event(rng):
    return [entry(120, marks=[(0, 80, "before"), (80, 40, "event")]) for _ in range(8)]


@pytest.mark.slow
def test_drifting_clips_that_each_end_in_the_event_claim_nothing(without_t_sne):
    rng = np.random.default_rng(2)

    def walking(recording, starts, columns):
        return rng.standard_normal((len(starts), len(columns))).cumsum(axis=0)

    study = States(shifts=199)
    results = [imagine(study, [clips_that_end_in_the_event(rng)], walking) for _ in range(150)]
    assert within_level(result.parts[0].outcome for result in results)


def test_a_change_at_the_end_of_every_clip_is_found_in_any_feature(without_t_sne):
    rng = np.random.default_rng(3)

    def values(recording, starts, columns):
        changes = [column.feature == "higuchi_dimension" for column in columns]
        return rng.standard_normal((len(starts), len(columns))) + 3 * np.outer(
            starts >= 80, changes
        )

    study = States.from_values({"features": "c2,higuchi_dimension,h_eigen", "window": 4})
    found = imagine(study, [clips_that_end_in_the_event(rng)], values).to_dict()
    assert found["outcome"] == "above chance"
    assert (
        "is lowest in before" in found["verdict"] and "corrected for 3 features" in found["verdict"]
    )
    subject = found["subjects"]["s0"]
    assert list(subject["explained"]) == ["c2", "higuchi_dimension", "h_eigen", "delta_power"]
    assert [p < 0.05 for p in subject["p_corrected"].values()] == [False, True, False]


@pytest.mark.slow
def test_as_recommended_real_sleep_stages_are_found_in_30_s_windows(shared, run, without_t_sne):
    run("add", shared / "data/sleep")
    found = fe.study("states", preset="recommended").to_dict()
    assert (found["outcome"], found["settings"]["window"]) == ("above chance", 30)
    assert found["subjects"]["sleep"]["explained"]["h_univariate"] == pytest.approx(0.68, abs=0.03)
    assert fe.study("states", preset="recommended", window=4).settings["window"] == 4
