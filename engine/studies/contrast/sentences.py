"""What `contrast` finds, in words."""

import math
from collections.abc import Mapping, Sequence

from ...recordings.labels import plain_label
from ...wording import capitalised, count, listing, p_value
from .changes import Change, passes
from .detection import Detection
from .episodes import BEFORE_ONSET
from .sides import Sides
from .units import Units

_DURING = {"ictal": "in seizures", "interictal": "between seizures", BEFORE_ONSET: BEFORE_ONSET}
_DURING |= {"preictal": BEFORE_ONSET, "rest": "at rest", "baseline": "at baseline"}


def during(name: str) -> str:
    if name.casefold().startswith("eyes"):
        return f"with {name}"
    return _DURING.get(name.casefold(), f"in “{name}”")


def unit_noun(units: Units, sides: Sides) -> str:
    if units.kind != "subjects":
        return "pair" if units.paired else "recording"
    has_seizures = not sides.between_subjects and "ictal" in map(str.casefold, sides.names)
    return "patient" if has_seizures else "subject"


def finding(change: Change, units: Units, sides: Sides) -> str:
    """Direction, size and certainty, as the start of a sentence."""
    found, noun = change.overall, unit_noun(units, sides)
    sign = -1 if found.difference < 0 else 1
    direction = "lower" if sign < 0 else "higher"
    reference, target = (
        f"in the group “{n}”" if sides.of_groups else during(n) for n in sides.names
    )
    if units.paired:
        than = "" if reference == _DURING["interictal"] else f" than {reference}"
        n_agreeing = found.n_lower if sign < 0 else found.n_higher
        where = f"{target}{than} in {n_agreeing} of {count(found.n, noun)}"
    else:
        where = f"{target} ({count(units.sizes[1], noun)}) than {reference} ({units.sizes[0]})"
    low, high = sorted([sign * found.low, sign * found.high])
    size, low_text, high_text = _sizes([sign * found.difference, low, high], change.is_control)
    fact = (
        f"{change.words} was {direction} {where}, by "
        f"{'a factor of ' if change.is_control else ''}{size}"
    )
    if math.isnan(found.p):
        return fact
    corrected = p_value(found.p_corrected)
    more = "" if corrected == p_value(found.p) else f"; corrected {corrected}"
    return f"{fact} (95% CI {low_text} to {high_text}, {p_value(found.p)}{more})"


def _sizes(values: Sequence[float], as_factors: bool) -> list[str]:
    shown = [10**value for value in values] if as_factors else values
    digits = 1 if as_factors and shown[0] >= 2 else 3 if abs(shown[0]) < 0.02 else 2
    return [f"{value:z.{digits}f}".replace("-", "−") for value in shown]


def leading(changes: Mapping[str, Change], *, control: bool) -> Change | None:
    """H, unless only others differ; among band powers, the largest change."""
    family = [change for change in changes.values() if change.is_control == control]
    best = [change for change in family if change.found]
    if control:
        return max(best or family, key=lambda c: abs(c.overall.difference), default=None)
    if not best or best[0] is family[0]:
        return next(iter(family), None)
    return max(best, key=lambda change: abs(change.overall.t))


def answer(changes: Mapping[str, Change], units: Units, sides: Sides) -> str:
    lead = leading(changes, control=False)
    assert lead
    fact = finding(lead, units, sides)
    if any(units.lacking):
        return f"{capitalised(fact)}. {_too_few(units, sides)}"
    if not lead.found:
        return f"No scale-free feature differed by more than chance: {fact}."
    return f"{capitalised(fact)}."


def _too_few(units: Units, sides: Sides) -> str:
    noun = unit_noun(units, sides)
    if not units.paired:
        needs = [
            f"{count(n, f'more {noun}')} in “{name}”"
            for n, name in zip(units.lacking, sides.names, strict=True)
            if n
        ]
        return f"That is too few to tell from chance: a test needs {listing(needs)}."
    needs_more = f"a test needs {count(units.lacking[0], f'more {noun}')}"
    if units.n < len(units.members):
        return (
            "They share a reference, a recording or a stretch of time, and so count as "
            f"{count(units.n, 'pair')}: {needs_more}."
        )
    return f"That is too few to tell from chance: {needs_more}."


def control(
    changes: Mapping[str, Change], units: Units, sides: Sides, detection: Detection | None
) -> str:
    """How band power did."""
    if not (lead := leading(changes, control=True)):
        return ""
    fact = finding(lead, units, sides)
    if lead.found:
        strongest = [plain_label(label) for label in largest_channels(lead)[:2]]
        most = f", most at {listing(strongest)}" if strongest and len(lead.channels) > 2 else ""
        fact = f"Of the band powers, {fact}{most}"
    elif any(units.lacking):
        fact = f"Of the band powers, {fact}"
    else:
        fact = "No single band power differed by more than chance"
    if not detection or any(units.lacking):
        return f"{fact}."
    own, plain = (detection.scores[name].auc for name in ("scale_free", "band_power"))
    how = (
        "better than"
        if plain > own + 0.02
        else "less well than"
        if plain < own - 0.02
        else "as well as"
    )
    told = f"band power told the two apart {how} the scale-free features did"
    if min(score.p for score in detection.scores.values()) >= 0.05:
        told = "neither band power nor the scale-free features told the two apart"
    return f"{fact}; {told} (held-out AUC {plain:.2f} against {own:.2f})."


def largest_channels(change: Change) -> list[str]:
    """Those that pass the corrected test, the largest difference first."""
    passing = {label: one for label, one in change.channels.items() if passes(one)}
    return sorted(passing, key=lambda label: -abs(passing[label].difference))


def where(change: Change) -> str:
    of = count(len(change.channels), "channel")
    if math.isnan(change.overall.p):
        return "There is too little data to test single channels."
    if not (labels := largest_channels(change)):
        return f"No channel differs alone, once corrected for {of}."
    names = listing(map(plain_label, labels), most=8)
    return f"{len(labels)} of {of} {'differs' if len(labels) == 1 else 'differ'} (ringed): {names}."


def gain(detection: Detection) -> str:
    size, low, high = (f"{value:z.2f}".replace("-", "−") for value in detection.gain)
    figures = f"{size} (95% CI {low} to {high})"
    if detection.gain[1] > 0 and not math.isnan(detection.scores["both"].p):
        return f"Adding the scale-free features to band power raised the AUC by {figures}."
    return f"The scale-free features added nothing measurable to band power's AUC: {figures}."


def held_out(detection: Detection, units: Units, sides: Sides) -> str:
    noun = unit_noun(units, sides)
    if detection.held_out == "fold":
        return f"Each {noun} is scored by a rule that was learnt from the others."
    if detection.held_out == "subject":
        return (
            "Each subject's windows are scored by a rule learnt from the other subjects. This "
            "tells the states apart within a person, not one person from another."
        )
    fact = "Each pair of episodes is scored by a rule learnt from the same subject's other pairs."
    if units.kind == "episodes":
        return fact
    return (
        f"{fact} An AUC above chance, as the mean over {count(detection.n, noun)} means that at "
        "least some of them have an effect."
    )
