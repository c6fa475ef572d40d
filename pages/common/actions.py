"""How buttons and dialogs reach the server. An action takes a target's id and a form's values."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from ...components import widgets
from ...engine.errors import InputError
from ...engine.wording import listing
from ...routes.services import services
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


def folders_on_offer() -> str:
    """Empty where every folder is."""
    if (allowed := services().library.allowed) is None:
        return ""
    if not allowed:
        return (
            "This server allows no folder: upload the files, or ask its owner for --allow-folder."
        )
    return f"You can use what lies under {listing(map(str, allowed), joiner='or')}."


def typed_path(text: str) -> Path:
    """A path as it is pasted, perhaps in quotes."""
    path = Path(os.path.expanduser(text.strip().strip("\"'")))  # noqa: PTH111 - which never raises
    library = services().library
    if "\0" in text:
        raise InputError(f"{text!r} is no path. Type it again.")
    # Before anything tells whether it exists.
    if library.allowed is not None and not any(
        Path(os.path.realpath(path)).is_relative_to(folder) for folder in library.allowed
    ):
        raise InputError(
            f"{text!r} is not in a folder that this server allows. {folders_on_offer()}"
        )
    if not (path.is_absolute() and os.path.exists(path)):  # noqa: PTH110
        raise InputError(f"There is nothing at {text!r}. Give a full path on this computer.")
    return path
