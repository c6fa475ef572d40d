"""The forecast study: its settings, and what it says where a subject's recordings fall short."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...compute.plans import Plan
from ...compute.workbench import Workbench
from ...errors import InputError, SettingError
from ...features.method import Method
from ...features.methods.leaders import Leaders
from ...features.signal_settings import RECORDED, montage_setting
from ...library.records import Entry, Subject
from ...settings import setting
from ...wording import listing
from ..method_study import MethodStudy
from ..publications import GADHOUMI
from ..study import Refusal, SubjectFeatures
from .clock import Clock, make_clock
from .forecaster import Forecaster, SubjectOutput
from .minutes import STEP_S
from .observer import Observer
from .protocols import PROTOCOLS, SHORTEST_PREICTAL_S, Protocol, n_training, splits_of
from .result import PUBLISHED_PROTOCOL, ForecastResult
from .sets import SETS
from .trials import Rules, judge

PAPER_LEAD_GAP_S = 7200.0


@dataclass(frozen=True, kw_only=True)
class Forecast(MethodStudy[SubjectOutput]):
    name = "forecast"
    source = GADHOUMI
    paragraph = (
        "Following Gadhoumi et al. (2015), features were averaged over 60 s every 15 s, for the "
        "sets {sets}. Linear discriminants on up to three channels, chosen on the training epochs, "
        "voted on each observation of the test time; the set eigen has one discriminant for all "
        "channels. Five preictal votes in a row raised a warning of {persistence} s, which had to "
        "be on for {horizon} s before an onset. Sensitivity was tested against the time in warning "
        "by a binomial test, with Benjamini-Hochberg correction over subjects, sets and "
        "persistences; against the time in warning near each seizure; and against shifted seizure "
        "times. The screening and the formulas of state similarity are FractalEEG's own, since "
        "Gadhoumi et al. give none."
    )
    pools_subjects = True  # the correction for chance counts them all
    concluding = ("persistence", "horizon", "alpha")

    features: Method = field(default_factory=Leaders)
    sets: tuple[str, ...] = setting(tuple(SETS), "Feature sets to try", choices=SETS)
    persistence: float = setting(1800.0, "Length of a warning", unit="s", between=(60, 86400))
    horizon: float = setting(0.0, "Time that a warning must be on before a seizure", unit="s")
    protocol: str = setting("paper", "How time is split into training and test", choices=PROTOCOLS)
    train_seizures: int | None = setting(
        None,
        "Lead seizures to train on; by default 3, or 2 if there are under 6",
        between=(2, 100),
    )
    preictal: float = setting(
        Protocol.preictal,
        "Time before an onset to train on",
        unit="s",
        between=(SHORTEST_PREICTAL_S, 14400),
    )
    lead_gap: float = setting(PAPER_LEAD_GAP_S, "Seizure-free time before a lead seizure", unit="s")
    interictal_gap: float | None = setting(
        None, "Distance of interictal epochs from seizures; by default the protocol's", unit="s"
    )
    interictal_length: float | None = setting(
        None,
        "Length of an interictal epoch; by default the protocol's",
        unit="s",
        between=(300, 14400),
    )
    channels: tuple[str, ...] | None = setting(
        None, "Channels to choose from; by default all that share the usual rate"
    )
    montage: str = montage_setting(RECORDED)
    alpha: float = setting(0.05, "Level of every test", between=(0.0001, 0.5))

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "sets", tuple(name for name in SETS if name in self.sets))
        if self.features.window > STEP_S or self.features.epoch:
            raise SettingError(
                f"A forecast is made every {STEP_S:g} s, so it cannot use windows of "
                f"{self.features.length}. Give a window of at most {STEP_S:g} s, and no epoch."
            )
        if self.horizon >= self.persistence:
            raise SettingError(
                "The least warning time (horizon) must be shorter than a warning (persistence). "
                "Lower it."
            )
        if self._protocol(self.protocol).interictal_gap < self.preictal:
            raise SettingError(
                "Interictal epochs would overlap preictal ones. Make interictal_gap at least as "
                "long as preictal."
            )

    @classmethod
    def method_for(cls, values: Mapping[str, Any]) -> type[Method]:
        return Leaders

    def methods(self) -> tuple[Method, ...]:
        return (replace(self.features, montage=self.montage),)

    def plans(self, bench: Workbench, subject: Subject, entries: Sequence[Entry]) -> list[Plan]:
        return []  # what is needed shows only stage by stage

    def _protocol(self, name: str) -> Protocol:
        own = ("train_seizures", "preictal", "interictal_gap", "interictal_length")
        given = {key: value for key in own if (value := getattr(self, key)) is not None}
        return replace(PROTOCOLS[name], **given)

    def _clock(self, entries: Sequence[Entry], name: str) -> Clock:
        return make_clock(entries, self.lead_gap, in_order=not PROTOCOLS[name].retrospective)

    @property
    def protocol_title(self) -> str:
        """Only the paper's own spans go by its name."""
        protocol = self._protocol(self.protocol)
        usual = protocol == PROTOCOLS[self.protocol] and self.lead_gap == PAPER_LEAD_GAP_S
        if protocol.retrospective:
            return f"{'' if usual else 'altered '}retrospective protocol"
        if not usual:
            return "altered protocol"
        return PUBLISHED_PROTOCOL if self.protocol == "paper" else "shorter protocol"

    def protocols_that_fit(self, entries: Sequence[Entry]) -> list[str]:
        fitting = []
        for name in PROTOCOLS:
            clock, protocol = self._clock(entries, name), self._protocol(name)
            try:
                splits_of(clock, protocol)
            except InputError:
                continue
            if len(clock.recorded_leads) > n_training(clock, protocol):
                fitting.append(name)
        return fitting

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        if any(entry.unsettled_seizures for entry in entries):
            raise InputError(
                f"{subject.name} has a seizure whose end is in doubt. Settle it on the Library "
                "page."
            )
        if not any(entry.seizures for entry in entries):
            raise InputError(
                f"{subject.name} has no seizure marked. Mark them in the Viewer, or import a list."
            )

    def analyse(self, data: SubjectFeatures) -> SubjectOutput:
        subject, protocol = data.subject, self._protocol(self.protocol)
        clock = self._clock(data.entries, self.protocol)
        wanted = n_training(clock, protocol)
        if len(clock.recorded_leads) <= wanted:
            return SubjectOutput(subject, clock, wanted, clock.notes)
        try:
            splits = splits_of(clock, protocol)
        except InputError as error:
            fitting = self.protocols_that_fit(data.entries)
            others = listing((f"protocol={name}" for name in fitting), joiner="or")
            way = f"Set {others}" if others else "No other protocol fits either"
            raise InputError(
                f"For the {self.protocol_title}, {subject.name} lacks {error}. {way}"
                f"{', or add' if others else ': add'} longer recordings."
            ) from error
        try:
            observer = Observer(data.bench, clock, self.channels, self.features.clean, self.montage)
            forecaster = Forecaster(observer, splits, self.sets, self.features)
            return forecaster.run(subject, wanted)
        except InputError as error:
            raise InputError(f"{subject.name}: {error}") from error

    def conclude(
        self, parts: Sequence[SubjectOutput], refusals: Sequence[Refusal], bench: Workbench
    ) -> ForecastResult:
        retrospective = PROTOCOLS[self.protocol].retrospective
        rules = Rules(
            self.sets, self.persistence, self.horizon, self.alpha, self.preictal, retrospective
        )
        return ForecastResult(
            **self.heading(refusals),
            rules=rules,
            protocol=self.protocol_title,
            parts=judge(parts, rules),
        )
