"""The parts that all pages are built from. `assets/address.js` gives the `data-` names life."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from ..engine.compute.jobs import Job
from ..engine.settings import Setting, as_text
from .setting_labels import CHOICES, LABELS


def data(**values: Any) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in values.items()}


def aria(**values: Any) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in values.items()}


def icon(name: str) -> Component:
    style = {"maskImage": f"url(/assets/icons/{name}.svg)"}
    return html.Span(className="symbol", style=style, **aria(hidden="true"))


def heading(title: str, question: str, *controls: Any) -> Component:
    text = html.Div([html.H1(title), html.P(question)])
    return html.Header([text, html.Div(controls, className="row")], className="page-heading")


def card(
    title: str, caption: str, *content: Any, controls: Sequence[Any] = (), style: str = ""
) -> Component:
    text = html.Div([html.H2(title), html.P(caption, className="muted") if caption else None])
    top = html.Div([text, html.Div(controls, className="row")], className="card-heading")
    return html.Section([top, *content], className=f"card {style}")


def problem(message: str, *more: Any) -> Component:
    return html.Div([html.P(message), *more], className="problem", role="alert")


def notes(sentences: Iterable[str]) -> Component | None:
    items = [html.Li(sentence) for sentence in sentences]
    return html.Ul(items, className="notes") if items else None


def empty(title: str, advice: str, *controls: Component) -> Component:
    content = [html.H2(title), html.P(advice), html.Div(controls, className="row")]
    return html.Div(content, className="card empty")


def link_button(text: Any, href: str, *, style: str = "", **more: Any) -> Component:
    return html.A(text, href=href, className=f"button {style}", **more)


def action_button(
    text: str, action: str, target: int = 0, *, style: str = "", symbol: str = ""
) -> Component:
    """Runs an action on the server. With a `symbol`, the text becomes its tooltip."""
    named = {"title": text, **aria(label=text)} if symbol else {}
    return html.Button(
        icon(symbol) if symbol else text,
        type="button",
        className=f"button {'quiet square' if symbol else ''} {style}",
        **named,
        **data(action=action, target=target),
    )


def badge(text: str, tone: str = "") -> Component:
    return html.Span(text, className=f"badge {tone}")


def simulated_badge(simulated: bool) -> Component | None:
    return badge("simulated", "simulated") if simulated else None


def tabs(options: Mapping[str, str], chosen: str, hrefs: Mapping[str, str]) -> Component:
    """A choice between a few views of one thing."""
    links = [
        html.A(text, href=hrefs[key], **aria(current="true" if key == chosen else "false"))
        for key, text in options.items()
    ]
    return html.Nav(links, className="tabs", **aria(label=" or ".join(list(options.values())[:2])))


def address_select(
    name: str, label: str, value: str, options: Any, *, clears: str = "", **more: Any
) -> Any:
    """A list that puts its choice into the address, and takes the names in `clears` out."""
    return dmc.Select(
        id={"param": name, "was": value, "clears": clears},
        value=value,
        data=options,
        allowDeselect=False,
        size="xs",
        **aria(label=label),
        **more,
    )


def choice(name: str, label: str, options: Mapping[str, str], chosen: str = "") -> Component:
    """The browser's own list, which stays quick when a form has hundreds."""
    items = [html.Option(text, value=key, selected=key == chosen) for key, text in options.items()]
    return html.Select(items, name=name, className="choice", **aria(label=label))


def checkbox(name: str, label: str, *, checked: bool) -> Any:
    """A form has its name only while it is checked."""
    return dmc.Checkbox(label=label, checked=checked, attributes={"input": {"name": name}})


def setting_input(setting: Setting, value: str, **more: Any) -> Any:
    default, label = as_text(setting.default), LABELS.get(setting.name, setting.name)
    common = {
        "name": setting.name,
        "label": f"{label} ({setting.unit})" if setting.unit else label,
        "description": setting.help,
        "inputWrapperOrder": ["label", "input", "description"],
        "size": "xs",
        "value": value or default,
    } | more
    choices = ["no", "yes"] if setting.kind is bool else list(setting.choices)
    if choices and setting.length == 1:
        titled: Any = [{"value": name, "label": CHOICES.get(name, name)} for name in choices]
        return dmc.Select(data=titled, allowDeselect=False, **common)
    return dmc.TextInput(**common)


def settings_fold(
    declared: Mapping[str, Setting], values: Mapping[str, str], reset: str, *, opened: bool = False
) -> Component:
    """The settings, folded away. Applying them puts those that differ into the address."""
    defaults = {name: as_text(setting.default) for name, setting in declared.items()}
    differing = [f"{n}={values[n]}" for n in declared if values.get(n, defaults[n]) != defaults[n]]
    form = address_form(
        defaults,
        html.Div(
            [setting_input(s, values.get(n, "")) for n, s in declared.items()], className="fields"
        ),
        html.Div([submit("Apply"), link_button("Defaults", reset)], className="row"),
    )
    summary = html.Summary(
        ["Settings ", html.Span(", ".join(differing) or "defaults", className="muted")]
    )
    return html.Details([summary, form], className="card settings", open=opened)


def main_settings(
    declared: Mapping[str, Setting], labels: Mapping[str, str], values: Mapping[str, str]
) -> Component:
    """The few settings that stay unfolded, under their `labels`."""
    fields = [
        setting_input(
            declared[name],
            values.get(name, ""),
            label=label,
            description=None,
            placeholder="automatic",
        )
        for name, label in labels.items()
    ]
    defaults = {name: as_text(declared[name].default) for name in labels}
    return address_form(defaults, *fields, submit("Apply", ""), className="row inline")


def inline_field(name: str, label: str, value: str) -> Component:
    return html.Label(
        [label, dmc.TextInput(name=name, value=value, size="xs", w=56)], className="row"
    )


def hidden(name: str) -> Any:
    """Empty, so that its form takes the name out of the address."""
    return dmc.TextInput(name=name, value="", display="none")


def address_form(defaults: Mapping[str, str], *content: Any, className: str = "") -> Component:
    return html.Form(content, className=className, **data(defaults=json.dumps(defaults)))


def submit(text: str, style: str = "primary") -> Component:
    return html.Button(text, type="submit", className=f"button {style}")


def savable(content: Component, *formats: str, **hints: str) -> Component:
    """With a button for each format, which `assets/saving.js` gives life."""
    buttons = [
        html.Button(
            text,
            type="button",
            className="button quiet",
            title=f"Save as {text}",
            **data(save=text.lower()),
        )
        for text in formats
    ]
    return html.Div(
        [content, html.Div(buttons, className="saving")], className="savable", **data(**hints)
    )


def plain_table(head: Sequence[Any], rows: Iterable[Sequence[Any]], *, name: str = "") -> Component:
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    whole = html.Table([html.Thead(html.Tr([html.Th(cell) for cell in head])), body])
    return html.Div(whole, className=f"table {name}")


def job_rows(jobs: Sequence[Job], *, dismissable: bool = False) -> list[Component]:
    rows: list[Component] = []
    for job in jobs:
        running = job.state == "running"
        if running:
            buttons = [action_button("Cancel", "cancel-job", job.id)]
        else:
            again = "Resume" if job.state == "cancelled" else "Try again"
            buttons = [action_button(again, "resume-job", job.id)]
            if dismissable:
                buttons.append(action_button("Dismiss", "dismiss-job", job.id, symbol="close"))
        bar = dmc.Progress(
            value=100 * job.progress, color=None if running else "gray", **aria(label=job.title)
        )
        state = f"{job.progress:.0%}" if running else job.state.capitalize()
        content = [html.Span(job.title), bar, html.Span(state, className="muted")]
        content.append(html.Div(buttons, className="row"))
        rows.append(html.Div([*content, job.error and problem(job.error)], className="job"))
    return rows
