"""The features of whole recordings, for `fractaleeg features` and for Python."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, Question
from ..features.method import Method
from ..features.table import FeatureTable, flagged_note
from ..features.tidy import write_csv, write_parquet
from ..library.files import describe, quick_checksum
from ..library.outputs import check_output, drafted
from ..library.records import Entry
from .cache import FeatureCache
from .foreground import Progress, compute, table_now
from .plans import Plan, make_plan, select
from .usable_bands import in_usable_band, usable_top
from .workers import Workers
from .workspace import Workspace


@dataclass
class Computed:
    """A plan that is in the cache."""

    cache: FeatureCache
    entries: Sequence[Entry]
    plan: Plan
    _flags: list[NDArray[np.uint8]] = field(default_factory=list)
    _masked: list[NDArray[np.float64]] = field(default_factory=list)

    @property
    def names(self) -> dict[int, str]:
        return {entry.id: entry.name for entry in self.entries}

    def pieces(self) -> Iterator[FeatureTable]:
        """One chunk at a time, so that memory does not grow with the recording."""
        self._flags, self._masked = [], []
        for piece in self.plan.pieces():
            table = table_now(self.cache, piece)
            self._flags.append(table.flags)
            self._masked += [] if table.masked is None else [table.masked]
            yield table

    def notes(self) -> list[str]:
        """What was repaired or left out, once the pieces have been read."""
        repairs = [f"{e.name}: {text}" for e in self.entries for text in e.header.messages]
        notes = [*repairs, *self.plan.notes, *flagged_note(np.concatenate(self._flags))]
        if self._masked:
            notes.append(
                f"Cleaning left out {np.concatenate(self._masked).mean():.0%} of the signal."
            )
        return notes


def compute_features(
    cache: FeatureCache,
    subjects: Sequence[Sequence[Entry]],
    method: Method,
    *,
    workers: Workers | int | None = None,
    progress: Progress | None = None,
) -> list[Computed]:
    """For each subject's recordings, on the channels that those share."""
    method = in_usable_band(method, subjects, partial(usable_top, cache))
    plans = [make_plan(entries, select(cache, entries, method), method) for entries in subjects]
    for problem in compute(cache, plans, workers=workers, progress=progress).values():
        raise InputError(problem)
    return [Computed(cache, *each) for each in zip(subjects, plans, strict=True)]


def passing_entry(library: Workspace, path: Path, answers: Mapping[str, str]) -> Entry:
    """Of a file that is analysed without being added."""
    return describe(path, answers, partial(quick_checksum, library.catalog.entries_at))


def _entries(library: Workspace, source: str, answers: Mapping[str, str]) -> list[Entry]:
    if Path(source).is_file():
        try:
            return [passing_entry(library, Path(source), answers)]
        except Question as asked:
            if asked.key == "rate":
                raise
            # Here --set belongs to the method.
            raise InputError(
                f"{asked} Answer that with `fractaleeg add`, then name the subject."
            ) from None
    try:
        return library.catalog.entries(library.catalog.subject(source).id)
    except InputError as error:
        raise InputError(f"{source} is not a file. {error}") from error


def export_features(
    library: Workspace,
    source: str,
    method: Method,
    out: Path,
    *,
    answers: Mapping[str, str],
    workers: Workers | int | None = None,
    progress: Progress | None = None,
) -> list[str]:
    """Write the tidy table, whole or not at all. Returns what was left out, in sentences."""
    entries = _entries(library, source, answers)
    check_output(out, ".csv or .parquet", (entry.file.path for entry in entries))
    (found,) = compute_features(
        library.cache, [entries], method, workers=workers, progress=progress
    )
    write = write_parquet if out.suffix.lower() == ".parquet" else write_csv
    with drafted(out) as draft:
        write(found.pieces(), found.names, draft)
    library.cache.trim()
    simulated = [f"{source} is simulated."] if any(entry.simulated for entry in entries) else []
    return simulated + found.notes()
