"""The counts and shares in a table of villages or of surveys."""

import math
import operator
import re
from collections.abc import Mapping

from cystiagent.census.sheets.codes import code_key
from cystiagent.census.sheets.doubts import option
from cystiagent.census.sheets.options import Options
from cystiagent.census.tables.headers import PER_CENT, said_in
from cystiagent.errors import InputError
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import NARROW, Cell, cell_text, is_unknown, listed, named_rows
from cystiagent.messages import said, stored
from cystiagent.model.village import Village

_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,'\s]\d{3})+")
_ORDINARY = 100  # below this, a census's code for unknown is an ordinary figure for a village

_CODE_KEPT = stored(
    "note.code-kept",
    "In column {header!r}, {listed!s} was kept as a figure. If it stands for unknown there too, "
    "give {option}.",
)
_UNKNOWN_CODE = stored(
    "note.unknown-code", "In {rows!s}, column {header!r} holds a code for unknown."
)


def without_codes(role: str, column: Column, options: Options, notes: list[str]) -> Column:
    """The column without its codes for unknown."""
    own = options.codes.emptied(role, column)
    general = options.codes.unknown_in("all", own)
    if options.beside_households and role != "result":
        keys = {cell: code_key(cell) for cell in general}
        small = {c for c, key in keys.items() if isinstance(key, float) and 0 <= key < _ORDINARY}
        general -= small
        if small and role in ("households", "positives", "negatives", "tested", "share"):
            codes = ",".join(sorted(map(cell_text, small)))
            note = _CODE_KEPT.format(
                header=column.header,
                listed=listed(codes.split(",")),
                option=option("--missing-codes", role, codes),
            )
            notes.append(note)
    kept = own.replacing(dict.fromkeys(general, ""))
    if rows := column.marked_rows(map(operator.ne, column.cells, kept.cells)):
        notes.append(_UNKNOWN_CODE.format(rows=named_rows(rows), header=column.header))
    return kept


def read_counts(column: Column, remedy: str) -> list[float | None]:
    """A count has no decimals, so the mark in 1.200 is for thousands, unless all end in .000."""
    if not all(cell_text(cell).endswith((".000", ",000")) for cell in column.known()):
        column = column.holding(map(_ungrouped, column.cells))
    return column.numbers(remedy)


def rough_counts(column: Column) -> list[float]:
    """Counts to add up before the rows are known to be villages. Anything else is 0."""
    keys = [code_key(_ungrouped(cell)) for cell in column.cells]
    return [key if isinstance(key, float) and 0 < key < 1e15 else 0.0 for key in keys]


def _ungrouped(cell: Cell) -> Cell:
    is_grouped = isinstance(cell, str) and _THOUSANDS.fullmatch(cell)
    return re.sub(r"\D", "", cell_text(cell)) if is_grouped else cell


def bare_numbers(column: Column) -> list[float | None]:
    """The cells of a column of shares that are neither like 41% nor like 12/410."""
    cells = ["" if set("%/\uff05") & set(cell_text(cell)) else cell for cell in column.cells]
    return column.holding(cells).numbers(said("Give a number or a percentage."))


def as_shares(column: Column) -> Column:
    """Under a header such as "Prevalence (%)", 0.9 is 0.9 per cent."""
    if PER_CENT.isdisjoint(said_in(column.header)):
        return column
    if 0 < max(filter(None, bare_numbers(column)), default=0) <= 1:
        raise InputError(
            "column {header!r} is headed as per cent, but holds nothing above 1. If these are "
            "shares, take the per cent out of the header. If not, write % after each as text.",
            header=column.header,
        )
    return as_per_cent(column)


def as_per_cent(column: Column) -> Column:
    pairs = zip(column.cells, bare_numbers(column), strict=True)
    return column.holding(
        cell if number is None else f"{number:.12f}".rstrip("0").rstrip(".") + "%"
        for cell, number in pairs
    )


def filled_cells(columns: Mapping[str, Column], place: int) -> dict[str, Cell]:
    """What one row says."""
    cells = {role: column.cells[place] for role, column in columns.items()}
    return {
        role: cell.translate(NARROW) if isinstance(cell, str) else cell
        for role, cell in cells.items()
        if not is_unknown(cell)
    }


def expected_total(village: Village, role: str) -> int | None:
    """Its `humans` or `pigs`: the census's sum, or else what its own parameters give on average."""
    census = village.census
    if role in census:
        return None if census[role].isna().any() else int(census[role].sum())
    factors = ["humans_per_hh"] if role == "humans" else ["prop_pig_owners", "pigs_per_hh"]
    if not village.parameters.keys() >= set(factors):
        return None
    return round(len(village) * math.prod(village.parameters[name] for name in factors))
