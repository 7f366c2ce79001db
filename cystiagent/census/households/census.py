"""From a census file or data frame to a checked village."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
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
from cystiagent.census.sheets.codes import Codes
from cystiagent.census.sheets.doubts import Doubts
from cystiagent.census.sheets.headers import POSITION_PARTS, has_position
from cystiagent.census.sheets.selection import (
    joined_villages,
    names_moved_down,
    require_one_village,
    selected_rows,
)
from cystiagent.census.sheets.table import Table, find_table, roles_in
from cystiagent.checks.limits import MOST_HOUSEHOLDS, require_few_households
from cystiagent.formats.column import Column
from cystiagent.formats.delimited import HeaderTest
from cystiagent.formats.sheet import Sheet, frame_sheet, listed
from cystiagent.formats.table_file import read_sheets
from cystiagent.messages import stored
from cystiagent.model.village import COUNT_COLUMNS, Reading, Village

_MOST_ROWS = MOST_HOUSEHOLDS + 100  # room for titles and totals


@dataclass(frozen=True)
class CensusOptions:
    """What the user says about how to read a census."""

    select: Mapping[str, object] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | int | None = None
    encoding: str | None = None
    one_village: bool = False
    codes: Codes = field(default_factory=Codes)
    accept_unusual: bool = False
    synthetic: bool = False
    synthetic_layout: bool = False


@dataclass(frozen=True)
class Households:
    """The rows of a census that are households, and which column gives what."""

    table: Table
    places: Mapping[str, int]
    villages: Sequence[int]  # the columns that name the village
    selected: Sequence[int]
    chosen: Mapping[str, str]
    reading: Reading

    def columns(self) -> dict[str, Column]:
        return {role: self.table.column(place) for role, place in self.places.items()}


def read_census(name: str, source: Path | pd.DataFrame, options: CensusOptions) -> Village:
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
    return replace(village, notes=(*village.notes, *reading_notes(found)))


def find_households(
    source: Path | pd.DataFrame, sheets: Sequence[Sheet], options: CensusOptions, notes: list[str]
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
    reading = Reading(
        file=source.name if isinstance(source, Path) else None,
        sheet=sheet.name,
        encoding=sheet.encoding,
        separator=sheet.separator,
        header_row=table.header_row,
        columns={role: table.headers[place] for role, place in places.items()},
        ignored=table.other_headers({*places.values(), *villages, *selected}),
        projection=None,
    )
    return Households(table, places, villages, selected, chosen, reading)


def read_village(name: str, found: Households, options: CensusOptions, notes: list[str]) -> Village:
    """The households as one village, judged and in metres."""
    table, columns = found.table, found.columns()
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
        points, projection = read_positions(columns, sheet.separator)
        check_spread(points, rows, options.one_village, joined, doubts)
    attributes = read_attributes(columns, sheet.separator, options.codes)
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
    return Village(
        name,
        census,
        description=NO_GPS if made_up else "",
        synthetic=made_up,
        notes=tuple(notes),
        reading=replace(found.reading, projection=projection),
    )


def reading_notes(found: Households) -> list[str]:
    return unused_notes(found.reading.ignored, found.table.sheet)


def unused_notes(ignored: Sequence[str], sheet: Sheet) -> list[str]:
    """The notes on columns that were not used, and on an encoding that was guessed."""
    notes = []
    if ignored:
        notes.append(
            stored(
                "note", "Columns not used: {listed!s}. To use one, give --column NAME=HEADER."
            ).format(listed=listed(ignored, 12))
        )
    if sheet.encoding_guessed:
        notes.append(
            stored(
                "note", "The text was read as {encoding}. If that is wrong, give --encoding."
            ).format(encoding=sheet.encoding)
        )
    return notes


def census_sheets(
    source: Path | pd.DataFrame,
    options: CensusOptions,
    is_other_header: HeaderTest = lambda row: False,
) -> list[Sheet]:
    """`is_other_header` knows the header of another table that may stand for the census."""
    if isinstance(source, pd.DataFrame):
        return [frame_sheet(source, _MOST_ROWS)]
    return read_sheets(
        source,
        _MOST_ROWS,
        sheet=options.sheet,
        encoding=options.encoding,
        is_header=lambda row: has_position(roles_in(row, options.columns)) or is_other_header(row),
    )
