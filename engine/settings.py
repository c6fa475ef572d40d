"""Settings, declared once: forms, addresses, ``--set``, cache keys and docs all read them here."""

import csv
import math
import typing
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, Self

from .errors import SettingError
from .wording import listing

PAPER, RECOMMENDED = "paper", "recommended"

_TRUTHS = dict.fromkeys(["yes", "true", "on", "1"], True) | dict.fromkeys(
    ["no", "false", "off", "0"], False
)


@dataclass(frozen=True)
class Setting:
    name: str
    kind: type  # of one item: float, int, bool or str
    length: int  # 1 for a single value, else the number of items in the list; 0 for any number
    default: Any  # None makes the setting optional
    help: str
    unit: str
    between: tuple[float, float]
    choices: tuple[str, ...]

    def parse(self, value: Any) -> Any:
        """The checked value, from text such as ``10,85`` or from a Python value."""
        if self.default is None and (value is None or not str(value).strip()):
            return None
        if self.length == 1:
            return self._item(value)
        items = split(value) if isinstance(value, str) else value
        items = list(items) if isinstance(items, Iterable) else []
        if not items or self.length not in (0, len(items)):
            many = self.length or "one or more"
            quoting = (
                ', and "double quotes" round one that holds a comma' if self.kind is str else ""
            )
            raise self._refusal(value, f"{many} values with a comma between them{quoting}")
        parsed = tuple(self._item(item) for item in items)
        if self.kind is not str and parsed[0] >= parsed[-1]:
            raise self._refusal(value, "the lower number first")
        return parsed

    def _item(self, value: Any) -> Any:
        if self.kind is bool:
            if (word := str(value).strip().casefold()) not in _TRUTHS:
                raise self._refusal(value, "yes or no")
            return _TRUTHS[word]
        if self.kind is str:
            text = str(value).strip()
            if not text or (self.choices and text not in self.choices):
                raise self._refusal(value, listing(self.choices, most=12, joiner="or") or "a name")
            return text
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        low, high = self.between
        if not low <= number <= high or (self.kind is int and not number.is_integer()):
            what = "a whole number" if self.kind is int else "a number"
            raise self._refusal(value, f"{what} from {low:,.10g} to {high:,.10g} {self.unit}")
        return self.kind(number)

    def _refusal(self, value: Any, wanted: str) -> SettingError:
        return SettingError(f"The setting {self.name} cannot be {value!r}. Give {wanted.strip()}.")


def split(text: str) -> list[str]:
    """The items of a list. One that holds a comma stands in double quotes."""
    try:
        return next(csv.reader([text], skipinitialspace=True, strict=True)) or [""]
    except csv.Error:
        return text.split(",")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if "," in text or text.startswith('"') else text


def as_text(value: Any) -> str:
    """A setting's value as it is typed."""
    if isinstance(value, tuple | list):
        return ",".join(_quoted(as_text(item)) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def setting(
    default: Any,
    help: str,
    *,
    unit: str = "",
    between: tuple[float, float] = (0, 1e9),
    choices: Iterable[str] = (),
) -> Any:
    """Declare a field of a `Settings` dataclass."""
    details = {"help": help, "unit": unit, "between": between, "choices": tuple(choices)}
    return field(default=default, metadata=details)


def preset_setting(default: str) -> Any:
    text = (
        "Where the other defaults come from: the publications, or what works on ordinary EEG "
        "(short windows, 3–30 Hz and cleaning)"
    )
    return setting(default, text, choices=[PAPER, RECOMMENDED])


def _read_declarations(cls: type) -> dict[str, Setting]:
    hints = typing.get_type_hints(cls)
    found = {}
    for member in fields(cls):
        if not member.metadata:
            continue
        hint = hints[member.name]
        if member.default is None:
            hint = typing.get_args(hint)[0]
        items = typing.get_args(hint) or (hint,)
        length = 0 if items[-1] is ... else len(items)
        found[member.name] = Setting(
            member.name, items[0], length, member.default, **member.metadata
        )
    return found


_declared: Callable[[type], dict[str, Setting]] = cache(_read_declarations)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Base of feature methods and studies. An instance always holds checked values."""

    def __post_init__(self) -> None:
        for name, declared in _declared(type(self)).items():
            object.__setattr__(self, name, declared.parse(getattr(self, name)))

    @classmethod
    def declared(cls, values: Mapping[str, Any] | None = None) -> dict[str, Setting]:
        """The settings on offer, which may depend on the `values` chosen so far."""
        changed = cls.preset_defaults(values or {})
        return {
            name: replace(one, default=changed[name]) if name in changed else one
            for name, one in _declared(cls).items()
        }

    @classmethod
    def recommended(cls) -> dict[str, Any]:
        """The defaults that `preset=recommended` changes. A setting that is given still wins."""
        return {}

    @classmethod
    def preset_defaults(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        return cls.recommended() if str(values.get("preset")).strip() == RECOMMENDED else {}

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        cls.refuse_unknown(values)
        return cls(**(cls.preset_defaults(values) | dict(values)))

    @classmethod
    def refuse_unknown(cls, values: Mapping[str, Any]) -> None:
        known = cls.declared(values)
        for name in values:
            if name not in known:
                raise SettingError(
                    f"There is no setting {name!r}. Choose from {listing(known, most=30)}."
                )

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _declared(type(self))}
