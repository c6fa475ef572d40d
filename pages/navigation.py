"""The bar at the top, and the choice of subjects that its links take from page to page."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from ..components.links import href
from ..components.widgets import aria, data
from ..engine.errors import InputError
from ..engine.library.records import Entry, Subject
from ..engine.wording import count, listing
from ..routes.services import services
from .common.page import Address, Page
from .common.recordings import chosen_entry
from .common.study_view import VIEWS

IN_THE_BAR = ("/", "/viewer", "/scaling", "/compare")
OF_ONE_RECORDING = ("/viewer", "/scaling")
HELP = "/help"
MENU = "analyses-menu"


@dataclass(frozen=True)
class Choice:
    """No subjects means that each page takes those that it can use."""

    subjects: tuple[Subject, ...] = ()
    entry: Entry | None = None
    seen: int | None = None  # the latest recording when the Library page was last drawn

    @classmethod
    def restored(cls, stored: Mapping[str, Any] | None) -> "Choice":
        """Less whatever has left the library."""
        catalog, stored, entry = services().library.catalog, stored or {}, None
        with suppress(InputError):
            entry = catalog.entry(stored.get("recording") or 0, marks=False)
        ids = stored.get("subjects", ())
        return cls(tuple(s for s in catalog.subjects() if s.id in ids), entry, stored.get("seen"))

    def stored(self) -> dict[str, Any]:
        return {
            "subjects": [s.id for s in self.subjects],
            "recording": self.entry and self.entry.id,
            "seen": self.seen,
        }

    def after(self, address: Address) -> "Choice":
        """A look at one of the chosen subjects leaves the others chosen."""
        catalog, subjects, entry = services().library.catalog, self.subjects, self.entry
        named = tuple(catalog.subjects_by(address.subjects))
        if address.path in VIEWS:
            subjects = named
        elif address.path in OF_ONE_RECORDING and (entry := chosen_entry(address)):
            owner = catalog.subject(entry.subject_id)
            subjects = (owner,) if (named or subjects) and owner not in subjects else subjects
        elif not set(named) <= set(subjects):
            subjects = named
        if entry and subjects and entry.subject_id not in [s.id for s in named or subjects]:
            entry = None
        choice = Choice(subjects, entry, self.seen)
        return choice._with_arrivals() if address.path == "/" else choice

    def _with_arrivals(self) -> "Choice":
        """Whoever has just added recordings wants to study those, and not the earlier choice."""
        if any(activity.report is None for activity in services().activities.listed()):
            return self
        catalog = services().library.catalog
        latest = catalog.latest_recordings()
        newest = max(latest.values(), default=0)
        if self.seen is None or newest <= self.seen or not self.subjects:
            return replace(self, seen=newest)
        new = tuple(s for s in catalog.subjects() if latest.get(s.id, 0) > self.seen)
        return Choice(() if len(new) == len(latest) > 1 else new, None, newest)

    def link_to(self, path: str) -> str:
        names = [subject.name for subject in self.subjects]
        if path in VIEWS:
            return href(path, {"subject": names})
        if path in OF_ONE_RECORDING and self.entry:
            return href(path, {"recording": self.entry.id})
        return href(path, {"subject": None if path == HELP else names[:1]})


def bar(pages: Mapping[str, Page], address: Address, choice: Choice) -> list[Component]:
    def link(page: Page, content: Any) -> Component:
        here = aria(current="page" if page.path == address.path else "false")
        return html.A(content, href=choice.link_to(page.path), **here, **data(carries=page.carries))

    more = [page for path, page in pages.items() if path not in (*IN_THE_BAR, HELP)]
    items = [
        link(
            page,
            [
                html.Strong(page.title),
                html.Span(page.question),
                html.Small(id={MENU: page.path}, className="muted"),
            ],
        )
        for page in more
    ]
    here = any(page.path == address.path for page in more)
    summary = html.Summary("More analyses", id=MENU, **aria(current="true" if here else "false"))
    menu = html.Details([summary, html.Div(items, className="menu")], className="dropdown")
    # A new key closes the menu.
    folded = html.Div(menu, key=address.href())
    links = [link(pages[path], pages[path].title) for path in (*IN_THE_BAR, HELP)]
    return [*links[:-1], folded, links[-1]]


def readiness(page: Page, choice: Choice) -> str:
    """Whether the chosen subjects have what an analysis needs, as far as their labels tell."""
    catalog, view = services().library.catalog, VIEWS[page.path]
    if not view.suits:
        return "It needs no recording."
    study, asked = view.study(Address(page.path, {})), choice.subjects or catalog.subjects()
    lacking = [s.title for s in asked if not view.suits(study, catalog.entries(s.id))]
    if len(lacking) < len(asked) and not (lacking and choice.subjects):
        return f"Ready for {count(len(asked) - len(lacking), 'subject')}."
    who = f"Not for {listing(lacking, most=2)}. " if choice.subjects else ""
    return f"{who}{page.needs}"
