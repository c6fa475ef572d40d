"""Upload an EDF, browse it, see its scaling, compare subjects side by side."""

import numpy as np
import pytest
from driving import click_on, figure, query, shows, upload
from playwright.sync_api import expect

import fractaleeg as fe


def test_a_real_edf_is_uploaded_paged_and_shows_19_eigenvalues(page, shared):
    path = shared / "data/chbmit/chb01_16_onset.edf"
    page.goto("/")
    upload(page, path)
    page.locator(".recordings").get_by_role("link", name="chb01_16_onset.edf").click()
    shows(page, 0)
    pictures = set()
    for start in (10, 20, 30, 40, 50, 51):
        page.keyboard.press("PageDown")
        shows(page, start)
        pictures.add(page.locator("#traces").evaluate("canvas => canvas.toDataURL()"))
    assert len(pictures) == 6
    expect(page.locator("#trend-status")).to_contain_text("22 channels")
    page.get_by_label("Settings of the trend").select_option("paper")
    expect(page.locator("#trend-status")).to_contain_text("19 channels")

    page.get_by_role("link", name="Scaling", exact=True).click()
    expect(page.locator("main")).to_contain_text("so it is analysed whole")
    expect(page.locator("main")).to_contain_text("T7-P7, P3-O1 and FP2-F4 are left out")
    lines = [t for t in figure(page, "eigenvalues") if not t["name"].startswith("fits")]
    assert len(lines) == 19
    fits = 2  # with and without cleaning
    expect(page.locator(".graph-eigenvalues .scatterlayer .trace")).to_have_count(19 + fits)
    expect(page.locator(".graph-h-eigen .errorbar")).to_have_count(19)
    recording = fe.read(path)
    x = [recording.samples(channel, 0, 61) for channel in range(22) if channel not in (2, 7, 8)]
    drawn = np.array([line["y"][:4] for line in lines]).T
    assert drawn == pytest.approx(fe.eigenwavelet(x).log2_eigenvalues)


@pytest.mark.slow
def test_the_8_siena_patients_stand_side_by_side(page, shared):
    patients = sorted(folder.name for folder in (shared / "data/siena").iterdir())
    page.goto("/")
    upload(page, *(shared / "data/siena").glob("*/*.edf"))
    expect(page.locator(".subjects h2")).to_have_text("8 subjects")
    page.goto("/compare?window=5&states=interictal,ictal")
    expect(page.locator(".summary tbody td:first-child")).to_have_text(patients)
    expect(page.locator(".verdict .badge")).to_have_text(["too little data"] * 8)
    expect(page.locator(".graph-boxes .boxlayer .trace")).to_have_count(8 * 2 * 4)
    expect(page.locator(".graph-components .boxlayer path.box")).to_have_count(8 * 2 * 17)
    for name in ("p-values", "roc"):
        curves = [trace for trace in figure(page, name) if trace.get("name") == "Eigenvalue H"]
        assert len({trace["xaxis"] for trace in curves}) == 8
    study = fe.study("compare", window=5, states="interictal,ictal").to_dict()["subjects"]
    expect(page.locator(".summary tbody td:nth-child(6)")).to_have_text(
        [f"{study[name]['auc']['eigen']:.2f}" for name in patients]
    )


@pytest.mark.slow
def test_the_demo_finds_the_planted_change_and_leads_back_to_the_eeg(page):
    page.goto("/compare?preset=paper")
    page.get_by_role("button", name="Add the demo subjects").click()
    verdicts = page.locator(".verdict")
    expect(verdicts.locator(".badge")).to_have_text(
        ["above chance", "simulated", "no evidence", "simulated"]
    )
    expect(verdicts.first).to_contain_text("band power, the control, does not")
    expect(page.locator(".graph-roc .scatterlayer .trace")).to_have_count(2 * 6)

    # The second set of points is the planted subject's preictal windows.
    points = page.locator(".graph-boxes .scatterlayer .trace").nth(1).locator(".point")
    shown = figure(page, "boxes")[3]["y"]
    click_on(page, points.nth(int(np.argmax(shown))))
    expect(page.locator("#traces[data-start]")).to_be_visible()
    assert 120 <= float(query(page)["t"]) < 720
    expect(page.locator(".toolbar .badge")).to_have_text("simulated")
    page.get_by_role("button", name="Scaling here").click()
    assert np.mean(figure(page, "h-eigen")[0]["y"]) == pytest.approx(max(shown), abs=1e-4)

    page.go_back()
    page.go_back()
    click_on(
        page, page.locator(".graph-components .boxlayer .trace").nth(1).locator("path.box").first
    )
    expect(page.locator(".mark", has_text="Seizure")).to_be_visible()
