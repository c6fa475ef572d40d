"""Which rows of a table are seizures."""

import re
from dataclasses import replace

from .. import names
from ..cells import number, plain
from ..model import Row
from ..rows import joined_by_words, with_remark
from ..source import Source
from ..words import mentions_a_seizure, names_a_seizure, words_of
from .table_rows import Columns
from .tables import Table

_FLAGS = {
    **dict.fromkeys(["yes", "y", "true", "1", "1.0", "x", "ja", "wahr", "oui", "vrai", "si"], True),
    **dict.fromkeys(["no", "n", "false", "0", "0.0", "nein", "falsch", "non", "faux"], False),
}
_QUALIFIED = re.compile(r"after|before|without", re.I)
_OTHER_EVENT = re.compile(r"arte?i?fact|bckg|background|^none$|^normal$|interictal", re.I)


def label_column(table: Table) -> int | None:
    """Of several columns of text, the one that speaks of seizures."""
    columns = table.having("label")
    if flag_column(table) is not None:
        return next(iter(columns), None)
    columns += [i for i in table.having("seizure") if _has_words(table.column(i))]
    telling = (i for i in columns if any(map(names_a_seizure, set(table.column(i)))))
    return next(telling, next(iter(columns), None))


def _has_words(cells: list[str]) -> bool:
    return any(cell and number(cell) is None for cell in cells)


def flag_column(table: Table) -> int | None:
    """A column headed "seizure" says yes or no, unless it numbers the seizures or names them."""
    for index in table.having("seizure"):
        cells = {plain(cell) for cell in table.column(index)} - {""}
        known = cells & _FLAGS.keys()
        if known and (known == cells or not all(number(c) is not None for c in cells)):
            return index
    return None


def mark_seizures(source: Source, columns: Columns, rows: list[Row]) -> list[Row]:
    flags = [_FLAGS.get(plain(cell)) for cell in columns.cells("seizure")]
    open_rows = [row for row, flag in zip(rows, flags, strict=True) if flag is None]
    meaning = _meaning(source, columns, open_rows)
    notes = columns.table.column(next(iter(columns.table.having("notes")), None))
    marked = []
    for row, flag, note, cell in zip(rows, flags, notes, columns.cells("seizure"), strict=True):
        if flag is not None:
            marked.append(replace(row, seizure=flag))
            continue
        if meaning == "notes":
            row = replace(row, text=note, written=f"{row.written} | {note}")
        if cell:
            row = with_remark(row, f"{cell!r} is neither yes nor no, so the text decides.")
        marked.append(_by_text(row, meaning))
    return marked if "seizure" in columns.index else joined_by_words(source, marked)


def _by_text(row: Row, meaning: str) -> Row:
    if mentions_a_seizure(row.text):
        if not names_a_seizure(row.text) and _QUALIFIED.search(row.text):
            return with_remark(
                row,
                f"{row.text!r} is not counted as a seizure. "
                "To count it, add a column headed Seizure with yes or no.",
            )
        return replace(row, seizure=names_a_seizure(row.text))
    seizure = {
        "yes": not _OTHER_EVENT.search(row.text),
        "unlabelled": not row.text,
        "ones": number(row.text) == 1,
    }
    return replace(row, seizure=seizure.get(meaning, False))


def _meaning(source: Source, columns: Columns, rows: list[Row]) -> str:
    """Which of the rows whose text does not speak of seizures are seizures all the same."""
    table = columns.table
    texts = {row.text for row in rows if row.onset is not None or row.text}
    if columns.heading("label").says_seizure:
        return "yes"
    if "seizure" in columns.index or all(map(mentions_a_seizure, texts)):
        return "no"
    headed = any(h.says_seizure and any(table.column(n)) for n, h in enumerate(table.headings))
    around = (names.stem(source.name), table.name, *table.title)
    titled = any(map(names_a_seizure, around))
    telling = any(map(names_a_seizure, texts))
    if not any(texts) and (headed or titled) and "seizures" not in source.answers:
        return "yes"
    if headed and not telling and not all(text in ("0", "1") for text in texts):
        return "yes"
    coded = all(number(text) is not None for text in texts)
    unknown = any(not (mentions_a_seizure(text) or _OTHER_EVENT.search(text)) for text in texts)
    # A log of moments has remarks between them.
    unknown &= not any(words_of(text).role == "end" for text in texts)
    if "" not in texts and not coded and not (titled and unknown) and not (telling and headed):
        return "no"
    choices = {"yes": "all are seizures", "no": "only those whose label says so"}
    if "" in texts and any(texts):
        choices["unlabelled"] = "those without a label too"
    if coded:
        choices["ones"] = "those labelled 1"
    if table.having("notes") and not any(texts):
        choices["notes"] = "those whose notes say so"
    why = "has rows whose label does not say whether they are seizures. Say which of them are."
    return source.ask("seizures", why, choices)
