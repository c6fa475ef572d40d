"""Scale-free analysis of epilepsy EEG. The names in `__all__` are public; all else is private.

>>> import fractaleeg as fe
>>> fe.__version__.count(".")
2
"""

import importlib
from typing import TYPE_CHECKING, Any

from .engine.errors import InputError
from .engine.version import VERSION as __version__

if TYPE_CHECKING:
    from .api import Library, features, study
    from .engine import simulate
    from .engine.estimators.aperiodic.estimator import aperiodic
    from .engine.estimators.chhabra_jensen import chhabra_jensen
    from .engine.estimators.eigenwavelet.estimator import eigenwavelet
    from .engine.estimators.envelope import envelope_dfa
    from .engine.estimators.fluctuation.estimator import dfa, mfdfa, mfdma
    from .engine.estimators.higuchi import higuchi
    from .engine.estimators.leaders.estimator import wavelet_leaders
    from .engine.estimators.stationplot import stationplot
    from .engine.recordings.readers import read

__all__ = [
    "InputError",
    "Library",
    "__version__",
    "aperiodic",
    "chhabra_jensen",
    "dfa",
    "eigenwavelet",
    "envelope_dfa",
    "features",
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
    "aperiodic": ".engine.estimators.aperiodic.estimator",
    "envelope_dfa": ".engine.estimators.envelope",
    "eigenwavelet": ".engine.estimators.eigenwavelet.estimator",
    "chhabra_jensen": ".engine.estimators.chhabra_jensen",
    "dfa": ".engine.estimators.fluctuation.estimator",
    "higuchi": ".engine.estimators.higuchi",
    "mfdfa": ".engine.estimators.fluctuation.estimator",
    "mfdma": ".engine.estimators.fluctuation.estimator",
    "stationplot": ".engine.estimators.stationplot",
    "wavelet_leaders": ".engine.estimators.leaders.estimator",
    "read": ".engine.recordings.readers",
    "features": ".api",
    "Library": ".api",
    "study": ".api",
}


def __getattr__(name: str) -> Any:
    if name == "simulate":
        return importlib.import_module(".engine.simulate", __name__)
    if name in _HOMES:
        return getattr(importlib.import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
