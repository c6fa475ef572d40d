"""One colour for each state and each estimate, safe for colour-blind readers (Okabe and Ito)."""

from collections.abc import Sequence

import numpy as np

INK, MUTED, GRID = "#1b2430", "#5c6675", "#e8ebf0"
GUIDE = "#808894"  # shows on light and on dark

_STATES = {"interictal": "#0072B2", "preictal": "#E69F00", "ictal": "#D55E00"}
_OTHER_STATES = ("#009E73", "#CC79A7")  # as the reference, and as the target
_ESTIMATES = {
    "eigen": "#8E5FD0",
    "univariate": "#009E73",
    "cross": "#56B4E9",
    "band_power": "#7A8290",
    **dict.fromkeys(["c1", "width", "area"], "#8E5FD0"),
    **dict.fromkeys(["c2", "height", "perimeter"], "#009E73"),
    "circularity": "#56B4E9",
}
# A window, and the one laid over it.
WINDOWS = ("#0072B2", "#D55E00")
_CATEGORIES = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#8E5FD0")
_STAGES = {
    "W": "#E69F00",
    "REM": "#CC79A7",
    "N1": "#009E73",
    "N2": "#56B4E9",
    "N3": "#0072B2",
    "N4": "#8E5FD0",
}
_VIRIDIS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
SEQUENTIAL = [[n / (len(_VIRIDIS) - 1), colour] for n, colour in enumerate(_VIRIDIS)]
DIVERGING = [[0, "#2166ac"], [0.25, "#85b6d9"], [0.5, "#f7f7f7"], [0.75, "#f09c7b"], [1, "#b2182b"]]


def category_colour(place: int) -> str:
    return _CATEGORIES[place % len(_CATEGORIES)]


def state_colours(states: Sequence[str]) -> dict[str, str]:
    """Stages and seizure states keep their own, and other labels take those that are left."""
    known = {s: own for s in states if (own := _STAGES.get(s) or _STATES.get(s.casefold()))}
    left = [colour for colour in _CATEGORIES if colour not in known.values()] or [GUIDE]
    others = [state for state in states if state not in known]
    return {s: known.get(s) or left[others.index(s) % len(left)] for s in states}


def sequential(share: float) -> str:
    """The colour of `SEQUENTIAL` at a place from 0 to 1."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in _VIRIDIS]).T
    places = np.linspace(0, 1, len(_VIRIDIS))
    return "#" + bytes(round(np.interp(share, places, primary)) for primary in stops).hex()


def state_colour(state: str, place: int = 1) -> str:
    return _STATES.get(state.casefold(), _OTHER_STATES[place])


def estimate_colour(key: str) -> str:
    return _ESTIMATES.get(key, "#CC79A7")


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
