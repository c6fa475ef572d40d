"""A declared table on a page."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from dash import html
from dash.development.base_component import Component

from ..engine.tables import SPAN, Field, fields_of, values_of
from ..engine.wording import duration
from .widgets import savable

if TYPE_CHECKING:
    from pandas import DataFrame


def table(
    name: str,
    frame: "DataFrame",
    *,
    hide: Sequence[str] = (),
    cells: Mapping[str, Sequence[Any]] | None = None,
    strong: Mapping[str, Sequence[bool]] | None = None,
    style: str = "",
) -> Component:
    """`frame` is the result's table of that `name`, or some of its rows. The buttons save it whole.

    By column, `cells` stand in the place of the values, as links do, and `strong` says which
    values stand out.
    """
    shown = grid(frame, hide=hide, cells=cells, strong=strong, style=style)
    return savable(shown, "CSV", "Parquet", table=name)


def grid(
    frame: "DataFrame",
    *,
    hide: Sequence[str] = (),
    cells: Mapping[str, Sequence[Any]] | None = None,
    strong: Mapping[str, Sequence[bool]] | None = None,
    style: str = "",
) -> Component:
    fields = [field for field in fields_of(frame) if field.name not in hide]
    groups = [(group, list(members)) for group, members in groupby(fields, lambda f: f.group)]
    firsts = {members[0].name for _, members in groups[1:]}
    looks = [_look(field, first=field.name in firsts) for field in fields]
    columns = []
    for field, look in zip(fields, looks, strict=True):
        values = values_of(frame[field.name])
        content = (cells or {}).get(field.name) or [text_of(value, field) for value in values]
        marked = (strong or {}).get(field.name) or [False] * len(frame)
        columns.append(
            [
                html.Td(cell, className=f"{look} found" if stands_out else look)
                for cell, stands_out in zip(content, marked, strict=True)
            ]
        )
    head = [html.Tr([html.Th(f.heading, className=k) for f, k in zip(fields, looks, strict=True)])]
    if len(groups) > 1:
        above = [
            html.Th(group, colSpan=len(members), className="first" if n else "")
            for n, (group, members) in enumerate(groups)
        ]
        head.insert(0, html.Tr(above))
    body = html.Tbody([html.Tr(row) for row in zip(*columns, strict=True)])
    return html.Div(html.Table([html.Thead(head), body]), className=f"table {style}", tabIndex=0)


def _look(field: Field, *, first: bool) -> str:
    look = "number" if field.shown else ""
    return f"{look} first" if first else look


def text_of(value: Any, field: Field) -> str:
    if field.kind == "bool":
        return "yes" if value else "no"
    if not field.shown:
        return str(value or "")
    if value is None:
        return "–"
    if field.shown == SPAN:
        return duration(value)
    spec = field.shown if field.shown.endswith("d") else re.sub(r"^\+?", r"\g<0>z", field.shown)
    return f"{value:{spec}}".replace("-", "−")
