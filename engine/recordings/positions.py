"""Where scalp channels lie on a flat map of the head, seen from above with the nose up."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from .labels import EARS, bipolar, normalise

# The ring of Fpz, T7, Oz and T8 has the radius 1.
RING = ("FPZ", "T7", "OZ", "T8")


def position(label: str) -> tuple[float, float] | None:
    """A derivation lies midway between its electrodes. None for what is not in the 10-05 system."""
    first, *rest = bipolar(label) or normalise(label).split("-")[:1]
    if first not in (known := _electrodes()):
        return None
    names = [first, *(name for name in rest if name in known and name not in EARS)]
    x, y = np.mean([known[name] for name in names], axis=0)
    return float(x), float(y)


@cache
def _electrodes() -> dict[str, NDArray[np.float64]]:
    """By MNE's 10-05 montage, at distances from the vertex that follow the scalp."""
    from mne.channels import get_builtin_montages, make_standard_montage

    kind = next(
        name for name in ("colin27_1005", "standard_1005") if name in get_builtin_montages()
    )
    places = {
        k.upper(): v for k, v in make_standard_montage(kind).get_positions()["ch_pos"].items()
    }
    front, left, back, right = (places[name] for name in RING)
    centre = (front + left + back + right) / 4
    axes = np.transpose([(right - left) / 2, (front - back) / 2, places["CZ"] - centre])
    found = {}
    for name, place in places.items():
        x, y, z = np.linalg.solve(axes, place - centre)
        across = np.hypot(x, y)
        found[name] = np.array([x, y]) * np.arctan2(across, z) / (np.pi / 2) / (across or 1.0)
    return found
