"""The one way that figures reach a page. They are plain dicts, which build far faster."""

import html
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import dcc
from dash.development.base_component import Component

from .colours import GRID, INK, MUTED
from .widgets import savable

Spec = dict[str, Any]

FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif"
AXIS: Spec = {
    "gridcolor": GRID,
    "zeroline": False,
    "showline": True,
    "linecolor": "#c9cfd8",
    "ticks": "outside",
    "ticklen": 3,
    "tickcolor": "#c9cfd8",
    "ticklabeloverflow": "allow",  # else Plotly measures every label, which is slow in many panels
    "tickfont": {"size": 11, "color": MUTED},
    "title": {"font": {"size": 12, "color": MUTED}, "standoff": 8},
}
TEMPLATE: Spec = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 60, "r": 16, "t": 56, "b": 52},
        "hovermode": "closest",
        "hoverlabel": {"font": {"family": FONT}},
        "legend": {
            "orientation": "h",
            "itemsizing": "constant",
            "x": 0,
            "yref": "container",
            "y": 1,
            "yanchor": "top",
        },
        "xaxis": AXIS,
        "yaxis": AXIS,
    }
}
CONFIG: Any = {
    # By default every graph has a button that sends its data to Plotly's cloud.
    "showSendToCloud": False,
    "displaylogo": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]],
}


def plain(text: str) -> str:
    """Text that Plotly will read neither as its own HTML nor as a template."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def graph(name: str, figure: Spec, *, drags: Sequence[str] = ()) -> Component:
    """A click on a trace opens the `link` of its `meta`, or that point's among its `links`.

    A heat map has links for its columns, and may have `rows` to append to them. With `drags`,
    the figure's first shape can be dragged: its x goes into the address under the first of those
    names, and the others are taken out.
    """
    figure = {**figure, "layout": {"template": TEMPLATE, "meta": list(drags), **figure["layout"]}}
    drawn = dcc.Graph(
        id={"graph": name},
        className=f"graph graph-{name}",
        figure=figure,
        config=CONFIG | {"edits": {"shapePosition": bool(drags)}},
        responsive=True,
        style={"height": figure["layout"]["height"]},
    )
    return savable(drawn, "SVG", "PDF", "PNG")


def single(traces: Sequence[Spec], x: Spec, y: Spec, *, height: int) -> Spec:
    """One pair of axes. The traces with a name are in the legend."""
    legend = any("name" in trace for trace in traces)
    layout = {
        "height": height,
        "showlegend": legend,
        "margin": {"t": 44 if legend else 24},
        "xaxis": x | {"title": {"text": x["title"]}},
        "yaxis": y | {"title": {"text": y["title"]}},
    }
    return {"data": [{"showlegend": "name" in t} | t for t in traces], "layout": layout}


class Panels:
    """Small multiples on shared axes. With `y_titles`, each panel has a y scale of its own."""

    def __init__(
        self,
        titles: Sequence[str],
        x: Spec,
        y: Spec,
        *,
        height: int,
        columns: int = 4,
        y_titles: Sequence[str] = (),
    ) -> None:
        rows = math.ceil(len(titles) / columns)
        columns = max(min(2, columns), math.ceil(len(titles) / rows))
        between, across = 72, 0.06 if y_titles else 0.025
        total = rows * height + (rows - 1) * between
        width = (1 - (columns - 1) * across) / columns
        self.data: list[Spec] = []
        self.layout: Spec = {"height": total + 108, "annotations": [], "shapes": []}
        for index, title in enumerate(titles):
            row, column = divmod(index, columns)
            left, top = column * (width + across), 1 - row * (height + between) / total
            suffix, lowest = self._suffix(index), index + columns >= len(titles)
            self.layout[f"xaxis{suffix}"] = x | {
                "domain": [left, min(1, left + width)],
                "anchor": f"y{suffix}",
                "title": {"text": x["title"] if lowest else ""},
                **({"matches": "x"} if index and "matches" not in x else {}),
            }
            self.layout[f"yaxis{suffix}"] = y | {
                "domain": [max(0, top - height / total), top],
                "anchor": f"x{suffix}",
                "title": {"text": y_titles[index] if y_titles else "" if column else y["title"]},
                "showticklabels": bool(y_titles) or not column,
                **({"matches": "y"} if index and not y_titles else {}),
            }
            self.note(index, f"<b>{plain(title)}</b>", x=0, y=1, xanchor="left", yanchor="bottom")

    @staticmethod
    def _suffix(index: int) -> str:
        return str(index + 1) if index else ""

    def add(self, index: int, trace: Spec) -> None:
        suffix = self._suffix(index)
        if "name" in trace:
            seen = any(other.get("name") == trace["name"] for other in self.data)
            trace = {"legendgroup": trace["name"], "showlegend": not seen} | trace
        self.data.append(
            {"showlegend": False, "xaxis": f"x{suffix}", "yaxis": f"y{suffix}"} | trace
        )

    def axis(self, index: int, letter: str) -> Spec:
        found: Spec = self.layout[f"{letter}axis{self._suffix(index)}"]
        return found

    def share_y(self, index: int, other: int) -> None:
        self.axis(index, "y")["matches"] = f"y{self._suffix(other)}"

    def every_x(self, **changes: Any) -> None:
        for name, axis in self.layout.items():
            if name.startswith("xaxis"):
                axis |= changes

    def note(self, index: int, text: str, **place: Any) -> None:
        """Text at a place given in fractions of the panel."""
        suffix = self._suffix(index)
        frame = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain"}
        self.layout["annotations"].append({"text": text, "showarrow": False, **frame, **place})

    def figure(self) -> Spec:
        # Plotly loses the automatic range of matched axes when the other axis has a fixed one.
        axes = {name.replace("axis", ""): a for name, a in self.layout.items() if "yaxis" in name}
        values: dict[str, list[Any]] = {}
        for trace in self.data:
            scale = axes[trace["yaxis"]].get("matches", trace["yaxis"])
            values.setdefault(scale, []).extend(
                trace[key] for key in ("y", "lowerfence", "upperfence") if key in trace
            )
        for name, axis in axes.items():
            shown = np.concatenate([[], *values.get(axis.get("matches", name), [])])
            shown = shown[np.isfinite(shown)] if np.isfinite(shown).any() else np.zeros(1)
            margin = 0.05 * (np.ptp(shown) or 1)
            axis.setdefault("range", [shown.min() - margin, shown.max() + margin])
        return {"data": self.data, "layout": self.layout}
