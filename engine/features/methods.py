"""The list of feature methods."""

from ..errors import SettingError
from ..wording import listing
from .band_power import BandPower
from .eigenwavelet import EigenWavelet
from .line_length import LineLength
from .method import Method
from .spectrogram import Spectrogram

METHODS: dict[str, type[Method]] = {
    method.name: method
    for method in (
        EigenWavelet,
        BandPower,
        LineLength,
    )
}

# Jobs also run what only the viewer shows.
JOB_METHODS = METHODS | {Spectrogram.name: Spectrogram}

# The title of every feature.
FEATURES = {name: title for method in METHODS.values() for name, title in method.features.items()}


def method_with(feature: str) -> type[Method]:
    for method in METHODS.values():
        if feature in method.features:
            return method
    raise SettingError(
        f"There is no feature {feature!r}. Choose from {listing(FEATURES, most=40)}."
    )


def method_named(name: str) -> type[Method]:
    if name not in METHODS:
        choices = listing(METHODS, most=30, joiner="or")
        raise SettingError(f"There is no method {name!r}. Choose {choices}.")
    return METHODS[name]
