"""Finding a table whose rows each belong to a village."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

import pandas as pd

from cystiagent.census import vocabulary as v
from cystiagent.census.district_headers import PER_CENT, said_in
from cystiagent.census.rows import check_widths, is_remark, note_left_out
from cystiagent.census.selection import filled_down, name_keys, names_moved_down
from cystiagent.census.table import HEADER_WITHIN, Table, table_under
from cystiagent.errors import InputError
from cystiagent.formats.column import Column, read_numbers
from cystiagent.formats.sheet import (
    NARROW,
    Cell,
    Sheet,
    cell_text,
    frame_sheet,
    has_letters,
    is_numeric,
    is_unknown,
    listed,
    name_key,
    words,
)
from cystiagent.formats.table_file import read_sheets
from cystiagent.locale.language import stored

_MOST_ROWS = 200_000
_IN_A_TOTAL = v.SUMMARY | v.FILLER | {"general", "district", "distrito"}


@dataclass(frozen=True)
class Kind:
    """A kind of table: what its headers mean, and the columns that it cannot do without."""

    name: str
    role_of: Callable[[str], str | None]
    needed: tuple[str, ...]

    def roles(self, row: Sequence[Cell]) -> set[str]:
        texts = (cell for cell in row if isinstance(cell, str))
        return {
            role
            for text in texts
            if (has_letters(text) or "%" in text) and (role := self.role_of(text))
        }

    def is_header(self, row: Sequence[Cell]) -> bool:
        return self.roles(row).issuperset(self.needed)

    def sheets(self, source: Path | pd.DataFrame) -> list[Sheet]:
        if isinstance(source, pd.DataFrame):
            return [frame_sheet(source, _MOST_ROWS)]
        return read_sheets(source, _MOST_ROWS, is_header=self.is_header)

    def header_row(self, sheet: Sheet) -> int:
        def merit(number: int) -> tuple[bool, int, int]:
            row = sheet.rows[number]
            return self.is_header(row), len(self.roles(row)), -sum(map(is_numeric, row))

        return max(islice(sheet.rows, HEADER_WITHIN), key=merit)

    def find(self, sheets: Sequence[Sheet]) -> Table:
        """The sheet with the right headers, so that one workbook can hold every table."""
        tables = [table_under(sheet, self.header_row(sheet)) for sheet in sheets if sheet.rows]
        if not tables:
            raise InputError(f"it is empty. A table of {self.name} needs a header, and rows.")
        fitting = [table for table in tables if self.is_header(table.headers)]
        if not fitting:
            raise InputError(
                f"a table of {self.name} needs a column headed "
                f"{' and one headed '.join(self.needed)}. "
                f"The header seems to be row {tables[0].header_row}: "
                f"{tables[0].listed_headers()}."
            )
        fitting = [
            table for table in fitting if "households" in self.roles(table.headers)
        ] or fitting
        if len(fitting) > 1:
            raise InputError(
                f"the sheets {listed([repr(table.sheet.name) for table in fitting])} could each "
                f"hold the {self.name}. Save the right one as a file of its own."
            )
        return fitting[0]

    def columns(self, table: Table, notes: list[str]) -> dict[str, Column]:
        """Each role's column, without totals, remarks and repeated headers."""
        places: dict[str, int] = {}
        for place, header in enumerate(table.headers):
            if role := self.role_of(header):
                if role in places:
                    raise InputError(
                        f"columns {table.headers[places[role]]!r} and {header!r} could each give "
                        f"{role}. Delete or rename one."
                    )
                places[role] = place
        village = places["village"]
        table = names_moved_down(table, [village])
        last = max((n for n, row in table.rows.items() if any(map(is_numeric, row))), default=0)
        skipped = {
            n
            for n, row in table.rows.items()
            if _is_total(row[village])
            or (row[village] == table.headers[village] and not any(map(is_numeric, row)))
            or is_remark(row, n > last)
        }
        note_left_out(skipped, notes)
        if not (kept := [number for number in table.rows if number not in skipped]):
            raise InputError(
                f"there are no {self.name} under the header in row {table.header_row}."
            )
        check_widths(table, kept, max(places.values()), notes)
        table = filled_down(table.keeping(kept), village, True, notes)
        columns = {role: table.column(place) for role, place in places.items()}
        named = columns["village"]
        named.refuse(map(is_unknown, named.cells), "Fill in the village of every row.")
        notes += table.sheet.notes
        if ignored := table.other_headers(places.values()):
            notes.append(
                stored("note", "Columns not used: {listed!s}.").format(listed=listed(ignored, 12))
            )
        return columns


def _is_total(cell: Cell) -> bool:
    """A village may be called Soma or Media."""
    said = set(words(cell))
    return bool(said & (v.TOTAL | {"mean", "average", "promedio"})) and said <= _IN_A_TOTAL


def require_known_villages(column: Column, names: Mapping[str, str]) -> None:
    """`names` are the census's villages, by their keys."""
    keys = name_keys(column.cells)
    if strange := [key for key in keys if key not in names]:
        near = "".join(
            f" Did you mean {names[key]!r}?" for key in get_close_matches(strange[0], names, 1)
        )
        column.refuse(
            (key not in names for key in keys),
            f"The census has no such village.{near} Correct the name, or delete the row. "
            f"Its villages are {listed(list(names.values()), 12)}.",
        )


def as_shares(column: Column, separator: str | None) -> Column:
    """Under a header such as "Prevalence (%)", 0.9 is 0.9 per cent."""
    if PER_CENT.isdisjoint(said_in(column.header)):
        return column
    bare = [not is_unknown(cell) and not set("%/") & set(cell_text(cell)) for cell in column.cells]
    cells = [cell if is_bare else "" for cell, is_bare in zip(column.cells, bare, strict=True)]
    [numbers] = read_numbers([replace(column, cells=cells)], separator, "Give a percentage.")
    if 0 < max(filter(None, numbers), default=0) <= 1:
        raise InputError(
            f"column {column.header!r} is headed as per cent, but holds nothing above 1. If these "
            "are shares, take the per cent out of the header. If not, write % after each as text."
        )
    pairs = zip(column.cells, numbers, strict=True)
    return replace(column, cells=[cell if n is None else f"{n:.12f}%" for cell, n in pairs])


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


def spellings(cells: Sequence[Cell]) -> dict[str, str]:
    """Each village's name as it is first written, by its key."""
    names: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        names.setdefault(name_key(cell), " ".join(cell_text(cell).split()))
    return names
