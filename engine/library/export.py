"""A file's or a subject's features, as a CSV file."""

from collections.abc import Mapping
from pathlib import Path

from ..errors import InputError, Question
from ..features.method import Method
from ..features.table import flagged_note, write_tidy
from ..recordings.readers import SUFFIXES
from .computing import Progress, compute
from .files import describe
from .library import Library
from .plans import load_table, make_plan, select
from .records import Entry


def _entries(library: Library, source: str, answers: Mapping[str, str]) -> list[Entry]:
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
    library: Library,
    source: str,
    method: Method,
    out: Path,
    *,
    answers: Mapping[str, str],
    workers: int | None = None,
    progress: Progress | None = None,
) -> list[str]:
    """Write the tidy table, whole or not at all. Returns what was left out, in sentences."""
    entries = _entries(library, source, answers)
    is_input = out.resolve() in {entry.file.path for entry in entries}
    if (
        is_input
        or out.is_dir()
        or (out.exists() and out.suffix.lower() in {*SUFFIXES} - {".csv", ".tsv", ".txt"})
    ):
        raise InputError(f"{out} is a recording or a folder. Give the name of a new .csv file.")
    if not out.resolve().parent.is_dir():
        raise InputError(f"The folder {out.parent} does not exist. Make it, or give another.")
    plan = make_plan(entries, select(library.cache, entries, method), method)
    if errors := compute(library.cache, [plan], workers=workers, progress=progress):
        raise InputError(errors[plan.key])
    table, whole = load_table(library.cache, plan)
    if not whole:
        raise InputError("The cache was cleared meanwhile. Run the command again.")
    draft = out.with_name(f".{out.name}.part")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            write_tidy(table, {entry.id: entry.name for entry in entries}, file)
        draft.replace(out)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(
            f"{out} could not be written ({error.strerror}). Give a place with room to write."
        ) from error
    repairs = [f"{entry.name}: {text}" for entry in entries for text in entry.header.messages]
    simulated = [f"{source} is simulated."] * any(entry.simulated for entry in entries)
    return [*simulated, *repairs, *plan.notes, *flagged_note(table.flags)]
