"""A table with a row for each village: its totals, parameters and position."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from cystiagent.census.district.village_sizes import TOTALS, implied_by_totals, read_totals
from cystiagent.census.positions.coordinates import read_positions
from cystiagent.census.positions.layouts import all_placed
from cystiagent.census.sheets.doubts import Doubts
from cystiagent.census.sheets.headers import POSITION_ROLES, ROLES, has_position
from cystiagent.census.sheets.options import Options
from cystiagent.census.sheets.table import Table, roles_in
from cystiagent.census.tables.figures import as_shares, filled_cells, rough_counts, without_codes
from cystiagent.census.tables.headers import ID_LIKE, village_meaning
from cystiagent.census.tables.kinds import SIZES, SURVEYS, VILLAGES, village_place
from cystiagent.census.tables.rows import chosen_rows, reading_notes, spellings, village_rows
from cystiagent.census.tables.totals import totals_among_villages, totals_beside_census
from cystiagent.checks.names import plain_name
from cystiagent.errors import InputError, located
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import Sheet, cell_text, is_numeric, listed
from cystiagent.messages import said, stored
from cystiagent.model.parameters import PARAMETERS, check_parameters
from cystiagent.model.village import COUNT_COLUMNS, Village

_TOO_NEAR = 200  # metres across a whole district

_VILLAGES_TOO_NEAR = stored(
    "finding.villages-too-near", "all the villages lie within {width:.0f} m."
)
_VILLAGE_POSITIONS = stored(
    "remedy.village-positions", "Give their positions in metres or degrees."
)
_PARAMETER_COLUMNS = stored(
    "note.parameter-columns", "Columns taken for parameters: {each_column!s}."
)


@dataclass(frozen=True)
class VillageTable:
    """The rows, totals and parameters are by the villages' keys, and hold only what is given."""

    names: Mapping[str, str]  # of every village, selected or not
    table: Table
    places: Mapping[str, int]
    rows: Mapping[str, int]
    totals: Mapping[str, dict[str, int]]  # households, humans and pigs
    parameters: Mapping[str, dict[str, float]]

    def column(self, role: str) -> Column:
        return self.table.column(self.places[role])

    def centres(self, keys: Collection[str], doubts: Doubts) -> np.ndarray | None:
        """The villages' positions in metres, if it gives all of them."""
        roles = next((each for each in POSITION_ROLES if self.places.keys() >= set(each)), ())
        if not roles or not self.rows.keys() >= set(keys):
            return None
        table = self.table.keeping(self.rows[key] for key in keys)
        columns = table.columns({role: self.places[role] for role in roles})
        if not all_placed(columns, table.sheet):
            return None
        centres, _ = read_positions(columns)
        if (width := np.ptp(centres, axis=0).max()) < _TOO_NEAR:
            doubts.stop(_VILLAGES_TOO_NEAR.format(width=width), _VILLAGE_POSITIONS)
        return centres

    def with_parameters(
        self, villages: Mapping[str, Village], doubts: Doubts
    ) -> dict[str, Village]:
        """The villages with their parameters, and those that their totals imply."""
        villages = dict(villages)

        def add(parameters: Mapping[str, dict[str, float]]) -> None:
            for key in filter(parameters.get, villages):
                own = {**villages[key].parameters, **parameters[key]}
                villages[key] = replace(villages[key], parameters=own)

        add(self.parameters)
        for role in (role for role in COUNT_COLUMNS if role in self.places):
            add(implied_by_totals(role, self.column(role), self.totals[role], villages, doubts))
        return villages


def as_village_table(sheets: Sequence[Sheet], options: Options) -> Table | None:
    """The table of villages and their sizes, if that is all that a census file holds."""
    kind = SIZES.choosing(options.columns)
    if "households" not in kind.chosen and options.columns.keys() & {*ROLES} - {*kind.named}:
        return None
    found = []
    for sheet in (sheet for sheet in sheets if sheet.rows):
        table = kind.table_in(sheet)
        roles = roles_in(table.headers, options.columns)
        if kind.is_header(table.headers):
            # Without positions or a layout it cannot be a census, whatever its rows are.
            no_census = not has_position(roles) and not options.synthetic_layout
            others = [header for header in table.headers if not kind.roles([header])]
            has_ids = "id" in roles_in(others, {})
            is_plain = kind.roles(table.headers)["households"] != ID_LIKE and not has_ids
            is_named = table.has(options.columns.get("households", ""))
            if is_named or (no_census and is_plain) or names_each_once(table, options.columns):
                found.append(sheet)
                continue
        is_list = roles >= {"village", "id"} and "test" not in SURVEYS.roles(table.headers)
        if has_position(roles) or is_list:
            return None
    return kind.find(found) if found else None


def names_each_once(table: Table, columns: Mapping[str, str]) -> bool:
    """Whether most rows name a village of their own. A list of households repeats each name."""
    header = columns.get("village", "")
    kind = VILLAGES.choosing({"village": header} if table.has(header) else {})
    places = kind.candidates(table).get("village", [])
    return any(len(set(table.column(place).cells)) > len(table.rows) / 2 for place in places)


def read_village_table(
    table: Table, options: Options, known: Mapping[str, str], doubts: Doubts
) -> VillageTable:
    """`known` has the census's villages by their keys, and is empty if this table is the census."""
    notes = doubts.notes
    places = _places(table, options, known)
    village = places["village"]
    summed = [places[role] for role in TOTALS if role in places]

    def sums_in(rows: Table) -> set[int]:
        if known:
            return totals_beside_census(rows, village, summed, known)
        return totals_among_villages(rows, village, summed, doubts)

    found = {role: [place] for role, place in places.items()}
    table = village_rows(table, found, options, known, sums_in, notes)
    names = spellings(table.column(village).cells)
    table = chosen_rows(table, places.values(), options, notes)
    notes += reading_notes(table, places.values(), options)
    if not has_position(places):
        places |= {role: table.place_of(header) for role, header in table.sheet.geometry.items()}
    columns = table.columns(places)
    keys = columns["village"].name_keys()
    uses = Counter(keys)
    remedy = said(
        "Each village needs one row. Keep one, choose rows with --select COLUMN=VALUE, or give "
        "villages that share a name different ones."
    )
    columns["village"].refuse((uses[key] > 1 for key in keys), remedy)
    figures = {
        role: without_codes(role, column, options, notes)
        for role, column in columns.items()
        if role in TOTALS or role in PARAMETERS
    }
    totals = {
        role: read_totals(role, figures[role], keys, doubts) if role in figures else {}
        for role in TOTALS
    }
    values = {role: as_shares(figures[role]) for role in figures if role in PARAMETERS}
    parameters = _parameters(columns["village"], values, notes)
    rows = dict(zip(keys, table.rows, strict=True))
    return VillageTable(names, table, places, rows, totals, parameters)


def _places(table: Table, options: Options, known: Collection[str]) -> dict[str, int]:
    found = (VILLAGES if known else SIZES).choosing(options.columns).candidates(table)
    for header in table.other_headers([place for places in found.values() for place in places]):
        near = get_close_matches(plain_name(header), PARAMETERS, 1, 0.85)
        if near and not village_meaning(header):
            raise InputError(
                "column {header!r} is no parameter. Did you mean {name!r}? Correct the header, or "
                "delete the column.",
                header=header,
                name=near[0],
            )
    found["village"] = [village_place(table, found["village"], known)]
    for role in found.keys() & set(COUNT_COLUMNS) - options.columns.keys():
        # The table can do without these, so an unclear column is only listed as not used.
        if len(found[role]) > 1 or not _holds_totals(table.column(found[role][0])):
            del found[role]
    return {role: table.only_column(role, places) for role, places in found.items()}


def _holds_totals(column: Column) -> bool:
    """Means have decimals, and 1 and 0 alone say whether a village has any."""
    counts = rough_counts(column)
    has_fractions = any(count % 1 for count in counts)
    return any(map(is_numeric, column.cells)) and not has_fractions and max(counts) != 1


def _parameters(
    named: Column, values: Mapping[str, Column], notes: list[str]
) -> dict[str, dict[str, float]]:
    if renamed := [
        stored("column.for-parameter", "{header!r} for {role}", header=column.header, role=role)
        for role, column in values.items()
        if role not in plain_name(column.header)
    ]:
        notes.append(_PARAMETER_COLUMNS.format(each_column=listed(renamed)))
    parameters = {}
    for place, key in enumerate(named.name_keys()):
        name = cell_text(named.cells[place])
        with located(said("row {row} ({name})", row=named.rows[place], name=name)):
            parameters[key] = check_parameters(filled_cells(values, place))
    return parameters
