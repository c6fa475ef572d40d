"""Which rules are safe for a recording, and which of its channels they find bad.

The rules are for the scalp. In depth electrodes a spike looks like a pop, and the fast onset of a
seizure like muscle, so there nothing is masked by its shape.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...recordings.header import Channel
from ...recordings.labels import bipolar, normalise, side
from ...stats.samples import evenly
from ...wording import listing
from ..usable_band import usable_top
from .survey import Survey

MUSCLE_HZ = (30.0, 90.0)
LEAST_TOP_HZ = 29.0  # below it, muscle cannot be told from beta rhythms
LEAST_POP_RATE_HZ = 100.0  # for a step within 10 ms
FEWEST_CHANNELS = 8  # to judge one against
LEAST_LIKENESS = 0.4
USUAL_LIKENESS = 0.6  # that most channels must have, for one to stand out
MOST_OFF = 5.0  # times the usual size, either way
MOST_BAD_SHARE = 1 / 3  # beyond it the rule does not suit the montage
MOST_BEHIND = 7  # channels that a blink is compared with

_POLE, _NEAR_POLE = re.compile(r"FP(?!_)"), re.compile(r"AF(?!_)")
_FRONTAL, _BEHIND = re.compile(r"(FP|AF|F)(Z|\d+)$"), re.compile(r"(C|CP|P|PO|O|TP)(Z|\d+)$")


@dataclass(frozen=True)
class Rules:
    """Channels are places among those that were surveyed. The default finds no artefact."""

    lines_hz: tuple[float, ...] = ()
    muscle_hz: tuple[float, float] | None = None
    pops: bool = False
    eyes: tuple[int, ...] = ()  # whose mean shows a blink
    behind: tuple[int, ...] = ()
    frontal: tuple[int, ...] = ()  # that a blink is masked on


@dataclass(frozen=True)
class Findings:
    channels: tuple[int, ...]  # indices in the recording
    usable_hz: float
    rules: Rules
    bad: tuple[tuple[int, str], ...]  # an index, and what completes "it …"
    skipped: tuple[str, ...]  # a sentence for each rule that was not safe


def findings_of(survey: Survey, indices: Sequence[int], channels: Sequence[Channel]) -> Findings:
    """`channels` come through `with_keys`, so that a shaft's contacts are not taken for scalp."""
    sfreq = channels[0].sfreq
    lowpass = min((channel.lowpass for channel in channels if channel.lowpass), default=None)
    top, lines = usable_top(survey.spectrum, sfreq / 2, lowpass), tuple(survey.lines_hz.tolist())
    if 2 * sum(side(channel.label) is not None for channel in channels) < len(channels):
        why = (
            "Muscle, pops, blinks and bad channels were not looked for, since the channels have no "
            "names of scalp electrodes. Mark artefacts in the Viewer to leave them out."
        )
        return Findings(tuple(indices), top, Rules(lines), (), (why,))
    known_unit = all(channel.in_microvolts for channel in channels)
    bad, no_bad = _bad_channels(survey, channels)
    sound = {place for place, size in enumerate(survey.size) if size > 0 and place not in bad}
    eyes, behind, frontal = _blink_channels(channels, sound)
    unsafe = {
        "muscle": "" if top >= LEAST_TOP_HZ else f"the usable band ends at {top:.0f} Hz",
        "pops": "" if sfreq >= LEAST_POP_RATE_HZ else f"the rate is under {LEAST_POP_RATE_HZ:g} Hz",
        "blinks": "" if eyes and behind else "that needs channels over the eyes and further back",
        "bad channels": no_bad,
    }
    if not known_unit:
        unsafe |= dict.fromkeys(["pops", "blinks"], "the unit is unknown")
    high = min(top, MUSCLE_HZ[1])
    rules = Rules(
        lines,
        None if unsafe["muscle"] else (round(min(MUSCLE_HZ[0], 2 * high / 3), 1), round(high, 1)),
        not unsafe["pops"],
        *(() if unsafe["blinks"] else (eyes, behind, frontal)),
    )
    skipped = [
        f"{listing(what for what in unsafe if unsafe[what] == why).capitalize()} could not be "
        f"looked for, since {why}."
        for why in dict.fromkeys(filter(None, unsafe.values()))
    ]
    named = tuple((indices[place], why) for place, why in bad.items())
    return Findings(tuple(indices), top, rules, named, tuple(skipped))


def _blink_channels(channels: Sequence[Channel], sound: set[int]) -> tuple[tuple[int, ...], ...]:
    ends = [bipolar(c.label) or (normalise(c.label).split("-")[0],) for c in channels]

    def starting(pattern: re.Pattern[str]) -> tuple[int, ...]:
        # Between two electrodes that are both over the eyes, a blink cancels.
        return tuple(
            n
            for n, (a, *b) in enumerate(ends)
            if n in sound and pattern.match(a) and not any(map(pattern.match, b))
        )

    frontal = tuple(n for n, each in enumerate(ends) if any(map(_FRONTAL.match, each)))
    behind = [
        n
        for n, each in enumerate(ends)
        if n in sound - set(frontal) and any(map(_BEHIND.match, each))
    ]
    some = tuple(behind[n] for n in evenly(len(behind), MOST_BEHIND))
    return starting(_POLE) or starting(_NEAR_POLE), some, frontal


def _bad_channels(survey: Survey, channels: Sequence[Channel]) -> tuple[dict[int, str], str]:
    """By place; and why they could not be looked for, if so."""
    alive = np.isfinite(survey.size)
    if alive.sum() < FEWEST_CHANNELS:
        return {}, f"that needs {FEWEST_CHANNELS} channels"
    ratio = survey.size / np.median(survey.size[alive])
    off = {"larger": ratio > MOST_OFF, "smaller": ratio < 1 / MOST_OFF}
    bad = {
        place: f"is over {MOST_OFF:g} times {how} than the others"
        for how, which in off.items()
        for place in np.flatnonzero(which).tolist()
    }
    # Neighbouring derivations need not be alike.
    if 2 * sum(bipolar(channel.label) is not None for channel in channels) <= len(channels):
        unlike = np.flatnonzero(survey.likeness < LEAST_LIKENESS).tolist()
        usual = np.median(survey.likeness[alive]) >= USUAL_LIKENESS
        if usual and len(unlike) <= MOST_BAD_SHARE * alive.sum():
            bad = dict.fromkeys(unlike, "resembles no other channel") | bad
        elif not bad:
            return {}, "too few channels resemble each other"
    if len(bad) > MOST_BAD_SHARE * alive.sum():
        return {}, "too many channels differ in size"
    return dict(sorted(bad.items())), ""
