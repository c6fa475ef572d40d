"""The manual's steps, taken as they are written."""

import csv
import re
from pathlib import Path

import pytest
from driving import at, drag, figure, settled, shows, upload
from playwright.sync_api import expect

DOCS = Path(__file__).parents[2] / "docs"

pytestmark = pytest.mark.slow


class Reader:
    """Clicks only what the tutorial names in bold."""

    def __init__(self, page, name):
        self.page, self.text = page, " ".join((DOCS / name).read_text("utf-8").split())

    def named(self, words):
        assert f"**{words}**" in self.text
        return words

    def choose(self, words, within="body"):
        self.page.locator(within).get_by_text(self.named(words), exact=True).first.click()

    def saves(self, words, within):
        with self.page.expect_download() as download:
            self.choose(words, within)
        return download.value.path().read_bytes()


def test_the_tutorials_lead_from_an_empty_library_to_a_figure_and_a_table(page, library, tmp_path):
    you = Reader(page, "tutorial-review.md")
    page.goto("/")
    you.choose("Add the demo subjects")
    shows(page, 147)
    you.choose("Library", ".masthead")
    you.choose("Simulated patient 8")
    you.choose("simulated_patient_8.edf")
    shows(page, 0)
    page.keyboard.press("ArrowRight")
    shows(page, 10)
    page.keyboard.press("f")
    expect(page.locator("#candidate-list [aria-current=true]")).to_contain_text(
        re.compile("[FTP]7")
    )
    page.keyboard.press("y")
    settled(page)
    you.choose("Marks", "aside")
    page.get_by_label(you.named("Onset")).fill("0:02:30")
    page.keyboard.press("Enter")
    page.locator("#traces").locator("..").click(position={"x": 120, "y": 60})
    for key in ("Escape", "2"):
        page.keyboard.press(key)
    drag(page, at(page, 0.5), at(page, 1))
    expect(page.locator("#mark-list .mark")).to_have_count(2)
    page.keyboard.press("Control+z")
    page.get_by_label(you.named("All reviewed")).check()
    settled(page)
    (entry,) = library.catalog.entries_named("simulated_patient_8.edf")
    assert [(m.onset, m.seizure) for m in entry.marks] == [(150, True)]

    you = Reader(page, "tutorial-compare.md")
    you.choose("Compare", ".masthead")
    you.choose("Use all 8 subjects")
    expect(page.locator(".lead")).to_contain_text(re.compile("H was higher in seizures.* 8 of 8"))
    expect(page.locator(".card:has(#scalp-map)")).to_contain_text(re.compile(r"\(ringed\): [FTP]7"))
    expect(page.locator(".exports")).to_contain_text("simulated")
    figure(page, "difference")
    assert you.saves("PDF", ".savable:has(.graph-difference)").startswith(b"%PDF")
    you.choose("Save a table")
    row = f".exports .savable:has(span:text-is('{you.named('A row for each subject')}'))"
    assert len(list(csv.reader(you.saves("CSV", row).decode().splitlines()))) == 1 + 8
    assert b"What the words mean" in you.saves("Save the report", ".exports")

    (sheet,) = re.findall(
        r"```csv\n(.*?)```", (DOCS / "tutorial-compare.md").read_text(), re.DOTALL
    )
    (tmp_path / "groups.csv").write_text(sheet)
    page.get_by_role("link", name="Library", exact=True).click()
    upload(page, tmp_path / "groups.csv")
    expect(page.locator("main")).to_contain_text("group of 8 subjects")
    page.wait_for_url("**view=table*")
    you.choose("Compare", ".masthead")
    you.choose("Groups")
    expect(page.locator(".lead")).to_contain_text("No scale-free feature differed")


def test_the_demo_leads_from_traces_through_scaling_to_a_comparison(page):
    page.goto("/")
    page.get_by_role("button", name="Add the demo subjects").click()
    shows(page, 147)
    page.get_by_role("link", name="Next: its scaling").click()
    assert figure(page, "eigenvalues")
    page.get_by_role("link", name="Next: compare the patients").click()
    expect(page.locator(".lead")).to_contain_text("7 of 7 patients")
    term = page.locator(".lead .term").first
    expect(term).to_have_text("H")
    assert "slow activity outweighs fast" in term.get_attribute("data-meaning")
