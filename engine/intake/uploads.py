"""Files that arrive in pieces. Until it is whole and readable, a file is not in the library."""

import os
import re
import shutil
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO

from ..compute.cache import cache_key
from ..errors import InputError
from ..library.library import Library
from ..wording import byte_size
from .waiting import WaitingList
from .zips import cause_of, safe_relative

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
        in_use = {item.batch for item in WaitingList(library).listed()}
        for left in library.incoming.glob("*"):
            if left.name not in in_use and time.time() - left.stat().st_mtime > KEEP_UNFINISHED_S:
                with suppress(OSError):  # Windows deletes no file that a program has open
                    shutil.rmtree(left) if left.is_dir() else left.unlink()

    def _part(self, upload_id: str) -> Path:
        part = self.library.incoming / f"{upload_id}.part"
        if not re.fullmatch(r"[0-9a-f]{64}-\d+", upload_id) or not part.exists():
            raise InputError("This upload is no longer known. Drop the file again.")
        return part

    def begin(self, name: str, size: int, fingerprint: str) -> tuple[str, int]:
        """The upload's id, and how many bytes are here already from an earlier attempt."""
        self.library.check_writable()
        upload_id = f"{cache_key(name, fingerprint)}-{size}"
        part = self.library.incoming / f"{upload_id}.part"
        received = part.stat().st_size if part.exists() else 0
        free = shutil.disk_usage(self.library.incoming).free
        if not 0 <= size - received <= free - SPARE_BYTES:
            raise InputError(
                f"{name} needs {byte_size(size)} and {byte_size(SPARE_BYTES)} to spare, and the "
                f"library's disk has {byte_size(free)} free. "
                "Make room, or use the file where it lies with `fractaleeg add`."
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

    def gather(self, files: Mapping[str, str], folder: Path) -> list[Path]:
        """Move whole uploads, given as id and relative path, into a folder under those paths.

        Returns what the user dropped: files and folders.
        """
        for upload_id in files:
            if (received := self._part(upload_id).stat().st_size) != _size(upload_id):
                raise OutOfStep(received)
        dropped = []
        for upload_id, name in files.items():
            part, relative = self._part(upload_id), safe_relative(name)
            target = folder / relative
            try:
                if target.exists():
                    raise InputError(
                        f"Two of the files are called {name}. Drop them one at a time."
                    )
                with part.open("rb+") as file:
                    os.fsync(file.fileno())
                target.parent.mkdir(parents=True, exist_ok=True)
                part.replace(target)
            except OSError as error:
                raise InputError(
                    f"{name} could not be stored ({cause_of(error)}). Drop it again, or use it "
                    "where it lies with `fractaleeg add`."
                ) from error
            dropped.append(folder / relative.parts[0])
        return list(dict.fromkeys(dropped))


def _size(upload_id: str) -> int:
    return int(upload_id.rpartition("-")[2])
