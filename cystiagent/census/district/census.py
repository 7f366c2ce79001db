"""A district's villages, from a list of households or from a table of their sizes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.census.district.notes import each_once
from cystiagent.census.district.options import TableOptions
from cystiagent.census.district.rows import require_known_villages, spellings
from cystiagent.census.district.tables import SIZES, VILLAGES, village_place
from cystiagent.census.district.village_sizes import expected_total
from cystiagent.census.district.village_table import (
    VillageTable,
    as_village_table,
    names_each_once,
    read_village_table,
)
from cystiagent.census.households.census import (
    CensusOptions,
    Households,
    find_households,
    read_village,
    reading_notes,
)
from cystiagent.census.households.roles import NoPositions
from cystiagent.census.positions.coordinates import read_positions
from cystiagent.census.positions.layouts import NO_GPS, lacks_gps, synthetic_layout
from cystiagent.census.sheets.doubts import Doubts, option
from cystiagent.census.sheets.headers import ROLES
from cystiagent.census.sheets.selection import (
    filled_down,
    name_keys,
    require_village_names,
    selected_rows,
)
from cystiagent.census.sheets.table import Table
from cystiagent.checks.limits import require_few_households
from cystiagent.errors import InputError, located
from cystiagent.formats.sheet import Sheet, listed
from cystiagent.messages import stored
from cystiagent.model.district import MOST_VILLAGES
from cystiagent.model.village import COUNT_COLUMNS, Village

_AS_TABLE = stored(
    "remedy", "A table with a row for each village needs columns headed village and households."
)


@dataclass(frozen=True)
class DistrictCensus:
    """`names` has every village of the file, and `villages` the selected ones, by their keys."""

    names: Mapping[str, str]
    villages: dict[str, Village]
    centres: np.ndarray | None


def read_district_census(
    source: Path | pd.DataFrame, sheets: Sequence[Sheet], options: CensusOptions, notes: list[str]
) -> DistrictCensus:
    if table := as_village_table(sheets, options):
        return _from_sizes(table, options, notes)
    if extra := sorted(options.columns.keys() - set(ROLES)):
        SIZES.choosing(options.columns).find(sheets, "--sheet")  # its error names what is lacking
        raise InputError(
            f"this is a list of households, so --column {extra[0]} cannot apply. It is for a "
            "table with a row for each village."
        )
    try:
        found = find_households(source, sheets, replace(options, select={}), notes)
    except NoPositions as error:
        tables = [VILLAGES.choosing(options.columns).table_in(s) for s in sheets if s.rows]
        if len(tables) == 1 and names_each_once(tables[0], options.columns):
            raise InputError(
                "each row seems to be a village, but no column is headed households. The headers "
                f"are {tables[0].listed_headers()}. Name one with --column households=HEADER. "
                f"{_AS_TABLE}"
            ) from None
        raise InputError(
            f"{error} {_AS_TABLE} Name them with --column village=HEADER --column "
            "households=HEADER."
        ) from None
    table, place = _village_column(found, notes)
    names = spellings(table.column(place).cells)
    table = selected_rows(table, _selection(options, table.column(place).header), [place], notes)
    keys = name_keys(table.column(place).cells)
    rows = defaultdict(list)
    for number, key in zip(table.rows, keys, strict=True):
        rows[key].append(number)
    _require_district(len(rows))
    if sum(len(numbers) == 1 for numbers in rows.values()) > len(rows) / 2:
        Doubts(notes, options.accept_unusual).stop(
            stored("finding", "most villages have one household."), _AS_TABLE
        )
    villages = {}
    for key, numbers in rows.items():
        own = replace(found, table=table.keeping(numbers), villages=[place])
        with located(f"village {names[key]}"):
            villages[key] = read_village(names[key], own, options, [])
    notes += [*each_once(list(villages.values())), *reading_notes(found)]
    if any(map(lacks_gps, villages.values())):
        return DistrictCensus(names, villages, None)
    points, _ = read_positions(replace(found, table=table).columns(), table.sheet.separator)
    centres = pd.DataFrame(points).groupby(np.array(keys), sort=False).median().to_numpy(copy=True)
    spreads = [
        np.hypot(*one.census[["x", "y"]].to_numpy().std(axis=0)) for one in villages.values()
    ]
    if "x" in found.places and np.hypot(*centres.std(axis=0)) < np.median(spreads):
        notes.append(
            stored("note", "The villages lie on top of each other, as if each had its own x and y.")
        )
        return DistrictCensus(names, villages, None)
    return DistrictCensus(names, villages, centres)


def _village_column(found: Households, notes: list[str]) -> tuple[Table, int]:
    """The table with a village in every row, and the first column that tells them apart."""
    table = found.table
    if not found.villages:
        raise InputError(
            "a district's census needs a column that names each household's village. Head it "
            "village, or name it with --column village=HEADER. The headers are "
            f"{table.listed_headers()}."
        )
    for place in found.villages:
        table = filled_down(table, place, True, notes)
    keys = {place: name_keys(table.column(place).cells) for place in found.villages}
    place, *others = [p for p in keys if len(set(keys[p])) > 1] or found.villages[:1]
    for other in others:
        pairs = set(zip(keys[place], keys[other], strict=True))
        if not len(pairs) == len(set(keys[place])) == len(set(keys[other])):
            first, second = table.headers[place], table.headers[other]
            raise InputError(
                f"columns {first!r} and {second!r} divide the households into different villages. "
                f"Choose one, as in {option('--column', 'village', first)}."
            )
    require_village_names(table.column(place))
    return table, place


def _selection(options: CensusOptions, header: str) -> dict[str, Any]:
    """`village` stands for the villages' column, whatever its header."""
    return {header if key == "village" else key: one for key, one in options.select.items()}


def _from_sizes(table: Table, options: CensusOptions, notes: list[str]) -> DistrictCensus:
    """A table of villages that stands for the census."""
    doubts = Doubts(notes, options.accept_unusual)
    named = SIZES.choosing(options.columns).candidates(table)["village"]
    select = _selection(options, table.headers[village_place(table, named)])
    read = read_village_table(
        table, TableOptions(options.columns, select, codes=options.codes), {}, doubts
    )
    names, keys = read.names, name_keys(read.columns["village"].cells)
    households = read.totals["households"]
    _require_district(len(keys))
    read.columns["households"].refuse(
        (key not in households for key in keys),
        "That leaves the number of households unknown. Fill it in, or delete the row.",
    )
    require_few_households(sum(households.values()))
    villages = {
        key: Village(
            names[key],
            synthetic_layout(households[key], names[key]),
            description=NO_GPS,
            synthetic=True,
        )
        for key in keys
    }
    return DistrictCensus(names, read.with_parameters(villages, doubts), read.centres(keys, doubts))


def with_table(census: DistrictCensus, table: VillageTable, doubts: Doubts) -> DistrictCensus:
    """The census, with the parameters and positions that a table of villages adds."""
    require_known_villages(table.columns["village"], census.names)
    villages, households = census.villages, table.totals["households"]
    if wrong := [
        stored("counts", "{village} has {here:,} here and {there:,} there").format(
            village=village.name, here=households[key], there=len(village)
        )
        for key, village in villages.items()
        if households.get(key, len(village)) != len(village)
    ]:
        doubts.stop(
            stored(
                "finding",
                "the numbers of households differ from those of the census, which are the ones "
                "that count: {each_counts!s}.",
            ).format(each_counts=listed(wrong, 4)),
            stored("remedy", "Complete the census, or correct or empty the figure."),
        )
    if absent := [one.name for key, one in villages.items() if key not in table.parameters]:
        doubts.notes.append(
            stored("note", "There is no row for {listed!s}, so the defaults apply there.").format(
                listed=listed(absent)
            )
        )
    _note_other_totals(villages, table, doubts.notes)
    return DistrictCensus(
        census.names,
        table.with_parameters(villages, doubts),
        table.centres(villages, doubts) if census.centres is None else census.centres,
    )


def _note_other_totals(
    villages: Mapping[str, Village], table: VillageTable, notes: list[str]
) -> None:
    for role in COUNT_COLUMNS:
        counted = {key: village for key, village in villages.items() if role in village.census}
        if differing := [
            village.name
            for key, village in counted.items()
            if key in table.totals[role]
            and expected_total(village, role) not in (None, table.totals[role][key])
        ]:
            notes.append(
                stored(
                    "note",
                    "Column {header!r} differs from the census in {listed!s}. The census is used.",
                ).format(header=table.columns[role].header, listed=listed(differing))
            )


def _require_district(count: int) -> None:
    if count < 2:
        raise InputError(
            "there is only one village, and a district needs at least 2. "
            "For one, use village check, calibrate, run and plan."
        )
    if count > MOST_VILLAGES:
        raise InputError(
            f"there are {count:,} villages, and the limit is {MOST_VILLAGES:,}. Check that the "
            "column names villages, or split the district."
        )
