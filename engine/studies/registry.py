"""The list of studies."""

from typing import Any

from ..errors import SettingError
from ..wording import listing
from .classify.study import Classify
from .clusters.study import Clusters
from .compare.study import Compare
from .contrast.study import Contrast
from .find.study import Find
from .forecast.study import Forecast
from .longterm.study import LongTerm
from .redundancy.study import Redundancy
from .stability.study import Stability
from .states.study import States
from .study import Study
from .sweep.study import Sweep

STUDIES: dict[str, type[Study[Any]]] = {
    study.name: study
    for study in (
        Contrast,
        Compare,
        Find,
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
