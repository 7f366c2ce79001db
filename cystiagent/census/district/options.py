"""Which of a district's tables each option is for."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from cystiagent.census.district.tables import SURVEYS, VILLAGES
from cystiagent.census.sheets.codes import ALIASES, Codes
from cystiagent.census.sheets.headers import ROLES
from cystiagent.census.sheets.table import Table
from cystiagent.checks.names import known_keys
from cystiagent.errors import InputError

_NAMED = {
    "census": tuple(dict.fromkeys((*ROLES, *VILLAGES.named))),
    "villages": VILLAGES.named,
    "surveys": SURVEYS.named,
}
_EVERY_ROLE = tuple(dict.fromkeys(role for roles in _NAMED.values() for role in roles))


@dataclass(frozen=True)
class TableOptions:
    """What the user says about how to read a table of villages or of surveys."""

    columns: Mapping[str, str] = field(default_factory=dict)
    select: Mapping[str, object] = field(default_factory=dict)
    census_select: Mapping[str, object] = field(default_factory=dict)  # meant first for the census
    codes: Codes = field(default_factory=Codes)
    beside_households: bool = False  # whether the census is a list of households


@dataclass(frozen=True)
class Addressed:
    """The values of an option, by the table that is named in front, as in `surveys.village`."""

    general: Mapping[str, Any]
    own: Mapping[str, Mapping[str, Any]]

    def possible(self, table: str) -> dict[str, Any]:
        return {**self.general, **self.own.get(table, {})}


def addressed(given: Mapping[str, Any], tables: Collection[str]) -> Addressed:
    general = {}
    own: dict[str, dict[str, Any]] = {}
    for key, value in given.items():
        table, _, name = str(key).partition(".")
        if table not in _NAMED or not name:
            general[key] = value
        elif table not in tables:
            raise InputError(f"{key} is for the table of {table}. Give that with --{table}.")
        else:
            own.setdefault(table, {})[name] = value
    return Addressed(general, own)


def named_columns(columns: object, tables: Collection[str]) -> Addressed:
    """The headers that the user named, under the proper names of their roles."""
    if not isinstance(columns, Mapping):
        raise InputError(f"columns must be a table of name = value lines, but is {columns!r}.")

    def checked(given: Mapping[str, Any], roles: Collection[str]) -> dict[str, str]:
        named = known_keys(given, roles, "column", aliases=ALIASES)
        return {role: str(header or "").strip() for role, header in named.items()}

    split = addressed(columns, tables)
    general = checked(split.general, _EVERY_ROLE)
    for role in general:
        if not any(role in _NAMED[table] for table in tables):
            raise InputError(f"the column {role} is one of the surveys. Give them with --surveys.")
    own = {table: checked(given, _NAMED[table]) for table, given in split.own.items()}
    return Addressed(general, own)


def share_columns(columns: Addressed, tables: Mapping[str, Table]) -> dict[str, dict[str, str]]:
    """Each table gets the headers that it has. The first that could have one reports its lack."""
    shared: dict[str, dict[str, str]] = {name: {} for name in tables}
    for role, header in columns.general.items():
        able = [name for name in tables if role in _NAMED[name]]
        if role not in ROLES and len(able) > 1:
            able.reverse()  # beside a table of villages, the census is seldom one too
        having = [name for name in able if not header or tables[name].has(header)]
        for name in having or able[:1]:
            shared[name][role] = header
    return {name: {**own, **columns.own.get(name, {})} for name, own in shared.items()}


def share_selection(select: Addressed, tables: Mapping[str, Table]) -> dict[str, dict[str, Any]]:
    """A column is that of the census, unless only other tables have it."""
    shared: dict[str, dict[str, Any]] = {name: {} for name in tables}
    for header, wanted in select.general.items():
        having = [name for name, table in tables.items() if table.has(str(header))]
        if header == "village" or "census" in having or not having:
            having = ["census"]
        for name in having:
            shared[name][header] = wanted
    return {name: {**own, **select.own.get(name, {})} for name, own in shared.items()}
