"""Files that arrive in pieces. Until it is whole and readable, a file is not in the library."""

import os
import re
import shutil
import threading
import time
from pathlib import Path
from typing import IO

from ..errors import InputError
from .cache import cache_key
from .catalog import checked_name
from .finding import guess_subject
from .library import Added, Library

KEEP_UNFINISHED_S = 7 * 24 * 3600
SPARE_BYTES = 200 * 2**20


class OutOfStep(Exception):
    """A piece does not continue the file: the sender should go on from `received`."""

    def __init__(self, received: int) -> None:
        self.received = received


class Uploads:
    def __init__(self, library: Library) -> None:
        self.library = library
        self._appending = threading.Lock()
        for part in library.incoming.glob("*.part"):
            if time.time() - part.stat().st_mtime > KEEP_UNFINISHED_S:
                part.unlink()

    def _part(self, upload_id: str) -> Path:
        part = self.library.incoming / f"{upload_id}.part"
        if not re.fullmatch(r"[0-9a-f]{64}-\d+", upload_id) or not part.exists():
            raise InputError("This upload is no longer known. Drop the file again.")
        return part

    def begin(self, name: str, size: int, fingerprint: str) -> tuple[str, int]:
        """The upload's id, and how many bytes are here already from an earlier attempt."""
        upload_id = f"{cache_key(checked_name(name, 'file'), fingerprint)}-{size}"
        part = self.library.incoming / f"{upload_id}.part"
        received = part.stat().st_size if part.exists() else 0
        free = shutil.disk_usage(self.library.incoming).free
        if not 0 <= size - received <= free - SPARE_BYTES:
            raise InputError(
                f"{name} needs {size / 1e9:.1f} GB, and the library's disk has {free / 1e9:.1f} GB "
                "free. Make room, or use the file where it lies with `fractaleeg add`."
            )
        part.touch()
        return upload_id, received

    def append(self, upload_id: str, offset: int, piece: IO[bytes]) -> int:
        """Add a piece. Returns the number of bytes received so far."""
        with self._appending, self._part(upload_id).open("ab") as file:
            if file.tell() != offset:
                raise OutOfStep(file.tell())
            try:
                shutil.copyfileobj(piece, file, 2**20)
                file.flush()
            except OSError as error:
                raise InputError(
                    f"The upload could not be written ({error.strerror}). Make room on the "
                    "library's disk and drop the file again: it goes on where it stopped."
                ) from error
            if file.tell() > _size(upload_id):
                file.truncate(offset)
                raise InputError("More bytes arrived than the file has. Drop the file again.")
            return file.tell()

    def finish(self, upload_id: str, name: str, subject: str = "") -> Added:
        part = self._part(upload_id)
        name = checked_name(name, "file")
        subject = checked_name(subject.strip() or guess_subject(name), "subject")
        if part.stat().st_size != _size(upload_id):
            raise OutOfStep(part.stat().st_size)
        with part.open("rb+") as file:
            os.fsync(file.fileno())
        try:
            return self.library.adopt(part, name, subject)
        finally:
            part.unlink(missing_ok=True)


def _size(upload_id: str) -> int:
    return int(upload_id.rpartition("-")[2])
