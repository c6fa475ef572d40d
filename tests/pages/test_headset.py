"""A headset's own text file, from a drop on the Library page to its traces and scaling."""

import numpy as np
import pytest
from driving import figure, shows
from playwright.sync_api import expect

import fractaleeg as fe

DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    const drop = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.querySelector("main").dispatchEvent(drop);
}"""


@pytest.mark.slow
def test_openbcis_own_sample_is_dropped_viewed_and_scaled(page, shared):
    (path,) = (shared / "data/openbci").glob("*.txt")
    page.goto("/")
    expect(page.get_by_role("button", name="Choose files")).to_be_visible()
    page.evaluate(DROP, [path.name, path.read_text(encoding="utf-8")])
    recordings = page.locator(".recordings")
    recordings.get_by_text("notes on this file").click()
    expect(recordings).to_contain_text("Set aside as not EEG: Accel Channel 0")
    expect(recordings).to_contain_text("8 EEG at 250 Hz")

    recordings.get_by_role("link", name=path.name).click()
    shows(page, 0)
    expect(page.locator("#trend-status")).to_contain_text("8 channels")
    page.keyboard.press("PageDown")
    shows(page, 10)

    page.get_by_role("link", name="Scaling", exact=True).click()
    expect(page.locator(".lead")).to_contain_text("as the mean of 8 channels")
    page.get_by_role("link", name="As published").click()
    expect(page.locator("main")).to_contain_text("so it is analysed whole")
    lines = [t for t in figure(page, "eigenvalues") if not t["name"].startswith("fits")]
    x = np.loadtxt(path, delimiter=",", skiprows=5, usecols=range(1, 9)).T
    drawn = np.array([line["y"][:4] for line in lines]).T
    assert drawn == pytest.approx(fe.eigenwavelet(x).log2_eigenvalues)
    expect(page.locator("main")).to_contain_text("Mains at 60 Hz is subtracted")
    expect(page.locator("main")).to_contain_text("have no names of scalp electrodes")
