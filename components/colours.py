"""One colour for each state and each estimate, safe for colour-blind readers (Okabe and Ito)."""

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


def state_colour(state: str, place: int = 1) -> str:
    return _STATES.get(state.casefold(), _OTHER_STATES[place])


def estimate_colour(key: str) -> str:
    return _ESTIMATES.get(key, "#CC79A7")


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
