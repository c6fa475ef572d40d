"""The ways in which files spell units."""

import re
import unicodedata

# "MV" is read as millivolts, since no amplifier records megavolts.
_PREFIXES = {
    1e-3: ("n", "nano", "н"),
    # The last three are a micro sign from Shift JIS, DOS and twice-encoded UTF-8, read as Western.
    1.0: ("u", "μ", "mu", "mc", "micro", "mikro", "мк", "ƒê", "æ", "âμ"),
    1e3: ("m", "milli", "м"),
    1e6: ("",),
}
_MICROVOLTS = {
    prefix + volt: factor
    for factor, prefixes in _PREFIXES.items()
    for prefix in prefixes
    for volt in ("v", "volt", "volts", "в")
}
# A unit field of eight bytes cuts the long spellings short.
_MICROVOLTS |= {word[:8]: factor for word, factor in _MICROVOLTS.items()}

_OTHER_QUANTITY = re.compile(
    r"%|percent|bpm|1?/min|[°o]?[cf]|deg.*|celsius|mmhg|cmh2o|m?bar|[kh]?pa|m?l(/.*)?"
    r"|k?(ohms?|ω)|[mun]?s|μs|hz|m?g|m/s.*|db|lux|bool(ean)?"
)


def microvolts_per(unit: str) -> float | None:
    """How many microvolts one `unit` is, or None if it is not a known voltage."""
    return _MICROVOLTS.get(_plain(unit))


def is_other_quantity(unit: str) -> bool:
    """Whether a unit is known not to be a voltage. A blank or unknown unit might be one."""
    return _OTHER_QUANTITY.fullmatch(_plain(unit)) is not None


def _plain(unit: str) -> str:
    return re.sub(r"[\s._\-\[\]()]", "", unicodedata.normalize("NFKC", unit).casefold())
