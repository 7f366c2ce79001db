"""The same scenarios under every combination of some values, as in BehaviorSpace."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cystiagent import defaults
from cystiagent.batch import Batch, Running
from cystiagent.checks.limits import WEEKS, require_memory
from cystiagent.checks.names import known_keys, plain_name
from cystiagent.checks.numbers import SHARE, Bounds
from cystiagent.checks.steps import MOST_COMBINATIONS
from cystiagent.errors import InputError, at_fault, located, warn
from cystiagent.messages import said, stored
from cystiagent.model.parameters import NETLOGO_NAMES, PARAMETERS, check_parameters
from cystiagent.model.scenario import PAPER_SCENARIOS, Scenario, load_scenarios
from cystiagent.model.scenario.files import ScenarioSource, with_baseline
from cystiagent.model.scenario.varying import every_setting, settings_of, with_settings
from cystiagent.stats.intervals import mean_estimate
from cystiagent.storage.settings import SweepSettings
from cystiagent.storage.study import Study
from cystiagent.studies.common.course import HOSTS, STATES
from cystiagent.studies.common.epilepsy import RateSource
from cystiagent.studies.common.inputs import VillageInputs
from cystiagent.studies.common.parameter_values import (
    AFTER_BURN_IN,
    CalibrationSource,
    values_to_vary,
)
from cystiagent.studies.simulation.comparison import Comparison
from cystiagent.studies.simulation.prepared import Prepared
from cystiagent.studies.simulation.results import Results

WEEKLY = STATES
TOTALS = ("new_taeniasis", "new_pig_infections")
_BYTES_PER_ROW = 300
_TIMES = ("start", "interval", "delay", "min_age", "protection")


class Sweep(Study[SweepSettings]):
    """What `simulate` gives for each combination. Every table begins with the varied values."""

    @property
    def varied(self) -> dict[str, list[Any]]:
        """The values that were tried, by name."""
        return dict(self._settings.vary)

    def summary(self) -> pd.DataFrame:
        """A row for each combination and scenario: `Results.summary`, and more intervals."""
        return self._record.tables["summary"].copy()

    def weekly(self) -> pd.DataFrame:
        """The mean, median, 2.5% and 97.5% of runs, for both prevalences and for elimination."""
        return self._record.tables["weekly"].copy()

    def to_frame(self) -> pd.DataFrame:
        """A row for each combination, scenario and run: its last week, and its new infections."""
        return self._record.tables["runs"].copy()

    def tables(self) -> dict[str, pd.DataFrame]:
        names = ("summary", "weekly", "runs", "surveys")
        return {name: self._table(name) for name in names if name in self._record.tables}


def sweep(
    village: Any = "example",
    scenarios: ScenarioSource | Iterable[ScenarioSource] = PAPER_SCENARIOS,
    *,
    vary: Mapping[str, Iterable[object]],
    runs: int = defaults.RUNS,
    weeks: int = defaults.WEEKS,
    burn_in: int = defaults.BURN_IN,
    seed: int = defaults.SEED,
    parameters: Mapping[str, object] | None = None,
    calibration: CalibrationSource = None,
    representative: bool = False,
    biology: str | None = None,
    as_surveyed: bool = True,
    epilepsy_rate: RateSource = None,
    **running: Unpack[Running],
) -> Sweep:
    """Simulate every combination of the values in `vary`, all with the same seed.

    Parameters
    ----------
    vary
        The values to try, by name, such as {"radius": [50, 100]}. A name is a parameter, or a
        setting of the scenarios: `radius`, `interval`, `rounds`, `participation` for every action,
        or `treat_people.participation` for one.
    scenarios
        As for `simulate`. The scenario "none" is always added.
    village, runs, weeks, burn_in, seed, parameters, calibration, representative
        As for `simulate`, and so are `biology`, `as_surveyed`, `epilepsy_rate` and `**running`.
    """
    batch, chosen = Batch(**running), with_baseline(load_scenarios(scenarios))
    comparison = Comparison.of(chosen, runs, weeks, None, epilepsy_rate)
    source = calibration, representative, biology
    usual = VillageInputs.of(village, parameters, *source, as_surveyed, burn_in, seed)
    given = check_parameters(parameters)
    with at_fault("vary"):
        tried = _read_values(vary, chosen, given)
    combinations = [dict(zip(tried, values, strict=True)) for values in product(*tried.values())]
    notes: list[str] = []
    if usual.values.states is not None and tried.keys() & PARAMETERS.keys():
        usual = replace(usual, values=replace(usual.values, states=None))
        notes = [AFTER_BURN_IN]

    def prepared(values: dict[str, Any]) -> Prepared:
        inputs = usual
        if own := {name: value for name, value in values.items() if name in PARAMETERS}:
            inputs = VillageInputs.of(usual.place, given | own, *source, False, burn_in, seed)
        varied = [_varied(scenario, values) for scenario in chosen]
        return Prepared.of(inputs, replace(comparison, scenarios=varied))

    for values in combinations:  # so that a bad one is refused before any is run
        ready = prepared(values)
        _require_room(ready, len(combinations))
        notes += ready.record.settings.notes
    settings = SweepSettings(
        **usual.settings(),
        **comparison.settings(),
        vary=list(tried.items()),
        notes=[*dict.fromkeys(notes), *_partly_varied(tried, chosen)],
    )
    record = usual.record(Sweep.kind, settings)
    warn(settings.notes)

    def compute() -> Sweep:
        parts = [
            _tables(prepared(values).in_memory(batch, f"Combination {number}"), values)
            for number, values in enumerate(combinations, start=1)
        ]
        tables = {
            name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]
        }
        return Sweep(replace(record, tables=tables | dict(record.tables)))

    return batch.carry_out(Sweep, record, len(combinations) * comparison.runs, compute)


def _read_values(
    vary: Mapping[str, Iterable[object]], scenarios: Sequence[Scenario], given: Mapping[str, float]
) -> dict[str, list[Any]]:
    known = dict.fromkeys([*PARAMETERS, *(name for one in scenarios for name in settings_of(one))])
    for name in map(plain_name, vary if isinstance(vary, Mapping) else ()):
        if name not in known and name.rpartition(".")[2] in every_setting():
            raise InputError(
                "{name} is not among the settings of these scenarios that can be varied: {known}.",
                name=name,
                known=", ".join(one for one in known if one not in PARAMETERS and "." not in one),
            )
    what = said("parameter, or setting of these scenarios,")
    tried = {}
    for name, values in known_keys(vary, known, what, aliases=NETLOGO_NAMES).items():
        if name == "district_share":
            raise InputError("district_share does nothing in one village. Leave it out.")
        tried[name] = [_read_value(name, value) for value in values_to_vary(name, values, given)]
        if len(set(tried[name])) < len(tried[name]):
            raise InputError("to vary {name}, list its values, each once.", name=name)
        if any(isinstance(value, str) for value in tried[name]):
            tried[name] = list(map(str, tried[name]))  # a column holds one kind of value
    count = math.prod(map(len, tried.values()))
    if not tried or count > MOST_COMBINATIONS:
        raise InputError(
            "a sweep varies at least one name, in at most {most:,} combinations. This one has "
            "{names} names and {count:,} combinations.",
            most=MOST_COMBINATIONS,
            names=len(tried),
            count=count,
        )
    return tried


def _read_value(name: str, value: object) -> float | str:
    """A setting's own bounds are checked when it is put into its scenario."""
    if name in PARAMETERS:
        return PARAMETERS[name].bounds.read(name, value)
    for bounds in [WEEKS] if name.rpartition(".")[2] in _TIMES else [Bounds(), SHARE]:
        with suppress(InputError):
            number = bounds.read(name, value)
            return int(number) if number == int(number) else number
    return str(value).strip()


def _varied(scenario: Scenario, values: dict[str, Any]) -> Scenario:
    with located(said("scenario {name!r}", name=scenario.name), "vary"):
        return with_settings(scenario, values)


def _partly_varied(tried: Mapping[str, Any], scenarios: Sequence[Scenario]) -> list[str]:
    return [
        stored(
            "note.setting-not-varied",
            "Scenario {name!r} has no {setting}, so it is the same at each value of that.",
            name=one.name,
            setting=name,
        )
        for name in tried
        for one in scenarios
        if one.programme and name not in PARAMETERS and name not in settings_of(one)
    ]


def _require_room(ready: Prepared, combinations: int) -> None:
    """One combination's counts are held at a time, and the tables of all."""
    ready.require_time(combinations)
    rows = combinations * len(ready.scenarios) * (ready.runs + len(STATES) * ready.experiment.weeks)
    require_memory(
        ready.bytes_held() + _BYTES_PER_ROW * rows,
        said("{count:,} combinations of {runs:,} runs", count=combinations, runs=ready.runs),
        said("Ask for fewer values, runs or weeks."),
    )


def _tables(results: Results, values: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    runs = pd.concat(
        pd.DataFrame(
            {"scenario": scenario, "run": np.arange(results.runs)}
            | {f"{name}_end": results.outcome(name, scenario, weeks=-1) for name in WEEKLY}
            | {name: results.outcome(name, scenario)[:, 1:].sum(axis=1) for name in TOTALS}
        )
        for scenario in results.scenarios
    )
    summary = results.summary()
    for name in (f"{host}_end" for host in HOSTS):
        estimates = [
            mean_estimate(own.to_numpy()) for _, own in runs.groupby("scenario", sort=False)[name]
        ]
        summary[[f"{name}_low", f"{name}_high"]] = [one[1:] for one in estimates]
    tables = {"summary": summary, "weekly": results._weekly_table(STATES), "runs": runs}
    if len(surveys := results.survey_summary()):
        tables["surveys"] = surveys
    return {name: table.assign(**values)[[*values, *table]] for name, table in tables.items()}
