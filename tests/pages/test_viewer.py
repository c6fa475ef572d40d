"""Reading: every control by its effect on what is drawn, against calibration signals."""

import re

import numpy as np
import pytest
from driving import at, drag, fill_dialog, query, settled, shows
from folders import DATA
from making import SFREQ, eeg_like, write_edf
from playwright.sync_api import expect

PX_PER_MM = 96 / 25.4
T = np.arange(60 * SFREQ) / SFREQ

# The columns and rows of the traces that hold the blue of a left channel, or the red of a right.
INK = """(canvas, sign) => {
    const {width, height} = canvas;
    const pixels = canvas.getContext("2d").getImageData(0, 0, width, height).data;
    const found = [];
    for (let y = 22; y < height - 22; y++) for (let x = 96; x < width - 16; x++) {
        const at = 4 * (y * width + x);
        if (sign * (pixels[at + 2] - pixels[at]) > 40) found.push(x, y);
    }
    return found;
}"""


def ink(page, side="left", canvas="#traces"):
    """Times as a share of the page, and heights in pixels from the top."""
    settled(page)
    found = page.locator(canvas).evaluate(INK, 1 if side == "left" else -1)
    columns, rows = np.reshape(found, (-1, 2)).T
    return (columns - 96) / (page.locator(canvas).bounding_box()["width"] - 112), rows


def microvolts(page, side="left", gain=7):
    """Peak to peak, in the middle of the page."""
    times, rows = ink(page, side)
    return np.ptp(rows[abs(times - 0.5) < 0.3]) / PX_PER_MM * gain


def reading(page, point):
    settled(page)
    page.mouse.move(point[0] + 1, point[1])
    page.mouse.move(*point)
    return page.locator(".pointer").first.get_attribute("data-reading")


def labels_on_screen(page, n):
    return [reading(page, at(page, 5, (row + 0.75) / (n + 0.5))).split()[0] for row in range(n)]


def test_a_pulse_is_drawn_to_scale_at_its_time_and_negative_up(page, library, tmp_path):
    x = np.where((T >= 12) & (T < 13), -100.0, 0)[None]
    library.add(write_edf(tmp_path / "pulse.edf", x, ["C3"], start="2021-03-17T23:59:50"), "s")
    page.goto("/viewer?highpass=0&lowpass=0&shade=0")
    shows(page, 0)
    page.get_by_role("button", name="Next page").click()
    shows(page, 10)
    for gain in (7, 5):
        expect(page.locator("#viewer-gain")).to_have_text(f"{gain} µV/mm")
        times, rows = ink(page)
        assert np.median(rows) - rows.min() == pytest.approx(100 / gain * PX_PER_MM, abs=1.5)
        top = 10 * times[rows < rows.min() + 2]
        assert (top.min(), top.max()) == pytest.approx((2, 3), abs=0.03)
        page.keyboard.press("ArrowUp")
    page.keyboard.press("i")
    _, rows = ink(page)
    assert rows.max() - np.median(rows) == pytest.approx(100 / 3 * PX_PER_MM, abs=1.5)

    assert re.fullmatch(r"C3 +0:00:12\.(49|5)\d* +-100 µV", reading(page, at(page, 2.5)))
    page.get_by_role("button", name="Elapsed").click()
    assert re.match(r"C3 +0:00:02\.(49|5)", reading(page, at(page, 2.5)))
    page.keyboard.press("g")
    page.keyboard.type("0:00:01\n")
    shows(page, 11)
    page.get_by_label("Length of a page").select_option("2")
    times, rows = ink(page)
    assert times[rows > rows.max() - 2].min() == pytest.approx(0.5, abs=0.005)
    for key, start in [
        ("-", 11),
        ("-", 11),
        ("Shift+ArrowLeft", 10),
        ("ArrowLeft", 0),
        ("End", 50),
    ]:
        page.keyboard.press(key)
        shows(page, start)
    for key, start in [("PageUp", 40), ("Shift+ArrowRight", 41), ("Home", 0), ("PageDown", 10)]:
        page.keyboard.press(key)
        shows(page, start)
    page.reload()
    expect(page.locator("#viewer-gain")).to_have_text("3 µV/mm")
    expect(page.get_by_role("button", name="Positive up")).to_be_visible()
    page.get_by_label("Speed of play").select_option("5")
    page.get_by_role("button", name="Play or pause").click()
    shows(page, 50)
    expect(page.get_by_role("button", name="Play or pause")).to_have_attribute(
        "aria-pressed", "false"
    )
    page.keyboard.press("?")
    expect(page.locator("#viewer-help")).to_contain_text("Next montage")


@pytest.mark.slow
def test_filters_and_measuring_act_on_sines_as_theory_says(page, library, tmp_path):
    x = 50 * np.sin(2 * np.pi * np.outer([5, 50], T))
    library.add(write_edf(tmp_path / "sines.edf", x, ["C3", "C4"]), "s")
    page.goto("/viewer?t=20&gain=7&lowpass=0&seconds=2")
    shows(page, 20)
    assert [microvolts(page, side) for side in ("left", "right")] == pytest.approx(
        [100, 100], abs=4
    )
    drag(page, at(page, 1, 0.3, of=2), at(page, 1.2, 0.3, of=2))
    measured = page.locator(".pointer").get_attribute("data-reading")
    numbers = re.fullmatch(r"C3 +(\S+) s +(\S+) Hz +(\S+) µV peak to peak", measured).groups()
    assert list(map(float, numbers)) == pytest.approx([0.2, 5, 100], rel=0.02)
    page.get_by_label("Notch").select_option("50")
    assert microvolts(page, "right") < 4
    page.get_by_label("Notch").select_option("60")
    page.get_by_label("Low-pass").select_option("50")
    page.get_by_label("High-pass").select_option("5")
    # Run twice, a Butterworth filter halves the amplitude at its cut-off.
    assert [microvolts(page, side) for side in ("left", "right")] == pytest.approx([50, 50], abs=4)


@pytest.mark.slow
def test_montages_switch_live_and_the_users_own_is_saved(page, library, tmp_path):
    x = np.outer([10, 30, 70, 150], np.ones(len(T)))
    library.add(write_edf(tmp_path / "levels.edf", x, ["Fp1", "F7", "T3", "Cz"]), "s")
    page.goto("/viewer?shade=0&highpass=0")
    shows(page, 0)
    page.keyboard.press("m")
    assert re.fullmatch(r"Fp1-F7 .* -20 µV", reading(page, at(page, 5, 0.1)))
    expect(page.locator(".pane-notice")).to_contain_text("P7, O1")
    for montage, first in [("average", "Fp1-AVG .* -55 µV"), ("cz", "Fp1-Cz .* -140 µV")]:
        page.get_by_label("Montage", exact=True).select_option(montage)
        assert re.fullmatch(first, reading(page, at(page, 5, 0.1)))
    page.keyboard.press("m")
    expect(page.locator(".pane-notice")).to_contain_text("A1 is missing")
    page.get_by_role("button", name="Your own montages").click()
    fill_dialog(page, "Save", name="<mine>", derivations="Cz-T3")
    expect(page.get_by_label("Montage", exact=True)).to_have_value("<mine>")
    page.reload()
    shows(page, 0)
    assert re.fullmatch(r"Cz-T7 .* 80 µV", reading(page, at(page, 5)))


@pytest.mark.slow
def test_channels_are_hidden_moved_scaled_and_marked_bad(page, library, tmp_path):
    x = eeg_like(4, 60) / 300 + np.outer([50, 50, 50, 900], np.sin(2 * np.pi * 5 * T))
    library.add(write_edf(tmp_path / "a.edf", x, ["C3", "C4", "Cz", "ECG"]), "s")
    page.goto("/viewer?t=20&gain=7&trend=line_length")
    expect(page.locator("#trend-status")).to_contain_text("3 channels")
    page.get_by_role("button", name="Channels").click()
    ecg = page.locator(".channel", has_text="ECG").locator("output")
    own = ecg.text_content()
    assert float(own) >= 50
    page.get_by_role("button", name="Larger C3").click()
    assert [microvolts(page, side) for side in ("left", "right")] == pytest.approx(
        [140, 100], abs=4
    )
    page.get_by_role("button", name="Smaller traces").click()
    assert [microvolts(page, side) for side in ("left", "right")] == pytest.approx([140, 70], abs=4)
    expect(ecg).to_have_text(own)
    page.get_by_label("Show Cz").uncheck()
    page.get_by_role("button", name="Move C4 up").click()
    settled(page)
    page.reload()
    shows(page, 20)
    assert labels_on_screen(page, 3) == ["C4", "C3", "ECG"]
    page.get_by_role("button", name="Channels").click()
    page.get_by_role("button", name="C4 is bad").click()
    expect(page.locator("#trend-status")).to_contain_text(
        "2 channels. C4 is left out: it is marked bad"
    )
    assert len(ink(page, "right")[0]) == 0


@pytest.mark.slow
def test_hundreds_of_channels_scroll_and_gaps_are_blank(page, library, tmp_path):
    library.add(
        write_edf(tmp_path / "a.edf", eeg_like(300, 10), [f"G{n + 1}" for n in range(300)]), "s"
    )
    library.add(DATA / "formats/gaps.edf", "s")
    page.goto("/viewer?recording=a.edf&rows=8&overview=0")
    shows(page, 0)
    assert labels_on_screen(page, 8) == [f"G{n}" for n in range(1, 9)]
    page.keyboard.press("Shift+ArrowDown")
    page.wait_for_timeout(100)
    assert labels_on_screen(page, 8)[0] == "G5"
    page.mouse.wheel(0, 10**6)
    page.wait_for_timeout(100)
    assert labels_on_screen(page, 8)[-1] == "G300"
    page.keyboard.press("[")
    expect(page.get_by_role("combobox", name="Recording")).to_have_value("gaps.edf")
    shows(page, 0)
    times, _ = ink(page)
    assert not ((times > 0.405) & (times < 0.645)).any()
    assert ((times > 0.655) & (times < 0.9)).any()
    assert "not recorded" in reading(page, at(page, 5))


@pytest.mark.slow
def test_a_held_key_never_queues_stale_pages(page, library, tmp_path):
    library.add(write_edf(tmp_path / "a.edf", eeg_like(2, 1200)), "s")
    page.goto("/viewer")
    shows(page, 0)
    settled(page)
    held = []
    page.route("**/page?*", lambda route: held.append(route))
    for _ in range(50):
        page.keyboard.down("ArrowRight")
    page.keyboard.up("ArrowRight")
    assert len(held) <= 2
    later = []
    page.on("request", lambda request: "/page?" in request.url and later.append(request.url))
    page.unroute_all(behavior="ignoreErrors")
    shows(page, 500)
    assert len(later) <= 2


@pytest.mark.slow
def test_the_overview_leads_to_the_eeg_and_its_scaling(page, library, tmp_path):
    x = eeg_like(4, 200)
    x[:, 150 * SFREQ : 155 * SFREQ] = np.random.default_rng(1).normal(0, 30, (4, 5 * SFREQ))
    library.add(write_edf(tmp_path / "a.edf", x, ["C3", "P3", "C4", "P4"]), "s")
    page.goto("/viewer?preset=paper")
    expect(page.locator("#trend-status")).to_contain_text("4 channels")

    def trend_at(seconds):
        point = (
            at(page, seconds, of=200, canvas=".overview")[0],
            at(page, 0, 0.9, canvas=".overview")[1],
        )
        page.mouse.move(*point)
        return page.locator(".overview").get_attribute("title")

    # White noise has H = -1/2, and this EEG about +1/2.
    assert float(trend_at(152).split("mean: ")[1]) == pytest.approx(-0.5, abs=0.1)
    assert float(trend_at(52).split("mean: ")[1]) > 0.2
    page.get_by_label("Feature of the trend").select_option("line_length")
    page.get_by_label("Form of the trend").select_option("1")
    page.wait_for_function("fe.viewer.idle(true)")
    # The mean step of white noise is 2 / sqrt(pi) of its SD.
    assert float(re.split("[CP]4: ", trend_at(152))[1]) == pytest.approx(
        30 * 1.128 * SFREQ, rel=0.1
    )
    page.mouse.click(*at(page, 55, of=200, canvas=".overview"))
    shows(page, 50)
    page.mouse.click(*at(page, 155, of=200, canvas=".overview"))
    shows(page, 150)
    page.keyboard.press("o")
    expect(page.locator(".overview")).to_be_hidden()
    page.get_by_label("Notch").select_option("50")
    page.get_by_role("button", name="Scaling here").click()
    expect(page.locator(".page-heading output")).to_have_text("0:02:30 – 0:02:35")
    page.get_by_role("link", name="See the EEG").click()
    expect(page.get_by_label("Notch")).to_have_value("50")


@pytest.mark.slow
def test_two_recordings_side_by_side_share_settings_and_page_locked_or_free(
    page, library, tmp_path
):
    for name, size in [("a", 50), ("b", 25)]:
        x = size * np.sin(2 * np.pi * 5 * T)[None]
        library.add(write_edf(tmp_path / f"{name}.edf", x, ["C3"]), "s")
    beside = page.locator("#traces-beside")
    page.goto("/viewer?t=10&gain=7")
    shows(page, 10)
    page.keyboard.press("b")
    page.get_by_role("combobox", name="Recording beside").click()
    page.get_by_role("option", name="s: b.edf").click()
    expect(beside).to_have_attribute("data-start", "0")
    page.get_by_role("button", name="Next page").click()
    shows(page, 20)
    expect(beside).to_have_attribute("data-start", "10")
    page.keyboard.press("ArrowUp")
    heights = [np.ptp(ink(page, canvas=name)[1]) for name in ("#traces", "#traces-beside")]
    assert heights == pytest.approx(np.array([100, 50]) / 5 * PX_PER_MM, abs=2)
    page.keyboard.press("l")
    page.mouse.click(*at(page, 5, canvas="#traces-beside"))
    page.keyboard.press("ArrowRight")
    expect(beside).to_have_attribute("data-start", "20")
    shows(page, 20)
    page.wait_for_url(lambda url: "t2=20" in url)
    assert query(page)["beside"] == "2"
