"""Files that wait for the user: labels to be previewed, and recordings that raise a question."""

import json
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ..library.library import Library


@dataclass(frozen=True)
class Waiting:
    batch: str  # files that came together are shown together
    path: Path
    is_labels: bool
    answers: Mapping[str, str] = field(default_factory=dict)
    # Of a recording: where it is to go, and what it asks.
    subject: str = ""
    label: str = ""
    group: str = ""
    question: str = ""
    key: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    named: bool = True  # else the subject is our guess
    # Of labels: the folder whose recordings they came with, those that were added, and the
    # names of those that were not.
    scope: str = ""
    companions: Sequence[int] = ()
    refused: Sequence[str] = ()
    id: int = 0


class WaitingList:
    """Kept in the catalog, so that a reload or a restart loses nothing."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self._database = library.catalog.database

    def listed(self, batch: str | None = None) -> list[Waiting]:
        with self._database.reading() as db:
            rows = db.execute(
                "SELECT id, file FROM waiting WHERE batch = IFNULL(?, batch) ORDER BY id", (batch,)
            ).fetchall()
        stored = [json.loads(row["file"]) | {"id": row["id"]} for row in rows]
        return [Waiting(**item | {"path": self.library.root / item["path"]}) for item in stored]

    def batch_of(self, waiting_id: int) -> list[Waiting]:
        """That file and the others of its batch, or nothing if another tab has dealt with it."""
        listed = self.listed()
        batches = {item.batch for item in listed if item.id == waiting_id}
        return [item for item in listed if item.batch in batches]

    def change(self, *, put: Sequence[Waiting] = (), drop: Sequence[Waiting] = ()) -> None:
        stored_path = self.library.catalog.stored_path
        with self._database.writing() as db:
            db.executemany("DELETE FROM waiting WHERE id = ?", [(item.id,) for item in drop])
            db.executemany(
                "REPLACE INTO waiting (id, batch, file) VALUES (?, ?, ?)",
                [
                    (w.id or None, w.batch, json.dumps(asdict(w) | {"path": stored_path(w.path)}))
                    for w in put
                ],
            )
        for batch in {item.batch for item in drop}:
            self.tidy(batch)

    def tidy(self, batch: str) -> None:
        """Delete what was uploaded or unpacked for a batch, once nothing of it waits."""
        if not self.listed(batch):
            shutil.rmtree(self.library.incoming / batch, ignore_errors=True)


def asking_alike(batch: Sequence[Waiting], waiting_id: int) -> list[Waiting]:
    """That recording, and the others of its batch that ask the same."""
    asked = [(item.key, item.choices) for item in batch if item.id == waiting_id]
    return [item for item in batch if not item.is_labels and (item.key, item.choices) in asked]
