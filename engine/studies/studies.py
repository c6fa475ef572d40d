"""The list of studies."""

from typing import Any

from ..errors import SettingError
from ..wording import listing
from .classify import Classify
from .clusters import Clusters
from .compare import Compare
from .forecast.study import Forecast
from .longterm import LongTerm
from .redundancy import Redundancy
from .stability import Stability
from .states import States
from .study import Study
from .sweep import Sweep

STUDIES: dict[str, type[Study[Any]]] = {
    study.name: study
    for study in (
        Compare,
        Clusters,
        Forecast,
        Classify,
        States,
        LongTerm,
        Stability,
        Redundancy,
        Sweep,
    )
}


def study_named(name: str) -> type[Study[Any]]:
    if name not in STUDIES:
        choices = listing(STUDIES, most=30, joiner="or")
        raise SettingError(f"There is no study {name!r}. Choose {choices}.")
    return STUDIES[name]
