"""Studies that take a feature method's settings as their own."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..compute.usable_bands import in_usable_band
from ..compute.workbench import Workbench
from ..features.method import Method
from ..features.methods.chhabra_jensen import ChhabraJensen
from ..settings import Setting
from .study import Cohort, Part, Study


@dataclass(frozen=True, kw_only=True)
class MethodStudy(Study[Part]):
    features: Method = field(default_factory=ChhabraJensen)

    @classmethod
    def method_for(cls, values: Mapping[str, Any]) -> type[Method]:
        return ChhabraJensen

    @classmethod
    def declared(cls, values: Mapping[str, Any] | None = None) -> dict[str, Setting]:
        return cls.method_for(values or {}).declared(values) | super().declared(values)

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        cls.refuse_unknown(values)
        own = super().declared()
        others = {
            name: value for name, value in values.items() if name not in own or name == "preset"
        }
        features = cls.method_for(values).from_values(others)
        given = cls.preset_defaults(values) | {k: v for k, v in values.items() if k in own}
        return cls(features=features, **given)

    def fitted_to(self, cohort: Cohort, bench: Workbench) -> Self:
        return replace(
            self, features=in_usable_band(self.features, cohort.values(), bench.usable_top)
        )

    def values(self) -> dict[str, Any]:
        merged = self.features.values() | super().values()
        return {name: merged[name] for name in self.declared(merged)}
