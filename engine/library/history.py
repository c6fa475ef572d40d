"""Edits of who is who, and the list that undoes them, which outlives a reload and a restart."""

import json
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Literal

from ..errors import InputError
from ..wording import count, listing
from .library import Library
from .who import (
    Edit,
    Everyone,
    Who,
    differences,
    edited,
    off_the_clock,
    read_everyone,
    with_free_names,
    write_everyone,
)

MOST_STEPS = 50
Way = Literal["undo", "redo"]


@dataclass(frozen=True)
class Step:
    """The recordings that one edit changed."""

    id: int
    before: Everyone
    after: Everyone

    @property
    def title(self) -> str:
        return describe(self.before, self.after)


@dataclass(frozen=True)
class Done:
    sentence: str
    notes: list[str]


def describe(before: Everyone, after: Everyone) -> str:
    """Such as "the group of 3 subjects and the label of 6 recordings"; empty for no change."""
    return listing(
        f"the {what} of {count(n, 'subject' if what == 'group' else 'recording')}"
        for what, n in differences(before, after).items()
        if n
    )


class History:
    """It is a file beside the catalog, whose format therefore stays as it is."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._database = library.catalog.database
        self._path = library.root / "undo.json"

    def everyone(self) -> Everyone:
        with self._database.reading() as db:
            return read_everyone(db)

    def apply(self, edits: Sequence[Edit]) -> Done:
        """All or nothing, as one step."""
        with self._library.lock, self._database.writing() as db:
            now = read_everyone(db)
            wanted, notes = edited(now, edits)
            write_everyone(db, now, wanted)
            self._note(now, wanted)
        changes = describe(now, wanted)
        return Done(f"Changed {changes}." if changes else "Nothing needed changing.", notes)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Makes a step of what the catalog is told meanwhile."""
        with self._library.lock:
            before = self.everyone()
            yield
            self._note(before, self.everyone())

    def next_step(self, way: Way) -> Step | None:
        steps = self._load()[way]
        return steps[-1] if steps else None

    def take(self, way: Way, step_id: int) -> Done:
        """Undo or redo a step, provided that it is still the next one."""
        with self._library.lock, self._database.writing() as db:
            steps = self._load()
            if not steps[way] or steps[way][-1].id != step_id:
                raise InputError(
                    "The library was edited elsewhere meanwhile, so nothing was changed. "
                    "Reload the page to see the latest edit."
                )
            step = steps[way].pop()
            steps["redo" if way == "undo" else "undo"].append(step)
            left, goal = (step.after, step.before) if way == "undo" else (step.before, step.after)
            now = read_everyone(db)
            write_everyone(db, now, _restored(now, left, goal))
            self._save(steps)
        return Done(f"{'Undid' if way == 'undo' else 'Redid'} the change to {step.title}.", [])

    def _note(self, before: Everyone, after: Everyone) -> None:
        if ids := [id_ for id_ in before if id_ in after and before[id_] != after[id_]]:
            step = Step(
                secrets.randbits(48), {i: before[i] for i in ids}, {i: after[i] for i in ids}
            )
            self._save({"undo": [*self._load()["undo"], step][-MOST_STEPS:], "redo": []})

    def _load(self) -> dict[Way, list[Step]]:
        def everyone(stored: dict[str, list[str]]) -> Everyone:
            return {int(id_): Who._make(values) for id_, values in stored.items()}

        try:
            stored = json.loads(self._path.read_bytes())
            undo, redo = (
                [Step(s["id"], everyone(s["before"]), everyone(s["after"])) for s in stored[way]]
                for way in ("undo", "redo")
            )
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            undo, redo = [], []  # there is none yet, or it is damaged
        return {"undo": undo, "redo": redo}

    def _save(self, steps: dict[Way, list[Step]]) -> None:
        draft = self._path.with_suffix(".part")
        try:
            draft.write_text(json.dumps({way: list(map(asdict, steps[way])) for way in steps}))
            draft.replace(self._path)
        except OSError as error:
            raise InputError(
                f"{self._path} could not be written ({error.strerror}). Check that its disk has "
                "room, and try again."
            ) from error


def _restored(now: Everyone, left: Everyone, goal: Everyone) -> Everyone:
    """Only values that are still as the step `left` them go back: later imports keep theirs."""
    ids = [id_ for id_ in goal if id_ in now]
    wanted = dict(now)
    groups = {who.subject: who.group for who in now.values()}
    groups_left = {who.subject: who.group for who in left.values()}
    for id_ in ids:
        values = zip(now[id_], left[id_], goal[id_], strict=True)
        wanted[id_] = Who._make(back if value == was else value for value, was, back in values)
        subject = wanted[id_].subject
        if subject not in groups or groups[subject] == groups_left.get(subject):
            groups[subject] = goal[id_].group
    for id_ in off_the_clock(now, wanted):
        if now[id_].placed_s != left[id_].placed_s:
            wanted[id_] = wanted[id_]._replace(placed_s=None)
    wanted = {id_: who._replace(group=groups[who.subject]) for id_, who in wanted.items()}
    return with_free_names(now, wanted)
