"""A library together with the cache of what was computed from it."""

import os
from collections.abc import Sequence
from pathlib import Path

from ..library.library import Library
from .cache import FeatureCache


class Workspace(Library):
    def __init__(
        self, folder: str | os.PathLike[str] | None = None, allowed: Sequence[Path] | None = None
    ) -> None:
        super().__init__(folder, allowed)
        self.cache = FeatureCache(self.root / "cache")

    def close(self) -> None:
        self.cache.close()
