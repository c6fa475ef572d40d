"""Studies that take the settings of their feature methods as their own."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

from ..compute.usable_bands import in_usable_band
from ..compute.workbench import Workbench
from ..features.method import Method
from ..features.methods.chhabra_jensen import ChhabraJensen
from ..features.registry import FEATURES, lightest_method_with
from ..settings import Setting, setting
from .study import Cohort, Part, Study


@dataclass(frozen=True, kw_only=True)
class _WithMethods(Study[Part]):
    """A setting goes to each method that has it, and the first one's defaults are the study's."""

    @classmethod
    @abstractmethod
    def kinds_for(cls, values: Mapping[str, Any]) -> Sequence[type[Method]]: ...

    @classmethod
    @abstractmethod
    def holding(cls, methods: Sequence[Method]) -> dict[str, Any]:
        """The fields that hold those methods."""

    @abstractmethod
    def held(self) -> Sequence[Method]: ...

    @classmethod
    def declared(cls, values: Mapping[str, Any] | None = None) -> dict[str, Setting]:
        found: dict[str, Setting] = {}
        for kind in cls.kinds_for(cls.preset_defaults(values or {}) | dict(values or {})):
            found |= {name: one for name, one in kind.declared(values).items() if name not in found}
        return found | super().declared(values)

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        cls.refuse_unknown(values)
        own, every = super().declared(), cls.preset_defaults(values) | dict(values)
        others = {name: x for name, x in values.items() if name not in own or name == "preset"}
        methods: list[Method] = []
        for kind in cls.kinds_for(every):
            given = {name: value for name, value in others.items() if name in kind.declared()}
            methods.append(kind.from_values(given | (methods[0].grid if methods else {})))
        return cls(**cls.holding(methods), **{k: v for k, v in every.items() if k in own})

    def fitted_to(self, cohort: Cohort, bench: Workbench) -> Self:
        methods = [in_usable_band(m, cohort.values(), bench.usable_top) for m in self.held()]
        return replace(self, **self.holding(methods))

    def values(self) -> dict[str, Any]:
        merged = {k: v for method in reversed(self.held()) for k, v in method.values().items()}
        merged |= super().values()
        return {name: merged[name] for name in self.declared(merged)}


@dataclass(frozen=True, kw_only=True)
class MethodStudy(_WithMethods[Part]):
    """Of all that one method gives."""

    features: Method = field(default_factory=ChhabraJensen)

    @classmethod
    @abstractmethod
    def method_for(cls, values: Mapping[str, Any]) -> type[Method]: ...

    @classmethod
    def kinds_for(cls, values: Mapping[str, Any]) -> Sequence[type[Method]]:
        return [cls.method_for(values)]

    @classmethod
    def holding(cls, methods: Sequence[Method]) -> dict[str, Any]:
        return {"features": methods[0]}

    def held(self) -> Sequence[Method]:
        return [self.features]


def feature_setting(default: str | tuple[str, ...], help: str) -> Any:
    return setting(default, help, choices=FEATURES)


@dataclass(frozen=True, kw_only=True)
class FeatureStudy(_WithMethods[Part]):
    """Of any features by name, and of a plain one as their control, all in the same windows."""

    chosen_by: ClassVar[str] = "feature"  # the setting that names them
    control: ClassVar[str]

    estimators: tuple[Method, ...] = (ChhabraJensen(),)

    @classmethod
    def kinds_for(cls, values: Mapping[str, Any]) -> Sequence[type[Method]]:
        declared = super(_WithMethods, cls).declared()[cls.chosen_by]
        chosen = declared.parse(values.get(cls.chosen_by, declared.default))
        names = [chosen] if isinstance(chosen, str) else chosen
        return list(dict.fromkeys(map(lightest_method_with, names)))

    @classmethod
    def holding(cls, methods: Sequence[Method]) -> dict[str, Any]:
        return {"estimators": tuple(methods)}

    def held(self) -> Sequence[Method]:
        return self.estimators

    def methods(self) -> tuple[Method, ...]:
        if any(self.control in method.features for method in self.estimators):
            return self.estimators
        return *self.estimators, lightest_method_with(self.control).from_values(
            self.estimators[0].grid
        )
