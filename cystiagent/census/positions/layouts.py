"""Synthetic layouts for real villages that have no GPS."""

import zlib
from collections.abc import Mapping

import pandas as pd

from cystiagent.census.positions.synthetic import generate_village
from cystiagent.census.sheets.headers import POSITION_PARTS
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import Cell, Sheet, is_unknown, name_key, named_rows
from cystiagent.messages import id_of, stored
from cystiagent.model.village import Village

NO_GPS = "A village without GPS, in a synthetic layout"
LAYOUT_NOTE = stored(
    "note.synthetic-layout",
    "The households' positions are synthetic. Ring strategies depend on the layout, so their "
    "results are only a guide until the houses are mapped.",
)
_NEIGHBOURS = 7

_SOME_UNPLACED = stored(
    "note.some-unplaced", "There is no position in {rows!s}, so the others were not used either."
)


def synthetic_layout(households: int, village: Cell) -> pd.DataFrame:
    """Ids and positions. The village's name is the seed, so other villages do not change them."""
    seed = zlib.crc32(name_key(village).encode()) // 2
    return generate_village(households, "clustered", _NEIGHBOURS, seed).census


def lacks_gps(village: Village) -> bool:
    """A saved village keeps its description, and a village file may state another."""
    return village.description == NO_GPS or LAYOUT_NOTE.id in map(id_of, village.notes)


def layout_notes(village: Village) -> list[str]:
    return [LAYOUT_NOTE] if lacks_gps(village) else []


def all_placed(columns: Mapping[str, Column], sheet: Sheet) -> bool:
    return bool(_positions(columns)) and not _unplaced(columns, sheet)


def layout_reasons(columns: Mapping[str, Column], sheet: Sheet) -> list[str]:
    """The notes for a village that gets a synthetic layout."""
    rows = _unplaced(columns, sheet)
    if rows and len(rows) < len(_positions(columns)[0].rows):
        return [LAYOUT_NOTE, _SOME_UNPLACED.format(rows=named_rows(rows))]
    return [LAYOUT_NOTE]


def _positions(columns: Mapping[str, Column]) -> list[Column]:
    return [columns[role] for role in POSITION_PARTS if role in columns]


def _unplaced(columns: Mapping[str, Column], sheet: Sheet) -> list[int]:
    """Where a GIS layer has no position, its cell holds text."""
    rows: set[int] = set()
    for column in _positions(columns):
        is_shape = column.header in sheet.geometry.values()
        lacking = (
            is_unknown(cell) or (is_shape and isinstance(cell, str)) for cell in column.cells
        )
        rows.update(column.marked_rows(lacking))
    return sorted(rows)
