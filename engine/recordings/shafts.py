"""Whether names such as T3, P4 and F7 are places on the scalp or contacts of depth electrodes."""

from collections.abc import Iterable, Sequence

# The rows of the scalp and the ears, each with the numbers that some cap gives it.
_ROWS = {
    **dict.fromkeys(("AF", "F", "FT", "T", "TP", "P", "PO"), frozenset(range(1, 13))),
    **dict.fromkeys(("FC", "C", "CP"), frozenset(range(1, 9))),
    **dict.fromkeys(("FP", "O"), frozenset((1, 2, 3, 4, 9, 10))),
    **dict.fromkeys(("I", "N", "SP", "CB", "A", "M"), frozenset((1, 2))),
}
_ONLY_IN_DENSE_CAPS = {"AFZ", "FCZ", "CPZ", "POZ"}
# Caps for motor imagery have these rows alone, and often no midline.
_MOTOR_ROWS = {"FC", "C", "CP"}
_FEWEST_BESIDE = 4  # scalp electrodes off the midline, to count as a montage and not as references
_FEWEST_ALONE = 5  # contacts, for a shaft that nothing else gives away


def is_row(stem: str) -> bool:
    return stem in _ROWS


def has_run(numbers: Iterable[int]) -> bool:
    """Three in a row. On the scalp F3 and F4 lie on opposite sides, so two are no shaft yet."""
    present = set(numbers)
    return any({n + 1, n + 2} <= present for n in present)


def rows_that_are_shafts(
    contacts: Sequence[tuple[str, int]], midline: Iterable[str]
) -> frozenset[str]:
    """From a recording's numbered electrodes, in its order, and its names such as CZ."""
    stems: dict[str, list[int]] = {}
    for stem, number in dict.fromkeys(contacts):
        stems.setdefault(stem, []).append(number)
    rows = {stem: numbers for stem, numbers in stems.items() if stem in _ROWS}
    runs = {stem for stem, numbers in rows.items() if has_run(numbers)}
    n_lateral = sum(len(rows[stem]) for stem in rows.keys() - runs - {"T"})
    midline, beside_scalp = set(midline), n_lateral >= _FEWEST_BESIDE

    def fits_no_cap(stem: str) -> bool:
        numbers = set(rows[stem])
        # T7 is the new name of T3, and T8 of T4. Some lists of scalp positions give both.
        twice = stem == "T" and ({3, 7} <= numbers or {4, 8} <= numbers)
        return not numbers <= _ROWS[stem] or (twice and ({1, 2} <= numbers or not beside_scalp))

    def counts_up(stem: str) -> bool:
        """As a shaft is listed. A cap goes from left to right, or by pairs."""
        return rows[stem][:3] == [1, 2, 3] and rows[stem] == sorted(rows[stem])

    certain = {stem for stem in runs if fits_no_cap(stem)}
    if not certain and not any(has_run(n) for stem, n in stems.items() if stem not in _ROWS):
        is_bare = not midline and rows.keys() == runs and not runs <= _MOTOR_ROWS
        is_depth = is_bare and all(counts_up(s) and len(rows[s]) >= _FEWEST_ALONE for s in runs)
        return frozenset(runs if is_depth else ())

    # There are shafts. What remains is whether scalp electrodes were recorded beside them.
    if midline & _ONLY_IN_DENSE_CAPS:
        return frozenset(certain)
    if not beside_scalp:
        return frozenset(runs | set(filter(fits_no_cap, rows)))
    # The old 10-20 system has T1 to T6 of its own.
    has_old_names = not {7, 8} & {*rows.get("T", ()), *(() if "P" in runs else rows.get("P", ()))}
    return frozenset(certain | set(filter(counts_up, runs - {"T"} if has_old_names else runs)))
