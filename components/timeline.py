"""A subject's recordings and seizures along one strip."""

import math
from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from ..engine.library.records import Entry
from ..engine.library.timeline import Timeline
from ..engine.wording import duration, elapsed
from .links import viewer_href
from .widgets import aria

TICK_STEPS = (1, 5, 10, 30, 60, 300, 600, 1800, 3600, 7200, 14400, 43200, 86400, 604800)
MOST_TRACKS = 100
LEAD_S = 3  # shown before an onset


def timeline_strip(timeline: Timeline) -> Component:
    alone = len(timeline.tracks) == 1
    tracks = [_track(track, ticks=alone) for track in timeline.tracks[:MOST_TRACKS]]
    strip = html.Div(tracks, className="timeline")
    which = f"the first {MOST_TRACKS}" if len(timeline.tracks) > MOST_TRACKS else "recordings"
    key = [
        html.Span("recorded", className="key recorded"),
        html.Span("seizure", className="key seizure"),
        html.Span(
            "Time since the first sample."
            if alone
            else f"Without a reliable date, {which} are shown in name order."
        ),
    ]
    return html.Div([strip, html.P(key, className="row muted timeline-key")])


def _track(track: Sequence[tuple[Entry, float]], *, ticks: bool) -> Component:
    span = max(at + entry.header.span_s for entry, at in track)

    def piece(kind: str, start: float, length: float, title: str, href: str) -> Component:
        start = min(max(start, 0), span)
        style = {"left": f"{start / span:.3%}", "width": f"{min(length, span - start) / span:.3%}"}
        return html.A(className=kind, style=style, title=title, href=href, **aria(label=title))

    pieces = [
        piece("recorded", at + s.onset, s.duration, entry.name, viewer_href(entry.id, s.onset))
        for entry, at in track
        for s in entry.header.segments[:200]
    ]
    pieces += [
        piece(
            "seizure",
            at + mark.onset,
            mark.duration,
            f"Seizure in {entry.name} at {elapsed(mark.onset)}",
            viewer_href(entry.id, max(0, math.floor(mark.onset) - LEAD_S)),
        )
        for entry, at in track
        for mark in entry.marked_seizures
    ]
    if ticks:
        step = next((s for s in TICK_STEPS if span / s <= 8), span / 4)
        pieces += [
            html.Span(
                duration(t) if t else "0", className="tick", style={"left": f"{t / span:.3%}"}
            )
            for t in (n * step for n in range(int(0.97 * span / step) + 1))
        ]
    return html.Div(pieces, className="track", style={"flexGrow": span})
