"""A library together with the cache of what was computed from it."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..library.library import Added, Library
from .cache import FeatureCache
from .freshness import check_files


class Workspace(Library):
    def __init__(
        self, folder: str | os.PathLike[str] | None = None, allowed: Sequence[Path] | None = None
    ) -> None:
        super().__init__(folder, allowed)
        self.cache = FeatureCache(self.root / "cache")

    def add(self, *arguments: Any, **options: Any) -> Added:
        added = super().add(*arguments, **options)
        with suppress(InputError):
            check_files(self.cache, [added.entry])  # which notes how the file looks now
        return added

    def close(self) -> None:
        self.cache.close()
        super().close()
