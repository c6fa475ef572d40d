"""The list of feature methods."""

from ..errors import SettingError
from ..wording import listing
from .band_power import BandPower
from .eigenwavelet import EigenWavelet
from .method import Method

METHODS: dict[str, type[Method]] = {
    method.name: method
    for method in (
        EigenWavelet,
        BandPower,
    )
}


def method_named(name: str) -> type[Method]:
    if name not in METHODS:
        choices = listing(METHODS, most=30, joiner="or")
        raise SettingError(f"There is no method {name!r}. Choose {choices}.")
    return METHODS[name]
