"""The list of feature methods."""

from ..errors import SettingError
from ..wording import listing
from .method import Method
from .methods.aperiodic import Aperiodic
from .methods.band_power import BandPower
from .methods.chhabra_jensen import ChhabraJensen
from .methods.decimated import DecimatedWidth
from .methods.eigenwavelet import EigenWavelet
from .methods.envelope import EnvelopeDfa
from .methods.fluctuation import Dfa, MfDfa, MfDma
from .methods.higuchi import Higuchi
from .methods.leaders import Leaders
from .methods.line_length import LineLength
from .methods.moments import Moments
from .methods.segments import Segments
from .methods.spectrogram import Spectrogram
from .methods.stationplot import StationPlot
from .methods.univariate import Univariate
from .methods.wavelet_energy import WaveletEnergy

METHODS: dict[str, type[Method]] = {
    method.name: method
    for method in (
        EigenWavelet,
        Leaders,
        ChhabraJensen,
        MfDfa,
        MfDma,
        Dfa,
        Higuchi,
        StationPlot,
        Aperiodic,
        EnvelopeDfa,
        BandPower,
        LineLength,
        Moments,
        WaveletEnergy,
    )
}

# Jobs also run what only the viewer or one study uses.
JOB_METHODS = METHODS | {
    method.name: method for method in (Spectrogram, DecimatedWidth, Segments, Univariate)
}

# The title of every feature.
FEATURES = {name: title for method in METHODS.values() for name, title in method.features.items()}
SHORT_NAMES = {"h_univariate": "H", "width": "width", "height": "height", "c1": "c1", "c2": "c2"}


def method_with(feature: str) -> type[Method]:
    for method in METHODS.values():
        if feature in method.features:
            return method
    raise SettingError(
        f"There is no feature {feature!r}. Choose from {listing(FEATURES, most=40)}."
    )


def lightest_method_with(feature: str) -> type[Method]:
    """For a study of that feature alone, in which H then has every channel."""
    return Univariate if feature in Univariate.features else method_with(feature)


def in_words(feature: str) -> str:
    """As it reads within a sentence."""
    title = FEATURES[feature]
    plain = title if title[1].isupper() else title[0].lower() + title[1:]
    return SHORT_NAMES.get(feature, plain)


def method_named(name: str) -> type[Method]:
    if name not in METHODS:
        choices = listing(METHODS, most=30, joiner="or")
        raise SettingError(f"There is no method {name!r}. Choose {choices}.")
    return METHODS[name]
