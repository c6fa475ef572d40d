"""Files that the user asks for. Each is written whole or not at all, and never over a recording."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..recordings.readers import SUFFIXES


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
        raise InputError(
            f"{out} could not be written ({error.strerror or error}). Give a place with room."
        ) from error
    finally:
        draft.unlink(missing_ok=True)
