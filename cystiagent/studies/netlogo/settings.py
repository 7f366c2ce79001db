"""The parameter settings of an experiment, from the columns of its export."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cystiagent.checks.names import known_name, plain_name
from cystiagent.checks.numbers import SHARE
from cystiagent.errors import InputError, located
from cystiagent.messages import said
from cystiagent.model.parameters import (
    NETLOGO_BASELINES,
    NETLOGO_NAMES,
    PARAMETERS,
    WEEKS_PER_MONTH,
    WEEKS_PER_YEAR,
)
from cystiagent.model.scenario import Scenario, load_scenario
from cystiagent.model.scenario.files import builtin_scenarios
from cystiagent.studies.netlogo.names import SCENARIO, SIMULATOR, VARIABLES
from cystiagent.studies.netlogo.read import Export

_WEEKS = {"weeks": 1, "months": WEEKS_PER_MONTH, "years": WEEKS_PER_YEAR}
_SHARES = {"share": 1, "percent": 0.01}
_SEED = re.compile(r"(^|_)r?seed$")
_FAR = 3  # times beyond the plausible range; the nearest mix-up, of weeks and months, is 4.3
_MOST_TAENIASIS = 0.25  # a share above this was probably meant as a percentage below 1


@dataclass(frozen=True)
class Setting:
    label: str
    parameters: dict[str, float]
    start: dict[str, float]  # the prevalences at setup that the file gives, by outcome
    scenario: Scenario
    rows: pd.DataFrame


def match_variables(
    export: Export, chosen: Mapping[str, str], overridden: Mapping[str, float]
) -> tuple[dict[str, str], dict[str, str]]:
    """The column of each parameter or baseline, and why each other column is not used."""
    columns = {
        name: known_name(column, export.parameters, "variable") for name, column in chosen.items()
    }
    unused = {}
    for column in export.parameters:
        name = NETLOGO_NAMES.get(plain_name(column), plain_name(column))
        if column in (*columns.values(), SCENARIO, SIMULATOR):
            continue
        if name in VARIABLES and name not in columns:
            columns[name] = column
        elif name in columns:
            unused[column] = f"{columns[name]} already gives {name}"
        elif _SEED.search(name):
            unused[column] = "a seed"
        else:
            unused[column] = "no parameter has this name; see --variable"
            if export.frame[column].nunique() > 1:
                unused[column] += ". It varies, so its values are judged apart"
    for name in overridden:
        if name in columns:
            unused[columns.pop(name)] = f"overridden with {overridden[name]:g}"
    return columns, unused


def find_settings(
    export: Export, columns: Mapping[str, str], units: Mapping[str, str], given: Sequence[Scenario]
) -> list[Setting]:
    frame = export.frame
    varied = [
        column
        for column in export.parameters
        if frame[column].nunique(dropna=False) > 1 and not _SEED.search(plain_name(column))
    ]
    named = frame[SCENARIO].astype(str) if SCENARIO in export.parameters else None
    scenarios = _scenarios([] if named is None else list(named.unique()), given)
    groups = [rows for _, rows in frame.groupby(varied, sort=False, dropna=False)] if varied else []
    settings = []
    for rows in groups or [frame]:
        (first,) = rows.head(1).to_dict("records")
        label = ", ".join(f"{column} = {first[column]}" for column in varied) or "all runs"
        values = {
            name: _value(name, column, first[column], units) for name, column in columns.items()
        }
        scenario = scenarios["" if named is None else str(first[SCENARIO])]
        start = {
            outcome: values.pop(name)
            for name, outcome in NETLOGO_BASELINES.items()
            if name in values
        }
        settings.append(Setting(label, values, start, scenario, rows))
    return settings


def doubtful_units(settings: Sequence[Setting]) -> list[str]:
    notes = {}
    for setting in settings:
        if (share := setting.start.get("taeniasis", 0)) > _MOST_TAENIASIS:
            notes["taeniasis"] = (
                f"The file is read as starting with a tapeworm in {share:.0%} of people. If it "
                "gives a percentage, give --unit baseline_tn_prev=percent."
            )
        for name, value in setting.parameters.items():
            low, high = PARAMETERS[name].plausible or (PARAMETERS[name].default,) * 2
            if value and not low / _FAR <= value <= high * _FAR:
                notes[name] = (
                    f"{name} is read as {value:g} ({PARAMETERS[name].unit}), far from its usual "
                    "values. If the file has it in another unit, give --unit."
                )
    return list(notes.values())


def _value(name: str, column: str, cell: Any, units: Mapping[str, str]) -> float:
    parameter = PARAMETERS.get(name)
    unit, bounds = (parameter.unit, parameter.bounds) if parameter else ("share", SHARE)
    if name in units and type(cell) in (int, float):
        sizes: Mapping[str, float] = {unit: 1}
        if unit in _WEEKS or bounds.is_share:
            sizes = _SHARES if bounds.is_share else _WEEKS
        size = sizes[known_name(units[name], sizes, said("unit of {name}", name=name), "units")]
        cell = cell * size / sizes.get(unit, 1)
    if bounds.is_share and type(cell) in (int, float) and 1 < cell <= 100:
        raise InputError(
            "{column} is {cell:g}. For per cent, give --unit {name}=percent.",
            field="units",
            column=column,
            cell=cell,
            name=name,
        )
    with located(said("column {column}", column=column)):
        return bounds.read(name, cell)


def _scenarios(names: Sequence[str], given: Sequence[Scenario]) -> dict[str, Scenario]:
    """The scenario for each value of the file's scenario column, or for '' if it has none."""
    if len(names) <= 1 and len(given) == 1:
        return dict.fromkeys(["", *names], given[0])
    known = {plain_name(name): load_scenario(name) for name in builtin_scenarios()}
    for scenario in given:
        if plain_name(scenario.name) not in map(plain_name, names):
            raise InputError(
                "no scenario column names {name!r}. Leave it out.",
                field="scenario",
                name=scenario.name,
            )
        known[plain_name(scenario.name)] = scenario
    for name in names:
        if plain_name(name) not in known:
            raise InputError(
                "scenario {name!r} is not built in. Give its file with --scenario.",
                field="scenario",
                name=name,
            )
    return {"": known["none"]} | {name: known[plain_name(name)] for name in names}
