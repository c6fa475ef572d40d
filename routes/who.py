"""The table of who is who: its rows, edits, undo, and the reading of file names."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, Response, request

from ..engine.errors import InputError
from ..engine.intake.file_names import MOST_STATES, NameReading, plain_name, readings
from ..engine.intake.pasting import paste
from ..engine.library.history import Done, History, Way, describe
from ..engine.library.listings import who_table
from ..engine.library.who import FIELDS, Edit, Everyone, edited
from ..engine.wording import count, natural_order
from .services import services
from .tables import as_download

blueprint = Blueprint("who", __name__)

WAYS: tuple[Way, ...] = ("undo", "redo")
PREVIEWED = 200


def _history() -> History:
    return History(services().library)


def _given(name: str, kind: type) -> Any:
    body = request.get_json()
    value = body.get(name, kind()) if isinstance(body, dict) else None
    if not isinstance(value, kind):
        raise InputError(f"The request's {name!r} is not understood. Reload the page.")
    return value


def _ids() -> list[int]:
    ids: list[int] = _given("ids", list)
    if not all(isinstance(id_, int) for id_ in ids):
        raise InputError("Recordings go by their numbers. Reload the page.")
    return ids


def _field() -> str:
    field: str = _given("field", str)
    if field not in FIELDS:
        raise InputError(f"The table has no column {field!r}. Choose subject, group or label.")
    return field


def _in_order(everyone: Everyone) -> Everyone:
    places = {i: (natural_order(w.subject), natural_order(w.name)) for i, w in everyone.items()}
    return {id_: everyone[id_] for id_ in sorted(everyone, key=places.__getitem__)}


def _rows(everyone: Everyone) -> list[dict[str, Any]]:
    return [
        {"id": id_, "name": who.name, **{field: getattr(who, field) for field in FIELDS}}
        for id_, who in _in_order(everyone).items()
    ]


@blueprint.get("/who")
def table() -> dict[str, Any]:
    history = _history()
    steps = {way: history.next_step(way) for way in WAYS}
    return {
        "rows": _rows(history.everyone()),
        **{way: step and {"id": step.id, "title": step.title} for way, step in steps.items()},
    }


@blueprint.get("/who.<ending>")
def download(ending: str) -> Response:
    return as_download(who_table(list(_in_order(_history().everyone()).values())), ending)


def _reply(done: Done) -> dict[str, Any]:
    return table() | asdict(done)


@blueprint.post("/who/set")
def set_value() -> dict[str, Any]:
    change = {_field(): _given("value", str)}
    return _reply(_history().apply([Edit(id_, **change) for id_ in _ids()]))


@blueprint.post("/who/paste")
def paste_cells() -> dict[str, Any]:
    return _reply(paste(services().library, _given("text", str), _ids(), _field()))


@blueprint.post("/who/<any(undo, redo):way>")
def take_step(way: Way) -> dict[str, Any]:
    return _reply(_history().take(way, _given("step", int)))


def _chosen_reading(everyone: Everyone) -> tuple[NameReading, dict[str, str], list[Edit], int]:
    """The reading, its choice of pieces, its edits, and how many names it leaves aside."""
    found = readings(everyone, _ids())
    if not found:
        raise InputError("These names hold no letters or numbers to read. Fill in the table.")
    reading, called = found[0], _given("called", dict)
    choice = {key: str(value) for key, value in _given("choice", dict).items()} or reading.guess()
    if not {*choice.values()} <= {"", *reading.pieces} or not all(
        isinstance(words, dict) and all(isinstance(word, str) for word in words.values())
        for words in called.values()
    ):
        raise InputError("The recordings have changed meanwhile. Reload the page.")
    n_others = sum(len(other.family) for other in found[1:])
    return reading, choice, reading.edits(choice, called), n_others


@blueprint.post("/who/names")
def preview_names() -> dict[str, Any]:
    now = _history().everyone()
    reading, choice, edits, n_others = _chosen_reading(now)
    try:
        wanted, notes = edited(now, edits)
        changes = describe(now, wanted)
        sentence = f"This changes {changes}." if changes else "This changes nothing."
    except InputError as error:
        wanted, notes, changes = now, [], ""
        sentence = str(error).replace(", so nothing was changed", "")
    if n_others:
        notes.append(f"{count(n_others, 'name')} of another build can be read afterwards.")
    rows = _rows({id_: wanted[id_] for id_ in reading.family})
    return {
        "ids": list(reading.family),
        "choice": choice,
        "pieces": [[key, piece.title] for key, piece in reading.pieces.items()],
        "values": {
            field: [[value, plain_name(value)] for value in piece.distinct]
            for field in ("group", "label")
            if (piece := reading.pieces.get(choice.get(field, "")))
            and len(piece.distinct) <= MOST_STATES
        },
        "rows": [
            row | {"changed": [f for f in FIELDS if row[f] != getattr(now[row["id"]], f)]}
            for row in rows[:PREVIEWED]
        ],
        "sentence": sentence,
        "notes": notes,
        "ready": bool(changes),
    }


@blueprint.post("/who/names/apply")
def apply_names() -> dict[str, Any]:
    history = _history()
    _, _, edits, _ = _chosen_reading(history.everyone())
    return _reply(history.apply(edits))
