"""A district's villages, from a list of households or from a table of their sizes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.census.district.notes import each_once
from cystiagent.census.district.village_table import (
    VillageTable,
    as_village_table,
    names_each_once,
    read_village_table,
)
from cystiagent.census.households.census import Households, find_households, read_village
from cystiagent.census.households.roles import NoPositions
from cystiagent.census.positions.coordinates import read_positions
from cystiagent.census.positions.layouts import NO_GPS, lacks_gps, synthetic_layout
from cystiagent.census.sheets.doubts import Doubts, option
from cystiagent.census.sheets.headers import ROLES
from cystiagent.census.sheets.options import Options
from cystiagent.census.sheets.selection import filled_down, require_village_names, selected_rows
from cystiagent.census.sheets.table import Table
from cystiagent.census.tables.figures import expected_total
from cystiagent.census.tables.kinds import SIZES, VILLAGES, village_place
from cystiagent.census.tables.rows import named_village, require_known_villages, spellings
from cystiagent.checks.limits import require_few_households
from cystiagent.errors import InputError, located
from cystiagent.formats.column import both_columns
from cystiagent.formats.sheet import Sheet, listed
from cystiagent.messages import said, stored
from cystiagent.model.district import MOST_VILLAGES
from cystiagent.model.village import COUNT_COLUMNS, Village

_AS_TABLE = stored(
    "remedy.village-table",
    "A table with a row for each village needs columns headed village and households.",
)

_NEITHER_KIND = said(
    "{error} {remedy} Name them with --column village=HEADER --column households=HEADER."
)
_VILLAGES_OVERLAP = stored(
    "note.villages-overlap",
    "The villages lie on top of each other, as if each had its own x and y.",
)
_HERE_AND_THERE = stored("counts.households", "{village} has {here:,} here and {there:,} there")
_HOUSEHOLDS_DIFFER = stored(
    "finding.households-differ",
    "the numbers of households differ from those of the census, which are the ones that count: "
    "{each_counts!s}.",
)
_COMPLETE_CENSUS = stored(
    "remedy.complete-census", "Complete the census, or correct or empty the figure."
)
_VILLAGES_WITHOUT_ROW = stored(
    "note.villages-without-row", "There is no row for {listed!s}, so the defaults apply there."
)
_TOTALS_DIFFER = stored(
    "note.totals-differ",
    "Column {header!r} differs from the census in {listed!s}. The census is used.",
)


@dataclass(frozen=True)
class DistrictCensus:
    """`names` has every village of the file, and `villages` the selected ones, by their keys."""

    names: Mapping[str, str]
    villages: dict[str, Village]
    centres: np.ndarray | None


def read_district_census(
    source: Path | pd.DataFrame, sheets: Sequence[Sheet], options: Options, doubts: Doubts
) -> DistrictCensus:
    notes = doubts.notes
    if table := as_village_table(sheets, options):
        return _from_sizes(table, options, doubts)
    if extra := sorted(options.columns.keys() - set(ROLES)):
        SIZES.choosing(options.columns).find(sheets)  # its error names what is lacking
        raise InputError(
            "this is a list of households, so --column {role} cannot apply. It is for a table with "
            "a row for each village.",
            field="columns",
            role=extra[0],
        )
    try:
        found = find_households(source, sheets, replace(options, select={}), notes)
    except NoPositions as error:
        tables = [VILLAGES.choosing(options.columns).table_in(s) for s in sheets if s.rows]
        are_villages = len(tables) == 1 and names_each_once(tables[0], options.columns)
        if are_villages and SIZES.is_header(tables[0].headers):
            SIZES.choosing(options.columns).find(sheets)  # --column may have taken a needed one
        elif are_villages:
            raise InputError(
                "each row seems to be a village, but no column is headed households. The headers "
                "are {headers}. Name one with --column households=HEADER. {remedy}",
                field="columns",
                headers=tables[0].listed_headers(),
                remedy=_AS_TABLE,
            ) from None
        raise InputError(
            _NEITHER_KIND.format(error=error.message, remedy=_AS_TABLE), field="columns"
        ) from None
    table, place = _village_column(found, notes)
    names = spellings(table.column(place).cells)
    table = selected_rows(table, _selection(options, table.column(place).header), [place], notes)
    parts = table.split_by(place)
    _require_district(len(parts))
    if sum(len(part.rows) == 1 for part in parts.values()) > len(parts) / 2:
        doubts.stop(stored("finding.one-household", "most villages have one household."), _AS_TABLE)
    villages = {}
    for key, part in parts.items():
        own = replace(found, table=part, villages=[place])
        with located(named_village(names[key])):
            villages[key] = read_village(names[key], own, options, [])
    notes += [*each_once(list(villages.values())), *table.reading_notes(found.used)]
    if any(map(lacks_gps, villages.values())):
        return DistrictCensus(names, villages, None)
    points, _ = read_positions(table.columns(found.places))
    keys = np.array(table.column(place).name_keys())
    centres = pd.DataFrame(points).groupby(keys, sort=False).median().to_numpy(copy=True)
    houses = (village.census[["x", "y"]].to_numpy() for village in villages.values())
    spreads = [np.hypot(*places.std(axis=0)) for places in houses]
    if "x" in found.places and np.hypot(*centres.std(axis=0)) < np.median(spreads):
        notes.append(_VILLAGES_OVERLAP)
        return DistrictCensus(names, villages, None)
    return DistrictCensus(names, villages, centres)


def _village_column(found: Households, notes: list[str]) -> tuple[Table, int]:
    """The table with a village in every row, and the first column that tells them apart."""
    table = found.table
    if not found.villages:
        raise InputError(
            "a district's census needs a column that names each household's village. Head it "
            "village, or name it with --column village=HEADER. The headers are {headers}.",
            field="columns",
            headers=table.listed_headers(),
        )
    for place in found.villages:
        table = filled_down(table, place, True, notes)
    keys = {place: table.column(place).name_keys() for place in found.villages}
    place, *others = [p for p in keys if len(set(keys[p])) > 1] or found.villages[:1]
    for other in others:
        pairs = set(zip(keys[place], keys[other], strict=True))
        if not len(pairs) == len(set(keys[place])) == len(set(keys[other])):
            first = table.column(place)
            raise InputError(
                "{columns} divide the households into different villages. Choose one, as in "
                "{option}.",
                field="columns",
                columns=both_columns(first, table.column(other)),
                option=option("--column", "village", first.header),
            )
    require_village_names(table.column(place))
    return table, place


def _selection(options: Options, header: str) -> dict[str, Any]:
    """`village` stands for the villages' column, whatever its header."""
    return {header if key == "village" else key: value for key, value in options.select.items()}


def _from_sizes(table: Table, options: Options, doubts: Doubts) -> DistrictCensus:
    """A table of villages that stands for the census."""
    named = SIZES.choosing(options.columns).candidates(table)["village"]
    select = _selection(options, table.headers[village_place(table, named)])
    read = read_village_table(table, replace(options, select=select), {}, doubts)
    names = read.names
    households = read.totals["households"]
    _require_district(len(read.rows))
    remedy = said("That leaves the number of households unknown. Fill it in, or delete the row.")
    read.column("households").refuse((key not in households for key in read.rows), remedy)
    require_few_households(sum(households.values()))
    villages = {}
    for key in read.rows:
        layout = synthetic_layout(households[key], names[key])
        villages[key] = Village(names[key], layout, description=NO_GPS, synthetic=True)
    villages = read.with_parameters(villages, doubts)
    return DistrictCensus(names, villages, read.centres(villages, doubts))


def with_table(census: DistrictCensus, table: VillageTable, doubts: Doubts) -> DistrictCensus:
    """The census, with the parameters and positions that a table of villages adds."""
    require_known_villages(table.column("village"), census.names)
    villages, households = census.villages, table.totals["households"]
    if wrong := [
        _HERE_AND_THERE.format(village=village.name, here=households[key], there=len(village))
        for key, village in villages.items()
        if households.get(key, len(village)) != len(village)
    ]:
        doubts.stop(_HOUSEHOLDS_DIFFER.format(each_counts=listed(wrong, 4)), _COMPLETE_CENSUS)
    if absent := [village.name for key, village in villages.items() if key not in table.parameters]:
        doubts.notes.append(_VILLAGES_WITHOUT_ROW.format(listed=listed(absent)))
    doubts.notes.extend(_other_totals(villages, table))
    villages = table.with_parameters(villages, doubts)
    centres = table.centres(villages, doubts) if census.centres is None else census.centres
    return DistrictCensus(census.names, villages, centres)


def _other_totals(villages: Mapping[str, Village], table: VillageTable) -> Iterator[str]:
    for role in COUNT_COLUMNS:
        totals = table.totals[role]
        if differing := [
            village.name
            for key, village in villages.items()
            if role in village.census
            and key in totals
            and expected_total(village, role) not in (None, totals[key])
        ]:
            yield _TOTALS_DIFFER.format(header=table.column(role).header, listed=listed(differing))


def _require_district(count: int) -> None:
    if count < 2:
        raise InputError(
            "there is only one village, and a district needs at least 2. For one, use village "
            "check, calibrate, run and plan."
        )
    if count > MOST_VILLAGES:
        raise InputError(
            "there are {count:,} villages, and the limit is {most:,}. Check that the column names "
            "villages, or split the district.",
            count=count,
            most=MOST_VILLAGES,
        )
