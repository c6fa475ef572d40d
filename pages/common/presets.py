"""The switch between the recommended settings and the published ones."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from dash import Input, Output, clientside_callback, dcc

from ...components import widgets
from ...components.links import href
from ...engine.settings import PAPER, RECOMMENDED
from .page import Address

PRESET = "preset"
SINCE_PRESETS = {"clean", "feature", "features", "course"}  # settings that no such link has
TITLES = {RECOMMENDED: "Recommended", PAPER: "As published"}


def usual_preset(address: Address, settings: Iterable[str]) -> str:
    """For an address that names none. A link from before the presets keeps its view."""
    return PAPER if address.among(set(settings) - SINCE_PRESETS) else RECOMMENDED


def with_preset(address: Address, preset: str) -> Address:
    """Unless it names one already."""
    return replace(address, values={"preset": [preset]} | address.values)


def preset_switch(address: Address, *, kept: Sequence[str]) -> list[Any]:
    """For an address `with_preset`. The names in `kept` go along to the other preset."""
    values = {name: address.values[name] for name in kept if name in address.values}
    links = {preset: href(address.path, values | {"preset": preset}) for preset in TITLES}
    chosen = address.get("preset")
    return [widgets.tabs(TITLES, chosen, links), dcc.Store(id=PRESET, data=chosen)]


# An address with a setting and no preset means the published one. So the page writes its preset
# into the address, before any control adds a setting.
clientside_callback(
    "preset => (fe.address.note({ preset }), dash_clientside.no_update)",
    Output(PRESET, "clear_data"),
    Input(PRESET, "data"),
)
