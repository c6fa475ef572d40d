"""Figures, tables and reports as files; logging in; and names that look like code."""

import csv
import hashlib
import json
import re
import shlex
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from driving import fill_dialog, shows
from making import add_subject, eeg_like, write_edf
from playwright.sync_api import expect
from pyarrow import parquet
from serving import running_server

import fractaleeg as fe
from fractaleeg.engine.intake.demo import DemoSubject, add_simulated
from fractaleeg.engine.simulate import demos

pytestmark = pytest.mark.slow

CLIPS = {"window": 5, "states": "interictal,ictal"}
NAME = """=1+1 <b>x</b> "'../ </script>%{x}"""
CHANNELS = ("=<b>x</b>", "<b>x</b>'../")


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    assert re.fullmatch(r"[a-z0-9_.-]+", download.value.suggested_filename)
    return download.value.path()


def opened_offline(chromium, path):
    page, faults = chromium.new_page(offline=True), []
    page.on("request", lambda r: r.url.startswith("file:") or faults.append(r.url))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(path.as_uri())
    n_figures = page.locator("[data-figure]").count()
    expect(page.locator("[data-figure].js-plotly-plot")).to_have_count(n_figures)
    assert n_figures
    assert faults == []
    assert page.locator("main :is(button:not(.modebar-btn), form, a[href])").count() == 0
    return page


def test_figures_tables_and_the_report_leave_the_page(page, chromium, library, tmp_path, run):
    add_subject(library, tmp_path, NAME)
    expected = fe.study("compare", **CLIPS).to_dict()
    auc = expected["subjects"][NAME]["auc"]["eigen"]
    page.goto("/compare?window=5&states=interictal,ictal")
    roc, summary = (page.locator(".card", has_text=title) for title in ("ROC curves", "Summary"))
    expect(roc.locator(".trace").first).to_be_attached()
    drawing = ElementTree.parse(saved(page, roc.get_by_role("button", name="SVG"))).getroot()
    assert NAME in list(drawing.itertext())
    assert saved(page, roc.get_by_role("button", name="PNG")).read_bytes()[1:4] == b"PNG"
    text = saved(page, summary.get_by_role("button", name="CSV")).read_text("utf-8-sig")
    (row,) = csv.DictReader(text.splitlines())
    assert (row["subject"], float(row["auc_eigen"])) == (f"'{NAME}", auc)
    (row,) = parquet.read_table(
        saved(page, summary.get_by_role("button", name="Parquet"))
    ).to_pylist()
    assert (row["subject"], row["auc_eigen"]) == (NAME, auc)

    file = saved(page, page.get_by_role("button", name="Save the report")).rename(
        tmp_path / "r.html"
    )
    report = opened_offline(chromium, file)
    text = report.locator("main").text_content()
    checksum = hashlib.sha256((tmp_path / "0_0.edf").read_bytes()).hexdigest()
    for part in (expected["subjects"][NAME]["verdict"], checksum, "Lucas C-G", fe.__version__):
        assert part in text
    assert "Surname" not in text
    assert str(tmp_path) not in text
    assert not re.search(r"\b[Cc]lick|opens", text)
    command = shlex.split(report.locator(".command").text_content())
    assert json.loads(run(*command[1:], "--json")[1]) == expected
    exec(report.locator(".python").text_content(), names := {})
    assert names["result"] == expected
    report.close()


def relabelled(recordings):
    for each in recordings:
        n = min(2, len(each.channels))
        label = each.label if each.label in ("", "baseline") else f"{each.label} <b>x</b>"
        marks = tuple((*mark[:2], f"<b>x</b>{mark[2][-1]}") for mark in each.marks)
        changes = {"samples": each.samples[:n], "channels": CHANNELS[:n], "label": label}
        yield replace(each, name=f"=<b>x{each.name}", marks=marks, **changes)


def seizures():
    return demos.two_kinds_of_seizure(1, n_seizures=6)


def hours():
    return demos.days_with_seizures(1, onsets_h=(0.9, 1.4, 1.9, 2.8), sfreq=64)


SHORT = "preictal=360 lead_gap=600 interictal_gap=400 interictal_length=300"
STUDIES = {
    "compare": (seizures, "window=5 states=preictal,ictal"),
    "clusters": (seizures, ""),
    "forecast": (hours, SHORT),
    "classify": (lambda: demos.labelled_segments(1, n_each=6), "repeats=3 shuffles=19"),
    "states": (lambda: demos.night(1, cycles=1), ""),
    "longterm": (lambda: demos.animal(1, minutes=2), ""),
    "redundancy": (seizures, ""),
    "sweep": (seizures, ""),
    "stability": (None, "epochs=10"),
}


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_has_a_report_in_which_names_stay_text(study, chromium, library, tmp_path, run):
    recordings, settings = STUDIES[study]
    if recordings:
        add_simulated(library, DemoSubject(NAME, lambda: relabelled(recordings()), NAME))
    options = [f"--set={setting}" for setting in settings.split()]
    assert run("study", study, *options, "--workers=1", "--report", tmp_path / "r.html")[0] == 0
    report = opened_offline(chromium, tmp_path / "r.html")
    expect(report.locator(".page-heading .badge")).to_have_text("simulated")
    assert not recordings or NAME in report.locator("main").text_content()
    assert report.locator("main b").count() == 0
    # Plotly would make a bold x of any text that was not escaped, in a hover box too.
    figures = report.locator("[data-figure]").evaluate_all("all => all.map(e => e.dataset.figure)")
    assert "<b>x" not in json.dumps(list(map(json.loads, figures)))
    report.close()


def test_a_page_of_eeg_is_saved_as_lines(page, library):
    add_simulated(library, DemoSubject(NAME, lambda: relabelled(demos.night(1, cycles=1))))
    page.goto("/viewer?recording=1")
    shows(page, 0)
    page.get_by_role("button", name="Export").click()
    drawing = ElementTree.parse(
        saved(page, page.get_by_role("button", name="Page as SVG"))
    ).getroot()
    assert set(CHANNELS) <= set(drawing.itertext())
    assert "Simulated data" in "".join(drawing.itertext())
    traces = [path.get("d") for path in drawing.findall(".//{*}path")[1:]]
    assert [990 < trace.count("L") < 1010 for trace in traces] == [True, True]  # 10 s at 100 Hz
    for path in ("/", "/scaling?recording=1"):
        page.goto(path)
        expect(page.locator("main h1")).to_be_visible()
        assert page.locator("main b").count() == 0


def test_a_long_channel_label_is_whole_in_a_saved_page(page, library, tmp_path):
    labels = ["LAMY10-LAMY11 WM", "RAMY10-RAMY11 WM"]  # only their first letters tell the side
    library.add(write_edf(tmp_path / "a.edf", eeg_like(2, 20), labels), "s")
    page.goto("/viewer?recording=1")
    shows(page, 0)
    page.get_by_role("button", name="Export").click()
    drawing = saved(page, page.get_by_role("button", name="Page as SVG")).read_text()
    page.goto("about:blank")
    page.set_content(drawing)
    for label in labels:
        assert page.get_by_text(label).evaluate("text => text.getBBox().x") >= 0


def test_the_overview_is_saved_with_a_step_for_each_window(page, library, tmp_path):
    add_subject(library, tmp_path, "s", quiet=0)
    page.goto("/viewer?recording=1&window=5")
    shows(page, 0)
    page.get_by_role("button", name="Export").click()
    expect(page.locator("#trend-status")).to_contain_text("4 channels")
    page.wait_for_function("fe.viewer.idle(true)")
    button = page.get_by_role("button", name="Overview as SVG")
    drawing = ElementTree.parse(saved(page, button)).getroot()
    assert "Eigenvalue H, as a mean, 5 s windows" in list(drawing.itertext())
    assert drawing.find(".//{*}image").get("href").startswith("data:image/png")
    assert len(re.findall("[ML]", drawing.find("{*}path").get("d"))) == 2 * 60 / 5
    assert (
        saved(page, page.get_by_role("button", name="Overview as PNG")).read_bytes()[1:4] == b"PNG"
    )
    page.locator("[data-command=overview]").click()
    button.click()
    expect(page.locator("#viewer-message")).to_contain_text("overview is hidden")


def test_the_librarys_table_is_saved_whole_and_without_dates(page, library, tmp_path):
    add_subject(library, tmp_path, NAME, quiet=51, seconds=2)
    page.goto("/")
    expect(page.locator(".recordings tbody tr")).to_have_count(50)
    with page.expect_download() as download:
        page.get_by_role("button", name="Parquet").click()
    assert download.value.suggested_filename == "recordings.parquet"
    rows = {row["recording"]: row for row in parquet.read_table(download.value.path()).to_pylist()}
    assert len(rows) == 52
    assert rows["0_0.edf"]["seizures"] is None  # no labels, which is not the same as no seizure
    assert rows["0_51.edf"] == {
        "recording": "0_51.edf",
        "label": "",
        "simulated": "no",
        "duration_s": 2,
        "eeg_channels": 4,
        "other_channels": 0,
        "eeg_rate_hz": 256,
        "seizures": 1,
        "sha256": hashlib.sha256((tmp_path / "0_51.edf").read_bytes()).hexdigest(),
    }


def test_logging_in_leads_to_the_page_asked_for(chromium, library, tmp_path):
    add_subject(library, tmp_path, "s")
    (secret := tmp_path / "secret").write_text("open sesame\n")
    with running_server(library.root, more=["--password-file", secret]) as server:
        page = chromium.new_page(base_url=server.url)
        page.goto("/viewer?recording=1&t=20")
        for password in ("wrong", "open sesame"):
            page.get_by_label("Password").fill(password)
            with page.expect_navigation():
                page.keyboard.press("Enter")
        shows(page, 20)
        page.get_by_role("link", name="Library").click()
        page.get_by_role("button", name="Use a folder in place").click()
        fill_dialog(page, "Add", path=str(tmp_path))
        expect(page.get_by_role("alert")).to_contain_text("allows no folder")
        page.keyboard.press("Escape")
        page.get_by_role("button", name="Feature cache").click()
        fill_dialog(page, "Save", limit="2.5")
        expect(page.get_by_role("dialog")).to_have_count(0)
        assert library.cache.limit == 2.5e9
        page.get_by_role("button", name="Log out").click()
        expect(page.get_by_label("Password")).to_be_visible()
        page.close()
        assert "sesame" not in server.log()
