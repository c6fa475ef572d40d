"""The report: the page's own figures, then all that is needed to judge and repeat them."""

import platform
import shlex
from collections.abc import Mapping, Sequence
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dash import html
from dash.development.base_component import Component
from flask import Response, request
from plotly.offline import get_plotlyjs

from ...components import widgets
from ...components.graphs import FONT
from ...components.links import changed
from ...engine.errors import InputError
from ...engine.library.catalog import Catalog
from ...engine.library.records import Subject
from ...engine.settings import as_text
from ...engine.studies.study import Study, StudyResult
from ...engine.version import VERSION
from ...engine.wording import duration, elapsed
from ...routes.services import services
from ..common.controls import SHOWN_SUBJECT
from ..common.page import Address
from ..common.study_view import VIEWS, chosen_subjects, simulation_badge
from ..shell import PAGES
from .methods import METHODS, SOURCES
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
    values = {name: [as_text(value)] for name, value in changed(study).items()}
    pages = {"clusters": "/seizures"} | {path[1:]: path for path in VIEWS}
    if study.name in pages:
        return Address(pages[study.name], values)
    return Address("/methods", values | {"study": [study.name]})


def download(page: str) -> Response:
    """The route. It takes the page's own address."""
    address = Address(f"/{page}".rstrip("/"), request.args.to_dict(flat=False))
    if address.path not in VIEWS:
        raise InputError(f"{address.path} shows no study, so it has no report.")
    study = VIEWS[address.path].study(address)
    subjects = chosen_subjects(address) if study.takes_subjects else []
    standing = services().studies.standing(study, subjects)
    if standing.jobs or standing.result is None:
        raise InputError("The study is not finished. Wait for its jobs, then try again.")
    text = report(services().library.catalog, address, study, subjects, standing.result)
    name = f"attachment; filename={study.name}.html"
    return Response(text, headers={"Content-Disposition": name})


def report(
    catalog: Catalog,
    address: Address,
    study: Study[Any],
    subjects: Sequence[Subject],
    result: StudyResult,
) -> str:
    title = PAGES[address.path].title + (f": {study.name}" if address.path == "/methods" else "")
    made = f"A report by FractalEEG {VERSION}, made on {date.today()}."
    badge = simulation_badge(subjects, result)
    nothing = html.P("Nothing was left out.", className="muted")
    body = [
        widgets.heading(title, made, *([badge] if badge else [])),
        *_findings(address, study, result),
        widgets.card("Left out, and cautions", "", widgets.notes(result.notes()) or nothing),
        _methods(study, result),
        _repeating(study, subjects),
        _settings(study, result.settings),
        _inputs(catalog, subjects) if subjects else None,
    ]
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
    (text, source), settings = METHODS[study.name], result.settings
    words = {name: as_text(value).replace(",", ", ") for name, value in settings.items()}
    paragraph = " ".join(
        [
            text.format_map(words),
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
    names, settings = [subject.name for subject in subjects], changed(study)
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
    return widgets.card("Settings", "", widgets.table(["Setting", "Value", "Meaning"], rows))


def _inputs(catalog: Catalog, subjects: Sequence[Subject]) -> Component:
    rows = [
        [
            subject.title,
            entry.name,
            duration(entry.header.duration_s),
            entry.label,
            ", ".join(f"{elapsed(mark.onset)}–{elapsed(mark.end)}" for mark in entry.seizures),
            len(entry.marks) - len(entry.seizures),
            html.Code(entry.file.sha256),
        ]
        for subject in subjects
        for entry in catalog.entries(subject.id)
    ]
    head = ["Subject", "Recording", "Length", "Label", "Seizures", "Other marks", "SHA-256"]
    caption = "For a format of several files, the checksum is that of their checksums in order."
    return widgets.card("Inputs", caption, widgets.table(head, rows))
