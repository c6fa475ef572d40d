"""The cache knows a file by its checksum, so the file must be looked at before it answers."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from ..errors import InputError
from ..library.files import check_unchanged, stamp_of
from ..library.records import Entry
from .cache import FeatureCache, cache_key, pack


def check_files(cache: FeatureCache, entries: Iterable[Entry]) -> None:
    """Raises `InputError` for a file that has changed. One that is away keeps its features."""
    for entry in entries:
        if not (stamp := stamp_of(entry.file)):
            continue
        key = cache_key("stamp", str(entry.file.path), entry.file.sha256)
        last = str(stored[0]) if (stored := cache.get(key)) else ""
        check_unchanged(entry.file, entry.name, last)
        if stamp != last:
            with suppress(InputError):  # on a full disk, it is only checked again
                cache.put(key, pack([np.array(stamp)]))
