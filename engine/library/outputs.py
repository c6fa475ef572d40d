"""Files that the user asks for. Each is written whole or not at all, and never over a recording."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from ..recordings.readers import SUFFIXES
from ..table_files import write_csv
from ..tables import Field, Table, declare


def check_output(out: Path, suffix: str, inputs: Iterable[Path] = ()) -> None:
    """Before the work, so that a slip costs no time."""
    eeg = out.exists() and out.suffix.lower() in {*SUFFIXES} - {".csv", ".tsv", ".txt"}
    if eeg or out.is_dir() or out.resolve() in {path.resolve() for path in inputs}:
        raise InputError(f"{out} is a recording or a folder. Give the name of a new {suffix} file.")
    if not out.resolve().parent.is_dir():
        raise InputError(f"The folder {out.parent} does not exist. Make it, or give another.")


@contextmanager
def drafted(out: Path) -> Iterator[Path]:
    draft = out.with_name(f".{out.name}.part")
    try:
        yield draft
        draft.replace(out)
    except OSError as error:
        way_out = "Give a place with room."
        if isinstance(error, PermissionError):  # as on Windows, while Excel shows the old one
            way_out = "Close it if another program has it open, or give another place."
        raise InputError(
            f"{out} could not be written ({error.strerror or error}). {way_out}"
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def check_folder(folder: Path) -> None:
    """Makes it, before the work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder} cannot hold the tables ({error.strerror}). "
            "Give a folder that you can write to."
        ) from error


def save_tables(tables: Mapping[str, Table], folder: Path, inputs: Sequence[Path]) -> None:
    """NAME.csv for each, and columns.csv with every column's title and unit."""
    described: list[list[str]] = []
    fields = [Field(name, name.capitalize()) for name in ("table", "column", "title", "unit")]
    files = {**tables, "columns": declare("Columns", fields, lambda: described)}
    for name in files:
        check_output(folder / f"{name}.csv", ".csv", inputs)
    for name, table in files.items():
        with drafted(folder / f"{name}.csv") as draft, draft.open("wb") as out:
            for field in write_csv(table, out):
                title = f"{field.group}: {field.title}" if field.group else field.title
                described.append([name, field.name, title, field.unit])


def save_files(files: Mapping[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        with drafted(folder / name) as draft:
            draft.write_bytes(content)
