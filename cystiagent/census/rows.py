"""Which rows of a table are households."""

import math
from collections import Counter
from collections.abc import Mapping

from cystiagent.census import vocabulary as v
from cystiagent.census.headers import POSITION_ROLES, loose_role_of, role_of
from cystiagent.census.table import Table
from cystiagent.errors import InputError
from cystiagent.formats.sheet import (
    Cell,
    cell_text,
    has_digit,
    is_numeric,
    named_rows,
    words,
)


def household_rows(table: Table, places: Mapping[str, int], notes: list[str]) -> Table:
    """The table without its totals, footnotes and repeated headers."""
    position = [places[role] for roles in POSITION_ROLES for role in roles if role in places]
    placed = [n for n, row in table.rows.items() if all(has_digit(row[p]) for p in position)]
    ordinary, last = set(placed), max(placed, default=0)
    kept: list[int] = []
    skipped: list[int] = []
    for number, row in table.rows.items():
        other = _is_summary(row, places.get("id"), number in ordinary) or (
            number not in ordinary and (_is_header(row, position) or _is_remark(row, number > last))
        )
        (skipped if other else kept).append(number)
    if len(kept) > 2 and _adds_up(table, places, kept, kept[-1] in ordinary):
        skipped = sorted([*skipped, kept.pop()])
    if skipped:
        notes.append(f"Left out {named_rows(skipped)}: totals, headings or remarks.")
    if not kept:
        raise InputError(f"there are no households under the header in row {table.header_row}.")
    above = [
        n
        for n, row in table.sheet.rows.items()
        if n < table.header_row and all(p < len(row) and is_numeric(row[p]) for p in position)
    ]
    if above:
        raise InputError(
            f"{named_rows(above)}: there are positions above the header in row {table.header_row}. "
            "Keep one table, under one header."
        )
    _check_widths(table, kept, max(places.values()), notes)
    return table.keeping(kept)


def _check_widths(table: Table, kept: list[int], last_used: int, notes: list[str]) -> None:
    """In a text file, a cell too many or too few moves values under the wrong header."""
    separator, rows, width = table.sheet.separator, table.sheet.rows, len(table.headers)
    if separator is None:
        return
    usual = Counter(len(rows[n]) for n in kept).most_common(1)[0][0]
    uneven = [
        n
        for n in kept
        if any(rows[n][width:])
        or (separator == "," and len(rows[n]) > max(width, usual))
        or (separator == " " and len(rows[n]) != width)
    ]
    if uneven:
        raise InputError(
            f"{named_rows(uneven)}: {len(rows[uneven[0]])} cells, but the header has {width}. "
            f'Give every column a header, and put "quotes" around a cell that holds {separator!r}.'
        )
    if short := [n for n in kept if len(rows[n]) <= last_used]:
        notes.append(f"The last cells of {named_rows(short)} are absent, and taken as unknown.")


def _is_summary(row: list[Cell], id_place: int | None, has_position: bool) -> bool:
    unnamed = id_place is None or row[id_place] == ""
    if not has_position:  # "Sub-total", or Excel's "San José Total"
        labels = [row[id_place]] if id_place is not None and not unnamed else row
        if any(v.TOTAL.intersection(said[:1] + said[-1:]) for said in map(words, labels)):
            return True
    first = next((cell for cell in row if cell != ""), "")
    label = first if id_place is None else row[id_place] or first
    if not isinstance(label, str) or not label[:1].isalpha():
        return False
    said = words(label)
    if not said or said[0] not in v.SUMMARY:
        return False
    # A village in the first column may be called Soma or Media; a household's id is not.
    could_be_name = has_position and unnamed
    return said[0] in v.TOTAL or (v.SUMMARY.issuperset(said) and not could_be_name)


def _adds_up(table: Table, places: Mapping[str, int], kept: list[int], placed: bool) -> bool:
    """Whether the last row is a totals row without a label."""
    *above, last = (table.rows[number] for number in kept)
    if "id" in places and last[places["id"]] != "":
        return False

    def is_sum(place: int) -> bool:
        numbers = [cell_text(row[place]).replace(",", ".") for row in (last, *above)]
        try:
            total, *parts = (float(text) for text in (numbers[0], *filter(None, numbers[1:])))
        except ValueError:
            return False
        return total > max(parts, default=total) and math.isclose(total, sum(parts))

    sums = {role for role, place in places.items() if is_sum(place)}
    return {"x", "y"} <= sums if placed else bool(sums)


def _is_header(row: list[Cell], position: list[int]) -> bool:
    """The header again, or a row of labels or units under it."""
    return not any(map(is_numeric, row)) and all(
        role_of(row[p], True)
        or loose_role_of(row[p])
        or v.UNITS.intersection(words(row[p])) - {"s"}
        for p in position
    )


def _is_remark(row: list[Cell], under_table: bool) -> bool:
    filled = [cell for cell in row if cell != ""]
    if not filled:
        return True
    text = cell_text(filled[0])
    if len(filled) > 1 and any(map(is_numeric, filled)):
        return False
    if text.startswith(("# ", "*")) or not any(map(words, filled)):
        return True
    return under_table and (":" in text or (len(filled) == 1 and len(text.split()) > 2))
