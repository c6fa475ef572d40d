"""BIDS events files, and SzCORE's kind of them (Dan et al. 2024)."""

from dataclasses import replace

from ..wording import count, listing
from . import names
from .cells import between, parse_time, time_of_day
from .model import LabelFile, Row
from .owners import Match, Matcher
from .rows import ids, joined_by_words, label_file, with_remark
from .sheets.seizure_rows import flag_column, label_column, mark_seizures
from .sheets.table_rows import choose_columns, read_rows
from .sheets.tables import Table
from .source import Source
from .words import names_a_seizure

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
    matches = _recordings(source, table)
    if len(matches) > 1:
        source.say(
            f"By its name it applies to {count(len(matches), 'recording')}: "
            f"{listing((match.name for match in matches), most=3)}."
        )
    source.check_length(len(matches) * len(table.rows))
    is_szcore = _is_szcore(table)
    read_one = _szcore_rows if is_szcore else _rows
    rows = [row for match in matches for row in read_one(source, table, match)]
    # Neither an empty list, nor one of stimuli or sleep stages, says that anyone looked.
    only_background = all(row.text.casefold() == _BACKGROUND for row in rows)
    looked = table.rows and (is_szcore or only_background or any(row.seizure for row in rows))
    kind = "SzCORE events" if is_szcore else "BIDS events"
    return label_file(source, kind, rows, reviewed=ids(matches) if looked else ())


def _rows(source: Source, table: Table, match: Match) -> list[Row]:
    columns = choose_columns(source, table, label=label_column(table))
    if (flags := flag_column(table)) is not None:
        columns.index["seizure"] = flags
    rows = read_rows(source, columns, owner=match, point=True)
    if "seizure" in columns.index or "label" not in columns.index:
        return mark_seizures(source, columns, rows)
    return joined_by_words(source, [replace(r, seizure=names_a_seizure(r.text)) for r in rows])


def _szcore_rows(source: Source, table: Table, match: Match) -> list[Row]:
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
    return rows


def _recordings(source: Source, table: Table) -> list[Match]:
    matcher, among = Matcher(source), list(source.companions)
    if matcher.beside or matcher.answered():
        return [matcher.owner()]
    wanted = names.entities(source.name)
    heirs = [each for each in among if wanted and wanted <= names.entities(each.name)]
    # A file with fewer entities applies to every recording that has them, in one data set.
    if heirs and len({each.name for each in heirs}) == len(heirs):
        return [Match.of(each) for each in heirs]
    if any(key == "sub" for key, _ in wanted):
        if not (among := heirs):
            return [Match(f"{names.base(source.name).rsplit('_', 1)[0]}_eeg")]
    elif start := parse_time(next(iter(table.column(table.named("datetime"))), "")):
        among = [
            each
            for each in among
            if (clock := each.header.start_clock) is None
            or abs(between(time_of_day(clock), start.seconds)) < 1
        ]
    return [matcher.owner(among=among)]
