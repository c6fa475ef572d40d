"""From recordings without marks to a seizure in Compare."""

import re
from urllib.parse import urlsplit

import edfio
import numpy as np
import pytest
from driving import settled, shows, upload
from making import SFREQ, eeg_like, write_edf
from playwright.sync_api import expect
from serving import running_server


def searched(page):
    settled(page)
    expect(page.locator("#candidate-list")).to_have_attribute("aria-busy", "false")


def next_candidate(page):
    page.keyboard.press("f")
    expect(page.locator("#candidate-list [aria-current=true]")).to_be_visible()


@pytest.mark.slow
def test_a_seizure_is_found_accepted_kept_and_compared(page, server, library, shared, tmp_path):
    true = {}
    for path in sorted((shared / "data/siena-long/PN00").glob("*.edf")):
        edf = edfio.read_edf(path.read_bytes())
        (true[path.name],) = edf.annotations
        edf.set_annotations([])
        edf.write(tmp_path / path.name)
    page.goto("/")
    upload(page, *(tmp_path / name for name in true))
    expect(page.locator(".recordings").get_by_text("none marked")).to_have_count(4)
    page.locator(".recordings").get_by_role("link", name="PN00-1_F8.edf").click()
    shows(page, 0)
    (entry,) = library.catalog.entries_named("PN00-1_F8.edf")

    page.get_by_role("button", name="Find", exact=True).click()
    searched(page)  # until then, F goes to the best candidate so far
    next_candidate(page)
    expect(page.locator("#candidate-list .mark").first).to_contain_text("on F8")
    assert library.catalog.entry(entry.id).marks == ()
    page.keyboard.press("y")
    expect(page.locator("#candidate-status")).to_contain_text("Learned from 1 marked seizure")
    next_candidate(page)
    page.keyboard.press("r")
    searched(page)
    decided = library.catalog.entry(entry.id).marks
    accepted, rejected = sorted(decided, key=lambda mark: not mark.seizure)
    assert (accepted.type, rejected.type) == ("seizure", "rejected")
    onset, duration, _ = true[entry.name]
    assert accepted.onset < onset + duration
    assert onset < accepted.end

    server.process.terminate()
    server.process.wait(30)
    with running_server(library.root, port=urlsplit(server.url).port):
        page.reload()
        listed = page.locator("#mark-list .mark span")
        expect(listed).to_have_text([mark.text for mark in decided])
        page.get_by_role("link", name="Compare", exact=True).click()
        expect(page.locator(".lead")).to_contain_text("in seizures")
        expect(page.locator(".graph-boxes")).to_contain_text(f"{entry.name} at 0:")
        page.goto("about:blank")


@pytest.mark.slow
def test_a_link_opens_a_candidate_and_a_decision_is_undone(page, library, tmp_path):
    x = eeg_like(4, 300) / 4
    for onset, channel, size in [(60, 1, 8), (200, 2, 4)]:
        rhythm = np.sin(2 * np.pi * 7 * np.arange(20 * SFREQ) / SFREQ)
        x[channel, onset * SFREQ : (onset + 20) * SFREQ] *= size * (1 + rhythm)
    library.add(write_edf(tmp_path / "a.edf", x, ["C3", "P3", "C4", "P4"]), "s")
    page.goto("/find?subject=s")
    page.locator("table").get_by_role("link").nth(1).click()
    expect(page.locator("#candidate-list [aria-current=true]")).to_contain_text("on C4")
    expect(page.locator("#traces")).to_have_attribute("data-start", re.compile(r"^19\d$"))
    page.get_by_role("button", name="Reject", exact=True).click()
    expect(page.locator("#candidate-list .mark")).to_have_count(1)
    page.keyboard.press("Control+z")
    expect(page.locator("#candidate-list .mark")).to_have_count(2)
    assert library.catalog.entry(1).marks == ()

    page.get_by_role("button", name="Export").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Candidates as TSV").click()
    rows = [line.split("\t") for line in download.value.path().read_text().splitlines()[1:]]
    assert [float(row[0]) for row in rows] == pytest.approx([60, 200], abs=3)
    assert [(row[2], row[4]) for row in rows] == [("sz", "P3"), ("sz", "C4")]
