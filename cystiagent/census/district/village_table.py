"""A table with a row for each village: its totals, parameters and position."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from cystiagent.census.district.figures import as_shares, filled_cells, rough_counts, without_codes
from cystiagent.census.district.headers import ID_LIKE, village_meaning
from cystiagent.census.district.options import TableOptions
from cystiagent.census.district.rows import chosen_rows, reading_notes, spellings, village_rows
from cystiagent.census.district.tables import SIZES, SURVEYS, VILLAGES, village_place
from cystiagent.census.district.totals import totals_among_villages, totals_beside_census
from cystiagent.census.district.village_sizes import (
    TOTALS,
    expected_total,
    implied_parameters,
    judge_means,
    note_misfits,
    read_totals,
)
from cystiagent.census.households.census import CensusOptions
from cystiagent.census.households.roles import only_column
from cystiagent.census.positions.coordinates import read_positions
from cystiagent.census.positions.layouts import all_placed
from cystiagent.census.sheets.doubts import Doubts
from cystiagent.census.sheets.headers import POSITION_ROLES, ROLES, has_position
from cystiagent.census.sheets.selection import name_keys
from cystiagent.census.sheets.table import Table, roles_in
from cystiagent.checks.names import plain_name
from cystiagent.errors import InputError, located
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import Sheet, cell_text, is_numeric, listed
from cystiagent.messages import stored
from cystiagent.model.parameters import PARAMETERS, check_parameters
from cystiagent.model.village import COUNT_COLUMNS, Village

_TOO_NEAR = 200  # metres across a whole district


@dataclass(frozen=True)
class VillageTable:
    """The totals and parameters are by the villages' keys, and hold only what is given."""

    names: Mapping[str, str]  # of every village, selected or not
    columns: Mapping[str, Column]
    sheet: Sheet
    totals: Mapping[str, Mapping[str, int]]  # households, humans and pigs
    parameters: Mapping[str, dict[str, float]]

    def centres(self, keys: Collection[str], doubts: Doubts) -> np.ndarray | None:
        """The villages' positions in metres, if it gives all of them."""
        roles = next((each for each in POSITION_ROLES if self.columns.keys() >= set(each)), ())
        place_of = {key: n for n, key in enumerate(name_keys(self.columns["village"].cells))}
        if not roles or not place_of.keys() >= set(keys):
            return None
        places = [place_of[key] for key in keys]
        columns = {
            role: Column(one.header, [one.cells[n] for n in places], [one.rows[n] for n in places])
            for role, one in self.columns.items()
            if role in roles
        }
        if not all_placed(columns, self.sheet):
            return None
        centres, _ = read_positions(columns, self.sheet.separator)
        if (width := np.ptp(centres, axis=0).max()) < _TOO_NEAR:
            doubts.stop(
                stored("finding", "all the villages lie within {width:.0f} m.").format(width=width),
                stored("remedy", "Give their positions in metres or degrees."),
            )
        return centres

    def with_parameters(
        self, villages: Mapping[str, Village], doubts: Doubts
    ) -> dict[str, Village]:
        """The villages with their parameters, and those that their totals imply."""
        parameters = {
            key: {**village.parameters, **self.parameters.get(key, {})}
            for key, village in villages.items()
        }
        for role in (role for role in COUNT_COLUMNS if role in self.columns):
            header = self.columns[role].header
            means, misfits = {}, []
            for key, total in self.totals[role].items():
                village = villages.get(key)
                if village is None or expected_total(village, role) is not None:
                    continue  # what the census gave comes first
                implied = implied_parameters(role, total, village, parameters[key])
                if implied is None:
                    misfits.append((village, total))
                elif implied:
                    parameters[key] |= implied
                    means[village.name] = total / len(village)
            judge_means(role, header, means, doubts)
            note_misfits(role, header, misfits, doubts)
        return {key: replace(villages[key], parameters=parameters[key]) for key in villages}


def as_village_table(sheets: Sequence[Sheet], options: CensusOptions) -> Table | None:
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
    return kind.find(found, "--sheet") if found else None


def names_each_once(table: Table, columns: Mapping[str, str]) -> bool:
    """Whether most rows name a village of their own. A list of households repeats each name."""
    header = columns.get("village", "")
    kind = VILLAGES.choosing({"village": header} if table.has(header) else {})
    places = kind.candidates(table).get("village", [])
    return any(len(set(table.column(place).cells)) > len(table.rows) / 2 for place in places)


def read_village_table(
    table: Table, options: TableOptions, known: Mapping[str, str], doubts: Doubts
) -> VillageTable:
    """`known` has the census's villages by their keys, and is empty if this table is the census."""
    notes, separator = doubts.notes, table.sheet.separator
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
    columns = {role: table.column(place) for role, place in places.items()}
    if not has_position(columns):
        columns |= {
            role: table.column(table.place_of(header))
            for role, header in table.sheet.geometry.items()
        }
    keys = name_keys(columns["village"].cells)
    uses = Counter(keys)
    columns["village"].refuse(
        (uses[key] > 1 for key in keys),
        "Each village needs one row. Keep one, choose rows with --select COLUMN=VALUE, or give "
        "villages that share a name different ones.",
    )
    figures = {
        role: without_codes(role, column, options, notes)
        for role, column in columns.items()
        if role in TOTALS or role in PARAMETERS
    }
    totals = {
        role: read_totals(role, figures[role], keys, separator, doubts) if role in figures else {}
        for role in TOTALS
    }
    values = {role: as_shares(figures[role], separator) for role in figures if role in PARAMETERS}
    parameters = _parameters(columns["village"], values, notes)
    return VillageTable(names, columns, table.sheet, totals, parameters)


def _places(table: Table, options: TableOptions, known: Collection[str]) -> dict[str, int]:
    found = (VILLAGES if known else SIZES).choosing(options.columns).candidates(table)
    for header in table.other_headers([place for places in found.values() for place in places]):
        near = get_close_matches(plain_name(header), PARAMETERS, 1, 0.85)
        if near and not village_meaning(header):
            raise InputError(
                f"column {header!r} is no parameter. Did you mean {near[0]!r}? "
                "Correct the header, or delete the column."
            )
    found["village"] = [village_place(table, found["village"], known)]
    for role in found.keys() & set(COUNT_COLUMNS) - options.columns.keys():
        # The table can do without these, so an unclear column is only listed as not used.
        if len(found[role]) > 1 or not _holds_totals(table.column(found[role][0])):
            del found[role]
    return {role: only_column(table, role, places) for role, places in found.items()}


def _holds_totals(column: Column) -> bool:
    """Means have decimals, and 1 and 0 alone say whether a village has any."""
    counts = rough_counts(column)
    has_fractions = any(count % 1 for count in counts)
    return any(map(is_numeric, column.cells)) and not has_fractions and max(counts) != 1


def _parameters(
    named: Column, values: Mapping[str, Column], notes: list[str]
) -> dict[str, dict[str, float]]:
    if renamed := [
        stored("column", "{header!r} for {role}").format(header=column.header, role=role)
        for role, column in values.items()
        if role not in plain_name(column.header)
    ]:
        notes.append(
            stored("note", "Columns taken for parameters: {each_column!s}.").format(
                each_column=listed(renamed)
            )
        )
    parameters = {}
    for place, key in enumerate(name_keys(named.cells)):
        with located(f"row {named.rows[place]} ({cell_text(named.cells[place])})"):
            parameters[key] = check_parameters(filled_cells(values, values, place))
    return parameters
