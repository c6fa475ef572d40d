"""A roster: a sheet that says who is who, by subject, group, recording and label."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...errors import InputError
from ...wording import listing
from ..cells import is_blank, number
from ..source import Source
from . import reader as events
from .columns import mentions_a_time, spelled_out, understand
from .tables import Table, find_tables, tables_headed

QUESTION = "holds"
# In order of preference, where a sheet has several. Seizure lists know more for the first two.
_HEADINGS = {
    "recording": "recording|recordings|files|file names|aufnahme|dateiname",
    "subject": "subject|subjects|patients|participants|person|proband|sujet|sujeto|soggetto",
    "group": "group|groups|cohort|arm|diagnosis|gruppe|groupe|grupo|gruppo",
    "label": "label|labels|state|condition|task|zustand|etat|estado",
}
_BARE = ("id", "code")
_LIST_ROLES = {"recording": "recording", "patient": "subject"}
_TRIMMINGS = re.compile(r"^(study|patient|subject|recording) | (name|id|code|no|number)$")
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0{1,2}", re.ASCII)
_REPEATS_IN_SAMPLES = 20


@dataclass(frozen=True)
class RosterRow:
    """An empty value says nothing."""

    where: str
    recording: str = ""
    subject: str = ""
    group: str = ""
    label: str = ""


def _meaning(heading: str) -> tuple[int, str]:
    """How little a heading is preferred, and its role, if any."""
    text = spelled_out(re.sub(r"\(.*\)|\[.*\]", "", heading[:200]))
    for trimmed, spelling in enumerate((text, _TRIMMINGS.sub("", text))):
        for role, headings in _HEADINGS.items():
            if spelling in (known := headings.split("|")):
                return 2 * known.index(spelling) + trimmed, role
        if role := _LIST_ROLES.get(understand(spelling).role, ""):
            return 100 + understand(spelling).rank, role
    return (1000, "subject") if text in _BARE else (0, "")


def _columns(header: Sequence[str]) -> dict[str, int]:
    """By role. Empty unless they name someone and say something of them."""
    ranked = sorted((*_meaning(cell), index) for index, cell in enumerate(header))
    columns = {role: index for _, role, index in reversed(ranked) if role}
    # Beside a recording, a bare "ID" may only count the rows, and must not move anything.
    if "recording" in columns:
        columns = {role: n for role, n in columns.items() if spelled_out(header[n]) not in _BARE}
    return columns if len(columns) > 1 and columns.keys() & {"recording", "subject"} else {}


def _header_score(cells: list[str]) -> int:
    return len(_columns(cells))


def find_rosters(source: Source, *, top_only: bool = False) -> list[Table]:
    """A table with times of events is none, unless the user has said so."""
    tables = tables_headed(source, _header_score, top_only=top_only)
    if not tables:
        return []
    lists = {t.name: t for t in find_tables(source, top_only=True) if events.recognises(source, t)}
    said = str(source.answers.get(QUESTION, "")).strip().casefold() == "subjects"

    def is_roster(table: Table) -> bool:
        if table.name in lists:
            return _is_our_listing(table) or (said and _may_be_either(lists[table.name]))
        # Times under headings that we do not know still make it a list of events.
        timed = "label" in _columns(table.header) and any(map(mentions_a_time, table.header))
        return not timed and not _holds_measurements(table)

    return [table for table in tables if is_roster(table)]


def _is_our_listing(table: Table) -> bool:
    """`Library.recordings()` has a start and a duration, which are those of the recordings."""
    return len(_columns(table.header)) == 4 and table.named("nseizures") is not None


def _may_be_either(table: Table) -> bool:
    """As with "subject, group, start", which may be when a seizure began or when the EEG did."""
    columns = _columns(table.header)
    of_states = "label" in columns and not table.having("label")
    of_seizures = any(each.says_seizure and each.role for each in table.headings)
    return ("group" in columns or of_states) and not (table.having("end") or of_seizures)


def _holds_measurements(table: Table) -> bool:
    """Samples and features name their subject too, on row after row."""
    columns = _columns(table.header)
    names = Counter(table.column(columns.get("recording", columns.get("subject"))))
    del names[""]
    others = [n for n in range(len(table.header)) if n not in columns.values()]
    return max(names.values(), default=0) >= _REPEATS_IN_SAMPLES and any(
        number(table.column(index)[0]) is not None for index in others
    )


def ask_if_in_doubt(source: Source, table: Table) -> None:
    """Before a table is read as a list of events."""
    if _may_be_either(table):
        source.ask(
            QUESTION,
            "has times, and also groups or states. Choose what its rows are.",
            {"events": "seizures or other events", "subjects": "who is who; times are ignored"},
        )


def roster_rows(source: Source, tables: Sequence[Table]) -> list[RosterRow]:
    """What is doubtful or left out is said to the source."""
    rows = [row for table in tables for row in _rows(source, table)]
    groups, labels = _spellings([r.group for r in rows]), _spellings([r.label for r in rows])
    return [replace(row, group=groups[row.group], label=labels[row.label]) for row in rows]


def _rows(source: Source, table: Table) -> list[RosterRow]:
    columns = _columns(table.header)
    for role, index in columns.items():
        rivals = [n for n, cell in enumerate(table.header) if _meaning(cell)[1] == role]
        alike = [n for n in rivals if _meaning(table.header[n]) == _meaning(table.header[index])]
        if any(table.column(n) != table.column(index) for n in alike):
            raise InputError(
                f"{source.name} has several columns named {table.header[index]}, which differ. "
                "Remove or rename all but one."
            )
        if len(rivals) > len(alike):
            source.say(f"The {role} was taken from the column {table.header[index]}.")
    width = max(n for n, cell in enumerate(table.header) if cell) + 1
    rows, too_long = [], []
    for where, cells in table.rows:
        if table.delimiter and any(_swallows_rows(cell, table, width) for cell in cells):
            raise InputError(
                f"{source.name} has a quotation mark that is not closed, before the end of "
                f"{where}, so its rows cannot be told apart. Close or remove it."
            )
        if table.delimiter and any(cells[len(table.header) :]):
            too_long.append(where)
        elif not cells[0].startswith("# "):
            said = {role: _tidy(cells[n]) for role, n in columns.items() if n < len(cells)}
            rows.append(RosterRow(where, **said))
    if too_long:
        source.say(
            f"Left out {listing(too_long)}, with more cells than the header has. Put quotation "
            f"marks round a value that holds {table.delimiter!r}."
        )
    return rows


def _swallows_rows(cell: str, table: Table, width: int) -> bool:
    return any(line.count(table.delimiter) >= width - 1 for line in cell.split("\n")[1:])


def _tidy(cell: str) -> str:
    """Without what a spreadsheet adds: odd spaces, and the ".0" of a whole number."""
    text = " ".join(cell.replace("\u200b", "").split())
    if is_blank(text) and text.casefold() != "none":  # which is a group, such as of treatment
        return ""
    whole = _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else text


def _spellings(values: Sequence[str]) -> dict[str, str]:
    """ "Control" and "control" are one group, spelled as it most often is."""

    def key(value: str) -> str:
        return unicodedata.normalize("NFKC", value).casefold().rstrip(".") or value

    usual: dict[str, str] = {}
    for value, _ in Counter(values).most_common():
        usual.setdefault(key(value), value)
    return {value: usual[key(value)] for value in values}
