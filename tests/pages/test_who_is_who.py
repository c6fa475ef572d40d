import numpy as np
import pytest
from driving import fill_dialog, query, upload
from making import eeg_like, write_edf
from naming import add_and_name_states
from playwright.sync_api import expect

from fractaleeg.engine.library.history import History

pytestmark = pytest.mark.slow

MARKUP = "<img src=x onerror=alert(1)>, 'co'"


def stored(library, field):
    return [getattr(who, field) for who in History(library).everyone().values()]


def cell(page, title, name):
    return page.get_by_label(f"{title} of {name}", exact=True)


def said(page, text):
    expect(page.locator(".who-said")).to_contain_text(text)


def paste(page, target, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    target.click()
    page.keyboard.press("ControlOrMeta+v")


@pytest.fixture
def table(page, library, tmp_path):
    for n, name in enumerate("abcd"):
        library.add(write_edf(tmp_path / f"{name}.edf", eeg_like(1, 2, seed=n)), f"p{n // 2 + 1}")
    page.goto("/")
    page.get_by_role("link", name="Who is who").click()
    expect(page.locator(".who-grid tbody tr")).to_have_count(4)
    return page


def test_eegmmidb_is_labelled_in_six_actions_and_that_can_be_undone(page, library, shared):
    page.goto("/")
    names = {"R01": "eyes open", "R02": "eyes closed"}
    assert add_and_name_states(page, shared / "data/eegmmidb", names) <= 6
    assert stored(library, "label") == ["eyes open", "eyes closed"] * 7
    assert stored(library, "subject")[:4] == ["S001", "S001", "S002", "S002"]
    expect(page.locator(".who-census")).to_contain_text("eyes closed (7), eyes open (7)")
    expect(page.locator(".names")).to_have_count(0)
    page.reload()
    page.get_by_role("button", name="Undo").click()
    expect(cell(page, "Label", "S001R01.edf")).to_have_value("")
    assert set(stored(library, "label")) == {""}


def test_a_reading_of_names_is_previewed_and_can_be_declined_or_changed(page, library, tmp_path):
    for n, name in enumerate(["p3_eyes open", "p3_rest", "p4_eyes open", "p4_rest"]):
        library.add(write_edf(tmp_path / f"{name}.edf", eeg_like(1, 2, seed=n)), "all")
    page.goto("/?view=table")
    page.get_by_label("Call rest").fill(MARKUP)
    second = page.locator(".names-preview tbody tr").nth(1).locator("td")
    expect(second).to_have_text(["p3_rest.edf", "p3", "", MARKUP])
    page.get_by_role("button", name="Not now").click()
    page.reload()
    page.get_by_label("Select p4_rest.edf").check()
    expect(page.locator(".names")).to_have_count(0)
    assert stored(library, "subject") == ["all"] * 4

    page.get_by_role("button", name="Read file names").click()
    page.get_by_label("Subject from").select_option(label="p4")
    page.get_by_label("Group from").select_option(label="rest")
    page.get_by_label("Call rest").fill("resting")
    page.keyboard.press("Enter")
    said(page, "Changed")
    assert stored(library, "subject") == ["all", "all", "all", "p4"]
    assert stored(library, "group") == ["", "", "", "resting"]


def test_many_rows_are_set_at_once(table, library):
    table.get_by_label("Select a.edf").click()
    table.get_by_label("Select c.edf").click(modifiers=["Shift"])
    table.get_by_label("Value to set").fill(MARKUP)
    table.get_by_role("button", name="Set", exact=True).click()
    expect(cell(table, "Label", "c.edf")).to_have_value(MARKUP)
    assert stored(library, "label") == [MARKUP] * 3 + [""]

    table.get_by_label("Filter the rows").fill("p2")
    table.get_by_label("Select all rows").check()
    table.get_by_label("Column to set").select_option("group")
    table.get_by_label("Value to set").fill("control")
    table.keyboard.press("Enter")
    said(table, "Changed the group of 1 subject.")
    assert stored(library, "group") == ["", "", "control", "control"]
    with table.expect_download() as saved:
        table.get_by_role("button", name="CSV").click()
    assert saved.value.path().read_text("utf-8-sig").splitlines()[-1] == "d.edf,p2,control,"


def test_a_block_and_a_column_are_pasted_and_too_much_is_refused(table, library, errors):
    paste(table, cell(table, "Subject", "b.edf"), "x\tcase\trest, early\r\ny\tcontrol\ttask\r\n")
    expect(cell(table, "Label", "c.edf")).to_have_value("task")
    assert stored(library, "subject") == ["p1", "x", "y", "p2"]
    assert stored(library, "label") == ["", "rest, early", "task", ""]
    paste(table, cell(table, "Label", "c.edf"), "1\n2\n3\n")
    said(table, "You pasted 3 rows, and the table has 2")
    assert "422" in errors.pop()
    paste(table, cell(table, "Label", "a.edf"), "1\n\n3\n")
    expect(cell(table, "Label", "c.edf")).to_have_value("3")
    assert stored(library, "label") == ["1", "", "3", ""]
    table.keyboard.press("ControlOrMeta+z")
    table.keyboard.press("ControlOrMeta+z")
    expect(cell(table, "Subject", "b.edf")).to_have_value("p1")
    assert stored(library, "group") == stored(library, "label") == [""] * 4


def test_the_keyboard_alone_edits_selects_and_undoes(table, library, errors):
    cell(table, "Group", "a.edf").focus()
    table.keyboard.type("case")
    table.keyboard.press("Tab")
    expect(cell(table, "Group", "b.edf")).to_have_value("case")
    table.keyboard.type("rest\ntask\nmistake")
    table.keyboard.press("Escape")
    table.keyboard.press("Shift+ArrowDown")
    expect(table.locator(".who-tools")).to_contain_text("of 2 selected rows")
    expect(table.get_by_role("button", name="Undo")).to_have_attribute(
        "title", "The change to the label of 1 recording"
    )
    table.keyboard.press("ControlOrMeta+z")
    said(table, "Undid")
    assert stored(library, "label") == ["rest", "", "", ""]
    table.keyboard.press("ControlOrMeta+Shift+z")
    expect(cell(table, "Label", "b.edf")).to_have_value("task")

    cell(table, "Subject", "d.edf").fill("")
    table.keyboard.press("Enter")
    said(table, "d.edf needs a subject")
    assert "422" in errors.pop()
    expect(cell(table, "Subject", "d.edf")).to_have_value("p2")


def test_a_dropped_sheet_applies_names_its_strays_and_can_be_undone(table, library):
    table.goto("/?subject=p1")
    files = table.evaluate_handle(
        """text => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], "who.csv"));
            return transfer;
        }""",
        "File;Subject;Label\na;q;eyes open, dim\nB.EDF;q;task\nzz.edf;q;task\n",
    )
    table.dispatch_event(".drop-zone", "drop", {"dataTransfer": files})
    expect(cell(table, "Label", "a.edf")).to_have_value("eyes open, dim")
    expect(table.locator(".upload")).to_contain_text("zz.edf (line 4)")
    assert stored(library, "subject") == ["q", "q", "p2", "p2"]
    assert list(library.incoming.iterdir()) == []
    table.get_by_role("button", name="Undo").click()
    expect(cell(table, "Subject", "a.edf")).to_have_value("p1")


def test_a_sheet_waits_for_the_recordings_that_ask_a_question(page, library, tmp_path):
    for n in range(2):
        np.savetxt(tmp_path / f"r{n}.txt", eeg_like(2, 5, seed=n).T)
    (tmp_path / "who.csv").write_text("recording,subject,label\nr0,p,rest\nr1,p,task\n")
    page.goto("/")
    upload(page, tmp_path / "r0.txt", tmp_path / "r1.txt", tmp_path / "who.csv")
    page.get_by_role("textbox", name="Answer").fill("256")
    page.keyboard.press("Enter")
    expect(page.locator(".recordings .badge")).to_have_text(["rest", "task"])
    assert query(page) == {"subject": "p"}


def test_a_sheet_with_groups_and_times_asks_what_it_is(table, library, tmp_path):
    (tmp_path / "s.csv").write_text("subject,group,start\np1,case,09:30:00\n")
    upload(table, tmp_path / "s.csv")
    table.get_by_label("Answer").select_option("subjects")
    table.get_by_role("button", name="Answer").click()
    expect(cell(table, "Group", "a.edf")).to_have_value("case")
    expect(table.locator(".waiting")).to_have_count(0)


def test_a_dialogs_edit_is_undone_and_the_page_follows_the_subject(table):
    table.get_by_role("link", name="By subject").click()
    table.get_by_role("button", name="Rename subject").click()
    fill_dialog(table, "Save", name="z")
    table.get_by_role("button", name="Undo the change to the subject of 2 recordings").click()
    expect(table.locator(".subjects strong")).to_have_text(["p1", "p2"])
    assert query(table) == {"subject": "p1"}
