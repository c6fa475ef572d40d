"""The report: the page's own figures, then all that is needed to judge and repeat them."""

import platform
import shlex
from collections.abc import Mapping, Sequence
from datetime import date
from importlib.metadata import version
from itertools import chain, count
from pathlib import Path
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component
from plotly.offline import get_plotlyjs

from ...components import widgets
from ...components.glossary import terms_in, words_card
from ...components.graphs import FONT, Spec
from ...components.links import changed
from ...engine.library.records import Entry, Subject
from ...engine.settings import as_text
from ...engine.studies.publications import SOURCES
from ...engine.studies.runner import Run
from ...engine.studies.study import Study, StudyResult
from ...engine.version import VERSION
from ...engine.wording import duration, elapsed
from ..common.controls import SHOWN_SUBJECT
from ..common.exports import simulation_badge
from ..common.page import Address
from ..common.study_view import VIEWS
from ..shell import PAGES
from .static import as_html, walk

ASSETS = Path(__file__).resolve().parents[2] / "assets"
PACKAGES = ("numpy", "scipy", "numba", "pywavelets", "scikit-learn", "plotly")
MOST_SHOWN = 30  # subjects that get a figure each where the page shows one at a time

DOCUMENT = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title} · FractalEEG report</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data: blob:; \
style-src 'unsafe-inline'; script-src 'unsafe-inline' 'unsafe-eval'">
<style>{style}\nbody {{ margin: 0; font-family: {font}; }}</style></head>
<body class="report"><main class="content">{body}</main>
<footer>FractalEEG {version} is research software, not a medical device.</footer>
<script>{plotly}</script>
<script>
for (const holder of document.querySelectorAll("[data-figure]")) {{
  const saving = ["svg", "png"].map((format) => ({{
    name: `Save as ${{format.toUpperCase()}}`,
    icon: Plotly.Icons[format === "svg" ? "disk" : "camera"],
    click: (plot) => Plotly.downloadImage(plot, {{ format, filename: "figure" }}),
  }}));
  const modeBarButtons = [[...saving, "zoom2d", "pan2d", "resetScale2d"]];
  const config = {{ responsive: true, displaylogo: false, showSendToCloud: false, modeBarButtons }};
  Plotly.newPlot(holder, {{ ...JSON.parse(holder.dataset.figure), config }});
}}
</script></body></html>
"""


def address_of(study: Study[Any]) -> Address:
    path, view = next((path, view) for path, view in VIEWS.items() if type(study) in view.kinds)
    settings = {"preset": study.preset} | changed(study)
    values = {name: [as_text(value)] for name, value in settings.items()}
    return Address(path, values | {"study": [study.name]} if view.pick else values)


def figures_of(run: Run) -> dict[str, Spec]:
    """By name. Where a page shows one subject at a time, the later ones get a number."""
    found: dict[str, Spec] = {}
    for node in walk(_findings(address_of(run.study), run.study, run.result)):
        if isinstance(node, dcc.Graph):
            props = node.to_plotly_json()["props"]
            name = props["id"]["graph"].replace("-", "_")
            names = chain([name], (f"{name}_{n}" for n in count(2)))
            found[next(free for free in names if free not in found)] = props["figure"]
    return found


def report(run: Run, address: Address | None = None) -> str:
    """With the page's `address`, the figures are those that it has chosen."""
    study, result, subjects = run.study, run.result, list(run.inputs)
    address = address or address_of(study)
    title = PAGES[address.path].title
    if address.path == "/methods":
        title += f": {study.name}"
    made = f"A report by FractalEEG {VERSION}, made on {date.today()}."
    nothing = html.P("Nothing was left out.", className="muted")
    body = [
        widgets.heading(title, made, simulation_badge(subjects, result)),
        *(
            c
            for c in _findings(address, study, result)
            if "remarks" not in getattr(c, "className", "")
        ),
        widgets.card("Left out, and cautions", "", widgets.notes(result.all_notes()) or nothing),
        _methods(study, result),
        _repeating(study, subjects),
        _settings(study, result.settings),
        _inputs(run.inputs) if subjects else None,
    ]
    said = (node.children for node in walk(body) if isinstance(node, html.P | html.H2 | html.Th))
    body.append(words_card(terms_in(" ".join(text for text in said if isinstance(text, str)))))
    return DOCUMENT.format(
        title=title,
        style="".join((ASSETS / name).read_text("utf-8") for name in ("base.css", "studies.css")),
        font=FONT,
        body=as_html(body),
        version=VERSION,
        plotly=get_plotlyjs(),
    )


def _findings(address: Address, study: Study[Any], result: StudyResult) -> list[Any]:
    """A card that shows one subject at a time comes once for each."""
    draw, cards = VIEWS[address.path].draw, []
    for place, card in enumerate(draw(address, study, result)):
        lists = [n for n in walk(card) if isinstance(getattr(n, "id", None), dict)]
        options = [n.to_plotly_json()["props"] for n in lists]
        shown = next(
            (props["data"] for props in options if props["id"].get("param") == SHOWN_SUBJECT), None
        )
        views = [address.values | {SHOWN_SUBJECT: [o["value"]]} for o in (shown or [])[:MOST_SHOWN]]
        cards += [draw(Address(address.path, view), study, result)[place] for view in views] or [
            card
        ]
    return cards


def _methods(study: Study[Any], result: StudyResult) -> Component:
    source, settings = study.source, result.settings
    words = {name: as_text(value).replace(",", ", ") for name, value in settings.items()}
    paragraph = " ".join(
        [
            study.paragraph.format_map(words),
            *result.cleaning_methods(),
            *result.particulars(),
            f"The analysis was done with FractalEEG {VERSION}.",
        ]
    )
    cited = dict.fromkeys([source, SOURCES.get(settings.get("method", ""), source)])
    versions = [f"Python {platform.python_version()}", *(f"{p} {version(p)}" for p in PACKAGES)]
    return widgets.card(
        "Methods", "", html.P(paragraph), widgets.notes([*cited, f"{', '.join(versions)}."])
    )


def _repeating(study: Study[Any], subjects: Sequence[Subject]) -> Component:
    names, settings = [s.name for s in subjects], {"preset": study.preset} | changed(study)
    options = [word for k, v in settings.items() for word in ("--set", f"{k}={as_text(v)}")]
    dashes = ["--"] if any(name.startswith("-") for name in names) else []
    words = [study.name, *names, *options] if not dashes else [*options, "--", study.name, *names]
    arguments = [
        repr(study.name),
        *([repr(names)] if names else []),
        *(f"{k}={v!r}" for k, v in settings.items()),
    ]
    python = f"import fractaleeg as fe\n\nresult = fe.study({', '.join(arguments)}).to_dict()"
    return widgets.card(
        "To repeat it",
        "With the same recordings and marks in your library, or in the one that --library names.",
        html.Pre(shlex.join(["fractaleeg", "study", *words]), className="command"),
        html.Pre(python, className="python"),
    )


def _settings(study: Study[Any], settings: Mapping[str, Any]) -> Component:
    declared = study.declared(settings)
    rows = [
        [
            name,
            f"{as_text(value)} {declared[name].unit}" if value is not None else "–",
            declared[name].help,
        ]
        for name, value in settings.items()
    ]
    return widgets.card("Settings", "", widgets.plain_table(["Setting", "Value", "Meaning"], rows))


def _inputs(inputs: Mapping[Subject, Sequence[Entry]]) -> Component:
    rows = [
        [
            subject.title,
            entry.name,
            duration(entry.header.duration_s),
            entry.label,
            ", ".join(
                f"{elapsed(mark.onset)}–{elapsed(mark.end)}" for mark in entry.marked_seizures
            ),
            len(entry.marks) - len(entry.marked_seizures),
            html.Code(entry.file.sha256),
        ]
        for subject, entries in inputs.items()
        for entry in entries
    ]
    head = ["Subject", "Recording", "Length", "Label", "Seizures", "Other marks", "SHA-256"]
    caption = "For a format of several files, the checksum is that of their checksums in order."
    return widgets.card("Inputs", caption, widgets.plain_table(head, rows))
