import os
import signal

import pytest
from driving import fill_dialog, query, upload
from making import add_subject, eeg_like, write_edf
from playwright.sync_api import expect
from serving import running_server

MARKUP = "<img src=x onerror=alert(1)> & 'co'"


@pytest.mark.slow
def test_bad_files_get_a_sentence_and_the_good_one_arrives(page, tmp_path):
    good = write_edf(tmp_path / "good.edf", eeg_like(3, 20))
    (tmp_path / "letter.edf").write_text("Dear colleague, " * 40)
    (tmp_path / "cut.edf").write_bytes(good.read_bytes()[:20_000])
    page.goto("/")
    page.locator("#upload-subject").fill("s")
    upload(page, tmp_path / "letter.edf", tmp_path / "cut.edf", good)
    expect(page.locator(".recordings td:first-child > a")).to_have_text(["cut.edf", "good.edf"])
    expect(page.locator(".upload.failed")).to_contain_text("letter.edf is not")
    expect(page.locator(".upload .caution")).to_contain_text("cut")


def test_a_dropped_file_is_uploaded(page, tmp_path):
    content = write_edf(tmp_path / "a.edf", eeg_like(1, 5)).read_bytes()
    page.goto("/")
    files = page.evaluate_handle(
        """bytes => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], "chb09_01.edf"));
            return transfer;
        }""",
        list(content),
    )
    page.dispatch_event(".drop-zone", "drop", {"dataTransfer": files})
    expect(page.locator(".subjects strong")).to_have_text("chb09")


@pytest.mark.slow
def test_an_upload_cut_off_by_a_reload_goes_on_where_it_stopped(page, library, tmp_path):
    path = write_edf(tmp_path / "long.edf", eeg_like(10, 3600))
    page.goto("/")
    page.route("**/uploads/*offset=8388608", lambda route: None)
    upload(page, path)
    expect(page.locator(".upload p")).to_have_text("8 of 19 MB")
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    page.unroute_all(behavior="ignoreErrors")
    expect(page.locator(".empty")).to_be_visible()
    pieces = []
    page.on("request", lambda request: request.method == "PUT" and pieces.append(request.url))
    upload(page, path)
    expect(page.locator(".subjects strong")).to_have_text("long")
    assert not any(url.endswith("offset=0") for url in pieces)
    assert library.catalog.entry(1).file.path.read_bytes() == path.read_bytes()


@pytest.mark.slow
def test_a_seizure_is_entered_by_hand_and_removed(page, library, tmp_path):
    add_subject(library, tmp_path, "s", quiet=1, seizures=0)
    page.goto("/")
    page.get_by_role("button", name="Add a seizure").click()
    fill_dialog(page, "Add", onset="0:00:15", end="90")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("does not fit 0_0.edf")
    fill_dialog(page, "Add", end="45")
    expect(page.locator(".seizure-chip")).to_have_text("0:00:15, 30 s")
    track, mark = (page.locator(name).bounding_box() for name in (".track", ".track .seizure"))
    assert round((mark["x"] - track["x"]) / track["width"], 2) == 0.25
    assert round(mark["width"] / track["width"], 2) == 0.5
    page.get_by_role("button", name="Remove seizure").click()
    fill_dialog(page, "Remove")
    expect(page.locator(".seizure-chip")).to_have_count(0)


@pytest.mark.slow
def test_rename_move_and_remove_keep_names_as_text(page, library, tmp_path):
    add_subject(library, tmp_path, "s")
    page.goto("/")
    page.get_by_role("button", name="Rename subject").click()
    fill_dialog(page, "Save", name=MARKUP)
    expect(page.locator(".subjects strong")).to_have_text(MARKUP)
    page.get_by_role("button", name="Rename or move recording").first.click()
    page.get_by_label("Reviewed").check()
    fill_dialog(page, "Save", subject="other", name="first")
    expect(page.locator(".recordings")).to_contain_text("none, reviewed")
    expect(page.locator(".recordings td:first-child")).to_have_text(["first"])
    assert query(page) == {"subject": "other"}
    page.get_by_role("button", name="Remove subject").click()
    fill_dialog(page, "Remove")
    expect(page.locator(".subjects h2")).to_have_text("1 subject")
    assert (tmp_path / "0_0.edf").exists()
    page.goto("/compare?window=5&states=interictal,ictal")
    expect(page.locator(".graph-roc .annotation-text").first).to_have_text(MARKUP)


@pytest.mark.slow
def test_a_job_can_be_cancelled_and_outlives_a_reload_and_a_killed_server(
    page, server, library, tmp_path
):
    for n in range(3):
        marks = [(900, 60, "seizure")] * (n == 0)
        library.add(write_edf(tmp_path / f"{n}.edf", eeg_like(10, 3600, seed=n), marks=marks), "s")
    # A heavy job, so that it is still there to be cancelled.
    page.goto("/compare?window=1&states=interictal,ictal&repeats=2&shams=19")
    job = page.locator(".job", has_text="eigen-wavelet")
    job.get_by_role("button", name="Cancel").click()
    expect(job).to_contain_text("Cancelled")
    page.goto("/")
    job.get_by_role("button", name="Resume").click()
    expect(job.get_by_role("button", name="Cancel")).to_be_visible()
    page.goto("about:blank")
    os.kill(server.process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    server.process.wait()
    with running_server(library.root, port=server.url.rpartition(":")[2]):
        page.goto("/")
        expect(page.locator(".drop-zone")).to_be_visible()
        expect(page.locator(".job")).to_have_count(0)
        page.goto("/compare?window=1&states=interictal,ictal&repeats=2&shams=19")
        expect(page.locator(".content")).to_be_visible()
        assert job.count() == 0  # the restarted server finished it unasked
        expect(page.locator(".verdict")).to_have_count(1)
        page.goto("about:blank")
