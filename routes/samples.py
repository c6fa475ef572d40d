"""A page of traces, for the viewer's canvas."""

import numpy as np
from flask import Blueprint, Response, request

from ..engine.errors import InputError
from ..engine.library.files import open_entry
from ..engine.recordings.display import page_traces
from .services import services

LONGEST_PAGE_S = 60
MOST_PIXELS = 8192

blueprint = Blueprint("samples", __name__)


@blueprint.get("/recordings/<int:recording_id>/page")
def page(recording_id: int) -> Response:
    """Little-endian float32. For each channel: a count, the first time, the step, the values."""
    entry = services().library.catalog.entry(recording_id)
    start = request.args.get("start", -1.0, type=float)
    seconds = request.args.get("seconds", 0.0, type=float)
    if not (0 <= start <= entry.header.span_s and 0 < seconds <= LONGEST_PAGE_S):
        raise InputError(
            f"That page is not in {entry.name}. Start between 0 and {entry.header.span_s:g} s, "
            f"and ask for up to {LONGEST_PAGE_S} s."
        )
    traces = page_traces(
        open_entry(entry),
        start,
        start + seconds,
        pixels=min(max(request.args.get("pixels", 1000, type=int), 1), MOST_PIXELS),
        filtered=request.args.get("filter") != "off",
    )
    parts = [part for t in traces for part in ([len(t.values), t.first_s, t.step_s], t.values)]
    body = np.concatenate(parts, dtype="<f4").tobytes()
    return Response(
        body, mimetype="application/octet-stream", headers={"Cache-Control": "no-store"}
    )
