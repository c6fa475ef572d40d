"""Computed arrays, kept on disk under a key made from everything that they depend on."""

import hashlib
import io
import json
import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import diskcache
import numpy as np
from diskcache.core import MODE_PICKLE, UNKNOWN
from numpy.typing import NDArray

from ..errors import InputError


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


class FeatureCache:
    """What is cached is what is done, so resuming a job needs no queue."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            # By default diskcache starts to evict at 1 GiB.
            self._disk = diskcache.Cache(folder, disk=_BytesOnly, eviction_policy="none")
        except (OSError, sqlite3.DatabaseError) as error:
            raise self._unusable(error) from error

    def _unusable(self, error: Exception) -> InputError:
        return InputError(
            f"The cache in {self.folder} could not be used ({error}). Check that its disk has "
            "room, or stop FractalEEG and delete that folder: it holds none of your work."
        )

    def __contains__(self, key: str) -> bool:
        return key in self._disk

    def __len__(self) -> int:
        return len(self._disk)

    def put(self, key: str, packed: bytes) -> None:
        try:
            self._disk.set(key, packed, retry=True)
        except (OSError, sqlite3.DatabaseError) as error:
            raise self._unusable(error) from error

    def get(self, key: str) -> list[NDArray[Any]] | None:
        """The arrays, or None. A damaged entry is forgotten, so that it is computed again."""
        packed = self._disk.get(key, retry=True)
        if not isinstance(packed, bytes) or hashlib.sha256(packed[32:]).digest() != packed[:32]:
            if key in self._disk:
                self._disk.delete(key, retry=True)
            return None
        buffer = io.BytesIO(packed[32:])
        arrays = []
        while buffer.tell() < len(packed) - 32:
            arrays.append(np.load(buffer, allow_pickle=False))
        return arrays

    def close(self) -> None:
        """Close this thread's connection. The next use opens it again."""
        self._disk.close()
