"""Adding, changing and deleting marks, safely against another tab."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..wording import elapsed
from .catalog import Catalog, insert_marks, mark_columns, read_marks
from .records import TYPES, Entry, Mark

LONGEST_TEXT, LONGEST_TYPE = 1000, 40


class ChangedElsewhere(InputError):
    """The mark is no longer what its editor last saw."""


def mark_from(values: Mapping[str, Any]) -> Mark:
    try:
        mark = Mark(
            onset=float(values["onset"]),
            duration=float(values["duration"]),
            text=str(values["text"]),
            seizure=bool(values["seizure"]),
            source=str(values.get("source", "user")),
            id=int(values.get("id", 0)),
            channels=tuple(map(str, values.get("channels", ()))),
            kind=str(values.get("kind", "")),
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError("A mark needs an onset, a duration and a text.") from None
    return mark


def _checked(entry: Entry, mark: Mark, before: Mark | None) -> Mark:
    span = entry.header.span_s
    # A file's own marks may lie outside it, and must survive a change of text or an undo.
    kept = before and (before.onset, before.duration) == (mark.onset, mark.duration)
    inside = 0 <= mark.onset <= mark.end <= span + 1e-6
    if not (
        math.isfinite(mark.end) and mark.duration >= 0 and (inside or kept or mark.source != "user")
    ):
        raise InputError(
            f"A mark from {mark.onset:g} s to {mark.end:g} s does not fit {entry.name}. It must "
            f"not end before it starts, and lie between 0 and {elapsed(span)}."
        )
    if not 0 < len(mark.text.strip()) <= LONGEST_TEXT:
        raise InputError(f"A mark needs a text of 1 to {LONGEST_TEXT:,} characters.")
    if len(mark.kind) > LONGEST_TYPE or not mark.kind.isprintable():
        raise InputError(f"The name of a type may have up to {LONGEST_TYPE} printable characters.")
    return replace(mark, text=mark.text.strip())


def own_types(catalog: Catalog) -> list[str]:
    """The types that the user has made, oldest first."""
    with catalog.database.reading() as db:
        rows = db.execute("SELECT kind FROM marks WHERE kind != '' GROUP BY kind ORDER BY MIN(id)")
        return [kind for (kind,) in rows if kind not in TYPES]


def change_mark(catalog: Catalog, entry: Entry, before: Mark | None, after: Mark | None) -> int:
    """Add a mark (no `before`), delete it (no `after`) or change it. Returns its id.

    It happens only if the stored mark still equals `before`.
    """
    after = after and _checked(entry, after, before)
    with catalog.database.writing() as db:
        if before:
            if before not in read_marks(db, entry.id):
                raise ChangedElsewhere(
                    "That mark was changed in another tab, so your change was not saved. "
                    "It now shows as it is: make the change again if you still want it."
                )
            if after is None:
                db.execute("DELETE FROM marks WHERE id = ?", (before.id,))
            else:
                db.execute(
                    "UPDATE marks SET onset = ?, duration = ?, text = ?, seizure = ?, source = ?, "
                    "channels = ?, kind = ? WHERE id = ?",
                    (*mark_columns(after), before.id),
                )
            return before.id
        insert_marks(db, entry.id, [after] if after else [])
        return int(db.execute("SELECT last_insert_rowid()").fetchone()[0])
