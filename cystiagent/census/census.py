"""From a census file or data frame to a checked village."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from cystiagent.census.attributes import read_attributes
from cystiagent.census.codes import Codes
from cystiagent.census.coordinates import read_positions, require_shapes
from cystiagent.census.counts import judge_counts
from cystiagent.census.crowding import judge_crowding
from cystiagent.census.doubts import Doubts
from cystiagent.census.headers import POSITION_ROLES, has_position
from cystiagent.census.ids import read_ids
from cystiagent.census.roles import assign_roles
from cystiagent.census.rows import household_rows
from cystiagent.census.selection import (
    joined_villages,
    names_moved_down,
    require_one_village,
    selected_rows,
)
from cystiagent.census.spread import check_spread
from cystiagent.census.table import find_table, roles_in
from cystiagent.checks.limits import MOST_HOUSEHOLDS
from cystiagent.errors import InputError
from cystiagent.formats.sheet import Sheet, frame_sheet, listed
from cystiagent.formats.table_file import read_sheets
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


def read_census(name: str, source: Path | pd.DataFrame, options: CensusOptions) -> Village:
    """Errors leave it to the caller to name the file."""
    notes: list[str] = []
    chosen = dict(options.columns)
    if isinstance(source, pd.DataFrame):
        # A frame in the program's own terms, with whole numbers as such, leaves nothing to guess.
        whole = set(source.select_dtypes("integer").columns) - set(chosen.values())
        chosen = {role: role for role in COUNT_COLUMNS if role in whole} | chosen
    table = find_table(_sheets(source, options), chosen)
    notes += table.sheet.notes
    if not any(chosen.get(role) for roles in POSITION_ROLES for role in roles):
        chosen |= table.sheet.geometry
    places, villages = assign_roles(table, chosen, options.codes, notes)
    if table.sheet.key and "id" not in places and "id" not in chosen:
        places["id"] = table.place_of(table.sheet.key)
    if not table.sheet.geometry:  # in a layer, every feature is a household
        table = household_rows(names_moved_down(table, villages), places, villages, notes)
    table = selected_rows(table, options.select, villages, notes)
    selected = [table.place_of(str(header)) for header in options.select]
    has_list = any(isinstance(each, list | tuple | set) for each in options.select.values())
    named = [place for place in selected if place in villages]
    one_village = options.one_village or bool(named and (has_list or joined_villages(table, named)))
    if not one_village:
        require_one_village(table, villages)
    if len(table.rows) > MOST_HOUSEHOLDS:
        raise InputError(f"there are more than {MOST_HOUSEHOLDS:,} households, the limit.")

    sheet, rows = table.sheet, list(table.rows)
    columns = {role: table.column(place) for role, place in places.items()}
    require_shapes([c for c in columns.values() if c.header in sheet.geometry.values()])
    points, projection = read_positions(columns, sheet.separator)
    doubts = Doubts(notes, options.accept_unusual)
    joined = joined_villages(table, [*selected, *villages])
    check_spread(points, rows, one_village, joined, doubts)
    attributes = read_attributes(columns, sheet.separator, options.codes)
    census = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], **attributes}, index=rows)
    if not options.synthetic:
        known = [place for role, place in places.items() if role != "id"]
        judge_crowding(table, known, census, "x" in columns, doubts)
        judge_counts(census, columns, chosen, doubts)
    if "id" in columns:
        ids = read_ids(columns["id"], joined, notes)
    else:
        ids = [str(number + 1) for number in range(len(rows))]
    census = census.reset_index(drop=True)
    census.insert(0, "id", ids)

    used = {*places.values(), *villages, *selected}
    ignored = [header for place, header in enumerate(table.headers) if header and place not in used]
    ignored = [header for header in ignored if header != sheet.key]
    if ignored:
        notes.append(
            f"Columns not used: {listed(ignored, 12)}. To use one, give --column NAME=HEADER."
        )
    if sheet.encoding_guessed:
        notes.append(f"The text was read as {sheet.encoding}. If that is wrong, give --encoding.")
    reading = Reading(
        file=source.name if isinstance(source, Path) else None,
        sheet=sheet.name,
        encoding=sheet.encoding,
        separator=sheet.separator,
        header_row=table.header_row,
        columns={role: column.header for role, column in columns.items()},
        ignored=tuple(ignored),
        projection=projection,
    )
    return Village(name, census, notes=tuple(notes), reading=reading)


def _sheets(source: Path | pd.DataFrame, options: CensusOptions) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [frame_sheet(source, _MOST_ROWS)]
    return read_sheets(
        source,
        _MOST_ROWS,
        sheet=options.sheet,
        encoding=options.encoding,
        is_header=lambda row: has_position(roles_in(row, options.columns)),
    )
