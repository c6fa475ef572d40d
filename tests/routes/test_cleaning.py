import time
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from making import ELECTRODES, eeg_like, write_edf
from spoilt import BLINK_S, FLAT_S, MUSCLE_S, POP_S, add_spoilt

from fractaleeg.components.links import changed, from_view, viewer_href, viewer_hrefs
from fractaleeg.engine.features.methods.eigenwavelet import EigenWavelet
from fractaleeg.routes import cleaning

HERE = "/_/recordings/1"


@pytest.fixture
def entry(library, tmp_path):
    return add_spoilt(library, tmp_path)


def masked_at(client, t, **values):
    """The reason for each row that is masked then."""
    rows = client.get(f"{HERE}/rows", query_string=values).json["rows"]
    found = client.get(f"{HERE}/masks", query_string={"start": 0, "stop": 120, **values}).json
    here = [s for s in found["stretches"] if s["onset"] <= t < s["end"]]
    return {rows[s["row"]]["label"]: s["why"] for s in here}


def mark(client, text, onset, duration, *channels, seizure=False):
    after = {"onset": onset, "duration": duration, "text": text, "channels": channels}
    return client.post(f"{HERE}/marks", json={"after": after | {"seizure": seizure}}).json


def trend(client, **values):
    while not (reply := client.get(f"{HERE}/trend", query_string=values).json)["whole"]:
        time.sleep(0.1)
    return reply


def test_each_artefact_is_masked_on_its_channel_with_its_reason(client, entry):
    bad = {"O2": "bad channel"}
    assert masked_at(client, 5) == bad
    assert masked_at(client, np.mean(MUSCLE_S)) == bad | {"C3": "muscle"}
    assert masked_at(client, POP_S) == bad | {"P4": "pop"}
    assert masked_at(client, BLINK_S + 0.2) == bad | dict.fromkeys(
        ["Fp1", "F3", "Fp2", "F4"], "blink"
    )
    assert masked_at(client, np.mean(FLAT_S)) == bad | {"O1": "flat"}
    assert masked_at(client, np.mean(FLAT_S), clean="marked") == {"O1": "flat"}
    assert masked_at(client, np.mean(FLAT_S), clean="none") == {}


def test_masks_follow_their_electrodes_into_other_montages(client, entry):
    t = np.mean(MUSCLE_S)
    chains = {"F3-C3": "muscle", "C3-P3": "muscle", "P4-O2": "bad channel"}
    assert masked_at(client, t, montage="longitudinal") == chains
    assert masked_at(client, t, montage="average") == {"C3-AVG": "muscle", "O2-AVG": "bad channel"}


def test_marks_add_and_take_back_and_are_never_seizures(client, library, entry):
    mark(client, "Spike", 1, 1)
    mark(client, "Artefact", 4, 2, "F3", seizure=True)
    reply = mark(client, "Not an artefact", 12, 3, "C3", seizure=True)
    assert reply["masking"] == [each["id"] for each in reply["marks"][1:]]
    assert library.catalog.entry(1).seizures == []
    assert masked_at(client, 5) == {"F3": "marked", "O2": "bad channel"}
    assert masked_at(client, np.mean(MUSCLE_S)) == {"O2": "bad channel"}


@pytest.mark.parametrize(
    "query", ["start=60&stop=70", "start=0&stop=1e6", "start=nan&stop=1", "start=0&stop=9&clean=x"]
)
def test_a_senseless_request_for_masks_is_refused(client, entry, query):
    assert client.get(f"{HERE}/masks?{query}").status_code == 422


def test_a_bad_channel_is_named_and_can_be_overruled(client, entry):
    found = client.get(f"{HERE}/findings").json
    bad = {"index": 9, "label": "O2", "why": "resembles no other channel", "overruled": False}
    assert (found["bad"], found["mains_hz"], found["skipped"]) == ([bad], 50, [])
    before = client.get(f"{HERE}/quality").json
    client.post(f"{HERE}/bad", data={"index": 9, "bad": "false"})
    assert client.get(f"{HERE}/findings").json["bad"] == [bad | {"overruled": True}]
    assert masked_at(client, 5) == {}
    after = client.get(f"{HERE}/quality").json
    assert ([b["label"] for b in before["bad"]], after["bad"]) == (["O2"], [])
    assert after["kept"] - before["kept"] == pytest.approx(1 / len(ELECTRODES), abs=0.002)


def test_quality_comes_in_slices_and_counts_marks(client, library, tmp_path, monkeypatch):
    monkeypatch.setattr(cleaning, "SLICE_S", 0)
    path = write_edf(tmp_path / "depth.edf", eeg_like(2, 300), ["LA1", "LA2"])
    library.add(path, "s")
    replies = [client.get(f"{HERE}/quality").json for _ in range(3)]
    assert [reply["kept"] for reply in replies] == [None, None, 1]
    assert replies[0]["mains_hz"] is None
    assert "no names of scalp electrodes" in replies[0]["skipped"][0]
    mark(client, "Artefact", 100, 60, "LA1")
    assert client.get(f"{HERE}/quality").json["kept"] == pytest.approx(0.9)
    path.unlink()
    assert "missing" in client.get(f"{HERE}/quality").json["problem"]


def test_the_display_montage_never_touches_the_trend(client, entry):
    asked = {"feature": "h_univariate", "window": 10}
    plain = trend(client, **asked)["strip"]
    for montage in ("average", "longitudinal", "my own"):
        assert trend(client, **asked, montage=montage)["strip"] == plain
    assert trend(client, **asked, analysed="bipolar")["strip"]["rows"][0] == "Fp1-F3"
    assert "setting analysed cannot be" in trend(client, **asked, analysed="cz")["problem"]


def test_a_studys_link_brings_its_method_and_a_fitting_display():
    method = EigenWavelet.from_values({"preset": "recommended", "montage": "bipolar"})
    carried = changed(method) | method.grid
    link = viewer_href(1, 8, carried)
    assert viewer_hrefs([1], [8], carried) == [link]
    given = dict(parse_qsl(urlsplit(link).query))
    assert given["montage"] == "longitudinal"
    assert from_view(EigenWavelet, given) == method
