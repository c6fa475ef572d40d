"""Computed arrays, kept on disk under a key made from everything that they depend on."""

import hashlib
import io
import json
import logging
import os
import shutil
import sqlite3
import tempfile
import weakref
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, TypeVar

import diskcache
import numpy as np
from diskcache.core import MODE_PICKLE, UNKNOWN
from filelock import FileLock
from numpy.typing import NDArray

from ..errors import InputError
from ..library.disks import cause_and_way_out, is_read_only, read_only_advice
from ..settings import Setting
from ..wording import byte_size

Found = TypeVar("Found")

_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
_LIMIT = Setting("limit", float, 1, 0.0, "The cache's size; 0 is no limit", "GB", (0, 1e6), ())

log = logging.getLogger(__name__)


class _BytesOnly(diskcache.Disk):  # type: ignore[misc]
    """diskcache unpickles whatever its files hold (CVE-2025-69872). This never does."""

    def get(self, key: Any, raw: bool) -> Any:
        return super().get(key, True)

    def store(self, value: Any, read: bool, key: Any = UNKNOWN) -> Any:
        if type(value) is not bytes:
            raise TypeError("The cache holds bytes only.")
        return super().store(value, read, key)

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> Any:
        if mode == MODE_PICKLE:
            raise OSError("Refusing to unpickle.")  # which diskcache reports as a miss
        return super().fetch(mode, filename, value, read)


def cache_key(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def pack(arrays: Sequence[NDArray[Any]]) -> bytes:
    """Arrays as bytes, behind a checksum."""
    buffer = io.BytesIO()
    for array in arrays:
        np.save(buffer, array, allow_pickle=False)
    return hashlib.sha256(buffer.getbuffer()).digest() + buffer.getvalue()


def unpack(packed: bytes) -> list[NDArray[Any]]:
    buffer = io.BytesIO(packed[32:])
    arrays = []
    while buffer.tell() < len(packed) - 32:
        arrays.append(np.load(buffer, allow_pickle=False))
    return arrays


def _peek(folder: Path, key: str) -> bytes | None:
    """An entry, without writing a byte. diskcache writes even to open its index."""
    for way in ("mode=ro", "immutable=1"):  # the first sees the latest entries, if it can open
        address = f"{(folder / diskcache.core.DBNAME).absolute().as_uri()}?{way}"
        with suppress(OSError, sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as db:
            for file, value in db.execute(
                "SELECT filename, value FROM Cache WHERE key = ?", (key,)
            ):
                return (folder / file).read_bytes() if file else bytes(value)
            break
    return None


class FeatureCache:
    """What is cached is what is done, so resuming a job needs no queue.

    It opens on first use, so that a full disk keeps nobody from the catalog. If its index is
    deleted or damaged, even while it is open, it starts again empty. If it is read-only, what is
    computed anew goes to a temporary folder.
    """

    def __init__(self, folder: Path) -> None:
        self._home = folder
        if is_read_only(folder.parent, folder, folder / diskcache.core.DBNAME):
            folder = Path(tempfile.mkdtemp(), folder.name)
            weakref.finalize(self, shutil.rmtree, folder.parent, ignore_errors=True)
        self.folder = folder
        self._index = os.fspath(folder / diskcache.core.DBNAME)
        self._limit_file = self._home.with_name(f"{folder.name}-limit.txt")
        self._opened: tuple[int, diskcache.Cache] | None = None  # with the index's inode

    def _inode(self) -> int:
        try:
            return os.stat(self._index).st_ino  # noqa: PTH116 - on every lookup
        except FileNotFoundError:
            return -1

    def _open(self, *, afresh: bool) -> diskcache.Cache:
        if (opened := self._opened) and opened[0] == self._inode() and not afresh:
            return opened[1]
        with FileLock(self.folder.with_name(f"{self.folder.name}.lock")):
            if afresh or self._inode() < 0:
                self.close()  # Windows deletes no open file
                shutil.rmtree(self.folder, ignore_errors=True)
            disk = diskcache.Cache(
                self.folder,
                disk=_BytesOnly,
                eviction_policy="least-recently-stored",
                cull_limit=0,  # by default it evicts on its own, from 1 GiB on
                sqlite_mmap_size=0,  # a mapped file that is cut short kills the process
            )
            self._opened = self._inode(), disk
        return disk

    def _using(self, step: Callable[[diskcache.Cache], Found]) -> Found:
        try:
            try:
                return step(self._open(afresh=False))
            except sqlite3.DatabaseError as error:
                if getattr(error, "sqlite_errorcode", 0) & 0xFF not in _DAMAGE:
                    raise
                log.warning("The cache was damaged, so its features will be computed again.")
            # Only here is the error gone, and with it a half-opened index that it kept open.
            return step(self._open(afresh=True))
        except (OSError, sqlite3.DatabaseError) as error:
            why = cause_and_way_out(self.folder.parent, error)
            raise InputError(f"The cache of features could not be used. {why}") from error

    def __contains__(self, key: str) -> bool:
        return bool(self._found(key, lambda disk: key in disk))

    def _found(self, key: str, look: Callable[[diskcache.Cache], Any]) -> Any:
        with suppress(InputError):  # as on a full disk, which the next write will name
            if (found := self._using(look)) or self.folder == self._home:
                return found
        return _peek(self._home, key)

    def __len__(self) -> int:
        return self._using(len)

    def put(self, key: str, packed: bytes) -> None:
        self._using(lambda disk: disk.set(key, packed, retry=True))

    def get(self, key: str) -> list[NDArray[Any]] | None:
        """The arrays, or None. A damaged entry is forgotten, so that it is computed again."""
        packed = self._found(key, lambda disk: disk.get(key, retry=True))
        if not isinstance(packed, bytes) or hashlib.sha256(packed[32:]).digest() != packed[:32]:
            if key in self:
                self._using(lambda disk: disk.delete(key, retry=True))
            return None
        return unpack(packed)

    @property
    def n_bytes(self) -> int:
        return self._using(lambda disk: int(disk.volume()) if len(disk) else 0)

    @property
    def limit(self) -> int | None:
        """In bytes."""
        try:
            return int(self._limit_file.read_text("ascii")) or None
        except (OSError, ValueError):
            return None

    def set_limit(self, gigabytes: str) -> None:
        """0 is no limit."""
        limit = round(1e9 * _LIMIT.parse(gigabytes))
        try:
            self._limit_file.write_text(f"{limit}\n", "ascii")
        except OSError as error:
            why = cause_and_way_out(self._home.parent, error)
            raise InputError(f"The limit could not be saved. {why}") from error
        self.trim()

    def trim(self) -> None:
        """Drop the oldest entries down to the limit. Not during a study, which needs them all."""
        if (limit := self.limit) and self.n_bytes > limit:
            self._using(lambda disk: (disk.reset("size_limit", limit), disk.cull(retry=True)))

    def clear(self) -> None:
        if self.folder != self._home:
            raise InputError(f"The cache was not cleared. {read_only_advice(self._home.parent)}")
        # Entry by entry would need room on a disk that may be full.
        self.close()
        shutil.rmtree(self.folder, ignore_errors=True)
        self._opened = None
        if self._inode() >= 0:  # Windows keeps an index that another thread or process has open
            self._using(lambda disk: disk.clear(retry=True))

    def summary(self) -> str:
        if self.folder != self._home:
            size = sum(file.stat().st_size for file in self._home.rglob("*") if file.is_file())
            return f"The cache holds {byte_size(size)} of features, and is read-only."
        limit = f"its limit is {byte_size(most)}" if (most := self.limit) else "it has no limit"
        return f"The cache holds {byte_size(self.n_bytes)} of features, and {limit}."

    def close(self) -> None:
        """Close this thread's connection. The next use opens it again."""
        if opened := self._opened:
            opened[1].close()
