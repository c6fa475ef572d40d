import numpy as np
import pytest
from driving import click_on, drag, figure, query
from making import add_subject, eeg_like, write_edf
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

FIGURES = {
    "Wavelet leaders": ["cumulant-1", "cumulant-2", "spectrum"],
    "Chhabra-Jensen": ["boxes", "spectrum"],
    "MF-DFA": ["boxes", "spectrum"],
    "MF-DMA": ["boxes", "spectrum"],
    "DFA": ["boxes"],
    "Higuchi": ["boxes"],
    "StationPlot": ["station-2", "station-3"],
}


def test_scaling_shows_every_estimator_a_dragged_range_and_a_second_window(page, library, tmp_path):
    library.add(write_edf(tmp_path / "a.edf", eeg_like(3, 120), marks=[(60, 40, "seizure")]), "s")
    page.goto("/scaling?window=16")
    tabs = page.locator(".scaling-choices .tabs")
    for title, names in FIGURES.items():
        tab = tabs.get_by_role("link", name=title).filter(
            has_not_text="MF-" if title == "DFA" else "none"
        )
        tab.click()
        expect(tab).to_have_attribute("aria-current", "true")
        assert all(figure(page, name) for name in [*names, "power"])
        if "spectrum" in names:
            expect(page.locator(".lead")).to_contain_text("39 surrogates")

    tabs.get_by_role("link", name="Wavelet leaders").click()
    expect(page.locator(".lead")).to_contain_text("octaves 1–4")
    thumb = page.get_by_role("slider", name="Last octave")
    thumb.scroll_into_view_if_needed()
    first, last = (each.bounding_box() for each in (page.get_by_role("slider").first, thumb))
    x, y, octave = last["x"] + 6, last["y"] + 6, (last["x"] - first["x"]) / 3
    drag(page, (x, y), (x + 2 * octave, y))
    expect(page.locator(".lead")).to_contain_text("3–96 Hz (octaves 1–6)")
    assert figure(page, "power")[1]["x"] == [3, 96]
    page.get_by_role("link", name="Lay a second window over it").click()
    expect(page.locator(".window-key")).to_contain_text(["0:00:00 – 0:00:16", "0:01:04 – 0:01:20"])
    assert [trace["name"] for trace in figure(page, "cumulant-1")].count("fits") == 2


def test_scaling_shows_the_aperiodic_fit_and_a_planted_peak_beside_h(page, library, tmp_path):
    alpha = 10 * np.sin(2 * np.pi * 10 * np.arange(60 * 256) / 256)
    file = write_edf(tmp_path / "a.edf", eeg_like(3, 60) + alpha, prefiltering="LP:25Hz")
    library.add(file, "s")
    page.goto("/scaling?window=60&preset=recommended")
    expect(page.locator(".aperiodic")).to_contain_text("Over 3–25 Hz the aperiodic exponent is 1.")
    expect(page.locator(".aperiodic")).to_contain_text("the wavelet method")
    *_, power_law, peaks = figure(page, "aperiodic")
    assert peaks["text"][0] == "10.0 Hz"
    # `eeg_like` falls as 1 / (f² + 4), whose slope over this band is 1.87.
    assert float(power_law["name"].split()[-1]) == pytest.approx(1.87, abs=0.1)


def test_methods_holds_the_three_studies(page, library, tmp_path):
    add_subject(library, tmp_path, "s")
    page.goto("/methods?epochs=10")
    expect(page.locator(".lead")).to_contain_text("On simulated signals")
    expect(page.locator(".notes")).to_contain_text("do not follow a signal's size")
    assert figure(page, "exponents") and figure(page, "widths")
    page.get_by_role("link", name="Redundancy").click()
    expect(page.locator(".lead")).to_contain_text("In 1 subject")
    expect(page.locator(".graph-pearson .heatmap-label")).to_have_count(11 * 8)
    page.get_by_role("link", name="Sweep").click()
    expect(page.locator(".verdict")).to_contain_text("The width changes most")
    click_on(page, page.locator(".graph-sweep .point").first)
    expect(page.locator(".lead")).to_contain_text("the width is")
    assert query(page)["method"] == "chhabra_jensen"
