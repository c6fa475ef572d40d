"""Turns what a page draws into plain HTML: figures and tables stay, controls go."""

import re
from collections.abc import Iterator
from html import escape
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly

CONTROLS = (html.Button, html.Form, html.Nav)
# What a caption says of the mouse does not hold in a file.
_MOUSE = re.compile(
    r"(,| and|, and) opens [^.]*(?=\.)|(?:^|(?<=\. ))(A click|Click|Drag) [^.]*\. ?"
)


def walk(node: Any) -> Iterator[Component]:
    if isinstance(node, list | tuple):
        for child in node:
            yield from walk(child)
    elif isinstance(node, Component):
        yield node
        yield from walk(getattr(node, "children", None))


def as_html(node: Any, *, caption: bool = False) -> str:
    if isinstance(node, list | tuple):
        return "".join(as_html(child) for child in node)
    if not isinstance(node, Component):
        text = "" if node is None or isinstance(node, bool) else str(node)
        return escape(_MOUSE.sub("", text) if caption else text)
    described = node.to_plotly_json()
    props = described["props"]
    style = props.get("className") or ""
    if isinstance(node, dcc.Graph):
        figure, height = to_json_plotly(props["figure"]), props["style"]["height"]
        look = f'class="{escape(style)}" style="height:{height}px"'
        return f'<div {look} data-figure="{escape(figure)}"></div>'
    is_control = isinstance(node, CONTROLS) or "button" in style.split()
    if is_control or described["namespace"] != "dash_html_components":
        return ""
    inner = as_html(props.get("children"), caption=isinstance(node, html.P) and style == "muted")
    if isinstance(node, html.A):
        return inner
    attributes = {name: props.get(name) for name in ("colSpan", "title", "value")}
    attributes |= {"class": style, "open": isinstance(node, html.Details)}
    if colour := props.get("style", {}).get("color"):
        attributes["style"] = f"color:{colour}"
    written = "".join(f' {name}="{escape(str(v))}"' for name, v in attributes.items() if v)
    tag = described["type"].lower()
    return f"<{tag}{written}>{inner}</{tag}>"
