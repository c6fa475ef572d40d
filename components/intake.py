"""What waits for the user after an import: questions, previews of labels, and reports."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from ..engine.errors import Question
from ..engine.intake.activities import Activity
from ..engine.intake.previews import Line, Preview
from ..engine.intake.waiting import Waiting, asking_alike
from ..engine.wording import count, elapsed, listing
from . import widgets
from .widgets import action_button, aria, data

MOST_ROWS = 400  # in one preview; the files and rows in doubt come first
MOST_SENTENCES = 50
TONES = {"new": "found", "no such recording": "caution", "not read": "refused"}


def activity_row(activity: Activity) -> Component:
    report = activity.report
    if report is None:
        bar = dmc.Progress(value=100 * activity.share, **aria(label=activity.title))
        share = html.Span(f"{activity.share:.0%}", className="muted")
        cancel = action_button("Cancel", "end-activity", activity.id)
        return html.Div([html.Span(activity.title), bar, share, cancel], className="job")
    close = action_button("Dismiss", "end-activity", activity.id, symbol="close")
    said = html.Span(f"{activity.title}: {report.summary() or 'no recording was added.'}")
    problems = [widgets.problem(sentence) for sentence in _some(report.problems)]
    content = [said, html.Span(), html.Span(), close, *problems]
    return html.Div([*content, widgets.notes(_some(report.remarks()))], className="job")


def _some(sentences: Sequence[str]) -> list[str]:
    more = len(sentences) - MOST_SENTENCES
    return [*sentences[:MOST_SENTENCES], *([f"And {more:,} more."] if more > 0 else [])]


def _question(text: str, choices: Mapping[str, str], waiting_id: int, *more: Any) -> Component:
    answer = (
        widgets.choice("answer", "Answer", {"": "Choose…", **choices})
        if choices
        else dmc.TextInput(name="answer", size="xs", w=120, **aria(label="Answer"))
    )
    controls = html.Div([answer, widgets.submit("Answer"), *more], className="row")
    return html.Div([html.P(text), html.Form(controls, **data(action="answer", target=waiting_id))])


def question_card(asking: Sequence[Waiting], labels: Sequence[str]) -> Component:
    first = asking[0]
    others = [item.path.name for item in asking_alike(asking, first.id)[1:]]
    text = f"The same for {count(len(others), 'other file')} too: {listing(others, most=4)}"
    return widgets.card(
        f"A question about {first.path.name}",
        f"Labels follow once this is settled: {listing(labels, most=3)}." if labels else "",
        _question(
            first.question,
            first.choices,
            first.id,
            widgets.checkbox("all", text, checked=True) if others else None,
        ),
        controls=[action_button("Leave out", "skip-question", first.id)],
        style="waiting",
    )


def preview_card(previews: Sequence[Preview]) -> Component:
    ordered = sorted(previews, key=lambda p: (not p.error, not p.remarks(), not p.lines))
    sections: list[Any] = []
    room = MOST_ROWS
    for shown in ordered:
        if room <= 0:
            rest = ordered[len(sections) :]
            doubtful = sum(bool(p.error or p.remarks()) for p in rest)
            sections.append(
                html.P(f"And {count(len(rest), 'more file')}, {doubtful} with remarks.")
            )
            break
        sections.append(_file(shown, room))
        room -= max(2, len(shown.lines))
    first = previews[0].file.id
    controls = [action_button("Discard", "discard-labels", first)]
    if not all(shown.useless for shown in previews):
        controls.append(action_button("Import", "import-waiting-labels", first, style="primary"))
    seizures = sum(x.fate == "new" and x.row.seizure for p in previews for x in p.lines)
    return widgets.card(
        f"Check these labels: {count(seizures, 'new seizure')} in {count(len(previews), 'file')}",
        "Nothing is imported until you say so. Times count from each recording's first sample.",
        html.Div(sections, className="previews"),
        controls=controls,
        style="waiting",
    )


def _file(shown: Preview, room: int) -> Component:
    name = shown.file.path.name
    if isinstance(shown.error, Question):
        asked = _question(str(shown.error), shown.error.choices, shown.file.id)
        return html.Div([html.H3(name), asked])
    if shown.labels is None:
        return html.Div([html.H3(name), widgets.problem(str(shown.error))])
    lines = shown.lines
    remarks = _some(shown.remarks())
    if len(lines) > room:
        lines = tuple(sorted(lines, key=lambda line: not line.remark))[:room]
        remarks.append(f"Showing {room} of {len(shown.lines):,} rows, those with remarks first.")
    head = ["Row", "As written", "Recording", "Onset", "End", "Read as", ""]
    facts = html.Span(f"{shown.labels.format}: {shown.summary()}", className="muted")
    rows = widgets.plain_table(head, map(_line, lines), name="preview") if lines else None
    return html.Div([html.H3([name, facts]), widgets.notes(remarks), rows])


def _line(line: Line) -> list[Any]:
    row = line.row
    onset = "" if row.onset is None else f"{elapsed(row.onset)} ({row.onset:.10g} s)"
    end = "" if row.onset is None or row.duration is None else elapsed(row.onset + row.duration)
    what = [widgets.badge("seizure", "seizure") if row.seizure else None, f" {row.text}"]
    fate = [
        widgets.badge(line.fate, TONES.get(line.fate, "")),
        html.P(line.remark, className="caution"),
    ]
    return [row.where, row.written, row.recording, onset, end, what, fate]
