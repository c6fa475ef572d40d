"""The Help page: the manual in `docs/`, as it is."""

import re
from pathlib import Path

from dash import Input, Output, clientside_callback, dcc, html
from dash.development.base_component import Component
from flask import Blueprint, Response, send_from_directory

from ..components import widgets
from ..components.glossary import DOCS, anchor
from ..components.links import href
from ..engine.errors import InputError
from .common.page import Address, Page

PATH = "/help"
TOPIC = "help-topic"
CONTENTS = {
    "Start here": ("tutorial-review", "tutorial-compare", "tutorial-python", "glossary"),
    "Using it": ("dashboard", "files", "library", "finding", "compare", "cleaning", "interface"),
    "Methods": ("estimators", "methods", "studies", "forecast", "papers"),
    "Running it": ("server", "speed", "architecture", "contributing"),
}

blueprint = Blueprint("help", __name__)


@blueprint.get("/help/images/<name>")
def image(name: str) -> Response:
    return send_from_directory(DOCS / "images", name)


def _text(topic: str) -> str:
    return Path(DOCS, f"{topic}.md").read_text("utf-8")


def _sections(topic: str) -> list[Component]:
    """One for each heading, which a link can then name."""
    text = re.sub(r"<!--.*?-->", "", _text(topic), flags=re.DOTALL)
    text = re.sub(r"\]\(([\w-]+)\.md", rf"]({PATH}?topic=\1", text)
    text = text.replace("](#", f"]({PATH}?topic={topic}#").replace("](images/", "](/_/help/images/")
    return [
        dcc.Markdown(section, id=f"section-{anchor(section.partition(chr(10))[0])}")
        for section in re.split(r"(?m)^(?=##+ )", text)
    ]


def layout(address: Address) -> Component:
    topics = [topic for group in CONTENTS.values() for topic in group]
    if (topic := address.get("topic", topics[0])) not in topics:
        raise InputError(f"The manual has no page {topic!r}. Choose Help above.")
    contents: list[Component] = []
    for group, members in CONTENTS.items():
        contents.append(html.Strong(group))
        contents += [
            html.A(
                _text(each).partition("\n")[0].lstrip("# "),
                href=href(PATH, {"topic": each}),
                **widgets.aria(current="true" if each == topic else "false"),
            )
            for each in members
        ]
    columns = [
        html.Nav(contents, className="card", **widgets.aria(label="Pages of the manual")),
        html.Article(_sections(topic), className="card"),
        dcc.Store(id=TOPIC, data=topic),
    ]
    return html.Div(columns, className="content manual")


clientside_callback("() => fe.showSection()", Output(TOPIC, "clear_data"), Input(TOPIC, "data"))

PAGE = Page(PATH, "Help", layout)
