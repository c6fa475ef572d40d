"""The viewer's controls. `assets/viewer.js` acts on their `data-command` and `data-setting`."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from dash import html
from dash.development.base_component import Component

from ..engine.explore.masks import KIND_WORDS
from .widgets import aria, data, icon


class Command(NamedTuple):
    """One list gives the keys, their buttons' tooltips and the help, so they cannot disagree."""

    text: str
    keys: tuple[str, ...]  # as the browser names them
    symbol: str = ""


COMMANDS = {
    "forward": Command("Next page", ("ArrowRight", "PageDown"), "page-forward"),
    "back": Command("Previous page", ("ArrowLeft", "PageUp"), "page-back"),
    "nudge": Command("A tenth of a page on", ("Shift+ArrowRight",), "forward"),
    "nudgeBack": Command("A tenth of a page back", ("Shift+ArrowLeft",), "back"),
    "first": Command("First page", ("Home",), "first"),
    "last": Command("Last page", ("End",), "last"),
    "goTo": Command("Go to a time", ("g",)),
    "play": Command("Play or pause", (" ",), "play"),
    "nextMark": Command("Next mark in the list", ("n",), "mark-next"),
    "previousMark": Command("Previous mark in the list", ("p",), "mark-previous"),
    "nextCandidate": Command("Find seizures: next candidate", ("f", "u"), "forward"),
    "previousCandidate": Command("Previous candidate", ("Shift+f", "Shift+u"), "back"),
    "accept": Command("Accept the candidate as a seizure", ("y",)),
    "reject": Command("Reject the candidate", ("r",)),
    "nextRecording": Command("Next recording", ("]",), "forward"),
    "previousRecording": Command("Previous recording", ("[",), "back"),
    "larger": Command("Larger traces", ("ArrowUp",), "plus"),
    "smaller": Command("Smaller traces", ("ArrowDown",), "minus"),
    "shorter": Command("Shorter page", ("+", "=")),
    "longer": Command("Longer page", ("-",)),
    "scrollDown": Command("Scroll channels down", ("Shift+ArrowDown",)),
    "scrollUp": Command("Scroll channels up", ("Shift+ArrowUp",)),
    "nextMontage": Command("Next montage", ("m",)),
    "previousMontage": Command("Previous montage", ("Shift+m",)),
    "polarity": Command("Flip the polarity", ("i",)),
    "clock": Command("Elapsed or clock time", ("t",)),
    "tool": Command("Drag to measure, or to mark", ("k",)),
    "artefact": Command("Drag to mask an artefact", ("x",)),
    "shade": Command("Shade what is masked", ("c",)),
    "markPage": Command("Mark this page", ("a",), "plus"),
    "type": Command("Type of the chosen or the next mark", tuple("123456789")),
    "unchoose": Command("Let go of the chosen mark", ("Escape",)),
    "remove": Command("Delete the chosen mark", ("Delete", "Backspace"), "remove"),
    "undo": Command("Undo", ("Control+z",), "undo"),
    "beside": Command("Side by side", ("b",), "beside"),
    "lock": Command("Page both sides together", ("l",), "lock"),
    "overview": Command("Show or hide the overview", ("o",), "overview"),
    "scaling": Command("Scaling of the window here", ("s",)),
    "help": Command("Keys", ("?",), "help"),
}
_KEY_NAMES = {"ArrowRight": "→", "ArrowLeft": "←", "ArrowUp": "↑", "ArrowDown": "↓", " ": "Space"}


def _key_name(key: str) -> str:
    *held, last = key.split("+") if len(key) > 1 else [key]
    name = _KEY_NAMES.get(last, last.upper() if len(last) == 1 else last)
    return "+".join([*held, name]).replace("Control", "Ctrl")


def _key_names(command: Command) -> list[str]:
    names = list(map(_key_name, command.keys))
    return names if len(names) < 3 else [f"{names[0]} to {names[-1]}"]


def tooltip(*names: str) -> str:
    commands = [COMMANDS[name] for name in names]
    return "; ".join(f"{c.text} ({' or '.join(_key_names(c))})" for c in commands)


def button(name: str, text: str | None = None, style: str = "") -> Component:
    named = aria(label=tooltip(name)) if text is None else {}
    return html.Button(
        icon(COMMANDS[name].symbol) if text is None else text,
        type="button",
        className=f"button {'square' if text is None else ''} {style}",
        title=tooltip(name),
        **named,
        **data(command=name),
    )


def joined(*parts: Any) -> Component:
    return html.Div(parts, className="joined")


def select(setting: str, label: str, options: Mapping[Any, str], *commands: str) -> Component:
    return html.Select(
        [html.Option(text, value=str(value)) for value, text in options.items()],
        className="choice",
        title=tooltip(*commands) or label,
        **aria(label=label),
        **data(setting=setting),
    )


def _in_hz(name: str, values: Sequence[float]) -> dict[str, str]:
    return {f"{hz:g}": f"{name} {hz:g} Hz" if hz else f"{name} off" for hz in values}


def navigation() -> list[Component]:
    paging = joined(
        *map(button, ("first", "back", "nudgeBack")),
        html.Span(id="viewer-time", title=tooltip("goTo")),
        *map(button, ("nudge", "forward", "last")),
    )
    speeds = {speed: f"{speed:g} pages/s" if speed != 1 else "1 page/s" for speed in (0.5, 1, 2, 5)}
    return [
        paging,
        joined(button("play"), select("speed", "Speed of play", speeds)),
        joined(button("previousMark"), button("nextMark")),
    ]


def display_settings(montages: Mapping[str, str], edit: Component) -> list[Component]:
    pages = {
        s: f"{s} s" if s < 60 else f"{s // 60} min" for s in (1, 2, 5, 10, 15, 20, 30, 60, 120, 300)
    }
    return [
        joined(select("montage", "Montage", montages, "nextMontage", "previousMontage"), edit),
        joined(
            select("highpass", "High-pass", _in_hz("HP", (0, 0.1, 0.3, 0.5, 1, 1.6, 3, 5, 10, 80))),
            select("lowpass", "Low-pass", _in_hz("LP", (0, 15, 30, 35, 50, 70, 100, 250, 500))),
            select("notch", "Notch", _in_hz("Notch", (0, 50, 60))),
        ),
        joined(button("smaller"), html.Output(id="viewer-gain"), button("larger")),
        select("seconds", "Length of a page", pages, "shorter", "longer"),
        button("polarity", ""),
        button("clock", ""),
    ]


def mask_key() -> Component:
    """The canvas takes each reason's colour from its swatch here."""
    reasons = [html.Span([html.I(**data(why=why)), why]) for why in KIND_WORDS.values()]
    buttons = [button("shade", "Shade masks"), button("artefact", "Mask a span")]
    return html.Div(
        [html.Div(buttons, className="row"), html.Div(reasons, className="mask-key")],
        className="masking",
    )


def help_sheet() -> Component:
    rows = [
        html.Div([html.Span(command.text), html.Span(list(map(html.Kbd, _key_names(command))))])
        for command in COMMANDS.values()
    ]
    mouse = (
        "Drag on the traces to measure, or with Shift to mark. Click a mark to choose it, "
        "and drag its edges. Click a shaded stretch to take it back. The wheel scrolls the "
        "channels. A click on the overview goes there."
    )
    close = html.Button("Close", className="button", **data(command="help"))
    content = [
        html.H2("Keys"),
        html.Div(rows, className="keys"),
        html.P(mouse, className="muted"),
        close,
    ]
    return html.Dialog(content, id="viewer-help")
