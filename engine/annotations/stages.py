"""Sleep stages, as AASM and as Rechtschaffen and Kales name them."""

import re
from collections.abc import Iterable

from ..wording import natural_order

STAGES = ("W", "REM", "N1", "N2", "N3", "N4")  # as a hypnogram has them, from the top

_PREFIX = re.compile(r"^(sleep)?(stage)?")
_NAMES = {
    **dict.fromkeys(["w", "wake", "awake", "waking", "wakefulness", "wk", "s0", "0"], "W"),
    **dict.fromkeys(["r", "rem", "remsleep"], "REM"),
    **dict.fromkeys(["sws", "n34", "s34", "34"], "N3"),
    **{
        f"{prefix}{number}": f"N{depth}"
        for depth, roman in enumerate(("i", "ii", "iii", "iv"), start=1)
        for prefix in ("", "n", "s", "nrem", "nonrem")
        for number in (depth, roman)
    },
}


def stage_of(text: str) -> str | None:
    """ "Sleep stage 3", "SLEEP-S3" and "NREM3" are N3. Unscored and movement time are no stage."""
    letters = re.sub(r"[\W_]", "", text.partition("|")[0].casefold())
    return _NAMES.get(_PREFIX.sub("", letters).removesuffix("sleep"))


def stages_among(texts: Iterable[str]) -> dict[str, str]:
    """The texts that name stages, with those; none unless they look like a hypnogram.

    A bare 1 or 2 may be any event code, and "S  1" is BrainVision's first stimulus.
    """
    found = {text: stage for text in texts if (stage := stage_of(text))}
    plain = all(re.fullmatch(r"(?i)s?\s*\d+", text.strip()) for text in found)
    return {} if plain or len(set(found.values())) < 2 else found


def in_order(names: Iterable[str]) -> list[str]:
    """Stages from wake to deep sleep, then seizure states, then the others by name."""
    first = [*STAGES, "interictal", "preictal", "ictal"]
    return sorted(
        set(names), key=lambda n: (first.index(n) if n in first else len(first), natural_order(n))
    )
