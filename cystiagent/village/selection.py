"""Picking one village from a table of several."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from cystiagent.errors import InputError
from cystiagent.inputs.sheet import (
    Cell,
    cell_text,
    is_unknown,
    listed,
    words,
)
from cystiagent.village.table import Table


def selected_rows(table: Table, select: Mapping[str, object], villages: Sequence[int]) -> Table:
    """The rows that hold the selected value, or any of a list of values, in each column."""
    for header, wanted in select.items():
        place = table.place_of(str(header))
        column = table.column(place)
        if place in villages:
            column.refuse(map(is_unknown, column.cells), "Fill in the village of every household.")
        keys = _keys(column.cells)
        values = list(wanted) if isinstance(wanted, list | tuple | set) else [wanted]
        for value in values:
            if _key(str(value)) not in keys:
                raise InputError(
                    f"no row has {column.header} = {value}. It holds {_tally(column.cells)}."
                )
        chosen = {_key(str(value)) for value in values}
        table = table.keeping(
            [n for n, key in zip(column.rows, keys, strict=True) if key in chosen]
        )
    return table


def require_one_village(table: Table, villages: Sequence[int]) -> None:
    for column in map(table.column, villages):
        named = [cell for cell in column.cells if not is_unknown(cell)]
        if (count := len(set(_keys(named)))) > 1:
            option = f"{column.header}={cell_text(named[0])}"
            option = f'"{option}"' if " " in option else option
            raise InputError(
                f"column {column.header!r} names {count} villages: {_tally(named)}. "
                f"Choose one, as in --select {option}."
            )


def _key(cell: Cell) -> str:
    """The spelling in which 07, 7 and 7.0 are equal, and so are San José and SAN JOSE."""
    text = cell_text(cell).strip()
    if whole := re.fullmatch(r"0*(-?\d+)(?:[.,]00?)?", text):
        return whole[1]
    return " ".join(words(text))


def _keys(cells: Sequence[Cell]) -> list[str]:
    keys = {cell: _key(cell) for cell in set(cells)}
    return [keys[cell] for cell in cells]


def _tally(cells: Sequence[Cell]) -> str:
    counts = sorted(Counter(cell_text(cell) or "nothing" for cell in cells).items())
    return listed([f"{text} ({count} row{'s' * (count > 1)})" for text, count in counts], 30)
