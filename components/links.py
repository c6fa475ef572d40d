"""Addresses of views. The address holds the whole view, so every link can be pasted."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar
from urllib.parse import urlencode

import numpy as np
from numpy.typing import ArrayLike

from ..engine.features.signal_settings import AVERAGE, BIPOLAR, RECORDED
from ..engine.settings import Setting, Settings, as_text

Declaring = TypeVar("Declaring", bound=Settings)

# In the Viewer and Scaling, `montage` is for the eye alone. So the features' has another name.
ANALYSED = "analysed"
_SHOWN_AS = {AVERAGE: "average", BIPOLAR: "longitudinal"}


def href(path: str, values: Mapping[str, Any]) -> str:
    """A list repeats its name, as ``subject`` does; None and "" are left out."""
    pairs = [
        (name, as_text(item))
        for name, value in values.items()
        for item in (value if isinstance(value, list) else [value])
        if item not in (None, "")
    ]
    return f"{path}?{urlencode(pairs, safe=',')}" if pairs else path


def changed(settings: Settings) -> dict[str, Any]:
    """The settings that differ from their defaults."""
    values = settings.values()
    declared = settings.declared(values)
    return {name: value for name, value in values.items() if value != declared[name].default}


def declared_in_view(kind: type[Settings], given: Mapping[str, str]) -> dict[str, Setting]:
    """A method's settings under their names in the Viewer and Scaling, for the `given` preset."""
    renamed = (
        replace(each, name=ANALYSED) if name == "montage" else each
        for name, each in kind.declared(given).items()
    )
    return {each.name: each for each in renamed}


def from_view(kind: type[Declaring], given: Mapping[str, str]) -> Declaring:
    """The method that such an address describes."""
    declared = declared_in_view(kind, given)
    values = {name: given[name] for name in declared if name in given}
    if ANALYSED in values:
        values["montage"] = declared[ANALYSED].parse(values.pop(ANALYSED))
    return kind.from_values(values)


def _for_view(values: Mapping[str, Any]) -> dict[str, Any]:
    """From a method's settings. The traces then show in the montage that was analysed."""
    montage = values.get("montage", RECORDED)
    analysed = None if montage == RECORDED else montage
    return {**values, "montage": _SHOWN_AS.get(montage), ANALYSED: analysed}


def viewer_href(recording_id: int, t: float = 0, values: Mapping[str, Any] | None = None) -> str:
    """`values` have a method's settings under their own names."""
    place = {"recording": int(recording_id), "t": round(float(t), 6)}
    return href("/viewer", place | _for_view(values or {}))


def candidate_href(recording_id: int, onset: float) -> str:
    """The Viewer, with its list of candidates open on this one."""
    return href("/viewer", {"recording": int(recording_id), "candidate": round(float(onset), 1)})


def viewer_hrefs(
    recording_ids: ArrayLike, times: ArrayLike, values: Mapping[str, Any]
) -> list[str]:
    """`viewer_href` for thousands of points."""
    rest = href("", _for_view(values)).replace("?", "&", 1)
    ids, seconds = np.broadcast_arrays(recording_ids, np.asarray(times, float).round(6))
    places = zip(ids.tolist(), seconds.tolist(), strict=True)
    return [f"/viewer?recording={id_}&t={as_text(t)}{rest}" for id_, t in places]
