import json
from contextlib import closing

import numpy as np
import pytest
from making import SFREQ, add_subject, eeg_like, write_edf

import fractaleeg as fe
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.intake.demo import add_demo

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
    assert "paper's minimum" in few["messages"][1]


def test_a_long_recording_is_cut_into_blocks(library, tmp_path):
    path = write_edf(tmp_path / "a.edf", eeg_like(3, 150), marks=[(120, 30, "seizure")])
    library.add(path, "long")
    assert compare(library, interictal_gap=0, **CLIPS)["long"]["auc_held_out"]["eigen"] is None
    assert compare(library, interictal_gap=0, block=30, **CLIPS)["long"]["p_sham"]["eigen"] > 0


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
