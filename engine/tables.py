"""The one model of a table. Pages, files, reports, the terminal and Python all draw on it.

A table is a pandas DataFrame whose `attrs` hold its title, and each column's title and unit.
pandas is imported late, so that a command which shows no table does not wait for it.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from .wording import listing

if TYPE_CHECKING:
    from pandas import DataFrame, Series

SPAN = "span"  # in the place of a format: seconds that a page shows in the unit that suits them


class Field(NamedTuple):
    """A column."""

    name: str  # as the key in the study's JSON, where there is one
    title: str
    unit: str = ""
    shown: str = ""  # a number's format on a page, such as .2f; none for text
    group: str = ""  # a heading that neighbouring columns share
    kind: str = ""  # pandas' name for a type that is neither text nor a number

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit and self.shown != SPAN else self.title

    @property
    def dtype(self) -> str:
        if self.kind:
            return self.kind
        if not self.shown:
            return "str"
        return "Int64" if self.shown.endswith("d") else "float64"


SUBJECT, GROUP = Field("subject", "Subject"), Field("group", "Group")
RECORDING, CHANNEL = Field("recording", "Recording"), Field("channel", "Channel")
STATE, FEATURE = Field("state", "State"), Field("feature", "Feature")
START = Field("start", "Start", "s", ".1f")
ONSET, DURATION = Field("onset", "Onset", "s", ".1f"), Field("duration", "Duration", "s", ".1f")


def from_columns(fields: Sequence[Field], columns: Sequence[Any]) -> "DataFrame":
    import pandas as pd

    pairs = zip(fields, columns, strict=True)
    frame = pd.DataFrame({f.name: pd.Series(column, dtype=f.dtype) for f, column in pairs})
    frame.attrs["columns"] = {field.name: field._asdict() for field in fields}
    return frame


def from_rows(fields: Sequence[Field], rows: Iterable[Sequence[Any]]) -> "DataFrame":
    return from_columns(fields, list(zip(*rows, strict=True)) or [[] for _ in fields])


def values_of(column: "Series") -> list[Any]:
    """Python's own values, with None for a missing one."""
    return list(column.to_numpy(dtype=object, na_value=None))  # type: ignore[call-overload]


def fields_of(frame: "DataFrame") -> list[Field]:
    return [Field(**frame.attrs["columns"][name]) for name in frame.columns]


@dataclass(frozen=True)
class Table:
    """Declared at no cost, and built when it is asked for. A long one comes in pieces."""

    title: str
    pieces: Callable[[], Iterable["DataFrame"]]  # at least one, all with the same columns

    def frame(self) -> "DataFrame":
        import pandas as pd

        pieces = list(self.pieces())
        frame = pieces[0] if len(pieces) == 1 else pd.concat(pieces, ignore_index=True)
        frame.attrs = {"title": self.title, "columns": pieces[0].attrs["columns"]}
        return frame


def declare(
    title: str, fields: Sequence[Field], rows: Callable[[], Iterable[Sequence[Any]]]
) -> Table:
    return Table(title, lambda: [from_rows(fields, rows())])


class Tables(Mapping[str, "DataFrame"]):
    """DataFrames by name. Each look-up builds a new one, which is the caller's to change."""

    def __init__(self, declared: Mapping[str, Table]) -> None:
        self.declared = declared

    def __getitem__(self, name: str) -> "DataFrame":
        if name not in self.declared:
            raise KeyError(f"There is no table {name!r}. Choose from {listing(self, most=30)}.")
        return self.declared[name].frame()

    def __contains__(self, name: object) -> bool:
        return name in self.declared

    def __iter__(self) -> Iterator[str]:
        return iter(self.declared)

    def __len__(self) -> int:
        return len(self.declared)

    def __repr__(self) -> str:
        return "\n".join(f"{name}: {table.title}" for name, table in self.declared.items())
