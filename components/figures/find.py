"""Where a subject's candidates lie."""

from ...engine.studies.find.result import RULES, SubjectSearch
from ...engine.wording import capitalised, elapsed, listing
from ..colours import GRID, GUIDE, WINDOWS, category_colour
from ..graphs import Spec, plain, single
from ..links import candidate_href, viewer_href

ROW_PX = 26


def candidates_over_time(part: SubjectSearch) -> Spec:
    """A row for each recording. A better candidate is a larger point."""
    row = {entry.id: n for n, entry in enumerate(part.entries)}
    in_hours = max(entry.header.span_s for entry in part.entries) > 3 * 3600
    unit, per = ("h", 3600) if in_hours else ("min", 60)
    recorded = [(row[e.id], span) for e in part.entries for span in e.header.segments]
    traces: list[Spec] = [
        {
            "x": [x for _, span in recorded for x in (span.onset / per, span.end / per, None)],
            "y": [y for n, _ in recorded for y in (n, n, None)],
            "mode": "lines",
            "line": {"color": GRID, "width": 8},
            "hoverinfo": "skip",
        }
    ]
    for rule, colour in (("background", GUIDE), ("learned", category_colour(0))):
        if found := [candidate for candidate in part.candidates if candidate.rule == rule]:
            texts = [f"{elapsed(c.onset)}, on {listing(c.channels)}" for c in found]
            traces.append(
                {
                    "name": capitalised(RULES[rule]),
                    "x": [c.onset / per for c in found],
                    "y": [row[c.entry.id] for c in found],
                    "mode": "markers",
                    "marker": {"color": colour, "size": [5 + 10 * (c.score % 1) for c in found]},
                    "hovertext": list(map(plain, texts)),
                    "hoverinfo": "text",
                    "meta": {"links": [candidate_href(c.entry.id, c.onset) for c in found]},
                }
            )
    if marked := [(entry, mark) for entry in part.entries for mark in entry.marked_seizures]:
        traces.append(
            {
                "name": "Marked seizure",
                "x": [mark.onset / per for _, mark in marked],
                "y": [row[entry.id] for entry, _ in marked],
                "mode": "markers",
                "marker": {"color": WINDOWS[1], "size": 13, "symbol": "diamond"},
                "hoverinfo": "name",
                "meta": {"links": [viewer_href(entry.id, mark.onset) for entry, mark in marked]},
            }
        )
    names = {
        "title": "",
        "tickvals": list(row.values()),
        "ticktext": [plain(entry.name) for entry in part.entries],
        "range": [len(row) - 0.4, -0.6],
        "showgrid": False,
        "automargin": True,
    }
    time = {"title": f"Time in the recording ({unit})"}
    return single(traces, time, names, height=130 + ROW_PX * len(row))
