import csv
import re

import numpy as np
import pytest
from driving import click_on, figure, fill_dialog, query, shows
from making import ELECTRODES, add_subject, eeg_like, write_edf
from naming import add_and_name_states
from planting import scalp_like, with_muscle
from playwright.sync_api import expect


def choose(page, label, option):
    expect(page.locator(".exports")).to_be_visible()  # until then the result is drawn again
    page.locator(f"input[aria-label='{label}']").click()
    page.get_by_role("option", name=option, exact=True).click()


def on_first_screen(locator):
    box = locator.bounding_box()
    return box["y"] + box["height"] <= 720 and box["x"] + box["width"] <= 1280


def opens_its_eeg(page, mark, recording):
    click_on(page, mark)
    expect(page).to_have_url(re.compile("/viewer"))
    shows(page, float(query(page)["t"]))
    expect(page.locator("input[aria-label='Recording']")).to_have_value(re.compile(recording))
    assert query(page)["trend"] == "h_univariate"
    page.go_back()


@pytest.mark.slow
def test_siena_gets_its_answer_with_nothing_touched(page, shared):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto("/")
    page.get_by_role("button", name="Use a folder in place").click()
    fill_dialog(page, "Add", path=str(shared / "data/siena"))
    expect(page.get_by_text("PN14").first).to_be_attached()
    page.get_by_role("link", name="Compare", exact=True).click()
    expect(page.locator(".sentence .lead")).to_contain_text(
        re.compile(r"^H was higher in seizures in [78] of 8 patients, by 0\.2\d \(95% CI")
    )
    expect(page.locator(".sentence")).to_contain_text("band power told the two apart")
    assert query(page) == {"preset": "recommended"}
    expect(page.locator("#scalp-map svg .scatterlayer .point")).to_have_count(17)
    expect(page.locator("#scalp-map .textpoint", has_text="Cz")).to_be_visible()
    assert page.locator("#scalp-map .point[style*='stroke-width: 3px']").count() > 0
    assert on_first_screen(page.locator("#scalp-map .graph"))
    assert on_first_screen(page.locator(".graph-difference"))
    assert [len(trace["x"]) for trace in figure(page, "boxes")] == [8, 8]
    opens_its_eeg(page, page.locator(".graph-difference .point").last, "PN14-._ictal")
    opens_its_eeg(page, page.locator("#scalp-map .scatterlayer .point").first, "_ictal")
    opens_its_eeg(page, page.locator(".graph-boxes path.box").first, "PN00-._baseline")


@pytest.mark.slow
def test_from_a_folder_to_alpha_its_map_and_a_table_in_ten_actions(page, shared):
    page.goto("/")
    names = {"R01": "eyes open", "R02": "eyes closed"}
    n_actions = add_and_name_states(page, shared / "data/eegmmidb", names)
    page.get_by_role("link", name="Compare", exact=True).click()
    expect(page.locator(".sentence")).to_contain_text("alpha power was lower with eyes open")
    page.locator(".sentence").get_by_role("link", name="Show alpha power").click()
    expect(page.get_by_role("heading", name="Where alpha power differs")).to_be_visible()
    (electrodes,) = figure(page, "map")
    assert re.sub(
        "<.*?>", "", min(zip(electrodes["marker"]["color"], electrodes["text"], strict=True))[1]
    ) in ("O1", "O2")
    page.get_by_text("Save a table").click()
    with page.expect_download() as download:
        page.locator(".exports [data-table=subjects]").get_by_role("button", name="CSV").click()
    assert n_actions + 4 <= 10
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert len({(row["subject"], row["state"]) for row in rows}) == 14
    assert all(-1 < float(row["h_univariate"]) < 2 for row in rows)


@pytest.mark.slow
def test_states_groups_and_the_feature_are_chosen_from_lists(page, library, tmp_path):
    for n in range(4):
        for k, label in enumerate(["rest, awake", "task", "sleep"]):
            path = write_edf(
                tmp_path / f"{n}{k}.edf", eeg_like(3, 12, seed=3 * n + k), ["LA1", "LA2", "LA3"]
            )
            library.add(path, f"s{n}", label=label, group="ab"[n % 2])
    page.goto("/compare")
    sentence = page.locator(".sentence .lead")
    expect(sentence).to_contain_text("in “sleep” than in “rest, awake”")
    expect(page.locator("#scalp-map .xtick text")).to_have_text(["LA1", "LA2", "LA3"])
    choose(page, "Compared", "task")
    expect(sentence).to_contain_text("in “task” than in “rest, awake”")
    choose(page, "Reference", "task")
    expect(sentence).to_contain_text("in “rest, awake” than in “task”")
    choose(page, "Feature", "c2")
    expect(page.get_by_role("heading", name="c2, side by side")).to_be_visible()
    page.get_by_role("link", name="Groups", exact=True).click()
    expect(sentence).to_contain_text("in the group “b” (2 subjects)")
    expect(page.locator(".sentence .caution")).to_contain_text("how they were recorded")
    choose(page, "State", "sleep")
    expect(page.locator(".remarks")).to_contain_text("in sleep time")
    page.get_by_text("4 subjects", exact=True).click()
    page.get_by_role("link", name="s3", exact=True).click()
    expect(sentence).to_contain_text("(1 subject)")


@pytest.mark.slow
def test_a_released_address_keeps_the_published_protocol(page, library, tmp_path):
    add_subject(library, tmp_path, "s")
    page.goto("/compare?window=5&states=interictal,ictal")
    expect(page.locator(".tabs [aria-current=true]").first).to_have_text("As published")
    expect(page.locator(".verdict")).to_contain_text("sham p")
    assert query(page)["preset"] == "paper"
    page.get_by_role("link", name="Recommended").click()
    expect(page.locator(".sentence .lead")).to_contain_text("in seizures")
    page.get_by_role("link", name="As published").click()
    expect(page.get_by_role("heading", name="Verdicts")).to_be_visible()


@pytest.mark.slow
def test_bursts_of_muscle_make_a_difference_that_cleaning_takes_away(page, library, tmp_path):
    for n in range(7):
        for k, label in enumerate(["rest", "task"]):
            x = scalp_like(ELECTRODES, 60, seed=2 * n + k)
            x = with_muscle(x, np.random.default_rng(n), every=5) if k else x
            library.add(
                write_edf(tmp_path / f"{n}{label}.edf", x), f"s{n}", label=label, simulated=True
            )

    def difference_in_h():
        expect(page.get_by_role("heading", name="H in each subject", exact=True)).to_be_visible()
        _, _, rest, _, task = (
            trace["y"]
            for trace in page.locator(".graph-difference .js-plotly-plot").evaluate(
                "plot => plot._fullData.map(t => ({y: [...t.y]}))"
            )
        )
        return np.mean(task) - np.mean(rest)

    page.goto("/compare?preset=recommended&feature=h_univariate&clean=none")
    expect(page.locator(".sentence")).to_have_attribute("data-outcome", "differs")
    expect(page.locator(".sentence .lead")).to_contain_text("H was lower in “task”")
    figure(page, "difference")
    faked = difference_in_h()
    page.locator(".settings > summary", has_text="Settings").click()
    page.get_by_role("link", name="Defaults").click()
    expect(page.locator(".sentence")).to_contain_text(
        "Much more was left out as artefact in “task”"
    )
    figure(page, "difference")
    assert faked < -0.05
    assert abs(difference_in_h()) < abs(faked) / 3
