"""`inspect` on every sample file, against how it was built or what other readers make of it."""

import json
from pathlib import Path

import pytest
from folders import DATA

MADE = DATA / "formats"


def entries(folder):
    return json.loads((folder / "expected.json").read_text(encoding="utf-8"))["files"]


def assert_as_expected(run, path, entry):
    others = [path.parent / Path(name).name for name in entry["companions"] or []]
    recordings = [f"--recording={other}" for other in others if other.exists()]
    status, out, _ = run("inspect", path, *recordings * (entry["kind"] == "annotations"), "--json")
    found = json.loads(out, parse_constant=pytest.fail)
    assert (found["status"], status) == (entry["status"], int(entry["status"] == "refused")), found
    said = " ".join(found["messages"]).lower()
    assert all(any(word in said for word in item["any_of"]) for item in entry["naming"]), said
    if entry["status"] == "refused":
        assert path.name in found["messages"][0]
        assert found["labels"] is found["annotations"] is None
        return
    for key in ("format", "kind", "labels", "units", "unusable_channels", "start", "start_clock"):
        assert entry[key] is None or found[key] == entry[key], key
    for key in ("rates_hz", "duration_s", "span_s"):
        assert entry[key] is None or found[key] == pytest.approx(entry[key]), key
    if entry["gaps"] is not None:
        assert found["gaps"] == [pytest.approx(gap) for gap in entry["gaps"]]
    if entry["annotations"] is not None:
        for got, wanted in zip(found["annotations"], entry["annotations"], strict=True):
            checked = {key: value for key, value in wanted.items() if value is not None}
            assert {key: got[key] for key in checked} == pytest.approx(checked, abs=1e-6)


@pytest.mark.parametrize("name", entries(MADE))
def test_a_made_file_is_reported_as_it_was_built(run, name):
    assert_as_expected(run, MADE / name, entries(MADE)[name])


def test_other_projects_files_are_reported_as_other_readers_agree(run, shared):
    folder = shared / "formats/public"
    for name, entry in entries(folder).items():
        assert_as_expected(run, folder / name, entry)


def test_inspect_shows_channels_and_marks_but_no_identity(run):
    status, out, err = run("inspect", MADE / "gaps.edf")
    assert status == 0
    assert "Gap: 50.5 s at 0:00:09.5" in out
    assert "EEG C3" in out
    assert "gap" in err
    patient = (MADE / "gaps.edf").read_bytes()[8:88].decode().split()
    assert not any(word in out + err for word in patient if len(word) > 3)
