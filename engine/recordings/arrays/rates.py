"""The sampling rate of plain numbers: as the user gives it, or from a column of times."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...errors import Question
from ..edf.header import MAX_RATE_HZ

Runs = list[tuple[int, int]]  # where each unbroken stretch begins, and its length, in samples

_HEADED_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "microseconds"), 1e-6),
    "min": 60.0,
}
# Headings with these name no column of times: such a column is kept among the channels.
SECONDS_PER = _HEADED_UNITS | {"ns": 1e-9}
_TIME = re.compile(r"(elapsed)?(t|times?|timestamps?|zeit|temps|tiempo|tempo)")
_INDEX = re.compile(r"(samples?|frame)(index|number|no)?|index|idx|n|unnamed:0")
# A wider step is as likely to be in milliseconds, or a count of samples.
_WIDEST_PLAIN_STEP_S = 0.05
_UNITS = {"s": "time in seconds", "ms": "time in milliseconds", "samples": "a count of samples"}


def choose(answers: Mapping[str, str], key: str, choices: Mapping[str, str], why: str) -> str:
    if (answer := answers.get(key)) in choices:
        return str(answer)
    raise Question(why, key, choices)


def given_rate(answers: Mapping[str, str], name: str) -> float | None:
    if not (text := str(answers.get("rate", "")).strip()):
        return None
    match = re.fullmatch(r"(\d+(?:\.\d*|,\d{1,2})?) *(?:hz)?", text, re.IGNORECASE | re.ASCII)
    if not match or not 0 < (rate := float(match[1].replace(",", "."))) <= MAX_RATE_HZ:
        raise Question(
            f"{name} cannot have the sampling rate {text[:20]!r}. Give samples per second, above 0 "
            f"and at most {MAX_RATE_HZ:,}, such as 256 or 173.61.",
            "rate",
        )
    return rate


def needed_rate(answers: Mapping[str, str], name: str) -> float:
    if (rate := given_rate(answers, name)) is None:
        raise Question(f"{name} does not state its sampling rate. Give the rate in Hz.", "rate")
    return rate


def time_unit(heading: str) -> str | None:
    """The unit of a column of times: "" if it is not stated, and None for any other column."""
    plain = re.sub(r"[\s_./()\[\]-]+", "", heading.lower())
    if _INDEX.fullmatch(plain):
        return "samples"
    # "times" is a plural, but "time (s)" has a unit.
    if _TIME.fullmatch(plain) and not re.search(r"[\W_]s\W*$", heading.lower()):
        return ""
    for unit in _HEADED_UNITS:
        stem = plain.removesuffix(unit)
        if stem != plain and (_TIME.fullmatch(stem.removesuffix("in")) or not stem):
            return unit
    return None


def rises_evenly(values: NDArray[np.float64]) -> bool:
    """Whether a column without a heading behaves as time does, and as no EEG."""
    steps = np.diff(values)
    if len(steps) < 4 or not np.all(steps >= 0):
        return False
    return bool(np.mean(steps > 0) > 0.25)


def ask_of_rising_series(name: str, answers: Mapping[str, str]) -> str:
    """Its unit, or "signal" if the user says that it holds no times."""
    return choose(
        answers,
        "time_unit",
        _UNITS | {"signal": "a signal like the others"},
        f"The first series of {name} only ever rises, as time does. Say what it holds.",
    )


def settle_unit(step: float, name: str, answers: Mapping[str, str]) -> str:
    """The unit of times that state none."""
    if not step > _WIDEST_PLAIN_STEP_S and "time_unit" not in answers:
        return "s"
    why = f"The times in {name} rise in steps of {step:g} and have no unit. Say what they are."
    return choose(answers, "time_unit", _UNITS, why)


def timeline(times: NDArray[np.float64], unit: str) -> tuple[float | None, Runs] | None:
    """The rate, unless `times` only count samples, and the stretches between their jumps.

    None if they do not rise evenly.
    """
    steps = np.diff(times)
    if not len(steps):
        return None, [(0, len(times))]
    if not np.all(np.isfinite(steps) & (steps > 0)):
        return None
    firsts = np.flatnonzero(steps > 1.6 * np.quantile(steps, 0.5, method="lower")) + 1
    if len(firsts) > max(2, len(steps) / 20):  # coarsely rounded times, and not gaps
        firsts = firsts[:0]
    firsts = np.concatenate([[0], firsts])
    lengths = np.diff(firsts, append=len(times))
    covered = float(np.sum(times[firsts + lengths - 1] - times[firsts]))
    period = covered / (len(times) - len(firsts))
    due = np.repeat(times[firsts] - firsts * period, lengths) + np.arange(len(times)) * period
    errors = np.abs(times - due)
    if not errors.max() <= 0.75 * period:
        return None

    rate = None
    if unit != "samples":
        # The roundest rate that the rounding of the times allows.
        exact = 1 / period / SECONDS_PER[unit]
        slack = exact * (1.5 * float(errors.max()) * len(firsts) / covered + 1e-9)
        rate = next((r for n in range(9) if abs((r := round(exact, n)) - exact) <= slack), exact)
        period = 1 / (rate or exact) / SECONDS_PER[unit]
    runs, end = [], 0
    for first, length in zip(firsts, lengths.tolist(), strict=True):
        begin = max(round(min((times[first] - times[0]) / period, 2.0**62)), end)
        runs.append((begin, length))
        end = begin + length
    return rate, runs
