"""A study's findings in words, above its figures."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from dash import html
from dash.development.base_component import Component

from ..engine.library.records import Subject
from ..engine.studies.study import Refusal, causes_of
from ..engine.wording import count
from .widgets import badge, notes, simulated_badge

TONES = {"above chance": "found", "no evidence": "", "too little data": "caution"}


class Judged(Protocol):
    @property
    def subject(self) -> Subject: ...
    @property
    def verdict(self) -> str: ...
    @property
    def notes(self) -> Sequence[str]: ...


def verdict_row(
    name: str, simulated: bool, outcome: str, sentence: str, remarks: Sequence[str]
) -> Component:
    badges = [outcome and badge(outcome, TONES.get(outcome, "refused")), simulated_badge(simulated)]
    who = html.Div([html.H3(name), html.Div(badges, className="row")])
    folded = html.Details([html.Summary(count(len(remarks), "note")), notes(remarks)])
    text = html.Div([html.P(sentence), folded if remarks else None])
    return html.Div([who, text], className="verdict")


def overall_row(
    subjects: Sequence[Subject], outcome: str, sentence: str, remarks: Sequence[str] = ()
) -> Component:
    name = subjects[0].name if len(subjects) == 1 else count(len(subjects), "subject")
    return verdict_row(name, any(s.simulated for s in subjects), outcome, sentence, remarks)


def subject_rows(parts: Iterable[Judged], refusals: Iterable[Refusal]) -> list[Component]:
    rows = []
    for p in parts:
        outcome = "" if getattr(p, "unfinished", False) else getattr(p, "outcome", "")
        rows.append(verdict_row(p.subject.name, p.subject.simulated, outcome, p.verdict, p.notes))
    causes = causes_of(refusals).items()
    return rows + [overall_row(subjects, "not studied", cause) for cause, subjects in causes]
