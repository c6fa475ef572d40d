"""Numbers and lists as they read in a sentence."""

import math
import re
from collections.abc import Iterable

from .errors import InputError


def count(n: int, noun: str) -> str:
    """``count(2, "window")`` is "2 windows"."""
    plural = "es" if noun.endswith(("tch", "ss")) else "s"
    return f"{n:,} {noun}{'' if n == 1 else plural}"


def listing(names: Iterable[str], *, most: int = 8, joiner: str = "and") -> str:
    """ "A, B and C", cut short after `most` names."""
    items = list(names)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(items[:-1])} {joiner} {items[-1]}" if len(items) > 1 else "".join(items)


def said_once(notes: Iterable[tuple[str, str]]) -> list[str]:
    """Of names and their notes: each note once, after all the names that it concerns."""
    names: dict[str, list[str]] = {}
    for name, note in notes:
        names.setdefault(note, []).append(name)
    return [f"{listing(dict.fromkeys(of))}: {note}" for note, of in names.items()]


def capitalised(text: str) -> str:
    """To start a sentence. A symbol such as c1 stays as it is."""
    return text if text[1:2].isdigit() else text[:1].upper() + text[1:]


def duration(seconds: float) -> str:
    """A length of time in the unit that suits it."""
    if seconds < 180:
        return f"{round(seconds, 2):g} s"
    if seconds < 2 * 3600:
        return f"{round(seconds / 60, 1):g} min"
    return f"{round(seconds / 3600, 1):g} h"


def signed(value: float) -> str:
    return f"{value:+z.2f}".replace("-", "−")


def p_value(p: float) -> str:
    if math.isnan(p):
        return "p is undefined"
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def elapsed(seconds: float) -> str:
    """A time since the start, as h:mm:ss with tenths where there are any."""
    minutes, tenths = divmod(round(abs(seconds) * 10), 600)
    text = f"{minutes // 60}:{minutes % 60:02}:{tenths / 10:04.1f}".removesuffix(".0")
    return f"-{text}" if seconds < 0 else text


def parse_elapsed(text: str) -> float:
    """Seconds from "754", "12:34" or "0:12:34.5"."""
    if not re.fullmatch(r"\d+(:[0-5]?\d){0,2}(\.\d+)?", text.strip(), re.ASCII):
        raise InputError(f"{text!r} is no time. Give seconds (754.5) or h:mm:ss (0:12:34.5).")
    return sum(float(part) * 60.0**n for n, part in enumerate(reversed(text.split(":"))))


def byte_size(n_bytes: float) -> str:
    for unit, size in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if n_bytes >= size:
            return f"{n_bytes / size:.1f} {unit}"
    return f"{n_bytes / 1e3:.0f} kB"


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts PN10-2 before PN10-10."""
    return [(len(p), p) if p.isdigit() else (0, p) for p in re.split(r"(\d+)", name.casefold())]
