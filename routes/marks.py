"""Marks: reading, saving and exporting them; and clips."""

import io
from dataclasses import asdict, replace
from pathlib import PurePath
from typing import Any

from flask import Blueprint, Response, request, send_file

from ..engine.annotations.artefacts import ARTEFACT, KEEP
from ..engine.annotations.words import names_a_seizure
from ..engine.compute.cleaning import edits_masks
from ..engine.explore.clips import clip_as_edf
from ..engine.intake.zips import safe_relative
from ..engine.library.files import open_entry
from ..engine.library.mark_edits import change_mark, mark_from, own_types
from ..engine.library.mark_files import marks_as_csv, marks_as_parquet, marks_as_tsv
from ..engine.library.records import Entry
from ..engine.recordings.header import Annotation
from .services import services

blueprint = Blueprint("marks", __name__)


@blueprint.get("/recordings/<int:recording_id>/marks")
def listed(recording_id: int) -> dict[str, Any]:
    catalog = services().library.catalog
    entry = catalog.entry(recording_id)
    return {
        "marks": [asdict(mark) | {"type": mark.type} for mark in entry.marks],
        "masking": [mark.id for mark in entry.marks if edits_masks(mark)],
        "reviewed": entry.corrections.reviewed,
        "types": own_types(catalog),
    }


@blueprint.post("/recordings/<int:recording_id>/marks")
def change(recording_id: int) -> dict[str, Any]:
    catalog, body = services().library.catalog, request.get_json()
    entry = catalog.entry(recording_id, marks=False)
    if "reviewed" in body:
        catalog.correct(recording_id, reviewed=bool(body["reviewed"]))
        return listed(recording_id)
    before, after = (mark_from(body[key]) if body.get(key) else None for key in ("before", "after"))
    if after and after.text.strip().casefold() in (ARTEFACT.casefold(), KEEP.casefold()):
        after = replace(after, seizure=False)
    mark_id = change_mark(catalog, entry, before, after)
    # A label never makes a seizure, so the page says when one reads as if it did.
    sounds_ictal = bool(after and not after.seizure and names_a_seizure(after.text))
    return {"id": mark_id, "sounds_ictal": sounds_ictal, **listed(recording_id)}


def download(entry: Entry, ending: str, content: bytes, mimetype: str) -> Response:
    stem = PurePath(safe_relative(entry.file.path.name).name).stem
    name = stem.removesuffix("_eeg").removesuffix("_ieeg") + ending
    return send_file(io.BytesIO(content), mimetype, as_attachment=True, download_name=name)


@blueprint.get("/recordings/<int:recording_id>/marks.csv")
def as_csv(recording_id: int) -> Response:
    entry = services().library.catalog.entry(recording_id)
    return download(entry, "_marks.csv", marks_as_csv(entry), "text/csv")


@blueprint.get("/recordings/<int:recording_id>/marks.tsv")
def as_tsv(recording_id: int) -> Response:
    entry = services().library.catalog.entry(recording_id)
    return download(entry, "_events.tsv", marks_as_tsv(entry), "text/tab-separated-values")


@blueprint.get("/recordings/<int:recording_id>/marks.parquet")
def as_parquet(recording_id: int) -> Response:
    entry = services().library.catalog.entry(recording_id)
    content = marks_as_parquet(entry)
    return download(entry, "_marks.parquet", content, "application/vnd.apache.parquet")


@blueprint.get("/recordings/<int:recording_id>/clip.edf")
def clip(recording_id: int) -> Response:
    entry = services().library.catalog.entry(recording_id)
    start, stop = (request.args.get(name, -1.0, type=float) for name in ("start", "stop"))
    # Other marks are free text, which may name the patient.
    wanted = entry.marks if request.args.get("marks") == "all" else entry.marked_seizures
    marks = [
        Annotation(m.onset, m.duration, "Seizure" if m.seizure else m.text)
        if request.args.get("marks") != "all" or (m.seizure and not names_a_seizure(m.text))
        else Annotation(m.onset, m.duration, m.text)
        for m in wanted
    ]
    marks += [Annotation(start, 0, "Simulated data")] if entry.simulated else []
    content = clip_as_edf(open_entry(entry), start, stop, marks)
    # Not after the recording, whose file may be named after the patient.
    prefix = "simulated_" if entry.simulated else ""
    name = f"{prefix}clip_{start:g}-{stop:g}s.edf"
    return send_file(io.BytesIO(content), "application/octet-stream", True, name)
