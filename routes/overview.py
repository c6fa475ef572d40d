"""The strips under the traces. Asking for one starts its job, and it fills in as that runs."""

from typing import Any

import numpy as np
from flask import Blueprint, request

from ..components.links import from_view
from ..engine.compute.jobs import plan_for
from ..engine.compute.plans import Plan, load_table
from ..engine.errors import InputError
from ..engine.explore import overview
from ..engine.features.method import Method
from ..engine.features.methods.spectrogram import Spectrogram
from ..engine.features.registry import lightest_method_with, method_with
from ..engine.features.table import FeatureTable, flagged_note
from ..engine.library.records import Entry
from ..engine.settings import RECOMMENDED
from ..engine.wording import count
from .services import errand, services

SPECTROGRAM_WINDOWS_S = (1, 2, 4, 10, 30, 60, 120, 300)

blueprint = Blueprint("overview", __name__)


def _so_far(entry: Entry, method: Method) -> tuple[Plan, FeatureTable, dict[str, Any]]:
    library = services().library
    plan = plan_for(library, entry.subject_id, method, entry.id)
    job = services().jobs.request(plan, entry.subject_id, entry.id)
    table, whole = load_table(library.cache, plan)
    return plan, table, {"whole": whole, "job": None if whole or job is None else vars(job)}


def _strip(strip: overview.Strip) -> dict[str, Any]:
    values = strip.values.round(3).astype(object)
    values[np.isnan(strip.values)] = None
    return {"step": strip.step_s, "rows": strip.rows, "values": values.tolist()}


def _answer(recording_id: int, build: Any) -> dict[str, Any]:
    """A strip that cannot be had is an ordinary result, said in its place."""
    try:
        found: dict[str, Any] = build(services().library.catalog.entry(recording_id, marks=False))
    except InputError as error:
        return {"whole": True, "problem": str(error)}
    return found


@blueprint.get("/recordings/<int:recording_id>/trend")
@errand
def trend(recording_id: int) -> dict[str, Any]:
    def build(entry: Entry) -> dict[str, Any]:
        feature = request.args.get("feature", "h_eigen")
        # As recommended, H is that of the studies, which no count of channels limits.
        choose = lightest_method_with if request.args.get("preset") == RECOMMENDED else method_with
        plan, table, state = _so_far(entry, from_view(choose(feature), request.args))
        channels = f"{count(len(plan.selection.labels), 'channel')}."
        return state | {
            "strip": _strip(overview.feature_strip(table, feature, entry.header.span_s)),
            "facts": " ".join([channels, *flagged_note(table.flags), *plan.notes]),
        }

    return _answer(recording_id, build)


@blueprint.get("/recordings/<int:recording_id>/spectrogram")
@errand
def spectrogram(recording_id: int) -> dict[str, Any]:
    def build(entry: Entry) -> dict[str, Any]:
        span = entry.header.span_s
        window = next((s for s in SPECTROGRAM_WINDOWS_S if span / s <= overview.MOST_COLUMNS), 300)
        plan, table, state = _so_far(entry, Spectrogram(window=window))
        sides = overview.side_spectrograms(table, plan.selection.labels, span)
        return state | {"sides": [{"name": name, **_strip(s)} for name, s in sides.items()]}

    return _answer(recording_id, build)
