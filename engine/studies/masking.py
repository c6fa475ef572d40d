"""What a result says of its cleaning."""

from collections.abc import Mapping, Sequence

from ..features.signal_settings import AUTO, MARKED
from ..wording import listing
from .values import Windows

# States differ much in what is left out of them if it is this many points more, and twice as much.
MUCH_MORE = 0.1

METHODS = {
    MARKED: (
        "Flat, clipped and missing samples, and stretches marked as artefact, were masked on their "
        "own channels."
    ),
    AUTO: (
        "Mains was subtracted by least squares. Bad channels were left out, and muscle, electrode "
        "pops and blinks were found in cells of 0.25 s against a running median of 10 s, where the "
        "channels allowed it. Those, flat, clipped and missing samples, and stretches marked as "
        "artefact were masked on their own channels."
    ),
}
SKIPPING = (
    "Wavelet estimators and spectra skipped the masked samples, and other estimators that "
    "channel's window. A window that was over half masked had no value on that channel."
)


def masked_shares(sources: Sequence[Windows]) -> dict[str, float]:
    """By state, of all subjects' signal. Empty without cleaning."""
    sums: dict[str, list[float]] = {}
    for share in (share for source in sources for share in source.masked):
        total = sums.setdefault(share.state, [0.0, 0.0])
        total[0], total[1] = total[0] + share.mean * share.n_windows, total[1] + share.n_windows
    return {state: masked / n for state, (masked, n) in sums.items()}


def left_out(shares: Mapping[str, float]) -> list[str]:
    if shares and max(shares.values()) < 0.005:
        return ["Cleaning left out under 1% of the signal."]
    parts = [f"{share:.0%} of the signal{f' in “{s}”' if s else ''}" for s, share in shares.items()]
    parts[1:] = [part.replace(" of the signal", "") for part in parts[1:]]
    return [f"Cleaning left out {listing(parts, most=12)}."] if parts else []


def uneven(shares: Mapping[str, float]) -> list[str]:
    if not shares:
        return []
    least, most = min(shares, key=shares.__getitem__), max(shares, key=shares.__getitem__)
    if shares[most] < max(shares[least] + MUCH_MORE, 2 * shares[least]):
        return []
    return [
        f"Much more was left out as artefact in “{most}” ({shares[most]:.0%}) than in “{least}” "
        f"({shares[least]:.0%}), so what cleaning missed may differ too. Look at the shaded EEG in "
        "the Viewer."
    ]
