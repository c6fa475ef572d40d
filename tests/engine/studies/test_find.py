"""`find` on simulated EEG with planted rhythms, on bad input, and on public EEG."""

import json

import numpy as np
import pytest
from making import eeg_like, write_edf
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

import fractaleeg as fe
from fractaleeg.engine.library.mark_edits import change_mark
from fractaleeg.engine.library.records import Mark
from fractaleeg.engine.studies.find.features import Block
from fractaleeg.engine.studies.find.study import Find
from fractaleeg.engine.studies.runner import run_study

LABELS = ["C3", "C4", "O1", "O2"]


def planted(seed, seconds=200, bursts=(), sfreq=256):
    """Each burst is an onset, a length, a channel and a frequency."""
    x = eeg_like(len(LABELS), seconds, seed=seed, sfreq=sfreq)
    for onset, length, channel, hz in bursts:
        t = np.arange(length * sfreq) / sfreq
        sawtooth = 2 * (hz * t % 1) - 1
        x[channel, onset * sfreq :][: len(t)] += 6 * x.std() * sawtooth
    return x


def add(library, name, samples, marks=(), labels=LABELS, **more):
    path = write_edf(library.root.parent / name, samples, marks=marks, labels=labels, **more)
    return library.add(path, "p").entry


def found(library, **settings):
    return run_study(library, Find(**settings), [], workers=1).result.to_dict()["subjects"]["p"]


def decide(library, entry, onset, length, kind):
    mark = Mark(onset, length, kind, kind == "seizure", kind=kind)
    change_mark(library.catalog, entry, None, mark)


@pytest.mark.parametrize("sfreq", [100, 256])
def test_with_nothing_marked_a_planted_rhythm_comes_first_with_its_channel(library, sfreq):
    add(library, "a.edf", planted(1, 700, [(590, 30, 2, 5)], sfreq), sfreq=sfreq)
    result = found(library)
    (best,) = result["candidates"]
    assert (best["onset"], best["duration"]) == pytest.approx((590, 30), abs=4)
    assert (best["channels"], result["trained_on"], result["held_out"]) == (["O1"], 0, None)
    assert library.catalog.all_entries()[0].marks == ()


def test_it_learns_from_each_decision_and_computes_no_feature_twice(library, monkeypatch):
    seizures, other = [(100, 20, 0, 5), (400, 20, 0, 5)], [(250, 60, 3, 11), (520, 40, 3, 11)]
    entry = add(library, "a.edf", planted(1, 700, seizures + other))

    def onsets():
        return [round(c["onset"], -1) for c in found(library)["candidates"]]

    assert onsets()[0] == 250
    monkeypatch.setattr(Block, "compute", None)
    decide(library, entry, 100, 20, "seizure")
    assert onsets()[0] == 400
    decide(library, entry, 250, 60, "rejected")
    assert onsets() == [400, 520]
    assert [c["rule"] for c in found(library)["candidates"]] == ["learned", "background"]
    decide(library, entry, 500, 200, "reviewed")
    assert onsets() == [400]


def test_held_out_scores_count_a_look_alike_as_false_and_agree_with_timescoring(library):
    for n, extra in enumerate([[], [], [(20, 15, 0, 5)]]):
        add(library, f"{n}.edf", planted(n, 400, [(250, 30, 0, 5), *extra]), [(250, 30, "sz")])
    held = found(library)["held_out"]
    assert (held["n_seizures"], held["n_found"], held["n_false"]) == (3, 3, 1)
    assert held["hours"] == pytest.approx(3 * (400 - 30 - 90) / 3600)
    assert -4 < held["latency_s"] < 15  # within the seizure's first half
    scored = []
    for n in range(3):
        own = [e for e in held["events"] if e["recording"] == f"{n}.edf"]
        events = sorted((e["onset"], e["onset"] + e["duration"]) for e in own)
        scored.append(EventScoring(Annotation([(250, 280)], 1, 400), Annotation(events, 1, 400)))
    hits, false = sum(s.tp for s in scored), sum(s.fp for s in scored)
    assert held["szcore"]["precision"] == pytest.approx(hits / (hits + false))
    assert held["szcore"]["false_per_day"] == pytest.approx(false * 86400 / 1200)


def test_a_recording_is_not_scored_by_a_detector_that_saw_it(library):
    """Each seizure is on a channel of its own, so only a leak could find it."""
    for n in range(2):
        add(library, f"{n}.edf", planted(n, 300, [(150, 30, 3 * n, 5)]), [(150, 30, "sz")])
    assert found(library)["held_out"]["n_found"] == 0


def test_each_bad_recording_gets_a_sentence_and_the_others_their_candidates(library):
    burst = [(100, 30, 0, 5)]
    add(library, "taught.edf", planted(0, 200, burst), [(100, 30, "Seizure")])
    add(library, "good.edf", planted(1, 200, burst))
    add(library, "short.edf", planted(2, 3))
    add(library, "ictal.edf", planted(3, 60, [(0, 60, 0, 5)]), [(0, 60, "Seizure")])
    add(library, "artefact.edf", planted(4, 60), [(0, 60, "Artefact")])
    add(library, "flat.edf", np.zeros((4, 256 * 60)))
    add(library, "quiet.edf", planted(5, 60))
    add(library, "depth.edf", planted(6, 200, burst), labels=["A1", "A2", "A3", "A4"])
    rows = np.column_stack([np.r_[0:7680, 12800:20480] / 256, planted(7, 60).T])
    gapped = library.root.parent / "gaps.csv"
    np.savetxt(gapped, rows, "%.8f", ",", header=",".join(["time", *LABELS]), comments="")
    library.add(gapped, "p")
    result = found(library)
    assert [(c["recording"], c["rule"]) for c in result["candidates"]] == [
        ("good.edf", "learned"),
        ("depth.edf", "background"),
    ]
    for name, words in {
        "short.edf": "15 s are needed",
        "ictal.edf": "seizure throughout",
        "artefact.edf": "artefact throughout",
        "flat.edf": "flat",
        "quiet.edf": "does not show that it is free of seizures",
        "depth.edf": "other channels",
        "gaps.csv": "gaps of 20 s",
    }.items():
        assert any(name in said and words in said for said in result["messages"]), name


def test_the_command_writes_candidates_as_szcore_events(library, run, tmp_path):
    add(library, "a.edf", planted(1, 200, [(100, 30, 2, 5)]))
    status, out, _ = run("study", "find", "--json", "--tables", tmp_path / "out")
    (best,) = json.loads(out)["subjects"]["p"]["candidates"]
    head, row = (tmp_path / "out/p_a.edf_candidates.tsv").read_text().splitlines()
    event = dict(zip(head.split("\t"), row.split("\t"), strict=True))
    assert (status, event["eventType"], event["channels"]) == (0, "sz", "O1")
    assert (float(event["onset"]), float(event["recordingDuration"])) == (best["onset"], 200)


@pytest.mark.slow
def test_sienas_seizures_are_found_with_their_recording_held_out(shared, tmp_path):
    with fe.Library(tmp_path / "library") as library:
        library.add(shared / "data/siena-long")
        held = library.study("find").to_dict()["subjects"]["PN00"]["held_out"]
    assert (held["n_found"], held["n_seizures"]) == (4, 4)
    assert held["n_false"] / held["hours"] <= 2
