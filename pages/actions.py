"""How buttons and dialogs reach the server. An action takes a target's id and a form's values."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from ..components import widgets
from ..engine.errors import InputError
from .page import Shell

Values = Mapping[str, str]
RELOAD = ""


@dataclass(frozen=True)
class Dialog:
    title: str
    content: Sequence[Any]
    button: str
    action: str
    target: int = 0
    dangerous: bool = False

    def form(self, key: str) -> Component:
        buttons = [
            widgets.action_button("Cancel", "close"),
            widgets.submit(self.button, "danger" if self.dangerous else "primary"),
        ]
        return html.Form(
            [*self.content, html.Div(id=Shell.DIALOG_PROBLEM), html.Div(buttons, className="row")],
            className="dialog",
            key=key,
            **widgets.data(action=self.action, target=self.target),
        )


# An action opens a dialog, or gives the address to go to (`RELOAD` for this one) or the values to
# change in this one, or neither. Without a form, its values are those of the address.
Action = Callable[[int, Values], Dialog | str | Mapping[str, str | None] | None]
ACTIONS: dict[str, Action] = {"close": lambda target, values: None}


def action(function: Action) -> Action:
    ACTIONS[function.__name__.replace("_", "-")] = function
    return function


def field(name: str, label: str, value: str = "", **more: Any) -> Any:
    return dmc.TextInput(name=name, label=label, value=value, **more)


FOCUS: dict[str, Any] = {"attributes": {"input": {"data-autofocus": "true"}}}


def typed_path(text: str) -> Path:
    """A path as it is pasted, perhaps in quotes."""
    path = Path(os.path.expanduser(text.strip().strip("\"'")))  # noqa: PTH111 - which never raises
    if not (path.is_absolute() and os.path.exists(path)):  # noqa: PTH110
        raise InputError(f"There is nothing at {text!r}. Give a full path on this computer.")
    return path
