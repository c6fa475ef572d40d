import numpy as np
import pytest
from driving import shows
from making import SFREQ, write_edf
from playwright.sync_api import expect

PX_PER_MM = 96 / 25.4

# The rows and columns of the canvas that hold the blue of a left channel.
INK = """canvas => {
    const {width, height} = canvas;
    const pixels = canvas.getContext("2d").getImageData(0, 0, width, height).data;
    const found = [];
    for (let y = 0; y < height; y++) for (let x = 100; x < width; x++) {
        const at = 4 * (y * width + x);
        if (pixels[at + 2] - pixels[at] > 50) found.push([x, y]);
    }
    return found;
}"""


def test_paging_and_gain_draw_a_calibration_pulse_to_scale_negative_up(page, library, tmp_path):
    x = np.zeros((1, 60 * SFREQ))
    x[0, 12 * SFREQ : 13 * SFREQ] = -100
    library.add(write_edf(tmp_path / "pulse.edf", x, ["C3"]), "s")
    page.goto("/viewer?filter=off")
    shows(page, 0)
    page.get_by_role("button", name="Next page").click()
    shows(page, 10)
    for gain in (7, 5):
        expect(page.locator("#viewer-gain")).to_have_text(f"{gain} µV/mm")
        columns, rows = np.array(page.locator("#traces").evaluate(INK)).T
        assert np.median(rows) - rows.min() == pytest.approx(100 / gain * PX_PER_MM, abs=2)
        top = (columns[rows < rows.min() + 2] - 96) / (columns.max() - 96) * 10
        assert (top.min(), top.max()) == pytest.approx((2, 3), abs=0.03)
        page.keyboard.press("ArrowUp")
    for key, start in [("Shift+ArrowLeft", 9), ("ArrowLeft", 0), ("End", 50), ("PageUp", 40)]:
        page.keyboard.press(key)
        shows(page, start)
    page.locator("#trend-overlay").click()
    shows(page, 25)
