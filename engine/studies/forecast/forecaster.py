"""Trains on one subject's training time, and runs the classifiers over the test time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...compute.plans import Plan
from ...errors import InputError
from ...estimators.state_similarity import bands_at
from ...features.method import Method
from ...features.methods.forecasting import EnergyEntropy, PowerBands
from ...library.records import Subject
from ...stats import discriminant
from ...stats.spans import Floats, common, union, without
from ..values import Masked
from .clock import Clock
from .cumulants import Contrast, contrast
from .minutes import Series, stamps_in
from .models import Model, kind_of, models, screening, similarity_at
from .observer import EIGEN, Observer, Source, side_by_side
from .protocols import Split
from .sets import SETS


@dataclass(frozen=True)
class Choice:
    """What the screening picked for a set."""

    channels: tuple[str, ...]
    band_hz: tuple[float, float] | None
    accuracy: float


@dataclass(frozen=True, eq=False)
class SubjectOutput:
    """All that does not depend on persistence or horizon. Without splits there is no more."""

    subject: Subject
    clock: Clock
    n_training: int  # lead seizures
    notes: tuple[str, ...]
    splits: tuple[Split, ...] = ()
    stamps: Floats = field(default_factory=lambda: np.zeros(0))
    outputs: Mapping[str, Floats] = field(default_factory=dict)  # by set, at each stamp
    choices: Mapping[str, Sequence[Choice]] = field(default_factory=dict)  # by set and split
    contrast: Contrast | None = None
    masked: tuple[Masked, ...] = ()  # of the training epochs


class Forecaster:
    """It asks for work in three stages: training features, screening, test features."""

    def __init__(
        self,
        observer: Observer,
        splits: Sequence[Split],
        names: Sequence[str],
        leaders: Method,
    ) -> None:
        self.observer, self.splits, self.names = observer, splits, list(names)
        self.training = union(np.concatenate([split.epochs for split in splits]))
        self.channels = observer.channels(leaders, self.training)
        self.methods: dict[str, Method] = {"leaders": leaders, "power": PowerBands()}
        if any(SETS[name].similarity for name in names):
            self.methods["points"] = EnergyEntropy()
        self.sources = dict.fromkeys(self.methods, self.channels)
        if "eigen" in names:
            try:
                self.sources["eigen"] = [observer.independent(self.training)]
                self.methods["eigen"] = EIGEN
            except InputError:
                self.names.remove("eigen")
                observer.notes.append(
                    f"The set eigen is left out: {EIGEN.length} is too short for so many channels "
                    "at this rate. Name fewer in the setting channels."
                )

    def run(self, subject: Subject, n_training: int) -> SubjectOutput:
        observer, clock = self.observer, self.observer.clock
        series = self._training_series()
        steps = [screening(subject.name, self.names, split, series) for split in self.splits]
        found = observer.bench.results("choosing channels and bands", steps)
        trained = [models(self.names, arrays) for arrays in found]
        names = [n for n in self.names if any(len(each[n].channels) for each in trained)]
        if not names:
            raise InputError(
                "Nothing could be trained: the preictal or the interictal epochs are clipped, "
                "flat or without an estimate throughout. Check them in the Viewer."
            )
        observer.notes += [
            f"The set {name} is left out: its training epochs have too few usable windows."
            for name in self.names
            if name not in names
        ]
        plans = [
            observer.plans(
                [need for name in names for need in self._needs(name, each[name])], split.test
            )
            for split, each in zip(self.splits, trained, strict=True)
        ]
        observer.bench.require(
            "features of the test span", [p for each in plans for p in each.values()]
        )
        stamps = [stamps_in(common(split.test, clock.unbroken)) for split in self.splits]
        folds = list(zip(trained, plans, stamps, strict=True))
        before = union(np.concatenate([split.preictal for split in self.splits]))
        epochs = before, without(self.training, before)
        labels = tuple(source.labels[0] for source in self.channels)
        return SubjectOutput(
            subject=subject,
            clock=clock,
            n_training=n_training,
            notes=tuple(dict.fromkeys([*clock.notes, *observer.notes])),
            splits=tuple(self.splits),
            stamps=np.concatenate(stamps),
            outputs={
                name: np.concatenate([self._output(name, m[name], p, s) for m, p, s in folds])
                for name in names
            },
            choices={name: [self._choice(name, each[name]) for each in trained] for name in names},
            contrast=contrast(labels, *epochs, series["leaders"], series["power"]),
            masked=observer.masked_in({"preictal": epochs[0], "interictal": epochs[1]}),
        )

    def _training_series(self) -> dict[str, Series]:
        wanted = {k: [(m, source) for source in self.sources[k]] for k, m in self.methods.items()}
        plans = self.observer.plans([n for needs in wanted.values() for n in needs], self.training)
        self.observer.bench.require("features of the training span", list(plans.values()))
        return {
            kind: side_by_side([self.observer.series(plans[need], need[1]) for need in needs])
            for kind, needs in wanted.items()
        }

    def _needs(self, name: str, model: Model) -> list[tuple[Method, Source]]:
        return [
            need for row in range(len(model.channels)) for need in self._inputs(name, model, row)
        ]

    def _inputs(self, name: str, model: Model, row: int) -> list[tuple[Method, Source]]:
        """Of one channel's classifier, in the order of its weights."""
        kind = kind_of(SETS[name])
        methods = [EnergyEntropy(band=int(model.band[row]) + 1)] if SETS[name].similarity else []
        source = self.sources[kind][model.channels[row]]
        return [
            (m, source) for m in [*methods, *([self.methods[kind]] if len(model.columns) else [])]
        ]

    def _output(
        self, name: str, model: Model, plans: Mapping[tuple[Method, Source], Plan], stamps: Floats
    ) -> Floats:
        outputs = np.full((len(stamps), max(1, len(model.channels))), np.nan)
        for row, coefficients in enumerate(model.coefficients):
            x = []
            for method, source in self._inputs(name, model, row):
                series = self.observer.series(plans[method, source], source)
                if isinstance(method, EnergyEntropy):
                    x.append(similarity_at(stamps, series, model.disk(row)))
                else:
                    x.append(series._replace(values=series.values[:, model.columns]).means(stamps))
            outputs[:, row] = discriminant.apply(np.hstack(x), coefficients)
        return discriminant.vote(outputs)

    def _choice(self, name: str, model: Model) -> Choice:
        if not len(model.channels):
            return Choice((), None, np.nan)
        sources = [self.sources[kind_of(SETS[name])][place] for place in model.channels]
        band = bands_at(sources[0].sfreq)[model.band[0]] if SETS[name].similarity else None
        labels = tuple(label for source in sources for label in source.labels)
        return Choice(labels, band, float(model.accuracy.mean()))
