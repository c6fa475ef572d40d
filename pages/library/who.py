"""Where the table of who is who and the reading of names stand. `assets/who_*.js` draw them."""

from dash import Input, Output, clientside_callback, html
from dash.development.base_component import Component

from ...components import widgets
from ...engine.intake.file_names import readings
from ...engine.library.history import History
from ...routes.services import services

TABLE = "/?view=table"
GRID = "who-table"
NAMES = "who-names"


def table(*, simulated: bool) -> Component:
    return widgets.card(
        "Who is who",
        "Type in a cell, paste cells from a spreadsheet, or select rows and set them together. "
        "A group holds for the whole subject, a label for one recording.",
        widgets.savable(
            html.Div(id=GRID),
            "CSV",
            source="who",
            name="who is who with simulated" if simulated else "who is who",
        ),
        style="who",
    )


def name_reading(*, offer: bool) -> Component:
    """With `offer`, it opens by itself for recordings whose names seem to give their states."""
    library = services().library
    everyone = History(library).everyone() if offer else {}
    # Seizure marks give a subject its states already.
    marked = {subject.name for subject in library.catalog.subjects() if subject.n_seizures}
    found = readings({id_: who for id_, who in everyone.items() if who.subject not in marked})
    offers = [",".join(map(str, each.family)) for each in found if each.is_worth_offering()]
    return html.Div(id=NAMES, **widgets.data(offers=" ".join(offers)))


def undo_button() -> Component | None:
    step = History(services().library).next_step("undo")
    if step is None:
        return None
    return widgets.action_button(
        f"Undo the change to {step.title}", "undo-edit", step.id, symbol="undo"
    )


# Dash calls back on a new element only for an output, which here stays as it is.
for holder, draw in ((GRID, "fe.whoTable.open"), (NAMES, "fe.whoNames.offer")):
    clientside_callback(
        f"() => {{ {draw}(); return dash_clientside.no_update; }}",
        Output(holder, "title"),
        Input(holder, "id"),
    )
