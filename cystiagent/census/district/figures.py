"""The counts and shares in a table of villages or of surveys."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from cystiagent.census.district.headers import PER_CENT, said_in
from cystiagent.census.district.options import TableOptions
from cystiagent.census.sheets.codes import code_key
from cystiagent.census.sheets.doubts import option
from cystiagent.errors import InputError
from cystiagent.formats.column import Column, read_numbers
from cystiagent.formats.sheet import NARROW, Cell, cell_text, is_unknown, listed, named_rows
from cystiagent.messages import stored

_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,'\s]\d{3})+")
_ORDINARY = 100  # below this, a census's code for unknown is an ordinary figure for a village


def without_codes(role: str, column: Column, options: TableOptions, notes: list[str]) -> Column:
    """The column without its codes for unknown."""
    own = options.codes.emptied(role, column)
    general = {cell for cell, said in options.codes.said("all", own).items() if said is None}
    if options.beside_households and role != "result":
        keys = {cell: code_key(cell) for cell in general}
        small = {c for c, key in keys.items() if isinstance(key, float) and 0 <= key < _ORDINARY}
        general -= small
        if small and role in ("households", "positives", "negatives", "tested", "share"):
            codes = ",".join(sorted(map(cell_text, small)))
            notes.append(
                stored(
                    "note",
                    "In column {header!r}, {listed!s} was kept as a figure. If it stands for "
                    "unknown there too, give {option}.",
                ).format(
                    header=column.header,
                    listed=listed(codes.split(",")),
                    option=option("--missing-codes", role, codes),
                )
            )
    cells = ["" if cell in general else cell for cell in own.cells]
    changes = zip(column.rows, column.cells, cells, strict=True)
    if rows := [row for row, written, kept in changes if written != kept]:
        notes.append(
            stored("note", "In {rows!s}, column {header!r} holds a code for unknown.").format(
                rows=named_rows(rows), header=column.header
            )
        )
    return replace(column, cells=cells)


def read_counts(column: Column, separator: str | None, remedy: str) -> list[float | None]:
    """A count has no decimals, so the mark in 1.200 is for thousands, unless all end in .000."""
    texts = [cell_text(cell) for cell in column.cells if not is_unknown(cell)]
    if not all(text.endswith((".000", ",000")) for text in texts):
        column = replace(column, cells=[_ungrouped(cell) for cell in column.cells])
    return read_numbers([column], separator, remedy)[0]


def rough_counts(column: Column) -> list[float]:
    """Counts to add up before the rows are known to be villages. Anything else is 0."""
    keys = [code_key(_ungrouped(cell)) for cell in column.cells]
    return [key if isinstance(key, float) and 0 < key < 1e15 else 0.0 for key in keys]


def _ungrouped(cell: Cell) -> Cell:
    is_grouped = isinstance(cell, str) and _THOUSANDS.fullmatch(cell)
    return re.sub(r"\D", "", cell_text(cell)) if is_grouped else cell


def bare_numbers(column: Column, separator: str | None) -> list[float | None]:
    """The cells of a column of shares that are neither like 41% nor like 12/410."""
    cells = ["" if set("%/\uff05") & set(cell_text(cell)) else cell for cell in column.cells]
    remedy = "Give a number or a percentage."
    return read_numbers([replace(column, cells=cells)], separator, remedy)[0]


def as_shares(column: Column, separator: str | None) -> Column:
    """Under a header such as "Prevalence (%)", 0.9 is 0.9 per cent."""
    if PER_CENT.isdisjoint(said_in(column.header)):
        return column
    if 0 < max(filter(None, bare_numbers(column, separator)), default=0) <= 1:
        raise InputError(
            f"column {column.header!r} is headed as per cent, but holds nothing above 1. If these "
            "are shares, take the per cent out of the header. If not, write % after each as text."
        )
    return as_per_cent(column, separator)


def as_per_cent(column: Column, separator: str | None) -> Column:
    pairs = zip(column.cells, bare_numbers(column, separator), strict=True)
    cells = [
        cell if number is None else f"{number:.12f}".rstrip("0").rstrip(".") + "%"
        for cell, number in pairs
    ]
    return replace(column, cells=cells)


def filled_cells(
    columns: Mapping[str, Column], roles: Collection[str], place: int
) -> dict[str, Cell]:
    """What one row says."""
    cells = {role: column.cells[place] for role, column in columns.items() if role in roles}
    return {
        role: cell.translate(NARROW) if isinstance(cell, str) else cell
        for role, cell in cells.items()
        if not is_unknown(cell)
    }
