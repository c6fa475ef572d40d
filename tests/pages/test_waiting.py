"""Nobody waits for a slow step: not its own page, and not another."""

from functools import partial

import pytest
from making import add_subject, eeg_like, write_edf
from playwright.sync_api import expect

from fractaleeg.engine.intake.demo import DemoSubject, add_simulated
from fractaleeg.engine.simulate import demos

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("address", "first_figure"),
    [
        ("/compare?subject=p&states=interictal,ictal&window=2&repeats=10000&shams=100000", "boxes"),
        ("/classify?subject=noise&repeats=10000", "stationplots"),
    ],
)
def test_the_values_show_while_the_test_runs(page, library, tmp_path, address, first_figure):
    add_subject(library, tmp_path, "p", quiet=5)
    add_simulated(library, DemoSubject("noise", partial(demos.labelled_segments, 1, n_each=8)))
    page.goto(address)
    expect(page.locator(f".graph-{first_figure} .trace").first).to_be_attached()
    expect(page.locator(".verdict")).to_contain_text("The test against chance has not finished")
    expect(page.locator(".verdict .badge:not(.simulated), .exports")).to_have_count(0)
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("button", name="Resume")).to_be_visible()


def test_pages_that_were_left_do_not_keep_the_library_from_opening(page, library, tmp_path):
    """Each would take many minutes, and there are as many as the server has threads."""
    labels = [f"E{n}" for n in range(128)]
    library.add(write_edf(tmp_path / "dense.edf", eeg_like(128, 130), labels), "dense")
    page.goto("/")
    for n in range(8):
        page.goto(f"/scaling?recording=1&window={120 - n}&draws=2000")
        expect(page.get_by_text("Working on it")).to_be_visible()
    page.goto("/")
    expect(page.locator(".recordings")).to_contain_text("dense.edf")
    page.goto("/scaling?recording=1&method=higuchi")
    expect(page.locator(".lead")).to_be_visible()
