"""Do two states or two groups differ in their scaling? For minutes of EEG from many subjects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from ...compute.plans import Plan
from ...compute.workbench import Workbench, meanwhile
from ...errors import InputError, SettingError
from ...features.method import RECOMMENDED_BAND, RECOMMENDED_WINDOW_S, STAGE_WINDOW_S, Method
from ...features.methods.eigenwavelet import EigenWavelet
from ...features.methods.panel import Panel
from ...features.signal_settings import AUTO, NONE, SignalSettings, clean_setting
from ...library.records import Entry, Subject
from ...settings import PAPER, RECOMMENDED, preset_setting, setting
from ..episodes import StateRules
from ..publications import LUCAS
from ..study import Cohort, Refusal, Study, SubjectFeatures
from .changes import changes_of
from .design import Design, Designer
from .detection import detect
from .measures import Measured, Measurer
from .result import ContrastResult
from .sides import are_stages, choose_sides
from .units import make_units


@dataclass(frozen=True, kw_only=True)
class Contrast(SignalSettings, StateRules, Study[Measured]):
    name = "contrast"
    source = LUCAS
    pools_subjects = True
    mixes_simulated_unasked = False
    most_unasked = 500  # since `most` bounds the work on each
    paragraph = (
        "The scale-free features were the Hurst exponent H of each channel and of the eigenvalues "
        "of the channels' wavelet covariance (Lucas et al. 2023), the log-cumulants c1 and c2 of "
        "wavelet leaders, the width of the Chhabra-Jensen spectrum, the exponent of detrended "
        "fluctuation analysis (DFA), and the aperiodic exponent of the power spectrum, with up to "
        "three peaks set aside (Donoghue et al. 2020). Log power in the delta, theta, alpha and "
        "beta bands was the control. A value is the median over at most {most} windows of each "
        "unbroken episode, then the mean over the episodes and the channels."
    )

    states: tuple[str, str] | None = setting(
        None, "The reference state, then the one to compare with it; by default what the data offer"
    )
    groups: tuple[str, str] | None = setting(None, "Two groups of subjects, the reference first")
    state: str | None = setting(
        None, "The state in which groups are compared; by default all time outside seizures"
    )
    preset: str = preset_setting(RECOMMENDED)
    window: float | None = setting(
        None,
        "Length of a window; by default 4, or 30 for sleep stages",
        unit="s",
        between=(0.5, 3600),
    )
    band: tuple[float, float] | None = setting(
        None,
        "Frequencies to fit over; by default 3 to 30, within the usable band",
        unit="Hz",
        between=(0.001, 1e5),
    )
    clean: str = clean_setting(AUTO)
    most: int = setting(150, "Most windows taken of one episode", between=(1, 100_000))

    design: Design | None = None
    problem: str = ""  # why there is no design

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.states and (self.groups or self.state):
            raise SettingError(
                "Compare two states or two groups, not both. For groups within one state, give "
                "groups and state."
            )
        for kind, names in (("states", self.states), ("groups", self.groups)):
            if names and names[0].casefold() == names[1].casefold():
                raise SettingError(f"Both {kind} are {names[0]}. Choose two different ones.")

    @classmethod
    def preset_defaults(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        return {"clean": NONE} if str(values.get("preset")).strip() == PAPER else {}

    def fitted_to(self, cohort: Cohort, bench: Workbench) -> Self:
        try:
            sides = choose_sides(cohort, self, self.states, self.groups, self.state)
        except InputError as error:
            return replace(self, problem=str(error))
        window, band = EigenWavelet.window, EigenWavelet.band
        if recommended := self.preset == RECOMMENDED:
            window = STAGE_WINDOW_S if are_stages(sides, cohort) else RECOMMENDED_WINDOW_S
            band = RECOMMENDED_BAND
        panel = Panel(
            preset=self.preset, window=self.window or window, band=self.band or band, **self.signal
        )
        designer = Designer(cohort, sides, panel, bench)
        design = designer.design(self, cut_band=recommended and not self.band)
        return replace(
            self,
            states=None if sides.of_groups else sides.names,
            groups=sides.names if sides.of_groups else None,
            window=design.panel.window,
            band=design.panel.band,
            design=design,
        )

    def methods(self) -> tuple[Method, ...]:
        return tuple(filter(None, [self.design.panel, self.design.eigen])) if self.design else ()

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        if why := self.problem or (self.design and dict(self.design.left_out).get(subject.id)):
            raise InputError(why)

    def _measurer(self, subject: Subject, entries: Sequence[Entry], bench: Workbench) -> Measurer:
        assert self.design
        return Measurer(self.design, self, self.most, subject, entries, bench)

    def plans(self, bench: Workbench, subject: Subject, entries: Sequence[Entry]) -> list[Plan]:
        plans = self._measurer(subject, entries, bench).plans()
        bench.require("scale-free features and band power", plans)
        return plans

    def analyse(self, data: SubjectFeatures) -> Measured:
        return self._measurer(data.subject, data.entries, data.bench).measured(data)

    def conclude(
        self, parts: Sequence[Measured], refusals: Sequence[Refusal], bench: Workbench
    ) -> ContrastResult:
        nothing = ContrastResult(**self.heading(refusals), changes={}, design=self.design)
        if not self.design:
            return replace(nothing, problem=self.problem)
        sides = self.design.sides
        for side, name in enumerate(sides.names):
            if not any(part.on_side(side) for part in parts):
                problem = f"No subject is left with usable EEG of “{name}”, so there is no result."
                return replace(nothing, problem=problem)
        units = make_units(parts, sides)
        changes = changes_of(units, self.design.channels, self.seed)
        if all(change.is_control for change in changes.values()):
            problem = (
                "No scale-free feature exists in these windows. Look at one on the Scaling page."
            )
            return replace(nothing, problem=problem)
        result = replace(nothing, parts=tuple(parts), units=units, changes=changes)
        with meanwhile(lambda: replace(result, unfinished=True)):
            detection = detect(units, bool(self.design.channels), self.seed, bench)
        return replace(result, detection=detection)
