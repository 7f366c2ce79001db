"""Reading a district: a census of several villages, and the tables that go with it."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from cystiagent.census.census import (
    CensusOptions,
    Households,
    census_sheets,
    find_households,
    read_village,
    reading_notes,
)
from cystiagent.census.coordinates import read_positions
from cystiagent.census.district_notes import each_once, place_notes
from cystiagent.census.district_tables import require_known_villages, spellings
from cystiagent.census.doubts import Doubts, option
from cystiagent.census.layouts import NO_GPS, lacks_gps, synthetic_layout
from cystiagent.census.load import GivenCodes, census_options, given_options
from cystiagent.census.roles import NoPositions
from cystiagent.census.selection import filled_down, name_keys, require_village_names, selected_rows
from cystiagent.census.survey_table import read_surveys
from cystiagent.census.table import Table
from cystiagent.census.village_table import (
    VILLAGES,
    VillageTable,
    as_village_table,
    read_village_table,
)
from cystiagent.checks.limits import require_few_households
from cystiagent.checks.paths import typed_path
from cystiagent.errors import InputError, located
from cystiagent.formats.sheet import listed
from cystiagent.locale.language import stored
from cystiagent.model.biology import FIELD
from cystiagent.model.district import MOST_VILLAGES, District
from cystiagent.model.village import Village

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_AS_TABLE = stored(
    "remedy", "A table with a row for each village needs columns headed village and households."
)
_OF_TABLE = {
    "villages": stored("note", "The table of villages: {note!s}"),
    "surveys": stored("note", "The table of surveys: {note!s}"),
}


@dataclass(frozen=True)
class _Census:
    """`names` has every village of the file, and `villages` the selected ones, by their keys."""

    names: dict[str, str]
    villages: dict[str, Village]
    centres: np.ndarray | None


def load_district(
    census: Source | District,
    surveys: Source | None = None,
    villages: Source | None = None,
    *,
    select: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    one_village: bool | None = None,
    missing_codes: GivenCodes | None = None,
    yes_codes: GivenCodes | None = None,
    no_codes: GivenCodes | None = None,
    accept_unusual: bool | None = None,
    synthetic_layout: bool | None = None,
) -> District:
    """Read a census with a village column, or a table of villages with their households.

    `surveys` has a row for each village and test, and `villages` a row of parameters for each
    village. Each is a file or a data frame. The other options are those of `load_village`, and
    apply to the census.
    """
    given = given_options(
        {
            "select": select,
            "columns": columns,
            "sheet": sheet,
            "encoding": encoding,
            "one_village": one_village,
            "missing_codes": missing_codes,
            "yes_codes": yes_codes,
            "no_codes": no_codes,
            "accept_unusual": accept_unusual,
            "synthetic_layout": synthetic_layout,
        }
    )
    if isinstance(census, District):
        tables = {"surveys": surveys, "villages": villages}
        if extra := [*given, *(name for name, table in tables.items() if table is not None)]:
            raise InputError(f"this district is already read, so {', '.join(extra)} cannot apply.")
        return census
    options = census_options({}, given)
    notes: list[str] = []
    with _reading(census, "census", notes) as (source, said):
        name = source.stem if isinstance(source, Path) else "district"
        read = _read_census(source, options, said)
    if villages is not None:
        with _reading(villages, "villages", notes) as (source, said):
            table = read_village_table(VILLAGES.find(VILLAGES.sheets(source)), said)
            read = _with_table(read, table, Doubts(said, options.accept_unusual))
    observed = {}
    if surveys is not None:
        with _reading(surveys, "surveys", notes) as (source, said):
            observed = read_surveys(source, read.names, said)
    members = tuple(
        replace(village, observed=observed.get(key, {}), notes=(), biology=FIELD)
        for key, village in read.villages.items()
    )
    return District(name, members, read.centres, (*place_notes(members, read.centres), *notes))


@contextmanager
def _reading(
    source: object, what: str, notes: list[str]
) -> Iterator[tuple[Path | pd.DataFrame, list[str]]]:
    """The source, and a list for its notes. Errors and notes say which table they are about."""
    if isinstance(source, str | os.PathLike):
        source = typed_path(source)
    if not isinstance(source, Path | pd.DataFrame):
        raise InputError(f"give the {what} as a path or a data frame, and not {source!r}.")
    said: list[str] = []
    with located(source if isinstance(source, Path) else f"the data frame of the {what}"):
        if isinstance(source, Path) and source.suffix.lower() == ".toml":
            raise InputError(f"a district is read from tables. Name the table of the {what}.")
        yield source, said
    notes += said if what == "census" else [_OF_TABLE[what].format(note=note) for note in said]


def _read_census(source: Path | pd.DataFrame, options: CensusOptions, notes: list[str]) -> _Census:
    sheets = census_sheets(source, options)
    if not options.columns.keys() - {"village"} and (table := as_village_table(sheets)):
        return _from_sizes(table, options, notes)
    try:
        found = find_households(source, sheets, replace(options, select={}), notes)
    except NoPositions as error:
        raise InputError(f"{error} {_AS_TABLE}") from None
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
        return _Census(names, villages, None)
    points, _ = read_positions(replace(found, table=table).columns(), table.sheet.separator)
    centres = pd.DataFrame(points).groupby(np.array(keys), sort=False).median().to_numpy(copy=True)
    spreads = [
        np.hypot(*one.census[["x", "y"]].to_numpy().std(axis=0)) for one in villages.values()
    ]
    if "x" in found.places and np.hypot(*centres.std(axis=0)) < np.median(spreads):
        notes.append(
            stored("note", "The villages lie on top of each other, as if each had its own x and y.")
        )
        return _Census(names, villages, None)
    return _Census(names, villages, centres)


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


def _from_sizes(table: Table, options: CensusOptions, notes: list[str]) -> _Census:
    """A table of villages that stands for the census."""
    read = read_village_table(table, notes)
    named = read.columns["village"]
    names = spellings(named.cells)
    select = _selection(options, named.header)
    rows = set(selected_rows(table.keeping(named.rows), select, [], notes).rows)
    keys = [key for key, row in zip(names, named.rows, strict=True) if row in rows]
    _require_district(len(keys))
    read.columns["households"].refuse(
        (
            row in rows and key not in read.households
            for key, row in zip(names, named.rows, strict=True)
        ),
        "Fill in the number of households of every village.",
    )
    require_few_households(sum(read.households[key] for key in keys))
    villages = {
        key: Village(
            names[key],
            synthetic_layout(read.households[key], names[key]),
            parameters=read.parameters[key],
            description=NO_GPS,
            synthetic=True,
        )
        for key in keys
    }
    return _Census(names, villages, read.centres(keys, Doubts(notes, options.accept_unusual)))


def _with_table(census: _Census, table: VillageTable, doubts: Doubts) -> _Census:
    require_known_villages(table.columns["village"], census.names)
    villages = census.villages
    if wrong := [
        stored("counts", "{village} has {here:,} here and {there:,} there").format(
            village=village.name, here=table.households[key], there=len(village)
        )
        for key, village in villages.items()
        if table.households.get(key, len(village)) != len(village)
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
    return _Census(
        census.names,
        {
            key: replace(one, parameters={**one.parameters, **table.parameters.get(key, {})})
            for key, one in villages.items()
        },
        table.centres(villages, doubts) if census.centres is None else census.centres,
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
