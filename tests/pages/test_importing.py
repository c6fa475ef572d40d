import shutil

import numpy as np
import pybv
import pytest
from driving import fill_dialog, shows, upload
from folders import DATA
from making import eeg_like
from physionet_mock import physionet
from playwright.sync_api import expect
from serving import running_server

from fractaleeg.engine.library.files import open_entry

pytestmark = pytest.mark.slow

MADE = DATA / "formats"
CHB = ["chb91_01.edf", "chb91_02.edf", "chb91_03.edf", "chb91-summary.txt"]


@pytest.fixture
def server(library):
    files = {f"chbmit/1.0.0/chb91/{name}": (MADE / name).read_bytes() for name in CHB}
    with physionet(files) as mock, running_server(library.root) as running:
        running.mock = mock
        yield running


def test_a_recording_with_a_spreadsheet_shows_its_seizure_in_the_right_place(page, library):
    page.goto("/")
    upload(page, MADE / "sub-90_task-monitor_eeg.edf", MADE / "sheet_clock.xlsx")
    expect(page.locator(".recordings")).to_contain_text("none marked")
    page.reload()
    expect(page.locator(".preview td:nth-child(4)")).to_have_text(
        ["0:01:02 (62 s)", "0:03:45 (225 s)"]
    )
    assert library.catalog.entry(1).seizures == []
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator(".seizure-chip")).to_have_text(["0:01:02, 38 s", "0:03:45, 45 s"])
    assert list(library.incoming.iterdir()) == []

    upload(page, MADE / "sheet_elapsed.csv")
    expect(page.locator(".preview td:last-child")).to_have_text(["there already"] * 2)
    page.get_by_role("button", name="Discard").click()
    expect(page.locator(".waiting")).to_have_count(0)

    page.goto("/viewer?t=220")
    shows(page, 220)
    # The seizure's bar runs along the top of the traces, from its onset to the page's end.
    share = page.locator("#traces").evaluate(
        """canvas => {
            const row = canvas.getContext("2d").getImageData(96, 19, canvas.width - 112, 1).data;
            const first = row.findIndex((red, at) => at % 4 === 0 && red - row[at + 2] > 150);
            return first / row.length;
        }"""
    )
    assert share == pytest.approx(0.5, abs=0.003)


def test_formats_of_several_files_upload_together_and_a_missing_one_is_named(
    page, library, tmp_path
):
    x = eeg_like(2, 20)
    options = {"sfreq": 256, "ch_names": ["C3", "C4"], "fname_base": "night"}
    pybv.write_brainvision(data=x * 1e-6, folder_out=tmp_path / "bv", **options)
    page.goto("/")
    upload(page, tmp_path / "bv/night.vhdr", tmp_path / "bv/night.vmrk")
    expect(page.locator(".upload.failed")).to_contain_text("night.eeg")
    upload(page, *(tmp_path / "bv").iterdir())
    expect(page.locator(".recordings")).to_contain_text("2 EEG at 256 Hz")
    assert open_entry(library.catalog.entry(1)).samples(1, 0, 20) == pytest.approx(x[1], abs=0.01)


def test_the_rate_is_asked_for_and_kinds_and_the_unit_can_be_corrected(page, library, tmp_path):
    for n in range(2):
        np.savetxt(tmp_path / f"{n}.txt", eeg_like(3, 10, seed=n).T / 1000)
    page.goto("/")
    page.locator("#upload-subject").fill("s")
    upload(page, tmp_path / "0.txt", tmp_path / "1.txt")
    expect(page.locator(".waiting")).to_contain_text("1 other file too")
    page.get_by_role("textbox", name="Answer").fill("256")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="3 EEG at 256 Hz").first.click()
    page.locator("[name=kind-2]").select_option("ecg")
    page.locator("[name=unit]").select_option("mV")
    fill_dialog(page, "Save")
    expect(page.get_by_role("button", name="2 EEG at 256 Hz, 1 other")).to_have_count(2)
    assert open_entry(library.catalog.entry(2)).samples(0, 0, 10).std() == pytest.approx(30)


def test_a_folder_is_used_in_place_and_relinked_after_it_moves(page, library, tmp_path):
    folder = tmp_path / "disk/chb91"
    folder.mkdir(parents=True)
    for name in CHB:
        shutil.copyfile(MADE / name, folder / name)
    page.goto("/")
    page.get_by_role("button", name="Use a folder in place").click()
    fill_dialog(page, "Add", path=str(folder.parent))
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator(".recordings")).to_contain_text("none, reviewed")
    moved = folder.parent.rename(tmp_path / "other disk")
    page.reload()
    page.get_by_role("button", name="Relink").first.click()
    fill_dialog(page, "Relink", path=f'"{moved}"')
    expect(page.locator(".recordings .problem")).to_have_count(0)
    expect(page.locator(".seizure-chip")).to_have_count(3)
    assert list(library.uploads.iterdir()) == []


def test_a_download_waits_until_size_and_licence_are_accepted(page, server, library):
    page.goto("/")
    page.get_by_role("button", name="Public data sets").click()
    expect(page.get_by_role("dialog")).to_contain_text("Nothing of yours is sent")
    assert not server.mock.requests
    fill_dialog(page, "Show size and licence", subjects="chb91")
    expect(page.get_by_role("dialog")).to_contain_text("Open Data Commons")
    assert not list(library.root.rglob("*.edf"))
    fill_dialog(page, "Download")
    expect(page.locator(".waiting h2")).to_contain_text("3 new seizures")
