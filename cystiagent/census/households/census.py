"""From a census file or data frame to a checked village."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from cystiagent.census.households.attributes import read_attributes
from cystiagent.census.households.counts import judge_counts
from cystiagent.census.households.crowding import judge_crowding, judge_unplaced
from cystiagent.census.households.ids import read_ids
from cystiagent.census.households.roles import assign_roles
from cystiagent.census.households.rows import household_rows, without_repeats
from cystiagent.census.positions.coordinates import read_positions, require_shapes
from cystiagent.census.positions.layouts import NO_GPS, all_placed, layout_reasons, synthetic_layout
from cystiagent.census.positions.spread import check_spread
from cystiagent.census.sheets.doubts import Doubts
from cystiagent.census.sheets.headers import POSITION_PARTS, has_position
from cystiagent.census.sheets.options import Options
from cystiagent.census.sheets.selection import (
    joined_villages,
    names_moved_down,
    require_one_village,
    selected_rows,
)
from cystiagent.census.sheets.table import Table, find_table, roles_in
from cystiagent.checks.limits import MOST_HOUSEHOLDS, require_few_households
from cystiagent.formats.sheet import Cell, HeaderTest, Sheet
from cystiagent.model.village import COUNT_COLUMNS, Reading, Village

_MOST_ROWS = MOST_HOUSEHOLDS + 100  # room for titles and totals


@dataclass(frozen=True)
class Households:
    """The rows of a census that are households, and which column gives what."""

    table: Table
    places: Mapping[str, int]
    villages: Sequence[int]  # the columns that name the village
    selected: Sequence[int]
    chosen: Mapping[str, str]
    used: Collection[int]  # all columns that have a use
    file: str | None


def read_census(name: str, source: Path | pd.DataFrame, options: Options) -> Village:
    """Errors leave it to the caller to name the file."""
    notes: list[str] = []
    found = find_households(source, census_sheets(source, options), options, notes)
    has_list = any(isinstance(each, list | tuple | set) for each in options.select.values())
    named = [place for place in found.selected if place in found.villages]
    if named and (has_list or joined_villages(found.table, named)):
        options = replace(options, one_village=True)
    if not options.one_village:
        require_one_village(found.table, found.villages)
    village = read_village(name, found, options, notes)
    return replace(village, notes=(*village.notes, *found.table.reading_notes(found.used)))


def find_households(
    source: Path | pd.DataFrame, sheets: Sequence[Sheet], options: Options, notes: list[str]
) -> Households:
    chosen = dict(options.columns)
    if isinstance(source, pd.DataFrame):
        # A frame in the program's own terms, with whole numbers as such, leaves nothing to guess.
        whole = set(source.select_dtypes("integer").columns) - set(chosen.values())
        chosen = {role: role for role in COUNT_COLUMNS if role in whole} | chosen
    table = find_table(sheets, chosen, options.synthetic_layout)
    sheet = table.sheet
    notes += sheet.notes
    if not any(chosen.get(role) for role in POSITION_PARTS):
        chosen |= sheet.geometry
    places, villages = assign_roles(table, chosen, options.codes, notes, options.synthetic_layout)
    if sheet.key and "id" not in places and "id" not in chosen:
        places["id"] = table.place_of(sheet.key)
    table = without_repeats(table, places, options.select, notes)
    if not sheet.geometry:  # in a layer, every feature is a household
        table = household_rows(names_moved_down(table, villages), places, villages, notes)
    table = selected_rows(table, options.select, villages, notes)
    selected = [table.place_of(str(header)) for header in options.select]
    file = source.name if isinstance(source, Path) else None
    used = {*places.values(), *villages, *selected}
    return Households(table, places, villages, selected, chosen, used, file)


def read_village(name: str, found: Households, options: Options, notes: list[str]) -> Village:
    """The households as one village, judged and in metres."""
    table = found.table
    columns = table.columns(found.places)
    sheet, rows = table.sheet, list(table.rows)
    require_few_households(len(rows))
    doubts = Doubts(notes, options.accept_unusual)
    joined = joined_villages(table, [*found.selected, *found.villages])
    made_up = options.synthetic_layout and not all_placed(columns, sheet)
    if made_up:
        label = table.rows[rows[0]][found.villages[0]] if found.villages else ""
        points, projection = synthetic_layout(len(rows), label)[["x", "y"]].to_numpy(), None
        notes += layout_reasons(columns, sheet)
    else:
        require_shapes([c for c in columns.values() if c.header in sheet.geometry.values()])
        points, projection = read_positions(columns)
        check_spread(points, rows, options.one_village, joined, doubts)
    attributes = read_attributes(columns, options.codes)
    census = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], **attributes}, index=rows)
    if not options.synthetic:
        known = [place for role, place in found.places.items() if role != "id"]
        if made_up:
            judge_unplaced(table, known, "humans" in columns, doubts)
        else:
            judge_crowding(table, known, census, "x" in columns, doubts)
        judge_counts(census, columns, found.chosen, doubts)
    if "id" in columns:
        ids = read_ids(columns["id"], joined, notes)
    else:
        ids = [str(number + 1) for number in range(len(rows))]
    census = census.reset_index(drop=True)
    census.insert(0, "id", ids)
    reading = Reading(
        file=found.file,
        sheet=sheet.name,
        encoding=sheet.encoding,
        separator=sheet.separator,
        header_row=table.header_row,
        columns={role: column.header for role, column in columns.items()},
        ignored=table.other_headers(found.used),
        projection=projection,
    )
    return Village(
        name,
        census,
        description=NO_GPS if made_up else "",
        synthetic=made_up,
        notes=tuple(notes),
        reading=reading,
    )


def census_sheets(
    source: Path | pd.DataFrame, options: Options, is_other_header: HeaderTest = lambda row: False
) -> list[Sheet]:
    """`is_other_header` knows the header of another table that may stand for the census."""

    def is_header(row: list[Cell]) -> bool:
        return has_position(roles_in(row, options.columns)) or is_other_header(row)

    return options.sheets(source, _MOST_ROWS, is_header)
