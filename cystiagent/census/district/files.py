"""Opening a district's files, and giving each the options that are meant for it."""

import codecs
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from cystiagent.census.district.village_table import as_village_table
from cystiagent.census.households.census import census_sheets
from cystiagent.census.sheets.codes import ALIASES
from cystiagent.census.sheets.headers import ROLES
from cystiagent.census.sheets.options import Options, in_file, named_headers
from cystiagent.census.sheets.table import Table, find_table
from cystiagent.census.tables.kinds import SIZES, SURVEYS, VILLAGES
from cystiagent.checks.paths import typed_path
from cystiagent.errors import InputError, must_be
from cystiagent.formats.sheet import Sheet
from cystiagent.messages import said

_KINDS = {"census": SIZES, "villages": VILLAGES, "surveys": SURVEYS}
_NAMED = {name: kind.named for name, kind in _KINDS.items()}  # the roles that --column may name
_NAMED["census"] = tuple(dict.fromkeys((*ROLES, *SIZES.named)))
_EVERY_ROLE = tuple(dict.fromkeys(role for roles in _NAMED.values() for role in roles))
_MOST_ROWS = 200_000  # of a table beside the census
_ANY = ""
# An option's values, by the table that is named in front, as in `surveys.village`, or else by _ANY.
_Addressed = dict[str, dict[str, Any]]

_LACKING_TABLE = said("{option} is for the table of {kind}. Give that with --{table}.")
_NOT_A_SOURCE = said("give the {what} as a path or a data frame, and not {source!r}.")


@dataclass(frozen=True)
class DistrictFile:
    """The census, or the table of villages or of surveys, with its own options."""

    name: str
    source: Path | pd.DataFrame
    label: str  # for errors
    sheets: list[Sheet]
    table: Table
    options: Options


def open_files(arguments: Mapping[str, Any], options: Options) -> dict[str, DistrictFile]:
    """The census, and each other table among the `arguments` of `load_district`."""
    given = [name for name in _KINDS if name == "census" or arguments[name] is not None]
    columns = _named_columns(arguments["columns"], given)
    select = _addressed(options.select, given)
    files = {}
    for name in given:
        sheet = arguments[_KINDS[name].sheet_argument]
        own = replace(options, columns=columns[_ANY] | columns[name], sheet=sheet)
        files[name] = _open(name, arguments[name], own, is_alone=len(given) == 1)
    tables = {name: file.table for name, file in files.items()}
    own_columns = _share_columns(columns, tables)
    own_select = _share_selection(select, tables)
    shared = [key for key in select[_ANY] if key in own_select["census"] and key != "village"]
    for name, file in files.items():
        rest = {key: select[_ANY][key] for key in shared if key not in own_select[name]}
        own = replace(file.options, columns=own_columns[name], select=own_select[name])
        files[name] = replace(file, options=replace(own, census_select=rest))
    return files


def lacking_table(option: str, table: str) -> InputError:
    """The error for an option that is meant for a table which is not given."""
    message = _LACKING_TABLE.format(option=option, kind=_KINDS[table].name, table=table)
    return InputError(message, field=table)


def _addressed(given: Mapping[str, Any], tables: Collection[str]) -> _Addressed:
    split: _Addressed = {table: {} for table in (_ANY, *tables)}
    for key, value in given.items():
        table, _, name = str(key).partition(".")
        if table not in _KINDS or not name:
            split[_ANY][key] = value
        elif table not in tables:
            raise lacking_table(key, table)
        else:
            split[table][name] = value
    return split


def _named_columns(columns: object, tables: Collection[str]) -> _Addressed:
    if not isinstance(columns, Mapping | None):
        raise must_be("columns", said("a table of name = value lines"), repr(columns))
    split = _addressed(columns or {}, tables)
    for table, given in split.items():
        split[table] = named_headers(given, _NAMED.get(table, _EVERY_ROLE), said("column"), ALIASES)
    for role in split[_ANY]:
        if not any(role in _NAMED[table] for table in tables):
            raise lacking_table(f"--column {role}", "surveys")
    return split


def _share_columns(columns: _Addressed, tables: Mapping[str, Table]) -> _Addressed:
    """Each table gets the headers that it has. The first that could have one reports its lack."""
    shared: _Addressed = {name: {} for name in tables}
    for role, header in columns[_ANY].items():
        able = [name for name in tables if role in _NAMED[name]]
        if role not in ROLES:
            able.reverse()  # beside a table of villages, the census is seldom one too
        having = [name for name in able if not header or tables[name].has(header)]
        for name in having or able[:1]:
            shared[name][role] = header
    return {name: shared[name] | columns[name] for name in tables}


def _share_selection(select: _Addressed, tables: Mapping[str, Table]) -> _Addressed:
    """A column is that of the census, unless only other tables have it."""
    shared: _Addressed = {name: {} for name in tables}
    for header, wanted in select[_ANY].items():
        having = [name for name, table in tables.items() if table.has(str(header))]
        if header == "village" or "census" in having or not having:
            having = ["census"]
        for name in having:
            shared[name][header] = wanted
    return {name: shared[name] | select[name] for name in tables}


def _open(name: str, source: object, options: Options, is_alone: bool) -> DistrictFile:
    kind = _KINDS[name].choosing(options.columns)
    what = said("census") if name == "census" else kind.name
    if isinstance(source, str | os.PathLike):
        source = typed_path(source)
    if not isinstance(source, Path | pd.DataFrame):
        raise InputError(_NOT_A_SOURCE.format(what=what, source=source), field=name)
    frame = said("the data frame of the {what}", what=what)
    label = str(source) if isinstance(source, Path) else frame

    def read(encoding: str | None) -> list[Sheet]:
        own = replace(options, encoding=encoding)
        if name == "census":
            return census_sheets(source, own, kind.is_header)
        return own.sheets(source, _MOST_ROWS, kind.is_header)

    with in_file(label, name, kind.sheet_argument):
        if isinstance(source, Path) and source.suffix.lower() == ".toml":
            raise InputError(
                "a district is read from tables. Name the table of the {what}.", what=what
            )
        sheets = read(options.encoding) if is_alone else _decoded(read, options.encoding)
        table = as_village_table(sheets, options) if name == "census" else kind.find(sheets)
        table = table or find_table(sheets, options.columns, options.synthetic_layout)
    return DistrictFile(name, source, label, sheets, table, options)


def _decoded(read: Callable[[str | None], list[Sheet]], encoding: str | None) -> list[Sheet]:
    """The `encoding` may be meant for another file, so it yields to text that shows its own."""
    if not encoding:
        return read(None)
    try:
        codecs.lookup(encoding)
        sheets = read(None)
    except (LookupError, InputError):
        return read(encoding)  # for an unknown encoding, its error names the usual ones
    if all(sheet.separator and not sheet.encoding_guessed for sheet in sheets):
        return sheets
    try:
        return read(encoding)
    except InputError:
        return sheets
