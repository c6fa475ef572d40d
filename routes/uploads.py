"""Uploads in pieces: begin, append until whole, finish."""

from typing import Any

from flask import Blueprint, request

from ..engine.library.uploads import OutOfStep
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


@blueprint.post("/uploads/<upload_id>")
def finish(upload_id: str) -> dict[str, Any]:
    form = request.form
    entry, subject, new = services().uploads.finish(
        upload_id, form["name"], form.get("subject", "")
    )
    return {"recording": entry.id, "subject": subject, "new": new, "notes": entry.header.messages}


@blueprint.errorhandler(OutOfStep)
def out_of_step(error: OutOfStep) -> tuple[dict[str, Any], int]:
    return {"received": error.received}, 409
