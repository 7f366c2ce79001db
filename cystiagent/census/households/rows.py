"""Which rows of a table are households."""

from collections.abc import Collection, Mapping, Sequence

from cystiagent.census.households.totals import Sums, summary_rows
from cystiagent.census.sheets import vocabulary as v
from cystiagent.census.sheets.headers import POSITION_PARTS, loose_role_of, role_of
from cystiagent.census.sheets.rows import is_remark, only_records
from cystiagent.census.sheets.table import Table, is_same_header
from cystiagent.errors import InputError
from cystiagent.formats.sheet import Cell, has_digit, is_numeric, named_rows, words
from cystiagent.messages import stored
from cystiagent.model.village import COUNT_COLUMNS

_REPEATS = ["repeat", "instrument"]

_OTHER_FORMS = stored(
    "note.other-forms", "Left out {rows!s}: column {header!r} shows them to be other forms."
)


def household_rows(
    table: Table, places: Mapping[str, int], villages: Sequence[int], notes: list[str]
) -> Table:
    """The table without its totals, footnotes and repeated headers."""
    position = [places[role] for role in POSITION_PARTS if role in places]
    # Without positions, a numbered id is what marks a household.
    marks = position or [place for role, place in places.items() if role == "id"]
    placed = [n for n, row in table.rows.items() if marks and all(has_digit(row[p]) for p in marks)]
    ordinary, last = set(placed), max(placed, default=0)
    if not position and not placed:
        full = (n for n, row in table.rows.items() if len(row) - row.count("") > 1)
        last = max(full, default=max(table.rows, default=0))
    headed = position or [*places.values(), *villages]
    others = summary_rows(table, places, villages, ordinary) | {
        number
        for number, row in table.rows.items()
        if number not in ordinary and (_is_header(row, headed) or is_remark(row, number > last))
    }
    kept = [number for number in table.rows if number not in others]
    if len(kept) > 2 and _ends_in_totals(table.keeping(kept), places, kept[-1] in ordinary):
        kept.pop()
    if not kept:
        raise InputError(
            "there are no households under the header in row {row}.", row=table.header_row
        )
    above = [
        n
        for n, row in table.sheet.rows.items()
        if n < table.header_row and all(p < len(row) and is_numeric(row[p]) for p in position)
    ]
    if above and position:
        raise InputError(
            "{rows}: there are positions above the header in row {row}. Keep one table, under one "
            "header.",
            rows=named_rows(above),
            row=table.header_row,
        )
    return only_records(table, kept, max(places.values(), default=0), notes)


def without_repeats(
    table: Table, places: Mapping[str, int], selecting: Collection[str], notes: list[str]
) -> Table:
    """REDCap gives each pig or person of a repeating form a row, under that of its household."""
    header = next((each for each in table.headers if words(each)[-2:] == _REPEATS), None)
    if header is None or any(is_same_header(header, str(other)) for other in selecting):
        return table
    form = table.headers.index(header)
    position = [places[role] for role in POSITION_PARTS if role in places]
    marks = position or [place for role, place in places.items() if role != "id"]
    # A form that gives the positions is the household's own.
    own = {row[form] for row in table.rows.values() if any(row[place] != "" for place in marks)}
    if len(own) != 1:
        own = {""}
    others = [number for number, row in table.rows.items() if row[form] not in own]
    if not 0 < len(others) < len(table.rows):
        return table
    notes.append(_OTHER_FORMS.format(rows=named_rows(sorted(others)), header=header))
    return table.without(others)


def _ends_in_totals(table: Table, places: Mapping[str, int], placed: bool) -> bool:
    """Whether the last row is a totals row without a label."""
    *above, last = table.rows
    if "id" in places and table.rows[last][places["id"]] != "":
        return False
    if placed and "x" not in places:
        return False
    # A total differs from its parts, or a household could be the sum of one like it and zeros.
    figures = [places[role] for role in (("x", "y") if placed else COUNT_COLUMNS) if role in places]
    for place in figures:
        cell = table.rows[last][place]
        if cell not in ("", "0", 0.0) and any(table.rows[n][place] == cell for n in above):
            return False
    return Sums(table, places).add_up(last, placed)


def _is_header(row: list[Cell], position: list[int]) -> bool:
    """The header again, or a row of labels or units under it."""
    return not any(map(is_numeric, row)) and all(
        role_of(row[p], True)
        or loose_role_of(row[p])
        or v.UNITS.intersection(words(row[p])) - {"s"}
        for p in position
    )
