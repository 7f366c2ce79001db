"""Reading a district: a census of several villages, and the tables that go with it."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from cystiagent.census.district.census import DistrictCensus, read_district_census, with_table
from cystiagent.census.district.files import DistrictFile, open_files
from cystiagent.census.district.notes import place_notes
from cystiagent.census.district.options import TableOptions
from cystiagent.census.district.village_table import read_village_table
from cystiagent.census.load import GivenCodes, census_options, given_options
from cystiagent.census.sheets.doubts import Doubts
from cystiagent.census.surveys.table import read_surveys
from cystiagent.errors import InputError, located
from cystiagent.messages import stored
from cystiagent.model.biology import FIELD
from cystiagent.model.diagnostics import known_test
from cystiagent.model.district import District

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_OF_TABLE = {
    "villages": stored("note", "The table of villages: {note!s}"),
    "surveys": stored("note", "The table of surveys: {note!s}"),
}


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
    survey_test: str | None = None,
    survey_sheet: str | int | None = None,
    village_sheet: str | int | None = None,
) -> District:
    """Read a census with a village column, or a table of villages with their households.

    `surveys` has a row for each village and test, or for each pig or person. `villages` has a row
    of totals or parameters for each village. Each is a file or a data frame.

    `survey_test` is the test of surveys that name none, such as "pig_tongue". `sheet`,
    `survey_sheet` and `village_sheet` choose each table's sheet. The other options are those of
    `load_village`. A key of `select` or `columns` reaches each table that has the column, unless
    it names one, as in `columns={"surveys.village": "Site"}`.
    """
    given = given_options(
        {
            "select": select,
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
    of_surveys = {"survey_test": survey_test, "survey_sheet": survey_sheet}
    of_villages = {"village_sheet": village_sheet}
    if isinstance(census, District):
        others = {"columns": columns or None, "surveys": surveys, "villages": villages}
        if extra := [*given, *_given(others | of_surveys | of_villages)]:
            raise InputError(f"this district is already read, so {', '.join(extra)} cannot apply.")
        return census
    for table, source, own in (
        ("surveys", surveys, of_surveys),
        ("villages", villages, of_villages),
    ):
        if source is None and (extra := _given(own)):
            flag = extra[0].replace("_", "-")
            raise InputError(f"--{flag} is for the table of {table}. Give that with --{table}.")
    if survey_test is not None:
        with located("--survey-test"):
            survey_test = known_test(survey_test)
    options = census_options({}, given)
    sources = {"census": census, "villages": villages, "surveys": surveys}
    sheets = {"villages": village_sheet, "surveys": survey_sheet}
    files = open_files(sources, sheets, {} if columns is None else columns, options)
    notes: list[str] = []
    with _reading(files["census"], notes) as (file, doubts):
        name = file.source.stem if isinstance(file.source, Path) else "district"
        read = read_district_census(file.source, file.sheets, file.options, doubts.notes)
    if villages is not None:
        with _reading(files["villages"], notes) as (file, doubts):
            own_options = _beside(read, file)
            stated = read_village_table(file.table, own_options, read.names, doubts)
            read = with_table(read, stated, doubts)
    observed = {}
    if surveys is not None:
        with _reading(files["surveys"], notes) as (file, doubts):
            own_options = _beside(read, file)
            observed = read_surveys(
                file.table, own_options, survey_test, read.names, read.villages, doubts
            )
    members = tuple(
        replace(village, observed=observed.get(key, {}), notes=(), biology=FIELD)
        for key, village in read.villages.items()
    )
    return District(name, members, read.centres, (*place_notes(members, read.centres), *notes))


def _given(options: Mapping[str, object]) -> list[str]:
    return [name for name, value in options.items() if value is not None]


@contextmanager
def _reading(file: DistrictFile, notes: list[str]) -> Iterator[tuple[DistrictFile, Doubts]]:
    """Errors and notes say which table they are about."""
    doubts = Doubts([], file.options.accept_unusual)
    with located(file.label):
        yield file, doubts
    wording = _OF_TABLE.get(file.name, "{note}")
    notes += [wording.format(note=note) for note in dict.fromkeys(doubts.notes)]


def _beside(read: DistrictCensus, file: DistrictFile) -> TableOptions:
    """The options for a table that goes with the census."""
    options = file.options
    shared = {key: value for key, value in file.shared_select.items() if key != "village"}
    of_households = any(village.reading for village in read.villages.values())
    return TableOptions(options.columns, options.select, shared, options.codes, of_households)
