"""What a page declares, and the address that it is drawn from."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any
from urllib.parse import parse_qs

from dash import Input, Output, dcc
from dash.development.base_component import Component

from ...components.links import href
from ...engine.errors import InputError


class Shell(StrEnum):
    """Ids that every page can count on. `assets/address.js` knows them too."""

    ADDRESS = "address"
    CHOICE = "choice"
    ACTION = "action"
    REPLY = "reply"
    PAGE = "page"
    NAVIGATION = "navigation"
    DIALOG = "dialog"
    DIALOG_PROBLEM = "dialog-problem"
    NOTICE = "notice"


@dataclass(frozen=True)
class Address:
    path: str
    values: dict[str, list[str]]
    on_screen: bool = False  # else it is for a report, which leaves nothing for a next page

    @classmethod
    def parse(cls, stored: dict[str, str]) -> "Address":
        values = parse_qs(stored["search"].lstrip("?"))
        return cls(stored["path"].rstrip("/") or "/", values, on_screen=True)

    def get(self, name: str, default: str = "") -> str:
        return self.values.get(name, [default])[-1]

    def among(self, names: Iterable[str]) -> dict[str, str]:
        return {name: self.get(name) for name in names if name in self.values}

    @property
    def subjects(self) -> list[str]:
        return list(dict.fromkeys(self.values.get("subject", [])))

    @property
    def t(self) -> float:
        try:
            seconds = float(self.get("t", "0"))
        except ValueError:
            seconds = math.nan
        if not math.isfinite(seconds):
            raise InputError(f"t={self.get('t')} is no time. Give seconds, such as t=90.")
        return seconds

    def href(self, path: str = "", /, **changes: Any) -> str:
        """`who` keeps the menu of subjects open, and so goes only into that menu's own links."""
        return href(path or self.path, self.values | {"who": None} | changes)


@dataclass(frozen=True)
class Page:
    path: str
    title: str
    layout: Callable[[Address], Component]
    carries: str = ""  # the names that the link to this page takes from the current address
    question: str = ""  # that an analysis answers
    needs: str = ""  # of a subject, in a sentence


@dataclass(frozen=True)
class Poll:
    """A timer that waits for its callback, which arms it again by returning `ticks + 1`.

    Under a plain interval, Dash drops every answer that is slower than the interval.
    """

    id: str

    def timer(self, *, armed: bool = True, every_ms: int = 500) -> Component:
        return dcc.Interval(id=self.id, interval=every_ms, n_intervals=0, max_intervals=int(armed))

    @property
    def ticks(self) -> Input:
        return Input(self.id, "n_intervals")

    @property
    def arm(self) -> Output:
        return Output(self.id, "max_intervals")
