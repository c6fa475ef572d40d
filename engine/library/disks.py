"""Why a folder cannot be written to."""

import errno
import os
import shutil
import sqlite3
from pathlib import Path
from typing import Any

from filelock import FileLock

from ..errors import InputError

_NEARLY_FULL = 2**20  # bytes


def is_read_only(*paths: Path) -> bool:
    return any(path.exists() and not os.access(path, os.W_OK) for path in paths)


def read_only_advice(library: Path) -> str:
    return (
        f"The library in {library} is read-only. Allow writing to it and its files, or copy it to "
        "a folder of your own."
    )


def cause_and_way_out(library: Path, error: Exception) -> str:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    number = getattr(error, "errno", 0)
    denied = code == sqlite3.SQLITE_READONLY or number in (errno.EROFS, errno.EACCES)
    if denied or is_read_only(library):
        return read_only_advice(library)
    full = code == sqlite3.SQLITE_FULL or number in (errno.ENOSPC, errno.EDQUOT)
    if full or (library.exists() and shutil.disk_usage(library).free < _NEARLY_FULL):
        return f"The disk of {library} is full. Make room, as with `fractaleeg cache --clear`."
    if code == sqlite3.SQLITE_BUSY:
        return f"Another program holds the library in {library}. Close it, and try again."
    return f"The system says: {error}. Check that its disk has room and is connected."


class WriteLock(FileLock):
    """It is the first thing that a change writes."""

    def acquire(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().acquire(*arguments, **options)
        except OSError as error:
            why = cause_and_way_out(Path(self.lock_file).parent, error)
            raise InputError(f"Nothing was changed. {why}") from error
