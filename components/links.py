"""Addresses of views. The address holds the whole view, so every link can be pasted."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import numpy as np
from numpy.typing import ArrayLike

from ..engine.settings import Settings, as_text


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


def viewer_href(recording_id: int, t: float = 0, values: Mapping[str, Any] | None = None) -> str:
    return href(
        "/viewer", {"recording": int(recording_id), "t": round(float(t), 6), **(values or {})}
    )


def viewer_hrefs(
    recording_ids: ArrayLike, times: ArrayLike, values: Mapping[str, Any]
) -> list[str]:
    """`viewer_href` for thousands of points."""
    rest = href("", values).replace("?", "&", 1)
    ids, seconds = np.broadcast_arrays(recording_ids, np.asarray(times, float).round(6))
    places = zip(ids.tolist(), seconds.tolist(), strict=True)
    return [f"/viewer?recording={id_}&t={as_text(t)}{rest}" for id_, t in places]
