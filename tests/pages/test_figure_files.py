"""Figures as SVG, PDF and PNG files at a journal's column width."""

import json
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from dash import html
from making import add_subject
from PIL import Image
from playwright.sync_api import expect
from plotly.io.json import to_json_plotly

from fractaleeg.components import widgets
from fractaleeg.components.figures.traces import categories
from fractaleeg.components.graphs import Panels, graph, plain, single

pytestmark = pytest.mark.slow

NAME = "Zoë Łukasz <b>x</b> &lt;"
SIGNS = "−3 × Δα log₁₀ µV²"
CAPTION = "Drag the line to cut. A point is an epoch, and opens its EEG. A click opens it too."

# Each text with its size in points, and whether it leaves the page or lies on another.
MEASURED = """() => {
  const page = document.querySelector("svg").getBoundingClientRect();
  const texts = [...document.querySelectorAll("text")].filter((text) => text.textContent.trim());
  const covers = (one, other) => {
    const [a, b] = [one.getBBox(), other.getBBox()];
    const across = other.getScreenCTM().inverse().multiply(one.getScreenCTM());
    return [0.03, 0.25, 0.5, 0.75, 0.97].some((u) => [0.2, 0.5, 0.8].some((v) => {
      const { x, y } = new DOMPoint(a.x + u * a.width, a.y + v * a.height).matrixTransform(across);
      return x > b.x && x < b.x + b.width && y > b.y && y < b.y + b.height;
    }));
  };
  return texts.map((text) => {
    const box = text.getBoundingClientRect();
    const { a, b } = text.getScreenCTM();
    const parts = [text, ...text.querySelectorAll("tspan")];
    const pixels = Math.min(...parts.map((part) => parseFloat(getComputedStyle(part).fontSize)));
    return {
      text: text.textContent,
      points: 0.75 * pixels * Math.hypot(a, b),
      colour: getComputedStyle(text).fill.match(/\\d+/g).map(Number),
      cut: box.left < page.left || box.right > page.right
        || box.top < page.top || box.bottom > page.bottom,
      covers: texts.filter((other) => other !== text && covers(text, other)).length,
    };
  });
}"""


def saved(holder, kind):
    with holder.page.expect_download() as download:
        holder.get_by_role("button", name=kind).click()
    assert download.value.suggested_filename.endswith(f".{kind.lower()}")
    return download.value.path()


def legible_texts(chromium, path):
    with closing(chromium.new_page(offline=True)) as page:
        page.set_content(path.read_text("utf-8"))
        texts = page.evaluate(MEASURED)
    assert [t for t in texts if t["points"] < 7 or t["cut"] or t["covers"]] == []
    assert [t for t in texts if max(t["colour"]) > 128] == []
    return [t["text"] for t in texts]


def shown(page, figure, columns=2):
    """In place of a page's content, as the server would have sent it."""
    content = widgets.card("Title", CAPTION, graph(figure.__name__, figure()))
    content = html.Div(content, className="two-columns" if columns == 1 else "")
    children = json.loads(to_json_plotly([widgets.simulated_badge(True), content]))
    expect(page.locator("main :is(h1, h2)").first).to_be_visible()
    page.evaluate(
        "children => dash_clientside.set_props(document.querySelector('main').id, { children })",
        children,
    )
    expect(page.locator(f".graph-{figure.__name__} :is(.trace, .hm)").first).to_be_attached()
    return page.locator(".savable")


def scalp_map():
    turns = np.linspace(0, 2 * np.pi, 8, endpoint=False)
    marker = {"size": 20, "color": np.cos(turns), "colorscale": "RdBu", "cmid": 0}
    trace = {
        "x": 0.7 * np.cos(turns),
        "y": 0.7 * np.sin(turns),
        "mode": "markers+text",
        "text": ["T4", "F4", "Fz", "F3", "T3", "P3", "Pz", plain(NAME)],
        "textposition": "bottom center",
        "textfont": {"size": 8},
        "marker": marker
        | {"colorbar": {"thickness": 10, "title": {"text": SIGNS, "side": "right"}}},
    }
    bare = {"visible": False, "range": [-1.2, 1.2]}
    head = {"type": "circle", "x0": -1, "x1": 1, "y0": -1, "y1": 1}
    nose = {"type": "path", "path": "M -0.1 1 L 0 1.15 L 0.1 1"}
    layout = {"height": 420, "xaxis": bare, "yaxis": bare | {"scaleanchor": "x"}}
    return {"data": [trace], "layout": layout | {"shapes": [head, nose]}}


def forest():
    names = [f"Subject {n}, whose name goes on for more than half a column" for n in range(14)]
    trace = {"x": np.arange(14) - 5, "y": names, "mode": "markers", "error_x": {"array": [2] * 14}}
    return single([trace], {"title": SIGNS}, {"title": "", "automargin": True}, height=300)


def paired_lines():
    traces = [{"x": [0, 1], "y": [1, 10.0**n], "name": f"subject {n} " * n} for n in range(1, 9)]
    y = {"title": "power", "type": "log", "dtick": 1, "exponentformat": "power"}
    return single(traces, categories(["eyes closed, at rest", "task"]), y, height=300)


def small_multiples():
    titles = [f"Panel {n}, with a title that is longer than it is wide" for n in range(8)]
    names = [f"Fp{n}-F{n}" for n in range(8)]
    panels = Panels(titles, categories(names), {"title": ""}, height=120, y_titles=[SIGNS] * 8)
    for n in range(8):
        panels.add(n, {"x": np.arange(8), "y": -1234.5 * np.arange(8), "name": f"line {n}"})
    return panels.figure()


def heat_map():
    trace = {"type": "heatmap", "z": np.eye(3), "xgap": 2}
    return single([trace], {"title": "x"}, {"title": "y"}, height=300)


def test_crowded_labels_get_room_and_a_heat_map_stays_sharp(page, chromium):
    page.goto("/")
    for figure, columns, whole in [
        (forest, 1, [f"Subject {n}," for n in range(14)]),
        (paired_lines, 1, ["subject 8", "task"]),
        (small_multiples, 2, [*(f"Fp{n}-F{n}" for n in range(8)), "line 7"]),
    ]:
        holder = shown(page, figure, columns=columns)
        text = " ".join(legible_texts(chromium, saved(holder, "SVG")))
        assert [label for label in whole if label not in text] == []
    with closing(pypdfium2.PdfDocument(saved(shown(page, heat_map), "PDF"))) as document:
        (cells,) = (p for p in document[0].get_objects() if isinstance(p, pypdfium2.PdfImage))
        assert cells.get_px_size()[0] > 300 * 150 / 25.4  # 300 dpi over 150 mm


def test_a_map_on_a_dark_page_is_one_column_wide_in_each_format(page, chromium):
    page.emulate_media(color_scheme="dark")
    page.goto("/")
    holder = shown(page, scalp_map, columns=1)
    expect(page.locator("html")).to_have_attribute("data-mantine-color-scheme", "dark")
    caption = "simulated data · Title · A point is an epoch."

    path = saved(holder, "SVG")
    drawing = ElementTree.parse(path).getroot()
    assert drawing.get("width") == "89mm"
    height_mm = float(drawing.get("height").removesuffix("mm"))
    assert {NAME, SIGNS, caption} <= set(legible_texts(chromium, path))
    assert [w for w in ("drag", "hover", "modebar") if w in path.read_text("utf-8").lower()] == []

    with closing(pypdfium2.PdfDocument(saved(holder, "PDF"))) as document:
        (sheet,) = document
        size_mm = np.array(sheet.get_size()) * 25.4 / 72
        assert size_mm == pytest.approx([89, height_mm], abs=0.01)
        letters = sheet.get_textpage()
        text = "".join(letters.get_text_range().split())
        assert [t for t in (NAME, SIGNS, caption) if t.replace(" ", "") not in text] == []
        parts = list(sheet.get_objects(textpage=letters))
        assert not any(isinstance(part, pypdfium2.PdfImage) for part in parts)
        texts = [part for part in parts if isinstance(part, pypdfium2.PdfTextObj)]
        assert {part.get_font().is_embedded for part in texts} == {True}
        others = [part for part in texts if "DejaVu" in part.get_font().get_base_name()]
        assert "".join(part.extract().strip() for part in others) == "₁₀"

    with Image.open(saved(holder, "PNG")) as picture:
        assert picture.info["dpi"] == pytest.approx((600, 600), abs=0.01)
        assert np.array(picture.size) * 25.4 / 600 == pytest.approx([89, height_mm], abs=0.05)
        grey = np.asarray(picture.convert("L"))
    assert np.median(grey) == 255
    # The head keeps most of the column, however wide the screen was.
    beside_the_bar = grey[: len(grey) // 2, : int(0.8 * grey.shape[1])]
    assert np.ptp(np.flatnonzero((beside_the_bar < 200).any(axis=0))) * 25.4 / 600 > 55


def test_a_pages_figures_are_two_columns_wide_as_they_are_zoomed(page, chromium, library, tmp_path):
    add_subject(library, tmp_path, NAME)
    page.goto("/compare?window=5&states=interictal,ictal")
    roc = page.locator(".savable", has=page.locator(".graph-roc"))
    expect(roc.locator(".trace").first).to_be_attached()
    zoom = "plot => Plotly.relayout(plot, { 'xaxis.range': [0.4, 0.8] }).then(() => null)"
    roc.locator(".js-plotly-plot").evaluate(zoom)
    path = saved(roc, "SVG")
    assert ElementTree.parse(path).getroot().get("width") == "183mm"
    texts = legible_texts(chromium, path)
    assert (texts.count("0.25"), texts.count("0.5")) == (1, 2)  # of y alone, and of both axes
    assert not any("simulated" in text for text in texts)
    boxes = page.locator(".savable", has=page.locator(".graph-boxes"))
    assert "Click" not in " ".join(legible_texts(chromium, saved(boxes, "SVG")))
