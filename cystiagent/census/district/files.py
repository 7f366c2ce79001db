"""Opening a district's files, and giving each the options that are meant for it."""

import codecs
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from cystiagent.census.district.options import (
    addressed,
    named_columns,
    share_columns,
    share_selection,
)
from cystiagent.census.district.tables import SIZES, SURVEYS, VILLAGES
from cystiagent.census.district.village_table import as_village_table
from cystiagent.census.households.census import CensusOptions, census_sheets
from cystiagent.census.sheets.table import Table, find_table
from cystiagent.checks.paths import typed_path
from cystiagent.errors import InputError, located
from cystiagent.formats.sheet import Sheet

_KINDS = {"villages": (VILLAGES, "--village-sheet"), "surveys": (SURVEYS, "--survey-sheet")}


@dataclass(frozen=True)
class DistrictFile:
    """The census, or the table of villages or of surveys, with its own options."""

    name: str
    source: Path | pd.DataFrame
    label: str  # for errors
    sheets: list[Sheet]
    table: Table
    options: CensusOptions
    shared_select: Mapping[str, object]  # the census's selection, where it is for all tables


def open_files(
    sources: Mapping[str, object],
    sheets: Mapping[str, str | int | None],
    columns: object,
    options: CensusOptions,
) -> dict[str, DistrictFile]:
    """Each of the `sources` that is given. `sheets` are those of the tables beside the census."""
    given = {name: source for name, source in sources.items() if source is not None}
    given = {"census": sources["census"], **given}
    named, select = named_columns(columns, given), addressed(options.select, given)
    files = {}
    for name, source in given.items():
        own = replace(options, columns=named.possible(name), sheet=sheets.get(name, options.sheet))
        files[name] = _open(name, source, own, is_alone=len(given) == 1)
    tables = {name: file.table for name, file in files.items()}
    own_columns, own_select = share_columns(named, tables), share_selection(select, tables)
    shared = {key: value for key, value in select.general.items() if key in own_select["census"]}
    return {
        name: replace(
            file,
            options=replace(file.options, columns=own_columns[name], select=own_select[name]),
            shared_select={key: shared[key] for key in shared if key not in own_select[name]},
        )
        for name, file in files.items()
    }


def _open(name: str, source: object, options: CensusOptions, is_alone: bool) -> DistrictFile:
    if isinstance(source, str | os.PathLike):
        source = typed_path(source)
    if not isinstance(source, Path | pd.DataFrame):
        raise InputError(f"give the {name} as a path or a data frame, and not {source!r}.")
    label = str(source) if isinstance(source, Path) else f"the data frame of the {name}"
    with located(label):
        if isinstance(source, Path) and source.suffix.lower() == ".toml":
            raise InputError(f"a district is read from tables. Name the table of the {name}.")
        if name == "census":
            read = partial(_census_sheets, source, options)
            sheets = read(options.encoding) if is_alone else _decoded(read, options.encoding)
            table = as_village_table(sheets, options) or find_table(
                sheets, options.columns, options.synthetic_layout
            )
        else:
            kind, sheet_option = _KINDS[name]
            kind = kind.choosing(options.columns)
            sheets = _decoded(partial(kind.sheets, source, options.sheet), options.encoding)
            table = kind.find(sheets, sheet_option)
    return DistrictFile(name, source, label, sheets, table, options, {})


def _census_sheets(
    source: Path | pd.DataFrame, options: CensusOptions, encoding: str | None
) -> list[Sheet]:
    is_table = SIZES.choosing(options.columns).is_header
    return census_sheets(source, replace(options, encoding=encoding), is_table)


def _decoded(read: Callable[[str | None], list[Sheet]], encoding: str | None) -> list[Sheet]:
    """The `encoding` may be meant for another file, so it yields to text that shows its own."""
    if not encoding:
        return read(None)
    try:
        codecs.lookup(encoding)
    except LookupError:
        return read(encoding)  # its error names the usual ones
    try:
        sheets = read(None)
    except InputError:
        return read(encoding)
    if all(sheet.separator and not sheet.encoding_guessed for sheet in sheets):
        return sheets
    try:
        return read(encoding)
    except InputError:
        return sheets
