"""The rate and the gaps of a table, from what the user, its title, its clocks and counters say."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import Question
from ...wording import count
from ..edf.header import MAX_SPAN_S
from ..edf.timeline import MAX_GAPS
from .contents import CLOCK_UNITS, Series, unix_unit
from .rates import SECONDS_PER, Runs, given_rate, needed_rate, settle_unit, timeline
from .wobble import lost_by_counter, nominal_rate, pace

_AGREEMENT = 0.01  # between two rates
_NEAR = 0.02
_PLAUSIBLE_HZ = (20, 50_000)  # for a clock that has neither a name nor a unit
_FEWEST_WOBBLING = 512


class Clock(NamedTuple):
    times: Series
    unit: str  # "" if it is not stated, and "samples" for a count
    is_guessed: bool = False  # by its values alone, so that it cannot overrule or refuse


class Timing:
    """Adds to `messages` whatever the user should know of how the times were read."""

    def __init__(
        self,
        name: str,
        answers: Mapping[str, str],
        stated: float | None,
        nominal: float | None,
        messages: list[str],
    ) -> None:
        self.name, self.answers, self.stated, self.messages = name, answers, stated, messages
        self.given = given_rate(answers, name)
        self.known = stated if stated is not None else self.given or nominal

    def settle(
        self, n_times: int, clocks: Sequence[Clock], counters: Sequence[Series]
    ) -> tuple[float, Runs]:
        counters = [*counters, *(clock.times for clock in clocks if clock.unit == "samples")]
        counted = next((n for n in map(lost_by_counter, counters) if n is not None), None)
        timed = [clock for clock in clocks if clock.unit != "samples"]
        for clock in timed or clocks:
            if not clock.is_guessed and (even := self._by_even_clock(clock)):
                if counted is not None and counted.any() and len(even[1]) == 1:
                    self.messages.append(
                        f"A counter skips {count(int(counted.sum()), 'sample')}, but the times do "
                        "not, so no gap was made."
                    )
                return even
        lost = np.zeros(n_times - 1, np.int64) if counted is None else counted
        if lost.any():
            self.messages.append(f"By its counter, {count(int(lost.sum()), 'sample')} got lost.")
        if timed:
            finest = max(timed, key=lambda clock: np.count_nonzero(np.diff(clock.times) > 0))
            rate, lost = self._by_uneven_clock(finest, lost)
        else:
            rate = needed_rate(self.answers, self.name) if self.known is None else self.known
            if clocks and counted is None:
                self.messages.append("The count of samples is uneven, and was not used.")
        return rate, self._runs(lost, rate)

    def _by_even_clock(self, clock: Clock) -> tuple[float, Runs] | None:
        counted = timeline(clock.times, "samples")
        if counted is None or _are_late_packets(clock.times, counted[1]):
            return None
        # A stated rate makes the unit needless.
        unit = "samples" if self.stated and not clock.unit else self._unit(clock, None)
        rate, runs = timeline(clock.times, unit) or counted
        if rate is None:
            return needed_rate(self.answers, self.name) if self.known is None else self.known, runs
        if self.stated and abs(self.stated / rate - 1) > _AGREEMENT:
            if self.given is None:
                raise Question(
                    f"{self.name} states a rate of {self.stated:g} Hz, but its times give "
                    f"{rate:g} Hz. Give the right one in Hz.",
                    "rate",
                )
            return self.given, runs
        return self.known if self.known and abs(self.known / rate - 1) < _NEAR else rate, runs

    def _unit(self, clock: Clock, period: float | None) -> str:
        if clock.unit:
            return clock.unit
        if period is None:
            period = float(np.median(np.diff(clock.times))) if len(clock.times) > 1 else 0.0
        if "time_unit" not in self.answers:
            if unit := unix_unit(clock.times):
                return unit
            for unit in CLOCK_UNITS:
                if self.known and abs(period * SECONDS_PER[unit] * self.known - 1) < _NEAR:
                    return unit
        return settle_unit(period, self.name, self.answers)

    def _by_uneven_clock(
        self, clock: Clock, lost: NDArray[np.int64]
    ) -> tuple[float, NDArray[np.int64]]:
        found, rate = pace(clock.times, lost), self.known
        measured = None
        if found and rate:  # of the units, the one that agrees best
            units = [clock.unit] if clock.unit else CLOCK_UNITS
            rates = [1 / found.period / SECONDS_PER[unit] for unit in units]
            measured = rates[np.abs(np.log(np.divide(rates, rate))).argmin()]
        elif found and (unit := self._unit(clock, found.period)) != "samples":
            measured = 1 / found.period / SECONDS_PER[unit]
            rate = nominal_rate(measured, found.error)
            if clock.is_guessed and not _PLAUSIBLE_HZ[0] <= measured <= _PLAUSIBLE_HZ[1]:
                rate = needed_rate(self.answers, self.name)
        if rate is None:
            why = f"The times in {self.name} do not rise evenly. Give the sampling rate in Hz."
            raise Question(why, "rate")
        if found is None or measured is None or found.error > 0.2:
            self.messages.append(
                f"The times do not rise evenly and were not used: the samples are taken to follow "
                f"each other at {rate:g} Hz, with no pause."
            )
            return rate, lost
        if abs(measured / rate - 1) > _AGREEMENT:
            self.messages.append(
                f"The times give about {measured:.4g} Hz, but {rate:g} Hz was used. Check the "
                "rate: if it is right, samples may be missing where no gap shows."
            )
            if clock.is_guessed and not 0.5 < measured / rate < 2:
                return rate, lost
        elif clock.is_guessed and self.known is None:
            self.messages.append(
                f"The rate, {rate:g} Hz, is that of a series that rises as time does."
            )
        elif not clock.is_guessed:
            self.messages.append(
                f"The times wobble around {measured:.4g} Hz, so the samples were spaced evenly, "
                f"at {rate:g} Hz."
            )
        if found.n_resets:
            self.messages.append(
                f"The times go back in {count(found.n_resets, 'place')}. The rows were kept in "
                "their order, with no gap there."
            )
        return rate, found.lost

    def _runs(self, lost: NDArray[np.int64], rate: float) -> Runs:
        firsts = np.concatenate([[0], np.flatnonzero(lost) + 1])
        n_times = len(lost) + 1
        if len(firsts) > 1 and (
            len(firsts) > MAX_GAPS or n_times + lost.sum(dtype=float) > MAX_SPAN_S * rate
        ):
            self.messages.append("The gaps are too many or too long to be kept, and were closed.")
            return [(0, n_times)]
        begins = firsts + np.concatenate([[0], np.cumsum(lost[lost != 0])])
        return list(zip(begins.tolist(), np.diff(firsts, append=n_times).tolist(), strict=True))


def _are_late_packets(times: Series, runs: Runs) -> bool:
    """Whether the shortest gaps are only long steps, which short steps make up for."""
    gaps = [begin - sum(before) for before, (begin, _) in pairwise(runs)]
    if len(times) < _FEWEST_WOBBLING or not gaps or min(gaps) > 2:
        return False
    steps = np.diff(times)
    return bool(steps.min() < 0.6 * np.median(steps))
