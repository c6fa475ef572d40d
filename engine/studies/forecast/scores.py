"""From a classifier's output to warnings, and from warnings to the paper's rates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...stats.spans import Floats, common, holding, outside, shares, total, union, without
from .clock import LONG_GAP_S, Clock
from .minutes import STEP_S

IN_A_ROW = 5
HOUR_S = 3600.0


@dataclass(frozen=True, eq=False)
class Watch:
    """What one set's classifier did in the test span."""

    triggers: Floats  # the times at which a warning starts or is prolonged
    watched: Floats  # recorded time in which it could have warned
    blind: Floats  # the long gaps in that, and all time before and after
    onsets: Floats  # of the lead seizures in watched time
    seizures: Floats  # all
    at_risk: Floats  # watched time in which a seizure would have been a lead seizure


def watch(clock: Clock, stamps: Floats, output: Floats) -> Watch:
    def steps(times: Floats) -> Floats:
        return np.column_stack([times, times + STEP_S])

    positive, lag = stamps[output > 0], IN_A_ROW - 1
    triggers = positive[lag:][positive[lag:] - positive[:-lag] == lag * STEP_S]
    # After a long gap, no warning can come until there have been enough decisions.
    awake = union(steps(stamps[np.isfinite(output)]), bridge=LONG_GAP_S + 3 * STEP_S)
    awake = common(union(awake + np.array([lag * STEP_S, 0])), clock.unbroken)
    onsets = clock.recorded_leads[:, 0]
    watched = common(awake, clock.recorded)
    return Watch(
        triggers=triggers,
        watched=watched,
        blind=outside(awake),
        onsets=onsets[holding(awake, onsets) >= 0],
        seizures=clock.seizures,
        at_risk=without(watched, clock.seizures + np.array([0, clock.lead_gap])),
    )


@dataclass(frozen=True, eq=False)
class Score:
    warnings: Floats  # each from its start up to, but not at, its end
    scored: NDArray[np.bool_]  # not those that run into a long gap without a seizure
    false: NDArray[np.bool_]
    effective: Floats  # the warnings, less the horizon at their start
    lead_times: Floats  # by seizure; NaN for one that was missed
    repeated: NDArray[np.bool_]  # by seizure: forecast by the warning that forecast the one before
    time_in_warning: float  # a share
    warnings_per_hour: float
    false_per_hour: float

    @property
    def n_forecast(self) -> int:
        return int(np.isfinite(self.lead_times).sum())

    @property
    def sensitivity(self) -> float:
        return _ratio(self.n_forecast, len(self.lead_times))

    @property
    def lead_time(self) -> float:
        return _ratio(float(np.nansum(self.lead_times)), self.n_forecast)


def score(seen: Watch, persistence: float, horizon: float) -> Score:
    warnings = union(np.column_stack([seen.triggers, seen.triggers + persistence]))
    effective = union(warnings + np.array([horizon, 0]))
    # The row -1, for a seizure in no warning, finds the NaN.
    warned_at = np.append(warnings[:, 0], np.nan)[holding(warnings, seen.onsets)]
    warned_at[seen.onsets - warned_at < horizon] = np.nan
    # A warning that meets any seizure is not false, even one that starts too late to count.
    start, end = warnings.T[:, :, None]
    right = ((start <= seen.seizures[:, 1]) & (seen.seizures[:, 0] < end)).any(axis=1)
    cut_short = ((start < seen.blind[:, 1]) & (seen.blind[:, 0] < end)).any(axis=1)
    scored = right | ~cut_short
    false, seconds = scored & ~right, total(seen.watched)
    return Score(
        warnings=warnings,
        scored=scored,
        false=false,
        effective=effective,
        lead_times=seen.onsets - warned_at,
        repeated=np.diff(warned_at, prepend=np.nan) == 0,
        time_in_warning=_ratio(float(shares(seen.watched, warnings).sum()), seconds),
        warnings_per_hour=_ratio(HOUR_S * scored.sum(), seconds),
        false_per_hour=_ratio(HOUR_S * false.sum(), seconds - len(seen.onsets) * persistence),
    )


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole > 0 else np.nan
