"""Controls that choose what a card shows, through the address."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from dash.development.base_component import Component

from ...components import widgets
from ...components.verdicts import Judged
from .page import Address

Part = TypeVar("Part", bound=Judged)
SHOWN_SUBJECT = "shown"


def tabs(address: Address, name: str, options: Mapping[str, str]) -> tuple[str, Component]:
    """The option that the address names, else the first; and the control that changes it."""
    chosen = address.get(name) if address.get(name) in options else next(iter(options))
    return chosen, widgets.tabs(options, chosen, {o: address.href(**{name: o}) for o in options})


def chooser(
    address: Address, name: str, label: str, options: Mapping[str, str], width: int | str = 220
) -> tuple[str, Any]:
    """Like `tabs`, for a long list. With one option there is no control."""
    chosen = address.get(name) if address.get(name) in options else next(iter(options))
    items = [{"value": value, "label": text} for value, text in options.items()]
    control = widgets.address_select(name, label, chosen, items, w=width, searchable=True)
    return chosen, control if len(options) > 1 else None


def shown_chooser(address: Address, parts: Sequence[Part]) -> tuple[Part, Any]:
    """For a card that shows one subject at a time. A report repeats such a card for each."""
    by_name = {part.subject.name: part for part in parts}
    titles = {name: part.subject.title for name, part in by_name.items()}
    name, control = chooser(address, SHOWN_SUBJECT, "Subject shown", titles)
    return by_name[name], control


def channel_chooser(address: Address, channels: Sequence[Sequence[str]]) -> tuple[str, str, Any]:
    """Of the channels that all the subjects have: the chosen one, it in words, and the list."""
    shared = [label for label in channels[0] if all(label in each for each in channels)]
    options = {label: label for label in shared}
    if max(map(len, channels)) > 1 or not shared:
        options = {"(median)": "Median over channels"} | options
    chosen, control = chooser(address, "channel", "Channel", options, 180)
    return (
        chosen,
        f"in channel {chosen}" if chosen in shared else "as the median over channels",
        control,
    )
