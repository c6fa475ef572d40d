"""Stretches of a recording that may be seizures. Asking for them starts the search."""

from typing import Any

from flask import Blueprint, Response

from ..engine.errors import InputError
from ..engine.studies.find.live import search_so_far
from ..engine.studies.find.result import RULES, candidates_as_tsv, described
from ..engine.studies.find.study import Find
from ..engine.wording import count
from .marks import download
from .services import errand, services

blueprint = Blueprint("candidates", __name__)


@blueprint.get("/recordings/<int:recording_id>/candidates")
@errand
def listed(recording_id: int) -> dict[str, Any]:
    try:
        found = search_so_far(
            services().jobs, Find(), services().library.catalog.entry(recording_id)
        )
    except InputError as error:
        return {"whole": True, "problem": str(error)}
    basis = (
        f"Learned from {count(found.trained_on, 'marked seizure')} of this subject."
        if found.trained_on
        else "Ranked by their rise above the background."
    )
    return {
        "whole": found.job is None,
        "job": found.job and vars(found.job),
        "candidates": [
            described(c) | {"why": RULES[c.rule].capitalize()} for c in found.candidates
        ],
        "facts": f"{count(len(found.candidates), 'candidate')}. {basis}",
        "notes": found.notes,
    }


@blueprint.get("/recordings/<int:recording_id>/candidates.tsv")
def as_tsv(recording_id: int) -> Response:
    entry = services().library.catalog.entry(recording_id)
    found = search_so_far(services().jobs, Find(), entry)
    if found.job:
        raise InputError(f"The search of {entry.name} has not finished. Save it once it has.")
    content = candidates_as_tsv(entry, found.candidates)
    return download(entry, "_candidates.tsv", content, "text/tab-separated-values")
