"""The feature sets, and the published results for them."""

from typing import NamedTuple


class FeatureSet(NamedTuple):
    title: str
    similarity: bool = False
    cumulants: tuple[int, ...] = ()  # 0 is c1
    other: str = ""  # one of our own kinds of feature


SETS = {
    "FS1": FeatureSet("c1", cumulants=(0,)),
    "FS2": FeatureSet("c2", cumulants=(1,)),
    "FS3": FeatureSet("c1 and c2", cumulants=(0, 1)),
    "FS4": FeatureSet("similarity and c1", True, (0,)),
    "FS5": FeatureSet("similarity and c2", True, (1,)),
    "FS6": FeatureSet("similarity, c1 and c2", True, (0, 1)),
    "SS": FeatureSet("state similarity", True),
    "eigen": FeatureSet("eigenvalue H", other="eigen"),
    "band_power": FeatureSet("band power", other="power"),
}
CONTROL = "band_power"
OUR_READING = (
    "State similarity follows the description in Gadhoumi et al. (2015). They give no formulas, so "
    "it may differ from theirs."
)


def set_title(name: str) -> str:
    """With its published name, if it has one."""
    return f"{SETS[name].title} ({name})" if name in PAPER_TABLE else SETS[name].title


TABLE_RATE = 0.15  # false warnings an hour
PAPER_PATIENTS = 17
# Table 3: patients above chance, persistence in minutes, sensitivity and time in warning in
# percent, warnings an hour, lead time in minutes.
PAPER_TABLE = {
    "FS1": (9, 41.4, 95.4, 36.1, 0.34, 61.7),
    "FS2": (8, 55.0, 96.3, 42.2, 0.43, 49.6),
    "FS3": (7, 36.2, 91.8, 33.1, 0.35, 51.8),
    "FS4": (13, 33.0, 80.5, 25.1, 0.30, 59.4),
    "FS5": (10, 28.7, 84.2, 21.3, 0.28, 43.4),
    "FS6": (11, 30.0, 82.3, 23.7, 0.28, 43.6),
    "SS": (7, 22.6, 81.4, 30.5, 0.36, 50.6),
}
