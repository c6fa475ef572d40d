"""Files in the layouts that public reports show, against how they were built."""

import json
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from folders import DATA

import fractaleeg as fe

REPORTED = DATA / "reported"
EXPECTED = json.loads((REPORTED / "expected.json").read_text(encoding="utf-8"))
COMMANDS = [name for name, entry in EXPECTED.items() if "args" in entry]


@pytest.fixture(autouse=True)
def in_their_folder(monkeypatch):
    monkeypatch.chdir(REPORTED)


def option(args, flag):
    return args[args.index(flag) + 1] if flag in args else None


def by_half_minute(marks):
    """Each stage's letters, so that "Stage 2 sleep" is N2 and merged neighbours do not matter."""
    spelt = {"W": "wake|^w$", "REM": r"\brem\b", **{f"N{n}": str(n) for n in (1, 2, 3)}}
    return [
        (mark["onset"] + at, next(s for s, p in spelt.items() if re.search(p, mark["text"], re.I)))
        for mark in marks
        for at in range(0, round(mark["duration"]), 30)
    ]


@pytest.mark.parametrize("name", COMMANDS)
def test_a_reported_file_is_read_as_it_was_built(name, run):
    entry = EXPECTED[name]
    rate, recording = option(entry["args"], "--rate"), option(entry["args"], "--recording")
    answers = dict([option(entry["args"], "--set").split("=")] if "--set" in entry["args"] else [])
    given = [a for a in entry["args"][2:] if a != "--json"] if entry["args"][0] == "inspect" else []
    found = json.loads(run("inspect", name, *given, "--json")[1])
    for words in entry.get("must_name", ()):
        assert re.search(words, " ".join(found["messages"]).replace(name, ""))
    if set(entry) == {"args", "must_name"}:
        assert found["status"] == "refused"
        return
    assert found["status"] != "refused", found["messages"]
    if "seizures" in entry:
        seizures = [[a["onset"], a["duration"]] for a in found["annotations"] if a["seizure"]]
        assert seizures == entry["seizures"]
    if entry.get("annotations") is not None:
        assert by_half_minute(found["annotations"]) == by_half_minute(entry["annotations"])
    if recording:
        return
    eeg = [n for n, kind in enumerate(found["kinds"]) if kind == "eeg"]
    if "eeg_labels" in entry:
        pairs = zip(entry["eeg_labels"], eeg, strict=True)
        assert all(label in (None, found["labels"][n]) for label, n in pairs)
    else:
        assert (found["labels"], found["kinds"]) == (entry["labels"], entry["kinds"])
    assert [found["rates_hz"][n] for n in eeg] == entry["rates_hz"]
    assert found["duration_s"] == pytest.approx(entry["duration_s"])
    opened = fe.read(name, rate=rate and float(rate), answers=answers)
    samples = opened.samples(eeg[0], 0, entry["duration_s"])
    assert samples.std() == pytest.approx(entry["rms_uv"], abs=0.002)


def test_no_contact_of_a_shaft_named_t_is_lost(run, tmp_path):
    entry = EXPECTED["shaft_t_a.edf"]
    assert run(*entry["args"][:-1], tmp_path / "out.csv")[0] == 0
    channels = pd.read_csv(tmp_path / "out.csv", comment="#")["channel"].dropna().unique()
    assert list(channels) == entry["table_channels"]


def test_a_narrow_terminal_does_not_stop_a_command():
    entry = EXPECTED["narrow_output_a.csv"]
    command = [sys.executable, "-m", "fractaleeg", *entry["args"]]
    done = subprocess.run(command, env=os.environ | entry["env"], capture_output=True)
    assert done.returncode == entry["exit_status"]
    assert b"crise g" in done.stdout


def test_a_data_frame_is_time_by_channels():
    frame = pd.DataFrame(np.load("time_by_channels_a.npy"))
    assert list(fe.dfa(frame).alpha.shape) == EXPECTED["time_by_channels_a.npy"]["shape"]
