import json
from contextlib import closing

import numpy as np
import pytest
from imagining import entry, imagine
from making import SFREQ, add_subject, eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.intake.demo import add_demo
from fractaleeg.engine.library.catalog import insert_marks
from fractaleeg.engine.library.records import Mark
from fractaleeg.engine.studies.compare.study import Compare

HOUR = 3600
ESTIMATES = {"univariate", "cross", "eigen", "band_power"}
CLIPS = {"window": 5, "states": "interictal,ictal", "repeats": 10}


def compare(library, *subjects, **settings):
    found = fe.study("compare", subjects, library=library.root, **settings).to_dict()
    return json.loads(json.dumps(found, allow_nan=False))["subjects"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with closing(Workspace(tmp_path_factory.mktemp("demo"))) as library:
        return list(compare(library, *add_demo(library)).values())


@pytest.mark.slow
def test_the_planted_change_shows_in_the_eigenvalues_alone(demo):
    planted = demo[0]
    assert planted["simulated"]
    assert planted["n_windows"] == {"interictal": 120, "preictal": 15}
    assert planted["outcome"] == "above chance"
    assert planted["auc_held_out"]["eigen"] > 0.9
    assert all(planted["p_sham"][key] > 0.05 for key in ESTIMATES - {"eigen"})


def test_the_subject_without_a_change_shows_no_evidence(demo):
    assert demo[1]["verdict"].startswith("No evidence")
    assert all(demo[1]["p_sham"][key] > 0.05 for key in ESTIMATES)


def test_few_blocks_give_no_sham_test_and_say_what_to_add(library, tmp_path):
    add_subject(library, tmp_path, "few", quiet=2)
    few = compare(library, **CLIPS)["few"]
    assert few["n_windows"] == {"interictal": 24, "ictal": 6}
    assert few["p_sham"] == dict.fromkeys(ESTIMATES)
    assert None not in few["auc_held_out"].values()
    assert "add 1 more" in few["verdict"]
    assert "without having been reviewed: 2 recordings" in few["messages"][0]
    assert "published minimum" in few["messages"][1]


def imagined(entries, level, **settings):
    """One subject whose features are noise about `level(recording, starts)`."""
    rng = np.random.default_rng(0)

    def values(recording, starts, columns):
        noise = rng.standard_normal((len(starts), len(columns)))
        return noise + np.reshape(level(recording, starts), (-1, 1))

    study = Compare.from_values({"method": "band_power", "repeats": 2} | settings)
    return imagine(study, [entries], values)


def in_task(recording, starts):
    return 5.0 * (recording.label == "task")


@pytest.mark.parametrize("seconds", [180, 24 * HOUR])
@pytest.mark.parametrize("settings", [{}, {"block": 10}, {"block": 1, "alpha": 0.5}])
def test_one_recording_for_each_state_is_never_evidence(seconds, settings):
    entries = [entry(seconds, label="rest"), entry(60, label="task")]
    (part,) = imagined(entries, in_task, states="rest,task", window=10, **settings).comparisons
    assert part.outcome == "too little data"
    assert part.findings()["auc"]["band_power"] > 0.9
    assert part.findings()["p_sham"] == part.findings()["auc_held_out"] == {"band_power": None}
    assert "3 separate rest recordings, and there is 1" in part.verdict


def test_minutes_of_one_recording_are_no_blocks():
    clip = entry(600, seizures=[(500, 100)])
    settings = {"states": "interictal,ictal", "window": 5, "interictal_gap": 0, "block": 10}
    (part,) = imagined([clip], lambda _, starts: starts / 50, **settings).comparisons
    assert part.outcome == "too little data"
    assert any("no recording is cut into blocks under" in note for note in part.notes)


@pytest.mark.parametrize(("n_rest", "outcome"), [(18, "too little data"), (19, "above chance")])
def test_one_recording_of_the_target_counts_once_however_many_its_episodes(n_rest, outcome):
    """It is the most extreme of 20 recordings 1 time in 20."""
    marks = [(onset, 15, "sums") for onset in (0, 20, 40)]
    entries = [entry(60, label="rest") for _ in range(n_rest)]
    entries.append(entry(60, label="task", marks=marks))
    (part,) = imagined(entries, in_task, states="rest,sums", window=5).comparisons
    assert part.outcome == outcome
    assert ("by chance alone 1 time in 19" in part.verdict) == (n_rest == 18)


@pytest.mark.parametrize("settings", [{}, {"block": 10}])
def test_a_day_in_one_file_keeps_its_test(settings):
    onsets = HOUR * np.array([5.5, 12.2, 20.7])
    day = entry(24 * HOUR, seizures=[(onset, 60) for onset in onsets])

    def preictal(recording, starts):
        return 5.0 * (np.abs(onsets[:, None] - 300 - starts) <= 300).any(axis=0)

    (part,) = imagined([day], preictal, window=120, **settings).comparisons
    assert part.outcome == "above chance"


def test_two_halves_of_the_same_recordings_score_one_half():
    rng, areas = np.random.default_rng(0), []
    halves = [(0, 30, "early"), (30, 30, "late")]
    for n_recordings in (2, 3, 4, 5) * 10:
        entries = [entry(60, marks=halves) for _ in range(n_recordings)]
        levels = {e.id: 3 * rng.normal() for e in entries}
        found = imagined(
            entries, lambda e, _, own=levels: own[e.id], states="early,late", window=2, shams=19
        )
        areas.append(found.comparisons[0].findings()["auc_held_out"]["band_power"])
    assert np.mean(areas) == pytest.approx(0.5, abs=0.03)


@pytest.mark.slow
def test_two_halves_of_sienas_baselines_score_one_half(library, shared):
    halves = [Mark(0, 30, "early", False), Mark(30, 30, "late", False)]
    for path in sorted((shared / "data/siena").glob("*/*_baseline.edf")):
        recording = library.add(path, path.parent.name).entry
        with library.catalog.database.writing() as db:
            insert_marks(db, recording.id, halves)
    found = compare(library, window=5, states="early,late", repeats=1).values()
    means = {key: np.mean([part["auc_held_out"][key] for part in found]) for key in ESTIMATES}
    assert means == pytest.approx(dict.fromkeys(ESTIMATES, 0.5), abs=0.04)


def test_the_papers_p_values_are_named_for_what_they_assume_and_head_nothing():
    entries = [entry(60, label="rest"), entry(60, label="task")]
    result = imagined(entries, in_task, states="rest,task", window=5)
    found = result.to_dict()["subjects"]["s0"]
    assert found["p_if_independent"] == found["p_rank_sum"]
    assert max(found["p_rank_sum"]["band_power"]) < 0.001
    assert found["score"]["band_power"] > 0
    assert "differ" not in result.text()
    measures = [name for name in result.tables["subjects"] if name.endswith("band_power")]
    assert measures == ["auc_band_power", "auc_held_out_band_power", "p_sham_band_power"]


def test_a_subjects_fault_costs_no_other_its_result(library, tmp_path):
    add_subject(library, tmp_path, "sound", seed=1)
    alone = compare(library, "sound", **CLIPS)["sound"]
    add_subject(library, tmp_path, "no seizure", seizures=0, seed=2)
    add_subject(library, tmp_path, "short", seconds=4, seed=3)
    add_subject(library, tmp_path, "moved", seed=4)
    (tmp_path / "4_0.edf").unlink()
    found = compare(library, **CLIPS)
    assert found["sound"] == alone
    assert "no seizure marked" in found["no seizure"]["verdict"]
    assert "shorter window" in found["short"]["verdict"]
    assert "4_0.edf is no longer at" in found["moved"]["verdict"]
    assert found["moved"].keys() == alone.keys()


def test_flagged_windows_are_left_out_and_counted(library, tmp_path):
    add_subject(library, tmp_path, "s")
    x = eeg_like(4, 60, seed=50)
    x[2, 6 * SFREQ : 8 * SFREQ] = 0
    x[0, 20 * SFREQ : 25 * SFREQ] = np.minimum(x[0, 20 * SFREQ : 25 * SFREQ], 10)
    library.add(write_edf(tmp_path / "faulty.edf", x), "s")
    found = compare(library, **CLIPS)["s"]
    assert (found["n_windows"]["interictal"], found["n_flagged"]) == (46, 2)
    assert "Left out 2 of 54 windows: 1 with a flat channel and 1 clipped." in found["messages"]


def test_labelled_recordings_compare_on_any_feature(library, tmp_path):
    for n in range(6):
        label, gain = ("task", 3) if n == 5 else ("rest", 1)
        library.add(
            write_edf(tmp_path / f"{n}.edf", gain * eeg_like(3, 60, seed=n)), "s", label=label
        )
    found = compare(library, window=5, states="rest,task", method="band_power")["s"]
    assert found["auc"] == {"band_power": pytest.approx(1, abs=0.01)}
    assert found["p_sham"] == {"band_power": 0.001}
    # Exponents do not see gain.
    assert compare(library, window=5, states="rest,task")["s"]["outcome"] == "no evidence"
