"""Scale-free analysis of epilepsy EEG. The names in `__all__` are public; all else is private."""

import importlib
from typing import TYPE_CHECKING, Any

from .engine.errors import InputError
from .engine.version import VERSION as __version__

if TYPE_CHECKING:
    from .engine import simulate
    from .engine.estimators.chhabra_jensen import chhabra_jensen
    from .engine.estimators.eigenwavelet import eigenwavelet
    from .engine.estimators.fluctuation import dfa, mfdfa, mfdma
    from .engine.estimators.higuchi import higuchi
    from .engine.estimators.leaders import wavelet_leaders
    from .engine.estimators.stationplot import stationplot
    from .engine.recordings.readers import read
    from .engine.studies.calling import study

__all__ = [
    "InputError",
    "__version__",
    "chhabra_jensen",
    "dfa",
    "eigenwavelet",
    "higuchi",
    "mfdfa",
    "mfdma",
    "read",
    "simulate",
    "stationplot",
    "study",
    "wavelet_leaders",
]

# Loaded on first use, so that the command line and each worker import only what they need.
_HOMES = {
    "eigenwavelet": ".engine.estimators.eigenwavelet",
    "chhabra_jensen": ".engine.estimators.chhabra_jensen",
    "dfa": ".engine.estimators.fluctuation",
    "higuchi": ".engine.estimators.higuchi",
    "mfdfa": ".engine.estimators.fluctuation",
    "mfdma": ".engine.estimators.fluctuation",
    "stationplot": ".engine.estimators.stationplot",
    "wavelet_leaders": ".engine.estimators.leaders",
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
