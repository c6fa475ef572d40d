"""A file's or a subject's features, as a CSV or Parquet file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError, Question
from ..features.method import Method
from ..features.table import FeatureTable, flagged_note
from ..features.tidy import write_csv, write_parquet
from ..library.files import describe
from ..library.outputs import check_output, drafted
from ..library.records import Entry
from .foreground import Progress, compute
from .plans import load_table, make_plan, select
from .workers import Workers
from .workspace import Workspace


def _entries(library: Workspace, source: str, answers: Mapping[str, str]) -> list[Entry]:
    if Path(source).is_file():
        try:
            return [describe(Path(source), answers)]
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
    plan = make_plan(entries, select(library.cache, entries, method), method)
    if errors := compute(library.cache, [plan], workers=workers, progress=progress):
        raise InputError(errors[plan.key])
    flags = []

    def pieces() -> Iterator[FeatureTable]:
        """One chunk at a time, so that memory does not grow with the recording."""
        for chunk in plan.chunks:
            table, whole = load_table(library.cache, piece := replace(plan, chunks=(chunk,)))
            if not whole:  # the cache was cleared meanwhile
                compute(library.cache, [piece], workers=1)
                table, whole = load_table(library.cache, piece)
            if not whole:
                raise InputError("The cache was cleared meanwhile. Run the command again.")
            flags.append(table.flags)
            yield table

    write = write_parquet if out.suffix.lower() == ".parquet" else write_csv
    with drafted(out) as draft:
        write(pieces(), {entry.id: entry.name for entry in entries}, draft)
    library.cache.trim()
    repairs = [f"{entry.name}: {text}" for entry in entries for text in entry.header.messages]
    simulated = [f"{source} is simulated."] if any(entry.simulated for entry in entries) else []
    return [*simulated, *repairs, *plan.notes, *flagged_note(np.concatenate(flags))]
