"""The same scenarios under every combination of some values, as in BehaviorSpace."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cystiagent.batch import Batch, Running
from cystiagent.census import load_village
from cystiagent.checks.limits import WEEKS, require_memory
from cystiagent.checks.names import known_keys, plain_name
from cystiagent.checks.numbers import SHARE, Bounds
from cystiagent.checks.steps import MOST_COMBINATIONS
from cystiagent.checks.work import require_time
from cystiagent.errors import InputError, located, warn
from cystiagent.messages import stored
from cystiagent.model.parameters import NETLOGO_NAMES, PARAMETERS, check_parameters
from cystiagent.model.scenario import PAPER_SCENARIOS, Scenario, load_scenarios
from cystiagent.model.scenario.files import ScenarioSource, scenario_to_dict, with_baseline
from cystiagent.model.scenario.varying import every_setting, settings_of, with_settings
from cystiagent.stats.intervals import mean_estimate
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.study import Study
from cystiagent.studies.common.epilepsy import RateSource
from cystiagent.studies.common.parameter_values import (
    AFTER_BURN_IN,
    CalibrationSource,
    tuning_for,
    values_to_vary,
)
from cystiagent.studies.simulation.prepared import Prepared
from cystiagent.studies.simulation.results import Results
from cystiagent.studies.simulation.statistics import weekly_table

WEEKLY = ("taeniasis", "pig_cysticercosis", "eliminated")
TOTALS = ("new_taeniasis", "new_pig_infections")
_TIMES = ("start", "interval", "delay", "min_age", "protection")


class Sweep(Study):
    """What `simulate` gives for each combination. Every table begins with the varied values."""

    @property
    def varied(self) -> dict[str, list[Any]]:
        """The values that were tried, by name."""
        return dict(self.settings["vary"])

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
        surveys = self._record.tables.get("surveys")
        tables = {"summary": self.summary(), "weekly": self.weekly(), "runs": self.to_frame()}
        return tables if surveys is None else tables | {"surveys": surveys.copy()}


def sweep(
    village: Any = "example",
    scenarios: ScenarioSource | Iterable[ScenarioSource] = PAPER_SCENARIOS,
    *,
    vary: Mapping[str, Iterable[object]],
    runs: int = 500,
    weeks: int = 300,
    burn_in: int = 500,
    seed: int = 1,
    parameters: Mapping[str, object] | None = None,
    calibration: CalibrationSource = None,
    representative: bool = False,
    biology: str | None = None,
    as_surveyed: bool = True,
    epilepsy_rate: RateSource = None,
    **running: Unpack[Running],
) -> Sweep:
    """Simulate every combination of the values in `vary`, all with the same seed.

    Its names are parameters, or settings of the scenarios: `radius`, `interval`, `rounds`,
    `participation` for every action, or `treat_people.participation` for one. The scenario "none"
    is always added. The other arguments are those of `simulate`.
    """
    batch, village = Batch(**running), load_village(village)
    chosen, given = with_baseline(load_scenarios(scenarios)), check_parameters(parameters)
    tried = _read_values(vary, chosen, given)
    combinations = [dict(zip(tried, values, strict=True)) for values in product(*tried.values())]
    source = calibration, representative, biology
    usual = tuning_for(village, given, *source, as_surveyed)
    notes = []
    if usual.states is not None and tried.keys() & PARAMETERS.keys():
        as_surveyed, usual = False, replace(usual, states=None)
        notes = [AFTER_BURN_IN]

    def prepared(values: dict[str, Any]) -> Prepared:
        own = {name: value for name, value in values.items() if name in PARAMETERS}
        tuning = tuning_for(village, given | own, *source, as_surveyed) if own else usual
        varied = [_varied(one, values) for one in chosen]
        # A sweep cannot stream its runs, so the room for them is checked here, with its own advice.
        ready = Prepared.of(
            village, varied, tuning, runs, weeks, burn_in, seed, epilepsy_rate, chunks_held=0
        )
        _require_room(ready, len(combinations), len(village))
        return ready

    for values in combinations:  # so that a bad one is refused before any is run
        asked = prepared(values).record.settings
        notes += asked["notes"]
    settings = {
        **{name: asked[name] for name in ("seed", "runs", "weeks", "burn_in", "epilepsy")},
        **usual.settings(),
        "vary": list(map(list, tried.items())),
        "scenarios": [scenario_to_dict(one) for one in chosen],
        "notes": [*dict.fromkeys(notes), *_partly_varied(tried, chosen)],
    }
    inputs = Record(Sweep.kind, settings, [village], usual.tables())
    warn(settings["notes"])

    def compute() -> Sweep:
        parts = [
            _tables(prepared(values).in_memory(batch, f"Combination {number}"), values)
            for number, values in enumerate(combinations, start=1)
        ]
        tables = {
            name: pd.concat([one[name] for one in parts], ignore_index=True) for name in parts[0]
        }
        return Sweep(replace(inputs, tables=tables | dict(inputs.tables)))

    return batch.carry_out(Sweep, inputs, len(combinations) * asked["runs"], compute)


def _read_values(
    vary: Mapping[str, Iterable[object]], scenarios: Sequence[Scenario], given: Mapping[str, float]
) -> dict[str, list[Any]]:
    known = dict.fromkeys([*PARAMETERS, *(name for one in scenarios for name in settings_of(one))])
    for name in map(plain_name, vary if isinstance(vary, Mapping) else ()):
        if name not in known and name.rpartition(".")[2] in every_setting():
            raise InputError(
                f"{name} is not among the settings of these scenarios that can be varied: "
                f"{', '.join(one for one in known if one not in PARAMETERS and '.' not in one)}."
            )
    what = "parameter, or setting of these scenarios,"
    tried = {}
    for name, values in known_keys(vary, known, what, aliases=NETLOGO_NAMES).items():
        if name == "district_share":
            raise InputError("district_share does nothing in one village. Leave it out.")
        tried[name] = [_read_value(name, value) for value in values_to_vary(name, values, given)]
        if len(set(tried[name])) < len(tried[name]):
            raise InputError(f"to vary {name}, list its values, each once.")
        if any(isinstance(value, str) for value in tried[name]):
            tried[name] = list(map(str, tried[name]))  # a column holds one kind of value
    count = math.prod(map(len, tried.values()))
    if not tried or count > MOST_COMBINATIONS:
        raise InputError(
            f"a sweep varies at least one name, in at most {MOST_COMBINATIONS:,} combinations. "
            f"This one has {len(tried)} names and {count:,} combinations."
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
    with located(f"scenario {scenario.name!r}"):
        return with_settings(scenario, values)


def _partly_varied(tried: Mapping[str, Any], scenarios: Sequence[Scenario]) -> list[str]:
    return [
        stored(
            "note", "Scenario {name!r} has no {setting}, so it is the same at each value of that."
        ).format(name=one.name, setting=name)
        for name in tried
        for one in scenarios
        if one.programme and name not in PARAMETERS and name not in settings_of(one)
    ]


def _require_room(ready: Prepared, combinations: int, households: int) -> None:
    """One combination's counts are held at a time, and the tables of all."""
    asked = ready.record.settings
    runs, weeks = asked["runs"], asked["weeks"]
    scenarios = len(ready.scenarios)
    require_time(combinations * runs, asked["burn_in"] + scenarios * weeks, households)
    experiment = ready.work.experiment
    counts = runs * (4 * math.prod(experiment.shape) + 8 * len(experiment.programme.surveys))
    tables = combinations * scenarios * 300 * (runs + len(WEEKLY) * weeks)
    require_memory(
        counts + tables,
        f"{combinations:,} combinations of {runs:,} runs",
        "Ask for fewer values, runs or weeks.",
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
    for name in (f"{host}_end" for host in WEEKLY[:2]):
        estimates = [
            mean_estimate(own.to_numpy()) for _, own in runs.groupby("scenario", sort=False)[name]
        ]
        summary[[f"{name}_low", f"{name}_high"]] = [one[1:] for one in estimates]
    tables = {"summary": summary, "weekly": weekly_table(results, WEEKLY), "runs": runs}
    if len(surveys := results.survey_summary()):
        tables["surveys"] = surveys
    return {name: table.assign(**values)[[*values, *table]] for name, table in tables.items()}
