"""Each study from its empty page to its demo, and from a mark back to the EEG."""

import re
from functools import partial

import pytest
from driving import click_on, drag, figure, query, shows
from making import add_subject
from playwright.sync_api import expect

from fractaleeg.engine.intake.demo import DemoSubject, add_simulated
from fractaleeg.engine.simulate import demos

pytestmark = pytest.mark.slow


def start_demo(page, path):
    page.goto(path)
    expect(page.locator(".empty")).to_contain_text("This study needs")
    page.get_by_role("button", name="Try the simulated demo").click()
    expect(page.locator(".verdict").first).to_contain_text("above chance")
    expect(page.locator(".verdict .badge.simulated").first).to_be_visible()
    expect(page.locator(".job")).to_have_count(0)


def opens_the_eeg(page):
    expect(page).to_have_url(re.compile("/viewer"))
    shows(page, float(query(page)["t"]))


def test_seizures_are_cut_by_dragging_and_open_side_by_side(page):
    start_demo(page, "/seizures")
    expect(page.locator("[name=n_clusters]").first).to_have_value("2")
    figure(page, "tree")
    cut = page.locator(".graph-tree .shapelayer path").first
    cut.scroll_into_view_if_needed()
    box, leaf = cut.bounding_box(), page.locator(".graph-tree .point").first.bounding_box()
    y = box["y"] + box["height"] / 2
    drag(page, (box["x"] + box["width"] / 2, y), (leaf["x"] - 12, y))
    expect(page.locator("[name=n_clusters]").first).to_have_value("16")
    assert "height" in query(page)
    page.locator("[name=n_clusters]").first.fill("3")
    page.keyboard.press("Enter")
    expect(page.locator("[data-table=clusters] tbody tr")).to_have_count(3)
    assert "height" not in query(page)
    page.get_by_role("link", name="Duration", exact=True).click()
    expect(page.locator(".graph-tree .colorbar")).to_be_visible()
    click_on(page, page.locator(".graph-distances .hm image"))
    opens_the_eeg(page)
    assert query(page)["t2"] == "68"
    expect(page.locator(".panes canvas")).not_to_have_count(1)
    page.go_back()
    click_on(page, page.locator(".graph-map .hm image"))
    opens_the_eeg(page)


def test_a_misclassified_segment_is_one_click_from_its_signal(page, library):
    add_simulated(
        library, DemoSubject("noise", partial(demos.labelled_segments, 1, planted=False, n_each=8))
    )
    page.goto("/classify?repeats=3&shuffles=19")
    expect(page.locator(".verdict")).to_contain_text("spiking from quiet")
    assert len(figure(page, "stationplots")) == 12  # points and hull, two classes, three orders
    page.get_by_role("link", name="Linear", exact=True).click()
    wrong = page.locator(".card", has_text="Misclassified segments")
    expect(wrong).to_contain_text("linear kernel")
    wrong.locator("td a").first.click()
    opens_the_eeg(page)
    page.go_back()
    page.locator("[name=positive]").fill("absent")
    page.keyboard.press("Enter")
    expect(page.locator(".verdict")).to_contain_text(
        "labelled absent, and training and testing need 4"
    )


def test_states_show_under_the_hypnogram(page):
    start_demo(page, "/states")
    expect(page.locator(".graph-trend .ytick", has_text=re.compile("."))).to_have_text(
        ["W", "REM", "N1", "N2", "N3"]
    )
    median = figure(page, "trend")[1]["y"]
    page.get_by_role("combobox", name="Channel").or_(
        page.get_by_role("textbox", name="Channel")
    ).click()
    page.get_by_role("option", name="Pz-Oz").click()
    expect(page.locator(".card", has_text="Over time")).to_contain_text("in channel Pz-Oz")
    assert figure(page, "trend")[1]["y"] != median
    click_on(page, page.locator(".graph-embedding .point").first)
    opens_the_eeg(page)
    assert query(page)["trend"] == "width"


def test_a_day_opens_its_widest_epoch(page):
    start_demo(page, "/longterm")
    expect(page.locator(".verdict")).to_have_count(9)
    assert sum(sum(t["customdata"]) for t in figure(page, "hexagons") if "customdata" in t) == 4200
    click_on(page, page.locator(".graph-by-day .point").nth(6))
    opens_the_eeg(page)
    assert query(page)["recording"] == "7"


def test_a_warning_opens_its_eeg_and_another_persistence_needs_no_job(page):
    start_demo(page, "/forecast")
    expect(page.locator(".card", has_text="Verdicts")).to_contain_text("raises no live alarm")
    expect(page.locator(".card", has_text="Verdicts")).to_contain_text("They give no formulas")
    page.get_by_role("link", name="similarity and c1", exact=True).click()
    page.locator("[name=persistence]").fill("600")
    page.keyboard.press("Enter")
    timeline = page.locator(".card", has=page.locator(".graph-timelines"))
    expect(timeline).to_contain_text("similarity and c1 (FS4), with warnings of 10 min")
    expect(page.locator(".job")).to_have_count(0)
    traces = {trace.get("name"): trace for trace in figure(page, "timelines")}
    assert {"Not recorded", "Training span", "Probability of preictal", "False warning"} <= set(
        traces
    )
    assert len(traces["Seizure forecast"]["meta"]["links"]) == 7  # ten, less three for training
    click_on(page, page.locator(".graph-timelines .scatterlayer .point").first)
    opens_the_eeg(page)
    assert query(page)["t"] == "3240"  # the fourth seizure, at 16.9 h


def test_a_subject_too_short_to_be_offered_can_be_chosen_and_is_told_why(page, library, tmp_path):
    add_subject(library, tmp_path, "brief")
    page.goto("/forecast")
    expect(page.get_by_text("Nothing to study yet")).to_be_visible()
    page.get_by_text("Choose subjects", exact=True).click()
    assert page.locator(".chip").all_inner_texts() == ["brief"]
    page.locator(".chip").click()
    expect(page.locator(".verdict")).to_contain_text("Too few seizures to tell")


@pytest.mark.slow
def test_states_finds_real_sleep_stages_with_nothing_touched(page, shared, run):
    run("add", shared / "data/sleep")
    page.goto("/states")
    expect(page.locator(".verdict")).to_contain_text("above chance")
    expect(page.locator(".verdict")).to_contain_text(re.compile("H is lowest in .* highest in N3"))
    assert query(page) == {"preset": "recommended"}
    click_on(page, page.locator(".graph-embedding .point").first)
    opens_the_eeg(page)
    assert (query(page)["trend"], query(page)["window"]) == ("h_univariate", "30")
    page.goto("/states?shifts=99")
    expect(page.locator(".verdict")).to_contain_text("of the variation in width")


@pytest.mark.slow
def test_seizures_tells_real_patients_apart_with_nothing_touched(page, shared, run):
    run("add", shared / "data/chbmit-18ch")
    page.goto("/seizures")
    expect(page.locator(".lead")).to_contain_text(re.compile("same patient's for 3[0-3] of 33"))
    expect(page.locator(".lead")).to_contain_text("It does not show that one patient has")
    assert len(figure(page, "tree")) > 3
    click_on(page, page.locator(".graph-tree .point").first)
    opens_the_eeg(page)
    assert (query(page)["trend"], query(page)["map"]) == ("h_univariate", "1")
