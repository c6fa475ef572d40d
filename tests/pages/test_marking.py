import edfio
import pytest
from driving import at, drag, settled, shows
from making import eeg_like, write_edf
from playwright.sync_api import expect
from pyarrow import parquet


@pytest.fixture
def stored(page, library, tmp_path):
    """Opens a recording with two marks of its own, and gives the marks as the catalog has them."""
    marks = [(35, 0, "eyes open"), (50, 5, "Seizure")]
    library.add(write_edf(tmp_path / "a.edf", eeg_like(4, 60), marks=marks), "s")
    page.goto("/viewer?t=10")
    shows(page, 10)
    expect(page.locator("#mark-list .mark")).to_have_count(2)

    def stored():
        settled(page)
        marks = library.catalog.entry(1).marks
        return [(round(m.onset, 1), round(m.end, 1), m.text, m.seizure, m.channels) for m in marks]

    return stored


def test_marks_are_dragged_edited_deleted_and_undone(page, stored):
    own = stored()
    page.get_by_role("button", name="Mark", exact=True).click()
    drag(page, at(page, 6), at(page, 2))
    assert stored() == [(12, 16, "Note", False, ()), *own]
    page.keyboard.press("1")
    assert stored()[0] == (12, 16, "Seizure", True, ())
    drag(page, at(page, 6), at(page, 8))
    assert stored()[0][:2] == (12, 18)
    page.get_by_role("button", name="Spike", exact=True).click()
    expect(page.locator("#viewer-message")).to_contain_text("no longer counts as a seizure")
    page.get_by_label("Onset").fill("0:00:13.5")
    page.keyboard.press("Enter")
    edited = stored()
    assert edited[0] == (13.5, 18, "Spike", False, ())

    page.get_by_label("Label of new marks").fill("<i>Spike</i>")
    page.get_by_label("Mark only the rows dragged over").check()
    drag(page, at(page, 0.5, 0.4), at(page, 1.5, 0.6))
    assert stored()[0] == (10.5, 11.5, "<i>Spike</i>", False, ("F3", "C3"))
    expect(page.locator("#mark-list .mark span").first).to_have_text("<i>Spike</i>")
    page.keyboard.press("Control+z")
    assert stored() == edited
    page.mouse.click(*at(page, 5))
    page.keyboard.press("Delete")
    assert stored() == own
    page.get_by_role("button", name="Undo").click()
    assert stored() == edited
    for _ in range(5):
        page.keyboard.press("Control+z")
    assert stored() == own
    page.keyboard.press("a")
    assert stored()[0][:2] == (10, 20)


@pytest.mark.slow
def test_a_mark_is_a_seizure_only_by_choice_and_one_at_a_time(page, stored):
    page.keyboard.press("1")
    drag(page, at(page, 1), at(page, 2))
    drag(page, at(page, 4), at(page, 5))
    assert [mark[2:4] for mark in stored()[:2]] == [("Seizure", True), ("Note", False)]
    page.get_by_label("Label", exact=True).fill("seizure, left temporal")
    page.keyboard.press("Enter")
    expect(page.locator("#viewer-message")).to_contain_text("only if you choose that type")
    page.get_by_role("button", name="Next page").click()
    page.keyboard.press("1")  # the chosen mark is out of sight
    assert stored()[1][2:4] == ("seizure, left temporal", False)


@pytest.mark.slow
def test_own_types_have_a_colour_a_key_and_a_filter_and_reviewing_is_undone(page, stored, library):
    page.get_by_label("Name of a new type").fill("<b>Spindle</b>")
    page.keyboard.press("Enter")
    drag(page, at(page, 1), at(page, 2))
    settled(page)
    page.reload()
    shows(page, 10)
    expect(page.get_by_role("button", name="<b>Spindle</b>", exact=True)).to_be_visible()
    for key, onset in [("6", 7), ("2", 3), ("3", 5), ("5", 0.5)]:
        page.keyboard.press("Escape")
        page.keyboard.press(key)
        drag(page, at(page, onset), at(page, onset + 1))
        settled(page)
    own = "<b>Spindle</b>"
    types = [mark.type for mark in library.catalog.entry(1).marks]
    assert types == ["reviewed", own, "spike", "artefact", own, "note", "seizure"]
    listed = page.locator("#mark-list .mark")
    colours = listed.evaluate_all("all => all.map(m => getComputedStyle(m).borderLeftColor)")
    assert len(set(colours)) == len(set(zip(types, colours, strict=True))) == 6

    page.get_by_label("Show marks of one type").select_option(own)
    expect(listed).to_have_count(2)
    for place in (0, 1):
        page.keyboard.press("n")
        expect(listed.nth(place)).to_have_attribute("aria-current", "true")

    page.get_by_label("All reviewed").check()
    settled(page)
    assert library.catalog.entry(1).corrections.reviewed
    page.keyboard.press("Control+z")
    expect(page.get_by_label("All reviewed")).not_to_be_checked()
    assert not library.catalog.entry(1).corrections.reviewed


@pytest.mark.slow
def test_the_list_is_searched_and_stepped_through(page, stored):
    for key, start in [("n", 32), ("n", 47), ("p", 32)]:
        page.keyboard.press(key)
        shows(page, start)
    page.get_by_label("Search marks").fill("SEIZ")
    page.locator("#mark-list .mark").click()
    shows(page, 47)


@pytest.mark.slow
def test_two_tabs_see_each_others_marks_and_overwrite_nothing(page, stored, errors):
    other = page.context.new_page()
    other.goto("/viewer?t=10")
    shows(other, 10)
    other.keyboard.press("a")
    expect(page.locator("#mark-list .mark")).to_have_count(3)
    # As if this tab were in another browser, which hears of no change.
    page.locator("#mark-list .mark").first.click()
    held = []
    page.route("**/marks", lambda r: held.append(r) if r.request.method == "GET" else r.continue_())
    other.get_by_label("Label", exact=True).fill("theirs")
    other.keyboard.press("Enter")
    settled(other)
    page.get_by_role("textbox", name="End").fill("19")
    page.keyboard.press("Enter")
    expect(page.locator("#viewer-message")).to_contain_text("changed in another tab")
    page.unroute_all(behavior="ignoreErrors")
    expect(page.locator("#mark-list .mark span").first).to_have_text("theirs")
    assert stored()[0][:3] == (10, 20, "theirs")
    assert "422" in errors.pop()


@pytest.mark.slow
def test_marks_a_clip_and_the_page_are_exported(page, stored):
    def export(button):
        with page.expect_download() as download:
            page.get_by_role("button", name=button).click()
        return download.value.suggested_filename, download.value.path()

    page.locator(".mark", has_text="Seizure").click()
    page.get_by_role("button", name="Export").click()
    name, path = export("SzCORE TSV")
    assert (name, path.read_text().splitlines()[2][:21]) == (
        "a_events.tsv",
        "50.000000\t5.000000\tsz",
    )
    assert "a.edf,35.000000,0.000000,eyes open,no" in export("CSV")[1].read_text("utf-8-sig")
    name, path = export("Parquet")
    assert name == "a_marks.parquet"
    assert parquet.read_table(path)["onset"].to_pylist() == [35, 50]
    assert edfio.read_edf(export("Clip as EDF+")[1].read_bytes()).duration == 5
    picture = export("Page as PNG")[1].read_bytes()
    width = page.locator("#traces").bounding_box()["width"]
    assert (picture[1:4], int.from_bytes(picture[16:20])) == (b"PNG", 3 * width)


@pytest.mark.slow
def test_what_is_typed_reaches_its_own_mark_and_undo_outlives_the_view(page, stored):
    page.locator(".mark", has_text="Seizure").click()
    page.get_by_label("Onset").fill("49")
    page.keyboard.press("Tab")
    settled(page)
    page.keyboard.type("57")
    page.get_by_label("Label", exact=True).fill("right temporal, with head version")
    page.locator("#mark-list .mark").first.click(delay=200)
    edited = stored()
    assert edited[1] == (49, 57, "right temporal, with head version", True, ())
    page.keyboard.press("Delete")
    expect(page.locator("#viewer-message")).to_contain_text("Deleted “eyes open”")
    page.keyboard.press("b")
    expect(page.locator("#traces-beside[data-start]")).to_be_visible()
    page.keyboard.press("Control+z")
    assert stored() == edited
    page.get_by_label("Label", exact=True).fill("blink")
    page.mouse.click(*at(page, 9, canvas="#traces-beside"))
    assert stored()[0][2] == "blink"


@pytest.mark.slow
def test_a_clip_follows_a_measurement_and_keeps_typed_times(page, stored):
    page.get_by_role("button", name="Export").click()
    drag(page, at(page, 2), at(page, 4))
    start = page.locator("#export-panel .field").first
    assert start.input_value().startswith(("0:00:12", "0:00:11.99"))
    start.fill("3")
    page.get_by_role("button", name="Next page").click()
    shows(page, 20)
    expect(start).to_have_value("3")
