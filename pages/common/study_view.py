"""What the pages of all studies share: the choice of subjects, and results that fill in."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from dash import Output, State, callback, dcc, html, no_update
from dash.development.base_component import Component

from ...components import widgets
from ...components.glossary import explained
from ...components.links import changed, href
from ...components.setting_labels import CHOICES, LABELS
from ...engine.errors import SettingError
from ...engine.intake.demo import DEMOS, add_demo
from ...engine.library.records import Entry, Subject
from ...engine.settings import PAPER, RECOMMENDED
from ...engine.studies.study import Study, StudyResult
from ...engine.wording import count, listing
from ...routes.services import services
from .actions import ACTIONS
from .exports import export_bar
from .page import Address, Page, Poll, Shell
from .presets import preset_switch, usual_preset, with_preset

RESULTS, JOBS, SHOWN, TICKET = "study-results", "study-jobs", "study-shown", "study-ticket"
POLL = Poll("study-poll")

LISTED_JOBS, MOST_NAMESAKES = 8, 8


@dataclass(frozen=True)
class StudyView:
    kinds: tuple[type[Study[Any]], ...]  # the studies that the page shows
    draw: Callable[[Address, Any, Any], list[Any]]  # from the address, the study and its result
    # How well a subject suits the study, from 0. Unasked, the page takes those that suit best.
    suits: Callable[[Any, Sequence[Entry]], int] | None = None
    pick: Callable[[Address], type[Study[Any]]] | None = None  # among several kinds
    opens_recommended: bool = False  # unless its address has a setting, as a saved link has

    def kind(self, address: Address) -> type[Study[Any]]:
        return self.pick(address) if self.pick else self.kinds[0]

    def with_preset(self, address: Address) -> Address:
        if not self.opens_recommended:
            return address
        return with_preset(address, usual_preset(address, self.kind(address).declared()))

    def study(self, address: Address) -> Study[Any]:
        kind, address = self.kind(address), self.with_preset(address)
        return kind.from_values(address.among(kind.declared(address.among(address.values))))


VIEWS: dict[str, StudyView] = {}  # by the path of their page


def _suited(address: Address, *, simulated: bool = False) -> list[Subject]:
    catalog, view = services().library.catalog, VIEWS[address.path]
    everyone = catalog.subjects()
    if not view.suits:
        return everyone
    # Where the settings are wrong, or suit nobody, the page goes on to say why.
    studies = [view.kind(address)()]
    with suppress(SettingError):
        studies.insert(0, view.study(address))
    for study in studies:
        merits = {s: view.suits(study, catalog.entries(s.id)) for s in everyone}
        # Real subjects come before simulated ones, and the two are never mixed unasked.
        if ranks := {s: (s.simulated == simulated, merit) for s, merit in merits.items() if merit}:
            return [subject for subject, rank in ranks.items() if rank == max(ranks.values())]
    return []


def chosen_subjects(address: Address) -> list[Subject]:
    if address.subjects:
        return services().library.catalog.subjects_by(address.subjects)
    suited = _suited(address)
    return suited if len(suited) <= VIEWS[address.path].kind(address).most_unasked else []


def subject_chips(
    address: Address, everyone: Sequence[Subject], chosen: Sequence[Subject], **carried: Any
) -> Component:
    chips = []
    for subject in everyone:
        toggled = [s.name for s in everyone if (s in chosen) != (s == subject)]
        chips.append(
            html.A(
                subject.title,
                href=address.href(subject=toggled, **carried),
                className="chip",
                **widgets.aria(current="true" if subject in chosen else "false"),
            )
        )
    choices = _namesakes(everyone)
    if (suited := _suited(address)) and not set(suited) <= set(chosen):
        choices["All" if len(suited) == len(everyone) else _selecting(suited)] = suited
    for text, subjects in choices.items():
        chips.append(html.A(text, href=address.href(subject=[s.name for s in subjects])))
    return html.Div([html.Label("Subjects"), html.Div(chips, className="row")])


def _namesakes(everyone: Sequence[Subject]) -> dict[str, list[Subject]]:
    """A data set's subjects mostly share the letters that their names begin with."""
    sets: dict[str, list[Subject]] = {}
    for subject in everyone:
        sets.setdefault(re.split(r"\d", subject.name)[0], []).append(subject)
    if not 1 < len(sets) <= MOST_NAMESAKES or len(sets) == len(everyone):
        return {}
    return {
        f"Only {own[0].title}" + (f" to {own[-1].name} ({len(own)})" if own[1:] else ""): own
        for own in sets.values()
    }


def subject_menu(
    address: Address, everyone: Sequence[Subject], chosen: Sequence[Subject]
) -> Component:
    """The chips, folded away unless they are being used."""
    names = listing((subject.title for subject in chosen), most=3)
    text = names if len(chosen) == 1 else count(len(chosen), "subject")
    if 1 < len(chosen) < len(everyone):
        text = f"{len(chosen)} of {len(everyone)} subjects: {chosen[0].title}, …"
    summary = html.Summary(text if chosen else "Choose subjects", className="button", title=names)
    chips = html.Div(subject_chips(address, everyone, chosen, who=1), className="menu choices")
    return html.Details([summary, chips], className="dropdown", open=address.get("who") == "1")


def offer_of_all(address: Address, chosen: Sequence[Subject]) -> Component | None:
    """For one who comes from a single subject, or with subjects that lack what it takes."""
    suited = _suited(address, simulated=any(subject.simulated for subject in chosen))
    if not (set(suited) - set(chosen) and (len(chosen) < 2 or not set(suited) & set(chosen))):
        return None
    text = f"Use all {len(suited)} subjects" if set(chosen) < set(suited) else _selecting(suited)
    return html.A(text, href=address.href(subject=[s.name for s in suited]))


def _selecting(suited: Sequence[Subject]) -> str:
    if len(suited) == 1:
        return f"Select {suited[0].title}, which has enough data"
    return f"Select the {len(suited)} with enough data"


def carried_by(result: StudyResult, trend: str) -> dict[str, Any]:
    """What a link takes along, so that the viewer shows the study's own feature."""
    method = next(method for method in result.feature_methods if trend in method.features)
    return {**changed(method), **method.grid, "trend": trend}


def settings_and_body(address: Address, *, elsewhere: Sequence[str] = ()) -> list[Any]:
    """The results, and then the folded settings, less those that have a field `elsewhere`."""
    kind = VIEWS[address.path].kind(address)
    declared = kind.declared(address.among(["preset"]))
    try:
        declared = kind.declared(address.among(address.values))
        body, refused = _body(address), False
    except SettingError as error:
        body, refused = [widgets.problem(str(error))], True
    if "preset" in address.values:  # which then has a switch, or was typed on purpose
        declared = {name: one for name, one in declared.items() if name != "preset"}
    reset = address.href(**dict.fromkeys(declared))
    folded = {name: setting for name, setting in declared.items() if name not in elsewhere}
    fold = widgets.settings_fold(folded, address.among(folded), reset, opened=refused)
    return [*body, fold]


def study_page(
    path: str,
    title: str,
    question: str,
    view: StudyView,
    *,
    needs: str,
    demo: str,
    fields: Mapping[str, str] | None = None,
) -> Page:
    """`needs` and `demo` are for an empty page. The settings in `fields` stay unfolded."""
    kind, labels = view.kinds[0], dict(fields or {})
    VIEWS[path] = view
    published = {"preset": PAPER} if view.opens_recommended else {}  # which the demos are made for
    ACTIONS[f"demo-{kind.name}"] = lambda target, values: href(
        path, {"subject": add_demo(services().library, kind.name), **published}
    )

    def layout(address: Address) -> Component:
        address = view.with_preset(address)
        declared = kind.declared(address.among(["preset"]))
        everyone, chosen = services().library.catalog.subjects(), chosen_subjects(address)
        anything = bool(chosen or _suited(address))
        style = "quiet" if anything else "primary"
        button = widgets.action_button("Try the simulated demo", f"demo-{kind.name}", style=style)
        offer = [button] if kind.name in DEMOS else []
        choices: list[Any] = [subject_menu(address, everyone, chosen)]
        if labels:
            choices.append(widgets.main_settings(declared, labels, address.among(labels)))
        row = html.Div([*choices, offer_of_all(address, chosen)], className="row sides")
        if anything:
            switch = preset_switch(address, kept=["subject"]) if view.opens_recommended else []
            heading = widgets.heading(title, question, *offer, *switch)
            content = [heading, row, *settings_and_body(address, elsewhere=list(labels))]
        else:
            library = widgets.link_button("Go to the Library", "/")
            ask = " Choose a subject above to see what it lacks." if everyone else ""
            advice = widgets.empty("Nothing to study yet", f"{needs}{ask} {demo}", library, *offer)
            content = [widgets.heading(title, question), row if everyone else None, advice]
        return html.Div(content, className="content answer")

    return Page(path, title, layout, question=question, needs=needs)


def _body(address: Address) -> list[Any]:
    """The results so far, with the jobs that they wait for."""
    if VIEWS[address.path].study(address).takes_subjects and not chosen_subjects(address):
        return [widgets.empty("Choose subjects above", "Nothing is computed until you do.")]
    results, jobs, shown = _progress(address, None)
    return [
        html.Div(jobs, id=JOBS),
        html.Div(results, id=RESULTS),
        dcc.Store(id=SHOWN, data=shown),
        dcc.Store(id=TICKET),
        POLL.timer(armed=jobs is not None),
    ]


def _cleaning_card(shown: Sequence[Any], result: StudyResult) -> Component | None:
    """Unless the page has a card of remarks that says it."""
    said = any("remarks" in getattr(card, "className", "") for card in shown)
    notes = None if said else widgets.notes(result.cleaning_notes())
    return None if notes is None else widgets.card("Cleaning", "", notes)


def _ways_out(address: Address, result: StudyResult) -> list[Component]:
    """A button for each thing that the refusals advise."""
    advice = " ".join([getattr(result, "shortfall", ""), *(r.message for r in result.refusals)])
    declared = VIEWS[address.path].kind(address).declared(address.among(address.values))
    first = {"subject": [refusal.subject.name for refusal in result.refusals[:1]]}
    buttons = {
        f"Set “{LABELS[name]}” to {CHOICES.get(value, value)}": address.href(**{name: value})
        for name, value in re.findall(r"\b([a-z_]+)=(\w+(?:[.,]\w+)*)", advice)
        if name in declared
    }
    if "recommended settings" in advice:
        chosen = {"subject": address.subjects, "preset": RECOMMENDED}
        buttons["Use the recommended settings"] = href(address.path, chosen)
    if "Viewer" in advice:
        buttons["Open the Viewer"] = href("/viewer", first)
    if "Library page" in advice:
        buttons["Open the Library"] = href("/", first)
    links = [widgets.link_button(text, target) for text, target in buttons.items()]
    return [html.Div(links, className="row ways-out")] if links else []


def _progress(address: Address, shown: int | None) -> tuple[Any, Component | None, int]:
    """The results, unless those of as many subjects are `shown`; the jobs; and that number."""
    view = VIEWS[address.path]
    study, address = view.study(address), view.with_preset(address)
    subjects = chosen_subjects(address) if study.takes_subjects else []
    standing = services().studies.standing(study, subjects)
    results: Any = no_update
    if standing.n_ready != shown:
        result = standing.result
        nothing = result is None or (standing.jobs and result.empty and not result.refusals)
        results = [] if nothing else view.draw(address, study, result)
        if result and results and not standing.jobs:
            results = [export_bar(subjects, result), *results, _cleaning_card(results, result)]
        if result and results:
            results = [*map(widgets.problem, result.about_marks), *explained(results)]
            results[2:2] = _ways_out(address, result) if result.empty else []
    if not standing.jobs:
        return results, None, standing.n_ready
    # Those that need the user come first.
    jobs = sorted(standing.jobs, key=lambda job: job.state == "running")
    then = "The result follows." if study.pools_subjects else "Subjects appear as they finish."
    caption = f"{count(len(jobs), 'job')} to go. {then}"
    card = widgets.card("Computing", caption, *widgets.job_rows(jobs[:LISTED_JOBS]))
    return results, card, standing.n_ready


@callback(
    Output(RESULTS, "children"),
    Output(JOBS, "children"),
    Output(SHOWN, "data"),
    Output(TICKET, "data"),
    POLL.arm,
    POLL.ticks,
    State(Shell.ADDRESS, "data"),
    State(SHOWN, "data"),
    State(TICKET, "data"),
    prevent_initial_call=True,
)
def show_progress(ticks: int, stored: dict[str, str], shown: int, ticket: str | None) -> Any:
    address = Address.parse(stored)
    if address.path not in VIEWS:
        return no_update
    ticket, done = services().errands.ask(ticket, partial(_progress, address, shown), 0.5)
    if not done:
        return no_update, no_update, no_update, ticket, ticks + 1
    results, jobs, n_ready = done.result()
    return results, jobs, n_ready, None, 0 if jobs is None else ticks + 1
