"""What the pages of all studies share: the choice of subjects, and results that fill in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from dash import Output, State, callback, dcc, html, no_update
from dash.development.base_component import Component

from ..components import widgets
from ..engine.library.records import Subject
from ..engine.studies.study import Study
from ..engine.wording import count
from ..routes.services import services
from .page import Address, Poll, Shell

RESULTS, JOBS, SHOWN = "study-results", "study-jobs", "study-shown"
POLL = Poll("study-poll")

# With more subjects than this, a page waits for a choice before it starts any job.
MOST_UNASKED = 12
LISTED_JOBS = 8


@dataclass(frozen=True)
class StudyView:
    study: Callable[[Address], Study[Any]]
    draw: Callable[[Address, Any, Any], list[Any]]  # from the address, the study and its result


VIEWS: dict[str, StudyView] = {}  # by the path of their page


def chosen_subjects(address: Address) -> list[Subject]:
    catalog = services().library.catalog
    if address.subjects:
        return [catalog.subject(name) for name in address.subjects]
    everyone = catalog.subjects()
    return everyone if len(everyone) <= MOST_UNASKED else []


def subject_chips(
    address: Address, everyone: Sequence[Subject], chosen: Sequence[Subject]
) -> Component:
    chips = []
    for subject in everyone:
        toggled = [s.name for s in everyone if (s in chosen) != (s == subject)]
        chips.append(
            html.A(
                subject.title,
                href=address.href(subject=toggled),
                className="chip",
                **widgets.aria(current="true" if subject in chosen else "false"),
            )
        )
    if len(chosen) < len(everyone):
        chips.append(html.A("All", href=address.href(subject=[s.name for s in everyone])))
    return html.Div([html.Label("Subjects"), html.Div(chips, className="row")])


def study_body(address: Address) -> list[Any]:
    """The results so far, with the jobs that they wait for."""
    if VIEWS[address.path].study(address).takes_subjects and not chosen_subjects(address):
        return [widgets.empty("Choose subjects above", "Each is analysed on its own.")]
    results, jobs, shown = _progress(address, None)
    return [
        html.Div(jobs, id=JOBS),
        html.Div(results, id=RESULTS),
        dcc.Store(id=SHOWN, data=shown),
        POLL.timer(armed=jobs is not None),
    ]


def _progress(address: Address, shown: int | None) -> tuple[Any, Component | None, int]:
    """The results, unless those of as many subjects are `shown`; the jobs; and that number."""
    view = VIEWS[address.path]
    study = view.study(address)
    subjects = chosen_subjects(address) if study.takes_subjects else []
    standing = services().studies.standing(study, subjects)
    results: Any = no_update
    if standing.n_ready != shown:
        nothing = standing.result.empty and not standing.result.refusals
        results = [] if nothing else view.draw(address, study, standing.result)
    if not standing.jobs:
        return results, None, standing.n_ready
    # Those that need the user come first.
    jobs = sorted(standing.jobs, key=lambda job: job.state == "running")
    caption = f"{count(len(jobs), 'job')} to go. Subjects appear below as they finish."
    card = widgets.card("Computing features", caption, *widgets.job_rows(jobs[:LISTED_JOBS]))
    return results, card, standing.n_ready


@callback(
    Output(RESULTS, "children"),
    Output(JOBS, "children"),
    Output(SHOWN, "data"),
    POLL.arm,
    POLL.ticks,
    State(Shell.ADDRESS, "data"),
    State(SHOWN, "data"),
    prevent_initial_call=True,
)
def show_progress(ticks: int, stored: dict[str, str], shown: int) -> Any:
    address = Address.parse(stored)
    if address.path not in VIEWS:
        return no_update
    results, jobs, n_ready = _progress(address, shown)
    return results, jobs, n_ready, 0 if jobs is None else ticks + 1
