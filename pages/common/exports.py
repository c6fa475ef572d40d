"""The buttons that take a finished study away: its tables and its report."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from ...components import widgets
from ...engine.library.records import Subject
from ...engine.studies.study import StudyResult


def simulation_badge(subjects: Sequence[Subject], result: StudyResult) -> Component | None:
    """For what the figures show. A study without subjects simulates its own data."""
    shown = set(subjects) - {refusal.subject for refusal in result.refusals} or subjects
    kinds = {subject.simulated for subject in shown}
    if kinds == {False}:
        return None
    return widgets.badge("partly simulated" if False in kinds else "simulated", "simulated")


def export_bar(subjects: Sequence[Subject], result: StudyResult) -> Component:
    tables = [
        widgets.savable(html.Span(table.title), "CSV", "Parquet", table=name)
        for name, table in result.tables.declared.items()
    ]
    menu = html.Details(
        [html.Summary("Save a table", className="button"), html.Div(tables, className="menu")],
        className="dropdown",
    )
    report = html.Button(
        "Save the report",
        className="button",
        title="One file that opens offline: these results, with settings, methods and checksums",
        **widgets.data(save="html"),
    )
    content = [simulation_badge(subjects, result), None if result.empty else menu, report]
    return html.Div(content, className="row exports")
