"""Picking one village from a table of several."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from cystiagent.census.sheets.doubts import option
from cystiagent.census.sheets.table import Table
from cystiagent.errors import InputError
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import (
    Cell,
    cell_text,
    cut_short,
    is_unknown,
    listed,
    name_key,
    named_rows,
)
from cystiagent.messages import nstored, said, stored

_DITTO = frozenset(("", '"', "''", "\u201d", "\u3003", "idem", "ditto"))

_EMPTY_SELECTOR = stored("note.empty-selector", "Column {header!r} is empty in {rows!s}.")
_FILLED_DOWN = stored("note.filled-down", "In {rows!s}, {header!r} was taken from the row above.")


def names_moved_down(table: Table, villages: Sequence[int]) -> Table:
    """A village's name on a row of its own is a heading, and belongs to the row under it."""
    rows = dict(table.rows)
    for place in villages:
        for number, following in pairwise(table.rows):
            row, under = rows.get(number), rows.get(following)
            if row and under and row[place] != "" == under[place] and row.count("") == len(row) - 1:
                rows[following] = [*under[:place], row[place], *under[place + 1 :]]
                del rows[number]
    return replace(table, rows=rows)


def selected_rows(
    table: Table, select: Mapping[str, object], villages: Sequence[int], notes: list[str]
) -> Table:
    """The rows that hold the selected value, or any of a list of values, in each column."""
    places = [table.place_of(str(header), "select") for header in select]
    for place in dict.fromkeys([*villages, *places] if places else []):
        table = filled_down(table, place, place in villages, notes)
    for place, wanted in zip(places, select.values(), strict=True):
        column = table.column(place)
        if place in villages:
            require_village_names(column)
        elif blank := column.rows_holding([""]):
            notes.append(_EMPTY_SELECTOR.format(header=column.header, rows=named_rows(blank)))
        keys = column.name_keys()
        values = wanted_values(wanted, column.cells)
        for value in values:
            if name_key(str(value)) not in keys:
                raise InputError(
                    "no row has {header} = {value}. It holds {listed}.",
                    field="select",
                    header=column.header,
                    value=value,
                    listed=_tally(column.cells),
                )
        chosen = {name_key(str(value)) for value in values}
        table = table.keeping(column.marked_rows(key in chosen for key in keys))
    return table


def wanted_values(wanted: object, cells: Sequence[Cell]) -> list[object]:
    """Commas divide a list, unless they are part of a name in the column."""
    if isinstance(wanted, list | tuple | set):
        if not wanted:
            raise InputError("select has an empty list. Name a value to keep.", field="select")
        return list(wanted)
    parts = [part.strip() for part in str(wanted).split(",") if part.strip()]
    if len(parts) < 2:
        return [wanted]
    whole = [cell for cell in set(cells) if name_key(cell) == name_key(str(wanted))]
    all_there = {*map(name_key, parts)} <= {*map(name_key, set(cells))}
    is_name = any("," in cell_text(cell) for cell in whole) or (whole and not all_there)
    return [wanted] if is_name else [*parts]


def joined_villages(table: Table, places: Sequence[int]) -> list[str] | None:
    """Each row's village, from the first of these columns that names several."""
    for place in places:
        column = filled_down(table, place, True, []).column(place)
        keys = column.name_keys()
        if len(set(keys)) > 1:
            spelling = dict(zip(keys[::-1], map(cell_text, column.cells[::-1]), strict=True))
            return [spelling[key] for key in keys]
    return None


def filled_down(table: Table, place: int, is_village: bool, notes: list[str]) -> Table:
    """Merged cells, and names written only once, hold for the rows under them.

    A few gaps in a column that is otherwise filled in are omissions, and stay empty.
    """
    column = table.column(place)
    named = [cell for cell in column.cells if not _is_ditto(cell)]
    sparse = len(named) <= len(column.cells) / 2
    headings = sparse and (is_village or len(set(map(name_key, named))) == len(named))
    if _is_ditto(column.cells[0]) or not (headings or "" not in column.cells):
        return table
    rows, filled, name = dict(table.rows), [], column.cells[0]
    for number, row in table.rows.items():
        if _is_ditto(row[place]):
            rows[number] = [*row[:place], name, *row[place + 1 :]]
            filled.append(number)
        else:
            name = row[place]
    if filled:
        notes.append(_FILLED_DOWN.format(rows=named_rows(filled), header=column.header))
    return replace(table, rows=rows)


def _is_ditto(cell: Cell) -> bool:
    return cell_text(cell).lower() in _DITTO


def is_nameless(cell: Cell) -> bool:
    """Na and Nan are names of villages, where NA and NaN are not."""
    return is_unknown(cell) and cell not in ("Na", "Nan")


def require_village_names(column: Column) -> None:
    column.refuse(map(is_nameless, column.cells), said("Fill in the village of every household."))


def require_one_village(table: Table, villages: Sequence[int]) -> None:
    for column in map(table.column, villages):
        named = [cell for cell in column.cells if not (is_nameless(cell) or _is_ditto(cell))]
        if (count := len(set(map(name_key, set(named))))) > 1:
            first = option("--select", column.header, cell_text(named[0]))
            raise InputError(
                "column {header!r} names {count} villages: {listed}. Choose one, as in {first}, or "
                "join them with --one-village.",
                field="select",
                header=column.header,
                count=count,
                listed=_tally(named),
                first=first,
            )


def _tally(cells: Sequence[Cell]) -> str:
    counts = Counter(cell_text(cell) or said("nothing") for cell in cells)
    tally = [
        nstored("tally.rows", "{name} ({n} row)", "{name} ({n} rows)", count, name=cut_short(name))
        for name, count in sorted(counts.items())
    ]
    return listed(tally, 30)
