"""Opening a recording, whichever format its bytes turn out to have."""

import os
import stat
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..wording import listing
from . import edf, edf_header
from .recording import Recording

_HEAD_BYTES = 256


class Reader(NamedTuple):
    formats: tuple[str, ...]
    suffixes: tuple[str, ...]
    recognises: Callable[[bytes], bool]  # given the file's first bytes
    read: Callable[[Path, str], Recording]  # given its path, and its name for messages


READERS = (Reader(("EDF", "BDF"), edf.SUFFIXES, edf_header.recognises, edf.read_edf),)

# The lower-case endings that are worth trying when a folder is searched.
SUFFIXES = tuple(suffix for reader in READERS for suffix in reader.suffixes)


def read(path: str | os.PathLike[str], *, name: str | None = None) -> Recording:
    """Open a recording. Its samples stay on disk until they are asked for.

    `name` is what messages call the file, by default its own name. Repairs are listed in
    `header.messages`; a file that cannot be used raises `InputError`.
    """
    path = Path(path)
    name = name or path.name or str(path)
    try:
        recording = _reader_for(_head(path, name), name).read(path, name)
    except FileNotFoundError:
        raise InputError(f"{name} does not exist. Check its name and its folder.") from None
    except OSError as error:
        raise InputError(
            f"{name} cannot be read ({error.strerror}). "
            "Check its path, and that you may open it and no other program holds it."
        ) from None
    except EOFError:
        raise InputError(
            f"{name} became shorter while it was read. Try again once it is completely written."
        ) from None
    if not recording.header.channels:
        raise InputError(
            f"{name} holds annotations but no signals. Open the recording that it belongs to."
        )
    return recording


def _head(path: Path, name: str) -> bytes:
    try:
        mode = path.stat().st_mode
    except ValueError:  # a name that no file can have
        raise FileNotFoundError from None
    if stat.S_ISDIR(mode):
        raise InputError(f"{name} is a folder. Choose one of the recordings in it.")
    if not stat.S_ISREG(mode):  # opening a pipe would wait for ever
        raise InputError(f"{name} is not an ordinary file. Save the recording to disk first.")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise InputError(f"{name} is empty. Copy or export it again.")
    return head


def _reader_for(head: bytes, name: str) -> Reader:
    for reader in READERS:
        if reader.recognises(head):
            return reader
    formats = listing((each for reader in READERS for each in reader.formats), joiner="or")
    raise InputError(
        f"{name} is not an {formats} file. "
        "Unpack it if it is compressed, or export the recording as EDF."
    )
