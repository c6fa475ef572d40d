"""Scale-free analysis of epilepsy EEG. The names in `__all__` are public; all else is private."""

import importlib
from typing import TYPE_CHECKING, Any

from .engine.errors import InputError
from .engine.version import VERSION as __version__

if TYPE_CHECKING:
    from .engine import simulate
    from .engine.estimators.eigenwavelet import eigenwavelet
    from .engine.recordings.readers import read
    from .engine.studies.calling import study

__all__ = ["InputError", "__version__", "eigenwavelet", "read", "simulate", "study"]

# Loaded on first use, so that the command line and each worker import only what they need.
_HOMES = {
    "eigenwavelet": ".engine.estimators.eigenwavelet",
    "read": ".engine.recordings.readers",
    "study": ".engine.studies.calling",
}


def __getattr__(name: str) -> Any:
    if name == "simulate":
        return importlib.import_module(".engine.simulate", __name__)
    if name in _HOMES:
        return getattr(importlib.import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
