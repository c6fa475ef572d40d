"""The recording that an address names, and the lists that choose another."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from ...components import widgets
from ...components.links import ANALYSED, declared_in_view
from ...engine.errors import InputError
from ...engine.explore.scaling.parts import Looking
from ...engine.features.registry import METHODS
from ...engine.library.records import Entry
from ...engine.wording import listing
from ...routes.services import services
from .page import Address
from .presets import usual_preset, with_preset

# What the links between Viewer and Scaling take along.
DISPLAY = ("montage", "highpass", "lowpass", "notch", "seconds", "gain", "flip", "clock")
ANALYSIS = ("window", "preset", "clean", ANALYSED)
CARRIED = ",".join(["t", "beside", "t2", *ANALYSIS, *DISPLAY])


def in_preset(address: Address) -> Address:
    """Recommended, unless the address has a setting, as a saved link has."""
    methods = {name for kind in METHODS.values() for name in declared_in_view(kind, {})}
    released = {"method", "trend", *DISPLAY, *Looking.declared(), *methods} - {ANALYSED}
    return with_preset(address, usual_preset(address, released))


def chosen_entry(address: Address) -> Entry | None:
    """By ``recording`` (a name or an id), else the subject's first. None in an empty library."""
    catalog = services().library.catalog
    subject = catalog.subject(address.subjects[0]) if address.subjects else None
    if not (wanted := address.get("recording")):
        subject = subject or next(iter(catalog.subjects()), None)
        return catalog.entries(subject.id)[0] if subject else None
    if wanted.isdecimal():
        found = [catalog.entry(int(wanted[:20]))]
    else:
        found = catalog.entries_named(wanted)
    found = [entry for entry in found if subject is None or entry.subject_id == subject.id]
    if not found:
        raise InputError(
            f"{subject.name if subject else 'The library'} has no recording {wanted!r}. "
            "Choose one on the Library page."
        )
    if len(found) > 1:
        owners = listing(catalog.subject(entry.subject_id).name for entry in found)
        raise InputError(f"{owners} each have a {wanted}. Add &subject=NAME to the address.")
    return found[0]


def entry_beside(address: Address) -> tuple[Entry, float] | None:
    """The second recording and its time, by ``beside`` and ``t2``."""
    other = Address("", {"recording": [address.get("beside")], "t": [address.get("t2", "0")]})
    entry = chosen_entry(other) if address.get("beside") else None
    return (entry, other.t) if entry else None


def beside_picker(entry: Entry) -> Any:
    catalog = services().library.catalog
    owners = {subject.id: subject.title for subject in catalog.subjects()}
    options = [
        {"value": str(other.id), "label": f"{owners[other.subject_id]}: {other.name}"}
        for other in catalog.all_entries()
    ]
    return widgets.address_select(
        "beside", "Recording beside", str(entry.id), options, clears="t2", w=280, searchable=True
    )


def pickers(entry: Entry) -> list[Any]:
    catalog = services().library.catalog
    subjects = [{"value": subject.name, "label": subject.title} for subject in catalog.subjects()]
    recordings = [{"value": str(e.id), "label": e.name} for e in catalog.entries(entry.subject_id)]
    name = catalog.subject(entry.subject_id).name
    return [
        widgets.address_select("subject", "Subject", name, subjects, clears="recording,t", w=170),
        widgets.address_select(
            "recording", "Recording", str(entry.id), recordings, clears="t", w=190
        ),
        widgets.simulated_badge(entry.simulated),
    ]


def nothing_yet(title: str, question: str, demo: str = "demo") -> Component:
    advice = widgets.empty(
        "The library is empty",
        "Drop a recording here, or start with simulated subjects.",
        widgets.link_button("Go to the Library", "/"),
        widgets.action_button("Add the demo subjects", demo, style="primary"),
    )
    return html.Div([widgets.heading(title, question), advice], className="content")
