"""What cleaning finds in a recording: its masks, its bad channels, and its quality in sum."""

from typing import Any

from flask import Blueprint, request

from ..engine.compute.cleaning import findings_for, unjudged_findings
from ..engine.errors import InputError
from ..engine.explore.masks import kept_so_far, masked_stretches
from ..engine.features.cleaning.mains import mains_hz
from ..engine.features.cleaning.rules import Findings
from ..engine.features.signal_settings import AUTO, SignalSettings
from ..engine.library.files import open_entry
from .samples import LONGEST_PAGE_S, chosen_montage
from .services import errand, services

LONGEST_SPAN_S = 3 * LONGEST_PAGE_S
SLICE_S = 0.5  # of work for one request, so that leaving the Library ends the work too

blueprint = Blueprint("cleaning", __name__)


@blueprint.get("/recordings/<int:recording_id>/masks")
@errand
def masks(recording_id: int) -> dict[str, Any]:
    library = services().library
    entry = library.catalog.entry(recording_id)
    start, stop = (request.args.get(name, -1.0, type=float) for name in ("start", "stop"))
    if not (0 <= start < entry.header.span_s and 0 < stop - start <= LONGEST_SPAN_S):
        raise InputError(
            f"That stretch is not in {entry.name}. Start between 0 and {entry.header.span_s:g} s, "
            f"and stop up to {LONGEST_SPAN_S} s later."
        )
    clean = SignalSettings(clean=request.args.get("clean", AUTO)).clean
    rows = chosen_montage(entry).rows
    found = masked_stretches(library.cache, entry, rows, start, stop, clean=clean)
    return {"stretches": [stretch._asdict() for stretch in found]}


def _facts(findings: Findings) -> dict[str, Any]:
    return {
        "mains_hz": mains_hz(findings.rules.lines_hz),
        "usable_hz": round(findings.usable_hz),
        "skipped": findings.skipped,
    }


@blueprint.get("/recordings/<int:recording_id>/findings")
@errand
def findings(recording_id: int) -> dict[str, Any]:
    """The channels found bad include those on which the user has overruled that."""
    library = services().library
    entry = library.catalog.entry(recording_id, marks=False)
    try:
        found = unjudged_findings(library.cache, entry)
    except InputError as error:
        return {"problem": str(error)}
    channels, kept = entry.header.channels, entry.corrections.good
    bad = [
        {"index": n, "label": channels[n].label, "why": why, "overruled": n in kept}
        for n, why in found.bad
    ]
    return _facts(found) | {"bad": bad}


@blueprint.get("/recordings/<int:recording_id>/quality")
@errand
def quality(recording_id: int) -> dict[str, Any]:
    """Each request does a slice of the work. `kept` is null until all of it is done."""
    library = services().library
    try:
        entry = library.catalog.entry(recording_id)
        if not entry.file.path.exists():
            raise InputError("The file is missing. Relink it.")
        open_entry(entry)  # the cache would not notice that the file has changed
        found = findings_for(library.cache, entry)
        kept = kept_so_far(library.cache, entry, found, seconds=SLICE_S)
    except InputError as error:
        return {"problem": str(error)}
    channels = entry.header.channels
    why = {n: "is marked bad" for n in found.channels if channels[n].bad} | dict(found.bad)
    bad = [{"label": channels[n].label, "why": why[n]} for n in sorted(why)]
    return _facts(found) | {"bad": bad, "kept": kept.share, "progress": kept.progress}
