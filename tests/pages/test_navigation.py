from pathlib import Path

import pytest
from driving import figure, query, shows, upload
from making import add_subject, eeg_like, write_edf
from playwright.sync_api import expect

AXE = Path(__file__).parents[2] / ".ci/javascript/node_modules/axe-core/axe.min.js"

pytestmark = pytest.mark.slow


def go(page, name):
    page.locator(".masthead").get_by_role("link", name=name).click()
    expect(page.locator(".masthead [aria-current=page]")).to_contain_text(name)


def test_the_chosen_subjects_and_recording_follow_from_page_to_page(page, library, tmp_path):
    for seed, name in enumerate("abc"):
        add_subject(library, tmp_path, name, seed=seed, seizures=0 if name == "c" else 1)
    page.goto("/viewer?subject=b&recording=1_2.edf")
    shows(page, 0)
    go(page, "Help")
    page.reload()
    go(page, "Compare")
    assert query(page)["subject"] == "b"
    go(page, "Library")
    expect(page.locator(".subjects [aria-current=true] strong")).to_have_text("b")
    go(page, "Viewer")
    entry = library.catalog.entry(int(query(page)["recording"]))
    assert entry.name == "1_2.edf"

    page.goto("/compare?subject=a&subject=c")
    go(page, "Viewer")
    expect(page.get_by_label("Subject", exact=True).first).to_have_value("a")
    page.get_by_text("More analyses").click()
    seizures = page.get_by_role("link", name="Which seizures are alike?")
    expect(seizures).to_contain_text("Not for c. This study needs three or more seizures")
    expect(page.get_by_role("link", name="Find seizures")).to_contain_text("Ready for 2 subjects")
    seizures.click()
    expect(page.locator(".chip[aria-current=true]")).to_have_text(["a", "c"])
    expect(seizures).to_be_hidden()


def test_help_serves_the_manual_with_its_links_and_pictures(page):
    page.goto("/help")
    page.get_by_role("link", name="Finding seizures").last.click()
    expect(page.get_by_role("heading", name="How often it is right")).to_be_visible()
    expect(page.locator("article table").last).to_contain_text("scale-free")
    page.goto("/help?topic=glossary#auc")
    expect(page.get_by_role("heading", name="AUC")).to_be_in_viewport()
    page.wait_for_function("document.querySelector('article img').naturalWidth > 0")
    page.goto("/help?topic=../README")
    expect(page.locator(".problem")).to_contain_text("no page")


def test_axe_finds_nothing_serious(page, library, tmp_path):
    if not AXE.exists():
        pytest.skip("needs axe-core, which `bash .ci/javascript/check` installs")
    add_subject(library, tmp_path, "s", seizures=3)
    pages = {"/": ".recordings", "/?view=table": "table", "/viewer": "#traces[data-start]"}
    pages |= {"/scaling?window=4": ".graph-power .trace", "/help": "article h1"}
    pages |= dict.fromkeys(["/compare", "/seizures", "/find"], ".exports")
    found = []
    for path, ready in pages.items():
        page.goto(path)
        expect(page.locator(ready).first).to_be_attached()
        expect(page.locator("main")).not_to_have_class("loading")
        page.evaluate(AXE.read_text("utf-8"))
        found += [
            (path, fault["id"], [node["html"][:150] for node in fault["nodes"][:3]])
            for fault in page.evaluate("axe.run()")["violations"]
            if fault["impact"] in ("serious", "critical")
        ]
    assert found == []


def test_what_was_just_added_becomes_the_choice(page, library, tmp_path):
    for seed, name in enumerate(["old1", "old2"]):
        add_subject(library, tmp_path, name, seed=seed)
    page.goto("/?subject=old1")
    expect(page.locator(".subjects h2")).to_have_text("2 subjects")
    upload(page, *(write_edf(tmp_path / f"PN0{n}-1.edf", eeg_like(2, 20, seed=n)) for n in (1, 2)))
    expect(page.locator(".subjects h2")).to_have_text("4 subjects")
    go(page, "Compare")
    expect(page.locator(".chip[aria-current=true]")).to_have_text(["PN01", "PN02"])
    expect(page.get_by_role("link", name="Use all subjects")).to_be_visible()
    page.get_by_text("2 of 4 subjects").click()
    page.get_by_role("link", name="Only old1 to old2 (2)").click()
    expect(page.locator(".chip[aria-current=true]")).to_have_text(["old1", "old2"])


def test_the_viewer_and_scaling_open_as_recommended_unless_a_saved_link_says_otherwise(
    page, library, tmp_path
):
    labels = [f"E{n}" for n in range(128)]
    library.add(write_edf(tmp_path / "dense.edf", eeg_like(128, 40), labels), "dense")
    page.goto("/viewer?recording=1&gain=7")
    expect(page.get_by_label("Feature of the trend")).to_have_value("h_eigen")
    page.goto("/viewer?recording=1")
    expect(page.get_by_label("Feature of the trend")).to_have_value("h_univariate")
    expect(page.locator("#trend-status")).to_contain_text("128 channels.")
    page.set_viewport_size({"width": 1280, "height": 720})
    page.get_by_role("button", name="Scaling here").click()
    # Octave 4 has a coefficient for every 16 samples, and 128 eigenvalues take 135 of them.
    expect(page.locator(".page-heading output")).to_have_text("0:00:00 – 0:00:09")
    assert query(page)["preset"] == "recommended"
    figure(page, "eigenvalues")
    box = page.locator(".graph-eigenvalues .js-plotly-plot").bounding_box()
    assert box["y"] + box["height"] <= 720
