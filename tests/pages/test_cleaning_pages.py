import re

import pytest
from driving import at, drag, figure, query, shows
from making import ELECTRODES, eeg_like, write_edf
from playwright.sync_api import expect
from spoilt import add_spoilt

pytestmark = pytest.mark.slow


@pytest.fixture
def entry(library, tmp_path):
    return add_spoilt(library, tmp_path)


def on(page, label, seconds, canvas="#traces"):
    return at(page, seconds, (ELECTRODES.index(label) + 0.75) / 10.5, canvas=canvas)


def expect_shade(page, label, seconds, wanted=True, canvas="#traces"):
    """Shaded is where 30 pixels of the row, just clear of its trace, have none that is white."""
    x, y = at(page, seconds, (ELECTRODES.index(label) + 1.1) / 10.5, canvas=canvas)
    script = """([selector, x, y, wanted]) => {
        const canvas = document.querySelector(selector), box = canvas.getBoundingClientRect();
        const { data } = canvas.getContext("2d").getImageData(x - box.x, y - box.y, 30, 1);
        const white = data.some((_, n) => n % 4 === 0 && data[n] + data[n + 1] + data[n + 2] > 750);
        return canvas.dataset.start && white !== wanted;
    }"""
    page.wait_for_function(script, arg=[canvas, x, y, wanted], polling=100)


def test_muscle_is_shaded_in_both_panes_taken_back_and_restored(page, library, entry):
    page.goto("/viewer?t=10&beside=1&t2=12&gain=50")
    shows(page, 10)
    expect_shade(page, "C3", 3.1)
    expect_shade(page, "P3", 3.1, False)
    expect_shade(page, "C3", 1.1, canvas="#traces-beside")
    page.keyboard.press("c")
    expect_shade(page, "C3", 3.1, False)
    page.get_by_role("button", name="Shade masks").click()
    expect_shade(page, "C3", 3.1)

    page.mouse.click(*on(page, "C3", 3.5))
    expect(page.locator(".mask-offer")).to_contain_text("Muscle on C3")
    page.get_by_role("button", name="Not an artefact").click()
    expect_shade(page, "C3", 3.1, False)
    expect_shade(page, "C3", 1.1, False, canvas="#traces-beside")
    (mark,) = library.catalog.entry(1).marks
    assert (mark.text, mark.channels, mark.seizure) == ("Not an artefact", ("C3",), False)
    page.keyboard.press("Control+z")
    expect_shade(page, "C3", 3.1)


def test_a_masked_span_leaves_the_trend_and_a_bad_channel_is_overruled(page, library, entry):
    page.goto("/viewer?trend=h_univariate&gain=50")
    shows(page, 0)
    page.get_by_role("button", name="Mask a span").click()
    drag(page, on(page, "F3", 1), on(page, "C3", 2))
    expect_shade(page, "F3", 1.3)
    expect_shade(page, "Fp1", 1.3, False)
    expect(page).to_have_url(re.compile("clean=auto"))
    page.keyboard.down("Shift")
    drag(page, on(page, "F3", 5.1), on(page, "F3", 9.9))
    page.keyboard.up("Shift")
    expect(page.locator("#trend-status")).to_contain_text("1 of 12 windows: 1 masked as artefact")
    assert [m.channels for m in library.catalog.entry(1).marks] == [("F3", "C3"), ()]
    page.mouse.click(*on(page, "P4", 7))
    page.get_by_role("button", name="Delete the mark").click()
    expect_shade(page, "P4", 7.2, False)

    page.get_by_role("button", name="Channels", exact=True).click()
    expect(page.locator("#findings")).to_contain_text(re.compile("50 Hz.*O2 resembles no other"))
    expect_shade(page, "O2", 3.2)
    page.get_by_role("button", name="Keep O2").click()
    expect(page.locator("#findings")).to_contain_text("but you keep it")
    expect_shade(page, "O2", 3.2, False)


def test_pages_turn_while_the_masks_are_held_up(page, entry):
    held = []
    page.route("**/masks?*", lambda route: held.append(route))
    page.goto("/viewer?gain=50")
    shows(page, 0)
    page.keyboard.press("ArrowRight")
    shows(page, 10)
    while not held:
        page.wait_for_timeout(50)
    held[0].continue_()
    expect_shade(page, "C3", 3.1)
    assert len(held) == 1


def test_the_library_fills_in_quality_and_says_that_a_file_is_missing(
    page, library, entry, tmp_path
):
    library.add(gone := write_edf(tmp_path / "z.edf", eeg_like(2, 10)), "s")
    gone.unlink()
    page.goto("/")
    # A tenth goes with O2, and about 1.5% with the artefacts.
    found = re.compile(r"8[78]% kept.*bad: O2.*50 Hz mains · usable to 115 Hz")
    expect(page.locator("[data-quality]")).to_have_text([found, re.compile("file is missing")])


def test_scaling_has_both_fits_whatever_the_display_montage(page, entry):
    page.goto("/viewer?t=12&preset=recommended&montage=cz&trend=c1&analysed=bipolar")
    shows(page, 12)
    expect(page.get_by_label("Window", exact=True)).to_have_value("4")
    page.keyboard.press("s")
    expect(page.locator(".lead")).to_contain_text("In Fp1-F3")
    page.goto(f"{page.url}&channel=C3-P3")
    expect(page.locator(".cleaning")).to_contain_text(
        re.compile(r"muscle for .* on C3-P3.*Without cleaning: .*c1.*With cleaning: .*c1.*shown")
    )
    names = {trace.get("name") for trace in figure(page, "cumulant-1")}
    assert {"fits with cleaning", "fits without cleaning"} <= names
    page.get_by_role("link", name="Show it without cleaning").click()
    expect(page.get_by_role("link", name="Show it with cleaning")).to_be_visible()
    assert (query(page)["clean"], query(page)["montage"]) == ("none", "cz")
