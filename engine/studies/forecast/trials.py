"""Scores every set at every persistence, and says what is left once chance has had its due."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...library.records import Subject
from ...stats.spans import total
from ...wording import count, duration, p_value
from ..study import Outcome
from . import chance
from .forecaster import SubjectOutput
from .scores import Score, Watch, score, watch
from .sets import CONTROL, set_title

PERSISTENCES_S = tuple(300.0 * n for n in range(1, 13))
TOO_SHORT = "The tested time is too short to check this against seizures shifted in time."


@dataclass(frozen=True)
class Rules:
    sets: tuple[str, ...]
    persistence: float
    horizon: float
    alpha: float
    preictal: float
    retrospective: bool

    @property
    def persistences(self) -> list[float]:
        return sorted(p for p in {*PERSISTENCES_S, self.persistence} if p > self.horizon)

    @property
    def level(self) -> float:
        """What one set must reach alone, roughly: its persistences tend to pass together."""
        return self.alpha / len(self.sets)


@dataclass(frozen=True, eq=False)
class Trial:
    """One set at one persistence."""

    name: str
    persistence: float
    score: Score
    p_chance: float  # NaN without a seizure to test
    p_nearby: float
    p_shift: float  # corrected for the subject's other trials
    q_chance: float = np.nan


@dataclass(frozen=True, eq=False)
class SubjectForecast:
    output: SubjectOutput
    rules: Rules
    watches: Mapping[str, Watch]
    trials: Mapping[tuple[str, float], Trial]

    @property
    def subject(self) -> Subject:
        return self.output.subject

    @property
    def n_seizures(self) -> int:
        return max((len(seen.onsets) for seen in self.watches.values()), default=0)

    @property
    def shifts_can_tell(self) -> bool:
        """In a short test span many shifts leave even perfect warnings on their seizures."""
        at_risk = max((total(seen.at_risk) for seen in self.watches.values()), default=0)
        return self.rules.preictal <= at_risk * self.rules.alpha / 2

    def passes(self, trial: Trial) -> bool:
        shift = trial.p_shift if self.shifts_can_tell else 0.0
        highest = max(trial.q_chance, trial.p_nearby, shift)
        return bool(self._enough_separate(trial) and highest <= self.rules.alpha)

    def _enough_separate(self, trial: Trial) -> bool:
        return int(np.sum(~trial.score.repeated)) >= chance.fewest_seizures(self.rules.level)

    def at(self, name: str) -> Trial | None:
        return self.trials.get((name, self.rules.persistence))

    def best(self, *, control: bool = False) -> Trial | None:
        """Of those that pass, if any does; and at the chosen persistence, if one there does."""
        alone = self.rules.sets == (CONTROL,)
        tried = [t for t in self.trials.values() if alone or (t.name == CONTROL) == control]
        return min(
            (trial for trial in tried if len(trial.score.lead_times)),
            # Between sets that do about equally well, the first wins.
            key=lambda t: (
                not self.passes(t),
                t.persistence != self.rules.persistence,
                round(np.log10(t.p_chance + 1e-300), 1),
            ),
            default=None,
        )

    def outcome_of(self, trial: Trial | None) -> Outcome:
        if not trial or len(trial.score.lead_times) < chance.fewest_seizures(self.rules.level):
            return "too little data"
        return "above chance" if self.passes(trial) else "no evidence"

    @property
    def outcome(self) -> Outcome:
        return self.outcome_of(self.best())

    @property
    def verdict(self) -> str:
        best, level = self.best(), self.rules.level
        confirming = (
            f"{chance.seizures_to_confirm(level)} tested seizures to confirm a forecast as good as "
            "the best published one"
        )
        if not best or self.outcome == "too little data":
            leads, training = len(self.output.clock.recorded_leads), self.output.n_training
            spent = "" if self.rules.retrospective else f", after {training} for training"
            unplaced = self.subject.n_recordings - len(self.output.clock.track)
            aside = f" (leaving out {count(unplaced, 'recording')} with no place in time)"
            if self.subject.duration_s < self.output.clock.lead_gap:
                confirming += (
                    f". The recordings last {duration(self.subject.duration_s)} in all: add the "
                    "hours before and between the seizures"
                )
            return (
                f"Too few seizures to tell: {count(leads, 'lead seizure')} recorded"
                f"{aside if unplaced else ''}, "
                f"{self.n_seizures or 'none'} tested. A verdict needs "
                f"{chance.fewest_seizures(level)} tested{spent}, and it takes {confirming}."
            )
        found = (
            f"warned of {best.score.n_forecast} of {count(len(best.score.lead_times), 'seizure')} "
            f"with warnings of {duration(best.persistence)} that were on for "
            f"{best.score.time_in_warning:.0%} of the time (corrected {p_value(best.q_chance)})"
        )
        if self.outcome == "above chance":
            how = ", in retrospect" if self.rules.retrospective else ""
            short = "" if self.shifts_can_tell else f" {TOO_SHORT}"
            return f"Above chance{how}: {set_title(best.name)} {found}.{self._control()}{short}"
        why = ""
        if best.q_chance <= self.rules.alpha and not self._enough_separate(best):
            why = (
                " But seizures that fall under the same warning count as one, which leaves too few."
            )
        elif best.q_chance <= self.rules.alpha:
            why = (
                f" But warnings were about as common in the hours before those seizures "
                f"({p_value(best.p_nearby)}), as under a slow drift or a daily rhythm."
                if best.p_nearby > self.rules.alpha
                else f" But seizures shifted in time do as well ({p_value(best.p_shift)})."
            )
        elif self.n_seizures < chance.seizures_to_confirm(level):
            why = f" It takes {confirming}."
        return (
            f"No evidence of forecasting. The best features, {set_title(best.name)}, "
            f"{found}.{why}{self._control()}"
        )

    def _control(self) -> str:
        if len(self.rules.sets) == 1 or not (control := self.best(control=True)):
            return ""
        return f" Band power, the control, is {'' if self.passes(control) else 'not '}above chance."

    @property
    def notes(self) -> list[str]:
        notes, clock = list(self.output.notes), self.output.clock
        if followers := int(np.sum(~clock.lead)):
            notes.append(
                f"Not counted: {count(followers, 'seizure')} within {duration(clock.lead_gap)} of "
                "the one before."
            )
        if self.output.splits:
            onsets = clock.recorded_leads[:, 0]
            start = 0 if self.rules.retrospective else self.output.splits[0].test[0, 0]
            if unwatched := int(np.sum(onsets > start)) - self.n_seizures:
                notes.append(
                    f"Not tested: {count(unwatched, 'lead seizure')} with too little EEG to train "
                    "on, or no usable EEG in the minutes before."
                )
        return notes


def judge(outputs: Sequence[SubjectOutput], rules: Rules) -> tuple[SubjectForecast, ...]:
    """Benjamini and Hochberg's correction runs over all subjects, sets and persistences.

    The control is corrected apart, here and under the shifts: else a good one would help the sets.
    """
    from scipy.stats import false_discovery_control  # takes most of a second to import

    parts = [_tried(output, rules) for output in outputs]
    tested = [t for part in parts for t in part.trials.values() if np.isfinite(t.p_chance)]
    q: dict[Trial, float] = {}
    for control in (False, True):
        family = [trial for trial in tested if (trial.name == CONTROL) == control]
        q |= zip(family, false_discovery_control([t.p_chance for t in family]), strict=True)
    return tuple(
        replace(
            part, trials={k: replace(t, q_chance=q.get(t, np.nan)) for k, t in part.trials.items()}
        )
        for part in parts
    )


def _tried(output: SubjectOutput, rules: Rules) -> SubjectForecast:
    watches = {name: watch(output.clock, output.stamps, x) for name, x in output.outputs.items()}
    trials, under_shifts = {}, {}
    for name, seen in watches.items():
        shifted = chance.shifted_onsets(seen)
        for persistence in rules.persistences:
            scored = score(seen, persistence, rules.horizon)
            tests = (np.nan, np.nan)
            if len(seen.onsets):
                blind = chance.chance_sensitivity(
                    scored.time_in_warning, persistence, rules.horizon
                )
                under_shifts[name, persistence] = p = chance.p_values(scored, shifted, float(blind))
                tests = (float(p[0]), chance.p_nearby(seen, scored))
            trials[name, persistence] = Trial(name, persistence, scored, *tests, np.nan)
    for control in (False, True):
        family = {key: p for key, p in under_shifts.items() if (key[0] == CONTROL) == control}
        best = np.min(list(family.values()), axis=0, initial=1)
        for key, p in family.items():
            trials[key] = replace(trials[key], p_shift=chance.p_shift(p, best))
    return SubjectForecast(output, rules, watches, trials)
