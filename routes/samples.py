"""A recording's rows under a montage, and pages of their samples, for the viewer's canvas."""

from functools import lru_cache
from typing import Any

import numpy as np
from flask import Blueprint, Response, request

from ..engine.errors import InputError
from ..engine.explore.display import main_channels, page_traces
from ..engine.library.files import open_entry
from ..engine.library.records import Entry
from ..engine.recordings.filters import Filters
from ..engine.recordings.montages import MONTAGES, Montage, form_montage
from .services import services

LONGEST_PAGE_S = 300
LOWEST_HIGHPASS_HZ = 0.05
MOST_PIXELS = 8192

blueprint = Blueprint("samples", __name__)

_form = lru_cache(maxsize=32)(form_montage)


def chosen_montage(entry: Entry) -> Montage:
    name = request.args.get("montage", "recorded")
    if name in MONTAGES:
        return _form(entry.header.channels, name)
    own = services().library.catalog.montages()
    if name not in own:
        raise InputError(f"There is no montage {name!r}. Choose one from the list.")
    return _form(entry.header.channels, name, own[name])


@blueprint.get("/recordings/<int:recording_id>/rows")
def rows(recording_id: int) -> dict[str, Any]:
    entry = services().library.catalog.entry(recording_id, marks=False)
    montage, channels = chosen_montage(entry), entry.header.channels
    described = []
    for row in montage.rows:
        main = [channels[n] for n in main_channels(row)]
        described.append(
            {
                "label": row.label,
                "side": row.side,
                "eeg": any(channel.kind == "eeg" for channel in main),
                "unit": "µV" if main[0].in_microvolts else main[0].unit,
                "bad": any(channel.bad for channel in main),
            }
        )
    return {
        "rows": described,
        "notice": montage.notice,
        "electrodes": [
            {"index": n, "label": c.label, "bad": c.bad}
            for n, c in enumerate(channels)
            if c.kind == "eeg"
        ],
    }


@blueprint.post("/recordings/<int:recording_id>/bad")
def mark_bad(recording_id: int) -> dict[str, Any]:
    catalog = services().library.catalog
    entry, index = catalog.entry(recording_id, marks=False), request.form.get("index", -1, type=int)
    if not 0 <= index < len(entry.header.channels):
        raise InputError(f"{entry.name} has no such channel. Reload the page.")
    catalog.mark_bad(entry.id, index, bad=request.form.get("bad") == "true")
    return {}


@blueprint.get("/recordings/<int:recording_id>/page")
def page(recording_id: int) -> Response:
    """Little-endian float32. For each row: a count, the first time, the step, the values."""
    entry = services().library.catalog.entry(recording_id, marks=False)
    args, every = request.args, chosen_montage(entry).rows
    start, seconds = args.get("start", -1.0, type=float), args.get("seconds", 0.0, type=float)
    wanted = args.getlist("row", type=int) or range(len(every))
    filters = Filters.from_values({name: args[name] for name in Filters.declared() if name in args})
    inside = 0 <= start <= entry.header.span_s and 0 < seconds <= LONGEST_PAGE_S
    if not inside or not all(0 <= number < len(every) for number in wanted):
        raise InputError(
            f"That page is not in {entry.name}. Start between 0 and {entry.header.span_s:g} s, "
            f"and ask for up to {LONGEST_PAGE_S} s."
        )
    if (
        0 < filters.highpass < LOWEST_HIGHPASS_HZ
        or 0 < filters.lowpass < 1
        or 0 < filters.notch < 10
    ):
        raise InputError(
            "That filter is too slow to settle within a page. Choose one from the list."
        )
    traces = page_traces(
        open_entry(entry),
        [every[number] for number in wanted],
        start,
        start + seconds,
        pixels=min(max(args.get("pixels", 1000, type=int), 1), MOST_PIXELS),
        filters=filters,
    )
    parts = [part for t in traces for part in ([len(t.values), t.first_s, t.step_s], t.values)]
    return Response(
        np.concatenate(parts, dtype="<f4").tobytes(), mimetype="application/octet-stream"
    )
