"""BIDS events files, and SzCORE's kind of them (Dan et al. 2024)."""

from dataclasses import replace

from . import names
from .cells import between, parse_time, time_of_day
from .model import LabelFile
from .owners import Match, Matcher
from .rows import ids, join_starts_and_ends, label_file, with_remark
from .seizures import names_a_seizure
from .sheets.seizure_rows import flag_column, label_column, mark_seizures
from .sheets.table_rows import choose_columns, read_rows
from .sheets.tables import Table
from .source import Source

_BACKGROUND = "bckg"


def recognises(source: Source, table: Table) -> bool:
    if table.named("onset") is None or table.having("recording") or table.having("patient"):
        return False
    named = names.base(source.name).lower().endswith("_events.tsv")
    return named or table.named("trialtype") is not None or _is_szcore(table)


def _is_szcore(table: Table) -> bool:
    if (index := table.named("eventtype")) is None:
        return False
    codes = {cell.casefold().split("_")[0] for cell in table.column(index)}
    only_its_codes = bool(codes) and codes <= {"sz", _BACKGROUND}
    return only_its_codes or table.named("recordingduration") is not None


def read(source: Source, table: Table) -> LabelFile:
    match = _recording(source, table)
    if _is_szcore(table):
        return _read_szcore(source, table, match)
    columns = choose_columns(source, table, label=label_column(table))
    if (flags := flag_column(table)) is not None:
        columns.index["seizure"] = flags
    rows = read_rows(source, columns, owner=match, point=True)
    if "seizure" in columns.index or "label" not in columns.index:
        rows = mark_seizures(source, columns, rows)
    else:
        rows = join_starts_and_ends([replace(r, seizure=names_a_seizure(r.text)) for r in rows])
    # A list of stimuli or sleep stages does not say that anyone looked for seizures.
    looked = any(r.seizure for r in rows) or all(r.text.casefold() == _BACKGROUND for r in rows)
    return label_file(source, "BIDS events", rows, reviewed=ids([match]) if looked else ())


def _read_szcore(source: Source, table: Table, match: Match) -> LabelFile:
    code, label = table.named("eventtype"), table.named("label")
    columns = choose_columns(source, table, label=code if label is None else label)
    rows = []
    found = read_rows(source, columns, owner=match, point=True)
    for row, kind in zip(found, table.column(code), strict=True):
        # In an export, background without a label only says that there is no seizure.
        if row.text or kind.casefold() != _BACKGROUND:
            seizure = kind.casefold().split("_")[0] == "sz" or names_a_seizure(kind)
            if not seizure and kind.casefold() != _BACKGROUND and label is None:
                row = with_remark(row, f"{kind!r} is no code of SzCORE's, so it is no seizure.")
            rows.append(replace(row, text=row.text or kind, seizure=seizure))
    return label_file(source, "SzCORE events", rows, reviewed=ids([match]))


def _recording(source: Source, table: Table) -> Match:
    matcher, among = Matcher(source), list(source.companions)
    if matcher.beside or matcher.answered():
        return matcher.owner()
    wanted = names.entities(source.name)
    if any(key == "sub" for key, _ in wanted):
        # A file with fewer entities applies to every recording that has them.
        among = [each for each in among if wanted <= names.entities(each.name)]
        if not among:
            return Match(f"{names.base(source.name).rsplit('_', 1)[0]}_eeg")
    elif start := parse_time(next(iter(table.column(table.named("datetime"))), "")):
        among = [
            each
            for each in among
            if (clock := each.header.start_clock) is None
            or abs(between(time_of_day(clock), start.seconds)) < 1
        ]
    return matcher.owner(among=among)
