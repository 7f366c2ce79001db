"""Finding and reading the village that the user named."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from cystiagent.census.households.census import CensusOptions, read_census
from cystiagent.census.sheets.codes import CODE_SETTINGS, read_codes
from cystiagent.census.sheets.headers import POSITION_PARTS, POSITION_ROLES, ROLES
from cystiagent.checks.names import known_keys, known_name, plain_name
from cystiagent.checks.paths import typed_path
from cystiagent.errors import InputError, located
from cystiagent.formats.toml import read_toml
from cystiagent.messages import stored
from cystiagent.model.biology import check_biology
from cystiagent.model.bundled import bundled_folder
from cystiagent.model.observed import check_observed
from cystiagent.model.parameters import check_parameters
from cystiagent.model.village import Village

_VILLAGE_FILE = "village.toml"
_TEXT, _TRUTH, _TABLE = 'text in "quotes"', "true or false", "a table of name = value lines"
_KEYS: Mapping[str, tuple[Any, str]] = {
    "name": (str | int, _TEXT),
    "description": (str, _TEXT),
    "synthetic": (bool, _TRUTH),
    "biology": (str, _TEXT),
    "census": (str, _TEXT),
    "sheet": (str | int, "a sheet's name or number"),
    "encoding": (str, _TEXT),
    "one_village": (bool, _TRUTH),
    "accept_unusual": (bool, _TRUTH),
    "synthetic_layout": (bool, _TRUTH),
    **dict.fromkeys(CODE_SETTINGS, (object, "codes")),  # read_codes checks them
    "select": (Mapping, _TABLE),
    "columns": (Mapping, _TABLE),
    "observed": (Mapping, _TABLE),
    "parameters": (Mapping, _TABLE),
}
_CodeList = str | float | Sequence[str | float]
GivenCodes = _CodeList | Mapping[str, _CodeList]


def bundled_villages() -> dict[str, Path]:
    """The `village.toml` of each village shipped with the package."""
    files = sorted(bundled_folder("villages").glob(f"*/{_VILLAGE_FILE}"))
    return {file.parent.name: file for file in files}


def load_village(
    source: str | os.PathLike[str] | pd.DataFrame | Village = "example",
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
) -> Village:
    """Read a bundled village, a `village.toml` or its folder, a census file or a data frame.

    `select` keeps the rows with a value, as in `{"villa": 567}`. `columns` says which header
    gives what, as in `{"pigs": "Chanchos"}`. `one_village` accepts settlements far apart.
    The codes for unknown, yes and no are a list for all columns, as in `[98, 99]`, or one for
    each, as in `{"pigs": [99]}`. `accept_unusual` reads a census that seems implausible.
    `synthetic_layout` makes up the positions of a village that lacks them.
    These, `sheet` and `encoding` override a `village.toml`.
    """
    options = {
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
    given = given_options(options)
    if isinstance(source, Village):
        if given:
            raise InputError(f"this village is already read, so {', '.join(given)} cannot apply.")
        return source
    if isinstance(source, pd.DataFrame):
        with located("the data frame"):
            return read_census("census", source, census_options({}, given))
    path = _find(source)
    if path.suffix.lower() == ".toml":
        return _read_village_file(path, given)
    name = "-".join([path.stem, *map(str, given.get("select", {}).values())])
    with located(path):
        return read_census(name, path, census_options({}, given))


def given_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a census's options that the user gave, checked."""
    empty = {key for key in ("select", "columns") if not options.get(key)}
    return _checked(
        {k: value for k, value in options.items() if value is not None and k not in empty}
    )


def _find(source: object) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a village is a name, a path or a data frame, but this is {source!r}.")
    path = typed_path(source)
    try:
        if (path / _VILLAGE_FILE).is_file():
            return path / _VILLAGE_FILE
        is_folder, exists = path.is_dir(), path.exists()
    except OSError:
        return path  # reading it says what is wrong
    bundled = bundled_villages()
    if is_folder and str(source) not in bundled:
        raise InputError(
            f"{path}: this folder has no {_VILLAGE_FILE}. Name the census file itself."
        )
    if (exists and not is_folder) or path.suffix or len(path.parts) > 1:
        return path
    return bundled[known_name(source, bundled, "village or file")]


def _checked(settings: Mapping[str, Any]) -> dict[str, Any]:
    settings = known_keys(settings, _KEYS, "key")
    for key, value in settings.items():
        kind, wording = _KEYS[key]
        if not isinstance(value, kind):
            raise InputError(f"{key} must be {wording}, but is {value!r}.")
    if "columns" in settings:
        named = known_keys(settings["columns"], ROLES, "census column")
        settings["columns"] = {role: str(header or "").strip() for role, header in named.items()}
    read_codes(settings)
    return settings


def census_options(stated: Mapping[str, Any], given: Mapping[str, Any]) -> CensusOptions:
    """What a village file states, overridden by what the user gives."""
    synthetic, columns = stated.get("synthetic", False), stated.get("columns", {})
    settings = {
        "one_village": synthetic,
        "accept_unusual": synthetic or _was_saved(stated),
        **stated,
        **given,
        "codes": read_codes(stated, given),
    }
    for kind in POSITION_ROLES:
        if any(given.get("columns", {}).get(role) for role in kind):
            others = set(POSITION_PARTS) - set(kind)
            columns = {role: header for role, header in columns.items() if role not in others}
    for key, written in (("select", stated.get("select", {})), ("columns", columns)):
        merged = [*written.items(), *given.get(key, {}).items()]
        settings[key] = dict({plain_name(name): (name, value) for name, value in merged}.values())
    return CensusOptions(
        **{f.name: settings[f.name] for f in fields(CensusOptions) if f.name in settings}
    )


def _was_saved(stated: Mapping[str, Any]) -> bool:
    """`save_village` writes a village that was already accepted, and names every column."""
    columns = stated.get("columns", {})
    return (
        stated.get("one_village", False)
        and columns.keys() >= {"id", "x", "y"}
        and all(role == header for role, header in columns.items())
    )


def _read_village_file(path: Path, given: Mapping[str, Any]) -> Village:
    written = read_toml(path)
    with located(path):
        stated = _checked(written)
        if not stated.get("census"):
            raise InputError('it names no census. Add census = "census.csv" above any [section].')
        biology = check_biology(stated.get("biology"))
        with located("[observed]"):
            observed = check_observed(stated.get("observed", {}))
        with located("[parameters]"):
            parameters = check_parameters(stated.get("parameters"))
    options = census_options(stated, given)
    census = path.parent / stated["census"].replace("\\", "/")
    folder_or_file = path.resolve().parent.name if path.name == _VILLAGE_FILE else path.stem
    with located(census):
        village = read_census(str(stated.get("name", folder_or_file)), census, options)
    notes = village.notes
    if options.select != stated.get("select", {}) and (observed or parameters):
        notes += (
            stored(
                "note", "Other rows are selected than in {name}, but its figures still apply."
            ).format(name=path.name),
        )
    return replace(
        village,
        description=stated.get("description", village.description),
        synthetic=options.synthetic or village.synthetic,
        observed=observed,
        parameters=parameters,
        notes=notes,
        biology=biology,
    )
