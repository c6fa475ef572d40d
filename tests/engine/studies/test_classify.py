import json
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from imagining import entry, imagine, within_level
from making import eeg_like, write_edf
from scipy.stats import kruskal
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import fractaleeg as fe
from fractaleeg.engine.intake.demo import DemoSubject, add_simulated
from fractaleeg.engine.simulate.demos import labelled_segments
from fractaleeg.engine.studies.classify import machines
from fractaleeg.engine.studies.classify.study import Classify


@pytest.mark.parametrize(("sfreq", "seconds"), [(200, 10), (100, 60), (1000, 3)])
def test_planted_spikes_are_found_at_any_rate_and_length(library, run, sfreq, seconds):
    recordings = partial(labelled_segments, 2, n_each=15, sfreq=sfreq, seconds=seconds)
    add_simulated(library, DemoSubject("spikes", recordings))
    _, out, _ = run("study", "classify", "--json", "--set=repeats=5", "--set=shuffles=19")
    found = json.loads(out)
    assert (found["outcome"], found["simulated"]) == ("above chance", True)
    assert found["settings"]["window"] == min(23.6, seconds)
    assert found["n_segments"]["positive"] == 15 * max(1, seconds // 23.6)
    assert found["accuracy"]["combined"]["tuned"] > 75 > 65 > found["accuracy_shuffled"]
    assert list(found["accuracy"]) == ["stationplot", "baseline", "combined"]
    assert list(found["accuracy"]["baseline"]) == ["linear", "quadratic", "cubic", "rbf", "tuned"]


def meaningless_labels(seed, *, subjects=1, recordings=16):
    """Each recording, or each subject, has a level of its own, and labels say nothing."""
    rng = np.random.default_rng(seed)
    every = [
        [entry(75, label="ab"[(n if subjects == 1 else s) % 2]) for n in range(recordings)]
        for s in range(subjects)
    ]
    levels = {}
    for entries in every:
        shared = 3 * rng.standard_normal(40) * (subjects > 1)
        levels |= {e.id: shared + 2 * rng.standard_normal(40) for e in entries}

    def values(recording, starts, columns):
        return levels[recording.id][: len(columns)] + rng.standard_normal(
            (len(starts), len(columns))
        )

    return every, values


def no_effect(seed, **sizes):
    return imagine(Classify(repeats=2, shuffles=19, seed=seed), *meaningless_labels(seed, **sizes))


@pytest.mark.parametrize("settings", [{"window": 0.5}, {"test_share": 0.1, "most": 10}])
def test_no_setting_turns_one_recording_for_each_class_into_evidence(settings):
    study = Classify(alpha=0.5, **{"window": 2} | settings)
    assert imagine(study, *meaningless_labels(0, recordings=2)).outcome == "too little data"


@pytest.mark.slow
def test_meaningless_labels_give_chance_although_recordings_and_subjects_differ(monkeypatch):
    # The verdict does not rest on the inner search, which takes most of the time.
    monkeypatch.setattr(machines, "_tune", lambda x, *_: (1 / x.shape[1], 1))
    results = [no_effect(seed) for seed in range(40)]
    results += [no_effect(seed, subjects=10, recordings=2) for seed in range(20)]
    assert within_level(result.outcome for result in results)
    accuracy = [r.trials.percent("accuracy", "combined", "tuned").mean() for r in results]
    assert np.mean(accuracy) == pytest.approx(50, abs=6)
    assert "keep subjects whole" in results[-1].notes()[0]


@given(st.lists(st.sampled_from(["n", "p", "nn", "pp", "np", "nnp"]), min_size=8), st.integers(0))
def test_a_split_never_cuts_a_recording(recordings, seed):
    recordings = ["n", "n", "p", "p", *recordings]
    positive = np.array([letter == "p" for letter in "".join(recordings)])
    units = np.repeat(np.arange(len(recordings)), [len(each) for each in recordings])
    test = machines.split(positive, units, 0.3, np.random.default_rng(seed))
    assert not set(units[test]) & set(units[~test])
    assert set(positive[test]) == set(positive[~test]) == {False, True}


def overlapping(seed=0):
    rng = np.random.default_rng(seed)
    positive = np.arange(60) % 3 == 0
    return rng.standard_normal((60, 4)) * [1, 5, 9, 1] + np.outer(positive, [2, 3, 0, 0]), positive


def test_the_kernels_are_those_of_a_plain_scikit_learn_pipeline():
    values, positive = overlapping()
    scores, ranking = machines.score_splits(
        values, positive, np.arange(60), [[0, 1, 2, 3]], 0.3, None, [(0, 0)]
    )
    test = np.isfinite(scores[0, 0, 0])
    assert (test.sum(), positive[test].sum()) == (18, 6)
    peers = [
        SVC(kernel="linear"),
        *(SVC(kernel="poly", degree=d, gamma=1, coef0=1) for d in (2, 3)),
    ]
    for ours, peer in zip(scores[0, 0], [*peers, SVC(gamma=1 / 8)], strict=False):
        fitted = make_pipeline(StandardScaler(), peer).fit(values[~test], positive[~test])
        assert ours[test] == pytest.approx(fitted.decision_function(values[test]), abs=0.02)
    expected = kruskal(values[~test & positive], values[~test & ~positive]).statistic
    assert ranking[0] == pytest.approx(expected)


def test_nothing_of_the_test_part_reaches_scaling_ranking_or_tuning():
    values, positive = overlapping()
    score = partial(machines.score_splits, units=np.arange(60), sets=[[0, 1, 2, 3]], share=0.3)
    before, ranks = score(values, positive, top=2, seeds=[(0, 0)])
    kept, *others = np.flatnonzero(np.isfinite(before[0, 0, 0]))
    values[others] = np.outer(positive[others], [0, 0, 500, 500])
    after, ranks_after = score(values, positive, top=2, seeds=[(0, 0)])
    assert after[..., kept] == pytest.approx(before[..., kept], abs=1e-4)
    assert np.array_equal(ranks, ranks_after)


def test_the_figures_of_a_split_are_those_of_its_decisions():
    trials = no_effect(0).trials
    scores = trials.scores[:, 2, 4]
    tested = [(trials.positive[np.isfinite(s)], s[np.isfinite(s)]) for s in scores]
    assert trials.roc("combined", "tuned")[1] == pytest.approx(
        np.mean([roc_auc_score(*each) for each in tested])
    )
    assert trials.percent("sensitivity", "combined", "tuned") == pytest.approx(
        [100 * np.mean(s[truth] > 0) for truth, s in tested]
    )


def test_what_is_missing_is_named(library, tmp_path, run):
    def add(n, label):
        library.add(write_edf(tmp_path / f"{n}.edf", eeg_like(1, 5, seed=n)), "s", label=label)

    add(0, "")
    assert "s has no labelled recording and no seizure" in run("study", "classify")[2]
    for n in range(1, 5):
        add(n, "calm")
    status, out, err = run("study", "classify")
    assert (status, "There is one class only, calm. Add 4 or more" in out) == (1, True)
    assert "Left out until they get a label: 0.edf" in err
    add(5, "wild")
    assert (
        "labelled wild, and training and testing need 4: add 3 more" in run("study", "classify")[1]
    )
    assert run("study", "classify", "--set=positive=a", "--set=negative=b,A")[0] == 2


@pytest.mark.slow
def test_bonn_is_classified_as_well_as_its_prototype_did(shared, run):
    run("add", shared / "data/bonn")
    found = fe.study("classify", repeats=10, shuffles=19, workers=2).to_dict()
    assert (found["settings"]["positive"], found["settings"]["negative"]) == (["E"], [*"ABCD"])
    # An independent prototype had 97.6, 98.1 and 99.1. Ten splits leave a standard error of 0.4.
    tuned = [kernels["tuned"] for kernels in found["accuracy"].values()]
    assert tuned == pytest.approx([97.6, 98.1, 99.1], abs=1)
    assert found["accuracy_shuffled"] == pytest.approx(80, abs=1)  # the larger class's share
