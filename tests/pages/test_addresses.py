import pytest
from driving import figure, query, shows
from making import add_subject, eeg_like, write_edf
from playwright.sync_api import expect

BAD_VIEWS = {
    "/nowhere": "There is no page /nowhere",
    "/viewer?recording=99": "not in the library",
    "/viewer?recording=x.edf": "no recording 'x.edf'",
    "/viewer?t=soon": "t=soon is no time",
    "/scaling?subject=s&window=0.1": "too few for 4 channels",
    "/scaling?subject=s&band=85,10": "lower number first",
    "/scaling?subject=flat": "flat",
    "/compare?subject=nobody": "no subject 'nobody'",
    "/compare?window=0": "window cannot be '0'",
}


def test_every_page_of_an_empty_library_says_what_to_do(page):
    for path in ("/", "/viewer", "/scaling", "/compare"):
        page.goto(path)
        expect(page.get_by_role("button", name="Add the demo subjects")).to_be_visible()


@pytest.mark.slow
def test_a_view_that_cannot_be_shown_gets_a_sentence(page, library, tmp_path):
    add_subject(library, tmp_path, "s")
    library.add(write_edf(tmp_path / "flat.edf", 0 * eeg_like(2, 20)), "flat")
    for address, words in BAD_VIEWS.items():
        page.goto(address)
        expect(page.locator(".problem")).to_contain_text(words)


@pytest.mark.slow
def test_a_subject_without_seizures_does_not_stop_the_others(page, library, tmp_path):
    add_subject(library, tmp_path, "quiet", seizures=0, seed=1)
    add_subject(library, tmp_path, "sound", seed=2)
    page.goto("/compare?preset=paper")
    page.get_by_role("link", name="Compare ictal time").click()
    expect(page.locator(".summary tbody td:first-child")).to_have_text(["sound"])
    expect(page.locator(".verdict").last).to_contain_text("quiet has no seizure marked")


@pytest.mark.slow
def test_the_address_holds_the_view_through_reload_and_back(page, library, tmp_path):
    add_subject(library, tmp_path, "s")
    page.goto("/viewer?subject=s&recording=0_1.edf&t=20&preset=paper")
    shows(page, 20)
    page.keyboard.press("ArrowRight")
    shows(page, 30)
    page.get_by_role("button", name="Scaling here").click()
    expect(page.locator(".page-heading output")).to_have_text("0:00:30 – 0:00:35")
    page.get_by_text("Settings").click()
    page.locator("[name=octaves]").fill("2,3")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator(".lead")).to_contain_text("octaves 2–3")
    assert query(page) == {
        "recording": "2",
        "t": "30",
        "gain": "7",
        "window": "5",
        "preset": "paper",
        "octaves": "2,3",
    }
    page.reload()
    assert figure(page, "eigenvalues")[-1]["x"][:2] == [2, 3]
    page.go_back()
    expect(page.locator(".lead")).to_contain_text("octaves 1–4")
    page.go_back()
    shows(page, 30)
    page.get_by_role("combobox", name="Recording").click()
    page.get_by_role("option", name="0_3.edf").click()
    shows(page, 0)
    page.locator(".mark", has_text="Seizure").click()
    shows(page, 27)


@pytest.mark.slow
def test_the_keyboard_keeps_its_place_when_the_page_is_drawn_again(page, library, tmp_path):
    add_subject(library, tmp_path, "s")
    page.goto("/compare?window=5&states=interictal,ictal")
    expect(page.locator(".summary")).to_be_visible()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("main")).to_be_focused()
    page.keyboard.press("Tab")
    tab = page.get_by_role("link", name="Held out")
    tab.focus()
    page.keyboard.press("Enter")
    expect(tab).to_have_attribute("aria-current", "true")
    expect(tab).to_be_focused()


@pytest.mark.slow
def test_the_keyboard_returns_to_the_button_that_opened_a_dialog(page, library, tmp_path):
    add_subject(library, tmp_path, "s")
    page.goto("/")
    button = page.get_by_role("button", name="Rename or move recording").nth(2)
    button.press("Enter")
    field = page.get_by_role("dialog").locator("[name=name]")
    field.fill("0_2 renamed")
    field.press("Enter")
    expect(page.locator(".recordings")).to_contain_text("0_2 renamed")
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(button).to_be_focused()
