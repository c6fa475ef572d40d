"""The offer to read again what an earlier version added."""

from dash import html
from dash.development.base_component import Component

from ...components import widgets
from ...engine.intake.rereading import outdated, reread, settle
from ...engine.wording import count
from ...routes.services import services
from ..common.actions import RELOAD, Dialog, Values, action


def offer() -> Component | None:
    if not (n := outdated(services().library)):
        return None
    return widgets.card(
        f"An earlier version read {count(n, 'recording')}",
        "This one understands more ways to mark a seizure, and tells EEG from other signals "
        "better. Nothing changes until you agree.",
        controls=[widgets.action_button("Show what would change", "ask-reread", style="primary")],
    )


@action
def ask_reread(target: int, values: Values) -> Dialog:
    found = reread(services().library)
    rows = [[one.title, widgets.notes(one.changes)] for one in found if one.changes]
    if not rows:
        text = html.P(f"Nothing would change in {count(len(found), 'recording')}.")
        return Dialog("Read again", [text], "Done", "settle-reading")
    content = [
        html.P("Marks that you made or edited stay as they are, and none is deleted."),
        widgets.plain_table(["Recording", "Change"], rows, name="channels"),
        widgets.checkbox("keep", "Keep the old reading, and do not ask again", checked=False),
    ]
    return Dialog("Read again", content, "Save", "settle-reading")


@action
def settle_reading(target: int, values: Values) -> str:
    settle(services().library, apply="keep" not in values)
    return RELOAD
