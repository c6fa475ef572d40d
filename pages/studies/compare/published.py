"""Compare as published: the protocol of Lucas et al. (2023), for each subject alone."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from ....components import widgets
from ....components.figures import compare as figures
from ....components.graphs import graph
from ....components.links import changed
from ....components.tables import table
from ....components.verdicts import subject_rows
from ....engine.library.records import Subject
from ....engine.settings import Setting, as_text, split
from ....engine.studies.compare.result import CompareResult
from ....engine.studies.compare.study import Compare
from ....engine.studies.episodes import states_on_offer
from ....routes.services import services
from ...common.controls import tabs
from ...common.page import Address
from ...common.study_view import subject_chips

PANELS = 4  # subjects drawn at a time, since Plotly takes a sixth of a second for each
VIEW_NAMES = ("estimate", "roc", "panels")  # in an address, beside the study's settings


def choices(
    address: Address, everyone: Sequence[Subject], chosen: Sequence[Subject]
) -> tuple[Component, list[str]]:
    """The controls above the result, and the settings that they stand for."""
    length = _length_setting(Compare.declared(address.among(["method"])))
    controls = [subject_chips(address, everyone, chosen), _main_settings(address, chosen)]
    return html.Section(controls, className="card choices"), ["states", length]


def _length_setting(declared: Mapping[str, Setting]) -> str:
    return "epoch" if declared["epoch"].default else "window"


def _main_settings(address: Address, chosen: Sequence[Subject]) -> Component:
    declared = Compare.declared(address.among(["method"]))
    length = _length_setting(declared)
    defaults = {name: as_text(declared[name].default) for name in ("states", length)}
    states = [*split(address.get("states", defaults["states"])), ""][:2]
    catalog = services().library.catalog
    offered = states_on_offer(
        [entry for subject in chosen for entry in catalog.entries(subject.id)]
    )
    names = dict.fromkeys(filter(None, [*offered, *states]))
    options = [{"value": as_text([name]), "label": name} for name in names]
    selects = [
        dmc.Select(
            name="states",
            label=label,
            value=as_text([state]),
            data=options,
            allowDeselect=False,
            size="xs",
            w=130,
        )
        for label, state in zip(("Reference", "Against"), states, strict=True)
    ]
    label = "Window (s)" if length == "window" else "Samples"
    value = address.get(length, defaults[length])
    field = dmc.TextInput(name=length, label=label, value=value, size="xs", w=80)
    return widgets.address_form(defaults, *selects, field, widgets.submit("Apply"), className="row")


def results(address: Address, study: Compare, result: CompareResult) -> list[Any]:
    top = widgets.card(
        "Verdicts",
        "The protocol of Lucas et al. (2023), with two controls for chance: blocks of time that "
        "are held out, and sham seizures placed in quiet time.",
        html.Div(subject_rows(result.comparisons, result.refusals), className="verdicts"),
        widgets.notes(result.cautions()),
    )
    if not result.empty:
        return [top, *_figures(address, study, result)]
    clips = {"states": "interictal,ictal", "window": "5"}
    entries = [services().library.catalog.entries(r.subject.id) for r in result.refusals]
    with_and_without = any(len({bool(e.seizures) for e in own}) == 2 for own in entries)
    if address.among(clips) == clips or not with_and_without:
        return [top]
    offer = widgets.link_button("Compare ictal time, in 5 s windows", address.href(**clips))
    return [top, widgets.empty("Short clips?", "The published settings need hours of EEG.", offer)]


def _figures(address: Address, study: Compare, result: CompareResult) -> list[Component]:
    parts, pager = result.comparisons, None
    if address.on_screen and len(parts) > 2 * PANELS:
        pages = {
            str(n): f"{n + 1}–{min(n + PANELS, len(parts))}" for n in range(0, len(parts), PANELS)
        }
        first, pager = tabs(address, "panels", pages)
        parts = parts[int(first) :][:PANELS]
    carried = {**changed(study.features), **study.features.grid}
    if (trend := result.estimates[0].features[0]) != "h_eigen":
        carried["trend"] = trend
    by_key = {estimate.key: estimate for estimate in result.estimates}
    key, estimates = tabs(address, "estimate", {key: e.title for key, e in by_key.items()})
    roc, protocols = tabs(address, "roc", {"paper": "As published", "held_out": "Held out"})
    estimate, held_out = by_key[key], roc == "held_out"
    values = [
        widgets.card(
            "By state",
            "A point is one window, averaged over its channels or eigenvalues, in order of time. "
            "Click one to open "
            "its EEG; a box opens its most typical window.",
            graph("boxes", figures.state_boxes(parts, result.estimates, carried)),
            controls=["Subjects", pager] if pager else [],
        ),
        widgets.card(
            "By channel or eigenvalue",
            "A change in a few of them can vanish in their mean. Here each has its own boxes.",
            graph("components", figures.component_boxes(parts, estimate, carried)),
            controls=[estimates],
        ),
    ]
    if any(part.unfinished for part in result.comparisons):
        return values
    return [
        *values,
        widgets.card(
            "Rank-sum p-values, if windows were independent",
            "As in Lucas et al. (2023). Neighbouring windows are not independent, so slow drift "
            "alone puts points under the dashed line. That is no evidence of a difference, and "
            "the verdicts do not use it.",
            graph("p-values", figures.p_values(parts, carried)),
        ),
        widgets.card(
            "ROC curves",
            "Each stretch of time is scored against the other stretches, so slow drift cannot "
            "pass for an effect."
            if held_out
            else f"The mean of {study.repeats} draws, with a 95% band for the first estimate. "
            "Reference and test windows can be neighbours here, so slow drift can pass for an "
            "effect.",
            graph("roc", figures.roc_curves(parts, held_out=held_out)),
            controls=[protocols],
        ),
        widgets.card(
            "Summary",
            "An AUC of 0.5 is chance. Bold figures pass the test against sham seizures.",
            _summary(result),
        ),
    ]


def _summary(result: CompareResult) -> Component:
    parts, keys = result.comparisons, [estimate.key for estimate in result.estimates]
    channels = [
        html.Span(
            f"{len(p.channels)} (−{len(p.dropped)})", title=f"Left out: {', '.join(p.dropped)}"
        )
        if p.dropped
        else len(p.channels)
        for p in parts
    ]
    return table(
        "subjects",
        result.tables["subjects"],
        hide=["dropped"],
        cells={"n_channels": channels},
        strong={
            f"{name}_{key}": [part.beats_chance(part.estimates[key]) for part in parts]
            for key in keys
            for name in ("auc_held_out", "p_sham")
        },
        style="summary",
    )
