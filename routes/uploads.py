"""Uploads in pieces: begin, append until whole, finish."""

from typing import Any

from flask import Blueprint, request

from ..engine.intake.intake import Intake
from ..engine.intake.uploads import OutOfStep
from .services import services

blueprint = Blueprint("uploads", __name__)


@blueprint.post("/uploads")
def begin() -> dict[str, Any]:
    form = request.form
    upload_id, received = services().uploads.begin(
        form["name"], form.get("size", -1, type=int), form["fingerprint"]
    )
    return {"id": upload_id, "received": received}


@blueprint.put("/uploads/<upload_id>")
def append(upload_id: str) -> dict[str, Any]:
    offset = request.args.get("offset", -1, type=int)
    return {"received": services().uploads.append(upload_id, offset, request.stream)}


@blueprint.post("/imports")
def finish() -> dict[str, Any]:
    """Take in whole uploads together, since a recording may come in several files."""
    form = request.form
    files = dict(zip(form.getlist("id"), form.getlist("name"), strict=False))
    with Intake(services().library, subject=form.get("subject", "")) as intake:
        intake.take(services().uploads.gather(files, intake.staging))
        intake.keep_waiting()
    report = intake.report
    first = report.added[0] if report.added else None
    return {
        "summary": report.summary()
        or ("It waits for you on the Library page." if report.waiting else ""),
        "recording": first and first.entry.id,
        "subject": first and first.subject,
        "waiting": len(report.waiting),
        "rosters": len(report.rosters),
        "problems": report.problems,
        "notes": report.remarks(),
    }


@blueprint.errorhandler(OutOfStep)
def out_of_step(error: OutOfStep) -> tuple[dict[str, Any], int]:
    return {"received": error.received}, 409
